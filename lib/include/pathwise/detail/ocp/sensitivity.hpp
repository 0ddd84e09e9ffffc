// Derivatives of an optimal plan in its first state.
#pragma once

#include "pathwise/detail/ocp/workspace.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// Runs the present gains from the change that the caller has written to the plan's first state.
template <typename Data>
void run_feedback(const Data& data, Workspace<Data>& workspace) noexcept {
  auto& sweeps = workspace.sweeps;
  sweeps.response.clear();
  sweeps.run(data, sweeps.response, false, workspace.values.data(), data.pairs());
}

// The derivative of the first input.
template <typename Data, typename AnyDriver, typename Out>
[[nodiscard]] Status find_feedback_gain(const Data& data, AnyDriver& driver, Out& gain) noexcept {
  if (!has_shape(gain, data.inputs(), data.states())) return Status::invalid_input;
  auto& sweeps = driver.workspace.sweeps;
  for (int j = 0; j < data.states(); ++j) {
    sweeps.start_from_zero();
    sweeps.plan.states(j, 0) = 1;
    driver.differentiate(data);
    for (int i = 0; i < data.inputs(); ++i) gain(i, j) = sweeps.plan.input(0)[i];
  }
  return Status::optimal;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
