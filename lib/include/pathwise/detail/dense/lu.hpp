// The factorization of a square matrix by Gaussian elimination with row pivoting, and its solve.
#pragma once

#include "pathwise/detail/dense/products.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// Works in panels one packet wide. A panel's row exchanges reach only the columns from its own on,
// so a solve and the update of a later column are the same operation.
//
// The members are storage, or views and pointers.
template <typename Factor, typename InversePivots, typename Exchanges>
class GaussianElimination {
 public:
  using Scalar = typename Factor::Scalar;
  static constexpr int lanes = Factor::lanes;

  GaussianElimination() = default;
  GaussianElimination(Factor factor, InversePivots inverse_pivots, Exchanges exchanges) noexcept
      : factor_(factor),
        inverse_pivots_(inverse_pivots),
        exchanges_(exchanges),
        order_(factor.rows()) {}

  // False if a pivot is zero or not finite.
  [[nodiscard]] bool factorize() noexcept {
    for (int first = 0; first < order_; first += lanes) {
      const int end = std::min(first + lanes, order_);
      for (int j = first; j < end; ++j) {
        if (!eliminate_in_panel(first, j, end)) return false;
      }
      for (int j = end; j < order_; ++j) apply_panel(first, &factor_(0, j));
    }
    return true;
  }

  void solve(Scalar* x) const noexcept {
    int first = 0;
    for (; first < order_; first += lanes) apply_panel(first, x);
    while ((first -= lanes) >= 0) substitute_back(first, x);
  }

 protected:
  Factor factor_;
  InversePivots inverse_pivots_;
  Exchanges exchanges_;
  int order_ = 0;

 private:
  using P = Packet<Scalar, lanes>;

  static P numbers() noexcept { return lane_numbers<Scalar, lanes>(); }

  bool eliminate_in_panel(int first, int j, int end) noexcept {
    Scalar* const column = &factor_(0, j);
    const int row = largest_from(first, j);
    exchanges_[j] = row;
    if (row != j) {
      for (int c = first; c < end; ++c) std::swap(factor_(j, c), factor_(row, c));
    }
    const Scalar inverse = 1 / column[j];
    if (!(std::abs(inverse) > 0 && std::abs(inverse) < infinity<Scalar>)) return false;
    inverse_pivots_[j] = inverse;

    Scalar in_pivot_row[lanes] = {};
    for (int c = j + 1; c < end; ++c) in_pivot_row[c - first] = factor_(j, c);
    for (int i = first; i < order_; i += lanes) {
      const P entries = load<lanes>(column + i);
      const auto is_below = numbers() > Scalar(j - i);
      const P multipliers = is_below ? entries * inverse : P{};
      store(column + i, is_below ? multipliers : entries);
      for (int c = j + 1; c < end; ++c)
        deposit<Into::subtract>(&factor_(i, c), multipliers * in_pivot_row[c - first]);
    }
    return true;
  }

  // The row, from j on, of column j's largest entry.
  [[nodiscard]] int largest_from(int first, int j) const noexcept {
    const Scalar* const column = &factor_(0, j);
    P largest = numbers() >= Scalar(j - first) ? abs(load<lanes>(column + first)) : P{};
    for (int i = first + lanes; i < order_; i += lanes)
      largest = max(abs(load<lanes>(column + i)), largest);
    const Scalar size = lane_max(largest);
    int row = j;
    while (row + 1 < order_ && std::abs(column[row]) < size) ++row;
    return row;
  }

  void apply_panel(int first, Scalar* x) const noexcept {
    const int width = std::min(lanes, order_ - first);
    for (int j = first; j < first + width; ++j) {
      if (exchanges_[j] != j) std::swap(x[j], x[exchanges_[j]]);
    }
    P part = load<lanes>(x + first);
    // Contact matrices are mostly zeros.
    if (lane_sum(abs(part)) == 0) return;
    PATHWISE_UNROLL
    for (int l = 0; l < lanes - 1; ++l) {
      if (l + 1 >= width) break;
      const P column = load<lanes>(&factor_(first, first + l));
      part -= (numbers() > Scalar(l) ? column : P{}) * lane(part, l);
    }
    store(x + first, part);
    subtract_panel(x, first, width, first + lanes, order_);
  }

