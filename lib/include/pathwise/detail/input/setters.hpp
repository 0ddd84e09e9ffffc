// The setters that several solvers share. A solver's own header says which of them it has.
//
// A setter copies any dense Eigen matrix expression of the solver's scalar type, in either storage
// order, and a vector may be a row or a column. It returns nothing: `solve` reports a fault as
// `invalid_input`, under the setter's name. g, limits and weights may be a number for all entries.
// A limit or weight of magnitude `infinite_limit` or more is infinite.
#pragma once

#include "pathwise/detail/input/faults.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// A solver befriends this, and has a private `linear_data()`.
struct SetterAccess {
  template <typename Solver, typename Setters>
  PATHWISE_INLINE static auto& data(Setters& setters) noexcept {
    using Target = std::conditional_t<std::is_const_v<Setters>, const Solver, Solver>;
    return static_cast<Target&>(setters).linear_data();
  }
};

// lower <= Ax <= upper and x_lower <= x <= x_upper. In qp, lp, priority, qcqp, projection and
// convex.
template <typename Solver, typename Scalar>
class ConstraintSetters {
 public:
  [[nodiscard]] int variables() const noexcept {
    return SetterAccess::data<Solver>(*this).variables();
  }
  [[nodiscard]] int rows() const noexcept { return SetterAccess::data<Solver>(*this).rows(); }

  // A, which is required if there are rows.
  template <typename Derived>
  void set_rows(const Eigen::MatrixBase<Derived>& rows) noexcept {
    SetterAccess::data<Solver>(*this).set_rows(rows);
  }
  template <typename Derived>
  void set_row(int i, const Eigen::MatrixBase<Derived>& row) noexcept {
    SetterAccess::data<Solver>(*this).set_row(i, row);
  }

  // In place of those two, for traits with `row_storage = Storage::borrowed`. The matrix must
  // outlive its use, and be borrowed again if it changes. A temporary is refused, unless it is a
  // Map.
  template <typename Matrix>
  void borrow_rows(Matrix&& rows) noexcept {
    SetterAccess::data<Solver>(*this).borrow_rows(std::forward<Matrix>(rows));
  }

  // Required if there are rows. An equality has equal limits.
  template <typename Lower, typename Upper>
  void set_row_limits(const Lower& lower, const Upper& upper) noexcept {
    SetterAccess::data<Solver>(*this).set_row_limits(as_vector<Scalar>(lower, rows()),
                                                     as_vector<Scalar>(upper, rows()));
  }
  void set_row_limits(int i, Scalar lower, Scalar upper) noexcept {
    SetterAccess::data<Solver>(*this).set_row_limits(i, lower, upper);
  }

  // A variable is free until it is given bounds.
  template <typename Lower, typename Upper>
  void set_bounds(const Lower& lower, const Upper& upper) noexcept {
    SetterAccess::data<Solver>(*this).set_bounds(as_vector<Scalar>(lower, variables()),
                                                 as_vector<Scalar>(upper, variables()));
  }
  void set_bounds(int j, Scalar lower, Scalar upper) noexcept {
    SetterAccess::data<Solver>(*this).set_bounds(j, lower, upper);
  }
};

// The cost of each unit by which a row is outside its limits. Infinite, which is the default, makes
// the row hard. In conic, qcqp, projection and convex.
template <typename Solver, typename Scalar>
class WeightSetters {
 public:
  template <typename Weights>
  void set_row_weights(const Weights& weights) noexcept {
    auto& data = SetterAccess::data<Solver>(*this);
    data.set_row_weights(as_vector<Scalar>(weights, data.rows()));
  }
  void set_row_weight(int i, Scalar weight) noexcept {
    SetterAccess::data<Solver>(*this).set_row_weight(i, weight);
  }
};

// H, with both triangles, and g of 1/2 x'Hx + g'x. Both are required. In qp, conic and priority.
template <typename Solver, typename Scalar>
class ObjectiveSetters {
 public:
  // A matrix, a vector's `asDiagonal()`, or a number for that multiple of the identity.
  template <typename Hessian>
  void set_hessian(const Hessian& hessian) noexcept {
    auto& data = SetterAccess::data<Solver>(*this);
    data.set_hessian(as_square<Scalar>(hessian, data.variables()));
  }
  template <typename Gradient>
  void set_gradient(const Gradient& gradient) noexcept {
    auto& data = SetterAccess::data<Solver>(*this);
    data.set_gradient(as_vector<Scalar>(gradient, data.variables()));
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail
