// What the results of the solvers have in common.
#pragma once

#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Result>
void size_result(Result& result, int variables, int rows) {
  for (auto* vector : {&result.x, &result.bound_multipliers, &result.ray})
    vector->setZero(variables);
  result.row_multipliers.setZero(rows);
}

// Records the outcome of the input checks. Returns whether the solve may run.
template <typename Result>
[[nodiscard]] bool accept_input(const InputError& error, Result& result) noexcept {
  result.error = error;
  if (!error) return true;
  result.status = Status::invalid_input;
  result.iterations = 0;
  return false;
}

template <typename Result>
void mark_not_run(Result& result) noexcept {
  result.status = Status::not_run;
  result.error = {};
}

template <typename Multipliers>
[[nodiscard]] bool in_certificate(Status status, const Multipliers& multipliers, int i) noexcept {
  return status == Status::infeasible && i >= 0 && i < multipliers.size() &&
         multipliers.data()[i] != 0;
}

}  // namespace pathwise::PATHWISE_TARGET::detail
