// The setters and results that the solvers with a horizon share.
#pragma once

#include "solvers/adapter.hpp"

namespace pathwise::python {
namespace {

// Returns whether the call was one of these.
template <typename Solver>
bool set_model_or_weight(Solver& solver, const Call& call, const Arguments& given) {
  const int nx = solver.states(), nu = solver.inputs();
  if (call.name == "model") {
    PATHWISE_SET_AT(call, solver.set_model, given.matrix(0, nx), given.matrix(1, nx));
  } else if (call.name == "state_weight") {
    PATHWISE_SET_AT(call, solver.set_state_weight, given.weight(0, nx));
  } else if (call.name == "input_weight") {
    PATHWISE_SET_AT(call, solver.set_input_weight, given.weight(0, nu));
  } else if (call.name == "terminal_weight") {
    solver.set_terminal_weight(given.weight(0, nx));
  } else if (call.name == "clear_terminal_weight") {
    solver.clear_terminal_weight();
  } else {
    return false;
  }
  return true;
}

template <typename Solver>
void record_feedback_gain(Solver& solver, Record& record) {
  Matrix gain = Matrix::Zero(solver.inputs(), solver.states());
  record.status = solver.feedback_gain(gain);
  record.add("value", gain);
}

template <typename Result>
void record_plan(const Result& result, Record& record) {
  PATHWISE_RECORD(inputs);
  PATHWISE_RECORD(states);
  PATHWISE_RECORD(objective);
  PATHWISE_RECORD(objective_bound);
  PATHWISE_RECORD(primal_residual);
  PATHWISE_RECORD(x_error);
  PATHWISE_RECORD(input_multipliers);
}

}  // namespace
}  // namespace pathwise::python
