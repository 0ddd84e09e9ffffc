// G^-1 = R diag(w) R', for a positive definite G that gains and loses rows and columns.
//
// R starts as the inverse of the L' in G = L D L'. Keeping the inverse turns both triangular solves
// into products, and since products need no triangle, one reflection removes a row where L would
// need a rotation for each. Unlike an explicit G^-1, this stays definite under rounding.
#pragma once

#include <cmath>

#include "pathwise/detail/dense/entries.hpp"
#include "pathwise/detail/dense/products.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// R is zero outside its leading square, and vectors are zero beyond `size()`.
template <typename Scalar, int Kind>
class InverseFactor {
 public:
  static constexpr int lanes = lanes_for<Scalar>(Kind);
  using Slots = Vector<Scalar, Kind, lanes>;

  // A removal mixes the columns of R by the reflection
  //   combined = R (w . row),
  //   column c -= (combined + last_factor * last column) * scale * row[c],
  // and drops the last. A matrix whose columns correspond to R's must do the same.
  struct Reflection {
    Scalar diagonal;  // Of G^-1, at the removed row.
    Scalar last_factor;
    Scalar scale;
  };

  void reset(int capacity) {
    factor_.reset(capacity, padded(capacity, lanes));
    weights_.reset(capacity);
    row_.reset(capacity);
    weighted_.reset(capacity);
    size_ = 0;
  }

  PATHWISE_INLINE void clear() noexcept {
    for (int c = 0; c < size_; ++c) {
      set_zero(factor_.corner(size_, size_).col(c));
      PATHWISE_PLAIN_LOOP;
    }
    set_zero(weights_.head(size_));
    size_ = 0;
  }

  [[nodiscard]] int size() const noexcept { return size_; }

  // Of G^-1.
  [[nodiscard]] Scalar diagonal(int i) const noexcept {
    Scalar sum = 0;
    for (int c = 0; c < size_; ++c) sum += factor_(i, c) * weights_[c] * factor_(i, c);
    return sum;
  }

  [[nodiscard]] PATHWISE_SHARED Scalar trace() noexcept {
    Packet<Scalar, lanes> sum{};
    for (int c = 0; c < size_; ++c) {
      for_each_packet([&](int /*i*/, auto r) PATHWISE_INLINE_LAMBDA { sum += r * weights_[c] * r; },
                      factor_.corner(size_, size_).col(c));
    }
    return lane_sum(sum);
  }

  // The vector that `expand` reads.
  [[nodiscard]] Slots& coordinates() noexcept { return row_; }
  // w . coordinates, after `solve`, `expand` or `remove`. Its padding is not zero.
  [[nodiscard]] const Slots& weighted() const noexcept { return weighted_; }

  // out = G^-1 b. Returns b' G^-1 b.
  PATHWISE_SHARED Scalar solve(const Slots& b, Slots& out) noexcept {
    if constexpr (lanes > 1) {
      if (is_one_packet(Kind, lanes) || size_ <= lanes) return solve_in_one_packet(b, out);
    }
    return solve_by_products(b, out);
  }

  // out = R (w . coordinates), which is G^-1 b for the coordinates R'b. Returns b' G^-1 b.
  PATHWISE_SHARED Scalar expand(Slots& out) noexcept {
    transform(
        weighted_.head(size_), [](auto w, auto t) { return w * t; }, weights_, row_);
    const auto column = [this](int c) PATHWISE_INLINE_LAMBDA { return &factor_(0, c); };
    combine_columns<Into::assign>(out.head(size_), size_, column, weighted_.data());
    return dot(weighted_.head(size_), row_);
  }

  // The sum of (G^-1)_ii b_i^2, which is what b' G^-1 b comes to on average over the signs of b.
  [[nodiscard]] Scalar mean_square(const Slots& b) const noexcept {
    const auto square = [](auto entry, auto r) { return (entry * r) * (entry * r); };
    Scalar sum = 0;
    for (int c = 0; c < size_; ++c)
      sum += weights_[c] * sum_of(square, b.head(size_), factor_.col(c));
    return sum;
  }

  // Borders G with a column b and a diagonal entry, given G^-1 b and the new pivot,
  // which is that entry less b' G^-1 b.
  PATHWISE_INLINE void append(const Slots& solved, Scalar pivot) noexcept {
    const int k = size_++;
    transform(
        factor_.corner(size_, size_).col(k), [](auto r) { return -r; }, solved);
    set_entry(factor_.col(k), k, Scalar(1));
    set_entry(weights_, k, 1 / pivot);
  }

