// G = L D L', for a positive definite G that gains and loses rows and columns. It serves where
// `InverseFactor` does, in half the memory, on a target that counts instructions and not latency.
//
// L is kept in strips of four rows, each a column at a time. It is negated, so that the solves only
// add. A removal leaves the other rows of L in their order, so the factor keeps track of which row
// of G each one is.
#pragma once

#include <cstdint>

#include "pathwise/detail/dense/entries.hpp"
#include "pathwise/detail/dense/products.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

template <typename Scalar, int Kind>
class GrowingLdlt {
 public:
  using Slots = Vector<Scalar, Kind, 1>;

  void reset(int /*capacity*/) noexcept {
    entries_.reset(entry_count);
    work_.reset(most_rows);
    clear();
  }
  void clear() noexcept {
    clear_scalars<Kind>(weights_.data(), size_);
    size_ = 0;
  }
  [[nodiscard]] int size() const noexcept { return size_; }

  // out = G^-1 b. Returns b' G^-1 b.
  PATHWISE_OUT_OF_LINE Scalar solve(const Slots& b, Slots& out) noexcept {
    for (int p = 0; p < size_; ++p) work_[p] = b[order_[p]];
    const Scalar square = run_forward();
    run_back(out);
    return square;
  }

  // About the largest b' G^-1 b over the signs of b, which are chosen one by one.
  template <typename Entry>
  [[nodiscard]] Scalar largest_square(Entry b) noexcept {
    Scalar square = 0;
    const Scalar* from = entries_.data();
    for (int top = 0; top < size_; top += strip) {
      Scalar rest[strip] = {};
      add_product(rest, from, top);
      // The rows still to come move up, so that the next is always the first.
      for (int r = 0; r < strip && top + r < size_; ++r, from += strip + 1) {
        const Scalar own = work_[top + r] = rest[0] + std::copysign(b(order_[top + r]), rest[0]);
        square += own * weights_[top + r] * own;
        PATHWISE_UNROLL
        for (int later = 1; later < strip; ++later)
          rest[later - 1] = rest[later] + (r + later < strip ? from[later] * own : 0);
      }
      from -= strip;
    }
    return square;
  }

  // Of G^-1.
  [[nodiscard]] PATHWISE_RARE Scalar diagonal(int i) noexcept {
    for (int p = 0; p < size_; ++p) work_[p] = order_[p] == i ? 1 : 0;
    return run_forward();
  }

  // Borders G with the b of the last `solve`, and a diagonal entry of b' G^-1 b + pivot.
  void append(const Slots& /*solved*/, Scalar pivot) noexcept { add_row(pivot); }

  // From empty, takes in a whole G. fill(part, c) writes the leading part of a column. Stays empty
  // if a pivot is not above least_pivot(c).
  template <typename Fill, typename LeastPivot>
  [[nodiscard]] bool assign(int size, Fill fill, LeastPivot least_pivot) noexcept {
    for (int c = 0; c < size; ++c) {
      fill(Span<Scalar, Kind, 1>(work_.data(), c + 1), c);
      const Scalar own = work_[c], pivot = own - run_forward();
      if (!(pivot > least_pivot(c))) {
        clear();
        return false;
      }
      add_row(pivot);
    }
    return true;
  }

  // From empty, takes in rows of a matrix of the full capacity, which are chosen as it goes. That
  // is elimination with pivoting, and the chooser has:
  //   fill(out, i), which writes column i;
  //   take(i, pivot), which says whether row i is to be the next of G;
  //   prefers(i, entry), for each row that still waits, with what is left of its entry in the last
  //   column. Of those that it prefers the last is offered next, and with none G is complete.
  template <typename Chooser>
  PATHWISE_INLINE void assign_chosen(Chooser& chooser) noexcept {
    Scalar column[most_rows];
    clear_scalars<most_rows>(column, most_rows);
    for (int p = 0; p < most_rows; ++p) order_[p] = static_cast<Index>(p);
    for (;;) {
      int next = -1;
      for (int p = size_; p < capacity(Kind); ++p) {
        if (chooser.prefers(order_[p], column[order_[p]])) next = p;
      }
      if (next < 0) break;
      const int own = order_[next];
      chooser.fill(column, own);
      eliminate(next, column);
      if (!chooser.take(own, column[own])) break;
      weights_[size_++] = 1 / column[own];
    }
    for (int p = 0; p < size_; ++p) order_[p] = static_cast<Index>(p);
  }

