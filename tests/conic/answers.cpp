// Answers and certificates, on problems whose truth is known.
#include "conic/solvers.hpp"

namespace pathwise::test::cones {

// The target (3, 4, 5) has radius 5, and its nearest point on the side has radius (5 / 2 + 5) 2
// / 5. The target (1, 0, -3) is in the polar cone, so that foot lifts.
TEST_CASE_TEMPLATE("a foot slides on its cone's side, and one that lifts has no force at all",
                   Solver, Dynamic, Float) {
  const Problem problem = feet({3, 4, 5}, {1, 0, -3});
  Solver solver;
  problem.load(solver);
  const Claim claim = checked_solve(solver, problem);
  REQUIRE(claim.status == Status::optimal);
  const double accuracy = is_float<Solver> ? 1e-5 : 1e-9;
  CHECK(claim.x.head(3).isApprox(Eigen::Vector3d(1.8, 2.4, 6), accuracy));
  CHECK(claim.x.tail(3).isZero(0));
  CHECK(claim.z[0].isApprox(Eigen::Vector3d(2, -1.2, -1.6), accuracy));
  CHECK(claim.z[1].isApprox(Eigen::Vector3d(6, -1, 0), accuracy));
  CHECK(double(solver.result().objective_bound) == doctest::Approx(-22.5));
}

TEST_CASE_TEMPLATE("x is accurate however near a foot is to lifting", Solver, Dynamic, Float) {
  for (int bits = 0; bits <= 20; bits += 2) {
    for (const double sign : {1, 0, -1}) {
      // At a height of -2.5 the target is on the polar cone, and the force grows from there.
      const double lift = sign * std::ldexp(1.0, -bits), height = std::max(0.0, lift) * 0.8;
      const Problem problem = feet({3, 4, -2.5 + lift}, {0, 0, -1});
      Solver solver;
      problem.load(solver);
      const Claim claim = checked_solve(solver, problem);
      REQUIRE(claim.status == Status::optimal);
      const double error = (claim.x.head(3) - height * Eigen::Vector3d(0.3, 0.4, 1)).norm();
      const double floor = is_float<Solver> ? 1e-6 : 1e-15;
      CHECK(error <= (is_float<Solver> ? 1e-3 : 1e-6) * std::max(height, floor));
    }
  }
}

TEST_CASE_TEMPLATE("problems that are built around their answers get them", Solver, Dynamic,
                   Float) {
  Solver solver;
  for (int seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Recipe recipe;
    recipe.orders = {seed % 3, 2, 4};
    recipe.status = seed % 5 == 0   ? Status::infeasible
                    : seed % 5 == 1 ? Status::unbounded
                                    : Status::optimal;
    recipe.rank = random.integer(0, 2) * 4;
    recipe.curvature_bits = is_float<Solver> ? 8 : 30;
    recipe.faint_bits = is_float<Solver> ? 4 : 16;
    recipe.weak = seed % 2 * 0.3;
    const Built built(random, recipe);
    built.problem.load(solver);
    const Claim claim = checked_solve(solver, built.problem);
    REQUIRE(claim.status == recipe.status);
    if (recipe.status != Status::optimal || built.firmness < 1e-3 || built.x.isZero(0)) continue;
    const double error = (claim.x - built.x).cwiseAbs().maxCoeff() / built.x.cwiseAbs().maxCoeff();
    CHECK(error <= (is_float<Solver> ? 1e-3 : 1e-6));
    CHECK(error <= 10 * claim.x_error);
  }
}

TEST_CASE_TEMPLATE("an answer of zero is exact, however ill conditioned H is", Solver, Dynamic,
                   Float) {
  Problem problem = feet({0, 0, 0}, {0, 0, 0});
  problem.hessian = Random(5).semidefinite(6, 6, is_float<Solver> ? 1e4 : 1e10);
  problem.cones[0].offset[0] = problem.cones[1].offset[0] = 1;
  Solver solver;
  problem.load(solver);
  const Claim claim = checked_solve(solver, problem);
  CHECK(claim.status == Status::optimal);
  CHECK(claim.x.isZero(0));
}

// Along (1, -1) the curvature is 2^-24 of the diagonal, and no gradient shows it. The
// objective is that curvature's alone, and is least where the bound lets x_0 be smallest.
TEST_CASE("a flat direction in float is followed while it is worth much of the objective") {
  Problem problem(6, 0);
  problem.hessian.setIdentity();
  problem.hessian(0, 1) = problem.hessian(1, 0) = 1 - 0x1p-24;
  problem.lower[0] = 1;
  problem.upper[0] = 9;
  Float solver;
  problem.load(solver);
  const Claim claim = checked_solve(solver, problem);
  REQUIRE(claim.status == Status::optimal);
  CHECK(problem.objective(claim.x) <= 0x1p-24 * (1 + 1e-3));
}

// Two rows make a thin wedge, and the target pulls x into its corner (1, 1). With the second row
// let go, x passes it by no more than a rounding, yet slides far along the first.
TEST_CASE("x_error counts a limit that is passed by a rounding and nearly depends on another") {
  for (int bits = 6; bits <= 13; ++bits) {
    for (int pull_bits = 6; pull_bits <= 16; ++pull_bits) {
      CAPTURE(bits);
      CAPTURE(pull_bits);
      const double angle = std::ldexp(1.0, -bits), pull = std::ldexp(1.0, -pull_bits);
      Problem problem(6, 2);
      problem.hessian.setIdentity();
      problem.gradient.head(2) << -2, 0;
      problem.lines.bottomRows(2).leftCols(2) << 1, 0, -1, angle;
      problem.upper.tail(2) << 1, angle - 1;
      Float solver;
      problem.load(solver);
      REQUIRE(checked_solve(solver, problem).status == Status::optimal);
      problem.gradient[1] = -1 - pull;
      problem.set(solver, Problem::of_gradient);
      const Claim claim = checked_solve(solver, problem);
      REQUIRE(claim.status == Status::optimal);
      const double error = (claim.x.head(2).array() - 1).abs().maxCoeff();
      CHECK(error <= std::min(1e-3, 10 * claim.x_error));
    }
  }
}

// The cone |(x_1 + 1/2, x_2)| <= -x_2 allows only a ray of its side, so multipliers grow without
// end. At the tip their rounding hides that x_2 should fall.
TEST_CASE("huge multipliers do not pass a cone's tip off as the answer") {
  for (int step = 0; step < 100; ++step) {
    CAPTURE(step);
    const double slope = 0.25 + step / 256.0, lowest = (2 - 1.5 / slope) / 18;
    Problem problem(6, 1);
    problem.hessian.diagonal() << 0, 2, 18, 1, 1, 1;
    problem.gradient.head(3) << -0.5, 3, -2;
    problem.lines.row(6).head(3) << slope, 0, 3;
    problem.upper[2] = 0;
    problem.upper[6] = 0.5;
    Cone cone{MatrixXd::Zero(3, 6), Eigen::Vector3d(0, 0.5, 0)};
    cone.lines(0, 2) = cone.lines(2, 2) = -1;
    cone.lines(1, 1) = 1;
    problem.cones.push_back(cone);
    Float solver;
    problem.load(solver);
    const Claim claim = checked_solve(solver, problem);
    CHECK((claim.status == Status::numerical_failure || std::abs(claim.x[2] - lowest) < 3e-3));
  }
}

// |(gap, x_0)| <= x_0 fails by less as x_0 grows, so there is no minimizer to report.
TEST_CASE("a conflict that vanishes far out has no optimum") {
  for (int step = 1; step <= 100; ++step) {
    CAPTURE(step);
    Problem problem(6, 0);
    problem.hessian.setIdentity();
    problem.gradient[0] = 1;
    problem.lower[1] = problem.upper[1] = step / 512.0;
    Cone cone{MatrixXd::Zero(3, 6), VectorXd::Zero(3)};
    cone.lines(0, 0) = cone.lines(1, 1) = cone.lines(2, 0) = 1;
    problem.cones.push_back(cone);
    Float solver;
    problem.load(solver);
    CHECK(checked_solve(solver, problem).status != Status::optimal);
  }
}

// The bound on x_2 makes the solver's units so large that the rows' conflict is within the
// tolerance.
TEST_CASE("a ray does not make a problem with a thin conflict unbounded") {
  for (int bits = 10; bits <= 40; ++bits) {
    CAPTURE(bits);
    Problem problem(6, 2);
    problem.gradient.head(4) << 1, 1, 0, -1;
    problem.lines.bottomRows(2).leftCols(2) << 1, -1, 1, -1;
    problem.lower[0] = 0;
    problem.lower[2] = std::ldexp(1.0, bits);
    problem.lower[6] = 1;
    problem.upper[7] = 0.99;
    Dynamic solver;
    problem.load(solver);
    CHECK(checked_solve(solver, problem).status == Status::infeasible);
  }
}

TEST_CASE("a faint slope is not excused by the rounding of variables that it does not move") {
  Problem problem(6, 1);
  problem.gradient.head(2) << 1, 0.7;
  problem.lines.row(6).head(2) << 3, 1;
  problem.lower[1] = 0;
  problem.lower[6] = 1;
  Float solver;
  problem.load(solver);
  REQUIRE(checked_solve(solver, problem).status == Status::optimal);
  problem.gradient[5] = 1e-18;
  problem.set(solver, Problem::of_gradient);
  CHECK(checked_solve(solver, problem).status == Status::unbounded);
}

// The first row and the first cone hold only if the five entries are exactly zero.
TEST_CASE("entries that fade in turn all arrive at zero") {
  Problem problem(6, 4);
  problem.gradient << 4, 2, 7.5, -12, -2, 2.5;
  problem.lines.bottomRows(4) << 0, 0, 1, 0, 3, 1, 1, -2, 0, 0, 1, 0, 0, 0, 3, 0, 0, 0, 1, -3, -2,
      3, -2, 0;
  problem.lower[2] = -0.5;
  problem.upper[4] = 1.5;
  problem.lower.segment(6, 2) << -0x1p20, -2;
  problem.upper.tail(4) << 0, -0.5, 0.5, -0.5;
  problem.weights[7] = 2;
  problem.cones = {{MatrixXd(2, 6), VectorXd::Zero(2)}, {MatrixXd(5, 6), VectorXd(5)}};
  problem.cones[0].lines << 0, -3, 0, 0, 0, 1, 0, 0, -2, 0, -3, 0;
  problem.cones[1].lines << 0, 2, 3, -3, -1, 0, 0, 0, 0, 0, 0, 0, -2, 0, 0, 0, -2, 0, 3, 0, 0, 0, 0,
      -2, 0, -1, 0, 0, -2, 0;
  problem.cones[1].offset << 3, 0, 2, 1.5, 0;
  Float solver;
  problem.load(solver);
  const Claim claim = checked_solve(solver, problem);
  CHECK(claim.status == Status::optimal);
  CHECK(claim.x.tail(5).isZero(0));
}

TEST_CASE("a conflict names its parts") {
  // The left foot must push sideways by 2, and may carry only 3.
  Problem problem = feet({0, 0, 1}, {0, 0, 1});
  problem.lower[0] = 2;
  problem.upper[2] = 3;
  Dynamic solver;
  problem.load(solver);
  REQUIRE(checked_solve(solver, problem).status == Status::infeasible);
  const auto& result = solver.result();
  CHECK((result.cone_conflicts(0) && result.bound_conflicts(0) && result.bound_conflicts(2)));
  CHECK_FALSE((result.cone_conflicts(1) || result.cone_conflicts(2) || result.bound_conflicts(5)));
}

TEST_CASE_TEMPLATE("equalities that contradict each other, and a slope with no limit", Solver,
                   Dynamic, Float) {
  Problem problem(6, 2);
  problem.gradient << 1, 0, 0, 0, 0, 0;
  problem.lines.bottomRows(2) << 1, 1, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0;
  problem.lower.tail(2) = problem.upper.tail(2) = Eigen::Vector2d(1, 2);
  Solver solver;
  problem.load(solver);
  CHECK(checked_solve(solver, problem).status == Status::unbounded);
  problem.lower[7] = problem.upper[7] = 3;
  problem.set(solver, Problem::of_limits);
  CHECK(checked_solve(solver, problem).status == Status::infeasible);
}

TEST_CASE("a ray along a cone's side is unbounded only if the objective falls along it") {
  Problem problem = feet({-1, 0, 0.5}, {0, 0, -1});
  problem.hessian.setZero();
  problem.gradient.head(3) << -1, 0, 0.5;
  Dynamic solver;
  problem.load(solver);
  CHECK(checked_solve(solver, problem).status == Status::optimal);
  CHECK(solver.result().objective == doctest::Approx(0));
  problem.gradient[2] -= 1e-8;
  problem.set(solver, Problem::of_gradient);
  CHECK(checked_solve(solver, problem).status == Status::unbounded);
}

// minimize t - x  subject to  (x / 1000)^2 <= t. The least value is far out, at x = 500,000.
TEST_CASE_TEMPLATE("a wide parabola is not taken for a ray", Solver, Dynamic, Float) {
  Problem problem(6, 0);
  problem.gradient.head(2) << 1, -1;
  Cone cone{MatrixXd::Zero(3, 6), Eigen::Vector3d(0.5, -0.5, 0)};
  cone.lines(0, 0) = cone.lines(1, 0) = 0.5;
  cone.lines(2, 1) = 1e-3;
  problem.cones.push_back(cone);
  Solver solver;
  problem.load(solver);
  const Claim claim = checked_solve(solver, problem);
  CHECK(claim.status != Status::unbounded);
  CHECK((is_float<Solver> || claim.x[1] == doctest::Approx(5e5).epsilon(1e-6)));
  problem.gradient[0] = -1;
  problem.set(solver, Problem::of_gradient);
  CHECK(checked_solve(solver, problem).status == Status::unbounded);
}

TEST_CASE("H must be convex, but only where the equalities let x move") {
  Problem problem = feet({3, 4, 5}, {0, 0, 1});
  problem.hessian(5, 5) = -1;
  Dynamic solver;
  problem.load(solver);
  CHECK(solver.solve().status == Status::not_convex);
  problem.lower[5] = problem.upper[5] = 2;
  problem.set(solver, Problem::of_limits);
  CHECK(checked_solve(solver, problem).status == Status::optimal);
  problem.upper[5] = 3;
  problem.set(solver, Problem::of_limits);
  CHECK(solver.solve().status == Status::not_convex);
}

}  // namespace pathwise::test::cones
