// What goes into and comes out of `qp::Solver`. Include "pathwise/qp.hpp" to get both.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/extent.hpp"
#include "pathwise/detail/results.hpp"
#include "pathwise/detail/thresholds.hpp"
#include "pathwise/kantorovich.hpp"
#include "pathwise/options.hpp"
#include "pathwise/path.hpp"
#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::qp {

// Derive from this and hide the members that you want to change. With the defaults every convex QP
// has the best chance of an answer; a problem that needs what was left out fails honestly.
struct DefaultTraits {
  static constexpr Method method = Method::automatic;
  static constexpr Storage hessian_storage = Storage::copied;
  static constexpr Storage row_storage = Storage::copied;
  static constexpr bool has_bounds = true;
  static constexpr bool has_soft_rows = true;
  // The sturdier factorization behind the quick one. Semidefinite and ill-conditioned problems,
  // `not_convex`, `unbounded` and `trace_path` need it.
  static constexpr bool has_fallback = true;
  // The most constraints that can be active at once. Automatic: as many as there are variables.
  static constexpr int max_active = automatic;
  // How many columns of [I; A] H^-1 [I; A]' are kept; never fewer than max_active + 1.
  // Automatic: all, up to 2^22 numbers.
  static constexpr int cached_columns = automatic;
  // How many rows may have a quadratic weight. Each costs a variable and a row. Automatic: all.
  static constexpr int quadratic_rows = 0;
  // Iterative refinement, for an answer that the quick bound on its error cannot prove. Without it
  // such a tick is a `numerical_failure`. The fallback needs it.
  static constexpr bool has_refinement = true;
};

template <typename Scalar>
struct Options {
  // An iteration brings in one constraint and drops those in its way, or is a step of the fallback.
  int iteration_limit = automatic;
  Deadline deadline;
  // On the rows. The accuracy of x follows it in proportion; see `Solver`.
  Scalar tolerance = detail::qp_tolerance<Scalar>;
  Start start = Start::warm;
  // After `infeasible`, goes on to the x whose hard rows have the least sum of violations, and the
  // least objective among such. Needs the traits' `has_soft_rows` and `has_fallback`.
  bool find_least_violation = false;
  // For safe_fast. Without it the steps are those of the paper.
  bool corrector = true;
  KantorovichOptions<Scalar> kantorovich;
};

// `invalid_input` leaves the numbers as they were. After any other status of `solve`, x is finite
// and within its bounds.
template <typename Scalar, int Variables, int Rows>
struct Result {
  Status status = Status::not_run;
  InputError error;  // Set with `invalid_input`.
  int iterations = 0;
  bool has_least_violation = false;  // With `infeasible`: x is the point of least violation.

  Scalar objective = 0;  // At x, with the soft rows' penalties.
  // No feasible point has a lower objective. After an early stop it says how much x may give away;
  // it is minus infinity where the method has no such bound.
  Scalar objective_bound = 0;
  Scalar primal_residual = 0;  // The largest violation of a hard row.
  Scalar dual_residual = 0;    // The largest entry of Hx + g + A'y + z, in magnitude.
  // With `optimal`: an estimate of the error in x, relative to its size. Infinite where x may not
  // be unique, and after any other solve.
  Scalar x_error = detail::infinity<Scalar>;

  detail::EigenVector<Scalar, Variables> x;
  // y and z. With `infeasible` they are the certificate: A'y + z = 0, while the limits that their
  // signs select add up, so weighted, to less than zero.
  detail::EigenVector<Scalar, Rows> row_multipliers;
  detail::EigenVector<Scalar, Variables> bound_multipliers;
  // With `unbounded`: x + t * ray stays feasible and the objective falls for ever. Otherwise zero.
  detail::EigenVector<Scalar, Variables> ray;

  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }

  // With `infeasible`: whether this row, or this variable's bounds, takes part in the conflict.
  [[nodiscard]] bool row_conflicts(int i) const noexcept {
    return detail::in_certificate(status, row_multipliers, i);
  }
  [[nodiscard]] bool bound_conflicts(int j) const noexcept {
    return detail::in_certificate(status, bound_multipliers, j);
  }
};

// What an observer sees after each iteration that deals with a constraint.
template <typename Scalar>
struct Iteration {
  int number = 0;
  Scalar primal_residual = 0;  // That constraint's violation, before the iteration.
  ConstraintKind kind = ConstraintKind::none;
  int index = -1;
  ConstraintState state = ConstraintState::inside;  // Its state now.
  int active = 0;                                   // How many constraints are now active.

  // On the central path, where the fields above but the first two are not used, and the residual is
  // the largest relative one.
  Scalar mean_product = 0;  // Of multipliers and slacks, in scaled units.
  Scalar step_length = 0;
  bool is_fast = false;  // A fast step of safe_fast, or a long one of kantorovich.
};

}  // namespace pathwise::PATHWISE_TARGET::qp

namespace pathwise::PATHWISE_TARGET::detail {

// The observer of a solve that nobody watches. Each type costs a compilation of the whole solver,
// so the archive names the one that it has already.
template <typename Traits>
struct SilentObserver {
  using Type = NoObserver;
};

}  // namespace pathwise::PATHWISE_TARGET::detail

#include "pathwise/detail/restore_macros.hpp"
