// Smooth convex programs with the caller's own functions, by the exact-penalty path:
//
//   minimize    f(x) + the soft constraints' weights times their violations
//   subject to  h_i(x) <= 0,   lower <= A x <= upper,   x_lower <= x <= x_upper
//
//   grad f + sum of w_i grad h_i + A'y + z = 0,   w >= 0,
//   y and z positive at an upper limit and negative at a lower one.
//
// This solver and those of qcqp.hpp, gp.hpp and projection.hpp each have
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
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/smooth/borrowed_functions.hpp"
#include "pathwise/detail/smooth/solver_base.hpp"

namespace pathwise::PATHWISE_TARGET::convex {

// A function is any object with these two members, neither of which may throw:
//
//   Scalar value(const Point<Scalar>& x, Gradient<Scalar> gradient) const;
//   void hessian(const Point<Scalar>& x, Hessian<Scalar> hessian) const;
//
// The outputs arrive filled with zeros, and only the Hessian's lower triangle is read. Outside its
// domain a function returns infinity or NaN, and the solver takes a shorter step. Along a descent
// that seems to have no end, it is evaluated as far out as `infinite_limit`.
template <typename Scalar>
using Point = detail::smooth::PointView<Scalar>;
template <typename Scalar>
using Gradient = detail::smooth::GradientView<Scalar>;
template <typename Scalar>
using Hessian = detail::smooth::HessianView<Scalar>;

// The top of this file lists its other members.
template <typename Scalar, int Variables, int Constraints, int Rows = 0,
          typename Traits = DefaultTraits>
class Solver : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Variables>,
                               detail::AtLeastZero<Constraints, Rows>>,
               public detail::smooth::SolverBase<
                   Scalar, Variables, Constraints, Rows, Traits,
                   detail::smooth::BorrowedFunctions<Scalar, Variables, Constraints>> {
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
    if constexpr (detail::smooth::may_borrow_function<Scalar, Function>()) {
      this->data().changes().record(detail::smooth::field::objective, true);
      this->functions().borrow(detail::smooth::objective_function, f);
    }
  }
  template <typename Function>
  void borrow_constraint(int i, Function&& h) noexcept {
    if constexpr (detail::smooth::may_borrow_function<Scalar, Function>()) {
      if (this->may_set(detail::smooth::field::constraints, i)) this->functions().borrow(1 + i, h);
    }
  }

  // Default: infinite, a hard constraint.
  void set_constraint_weight(int i, Scalar weight) noexcept { this->data().set_weight(i, weight); }
};

}  // namespace pathwise::PATHWISE_TARGET::convex

#include "pathwise/detail/restore_macros.hpp"
