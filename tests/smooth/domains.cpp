// The caller's own functions, where the edge of a domain lies across the path.
#include "cases.hpp"
#include "support/random.hpp"

namespace pathwise::test {
namespace {

// -ln(1 - a'x) <= limit, which is a'x <= 1 - exp(-limit).
Function barrier_of(const VectorXd& a, double limit) {
  return {[=](At x, Slope gradient) {
            gradient = a / (1 - a.dot(x));
            return a.dot(x) < 1 ? -std::log1p(-a.dot(x)) - limit : inf;
          },
          [=](At x, Curvature hessian) {
            hessian = a.lazyProduct(a.transpose()) / std::pow(1 - a.dot(x), 2);
          }};
}

}  // namespace

TEST_CASE("constraints that are barriers give the answer of the planes that they stand for") {
  for (int seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    constexpr int n = 3, count = 4;
    const Quadratic objective{identity(n), 5 * random.vector(n)};
    const MatrixXd normals = random.matrix(count, n);
    const VectorXd row = random.vector(n);
    const Function f = function_of(objective);
    std::vector<Function> barriers(count);
    for (int i = 0; i < count; ++i) barriers[i] = barrier_of(normals.row(i), 1);
    ConvexSolver curved(n, count, 1);
    curved.borrow_objective(f);
    for (int i = 0; i < count; ++i) curved.borrow_constraint(i, barriers[i]);
    curved.set_rows(row.transpose());
    curved.set_row_limits(0, 0.3 * row.norm(), inf);

    QcqpSolver flat(n, 0, count + 1);
    flat.set_hessian(objective.hessian);
    flat.set_gradient(objective.gradient);
    flat.set_rows((MatrixXd(count + 1, n) << normals, row.transpose()).finished());
    for (int i = 0; i < count; ++i) flat.set_row_limits(i, -inf, -std::expm1(-1.0));
    flat.set_row_limits(count, 0.3 * row.norm(), inf);
    if (!flat.solve().has_solution()) continue;
    REQUIRE(curved.solve().has_solution());
    CHECK(distance(curved.result().x, flat.result().x) < 1e-7);
  }
}

TEST_CASE("constraints are proved to conflict beyond the edge of the objective's domain") {
  // The objective needs x < 1, and the rows ask for 3 <= x and x <= 2.
  const Function f = barrier_of(vec({1}), 0);
  ConvexSolver solver(1, 0, 2);
  solver.borrow_objective(f);
  solver.set_rows(mat(2, {1, 1}));
  solver.set_row_limits(vec({3, -inf}), vec({inf, 2}));
  const SmoothResult& result = solver.solve();
  REQUIRE(result.status == Status::infeasible);
  CHECK(result.row_multipliers[1] > 0);
  CHECK(result.row_multipliers[0] == doctest::Approx(-result.row_multipliers[1]));

  solver.set_row_limits(vec({-1, -inf}), vec({inf, 2}));
  REQUIRE(solver.solve().has_solution());
  CHECK(result.objective == doctest::Approx(-std::log(2.0)));
}

TEST_CASE("the least entries of a distribution may be within rounding of the edge of x ln x") {
  // With a sum of 1, the minimum of the sum of x ln x + cx is proportional to exp(-c).
  for (double cost = 20; cost <= 30; cost += 0.5) {
    CAPTURE(cost);
    const VectorXd c = vec({0, 1, cost});
    const Function f{[&](At x, Slope gradient) {
                       gradient = x.array().log() + 1 + c.array();
                       return x.dot(gradient) - x.sum();
                     },
                     [](At x, Curvature hessian) { hessian.diagonal() = x.cwiseInverse(); }};
    ConvexSolver solver(3, 0, 1);
    solver.borrow_objective(f);
    solver.set_rows(mat(1, {1, 1, 1}));
    solver.set_row_limits(vec({1}), vec({1}));
    solver.set_start(vec({1, 1, 1}));
    const SmoothResult& result = solver.solve();
    const VectorXd weights = (-c).array().exp();
    CHECK(result.status == Status::optimal);
    CHECK(distance(result.x, weights / weights.sum()) <= 1e-9);
  }
}

TEST_CASE("a steep slope beside the edge of a domain excuses no violation") {
  const Function f = function_of({identity(1), vec({-3})}), barrier = barrier_of(vec({1}), 1);
  for (int digits = 1; digits <= 15; ++digits) {
    CAPTURE(digits);
    ConvexSolver solver(1, 1);
    solver.borrow_objective(f);
    solver.borrow_constraint(0, barrier);
    solver.set_start(vec({1 - std::pow(10.0, -digits)}));
    const SmoothResult& result = solver.solve();
    // A start that is within the tolerance of the edge may fail.
    if (digits <= 9) CHECK(result.has_solution());
    if (result.has_solution()) CHECK(std::abs(result.x[0] + std::expm1(-1.0)) < 1e-8);
  }
}

}  // namespace pathwise::test