  // Removes row and column i of G, and moves the last ones into their place. `column` receives the
  // old G^-1 e_i in the new order. Returns its entry i.
  template <typename Reflect>
  Scalar remove(int i, Slots& column, Slots& scratch, Reflect /*reflect*/) noexcept {
    const Scalar own = 1 / drop_row(i, scratch.data());
    for (int p = 0; p < size_; ++p) {
      work_[p] = -own * scratch[p] / weights_[p];
      if (order_[p] == size_) order_[p] = static_cast<Index>(i);
    }
    run_back(column);
    column[size_] = 0;
    return own;
  }

 private:
  static constexpr int strip = 4;
  static constexpr int most_rows = padded(capacity(Kind), strip);
  static constexpr int entry_count = most_rows * (most_rows + strip) / 2;

  using Index = std::conditional_t<most_rows <= 256, std::uint8_t, int>;

  // Its entries are a strip's height apart.
  [[nodiscard]] PATHWISE_INLINE Scalar* row(int p) noexcept {
    const int top = p & -strip;
    return entries_.data() + (top * (top + strip) >> 1) + (p - top);
  }

  // sums += a strip's first columns, in whole squares, times the work vector. Moves past them.
  PATHWISE_INLINE void add_product(Scalar (&sums)[strip], const Scalar*& from,
                                   int columns) const noexcept {
    for (const Scalar *next = work_.data(), *const end = next + columns; next < end;) {
      Scalar known[strip];
      load_four(next, known);
      read_scalars<strip * strip>(from, [&](int i, Scalar entry) PATHWISE_INLINE_LAMBDA {
        return sums[i % strip] += entry * known[i / strip];
      });
    }
  }

  // Turns the work vector b into L^-1 b, and returns b' G^-1 b. If there is room, it leaves the row
  // of L that b would have in its place.
  PATHWISE_KERNEL Scalar run_forward() noexcept {
    const Scalar* from = entries_.data();
    Scalar square = 0, unwanted[strip * strip];
    const int step = size_ < most_rows ? strip * strip : 0;
    Scalar* next_row = step > 0 ? row(size_) : unwanted;
    for (int top = 0; top < size_; top += strip, from += strip * strip, next_row += step) {
      Scalar rest[strip];
      PATHWISE_UNROLL
      for (int r = 0; r < strip; ++r) rest[r] = work_[top + r];
      add_product(rest, from, top);
      PATHWISE_UNROLL
      for (int r = 0; r < strip; ++r) {
        PATHWISE_UNROLL
        for (int later = r + 1; later < strip; ++later)
          rest[later] += from[r * strip + later] * rest[r];
        work_[top + r] = rest[r];
        const Scalar entry = next_row[r * strip] = -(rest[r] * weights_[top + r]);
        square += entry * rest[r];
      }
    }
    return -square;
  }

  PATHWISE_KERNEL void run_back(Slots& out) noexcept {
    const int end = padded(size_, strip);
    for (int top = end - strip; top >= 0; top -= strip) {
      const Scalar* const own = row(top) + top * strip;
      Scalar rest[strip];
      PATHWISE_UNROLL
      for (int r = 0; r < strip; ++r) rest[r] = work_[top + r] * weights_[top + r];
      const Scalar *from = own + strip * strip, *next = &work_[top] + strip;
      for (int gap = top * strip; next != work_.data() + end; gap += strip * strip) {
        Scalar known[strip];
        load_four(next, known);
        from += gap;
        read_scalars<strip * strip>(from, [&](int i, Scalar entry) PATHWISE_INLINE_LAMBDA {
          return rest[i / strip] += entry * known[i % strip];
        });
      }
      PATHWISE_UNROLL
      for (int r = strip - 1; r >= 0; --r) {
        PATHWISE_UNROLL
        for (int later = r + 1; later < strip; ++later)
          rest[r] += own[r * strip + later] * rest[later];
        work_[top + r] = rest[r];
      }
    }
    for (int p = 0; p < size_; ++p) out[order_[p]] = work_[p];
  }

