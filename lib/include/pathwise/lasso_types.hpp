// What goes into and comes out of `lasso::Solver`. Include "pathwise/lasso.hpp" to get both.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include <cstdint>

#include "pathwise/qp_types.hpp"

namespace pathwise::PATHWISE_TARGET::lasso {

// Those of the QP, none of which has an effect here.
struct DefaultTraits : qp::DefaultTraits {
  static constexpr bool has_bounds = false;
};

// Which way `trace_path` goes to the rho that was set.
enum class Direction : std::uint8_t {
  downward = 0,  // From the least rho at which Dx = 0.
  upward = 1,    // From the least-squares fit at rho = 0, which needs independent columns in A.
};

template <typename Scalar>
struct Options {
  int iteration_limit = automatic;
  Deadline deadline;
  // Sets the accuracy of x in proportion: by default 1e-6 of its size, or 1e-3 in float.
  Scalar tolerance = detail::by_precision<Scalar>(1e-4, 1e-9);
  Start start = Start::warm;
  Direction direction = Direction::downward;
};

template <typename Scalar>
using Iteration = qp::Iteration<Scalar>;

template <typename Scalar, int Variables, int Rows>
struct Result {
  Status status = Status::not_run;
  InputError error;
  int iterations = 0;
  Scalar objective = 0;
  // The rho that was set, or the one at which a path stopped early or came to rest.
  Scalar rho = 0;
  detail::EigenVector<Scalar, Variables> x;
  detail::EigenVector<Scalar, Rows> row_multipliers;  // y
  Scalar dual_residual = 0;
  // With `optimal`: an estimate of the error in x, relative to its size. Infinite where x may not
  // be unique, and after any other solve.
  Scalar x_error = detail::infinity<Scalar>;

  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }
};

}  // namespace pathwise::PATHWISE_TARGET::lasso

#include "pathwise/detail/restore_macros.hpp"
