// Fills in the numbers of an optimal control problem's result.
#pragma once

#include "pathwise/detail/ocp/driver.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data, typename Scalar, typename Result>
void publish(const Data& data, DriverFor<Data>& driver, Status status, Scalar tolerance,
             Result& result) noexcept {
  auto& workspace = driver.workspace;
  const auto& plan = workspace.sweeps.plan;
  if (status == Status::optimal) {
    result.objective = result.objective_bound = driver.objective;
    result.x_error = driver.error;
    find_costates(data, workspace, [&](int k, const auto& costate) {
      PutInto<Scalar>{result.costates.data()}(k * data.states(), costate);
    });
  } else {
    const Scalar bound = driver.take_iterate(data, tolerance);
    result.objective_bound = status == Status::infeasible ? infinity<Scalar> : bound;
    result.costates.setZero();
  }
  if (const auto& y = status == Status::infeasible ? workspace.forces : workspace.multipliers;
      dense::all_finite(y)) {
    copy_section(result.input_multipliers, y, 0);
    if constexpr (Data::Form::has_state_limits)
      copy_section(result.state_multipliers, y, data.state_limit(0));
    copy_section(result.row_multipliers, y, data.row_limit(0));
  }
  if constexpr (Data::has_cones) driver.publish(data, status, result);
  if (status != Status::optimal) {
    if (!dense::all_entries_finite(plan.states) || !dense::all_finite(workspace.values)) return;
    result.objective =
        cost_of(data, plan, workspace.sweeps.work) + penalty_of(data, workspace.values);
  }
  result.primal_residual = largest_hard_violation(data, workspace.values);
  if constexpr (Data::has_cones) {
    const auto toll = data.cones.toll_of(data, plan, workspace.cone_value);
    if (status != Status::optimal) result.objective += toll.penalty;
    result.primal_residual = dense::max(toll.largest_violation, result.primal_residual);
  }
  copy_columns(result.states, plan.states, 0);
  copy_columns(result.inputs, plan.inputs, 1);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
