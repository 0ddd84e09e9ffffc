// Problems at the edge of a float's digits.
#include "solvers.hpp"
#include "support/exact_qp.hpp"

namespace pathwise::test {
namespace {

// H = vv' is flat across v, and the objective falls that way until a faint row stops it. There the
// rounding of H to float moves the objective by more than its size.
TEST_CASE("in float, the objective is that of the stored H, however its terms cancel") {
  static FloatQp solver;
  Random random(71);
  for (int trial = 0; trial < trials(200); ++trial) {
    CAPTURE(trial);
    const Eigen::Vector2d v(random.uniform(0.5, 1), random.uniform(0.5, 1));
    const double distance = std::pow(10, random.uniform(0, 6));
    QpProblem problem(2, 1);
    problem.h = v * v.transpose();
    problem.g << -v(1) / 8, v(0) / 8;
    problem.a << 1 / distance, 0;
    problem.row_upper << 1;
    load(solver, problem);
    const QpAnswer answer = solver.solve();
    CHECK(name_of(solver.result().status) == "optimal");

    CHECK(objective_error(static_cast<double>(solver.result().objective),
                          stored_as<float>(problem).objective(answer.x)) < 1e-3);
  }
}

TEST_CASE("in float, an objective of 0 is claimed wherever a limit puts x") {
  static FloatQp solver;
  QpProblem problem(2, 0);
  problem.h << 1, -1, -1, 1;
  for (const double limit : {1.0, 1e3, 1e6}) {
    problem.lower(0) = limit;
    load(solver, problem);
    REQUIRE(name_of(solver.solve().status) == "optimal");
    CHECK(relative_error(QpAnswer(solver.result()).x, Eigen::Vector2d(limit, limit)) < 1e-4);
  }
}

// H is flat along (1, 1, 1), where the objective falls. A faint curvature across that ray takes x
// so far out that the rounding of Hx is larger than the slope.
TEST_CASE("in float, the rounding of Hx does not hide a ray") {
  static FloatQp solver;
  Random random(73);
  for (int trial = 0; trial < trials(2000); ++trial) {
    CAPTURE(trial);
    const double faint = std::ldexp(1, -random.integer(5, 8));
    const Eigen::MatrixXd root{{1, 2, -3}, {faint, -faint, 0}};
    QpProblem problem(3, 0);
    problem.h = root.transpose() * root;
    problem.g << 1, -1, -random.uniform(1e-3, 1e-2);
    load(solver, problem);
    CHECK(name_of(solver.solve().status) == "unbounded");
  }
}

// Only the corner of the bounds is feasible. Multipliers that cancel in the second column within
// their tolerance leave enough, times x, to pass for a contradiction.
TEST_CASE("a certificate's own error does not count as a contradiction") {
  static FloatQp solver;
  Random random(72);
  for (int trial = 0; trial < trials(5000); ++trial) {
    CAPTURE(trial);
    QpProblem problem(2, 2);
    problem.h = random.semidefinite(2, 2, random.uniform(1e4, 1e5));
    problem.g << 0, -1;
    problem.a << 0.140625, -1.453125, -0.6875, 0.71875;
    problem.lower.setConstant(random.integer(64, 128) / 64.0);
    problem.row_lower = problem.a * problem.lower;
    load(solver, problem);
    CHECK(name_of(solver.solve().status) != "infeasible");
  }
}

}  // namespace
}  // namespace pathwise::test
