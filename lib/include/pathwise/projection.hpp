// The nearest point to b in an intersection of convex sets, by the exact-penalty path:
//
//   minimize    1/2 |x - b|^2
//   subject to  x in each set,   lower <= A x <= upper,   x_lower <= x <= x_upper
//
// Half-spaces, slabs and planes are rows, and a box is the bounds. Types are as in convex.hpp.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/convex.hpp"
#include "pathwise/detail/smooth/convex_sets.hpp"

namespace pathwise::PATHWISE_TARGET::projection {

using convex::DefaultTraits;
using convex::Iteration;
using convex::Options;
using convex::Result;

// The top of convex.hpp lists its other members.
template <typename Scalar, int Variables, int Sets, int Rows = 0, typename Traits = DefaultTraits>
class Solver
    : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Variables>,
                      detail::AtLeastZero<Sets, Rows>>,
      public detail::smooth::SolverBase<Scalar, Variables, Sets, Rows, Traits,
                                        detail::smooth::ConvexSets<Scalar, Variables, Sets>> {
 public:
  Solver() : Solver(detail::Extent<Variables>{}, detail::Extent<Sets>{}, detail::Extent<Rows>{}) {}
  Solver(int variables, int sets, int rows = 0) { resize(variables, sets, rows); }

  // A new size clears the data; the present size changes nothing.
  void resize(int variables, int sets, int rows = 0) {
    if (this->has_size(variables, sets, rows)) return;
    this->reset(variables, sets, rows, detail::smooth::field::point);
  }
  [[nodiscard]] int sets() const noexcept { return this->data().nonlinear(); }

  template <typename Derived>
  void set_point(const Eigen::MatrixBase<Derived>& b) noexcept {
    if constexpr (detail::takes_vector<Scalar, Variables, Derived>()) {
      if (this->data().changes().record(detail::smooth::field::point, this->fits(b))) {
        this->functions().set_ball(detail::smooth::objective_function, b, 0);
      }
    }
  }

  // Set i is 1/2 (|x - centre|^2 - radius^2) <= 0.
  template <typename Derived>
  void set_ball(int i, const Eigen::MatrixBase<Derived>& centre, Scalar radius) noexcept {
    if constexpr (detail::takes_vector<Scalar, Variables, Derived>()) {
      if (this->may_set(detail::smooth::field::sets, i, this->fits(centre))) {
        this->functions().set_ball(1 + i, centre, radius);
      }
    }
  }

  // Set i is 1/2 ((x - centre)' shape (x - centre) - 1) <= 0. A singular shape gives a cylinder.
  template <typename Centre, typename Shape>
  void set_ellipsoid(int i, const Eigen::MatrixBase<Centre>& centre,
                     const Eigen::MatrixBase<Shape>& shape) noexcept {
    if constexpr (detail::takes_vector<Scalar, Variables, Centre>() &&
                  detail::takes_matrix<Scalar, Variables, Variables, Shape>()) {
      if (this->may_set(detail::smooth::field::sets, i,
                        this->fits(centre).and_also(this->functions().fits(shape)))) {
        this->functions().set_ellipsoid(1 + i, centre, shape);
      }
    }
  }

  // Set i is h(x) <= 0, for a function as in convex.hpp. The solver keeps its address.
  template <typename Function>
  void borrow_set(int i, Function&& h) noexcept {
    if constexpr (detail::smooth::may_borrow_function<Scalar, Function>()) {
      if (this->may_set(detail::smooth::field::sets, i)) this->functions().borrow(1 + i, h);
    }
  }
};

}  // namespace pathwise::PATHWISE_TARGET::projection

#include "pathwise/detail/restore_macros.hpp"
