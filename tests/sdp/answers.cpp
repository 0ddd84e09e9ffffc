#include <doctest/doctest.h>

#include "sdp_cases.hpp"
#include "support/effort.hpp"

namespace pathwise::test {
namespace {

// Each row is (a_1, ..., a_m, b), for a'x >= b.
SdpCase inequalities(const std::vector<double>& cost,
                     const std::vector<std::vector<double>>& rows) {
  const auto variables = static_cast<int>(cost.size());
  SdpCase made{std::vector<int>(rows.size(), 1),
               Eigen::VectorXd::Map(cost.data(), variables),
               std::vector<BlockMatrix>(cost.size()),
               {}};
  for (const auto& row : rows) {
    for (int k = 0; k <= variables; ++k) {
      (k < variables ? made.coefficients[k] : made.constant)
          .emplace_back(Eigen::MatrixXd::Constant(1, 1, row[k]));
    }
  }
  return made;
}

DynamicSdp::Result solved(const SdpCase& problem) {
  DynamicSdp solver(problem.variables(), problem.orders);
  problem.set_data(solver);
  return solver.solve();
}

}  // namespace

TEST_CASE_TEMPLATE("seeded programs get their outcome in any units, and no false claim", Solver,
                   DynamicSdp, FloatSdp) {
  constexpr bool is_float = std::is_same_v<Solver, FloatSdp>;
  constexpr double tolerance = is_float ? 1e-2 : 1e-6;
  const int count = trials(150) * 6;
  Random random(1);
  Solver solver;
  int failures = 0;
  for (int trial = 0; trial < count; ++trial) {
    CAPTURE(trial);
    const Status outcomes[] = {Status::optimal, Status::infeasible, Status::unbounded};
    std::vector<int> orders(random.integer(2, 4));
    for (int& order : orders) order = random.integer(1, 5);
    const SdpCase plain =
        random_sdp(random, random.integer(1, 10), orders, outcomes[trial % 3], random.chance(0.5));
    const bool is_rescaled = trial % 2 == 1;
    const SdpCase problem = is_rescaled ? plain.rescaled(random, is_float ? 4 : 8) : plain;
    solver.resize(problem.variables(), orders);
    problem.set_data(solver);
    const auto& result = solver.solve();
    if (result.status == Status::numerical_failure) {
      ++failures;
      continue;
    }
    REQUIRE(result.status == problem.status);
    if (!is_rescaled) CHECK(is_proved(problem, solver, tolerance));
    if (result.has_solution()) {
      const double error = static_cast<double>(result.objective) / problem.objective - 1;
      CHECK(std::abs(error) <= tolerance * (1 + 1 / std::abs(plain.objective)));
    }
  }
  CHECK(failures <= count / 1000);
}

// The paper's example 4.6: minimize X21 over X >= 0 with X11 = 1 and X22 = 2.
TEST_CASE("the least off-diagonal entry of a semidefinite matrix") {
  DynamicSdp solver(1, {2});
  solver.set_gradient(Eigen::VectorXd::Ones(1));
  solver.set_coefficient(0, 0, 1, 0, 1);
  solver.set_constant(0, Eigen::MatrixXd{{-1, 0}, {0, -2}});
  REQUIRE(solver.solve().has_solution());
  CHECK(solver.result().x(0) == doctest::Approx(-std::sqrt(2)).epsilon(1e-7));
  const Eigen::MatrixXd y{{std::sqrt(0.5), 0.5}, {0.5, std::sqrt(0.125)}};
  CHECK((solver.multiplier(0) - y).norm() < 1e-4);
  CHECK(solver.multiplier(1).size() == 0);
}

TEST_CASE("awkward linear inequalities") {
  const auto check_optimum = [](const SdpCase& problem, double objective) {
    const auto result = solved(problem);
    REQUIRE(result.has_solution());
    CHECK(result.objective == doctest::Approx(objective).epsilon(1e-6));
  };
  SUBCASE("an equality as two inequalities") {
    check_optimum(inequalities({1, 2}, {{1, 1, 3}, {-1, -1, -3}, {0, 1, 1}}), 4);
  }
  SUBCASE("a huge finite limit") {
    check_optimum(inequalities({1}, {{1, 1}, {-1, -1e15}}), 1);
    check_optimum(inequalities({-1}, {{1, 1}, {-1, -1e15}}), -1e15);
  }
  SUBCASE("a far solution") { check_optimum(inequalities({1}, {{1, 1e12}, {1, 1e-12}}), 1e12); }
  SUBCASE("a multiplier far above the data") {
    check_optimum(inequalities({0, -1}, {{1, -1, 0}, {-1, 1 - 1e-6, -1e-6}}), -1);
  }
  SUBCASE("a repeated and an idle variable, and an empty row") {
    check_optimum(inequalities({1, 1, 0}, {{1, 1, 0, 2}, {0, 0, 0, 0}}), 2);
  }
  SUBCASE("no cost, no variables or no blocks") {
    check_optimum(inequalities({0}, {{1, 5}}), 0);
    check_optimum(inequalities({}, {{-1}}), 0);
    check_optimum(inequalities({0}, {}), 0);
    CHECK(solved(inequalities({}, {{1}})).status == Status::infeasible);
    CHECK(solved(inequalities({1}, {})).status == Status::unbounded);
  }
  SUBCASE("a ray beside bounded variables, however slight its cost") {
    CHECK(solved(inequalities({1, -1e-12}, {{1, 0, 1}, {0, 1, 0}})).status == Status::unbounded);
  }
  SUBCASE("a ray is not enough when no point is feasible") {
    CHECK(solved(inequalities({0, -1}, {{1, 0, 1}, {-1, 0, 0}, {0, 1, 0}})).status ==
          Status::infeasible);
  }
}

// Writes a solvable program in u = x - y, adds y >= 0, and lowers the cost of y by a faint share.
// So (1, 1) is a ray, on which every block of the program stays as it is.
SdpCase with_faint_ray(SdpCase made, double share) {
  const int y = made.variables();
  made.cost.conservativeResize(y + 1);
  made.cost(y) = -made.cost(0) - share * std::abs(made.cost(0));
  made.coefficients.push_back(made.coefficients[0]);
  for (Eigen::MatrixXd& block : made.coefficients[y]) block = -block;
  made.orders.push_back(1);
  made.constant.emplace_back(Eigen::MatrixXd::Zero(1, 1));
  for (int k = 0; k <= y; ++k)
    made.coefficients[k].emplace_back(Eigen::MatrixXd::Constant(1, 1, k == y));
  return made;
}

TEST_CASE("a faint ray is never called optimal, and a level one is no ray") {
  Random random(3);
  for (int exponent = 16; exponent <= 40; ++exponent) {
    CAPTURE(exponent);
    const double share = std::exp2(-exponent);
    const SdpCase row = inequalities({3}, {{2, random.normal()}});
    CHECK(solved(with_faint_ray(row, share)).status == Status::unbounded);
    CHECK(solved(with_faint_ray(row, 0)).status == Status::optimal);

    // x is at least the largest eigenvalue, and the ray can be tilted into that cone.
    const SdpCase cone{{3},
                       Eigen::VectorXd::Ones(1),
                       {{Eigen::MatrixXd::Identity(3, 3)}},
                       {random.semidefinite(3, 3, 10)}};
    CHECK(solved(with_faint_ray(cone, share)).status == Status::unbounded);
    CHECK(solved(with_faint_ray(cone, 0)).status == Status::optimal);

    for (int trial = 0; trial < trials(20); ++trial) {
      CAPTURE(trial);
      const SdpCase any = random_sdp(random, 3, {3, 2}, Status::optimal);
      const SdpCase falling = with_faint_ray(any, share);
      const auto result = solved(falling);
      REQUIRE(result.status == Status::unbounded);
      CHECK(is_above(falling.at(result.ray.normalized(), 0), 1e-13));
      CHECK(falling.cost.dot(result.ray) == doctest::Approx(-1).epsilon(1e-2));
      CHECK(solved(with_faint_ray(any, 0)).status == Status::optimal);
    }
  }
}

// Joins the last row to the block before it, and reflects the two in a random plane.
SdpCase with_last_row_mixed_in(SdpCase made, Random& random) {
  made.orders.pop_back();
  const int n = ++made.orders.back();
  const Eigen::VectorXd normal = random.vector(n).normalized();
  const Eigen::MatrixXd mirror =
      Eigen::MatrixXd::Identity(n, n) - 2 * normal.lazyProduct(normal.transpose());
  const auto mix = [&](BlockMatrix& blocks) {
    const double last = blocks.back()(0, 0);
    blocks.pop_back();
    blocks.back().conservativeResizeLike(Eigen::MatrixXd::Zero(n, n));
    blocks.back()(n - 1, n - 1) = last;
    blocks.back() = ComplementaryPair::squeezed(mirror, blocks.back());
  };
  mix(made.constant);
  for (BlockMatrix& blocks : made.coefficients) mix(blocks);
  return made;
}

TEST_CASE("a faint ray on the curved side of a cone refutes optimal, though it has no proof") {
  Random random(4);
  for (int trial = 0; trial < trials(100); ++trial) {
    CAPTURE(trial);
    SdpCase any = random_sdp(random, 3, {3, 2}, Status::optimal);
    // A share of a cost that is itself mostly cancellation would be rounding.
    if (std::abs(any.cost(0)) < 0.1) continue;
    const SdpCase falling = with_last_row_mixed_in(with_faint_ray(any, 0x1p-38), random);
    CHECK(solved(falling).status != Status::optimal);
    CHECK(solved(with_last_row_mixed_in(with_faint_ray(any, 0), random)).has_solution());
  }
}

TEST_CASE("a conflict about as large as the tolerance is proved, or lies within it") {
  Random random(5);
  FloatSdp solver;
  for (int trial = 0; trial < trials(300); ++trial) {
    CAPTURE(trial);
    // No F(x) is definite, and one is zero until F_0 rises.
    SdpCase problem = random_sdp(random, 2, {3, 2}, Status::infeasible);
    const double conflict = std::pow(10, random.uniform(-4, -2));
    problem.constant = problem.at(random.vector(2), 0);
    for (auto& block : problem.constant) block.diagonal().array() += conflict;
    problem.cost.setZero();
    solver.resize(2, problem.orders);
    problem.set_data(solver);
    const Status status = solver.solve().status;
    CHECK((status == Status::infeasible || (status == Status::optimal && conflict < 5e-3)));
    CHECK(is_proved(problem, solver, 1e-2));
  }
}

// Minimize x1 subject to [1 x1; x1 x2] >= 0: it falls without end, but along no straight line.
TEST_CASE("a program that is unbounded with no ray is not called optimal") {
  DynamicSdp solver(2, {2});
  solver.set_gradient(Eigen::VectorXd::Unit(2, 0));
  solver.set_constant(0, 0, 0, -1);
  solver.set_coefficient(0, 0, 0, 1, 1);
  solver.set_coefficient(1, 0, 1, 1, 1);
  CHECK(solver.solve().status != Status::optimal);
  CHECK(solver.result().status != Status::infeasible);
}

TEST_CASE("the point that comes with a ray is feasible, however far out the ray leads") {
  Random random(2);
  FloatSdp solver;
  for (int trial = 0; trial < trials(1000); ++trial) {
    CAPTURE(trial);
    SdpCase problem = random_sdp(random, 4, {1, 2}, Status::optimal);
    problem.cost += random.vector(4);
    solver.resize(4, problem.orders);
    problem.set_data(solver);
    if (solver.solve().status == Status::unbounded) CHECK(is_proved(problem, solver, 1e-2));
  }
}

}  // namespace pathwise::test