  // From empty, takes in a whole G, with no pivot waiting for a solve as in `append`.
  // fill(column, c) writes a column of G. Stays empty if a pivot is not above least_pivot(c).
  template <typename Fill, typename LeastPivot>
  [[nodiscard]] bool assign(int size, Fill fill, LeastPivot least_pivot) noexcept {
    using P = Packet<Scalar, lanes>;
    size_ = size;
    for (int c = 0; c < size; ++c) fill(factor_.corner(size, size).col(c), c);
    // Above row c the later columns hold R so far, and from there down what is left of G.
    for (int c = 0; c < size; ++c) {
      const Scalar pivot = factor_(c, c);
      if (!(pivot > least_pivot(c))) {
        clear();
        return false;
      }
      const Scalar weight = weights_[c] = 1 / pivot;
      for (int top = 0; top < size; top += lanes) {
        const P rows = lane_numbers<Scalar, lanes>() + Scalar(top - c);
        const P column = rows == 0 ? P{} + 1 : load<lanes>(&factor_(top, c));
        for (int later = c + 1; later < size; ++later) {
          Scalar* const entries = &factor_(top, later);
          store(entries, zero_where(rows == 0, load<lanes>(entries)) -
                             column * (factor_(later, c) * weight));
          PATHWISE_PLAIN_LOOP;
        }
      }
      for (int top = c / lanes * lanes; top < size; top += lanes) {
        const P rows = lane_numbers<Scalar, lanes>() + Scalar(top - c);
        store(&factor_(top, c), rows < 0    ? load<lanes>(&factor_(top, c))
                                : rows == 0 ? P{} + 1
                                            : P{});
      }
    }
    return true;
  }

  // Removes row and column i of G, and moves the last ones into their place. `column` receives
  // the old G^-1 e_i in the new order. `reflect(reflection)` is called while `coordinates()` holds
  // row i of R.
  template <typename Reflect>
  Scalar remove(int i, Slots& column, Slots& scratch, Reflect reflect) noexcept {
    const int last = size_ - 1;
    gather(row_.head(size_), [&](int c) { return factor_(i, c); });
    const Scalar diagonal = expand(column);
    const Scalar length = std::sqrt(diagonal) * std::sqrt(weights_[last]);
    const Reflection reflection{diagonal, std::copysign(length, row_[last]),
                                1 / (diagonal + length * std::abs(row_[last]))};
    reflect(reflection);
    transform(
        scratch.head(size_),
        [&](auto combined, auto r) {
          return (combined + reflection.last_factor * r) * reflection.scale;
        },
        column, factor_.col(last));
    subtract_outer_product(factor_.corner(size_, last), scratch, row_);
    set_zero(factor_.corner(size_, size_).col(last));
    for (int c = 0; c < last; ++c) {
      factor_(i, c) = factor_(last, c);
      factor_(last, c) = 0;
      PATHWISE_PLAIN_LOOP;
    }
    move_last_to(column, i, last);
    set_entry(weights_, last, Scalar(0));
    size_ = last;
    return diagonal;
  }

 private:
  Scalar solve_by_products(const Slots& b, Slots& out) noexcept {
    multiply_transposed(row_, factor_.corner(size_, padded(size_, lanes)), b);
    return expand(out);
  }

  // Few constraints are active on most ticks, and then nothing needs to leave the registers.
  PATHWISE_INLINE Scalar solve_in_one_packet(const Slots& b, Slots& out) noexcept {
    using P = Packet<Scalar, lanes>;
    const P right_side = load<lanes>(b.data());
    P sum{};
    Scalar square = 0;
    for (int c = 0; c < size_; ++c) {
      const P column = load<lanes>(&factor_(0, c));
      const P coordinate =
          reduce_to_all(column * right_side, [](P x, P y) PATHWISE_INLINE_LAMBDA { return x + y; });
      sum += column * weights_[c] * coordinate;
      weighted_[c] = weights_[c] * coordinate[0];
      square += weighted_[c] * coordinate[0];
      PATHWISE_PLAIN_LOOP;
    }
    store(out.data(), sum);
    return square;
  }

  static constexpr int column_kind = padded_capacity(Kind, lanes);

  Matrix<Scalar, Kind, column_kind, lanes> factor_;
  Slots weights_;
  Slots row_;
  Slots weighted_;
  int size_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
