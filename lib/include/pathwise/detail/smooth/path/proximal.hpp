// The proximal point method, for an objective that is not strictly convex. A proximal term gives
// each pass one solution. The next pass centres the term there and weakens it, until it has no
// effect.
#pragma once

#include "pathwise/detail/smooth/path/curve.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

inline constexpr int most_passes = 40;
inline constexpr int most_spare_passes = 4;  // For a point that seemed good, and failed its claim.
inline constexpr int weakening = 30;         // Of epsilon, in each pass.

// On x, in the model's units.
template <typename Data, typename Scalar>
void centre_proximal_term(Curve<Data>& curve, Scalar epsilon) noexcept {
  auto& proximal = curve.proximal;
  proximal.initial = epsilon;
  proximal.fading_rate = 0;
  dense::copy(proximal.centre, curve.model.x());
  dense::transform(
      proximal.stiffness, [](auto scale) { return scale * scale; }, curve.model.scales());
  curve.is_factorized = false;
}

// An epsilon that lets x move about as far as it is from 0, the feasible set or a bend.
template <typename Data, typename Scalar = typename Data::Scalar>
[[nodiscard]] Scalar natural_epsilon(Model<Data>& model) noexcept {
  Scalar distance = std::max(model.length(model.sizes()), model.bend_length());
  for (int j = 0; j < model.size(); j = model.next(j)) {
    if (model.violation(j) == 0) continue;
    const Scalar way = model.violation(j) / model.steepness(model.normal(j));
    if (way < infinity<Scalar>) distance = std::max(distance, way);
  }
  const Scalar slope = model.steepness(model.gradient(objective_function));
  const Scalar epsilon = std::max(distance > 0 ? slope / distance : slope,
                                  weak_proximal_share<Scalar> * model.stiffest());
  return std::isnormal(epsilon) ? epsilon : Scalar(1);
}

// Below this the Hessian's own rounding would outweigh the proximal term.
template <typename Data, typename Scalar = typename Data::Scalar>
[[nodiscard]] Scalar least_epsilon(const Model<Data>& model) noexcept {
  return least_curvature<Scalar> * model.stiffest();
}

// Measures the balance without the proximal term. Where the objective is level and no penalty acts,
// the active multipliers hold nothing but that term, and so become 0.
template <typename Data, typename Scalar = typename Data::Scalar>
void measure_without_proximal_term(Curve<Data>& curve) noexcept {
  Model<Data>& model = curve.model;
  curve.balance.measure(model, 1, curve.y);
  for (int j = 0; j < model.variables(); ++j) {
    const Scalar slope = std::abs(model.gradient(objective_function)[j]);
    if (slope > curve.balance.allowance(j, {0, evaluation_error<Scalar>})) return;
  }
  for (int j = 0; j < model.size(); ++j) {
    if (curve.labels[j].is_outside() && !model.is_hard(j)) return;
  }
  for (int j = 0; j < model.size(); ++j) curve.set_state(j, ConstraintState::inside);
  model.combine_hessians(1, curve.y);
  curve.balance.measure(model, 1, curve.y);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
