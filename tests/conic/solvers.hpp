// The solver types that the tests share, so that each is compiled once.
#pragma once

#include <doctest/doctest.h>

#include "conic/built.hpp"

namespace pathwise::test::cones {

using Dynamic = conic::Solver<double, dynamic, dynamic, dynamic, dynamic>;
using Float = conic::Solver<float, 6, up_to(4), up_to(4), up_to(9)>;

template <typename Solver>
inline constexpr bool is_float = std::is_same_v<Solver, Float>;

// Solves, and checks the claim on the problem's own data.
template <typename Solver>
Claim checked_solve(Solver& solver, const Problem& problem,
                    const typename Solver::Options& options = {}) {
  Claim claim(solver.solve(options));
  CHECK(problem.flaw(claim, is_float<Solver> ? 1e-4 : 1e-8) == "");
  return claim;
}

// Two feet, each with the force nearest to a target inside the cone |(f_x, f_y)| <= f_z / 2.
inline Problem feet(const Eigen::Vector3d& left, const Eigen::Vector3d& right) {
  Problem problem(6, 0);
  problem.hessian.setIdentity();
  problem.gradient << -left, -right;
  for (const int first : {0, 3}) {
    Cone cone{MatrixXd::Zero(3, 6), VectorXd::Zero(3)};
    cone.lines(0, first + 2) = 0.5;
    cone.lines(1, first) = cone.lines(2, first + 1) = 1;
    problem.cones.push_back(cone);
  }
  return problem;
}

}  // namespace pathwise::test::cones
