// Writes a point and its multipliers into the result, in the caller's units.
#pragma once

#include "pathwise/detail/conic/residuals.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

template <typename Problem, typename Result>
void publish_multipliers(const Problem& problem, const typename Problem::Stacked& y,
                         Result& result) noexcept {
  using Scalar = typename Problem::Scalar;
  const int n = problem.variables(), linear = problem.linear();
  const auto given = [&](int i) {
    return y[i] * problem.units().factor(i) * problem.units().cost();
  };
  for (int j = 0; j < n; ++j) result.bound_multipliers[j] = given(j);
  for (int i = n; i < linear; ++i) result.row_multipliers.data()[i - n] = given(i);
  Scalar* const cones = result.cone_multipliers.data();
  for (int i = linear; i < problem.lines(); ++i) cones[i - linear] = 0 - given(i);
  for (int k = 0; k < problem.cones(); ++k) {
    const Lines cone = problem.cone(k);
    const Scalar radius = interior::SecondOrder<Scalar>::radius(cone.of(y));
    Scalar& head = cones[cone.first - linear];
    head = std::max(head, radius * problem.units().factor(cone.first) * problem.units().cost());
    result.cone_starts[k + 1] = cone.end() - linear;
  }
}

// `residuals` are those of `at`.
template <typename Problem, typename Result>
void publish(const Problem& problem, const Faces<Problem>& at, const Residuals<Problem>& residuals,
             Result& result) noexcept {
  using Scalar = typename Problem::Scalar;
  const auto& units = problem.units();
  const Scalar shifted = dense::weighted_square(at.x, problem.shifts()) / 2;
  result.objective = (residuals.objective(problem, at) - shifted) * units.cost();
  result.objective_bound = -infinity<Scalar>;
  result.x_error = infinity<Scalar>;
  Scalar primal = 0, dual = 0;
  for (int j = 0; j < problem.variables(); ++j) {
    result.x[j] = at.x[j] * units.size(j);
    result.ray[j] = 0;
    dual = std::max(dual, std::abs(residuals.force[j]) * units.factor(j));
  }
  for (int i = problem.variables(); i < problem.linear(); ++i) {
    if (!problem.is_soft(i))
      primal = std::max(primal, residuals.violation(problem, i) / units.factor(i));
  }
  for (int k = 0; k < problem.cones(); ++k) {
    const Lines cone = problem.cone(k);
    const Scalar room = interior::SecondOrder<Scalar>::least_eigenvalue(cone.of(residuals.slacks));
    primal = std::max(primal, -room / units.factor(cone.first));
  }
  result.primal_residual = primal;
  result.dual_residual = dual * units.cost();
  publish_multipliers(problem, at.y, result);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
