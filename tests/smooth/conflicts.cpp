// Problems at the edge of the tolerance: limits that barely conflict, and minima that are barely
// so.
#include "cases.hpp"

namespace pathwise::test {

TEST_CASE("two discs that miss by any gap get an answer") {
  for (double gap = 1e-16; gap < 1e-6; gap *= 1.5) {
    CAPTURE(gap);
    QcqpSolver solver(2, 2);
    solver.set_hessian(identity(2));
    solver.set_gradient(vec({-2, -5}));
    set_disc(solver, 0, vec({1, 1}));
    set_disc(solver, 1, vec({3 + gap, 1}));
    const SmoothResult& result = solver.solve();
    if (result.has_solution()) {
      CHECK(gap < 1e-8);
      CHECK(distance(result.x, vec({2, 1})) <= 1e-4);
    } else {
      CHECK(result.status == Status::infeasible);
      CHECK(gap > 1e-14);
    }
  }
}

TEST_CASE("rows that conflict within their tolerances share the violation") {
  // x1 <= 1, x2 <= 1 and x1 + x2 >= 2 + gap. The last alone allows a gap of 2e-9.
  const auto solve = [](double gap) {
    QcqpSolver solver(2, 0, 3);
    solver.set_hessian(identity(2));
    solver.set_gradient(vec({-4, -4}));
    solver.set_rows(mat(3, {1, 0, 0, 1, 1, 1}));
    solver.set_row_limits(vec({-inf, -inf, 2 + gap}), vec({1, 1, inf}));
    return solver.solve();
  };
  const SmoothResult shared = solve(2.5e-9);
  CHECK(shared.status == Status::optimal);
  CHECK(shared.x.maxCoeff() <= 1 + 1e-9);
  CHECK(shared.x.sum() >= 2 + 0.5e-9);
  for (const double gap : {3.5e-9, 5e-9}) CHECK(solve(gap).status == Status::infeasible);
}

TEST_CASE("a minimum whose least curvature is near rounding is found") {
  for (double curvature = 3e-14; curvature < 1e-8; curvature *= 3) {
    CAPTURE(curvature);
    const MatrixXd hessian = mat(2, {0.36, 0.48, 0.48, 0.64}) + identity(2, curvature);
    const Quadratic f{hessian, -hessian * vec({3, -2})};
    QcqpSolver solver(2, 0);
    solver.set_hessian(f.hessian);
    solver.set_gradient(f.gradient);
    const SmoothResult& result = solver.solve();
    CHECK(result.status == Status::optimal);
    CHECK(f.value(result.x) - f.value(vec({3, -2})) <= 1e-10);
  }
}

TEST_CASE("a quartic minimum is found beside a bound that holds a slope") {
  // (x1 + 2 x2 - 1)^4 + x1 with x1 >= 0 is least at (0, 1/2).
  for (double start = 1; start < 4; start += 0.125) {
    CAPTURE(start);
    const VectorXd a = vec({1, 2});
    const Function f{[&](At x, Slope gradient) {
                       const double t = a.dot(x) - 1;
                       gradient = 4 * t * t * t * a + vec({1, 0});
                       return t * t * t * t + x[0];
                     },
                     [&](At x, Curvature hessian) {
                       hessian = 12 * std::pow(a.dot(x) - 1, 2) * mat(2, {1, 2, 2, 4});
                     }};
    ConvexSolver solver(2, 0);
    solver.borrow_objective(f);
    solver.set_bounds(vec({0, -inf}), vec({inf, inf}));
    solver.set_start(vec({start, 1}));
    const SmoothResult& result = solver.solve();
    CHECK(result.status == Status::optimal);
    CHECK(distance(result.x, vec({0, 0.5})) <= 1e-4);
  }
}

}  // namespace pathwise::test
