// What goes into and comes out of `priority::Solver`. Include "pathwise/priority.hpp" to get both.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/qp_types.hpp"

namespace pathwise::PATHWISE_TARGET::priority {

// What a level minimizes, where d_i is row i's distance from its limits and w_i its weight.
enum class Norm : std::uint8_t {
  absolute = 0,  // The sum of w_i d_i.
  squared = 1,   // The sum of w_i d_i^2.
};

// One method serves every choice of these, and matrices are always copied.
struct DefaultTraits : qp::DefaultTraits {};

template <typename Scalar>
struct Options {
  int iteration_limit = automatic;  // For all levels and the objective together.
  Deadline deadline;
  Scalar tolerance = detail::qp_tolerance<Scalar>;
  Start start = Start::warm;
};

template <typename Scalar>
using Iteration = qp::Iteration<Scalar>;

// The status is never `infeasible`. After any but `invalid_input`, x is within its bounds.
template <typename Scalar, int Variables, int Rows>
struct Result {
  Status status = Status::not_run;
  InputError error;  // Set with `invalid_input`.
  int iterations = 0;
  // After an early stop or a failure, x still has the least violation of every level before this.
  int unsettled_level = 0;

  Scalar objective = 0;  // 1/2 x'Hx + g'x
  // With `optimal`: an estimate of the error in x, relative to its size. Infinite where x may not
  // be unique, and after any other solve.
  Scalar x_error = detail::infinity<Scalar>;
  detail::EigenVector<Scalar, Variables> x;
  detail::EigenVector<Scalar, Rows> violations;  // Each row's distance from its limits.
  // With `unbounded`: along x + t * ray no level gets worse, and the objective falls for ever.
  detail::EigenVector<Scalar, Variables> ray;

  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }
};

}  // namespace pathwise::PATHWISE_TARGET::priority

#include "pathwise/detail/restore_macros.hpp"
