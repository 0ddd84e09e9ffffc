// A cost that no feasible plan is under, for a solve that ended with no optimum.
#pragma once

#include "pathwise/detail/ocp/workspace.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// The least of the Lagrangian, less its errors, for the workspace's multipliers or for none. Needs
// the regulator, and leaves the plan at which it is.
template <typename Data>
[[nodiscard]] auto dual_value(const Data& data, Workspace<Data>& workspace,
                              bool has_forces) noexcept {
  using Scalar = typename Data::Scalar;
  auto& [gains, plan, response, work] = workspace.sweeps;
  const auto& y = workspace.multipliers;
  response = workspace.regulator;
  if (has_forces) workspace.sweeps.respond(data, y.data(), data.pairs() - 1);
  workspace.sweeps.start_from(data);
  workspace.sweeps.run(data, response, true, workspace.values.data(), data.pairs());
  Terms<Scalar> terms = workspace.regulator_terms;
  terms.of_plan += workspace.estimate.survey(data, workspace.riccati, plan);
  Scalar value = cost_of(data, plan, work), noise = 0;
  for (int j = 0; has_forces && j < data.limit_count(); ++j) {
    if (y[j] == 0) continue;
    const Scalar beyond = std::abs(y[j]) - data.penalties[j];
    const Scalar force = y[j] * workspace.estimate.lengths[j];
    value += y[j] * (workspace.values[j] - data.limits.at(j, y[j]));
    if (beyond > 0) value -= beyond * beyond / (2 * data.quadratic_penalty(j));
    noise += std::abs(y[j]) * workspace.estimate.noise(data, j, workspace.values[j]);
    terms.of_plan += force * force;
  }
  const Scalar force = workspace.estimate.force(terms);
  value -= noise + force * (force + std::sqrt(terms.of_plan));
  return std::isfinite(value) ? value : -infinity<Scalar>;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
