// What counts along a flat direction: a slope to follow, and a point that is needlessly far out.
#pragma once

#include "pathwise/detail/conic/residuals.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

// Whether the ray has a slope beyond the rounding of its own terms. If so, points it downhill.
// Far along a ray, x and y grow until their terms would hide any slope. So those excuse none that
// shows plainly in the costs alone.
template <typename Problem>
[[nodiscard]] bool turn_downhill(const Problem& problem, const Faces<Problem>& at,
                                 const Residuals<Problem>& residuals,
                                 typename Problem::Stacked& ray) noexcept {
  using Scalar = typename Problem::Scalar;
  Scalar fall = 0, terms = 0, strongest = 0;
  Sum<Scalar> costs;
  for (int j = 0; j < problem.variables(); ++j) {
    fall += residuals.force[j] * ray[j];
    terms += residuals.force_terms[j] * std::abs(ray[j]);
    if (ray[j] != 0) strongest = std::max(strongest, std::abs(residuals.force[j]));
    costs.add(problem.gradient()[j] * ray[j]);
  }
  for (int i = problem.variables(); i < problem.linear(); ++i) {
    if (!at.is_held(i)) costs.add(at.y[i] * ray[i]);
  }
  const Scalar size = dense::max_abs(ray);
  const Scalar plain = certificate_tolerance<Scalar> *
                       std::max(costs.magnitude, dense::max_abs(problem.gradient()) * size);
  const Scalar noise = std::abs(costs.value) > plain
                           ? data_rounding<Scalar> * costs.magnitude
                           : data_rounding<Scalar> * terms + rounding<Scalar> * strongest * size;
  if (fall < 0) dense::add_scaled(ray, Scalar(-2), ray);
  return !(std::abs(fall) <= noise);
}

// Whether the rounding of x shows in its objective, beside the terms of the dual's.
template <typename Problem, typename Scalar>
[[nodiscard]] bool is_far_out(const Problem& problem, const Faces<Problem>& at,
                              const Residuals<Problem>& residuals, Scalar accuracy) noexcept {
  const Scalar linear = accurate_dot(problem.gradient(), at.x).value();
  Sum<Scalar> less_dual;
  less_dual.add(residuals.gradient.dot(at.x).minus(linear) / 2);
  for (int i = 0; i < problem.used_lines(); ++i) {
    if (at.y[i] != 0) less_dual.add(at.y[i] * (at.y[i] > 0 ? problem.upper(i) : problem.lower(i)));
  }
  return far_out_margin<Scalar> * std::abs(residuals.objective(problem, at) + less_dual.value) >
         accuracy * less_dual.magnitude;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
