// The names of the conic solver.
#pragma once

#include "names.hpp"
#include "pathwise/conic.hpp"

namespace pathwise::test::conic_names {

extern Eigen::MatrixXf m;
extern Eigen::VectorXf v;

static_assert(conic::DefaultTraits::method == Method::automatic &&
              conic::DefaultTraits::hessian_storage == Storage::copied &&
              conic::DefaultTraits::row_storage == Storage::copied &&
              conic::DefaultTraits::has_soft_rows);

inline void solver(conic::Solver<float, 3, 2, 1, 2, conic::DefaultTraits>& s) {
  using Solver = conic::Solver<float, 3, 2, 1, 2>;
  using Options = conic::Options<float>;
  using Result = conic::Result<float, 3, 2, 1, 2>;
  using Iteration = conic::Iteration<float>;
  SAME(Solver::Options, Options);
  SAME(Solver::Result, Result);
  SAME(Solver::Iteration, Iteration);
  static_assert(std::is_default_constructible_v<Solver> &&
                std::is_constructible_v<Solver, int, int, int, int>);
  IS(void, s.resize(3, 2, 1, 2));
  CALL(int, s.variables() + s.rows() + s.cones() + s.cone_rows());
  CALL(void, s.set_hessian(m), s.set_gradient(v), s.set_rows(m), s.set_row(0, v));
  CALL(void, s.borrow_hessian(m), s.borrow_rows(m));
  CALL(void, s.set_row_limits(v, v), s.set_row_limits(0, 1, 2));
  CALL(void, s.set_bounds(v, v), s.set_bounds(0, 1, 2));
  CALL(void, s.set_row_weights(v), s.set_row_weight(0, 1));
  CALL(void, s.set_cone(0, m, v, v, 1), s.set_cone_offset(0, v, 1));
  IS(const Result&, s.solve(), s.solve(Options()), s.solve({}, NoObserver()));
  CALL(const Result&, s.result());

  FIRST(Options, int, iteration_limit);
  FOLLOWS(Options, iteration_limit, Deadline, deadline);
  FOLLOWS(Options, deadline, float, tolerance);
  FOLLOWS(Options, tolerance, Start, start);

  IS(Status, Result::status);
  IS(InputError, Result::error);
  IS(int, Result::iterations);
  IS(float, Result::objective);
  IS(float, Result::objective_bound);
  IS(float, Result::primal_residual);
  IS(float, Result::dual_residual);
  IS(float, Result::x_error);
  IS(Eigen::Vector3f, Result::x);
  IS(Eigen::Vector2f, Result::row_multipliers);
  IS(Eigen::Vector3f, Result::bound_multipliers);
  IS(Eigen::Vector3f, Result::cone_multipliers);
  IS(Eigen::Vector2i, Result::cone_starts);
  IS(Eigen::Vector3f, Result::ray);
  IS(Eigen::Map<const Eigen::VectorXf>, s.result().cone_multiplier(0));
  CALL(bool, s.result().has_solution() && s.result().row_conflicts(0) &&
                 s.result().bound_conflicts(0) && s.result().cone_conflicts(0));

  IS(int, Iteration::number);
  IS(bool, Iteration::is_on_faces);
  IS(float, Iteration::mean_product);
  IS(float, Iteration::step_length);
}

}  // namespace pathwise::test::conic_names