  void substitute_back(int first, Scalar* x) const noexcept {
    const int width = std::min(lanes, order_ - first);
    P part = load<lanes>(x + first);
    PATHWISE_UNROLL
    for (int l = lanes - 1; l >= 0; --l) {
      if (l >= width) continue;
      const Scalar unknown = lane(part, l) * inverse_pivots_[first + l];
      const P column = load<lanes>(&factor_(first, first + l));
      part = numbers() == Scalar(l) ? broadcast<lanes>(unknown)
                                    : part - (numbers() < Scalar(l) ? column : P{}) * unknown;
    }
    store(x + first, part);
    subtract_panel(x, first, width, 0, first);
  }

  // x[top, bottom) -= the `width` columns from `first` on, times their entries of x.
  void subtract_panel(Scalar* x, int first, int width, int top, int bottom) const noexcept {
    for (int i = top; i < bottom; i += lanes) {
      P sum{};
      PATHWISE_UNROLL
      for (int l = 0; l < lanes; ++l) {
        if (l >= width) break;
        sum += load<lanes>(&factor_(i, first + l)) * x[first + l];
      }
      deposit<Into::subtract>(x + i, sum);
    }
  }
};

template <typename Scalar, int Kind>
class Lu : GaussianElimination<Matrix<Scalar, Kind, Kind>, Vector<Scalar, Kind>, Array<int, Kind>> {
  using Base =
      GaussianElimination<Matrix<Scalar, Kind, Kind>, Vector<Scalar, Kind>, Array<int, Kind>>;

 public:
  static constexpr int lanes = Base::lanes;
  using Square = decltype(std::declval<Matrix<Scalar, Kind, Kind>&>().corner(0, 0));

  // Makes room for any order up to this one.
  void reset(int largest_order) {
    factor_.reset(largest_order, largest_order);
    if constexpr (is_dispatched(Kind, lanes)) scratch_.reset(largest_order, 1);
    inverse_pivots_.reset(largest_order);
    exchanges_.reset(static_cast<std::size_t>(largest_order));
    order_ = 0;
  }

  // Write the matrix here before each `factorize`, which overwrites it.
  [[nodiscard]] Square matrix(int order) noexcept {
    constexpr int stored = storage_lanes(Kind, lanes);
    order_ = order;
    const int last_packet = padded(order, stored) - stored;
    for (int j = 0; j < order; ++j) {
      for (int i = 0; i < stored; i += lanes)
        store(&factor_(last_packet + i, j), Packet<Scalar, lanes>{});
    }
    return memory(order);
  }

  // The same memory as it stands, for whoever borrows it between factorizations.
  [[nodiscard]] Square memory(int order) noexcept { return factor_.corner(order, order); }

  // False if a pivot is zero or not finite.
  [[nodiscard]] bool factorize() noexcept {
    if constexpr (is_dispatched(Kind, lanes)) {
      return kernels_for(factor_).factorize_lu(factor_.data(), inverse_pivots_.data(),
                                               exchanges_.data(), shape());
    } else {
      return Base::factorize();
    }
  }

  // x = M^-1 x, for a padded vector or view.
  template <typename X>
  void solve(X&& x) const noexcept {
    static_assert(std::decay_t<X>::lanes >= lanes, "x is padded to fewer lanes");
    if constexpr (is_dispatched(Kind, lanes)) {
      kernels_for(factor_).solve_lu(x.data(), scratch_.data(), factor_.data(),
                                    inverse_pivots_.data(), exchanges_.data(), shape());
    } else {
      Base::solve(x.data());
    }
  }

 private:
  using Base::exchanges_;
  using Base::factor_;
  using Base::inverse_pivots_;
  using Base::order_;

  [[nodiscard]] detail_abi::Shape shape() const noexcept {
    return {order_, order_, static_cast<int>(factor_.stride())};
  }

  // x, with room for the archive's packets.
  mutable std::conditional_t<is_dispatched(Kind, lanes), Matrix<Scalar, Kind, 1>, char> scratch_{};
};

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
