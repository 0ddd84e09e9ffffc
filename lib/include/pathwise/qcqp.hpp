// Convex quadratically constrained quadratic programs, by the exact-penalty path:
//
//   minimize    1/2 x'Hx + g'x + the soft constraints' weights times their violations
//   subject to  1/2 x'P_i x + q_i'x <= b_i,   lower <= A x <= upper,   x_lower <= x <= x_upper
//
// H and each P_i are symmetric and positive semidefinite. Signs and types are as in convex.hpp.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/convex.hpp"
#include "pathwise/detail/smooth/quadratics.hpp"

namespace pathwise::PATHWISE_TARGET::qcqp {

using convex::DefaultTraits;
using convex::Iteration;
using convex::Options;
using convex::Result;

// The top of convex.hpp lists its other members.
template <typename Scalar, int Variables, int Constraints, int Rows = 0,
          typename Traits = DefaultTraits>
class Solver : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Variables>,
                               detail::AtLeastZero<Constraints, Rows>>,
               public detail::smooth::SolverBase<
                   Scalar, Variables, Constraints, Rows, Traits,
                   detail::smooth::Quadratics<Scalar, Variables, Constraints>> {
 public:
  Solver()
      : Solver(detail::Extent<Variables>{}, detail::Extent<Constraints>{}, detail::Extent<Rows>{}) {
  }
  Solver(int variables, int constraints, int rows = 0) { resize(variables, constraints, rows); }

  // A new size clears the data; the present size changes nothing.
  void resize(int variables, int constraints, int rows = 0) {
    if (this->has_size(variables, constraints, rows)) return;
    this->reset(variables, constraints, rows,
                detail::smooth::field::hessian | detail::smooth::field::gradient);
  }
  [[nodiscard]] int constraints() const noexcept { return this->data().nonlinear(); }

  // H and g, which are required. Here and below, a matrix may be a vector's `asDiagonal()`.
  template <typename Derived>
  void set_hessian(const Eigen::MatrixBase<Derived>& h) noexcept {
    if constexpr (detail::takes_matrix<Scalar, Variables, Variables, Derived>()) {
      auto& hessians = this->functions().hessians();
      if (this->data().changes().record(detail::smooth::field::hessian, hessians.fits(h))) {
        hessians.set(detail::smooth::objective_function, h);
      }
    }
  }
  template <typename Derived>
  void set_hessian(const Eigen::DiagonalBase<Derived>& h) noexcept {
    set_hessian(detail::as_matrix(h));
  }
  template <typename Derived>
  void set_gradient(const Eigen::MatrixBase<Derived>& g) noexcept {
    if constexpr (detail::takes_vector<Scalar, Variables, Derived>()) {
      if (this->data().changes().record(detail::smooth::field::gradient, this->fits(g))) {
        detail::dense::assign(this->functions().linear_part(detail::smooth::objective_function), g);
      }
    }
  }

  // P_i, q_i and b_i. Each defaults to 0.
  template <typename Derived>
  void set_constraint_hessian(int i, const Eigen::MatrixBase<Derived>& p) noexcept {
    if constexpr (detail::takes_matrix<Scalar, Variables, Variables, Derived>()) {
      auto& hessians = this->functions().hessians();
      if (this->may_set(detail::smooth::field::constraint_hessian, i, hessians.fits(p)))
        hessians.set(1 + i, p);
    }
  }
  template <typename Derived>
  void set_constraint_hessian(int i, const Eigen::DiagonalBase<Derived>& p) noexcept {
    set_constraint_hessian(i, detail::as_matrix(p));
  }
  template <typename Derived>
  void set_constraint_gradient(int i, const Eigen::MatrixBase<Derived>& q) noexcept {
    if constexpr (detail::takes_vector<Scalar, Variables, Derived>()) {
      if (this->may_set(detail::smooth::field::constraint_gradient, i, this->fits(q))) {
        detail::dense::assign(this->functions().linear_part(1 + i), q);
      }
    }
  }
  void set_constraint_limit(int i, Scalar b) noexcept { this->data().set_limit(i, b); }

  // Default: infinite, a hard constraint.
  void set_constraint_weight(int i, Scalar weight) noexcept { this->data().set_weight(i, weight); }
};

}  // namespace pathwise::PATHWISE_TARGET::qcqp

#include "pathwise/detail/restore_macros.hpp"
