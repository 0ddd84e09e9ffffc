// Looks for a function that is not convex. The Lagrangian's Hessian would not show one whose
// multiplier is small, so each is tested alone.
#pragma once

#include "pathwise/detail/smooth/path/curve.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

// Tests one Hessian at x, and notes a failure in the curve. It spoils the model's Hessian.
template <typename Data>
bool inspect_hessian(Curve<Data>& curve, int function) noexcept {
  using Scalar = typename Data::Scalar;
  Model<Data>& model = curve.model;
  model.select_hessian(function);
  curve.is_factorized = false;
  for (int j = 0; j < model.variables(); ++j) {
    if (dense::all_finite(model.hessian().col(j))) continue;
    const bool overflows = std::isinf(model.hessian()(j, j));
    curve.undefined =
        function_error(function, overflows ? Fault::outside_domain : Fault::not_a_number);
    return false;
  }
  Scalar noise = 0;
  if (model.is_opaque()) {
    // The caller's formula may cancel terms as large as the gradient's square.
    const Scalar slope = model.steepness(model.gradient(function));
    noise =
        least_curvature<Scalar> * model.stiffest() + evaluation_error<Scalar> * slope * (1 + slope);
  }
  if (curve.system.is_semidefinite(model, noise)) return true;
  curve.concave_function = function;
  return false;
}

// The same for all the caller's own functions.
template <typename Data>
bool inspect_hessians(Curve<Data>& curve) noexcept {
  if (!curve.model.is_opaque()) return true;
  for (int f = 0; f <= curve.model.nonlinear(); ++f) {
    if (!inspect_hessian(curve, f)) return false;
  }
  return true;
}

// Remembers the functions' values at one point, which must lie above every later tangent.
template <typename Data>
class Witness {
  using Scalar = typename Data::Scalar;

 public:
  void fit_to(const Model<Data>& model) {
    x_.reset(model.variables());
    values_.reset(1 + model.nonlinear());
  }

  void record(const Model<Data>& model) noexcept {
    dense::copy(x_, model.x());
    for (int f = 0; f < values_.size(); ++f) values_[f] = model.function_value(f);
  }

  // Notes a failure in the curve.
  bool lies_above_tangents(Curve<Data>& curve) const noexcept {
    Model<Data>& model = curve.model;
    for (int f = model.first_function(); f < values_.size(); ++f) {
      Scalar height = values_[f] - model.function_value(f);
      Scalar size = 1 + std::abs(values_[f]) + std::abs(model.function_value(f));
      for (int j = 0; j < x_.size(); ++j) {
        height -= model.gradient(f)[j] * (x_[j] - model.x()[j]);
        size += std::abs(model.gradient(f)[j]) * (std::abs(x_[j]) + model.sizes()[j]);
      }
      height += tangent_tolerance<Scalar> * size;
      if (height < 0 && height < -cancelled(curve, f)) {
        curve.concave_function = f;
        return false;
      }
    }
    return true;
  }

 private:
  // Far out where a Hessian is flat, the terms of x'Hx cancel and leave this much rounding.
  [[nodiscard]] Scalar cancelled(Curve<Data>& curve, int function) const noexcept {
    Model<Data>& model = curve.model;
    model.select_hessian(function);
    curve.is_factorized = false;
    Scalar root = 0;
    for (int j = 0; j < x_.size(); ++j) {
      root +=
          std::sqrt(std::abs(model.hessian()(j, j))) * (std::abs(x_[j]) + std::abs(model.x()[j]));
    }
    return evaluation_error<Scalar> * root * root;
  }

  typename Data::Vector x_;
  dense::Vector<Scalar, sum_kind(Data::nonlinear_kind, 1)> values_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
