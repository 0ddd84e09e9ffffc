// The paper's path.
#include <vector>

#include "solvers.hpp"

namespace pathwise::test {
namespace {

struct Knot {
  PathEvent event;
  double rho;
  int index;
  ConstraintState state;
  Eigen::VectorXd x, y;
};

std::vector<Knot> traced(DynamicQp& solver, int events_per_call = automatic) {
  std::vector<Knot> knots;
  DynamicQp::Options options;
  options.iteration_limit = events_per_call;
  const auto record = [&](const PathPoint<double>& point) {
    knots.push_back(
        {point.event, point.rho, point.index, point.state, point.x, point.row_multipliers});
  };
  while (solver.trace_path(record, options).status == Status::iteration_limit &&
         knots.size() < 9999) {
  }
  return knots;
}

Eigen::VectorXd x_at(const std::vector<Knot>& knots, double rho) {
  for (std::size_t k = 1; k < knots.size(); ++k) {
    if (knots[k].rho <= rho) continue;
    const double share = (rho - knots[k - 1].rho) / (knots[k].rho - knots[k - 1].rho);
    return (1 - share) * knots[k - 1].x + share * knots[k].x;
  }
  return knots.back().x;
}

// minimize |x|^2 / 2 - 2 x1 - 3 x2  with  x1 + x2 <= 2,  x1 <= 1/2.
TEST_CASE("a path by hand: a hit at 3/4 and a tie at 3/2") {
  QpProblem p(2, 2);
  p.h.setIdentity();
  p.g << -2, -3;
  p.a << 1, 1, 1, 0;
  p.row_upper << 2, 0.5;
  DynamicQp solver;
  load(solver, p);
  const std::vector<Knot> knots = traced(solver);
  REQUIRE(solver.result().has_solution());
  REQUIRE(knots.size() >= 4);
  CHECK(knots[0].event == PathEvent::start);
  CHECK(relative_error(knots[0].x, Eigen::Vector2d(2, 3)) < 1e-14);
  CHECK(knots[1].event == PathEvent::hit);
  CHECK(knots[1].index == 1);
  CHECK(knots[1].state == ConstraintState::at_upper);
  CHECK(std::abs(knots[1].rho - 0.75) < 1e-14);
  CHECK(relative_error(knots[1].x, Eigen::Vector2d(0.5, 2.25)) < 1e-14);
  CHECK(knots.back().event == PathEvent::end);
  CHECK(std::abs(knots.back().rho - 1.5) < 1e-14);
  CHECK(relative_error(knots.back().x, Eigen::Vector2d(0.5, 1.5)) < 1e-14);
  CHECK(relative_error(knots.back().y, Eigen::Vector2d(1.5, 0)) < 1e-14);
}

TEST_CASE("at each rho the path is the soft solve with that weight, and it ends at the solution") {
  DynamicQp solver;
  for (int seed = 0; seed < trials(500); ++seed) {
    CAPTURE(seed);
    Random random(static_cast<std::uint64_t>(seed));
    const QpRecipe recipe{
        random.integer(1, 9), random.integer(0, 16), -1, 100, 0.4, 0.3, 0.2, 0.3, 0.2,
        seed % 3 == 0};
    const BuiltQp built = build_qp(recipe, random);
    load(solver, built.problem);
    const std::vector<Knot> knots = traced(solver, seed % 2 == 0 ? automatic : 1);
    REQUIRE(name_of(solver.result().status) == "optimal");
    CHECK(relative_error(solver.result().x, built.x) < 1e-8);
    for (int sample = 0; sample < 4 && !recipe.has_bounds; ++sample) {
      const double rho = random.scale(1.5) / 3;
      solver.set_row_weights(built.problem.weights.cwiseMin(rho).eval());
      REQUIRE(solver.solve().has_solution());
      CHECK(relative_error(x_at(knots, rho), solver.result().x) < 1e-8);
    }
  }
}

double total_violation(const QpProblem& p, const Eigen::VectorXd& x) {
  double sum = 0;
  for (int i = 0; i < p.rows(); ++i) sum += p.weights(i) == endless ? p.violation(i, x) : 0;
  return sum;
}

TEST_CASE("an infeasible problem's path, and the option of a solve, end at the least violation") {
  DynamicQp solver;
  DynamicQp linear;
  for (int seed = 0; seed < trials(400); ++seed) {
    CAPTURE(seed);
    Random random(static_cast<std::uint64_t>(seed));
    const QpRecipe recipe{
        random.integer(1, 8), random.integer(1, 14), -1, 100, 0.4, 0.2, 0.2, 0.2, 0.2,
        seed % 2 == 0};
    const QpProblem p = made_infeasible(build_qp(recipe, random).problem, random, random.scale(1));
    QpProblem violation_only = p;
    violation_only.h.setZero();
    violation_only.g.setZero();
    violation_only.weights = (p.weights.array() == endless).cast<double>();
    load(linear, violation_only);
    REQUIRE(linear.solve().has_solution());

    DynamicQp::Options options;
    options.find_least_violation = true;
    load(solver, p);
    const DynamicQp::Result relaxed = solver.solve(options);
    CHECK(name_of(relaxed.status) == "infeasible");
    CHECK(relaxed.has_least_violation);
    CHECK(relaxed.row_conflicts(recipe.rows));
    CHECK(is_farkas_certificate(p, relaxed, 1e-11));
    CHECK(objective_error(total_violation(p, relaxed.x), linear.result().objective) <
          detail::default_accuracy<double>);
    CHECK(objective_error(relaxed.objective, p.objective(relaxed.x)) < 1e-8);
    CHECK(name_of(solver.solve().status) == "infeasible");
    CHECK_FALSE(solver.result().has_least_violation);
    if (recipe.has_bounds) continue;

    traced(solver);
    CHECK(name_of(solver.result().status) == "infeasible");
    CHECK(is_farkas_certificate(p, solver.result(), 1e-11));
    CHECK(relative_error(solver.result().x, relaxed.x) < 1e-7);
  }
}

TEST_CASE("a Hessian that is not definite has no path") {
  QpProblem p(2, 0);
  p.h << 1, 1, 1, 1;
  DynamicQp solver;
  load(solver, p);
  CHECK(traced(solver).empty());
  CHECK(solver.result().error.field == "hessian");
  p.h(1, 1) = 0.5;
  load(solver, p);
  CHECK(traced(solver).empty());
  CHECK(name_of(solver.result().status) == "not_convex");
}

}  // namespace
}  // namespace pathwise::test
