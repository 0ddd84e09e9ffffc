// Copies a stage-wise plan and its multipliers to an MPC's result.
#pragma once

#include "pathwise/detail/ocp/finish.hpp"
#include "pathwise/detail/results.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

template <typename Data, typename Result>
void size_result(const Data& data, Result& result) {
  mark_not_run(result);
  result.plan_age = -1;
  result.input.setZero(data.inputs());
  result.states.setZero(data.states(), data.horizon() + 1);
  for (auto* matrix : {&result.inputs, &result.input_multipliers, &result.rate_multipliers})
    matrix->setZero(data.inputs(), data.horizon());
  for (auto* matrix : {&result.outputs, &result.output_multipliers})
    matrix->setZero(data.rows(), data.horizon());
}

template <typename Data, typename Workspace, typename Result>
PATHWISE_OUT_OF_LINE void publish_plan(const Data& data, const Workspace& workspace,
                                       Result& result) noexcept {
  stagewise::copy_columns(result.states, workspace.sweeps.plan.states, 0);
  stagewise::copy_columns(result.inputs, workspace.sweeps.plan.inputs, 1);
  stagewise::copy_section(result.outputs, workspace.values, data.row_limit(0));
}

// That of a move which lasts several stages goes to the first whose limit binds.
template <typename Data, typename Result>
PATHWISE_OUT_OF_LINE void publish_multipliers(const Data& data, const typename Data::Signals& y,
                                              Result& result) noexcept {
  stagewise::copy_section(result.output_multipliers, y, data.row_limit(0));
  if (data.moves() == data.horizon()) {
    if constexpr (capacity(Data::move_kind) == capacity(Data::horizon_kind) ||
                  !is_exact(Data::horizon_kind)) {
      stagewise::copy_section(result.input_multipliers, y, 0);
      if constexpr (Data::has_rate_limits)
        stagewise::copy_section(result.rate_multipliers, y, data.rate_limit(0));
    }
    return;
  }
  result.input_multipliers.setZero();
  result.rate_multipliers.setZero();
  for (int move = 0; move < data.moves(); ++move) {
    for (int i = 0, j = data.input_limit(move); i < data.inputs(); ++i, ++j) {
      int k = data.stage_of(move);
      if constexpr (Data::has_rate_limits)
        result.rate_multipliers(i, k) = y[data.rate_limit(move) + i];
      while (k + 1 < data.horizon() && data.input_limit_at(k, i, y[j]) != data.limits.at(j, y[j]))
        ++k;
      result.input_multipliers(i, k) = y[j];
    }
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::control
