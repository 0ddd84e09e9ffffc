// Checks that a point of a semidefinite program is feasible or optimal, on the caller's own data.
// The scales serve only to say what is small.
#pragma once

#include "pathwise/detail/sdp/call.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Shape, typename Scalar = typename Shape::Scalar>
[[nodiscard]] Scalar allowed_gap(const Call<Shape>& call, Scalar objective) noexcept {
  return call.tolerance *
         (std::abs(objective) + std::min(Scalar(1), 1 / call.scales().cost_scale()));
}

// |F_0| on the diagonal, plus 1 or the row's own size if that is less.
template <typename Scalar>
[[nodiscard]] Scalar row_unit(Scalar constant, Scalar row_scale) noexcept {
  return std::abs(constant) + std::min(Scalar(1), 1 / (row_scale * row_scale));
}

// F(x) + tolerance * diag(row_unit) >= 0, with the share `noise` of its terms to spare. Far along a
// ray the rounding of the data outweighs the tolerance, and x must not pass by its luck.
template <typename Shape, typename Scalar = typename Shape::Scalar>
[[nodiscard]] bool is_feasible(const Call<Shape>& call, const Scalar* x, Scalar tolerance,
                               Scalar noise) noexcept {
  const auto& problem = call.problem;
  auto& packed = call.gauge.spectrum().packed();
  auto& units = call.gauge.units();
  call.gauge.evaluate(problem, x, 1);
  problem.layout().for_each_entry([&](int i, int j, int at) {
    if (i != j) return;
    packed[at] +=
        tolerance * row_unit(problem.constant()[at], call.scales().row_scale(i)) - noise * units[i];
    units[i] = std::abs(packed[at]);
  });
  return call.gauge.is_definite(problem, -epsilon<Scalar>);
}

// What a pair x, Y passes.
struct Optimality {
  bool holds = false;
  bool is_balanced = false;  // Y meets the dual equations to rounding,
  bool is_inside = false;    // and needs no allowance to be semidefinite.
};

template <typename Shape, typename Scalar = typename Shape::Scalar>
[[nodiscard]] Optimality check_optimality(const Call<Shape>& call, const Scalar* x,
                                          const Scalar* y) noexcept {
  const auto& problem = call.problem;
  auto& gauge = call.gauge;
  const Scalar objective = gauge.cost_of(problem, x).value;
  const Scalar allowed = allowed_gap(call, objective);
  gauge.find_traces(problem, y);
  const Scalar gap = -gauge.trace(problem.variables(), objective).value;

  bool is_balanced = true;
  Scalar product = gap;  // tr(F(x) Y)
  for (int k = 0; k < problem.variables(); ++k) {
    Sum<Scalar> balance = gauge.trace(k, problem.cost()[k]);
    product += x[k] * balance.value;
    if (problem.cost()[k] == 0) {
      // All the terms may vanish, and then the rounding is that of the largest cost.
      balance.magnitude += 1 / (call.scales().variable_scale(k) * call.scales().cost_scale());
    } else if (!balance.is_zero(std::sqrt(call.tolerance))) {
      return {};  // x could go further.
    }
    is_balanced = is_balanced && balance.is_zero(rounding<Scalar>);
  }
  // The gap is that product plus x'(dual residual), and the two must not merely cancel.
  if (!(std::abs(gap) <= allowed && std::abs(product) <= allowed)) return {};
  const bool is_inside = gauge.is_definite(problem, y, 0);
  return {(is_inside || gauge.is_semidefinite(problem, y)) &&
              is_feasible(call, x, call.tolerance, storage_rounding<Scalar>),
          is_balanced, is_inside};
}

// Fills in the objective and the residuals.
template <typename Shape, typename Result>
void measure(const Call<Shape>& call, Result& result) noexcept {
  const auto& problem = call.problem;
  auto& gauge = call.gauge;
  gauge.find_traces(problem, call.y);
  result.objective = gauge.cost_of(problem, call.x).value;
  result.gap = -gauge.trace(problem.variables(), result.objective).value;
  result.dual_residual = 0;
  for (int k = 0; k < problem.variables(); ++k) {
    result.dual_residual =
        std::max(result.dual_residual, std::abs(gauge.trace(k, problem.cost()[k]).value));
  }
  auto& spectrum = gauge.spectrum();
  problem.evaluate(spectrum.packed(), call.x, 1);
  result.primal_residual = spectrum.decompose(problem.layout()) ? spectrum.violation()
                                                                : infinity<typename Shape::Scalar>;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
