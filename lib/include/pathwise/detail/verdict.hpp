// How methods and the stages of a driver say what comes next.
#pragma once

#include <cstdint>
#include <optional>

#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// How a method's run ended. That is no claim: its driver checks what it proposes.
enum class Outcome : std::uint8_t {
  finished,     // It has reached what it was after.
  interrupted,  // The budget ran out, between two iterations. Running it again resumes.
  blocked,      // It can go no further, and what stops it may prove that there is no solution.
  lost,         // It has no room left, or the arithmetic broke down.
};

// What a stage of a driver returns: the status that ends the solve, or `go_on`.
using Verdict = std::optional<Status>;
inline constexpr Verdict go_on;

// Whether a solve that ended so was cut short by its budget.
[[nodiscard]] constexpr bool is_limit(Status status) noexcept {
  return status == Status::iteration_limit || status == Status::time_limit;
}

}  // namespace pathwise::PATHWISE_TARGET::detail
