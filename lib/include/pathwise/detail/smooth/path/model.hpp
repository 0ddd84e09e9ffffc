// A smooth problem at one point x: the values, gradients and Hessian there, and their sizes.
#pragma once

#include "pathwise/detail/dense/products.hpp"
#include "pathwise/detail/smooth/functions.hpp"
#include "pathwise/detail/smooth/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

template <typename Data>
class Model : public Data {
 public:
  using typename Data::Scalar;
  using typename Data::Stacked;
  using typename Data::Vector;
  using Functions = SmoothFunctions<Scalar, Data::variable_kind>;
  using Square = typename Functions::Square;
  using Column = typename Functions::Column;

  // Call it after the data's sizes have changed.
  void fit_to_data() {
    const int n = this->variables();
    for (Vector* vector : {&x_, &scales_, &inverse_scales_, &sizes_, &scratch_}) vector->reset(n);
    values_.reset(this->size());
    magnitudes_.reset(this->nonlinear());
    gradients_.reset(n, 1 + this->nonlinear());
    hessian_.reset(n, n);
  }

  // Done anew by every solve, so that a solver can be copied.
  void attach(Functions& functions) noexcept { functions_ = &functions; }
  [[nodiscard]] Functions& functions() const noexcept { return *functions_; }

  [[nodiscard]] bool is_opaque() const noexcept {
    return Data::may_be_opaque && functions_->family() == Family::opaque;
  }

  [[nodiscard]] Vector& x() noexcept { return x_; }
  [[nodiscard]] const Vector& x() const noexcept { return x_; }

  // Without its objective, the problem is to find any point within the constraints.
  void leave_out_objective(bool is_left_out) noexcept { first_function_ = is_left_out ? 1 : 0; }
  [[nodiscard]] int first_function() const noexcept { return first_function_; }

  // Returns the first function that is not finite at x, or -1.
  [[nodiscard]] int evaluate() noexcept {
    this->linear().evaluate(values_, x_);
    objective_ = 0;
    dense::set_zero(gradients_.col(objective_function));
    for (int f = first_function(); f <= this->nonlinear(); ++f) {
      const FunctionValue<Scalar> result = functions_->evaluate(f, x_, gradients_.col(f));
      if (f == objective_function) {
        objective_ = result.value;
      } else {
        values_[this->first_nonlinear() + f - 1] = result.value;
        magnitudes_[f - 1] = result.magnitude;
      }
      if (!std::isfinite(result.value) || !dense::all_finite(gradients_.col(f))) return f;
    }
    measure_variables();
    return -1;
  }

  // The Hessian of objective_weight * f + sum of y_j h_j. A multiplier that a step has carried
  // below 0 is left out, so that the sum stays convex.
  void combine_hessians(Scalar objective_weight, const Stacked& y) noexcept {
    clear_hessian();
    if (objective_weight > 0) add_hessian(objective_function, objective_weight);
    for (int j = this->first_nonlinear(); j < this->size(); ++j) {
      if (y[j] > 0) add_hessian(this->function_of(j), y[j]);
    }
  }

  void add_constraint_hessians() noexcept {
    for (int f = 1; f <= this->nonlinear(); ++f) add_hessian(f, 1);
  }

  void select_hessian(int function) noexcept {
    clear_hessian();
    add_hessian(function, 1);
  }

  [[nodiscard]] Scalar objective() const noexcept { return objective_; }
  [[nodiscard]] Scalar value(int j) const noexcept { return values_[j]; }
  [[nodiscard]] Scalar function_value(int f) const noexcept {
    return f == objective_function ? objective_ : values_[this->first_nonlinear() + f - 1];
  }
  [[nodiscard]] Column gradient(int function) noexcept { return gradients_.col(function); }
  [[nodiscard]] const Square& hessian() const noexcept { return hessian_; }

  // The gradient of constraint j. It is valid until the next call.
  [[nodiscard]] Column normal(int j) noexcept {
    if (!this->is_linear(j)) return gradient(this->function_of(j));
    dense::set_zero(scratch_);
    this->linear().add_constraint(scratch_, Scalar(1), j);
    return {scratch_.data(), scratch_.size()};
  }

  // Every constraint's rate of change along a direction.
  void differentiate(Stacked& rates, const Vector& direction) noexcept {
    this->linear().evaluate(rates, direction);
    for (int j = this->first_nonlinear(); j < this->size(); ++j) {
      rates[j] = dense::dot(gradient(this->function_of(j)), direction);
    }
  }

  // How far constraint j is beyond its limit on that side.
  [[nodiscard]] Scalar excess(int j, Scalar side) const noexcept {
    return side * (values_[j] - this->limit(j, side));
  }
  [[nodiscard]] Scalar nearer_side(int j) const noexcept {
    return excess(j, 1) >= excess(j, -1) ? 1 : -1;
  }
  [[nodiscard]] Scalar violation(int j) const noexcept {
    return std::max({excess(j, 1), excess(j, -1), Scalar(0)});
  }

  // How far from a limit constraint j may be, and still count as on it.
  [[nodiscard]] Scalar allowance(int j, Accuracy<Scalar> accuracy) noexcept {
    const auto term = [accuracy](auto a, auto x, auto size) {
      return dense::abs(a) * (accuracy.tolerance * dense::abs(x) + accuracy.of_x * size);
    };
    const Scalar magnitude = this->is_linear(j) ? 0 : magnitudes_[j - this->first_nonlinear()];
    return dense::sum_of(term, normal(j), x_, sizes_) + accuracy.of_x * magnitude;
  }

