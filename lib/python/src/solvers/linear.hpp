// The setters and results that the solvers with a vector x and linear rows share.
#pragma once

#include "solvers/adapter.hpp"

namespace pathwise::python {
namespace {

// Returns whether the call was one of these.
template <typename Solver>
bool set_linear_data(Solver& solver, const Call& call, const Arguments& given) {
  const int n = solver.variables(), m = solver.rows();
  if (call.name == "gradient") {
    solver.set_gradient(given.vector(0, n));
  } else if (call.name == "row_limits") {
    call.index ? solver.set_row_limits(*call.index, given.number(0), given.number(1))
               : solver.set_row_limits(given.vector(0, m), given.vector(1, m));
  } else if (call.name == "bounds") {
    call.index ? solver.set_bounds(*call.index, given.number(0), given.number(1))
               : solver.set_bounds(given.vector(0, n), given.vector(1, n));
  } else if (call.name == "rows") {
    call.index ? solver.set_row(*call.index, given.vector(0)) : solver.set_rows(given.matrix(0, m));
  } else {
    return false;
  }
  return true;
}

template <typename Solver>
bool set_quadratic_data(Solver& solver, const Call& call, const Arguments& given) {
  if (call.name != "hessian") return set_linear_data(solver, call, given);
  solver.set_hessian(given.weight(0, solver.variables()));
  return true;
}

template <typename Solver>
void set_row_weights(Solver& solver, const Call& call, const Arguments& given) {
  call.index ? solver.set_row_weight(*call.index, given.number(0))
             : solver.set_row_weights(given.vector(0, solver.rows()));
}

template <typename Result>
void record_point(const Result& result, Record& record) {
  PATHWISE_RECORD(x);
  PATHWISE_RECORD(objective);
  PATHWISE_RECORD(x_error);
  PATHWISE_RECORD(ray);
}

template <typename Result>
void record_multipliers(const Result& result, Record& record) {
  PATHWISE_RECORD(row_multipliers);
  PATHWISE_RECORD(bound_multipliers);
  PATHWISE_RECORD(primal_residual);
  PATHWISE_RECORD(dual_residual);
}

}  // namespace
}  // namespace pathwise::python
