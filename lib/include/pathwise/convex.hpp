// Smooth convex programs with the caller's own functions, by the exact-penalty path:
//
//   minimize    f(x) + the soft constraints' weights times their violations
//   subject to  h_i(x) <= 0,   lower <= A x <= upper,   x_lower <= x <= x_upper
//
//   grad f + sum of w_i grad h_i + A'y + z = 0,   w >= 0,
//   y and z positive at an upper limit and negative at a lower one.
//
// The types here also serve qcqp.hpp, gp.hpp and projection.hpp. Each of the four solvers has
//
//   set_start(x)                        Where a cold solve begins, once moved within the bounds. It
//                                       need not be feasible, but every function must be defined
//                                       there. Default: 0.
//   solve(options = {}, observer = {})  The observer sees an `Iteration` after each step.
//   trace_path(observer, options = {})  Solves along the path on which all penalties rise together
//                                       from rho = 0. The observer sees a `PathPoint` at the start,
//                                       at each event, at steps between them, and at the end.
//   result()
//
// All but gp also have these of setters.hpp: variables, rows, set_rows, set_row, borrow_rows,
// set_row_limits, set_bounds, set_row_weights and set_row_weight.
#pragma once

#include "pathwise/detail/results.hpp"
#include "pathwise/detail/smooth/borrowed_functions.hpp"
#include "pathwise/detail/smooth/solver_base.hpp"

namespace pathwise::PATHWISE_TARGET::convex {

// A function is any object with these two members, neither of which may throw:
//
//   Scalar value(const Point<Scalar>& x, Gradient<Scalar> gradient) const;
//   void hessian(const Point<Scalar>& x, Hessian<Scalar> hessian) const;
//
// The outputs arrive filled with zeros, and only the Hessian's lower triangle is read. Outside its
// domain a function returns infinity or NaN, and the solver takes a shorter step.
template <typename Scalar>
using Point = detail::PointView<Scalar>;
template <typename Scalar>
using Gradient = detail::GradientView<Scalar>;
template <typename Scalar>
using Hessian = detail::HessianView<Scalar>;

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

namespace pathwise::PATHWISE_TARGET::detail {

template <typename ScalarType, int Variables, int Constraints, int Rows, typename Traits>
struct SmoothTypes : PenaltyOnly<Traits> {
  using Scalar = ScalarType;
  using Data = SmoothData<Scalar, Variables, Constraints, Rows, Traits::row_storage>;
  using Options = convex::Options<Scalar>;
  using Result = convex::Result<Scalar, Variables, Constraints, Rows>;
  using Iteration = convex::Iteration<Scalar>;
};

}  // namespace pathwise::PATHWISE_TARGET::detail

namespace pathwise::PATHWISE_TARGET::convex {

// The top of this file lists its other members.
template <typename Scalar, int Variables, int Constraints, int Rows = 0,
          typename Traits = DefaultTraits>
class Solver
    : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Variables>,
                      detail::AtLeastZero<Constraints, Rows>>,
      public detail::SmoothSolver<detail::SmoothTypes<Scalar, Variables, Constraints, Rows, Traits>,
                                  detail::BorrowedFunctions<Scalar, Variables, Constraints>> {
 public:
  Solver()
      : Solver(detail::Extent<Variables>{}, detail::Extent<Constraints>{}, detail::Extent<Rows>{}) {
  }
  Solver(int variables, int constraints, int rows = 0) { resize(variables, constraints, rows); }

  // A new size clears the data; the present size changes nothing.
  void resize(int variables, int constraints, int rows = 0) {
    if (!this->has_size(variables, constraints, rows)) this->reset(variables, constraints, rows, 0);
  }
  [[nodiscard]] int constraints() const noexcept { return this->data().nonlinear(); }

  // The solver keeps the object's address. It may change between solves.
  template <typename Function>
  void borrow_objective(Function&& f) noexcept {
    if constexpr (detail::may_borrow_function<Scalar, Function>()) {
      this->data().changes().record(detail::smooth_field::objective, true);
      this->functions().borrow(detail::objective_function, f);
    }
  }
  template <typename Function>
  void borrow_constraint(int i, Function&& h) noexcept {
    if constexpr (detail::may_borrow_function<Scalar, Function>()) {
      if (this->may_set(detail::smooth_field::constraints, i)) this->functions().borrow(1 + i, h);
    }
  }

  // Default: infinite, a hard constraint.
  void set_constraint_weight(int i, Scalar weight) noexcept { this->data().set_weight(i, weight); }
};

}  // namespace pathwise::PATHWISE_TARGET::convex
