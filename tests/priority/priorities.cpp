// Strict priorities equal solving the levels one after another.
#include <doctest/doctest.h>

#include "mpc/problem.hpp"
#include "pathwise/priority.hpp"
#include "priority/hierarchy.hpp"
#include "support/fake_clock.hpp"
#include "support/heap_watch.hpp"

namespace pathwise::test {
namespace {

using DynamicPriorities = priority::Solver<double, dynamic, dynamic>;
using FloatPriorities = priority::Solver<float, up_to(8), up_to(16)>;

// Level 0: x + y <= 2. Level 1: x = 3 and 2y = 6, so y gets its way. Level 2: x >= 0, which has no
// say.
Hierarchy small_hierarchy() {
  Hierarchy hierarchy{QpProblem(2, 4), Eigen::Vector4i{0, 1, 1, 2}};
  hierarchy.qp.h.setIdentity();
  hierarchy.qp.a << 1, 1, 1, 0, 0, 2, 1, 0;
  hierarchy.qp.row_lower << -endless, 3, 6, 0;
  hierarchy.qp.row_upper << 2, 3, 6, endless;
  return hierarchy;
}

// What is wrong with the last solve, against the exact answer for the data as stored.
template <typename Solver>
std::string flaw_in(const Solver& solver, const Hierarchy& hierarchy) {
  const auto& result = solver.result();
  if (!result.has_solution()) return outcome_of(result);
  const Claim claim{QpAnswer::widen(result.x), static_cast<double>(result.x_error),
                    static_cast<double>(result.objective)};
  return ExactHierarchy::of<decltype(result.objective)>(hierarchy).judge(claim).flaw;
}

template <typename Solver>
std::string flaw_in_solving(Solver& solver, const Hierarchy& hierarchy) {
  hierarchy.load(solver);
  solver.solve();
  return flaw_in(solver, hierarchy);
}

TEST_CASE("priorities: a case by hand, whatever the objective and the levels' units") {
  DynamicPriorities solver;
  for (const double scale : {1e-8, 1.0, 1e8}) {
    Hierarchy hierarchy = small_hierarchy();
    hierarchy.qp.a.row(3) *= scale;
    hierarchy.qp.a.row(0) /= scale;
    hierarchy.qp.row_upper[0] /= scale;
    hierarchy.qp.g << -1e4, 1e4;
    hierarchy.levels *= 1000;
    hierarchy.load(solver);
    REQUIRE(outcome_of(solver.solve()) == "optimal");
    CHECK(distance(solver.result().x, VectorXd{{-1, 3}}) < 1e-9);
    CHECK(solver.result().violations[1] == doctest::Approx(4));
    CHECK(solver.result().objective == doctest::Approx(5 + 4e4));
  }
  solver.set_hessian(MatrixXd::Zero(2, 2));
  CHECK(distance(solver.solve().x, VectorXd{{-1, 3}}) < 1e-8);
  solver.set_row_level(3, 0);
  CHECK(distance(solver.solve().x, VectorXd{{0, 2}}) < 1e-8);
}

TEST_CASE("priorities: random hierarchies equal their levels solved in turn") {
  Random random(5);
  DynamicPriorities solver;
  static FloatPriorities in_float;
  for (int trial = 0; trial < trials(400); ++trial) {
    CAPTURE(trial);
    Hierarchy hierarchy = random_hierarchy(random, trial % 2 == 0);
    CHECK(flaw_in_solving(solver, hierarchy) == "");
    CHECK(solver.result().x_error <= 1e-6);
    const VectorXd expected = solver.result().x;

    CHECK(allocations_during([&] { hierarchy.load(in_float), in_float.solve(); }) == 0);
    CHECK(flaw_in(in_float, hierarchy) == "");

    // The units of a variable, or of a whole level, change nothing.
    QpProblem& qp = hierarchy.qp;
    VectorXd units(qp.variables()), level_units(Hierarchy::level_count);
    for (double& unit : units) unit = random.scale(4);
    for (double& unit : level_units) unit = random.scale(6);
    const VectorXd row_units = level_units(hierarchy.levels);
    qp.h = units.asDiagonal() * qp.h * units.asDiagonal();
    qp.a = row_units.asDiagonal() * qp.a * units.asDiagonal();
    qp.g.array() *= units.array();
    for (VectorXd* bounds : {&qp.lower, &qp.upper}) bounds->array() /= units.array();
    for (VectorXd* limits : {&qp.row_lower, &qp.row_upper}) limits->array() *= row_units.array();
    hierarchy.load(solver);
    CHECK(outcome_of(solver.solve()) == "optimal");
    CHECK(distance(solver.result().x.cwiseProduct(units), expected) < 1e-5);
  }
}

// Level 0: u <= 0 and u + slope v >= 1 + slope reach, which come closest at v = reach. Level 1 and
// the objective want v elsewhere, and w is left to level 1, which says 1.
template <typename Solver>
void follow_slopes(double faintest, double decades_of_h) {
  Random random(7);
  Solver solver;
  for (int trial = 0; trial < trials(200); ++trial) {
    CAPTURE(trial);
    const double slope = std::pow(faintest, random.uniform()), reach = random.integer(2, 500);
    Hierarchy hierarchy{QpProblem(3, 4), Eigen::Vector4i{0, 0, 1, 1}};
    QpProblem& qp = hierarchy.qp;
    for (int j = 0; j < 3; ++j) qp.h(j, j) = random.scale(decades_of_h);
    qp.a << 1, 0, 0, 1, slope, 0, 0, 1, 0, 0, 0, 1;
    qp.row_lower << -endless, 1 + slope * reach, 0, 1;
    qp.row_upper << 0, endless, 0, 1;
    qp.upper[1] = reach;
    hierarchy.load(solver);
    REQUIRE(outcome_of(solver.solve()) == "optimal");
    CHECK(distance(QpAnswer::widen(solver.result().x), VectorXd{{0, reach, 1}}) < 1e-6);
  }
}

TEST_CASE("priorities: a level follows its faintest slope, whatever the scales of H") {
  follow_slopes<DynamicPriorities>(1e-14, 10);
  follow_slopes<FloatPriorities>(1e-7, 6);
}

// Level 0: a'x <= 0, b'x <= 0 and (a + b)'x >= 1 trade evenly, but for the rounding of a + b. Were
// that a slope, it would drive x to its bounds.
TEST_CASE("priorities: a slope that is only rounding holds nothing") {
  Random random(8);
  DynamicPriorities solver;
  for (int trial = 0; trial < trials(200); ++trial) {
    CAPTURE(trial);
    Hierarchy hierarchy{QpProblem(4, 3), Eigen::Vector3i::Zero()};
    QpProblem& qp = hierarchy.qp;
    qp.h.setIdentity();
    qp.a.topRows(2) = random.matrix(2, 4);
    qp.a.row(2) = qp.a.row(0) + qp.a.row(1);
    qp.row_upper.head(2).setZero();
    qp.row_lower[2] = 1;
    qp.upper.setConstant(10);
    qp.lower = -qp.upper;
    hierarchy.load(solver);
    REQUIRE(outcome_of(solver.solve()) == "optimal");
    CHECK(largest(solver.result().x) < 1e-9);
  }
}

TEST_CASE("priorities: a tick whose rows all hold is one warm QP") {
  Hierarchy hierarchy = small_hierarchy();
  DynamicPriorities solver;
  CHECK(flaw_in_solving(solver, hierarchy) == "");
  hierarchy.qp.row_upper[0] = 7;
  CHECK(flaw_in_solving(solver, hierarchy) == "");
  solver.set_gradient(VectorXd{{0.1, 0}});
  CHECK(solver.solve().iterations == 0);
  CHECK(distance(solver.result().x, VectorXd{{3, 3}}) < 1e-9);
}

TEST_CASE("priorities: a solve that is cut keeps its settled levels, and resumes") {
  Random random(6);
  DynamicPriorities solver;
  for (int trial = 0; trial < trials(40); ++trial) {
    const Hierarchy hierarchy = random_hierarchy(random, false);
    hierarchy.load(solver);
    const VectorXd expected = solver.solve().x;
    DynamicPriorities::Options options;
    options.start = Start::cold;
    for (int calls = 0; calls < 500; ++calls, options.start = Start::warm) {
      if (trial % 2 == 0) options.iteration_limit = 1;
      if (trial % 2 == 1) options.deadline = Deadline::after_ticks(0);
      const auto& result = solver.solve(options);
      if (result.has_solution()) break;
      REQUIRE(outcome_of(result) == (trial % 2 == 0 ? "iteration_limit" : "time_limit"));
      CHECK(result.iterations <= 1);
      CHECK(result.x_error == endless);
      CHECK((result.x.array() >= hierarchy.qp.lower.array() &&
             result.x.array() <= hierarchy.qp.upper.array())
                .all());
      const int settled = std::min(result.unsettled_level, Hierarchy::level_count);
      CHECK(distance(hierarchy.violations(result.x).head(settled),
                     hierarchy.violations(expected).head(settled)) < 1e-7);
    }
    CHECK(outcome_of(solver.result()) == "optimal");
    CHECK(distance(solver.result().x, expected) < 1e-7);
  }
}

TEST_CASE("priorities: bad input is named, and the next solve is right") {
  DynamicPriorities solver;
  const auto check = [&](const std::string& expected, auto spoil) {
    small_hierarchy().load(solver);
    spoil();
    CHECK(outcome_of(solver.solve()) == expected);
    small_hierarchy().load(solver);
    CHECK(distance(solver.solve().x, VectorXd{{-1, 3}}) < 1e-9);
  };
  check("invalid_input row_levels negative 2 -1", [&] { solver.set_row_level(2, -1); });
  check("invalid_input row_levels out_of_range 4 -1", [&] { solver.set_row_level(4, 0); });
  check("invalid_input row_levels wrong_size -1 -1",
        [&] { solver.set_row_levels(Eigen::Vector2i(0, 1)); });
  check("invalid_input bounds lower_above_upper 1 -1", [&] { solver.set_bounds(1, 1, 0); });
  check("invalid_input rows infinite 1 0", [&] { solver.set_row(1, VectorXd{{endless, 0}}); });
  check("not_convex", [&] {
    solver.set_hessian(-MatrixXd::Identity(2, 2));
    solver.set_row(2, VectorXd{{1, 0}});
  });
  check("unbounded", [&] {
    solver.set_hessian(MatrixXd::Zero(2, 2));
    solver.set_gradient(VectorXd{{0, 1}});
    solver.set_row(2, VectorXd{{1, 0}});
  });
}

}  // namespace
}  // namespace pathwise::test