  void add_row(Scalar pivot) noexcept {
    const int last = size_++;
    weights_[last] = 1 / pivot;
    order_[last] = static_cast<Index>(last);
  }

  // Makes the row at a place the next of L, and eliminates the earlier ones from its column. The
  // rows that still wait hold their entries of L D.
  PATHWISE_KERNEL void eliminate(int place, Scalar* column) noexcept {
    const int c = size_;
    std::swap(order_[c], order_[place]);
    Scalar *waiting = row(place), *next = row(c);
    const Scalar* const diagonal = next + c * strip;
    Scalar pivot = column[order_[c]];
    for (int t = 0; next != diagonal; ++t, waiting += strip, next += strip) {
      const Scalar entry = std::exchange(*waiting, *next);
      *next = work_[t] = -(entry * weights_[t]);
      pivot += entry * work_[t];
    }
    for (int t = c; t % strip != 0; ++t) work_[t] = 0;
    Scalar* entries = row((c + 1) & -strip);
    for (int top = (c + 1) & -strip; top < most_rows; top += strip, entries += top * strip) {
      Scalar rest[strip], *own[strip];
      PATHWISE_UNROLL
      for (int r = 0; r < strip; ++r) rest[r] = *(own[r] = column + order_[top + r]);
      const Scalar* from = entries;
      add_product(rest, from, c);
      PATHWISE_UNROLL
      for (int r = 0; r < strip; ++r) entries[c * strip + r] = *own[r] = rest[r];
    }
    column[order_[c]] = pivot;
  }

  // The later rows move up, and take in the lost column as an update of rank one, after Gill,
  // Golub, Murray and Saunders, "Methods for modifying matrix factorizations" (1974). Its factors
  // are the row of L that the lost one would have in the last place. Returns its pivot there.
  PATHWISE_KERNEL Scalar drop_row(int i, Scalar* factors) noexcept {
    int lost = 0;
    while (lost + 1 < size_ && order_[lost] != i) ++lost;
    Scalar* to = row(lost);
    for (int c = 0; c < lost; ++c) factors[c] = -to[c * strip];
    Scalar share = 1 / weights_[lost];
    const int last = --size_;
    for (int p = lost; p < last; ++p) {
      Scalar* const from = row(p + 1);
      const Scalar* const end = from + p * strip;
      Scalar* entry = from;
      for (const Scalar* const first = from + lost * strip; entry != first; entry += strip) {
        *to = *entry;
        to += strip;
      }
      Scalar rest = *entry;
      for (const Scalar *known = &work_[lost], *factor = factors + lost; entry != end;
           to += strip) {
        entry += strip;
        rest += *known++ * *entry;
        *to = *entry + *factor++ * rest;
      }
      const Scalar pivot = 1 / weights_[p + 1];
      const Scalar weight = weights_[p] = 1 / (pivot + share * rest * rest);
      work_[p] = rest;
      factors[p] = -(share * rest * weight);
      share *= pivot * weight;
      order_[p] = order_[p + 1];
      to = from;
    }
    weights_[last] = 0;
    return share;
  }

  int size_ = 0;
  Array<Index, most_rows> order_;
  Array<Scalar, most_rows> work_;
  Array<Scalar, most_rows> weights_;  // D^-1, and zero beyond it.
  // The rows that fill up the last strip are stale, but finite, and meet only zeros.
  Array<Scalar, entry_count> entries_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
