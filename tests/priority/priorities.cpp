// Strict priorities equal solving the levels one after another.
#include <doctest/doctest.h>

#include "priority/solvers.hpp"
#include "support/fake_clock.hpp"
#include "support/heap_watch.hpp"

namespace pathwise::test {
namespace {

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

TEST_CASE("priorities: a singular objective is least, or falls for ever, as the exact one does") {
  Random random(9);
  DynamicPriorities solver;
  int unbounded = 0;
  for (int trial = 0; trial < trials(300); ++trial) {
    CAPTURE(trial);
    const int n = random.integer(1, 8);
    Hierarchy hierarchy = random_hierarchy(random, trial % 2 == 0, n, random.integer(0, n + 2));
    if (trial % 4 >= 2) draw_norms(random, hierarchy);
    const MatrixXd root = (2 * random.matrix(n, random.integer(0, n - 1))).array().round();
    // With no columns, a product would offset a null pointer.
    hierarchy.qp.h.setZero();
    if (root.cols() > 0) hierarchy.qp.h = root.lazyProduct(root.transpose());
    if (trial % 3 == 0) hierarchy.qp.g = hierarchy.qp.h.col(0);
    const std::string flaw = flaw_in_solving(solver, hierarchy);
    const Status expected = ExactHierarchy::of<double>(hierarchy).status();
    if (expected != Status::numerical_failure) CHECK(solver.result().status == expected);
    if (flaw != "unbounded") {
      CHECK(flaw == "");
      continue;
    }
    ++unbounded;
    const VectorXd x = solver.result().x, ray = solver.result().ray / largest(solver.result().ray);
    CHECK(hierarchy.qp.g.dot(ray) < 0);
    CHECK(largest(hierarchy.qp.h.lazyProduct(ray)) < 1e-10);
    CHECK((hierarchy.violations(x + 100 * ray) - hierarchy.violations(x)).maxCoeff() < 1e-7);
  }
  CHECK(unbounded > 0);
}

// H = diag(-1, 1) is convex where x = 2, be that a row or a level's least violation.
TEST_CASE("priorities: the objective need only be convex on what the levels leave") {
  Hierarchy hierarchy{QpProblem(2, 2), Eigen::Vector2i::Zero()};
  hierarchy.qp.h.diagonal() << -1, 1;
  hierarchy.qp.g << 0, -3;
  hierarchy.qp.a.col(0).setOnes();
  DynamicPriorities solver;
  for (const double gap : {0.0, 1.0}) {
    hierarchy.qp.row_lower = hierarchy.qp.row_upper = VectorXd{{2 - gap, 2 + gap}};
    hierarchy.is_squared[0] = gap > 0;
    hierarchy.load(solver);
    REQUIRE(outcome_of(solver.solve()) == "optimal");
    CHECK(distance(solver.result().x, VectorXd{{2, 3}}) < 1e-12);
  }
  solver.set_level_norm(0, priority::Norm::absolute);
  CHECK(outcome_of(solver.solve()) == "not_convex");
}

// H = aa' for a = (1, 2/3), printed to eight digits, which leaves it indefinite.
TEST_CASE("priorities: within bounds, a printed H counts as convex") {
  Hierarchy hierarchy{QpProblem(2, 0), {}};
  hierarchy.qp.h << 1, 0.66666667, 0.66666667, 0.44444444;
  hierarchy.qp.g << -1, 0;
  hierarchy.qp.lower.setZero();
  hierarchy.qp.upper.setConstant(2);
  DynamicPriorities solver;
  hierarchy.load(solver);
  REQUIRE(outcome_of(solver.solve()) == "optimal");
  CHECK(distance(solver.result().x, VectorXd{{1, 0}}) < 1e-12);
}

TEST_CASE("priorities: a tick that keeps its active limits takes no iteration") {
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
  for (int trial = 0; trial < trials(80); ++trial) {
    Hierarchy hierarchy = random_hierarchy(random, false);
    if (trial % 4 >= 2) draw_norms(random, hierarchy);
    // A later level may lessen the distances that damping leaves.
    hierarchy.dampings.fill(0);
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
  check("invalid_input row_weights negative 3 -1", [&] { solver.set_row_weight(3, -1); });
  check("invalid_input row_weights infinite 0 -1", [&] { solver.set_row_weight(0, 1e20); });
  check("invalid_input row_weights wrong_size -1 -1",
        [&] { solver.set_row_weights(VectorXd::Ones(2)); });
  using priority::Norm;
  check("invalid_input level_norm out_of_range -1 -1",
        [&] { solver.set_level_norm(-1, Norm::squared); });
  check("invalid_input level_damping not_a_number 1 -1",
        [&] { solver.set_level_damping(1, std::nan("")); });
  check("invalid_input level_damping not_supported 2 -1", [&] { solver.set_level_damping(2, 1); });
  check("invalid_input level_norm over_capacity 46 -1", [&] {
    for (int level = 10; level < 50; ++level) solver.set_level_norm(level, Norm::squared);
    for (int level = 10; level < 50; ++level) solver.set_level_norm(level, Norm::absolute);
  });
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
