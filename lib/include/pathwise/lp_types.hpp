// The traits, options and results of `lp::Solver`.
//
//   minimize    g'x
//   subject to  lower <= Ax <= upper,   x_lower <= x <= x_upper
//
// At a solution g + A'y + z = 0, with y and z positive at an upper limit and negative at a lower.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/extent.hpp"
#include "pathwise/detail/results.hpp"
#include "pathwise/kantorovich.hpp"
#include "pathwise/options.hpp"
#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::lp {

// Derive from this, and hide the members that are to differ.
struct DefaultTraits {
  // `self_dual` (which `automatic` means), `kantorovich` or `safe_fast`.
  static constexpr Method method = Method::automatic;
  static constexpr Storage row_storage = Storage::copied;
};

template <typename Scalar>
struct Options {
  int iteration_limit = automatic;
  Deadline deadline;
  // How far a row may be off, relative to its own terms, where limits conflict.
  Scalar tolerance = detail::by_precision<Scalar>(1e-4, 1e-8);
  Start start = Start::warm;
  KantorovichOptions<Scalar> kantorovich;
};

// For `solve_with_kernel`, with the paper's values.
template <typename Scalar>
struct KernelOptions : Options<Scalar> {
  Scalar tau = 1;               // Steps are taken while the barrier is above this. Above 0.
  Scalar theta = Scalar(0.99);  // Then mu is cut by this share. Above 0 and below 1.
  // The run goes on at least until N mu is below this. Above 0 and below 1.
  Scalar epsilon = detail::by_precision<Scalar>(1e-4, 1e-8);

  // Of these three.
  [[nodiscard]] constexpr InputError check() const noexcept {
    if (!(tau > 0 && tau < detail::infinity<Scalar>)) return {"tau", Fault::out_of_range};
    if (!(theta > 0 && theta < 1)) return {"theta", Fault::out_of_range};
    if (!(epsilon > 0 && epsilon < 1)) return {"epsilon", Fault::out_of_range};
    return {};
  }
};

template <typename Scalar, int Variables, int Rows>
struct Result {
  Status status = Status::not_run;
  InputError error;
  int iterations = 0;  // Each is one factorization.
  Scalar objective = 0;

  // Always within its bounds, but 0 when `infeasible`.
  detail::EigenVector<Scalar, Variables> x;
  // y and z. When `infeasible`, A'y + z = 0 while the limits that they select sum to less than 0.
  detail::EigenVector<Scalar, Rows> row_multipliers;
  detail::EigenVector<Scalar, Variables> bound_multipliers;
  // When `unbounded`, a direction that lowers the objective and nears no limit. Otherwise 0.
  detail::EigenVector<Scalar, Variables> ray;

  Scalar primal_residual = 0;  // The largest violation of a row.
  Scalar dual_residual = 0;    // The largest entry of g + A'y + z.
  // An estimate of the relative error in x. Infinite unless the active limits pin x down.
  Scalar x_error = detail::infinity<Scalar>;

  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }

  // With `infeasible`: whether this row, or this variable's bounds, takes part in the conflict.
  [[nodiscard]] bool row_conflicts(int i) const noexcept {
    return detail::in_certificate(status, row_multipliers, i);
  }
  [[nodiscard]] bool bound_conflicts(int j) const noexcept {
    return detail::in_certificate(status, bound_multipliers, j);
  }
};

// What an observer sees after each iteration.
template <typename Scalar>
struct Iteration {
  int number = 0;           // From 1.
  Scalar objective = 0;     // At the iterate, which meets the rows only in the limit.
  Scalar gap = 0;           // An estimate of the duality gap. It grows if there is no solution.
  Scalar mean_product = 0;  // mu, which falls from 1 to 0 in any case.
  Scalar step_length = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::lp

#include "pathwise/detail/restore_macros.hpp"
