// How a solve ended, and what was wrong with refused input.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include <cstdint>
#include <string_view>

#include "pathwise/detail/target.hpp"

namespace pathwise {

// The numbers are permanent; new ones are only appended.
enum class Status : std::uint8_t {
  not_run = 0,            // The outputs hold nothing yet.
  optimal = 1,            // x has the promised accuracy, for the caller's own data.
  infeasible = 2,         // The multipliers prove that no x meets the hard constraints.
  unbounded = 3,          // x is feasible, and the objective falls for ever along the ray.
  not_convex = 4,         // The method needs a convex problem, and this is not one.
  iteration_limit = 5,    // x is the last iterate. Solving again resumes.
  time_limit = 6,         // The same, at the deadline.
  invalid_input = 7,      // Nothing ran; the result's `error` says why.
  numerical_failure = 8,  // No claim could be verified. x is the last iterate.
  // The nonlinear solvers have these in place of `optimal` and `infeasible`.
  stepped = 9,                    // One step has solved its QP, not the nonlinear problem.
  converged = 10,                 // The first-order conditions of a local optimum hold.
  infeasible_linearization = 11,  // A step's hard limits conflict. The problem's own may not.
};

[[nodiscard]] constexpr bool has_solution(Status status) noexcept {
  return status == Status::optimal || status == Status::stepped || status == Status::converged;
}

enum class Fault : std::uint8_t {
  none = 0,
  not_set = 1,            // Required data was never given.
  not_a_number = 2,       // A NaN.
  infinite = 3,           // An infinite coefficient, or a limit at the wrong infinity.
  wrong_size = 4,         // The shape differs from the solver's.
  over_capacity = 5,      // A size that this solver cannot hold.
  lower_above_upper = 6,  // The limits cross.
  negative = 7,
  not_positive = 8,
  not_symmetric = 9,
  out_of_range = 10,  // An option, parameter or index outside its documented range.
  not_semidefinite = 11,
  not_stabilizable = 12,
  outside_domain = 13,  // A point at which a user's function is not defined.
  not_supported = 14,   // Valid data that the chosen method or traits cannot take.
};

// A matrix's shape. A vector's length, or a size, is in `rows` alone. -1 where there is none.
struct Dimensions {
  int rows = -1;
  int columns = -1;
};

// Why a solve ended with `invalid_input`.
struct InputError {
  std::string_view field = "";  // The setter's or option's name, as "gradient". Ends in a NUL.
  Fault fault = Fault::none;
  int index = -1;   // The entry of a vector or the row of a matrix; -1 where there is none.
  int column = -1;  // The column of a matrix.
  // With `wrong_size`, what was needed and what came. With `over_capacity`, `expected` is the most.
  Dimensions expected = {};
  Dimensions given = {};
  int stage = -1;  // In a horizon; -1 for data that is of no stage, or was given for all at once.

  constexpr explicit operator bool() const noexcept { return fault != Fault::none; }
};

// The enumerator's own spelling.
[[nodiscard]] const char* to_string(Status status) noexcept;
[[nodiscard]] const char* to_string(Fault fault) noexcept;

}  // namespace pathwise

#include "pathwise/detail/restore_macros.hpp"
