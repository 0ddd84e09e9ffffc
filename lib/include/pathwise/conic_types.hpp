// What goes into and comes out of `conic::Solver`. Include "pathwise/conic.hpp" to get both.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/extent.hpp"
#include "pathwise/detail/results.hpp"
#include "pathwise/detail/thresholds.hpp"
#include "pathwise/options.hpp"
#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::conic {

// Derive from this and hide the members that you want to change.
struct DefaultTraits {
  static constexpr Method method = Method::automatic;  // Or `self_dual`, which is the same.
  static constexpr Storage hessian_storage = Storage::copied;
  static constexpr Storage row_storage = Storage::copied;
  static constexpr bool has_soft_rows = true;
};

template <typename Scalar>
struct Options {
  // An iteration is a step along the central path, or a Newton step on the active faces.
  int iteration_limit = automatic;
  Deadline deadline;
  // On the rows and cones. The accuracy of x follows it in proportion; see `Solver`.
  Scalar tolerance = detail::qp_tolerance<Scalar>;
  Start start = Start::warm;
};

// `invalid_input` leaves the numbers as they were. After any other status, x is finite and within
// its bounds.
template <typename Scalar, int Variables, int Rows, int Cones, int ConeRows>
struct Result {
  Status status = Status::not_run;
  InputError error;  // Set with `invalid_input`.
  int iterations = 0;

  Scalar objective = 0;  // At x, with the soft rows' penalties.
  // With `optimal`, the dual's objective. Otherwise minus infinity.
  Scalar objective_bound = 0;
  Scalar primal_residual = 0;  // The largest violation of a hard row or a cone.
  Scalar dual_residual = 0;    // The largest entry of the Lagrangian's gradient, in magnitude.
  // With `optimal`: an estimate of the error in x, relative to its size. Infinite where x may not
  // be unique, and after any other solve.
  Scalar x_error = detail::infinity<Scalar>;

  detail::EigenVector<Scalar, Variables> x;
  // y, z, and each cone's lambda and mu in turn. With `infeasible` they are the certificate: they
  // meet the optimality conditions for H = 0 and g = 0, while the limits that y and z select, so
  // weighted, and each cone's lambda d + mu'h add up to less than zero.
  detail::EigenVector<Scalar, Rows> row_multipliers;
  detail::EigenVector<Scalar, Variables> bound_multipliers;
  detail::EigenVector<Scalar, detail::sum_kind(Cones, ConeRows)> cone_multipliers;
  // Where each cone's begin, and where the last one's end.
  detail::EigenVector<int, detail::sum_kind(Cones, 1)> cone_starts;
  // With `unbounded`: x + t * ray stays feasible and the objective falls for ever. Otherwise zero.
  detail::EigenVector<Scalar, Variables> ray;

  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }

  // (lambda, mu) of cone k. Empty if there is no such cone.
  [[nodiscard]] auto cone_multiplier(int k) const noexcept {
    const bool exists = k >= 0 && k < cone_starts.size() - 1;
    const int first = exists ? cone_starts[k] : 0;
    return Eigen::Map<const Eigen::Matrix<Scalar, Eigen::Dynamic, 1>>(
        cone_multipliers.data() + first, exists ? cone_starts[k + 1] - first : 0);
  }

  // With `infeasible`: whether this row, variable's bounds or cone takes part in the conflict.
  [[nodiscard]] bool row_conflicts(int i) const noexcept {
    return detail::in_certificate(status, row_multipliers, i);
  }
  [[nodiscard]] bool bound_conflicts(int j) const noexcept {
    return detail::in_certificate(status, bound_multipliers, j);
  }
  [[nodiscard]] bool cone_conflicts(int k) const noexcept {
    return detail::in_certificate(status, cone_multiplier(k), 0);
  }
};

// What an observer sees after each iteration.
template <typename Scalar>
struct Iteration {
  int number = 0;
  bool is_on_faces = false;  // A Newton step on the active faces, and not one along the path.
  Scalar mean_product = 0;   // Of multipliers and slacks, in scaled units. On the faces it is 0.
  Scalar step_length = 0;    // Below 1 on the faces, the step has ended at a change of face.
};

}  // namespace pathwise::PATHWISE_TARGET::conic

#include "pathwise/detail/restore_macros.hpp"
