// Products with H, plain or accurate. Each takes the x that begins a stacked vector.
#pragma once

#include <functional>

#include "pathwise/detail/priority/point.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

template <typename Data>
class Objective {
 public:
  using Scalar = typename Data::Scalar;
  using Stacked = typename Data::Stacked;
  using Vector = typename Data::VariableVector;
  using Gradient = AccurateVector<Vector>;

  void reset(const Data& data) {
    for (Vector* vector : {&x_, &product_, &scratch_, &diagonal_, &roots_, &row_sums_})
      vector->reset(data.variables());
    sums_.reset(data.variables());
  }

  void take_hessian(const Data& data) noexcept {
    is_diagonal_ = true;
    for (int k = 0; k < data.variables(); ++k) {
      diagonal_[k] = data.hessian()(k, k);
      row_sums_[k] =
          dense::sum_of([](auto h) { return dense::abs(h); }, data.hessian().transposed().col(k));
      roots_[k] = std::sqrt(std::abs(diagonal_[k]));
      dense::copy(scratch_, data.hessian().transposed().col(k));
      dense::set_entry(scratch_, k, Scalar(0));
      is_diagonal_ = is_diagonal_ && dense::max_abs(scratch_) == 0;
    }
  }

  // Then H is plainly semidefinite.
  [[nodiscard]] bool has_dominant_diagonal() const noexcept {
    return dense::all_of([](auto own, auto sum) { return 2 * own >= sum; }, diagonal_, row_sums_);
  }

  // What an error in x is relative to. Each row of H bounds the unconstrained step from below.
  [[nodiscard]] Scalar size_of_x(const Data& data, const Point<Data>& point) const noexcept {
    const Scalar step = dense::max_of(
        [](auto g, auto sum) { return dense::zero_where(sum == 0, dense::abs(g) / sum); },
        data.gradient(), row_sums_);
    return size_of_point(dense::max_abs(data.bounds_of(point.values().high)),
                         step > 0 ? data.widest_range() : 0, step);
  }

  // Of the diagonal.
  [[nodiscard]] const Vector& roots() const noexcept { return roots_; }

  [[nodiscard]] const Vector& product(const Data& data, const Stacked& x,
                                      bool is_accurate) noexcept {
    if (is_accurate) {
      multiply_accurately(data, x);
      sums_.round_into(product_);
    } else {
      multiply(data, x);
    }
    return product_;
  }

  // Hx + g, to twice the digits.
  [[nodiscard]] const Gradient& gradient(const Data& data, const Point<Data>& point) noexcept {
    multiply_accurately(data, point.values().high);
    sums_.add_scaled(Scalar(1), data.gradient());
    multiply(data, point.values().low);
    sums_.add_scaled(Scalar(1), product_);
    return sums_;
  }

  // 1/2 x'Hx + g'x
  [[nodiscard]] Scalar value(const Data& data, const Stacked& x) noexcept {
    multiply_accurately(data, x);
    sums_.add_scaled(Scalar(2), data.gradient());
    return sums_.dot(data.bounds_of(x)).value() / 2;
  }

 private:
  void multiply(const Data& data, const Stacked& stacked) noexcept {
    if (is_diagonal_) return dense::transform(product_, std::multiplies<>(), diagonal_, stacked);
    dense::copy(x_, stacked);
    data.multiply_hessian(product_, x_, scratch_);
  }

  // The objective has the mean of H and its transpose.
  PATHWISE_OUT_OF_LINE void multiply_accurately(const Data& data, const Stacked& stacked) noexcept {
    if (is_diagonal_) {
      for (int k = 0; k < data.variables(); ++k) {
        const Scalar product = as_rounded(diagonal_[k] * stacked[k]);
        sums_.set(k, {product, product_error(diagonal_[k], stacked[k], product)});
      }
      return;
    }
    const auto& h = data.hessian().transposed();
    dense::copy(x_, stacked);
    if (data.is_skewed()) dense::multiply_by(x_, Scalar(0.5));
    sums_.set_zero();
    for (int k = 0; data.is_skewed() && k < data.variables(); ++k)
      sums_.set(k, accurate_dot(h.col(k), x_));
    for (int k = 0; k < data.variables(); ++k) {
      if (x_[k] != 0) sums_.add_scaled(x_[k], h.col(k));
    }
  }

  Vector x_, product_, scratch_, diagonal_, roots_, row_sums_;
  Gradient sums_;
  bool is_diagonal_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