  // Multiplying by these gives all variables like units.
  [[nodiscard]] const Vector& scales() const noexcept { return scales_; }
  [[nodiscard]] const Vector& inverse_scales() const noexcept { return inverse_scales_; }
  void set_scale(int j, Scalar scale) noexcept {
    scales_[j] = scale;
    inverse_scales_[j] = 1 / scale;
  }

  // The largest entry of a step, and of a gradient, in those units.
  template <typename V>
  [[nodiscard]] Scalar length(const V& step) const noexcept {
    return dense::scaled_size(step, scales_);
  }
  template <typename V>
  [[nodiscard]] Scalar steepness(const V& gradient) const noexcept {
    return dense::scaled_size(gradient, inverse_scales_);
  }

  void forget_extent() noexcept {
    extent_ = memory_of_extent_ = functions_->family() == Family::posynomial ? infinity<Scalar> : 0;
    least_extent_ = 0;
  }

  // Scales that have fallen to this share must not leave a variable a larger size than it had.
  void convert_extent(Scalar share) noexcept {
    for (Scalar* each : {&extent_, &memory_of_extent_, &least_extent_, &bend_length_})
      *each *= share;
  }

  // For functions whose own rounding is that of a larger x.
  [[nodiscard]] Scalar least_extent() const noexcept { return least_extent_; }
  void set_least_extent(Scalar extent) noexcept {
    least_extent_ = extent;
    measure_variables();
  }

  // From now on, where x has been gives a size to an answer at 0. But a flat objective can take x
  // far away before the limits bring it back, so only as far out as the nearest. The caller's
  // functions hide their limits, and offer their own lengths. Needs `evaluate`, and returns whether
  // it has spoilt the Hessian.
  [[nodiscard]] bool remember_extent() noexcept {
    if (functions_->family() == Family::posynomial) return false;
    memory_of_extent_ = infinity<Scalar>;
    const auto offer = [this](Scalar distance) {
      if (distance > 0) memory_of_extent_ = std::min(memory_of_extent_, distance);
    };
    for (int j = 0; j < this->size(); j = this->next(j)) {
      const Scalar slope = steepness(normal(j));
      for (const Scalar side : {Scalar(-1), Scalar(1)})
        offer(std::abs(this->limit(j, side)) / slope);
    }
    if (!is_opaque()) return false;
    offer(length(x_));
    bend_length_ = 0;
    for (int f = first_function_; f <= this->nonlinear(); ++f) {
      select_hessian(f);
      const Scalar slope = steepness(gradient(f));
      const Scalar to_zero = std::abs(function_value(f)) / slope;
      const Scalar to_minimum = slope / stiffest();
      offer(to_zero);
      offer(to_minimum);
      const Scalar length = std::max(to_zero, to_minimum);
      if (std::isnormal(length) && (bend_length_ == 0 || length < bend_length_))
        bend_length_ = length;
    }
    return true;
  }

  // Over which the first of the caller's functions bends, from the last cold start; or 0.
  [[nodiscard]] Scalar bend_length() const noexcept { return is_opaque() ? bend_length_ : 0; }

  // The largest diagonal entry of the Hessian, in those units.
  [[nodiscard]] Scalar stiffest() const noexcept {
    Scalar largest = 0;
    for (int j = 0; j < x_.size(); ++j) {
      largest = std::max(largest, hessian_(j, j) * inverse_scales_[j] * inverse_scales_[j]);
    }
    return largest;
  }

  // Whether variable j shares most of its curvature with some other.
  [[nodiscard]] bool is_coupled(int j) const noexcept {
    for (int k = 0; k < x_.size(); ++k) {
      const Scalar shared = hessian_(k, j);
      if (k != j && 2 * (shared / hessian_(j, j)) * shared > hessian_(k, k)) return true;
    }
    return false;
  }

  // |x|, plus what a variable near 0 is measured against.
  [[nodiscard]] const Vector& sizes() const noexcept { return sizes_; }

 private:
  // A variable near 0 is measured against the others, or against where they have been in this
  // solve, up to 1; a logarithm always against 1. Only noise can call for more.
  void measure_variables() noexcept {
    extent_ = std::max(std::min(extent_, memory_of_extent_), length(x_));
    for (int j = 0; j < x_.size(); ++j) {
      Scalar floor = std::min(Scalar(1), extent_ * inverse_scales_[j]);
      if (Data::may_be_opaque) floor = std::max(floor, least_extent_ * inverse_scales_[j]);
      sizes_[j] = std::abs(x_[j]) + floor;
    }
  }

  void clear_hessian() noexcept {
    for (int j = 0; j < hessian_.cols(); ++j) dense::set_zero(hessian_.col(j));
  }
  void add_hessian(int function, Scalar weight) noexcept {
    if (function >= first_function_) functions_->add_hessian(function, weight, x_, hessian_);
  }

  Functions* functions_ = nullptr;
  int first_function_ = 0;
  Vector x_;
  Scalar objective_ = 0;
  Stacked values_;
  dense::Vector<Scalar, Data::nonlinear_kind> magnitudes_;
  dense::Matrix<Scalar, Data::variable_kind, sum_kind(Data::nonlinear_kind, 1)> gradients_;
  Square hessian_;
  Vector scales_;
  Vector inverse_scales_;
  Vector sizes_;
  Scalar extent_ = 0;
  Scalar memory_of_extent_ = 0;
  Scalar least_extent_ = 0;
  Scalar bend_length_ = 0;
  Vector scratch_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
