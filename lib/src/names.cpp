#include <cstddef>

#include "pathwise/path.hpp"
#include "pathwise/status.hpp"

namespace pathwise {
namespace {

template <typename Enum, std::size_t Count>
const char* spelling(Enum value, const char* const (&names)[Count]) noexcept {
  const auto number = static_cast<std::size_t>(value);
  return number < Count ? names[number] : "unknown";
}

}  // namespace

const char* to_string(Status status) noexcept {
  static constexpr const char* names[] = {
      "not_run",           "optimal",         "infeasible", "unbounded",
      "not_convex",        "iteration_limit", "time_limit", "invalid_input",
      "numerical_failure", "stepped",         "converged",  "infeasible_linearization"};
  return spelling(status, names);
}

const char* to_string(Fault fault) noexcept {
  static constexpr const char* names[] = {
      "none",          "not_set",           "not_a_number",     "infinite",       "wrong_size",
      "over_capacity", "lower_above_upper", "negative",         "not_positive",   "not_symmetric",
      "out_of_range",  "not_semidefinite",  "not_stabilizable", "outside_domain", "not_supported"};
  return spelling(fault, names);
}

const char* to_string(ConstraintState state) noexcept {
  static constexpr const char* names[] = {"below", "at_lower", "inside", "at_upper", "above"};
  return spelling(static_cast<int>(state) - static_cast<int>(ConstraintState::below), names);
}

const char* to_string(PathEvent event) noexcept {
  static constexpr const char* names[] = {"start", "hit", "exit", "capped", "step", "end"};
  return spelling(event, names);
}

const char* to_string(ConstraintKind kind) noexcept {
  static constexpr const char* names[] = {"none", "bound", "row", "function"};
  return spelling(kind, names);
}

}  // namespace pathwise
