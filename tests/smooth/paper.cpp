// The examples of Zhou and Lange's paper.
#include "cases.hpp"
#include "pathwise/least_eigenvalue.hpp"

namespace pathwise::test {
namespace {

Recording half_disc_path(const VectorXd& point) {
  Projector solver(2, 1);
  solver.set_point(point);
  solver.set_ball(0, vec({0, 0}), 1);
  solver.set_bounds(0, 0, inf);
  Recording path;
  CHECK(solver.trace_path(path).status == Status::optimal);
  return path;
}

// min X21 + exp(-rho)/2 |X|^2 with X11 = 1, X22 = 2 and X semidefinite; x = (X11, sqrt(2) X21,
// X22).
Recording semidefinite_path(int equalities, double weight) {
  const Function cost = function_of({identity(3, 0), vec({0, std::sqrt(0.5), 0})});
  const convex::MinusLeastEigenvalue<double, dynamic> cone(2);
  ConvexSolver solver(3, 1, equalities);
  solver.borrow_objective(cost);
  solver.borrow_constraint(0, cone);
  solver.set_constraint_weight(0, weight);
  for (int i = 0; i < equalities; ++i) {
    solver.set_row(i, vec({1.0 - i, 0, 1.0 * i}));
    solver.set_row_limits(i, 1 + i, 1 + i);
  }
  SmoothOptions options;
  options.fading = 1;
  Recording path;
  solver.trace_path(path, options);
  return path;
}

}  // namespace

TEST_CASE("half disc: from (-2, 1/2) the path meets the circle, leaves it and ends on the edge") {
  const Recording path = half_disc_path(vec({-2, 0.5}));
  REQUIRE(path.points.size() == 5);
  CHECK(distance(path.points[0].x, vec({-2, 0.5})) <= 1e-12);
  path.expect(1, "hit function 0 at_upper", 13.0 / 24);
  path.expect(2, "exit function 0 inside", 2 - std::sqrt(3.0) / 2);
  path.expect(3, "hit bound 0 at_lower", 2);
  path.expect(4, "end none -1 inside", 2);
  CHECK(distance(path.points[4].x, vec({0, 0.5})) <= 1e-8);
}

TEST_CASE("half disc: from (-1, 2) both constraints tie") {
  const Recording path = half_disc_path(vec({-1, 2}));
  REQUIRE(path.points.size() >= 3);
  for (std::size_t k = 1; k < path.points.size(); ++k) {
    CHECK(std::abs(path.points[k].rho - 1) <= 1e-8);
    CHECK(distance(path.points[k].x, vec({0, 1})) <= 1e-8);
  }
}

TEST_CASE("three discs: the path slides along two circles and ends on the third") {
  QcqpSolver solver = three_discs();
  Recording path;
  const SmoothResult traced = solver.trace_path(path);
  REQUIRE(path.points.size() == 7);
  CHECK(distance(path.points[0].x, vec({1, 1.5})) <= 1e-12);
  path.expect(1, "hit function 2 at_upper", 0.0236630761);
  path.expect(2, "exit function 2 inside", 0.0327984934);
  path.expect(3, "hit function 0 at_upper", 0.0949799244);
  path.expect(4, "exit function 0 inside", 0.1583123952);
  path.expect(5, "hit function 1 at_upper", 0.2416275386);
  for (const SmoothResult& result : {traced, three_discs().solve()}) {
    CHECK(result.status == Status::optimal);
    CHECK(distance(result.x, vec({0.0590130093, 0.8291588843})) <= 1e-8);
    CHECK(distance(result.function_multipliers, vec({0, 0.2416275386, 0})) <= 1e-8);
    CHECK(std::abs(result.objective + 0.9884967019) <= 1e-8);
  }
}

TEST_CASE("geometric program: one event, with x and the objective in the caller's terms") {
  GpSolver solver = small_gp();
  Recording path;
  const SmoothResult traced = solver.trace_path(path);
  REQUIRE(path.points.size() == 3);
  CHECK(distance(path.points[0].x, vec({std::pow(6, 0.2), std::pow(6, 0.2)})) <= 1e-8);
  path.expect(1, "hit function 0 at_upper", 0.2639940105);
  for (const SmoothResult& result : {traced, small_gp().solve()}) {
    CHECK(result.status == Status::optimal);
    CHECK(distance(result.x, vec({1.6266946030, 1.1811451542})) <= 1e-8);
    CHECK(std::abs(result.objective - 3.4756106317) <= 1e-8);
  }
}

TEST_CASE("semidefinite program: the least eigenvalue's path, with a fading term") {
  const Recording path = semidefinite_path(2, inf);
  REQUIRE(path.points.size() == 7);
  CHECK(distance(path.points[0].x, vec({0, -std::sqrt(0.5), 0})) <= 1e-12);
  path.expect(1, "hit function 0 at_upper", 0.25);
  path.expect(2, "exit function 0 inside", 0.5);
  path.expect(3, "hit row 0 at_lower", 0.5671432904);
  path.expect(4, "hit row 1 at_lower", 0.8526055020);
  path.expect(5, "hit function 0 at_upper", 1.5 * std::log(2.0));
  path.expect(6, "end none -1 inside", 1.5 * std::log(2.0));
  CHECK(distance(path.points.back().x, vec({1, -2, 2})) <= 1e-8);
}

TEST_CASE("semidefinite program: an outside constraint's curvature bends the path") {
  // A weight of 0.2 puts an event at that rho. The paper's equation gives X11 = 0.35346.
  const Recording path = semidefinite_path(1, 0.2);
  path.expect(1, "capped function 0 above", 0.2);
  CHECK(distance(path.points[1].x, vec({0.34246715, -0.49093298 * std::sqrt(2.0), 0.14609395})) <=
        1e-8);
}

}  // namespace pathwise::test
