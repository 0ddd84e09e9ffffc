// What goes into and comes out of the solvers of convex.hpp, qcqp.hpp, gp.hpp and projection.hpp.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/extent.hpp"
#include "pathwise/detail/results.hpp"
#include "pathwise/detail/scalar.hpp"
#include "pathwise/options.hpp"

namespace pathwise::PATHWISE_TARGET::convex {

struct DefaultTraits {
  static constexpr Method method = Method::automatic;  // Or `penalty`, which is the same.
  static constexpr Storage row_storage = Storage::copied;
};

template <typename Scalar>
struct Options {
  // An iteration crosses one event or moves towards the next, in at most 25 factorizations.
  int iteration_limit = automatic;
  Deadline deadline;
  // `optimal` needs each entry of the Lagrangian's gradient within this fraction of the sum of its
  // terms, and each constraint within this fraction of |gradient|'|x| of where its multiplier puts
  // it. Both may also hold the effect of rounding x.
  Scalar tolerance = detail::by_precision<Scalar>(1e-5, 1e-9);
  Start start = Start::warm;

  // For `trace_path` only. It adds fading * exp(-fading_rate * rho) * |x|^2 / 2 to the objective.
  // Where the objective has no strict minimum to start from, a `fading` of 0 becomes 1.
  Scalar fading = 0;
  Scalar fading_rate = 1;
  Scalar longest_step = detail::infinity<Scalar>;  // In rho, between the observer's points.
};

template <typename Scalar, int Variables, int Constraints, int Rows>
struct Result {
  Status status = Status::not_run;
  InputError error;  // Also names the function behind `not_convex`.
  int iterations = 0;
  Scalar objective = 0;  // With the soft constraints' penalties.
  detail::EigenVector<Scalar, Variables> x;
  // When `infeasible`, they weight the constraints into a sum whose least value is positive, and x
  // is where it has that value.
  detail::EigenVector<Scalar, Constraints> function_multipliers;
  detail::EigenVector<Scalar, Rows> row_multipliers;
  detail::EigenVector<Scalar, Variables> bound_multipliers;
  detail::EigenVector<Scalar, Variables> ray;  // When `unbounded`.
  Scalar primal_residual = 0;                  // The largest violation of a hard constraint.
  Scalar dual_residual = 0;                    // The largest entry of the Lagrangian's gradient.
  Scalar fading = 0;                           // The one that `trace_path` used.

  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }

  // With `infeasible`: whether this nonlinear constraint, this row, or this variable's bounds,
  // takes part in the conflict.
  [[nodiscard]] bool function_conflicts(int i) const noexcept {
    return detail::in_certificate(status, function_multipliers, i);
  }
  [[nodiscard]] bool row_conflicts(int i) const noexcept {
    return detail::in_certificate(status, row_multipliers, i);
  }
  [[nodiscard]] bool bound_conflicts(int j) const noexcept {
    return detail::in_certificate(status, bound_multipliers, j);
  }
};

template <typename Scalar>
struct Iteration {
  int number = 0;
  Scalar objective = 0;  // f alone. For a geometric program, its logarithm.
  int active = 0;        // How many constraints are.
};

}  // namespace pathwise::PATHWISE_TARGET::convex

#include "pathwise/detail/restore_macros.hpp"
