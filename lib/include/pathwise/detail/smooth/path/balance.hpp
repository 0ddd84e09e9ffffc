// The gradient of the Lagrangian, with the sizes that say whether it is zero.
#pragma once

#include "pathwise/detail/smooth/path/model.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

template <typename Data>
class Balance {
  using Scalar = typename Data::Scalar;
  using Vector = typename Data::Vector;

 public:
  void reset(int variables) {
    for (Vector* vector : {&residual_, &terms_, &sensitivity_}) vector->reset(variables);
  }

  // objective_weight * grad f + sum of y_j grad h_j. The model must hold the matching Hessian.
  void measure(Model<Data>& model, Scalar objective_weight,
               const typename Data::Stacked& y) noexcept {
    for (Vector* vector : {&residual_, &terms_, &sensitivity_}) dense::set_zero(*vector);
    add(objective_weight, model.gradient(objective_function));
    for (int j = 0; j < model.size(); ++j) {
      if (y[j] != 0) add(y[j], model.normal(j));
    }
    for (int k = 0; k < model.variables(); ++k) {
      const auto grow = [size = model.sizes()[k]](auto s, auto h) {
        return s + dense::abs(h) * size;
      };
      dense::transform(sensitivity_, grow, sensitivity_, model.hessian().col(k));
    }
  }

  template <typename Term>
  void add(Scalar factor, const Term& term) noexcept {
    dense::add_scaled(residual_, factor, term);
    dense::transform(
        terms_, [factor](auto sum, auto a) { return sum + dense::abs(factor * a); }, terms_, term);
  }

  // Adds stiffness * offset to entry j, where the offset is a difference of numbers of that size.
  void add_proximal(int j, Scalar stiffness, Scalar offset, Scalar size) noexcept {
    residual_[j] += stiffness * offset;
    terms_[j] += stiffness * std::abs(offset);
    sensitivity_[j] += stiffness * size;
  }

  [[nodiscard]] const Vector& residual() const noexcept { return residual_; }

  [[nodiscard]] Scalar largest_terms(const Model<Data>& model) const noexcept {
    return model.steepness(terms_);
  }

  [[nodiscard]] Scalar allowance(int j, Accuracy<Scalar> accuracy) const noexcept {
    return accuracy.tolerance * terms_[j] + accuracy.of_x * sensitivity_[j];
  }

  [[nodiscard]] Scalar allowance_along(const Vector& direction,
                                       Accuracy<Scalar> accuracy) const noexcept {
    Scalar sum = 0;
    for (int j = 0; j < direction.size(); ++j)
      sum += std::abs(direction[j]) * allowance(j, accuracy);
    return sum;
  }

  // Whether such a term is lost in the corrector's error.
  template <typename Term>
  [[nodiscard]] bool hides(Scalar factor, const Term& term) const noexcept {
    for (int j = 0; j < residual_.size(); ++j) {
      if (std::abs(factor * term[j]) > allowance(j, on_path<Scalar>)) return false;
    }
    return true;
  }

  // Under this, a slope is none. A posynomial's gradient is a mean of its exponents, whose spread
  // is the root of its curvature.
  [[nodiscard]] Scalar noise_along(const Model<Data>& model,
                                   const Vector& direction) const noexcept {
    Scalar noise = allowance_along(direction, slope_noise<Scalar>);
    if (model.functions().family() != Family::posynomial) return noise;
    for (int j = 0; j < direction.size(); ++j) {
      noise += evaluation_error<Scalar> *
               std::abs(direction[j] * std::sqrt(std::abs(model.hessian()(j, j))));
    }
    return noise;
  }

  // An entry whose own terms all vanish may hold the rounding of the others.
  [[nodiscard]] bool is_zero(const Model<Data>& model, int j,
                             Accuracy<Scalar> accuracy) const noexcept {
    const Scalar excess = std::abs(residual_[j]) - allowance(j, accuracy);
    if (excess <= 0) return true;
    const Scalar scale = model.scales()[j];
    const Scalar spill = evaluation_error<Scalar> * largest_terms(model) * scale;
    const Scalar size = model.length(model.sizes()) / scale;
    return (excess - spill) * std::max(Scalar(1), size) <= vanishing<Scalar>;
  }

  // Each entry must pass. So must their effect on the objective, or a function that falls for ever,
  // ever more slowly, would pass far enough out.
  [[nodiscard]] bool is_zero(const Model<Data>& model, Accuracy<Scalar> accuracy) const noexcept {
    Scalar effect = 0;
    Scalar allowed_effect = accuracy.tolerance * std::abs(model.objective()) + vanishing<Scalar>;
    for (int j = 0; j < residual_.size(); ++j) {
      if (!is_zero(model, j, accuracy)) return false;
      effect += std::abs(residual_[j] * model.x()[j]);
      allowed_effect += allowance(j, accuracy) * model.sizes()[j];
    }
    return effect <= allowed_effect && allowed_effect < infinity<Scalar>;
  }

  // Huge multipliers can hide any gradient, in their own rounding or in that of their constraints.
  // So the residual must also be small beside the `drive` that they are there to balance, and the
  // `duality_gap` small beside what that drive does to the objective.
  [[nodiscard]] bool resolves(const Model<Data>& model, Scalar drive, Scalar duality_gap,
                              Accuracy<Scalar> accuracy) const noexcept {
    const Scalar small = std::sqrt(accuracy.tolerance) * drive;
    Scalar allowed_gap = small * model.length(model.sizes()) + vanishing<Scalar>;
    for (int j = 0; j < residual_.size(); ++j) {
      const Scalar noise = accuracy.of_x * sensitivity_[j];
      const Scalar allowed = small * model.scales()[j] + noise + vanishing<Scalar>;
      if (std::abs(residual_[j]) + epsilon<Scalar> * terms_[j] > allowed) return false;
      allowed_gap += accuracy.tolerance * noise * model.sizes()[j];
    }
    return duality_gap <= allowed_gap;
  }

 private:
  Vector residual_;
  Vector terms_;        // The sum of each entry's terms, in magnitude.
  Vector sensitivity_;  // How much each entry changes when x changes by its own size.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
