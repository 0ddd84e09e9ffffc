// G = L D L', for a positive definite G that gains and loses rows and columns. It serves where
// `InverseFactor` does, in half the memory, on a target that counts instructions and not latency.
//
// L is kept in strips of four rows, each a column at a time. A removal leaves the other rows of L
// in their order, so the factor keeps track of which row of G each one is.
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
    for (int p = 0; p < size_; ++p) {
      const Scalar* const from = row(p);
      Scalar sum = 0;
      for (int c = 0; c < p; ++c) sum += from[c * strip] * work_[c];
      work_[p] = -sum - std::copysign(b(order_[p]), sum);
      square += work_[p] * weights_[p] * work_[p];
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

  // Removes row and column i of G, and moves the last ones into their place. `column` receives the
  // old G^-1 e_i in the new order. Returns its entry i.
  template <typename Reflect>
  Scalar remove(int i, Slots& column, Slots& scratch, Reflect /*reflect*/) noexcept {
    const Scalar own = diagonal(i);
    run_back(column);
    move_last_to(column, i, size_ - 1);
    drop_row(i, scratch);
    return own;
  }

 private:
  static constexpr int strip = 4;
  static constexpr int most_rows = padded(capacity(Kind), strip);
  static constexpr int entry_count = most_rows * (most_rows + strip) / 2;

  using Index = std::conditional_t<most_rows <= 256, std::uint8_t, int>;

  // Its entries are a strip's height apart.
  [[nodiscard]] Scalar* row(int p) noexcept {
    const int top = p & -strip;
    return entries_.data() + top * (top + strip) / 2 + (p - top);
  }

  // Turns the work vector b into L^-1 b, and returns b' G^-1 b. If there is room, it leaves the row
  // of L that b would have in its place.
  PATHWISE_OUT_OF_LINE Scalar run_forward() noexcept {
    const Scalar* from = entries_.data();
    Scalar square = 0, unwanted[strip * strip];
    const bool has_room = size_ < most_rows;
    Scalar* next_row = has_room ? row(size_) : unwanted;
    for (int top = 0; top < size_; top += strip, from += strip * strip) {
      Scalar rest[strip];
      PATHWISE_UNROLL
      for (int r = 0; r < strip; ++r) rest[r] = work_[top + r];
      for (const Scalar* known = work_.data(); known != &work_[top]; known += strip) {
        read_scalars<strip * strip>(from, [&](int i, Scalar entry) PATHWISE_INLINE_LAMBDA {
          return rest[i % strip] -= entry * known[i / strip];
        });
      }
      PATHWISE_UNROLL
      for (int r = 0; r < strip; ++r) {
        PATHWISE_UNROLL
        for (int later = r + 1; later < strip; ++later)
          rest[later] -= from[r * strip + later] * rest[r];
        work_[top + r] = rest[r];
        const Scalar entry = next_row[r * strip] = rest[r] * weights_[top + r];
        square += entry * rest[r];
      }
      if (has_room) next_row += strip * strip;
    }
    return square;
  }

  PATHWISE_OUT_OF_LINE void run_back(Slots& out) noexcept {
    for (int p = 0; p < padded(size_, strip); ++p) work_[p] *= weights_[p];
    for (int top = padded(size_, strip) - strip; top >= 0; top -= strip) {
      const Scalar* from = row(top);
      Scalar known[strip];
      PATHWISE_UNROLL
      for (int r = strip - 1; r >= 0; --r) {
        known[r] = work_[top + r];
        PATHWISE_UNROLL
        for (int later = r + 1; later < strip; ++later)
          known[r] -= from[(top + r) * strip + later] * known[later];
        work_[top + r] = known[r];
      }
      for (Scalar* to = work_.data(); to != work_.data() + top; ++to) {
        Scalar rest = *to;
        read_scalars<strip>(from, [&](int r, Scalar entry)
                                      PATHWISE_INLINE_LAMBDA { return rest -= entry * known[r]; });
        *to = rest;
      }
    }
    for (int p = 0; p < size_; ++p) out[order_[p]] = work_[p];
  }

  void add_row(Scalar pivot) noexcept {
    const int last = size_++;
    weights_[last] = 1 / pivot;
    order_[last] = static_cast<Index>(last);
  }

  // The later rows move up, and take in the lost column as an update of rank one, after Gill,
  // Golub, Murray and Saunders, "Methods for modifying matrix factorizations" (1974).
  PATHWISE_OUT_OF_LINE void drop_row(int i, Slots& factors) noexcept {
    int lost = 0;
    while (lost + 1 < size_ && order_[lost] != i) ++lost;
    Scalar share = 1 / weights_[lost];
    --size_;
    for (int p = lost; p < size_; ++p) {
      const Scalar* const from = row(p + 1);
      Scalar* const to = row(p);
      for (int c = 0; c < lost; ++c) to[c * strip] = from[c * strip];
      Scalar rest = from[lost * strip];
      for (int c = lost; c < p; ++c) {
        const Scalar entry = from[(c + 1) * strip];
        rest -= work_[c] * entry;
        to[c * strip] = entry + factors[c] * rest;
      }
      const Scalar pivot = 1 / weights_[p + 1];
      weights_[p] = 1 / (pivot + share * rest * rest);
      work_[p] = rest;
      factors[p] = share * rest * weights_[p];
      share *= pivot * weights_[p];
      order_[p] = order_[p + 1];
    }
    weights_[size_] = 0;
    for (int p = 0; p < size_; ++p) {
      if (order_[p] == size_) order_[p] = static_cast<Index>(i);
    }
  }

  int size_ = 0;
  Array<Index, Kind> order_;
  Array<Scalar, most_rows> work_;
  Array<Scalar, most_rows> weights_;  // D^-1, and zero beyond it.
  // The rows that fill up the last strip are stale, but finite, and meet only zeros.
  Array<Scalar, entry_count> entries_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
