// Problems with no multipliers, with answers far out, or with an H that is only nearly convex.
#include "conic/solvers.hpp"
#include "stress/conic_case.hpp"

namespace pathwise::test::cones {

// Only (1, 0) is in the disc with x >= 1, and the cost pulls along the tangent there.
TEST_CASE_TEMPLATE("a cone that only touches a limit has its answer there", Solver, Dynamic,
                   Float) {
  for (const double curvature : {0, 1}) {
    Problem problem(6, 0);
    problem.hessian.diagonal() << curvature, curvature, 1, 1, 1, 1;
    problem.gradient << 0.5, -1, 0, 0, 0, -0.5;
    problem.lower[0] = 1;
    problem.cones.push_back({MatrixXd::Zero(3, 6), Eigen::Vector3d(1, 0, 0)});
    problem.cones[0].lines(1, 0) = problem.cones[0].lines(2, 1) = 1;
    Solver solver;
    problem.load(solver);
    const Claim claim = checked_solve(solver, problem);
    REQUIRE(claim.status == Status::optimal);
    const double error = std::hypot(claim.x[0] - 1, claim.x[1]);
    CHECK(error <= (is_float<Solver> ? 1e-3 : 1e-6));
    CHECK(error <= 10 * claim.x_error);
  }
}

// Along (1, 1) only the row, which is off that by t, makes x leave the valley of (x - y)^2 / 2. So
// the least value of that less x is -1 / (2 t^2).
TEST_CASE("a slope along a valley is followed to a minimum that a slanted row puts far out") {
  const double slant = 0x1p-13;
  Problem problem(6, 1);
  problem.hessian.setIdentity();
  problem.hessian(0, 1) = problem.hessian(1, 0) = -1;
  problem.gradient[0] = -1;
  problem.lines.row(6).head(2) << 1 - slant, -1;
  problem.lower[6] = 0;
  Float solver;
  problem.load(solver);
  const Claim claim = checked_solve(solver, problem);
  REQUIRE(claim.status == Status::optimal);
  CHECK(claim.objective == doctest::Approx(-0.5 / slant / slant).epsilon(1e-3));
}

TEST_CASE("no claim rests on a point that is needlessly far out") {
  for (const int seed : {11902, 85481, 154416, 7525, 55309, 193324, 223045}) {
    CAPTURE(seed);
    Random random(seed);
    stress::Setting setting;
    setting.draw(random, 12);
    const stress::ConicCase drawn(random, setting);
    Dynamic solver;
    drawn.set<double>(solver, stress::every_field);
    const stress::Answer answer = drawn.solve(solver, {});
    CHECK(answer.flaw == "");
    REQUIRE(answer.status == drawn.expected.status);
    if (answer.status == Status::optimal)
      CHECK(answer.objective == doctest::Approx(drawn.expected.objective).epsilon(1e-6));
  }
}

TEST_CASE("a singular covariance printed to eight digits is solved while it has its budget") {
  for (int seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const int n = random.integer(8, 20);
    const MatrixXd factors = random.matrix(n, 3) / 15;
    Problem problem(n, 1);
    problem.hessian = factors.lazyProduct(factors.transpose());
    problem.gradient = random.vector(n) / 500;
    problem.lines.row(n).setOnes();
    problem.lower << VectorXd::Zero(n), 1;
    problem.upper[n] = 1;
    problem.cones.push_back({MatrixXd::Zero(n + 1, n), 0.6 * VectorXd::Unit(n + 1, 0)});
    problem.cones[0].lines.bottomRows(n).setIdentity();
    Dynamic solver;
    problem.load(solver);
    const double least = checked_solve(solver, problem).objective;

    for (double& entry : problem.hessian.reshaped()) {
      const double unit = std::pow(10, std::floor(std::log10(std::abs(entry))) - 7);
      entry = std::round(entry / unit) * unit;
    }
    problem.set(solver, Problem::of_hessian);
    for (const Start start : {Start::warm, Start::cold}) {
      Dynamic::Options options;
      options.start = start;
      const Claim claim(solver.solve(options));
      REQUIRE(claim.status == Status::optimal);
      CHECK(std::abs(claim.objective - least) < 1e-7 * problem.hessian.diagonal().maxCoeff());
      CHECK(std::abs(claim.objective - problem.objective(claim.x)) < 1e-15);
    }
    problem.lower.head(n).setConstant(-none);
    problem.set(solver, Problem::of_limits);
    CHECK(solver.solve().status == Status::not_convex);
  }
}

}  // namespace pathwise::test::cones
