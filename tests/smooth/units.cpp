// The caller's own functions in any units, and with the rounding of a larger x than they see.
#include "cases.hpp"

namespace pathwise::test {
namespace {

// f(origin + x / unit)
Function moved(const Function& f, const VectorXd& origin, double unit) {
  const auto inner = [=](At x) { return VectorXd(origin + x / unit); };
  return {[=](At x, Slope gradient) {
            const VectorXd u = inner(x);
            const double value = f.value({u.data(), u.size()}, gradient);
            gradient /= unit;
            return value;
          },
          [=](At x, Curvature hessian) {
            const VectorXd u = inner(x);
            f.hessian({u.data(), u.size()}, hessian);
            hessian /= unit * unit;
          }};
}

// Counts the seeded problems that are solved, in those coordinates and from their origin.
int count_solved(int count, double unit, double distance_to_answer) {
  int solved = 0;
  for (int seed = 0; seed < count; ++seed) {
    Random random(seed);
    SmoothShape shape = random_shape(random, 5);
    shape.rows = 0;
    shape.has_bounds = false;
    const Qcqp problem(random, shape);
    const VectorXd origin = problem.answer + distance_to_answer * random.vector(shape.variables);
    std::vector<Function> functions{moved(function_of(problem.objective), origin, unit)};
    for (const Quadratic& h : problem.constraints)
      functions.push_back(moved(function_of(h), origin, unit));
    ConvexSolver solver(shape.variables, shape.constraints);
    solver.borrow_objective(functions[0]);
    for (int i = 0; i < shape.constraints; ++i) solver.borrow_constraint(i, functions[1 + i]);
    const auto is_right = [&](const SmoothResult& result) {
      CAPTURE(seed);
      if (result.status == Status::numerical_failure) return false;
      CHECK(result.status == Status::optimal);
      CHECK(problem.error(origin + result.x / unit) <= 1e-6);
      return true;
    };
    // The second solve is warm.
    if (is_right(solver.solve()) && is_right(solver.solve())) ++solved;
  }
  return solved;
}

}  // namespace

TEST_CASE("the caller's variables may be tiny or huge, and the answer at 0 or beside it") {
  const int count = std::max(20, trials(100));
  for (const double unit : {1e-15, 1e-6, 1.0, 1e9}) {
    for (const double distance_to_answer : {0.0, 1e-12, 1e-6, 1.0}) {
      CAPTURE(unit);
      CAPTURE(distance_to_answer);
      CHECK(count_solved(count, unit, distance_to_answer) == count);
    }
  }
}

TEST_CASE("a wrong Hessian is not taken for noise that would excuse a wrong answer") {
  for (const double unit : {1e-9, 1.0, 1e9}) {
    for (const double factor : {0.3, 0.8, 1.5, 10.0}) {
      const auto term = [=](double t) {
        return Eigen::Vector3d(std::exp(t) - 2 * t, std::exp(t) - 2, factor * std::exp(t));
      };
      const Function f = moved(separable(term), vec({0}), unit);
      ConvexSolver solver(1, 0);
      solver.borrow_objective(f);
      const SmoothResult& result = solver.solve();
      CHECK((!result.has_solution() || std::abs(result.x[0] / unit - std::log(2.0)) <= 1e-8));
    }
  }
}

TEST_CASE("a warm solve follows the minimum of exp(x) - cx down to 0") {
  double c = 0;
  const Function f = separable([&c](double t) {
    return Eigen::Vector3d(std::exp(t) - c * t, std::exp(t) - c, std::exp(t));
  });
  ConvexSolver solver(1, 0);
  solver.borrow_objective(f);
  for (double answer = 1; answer > 1e-20; answer /= 7) {
    c = std::exp(answer);
    const SmoothResult& result = solver.solve();
    CHECK(result.status == Status::optimal);
    CHECK(std::abs(result.x[0] - answer) <= 1e-12);
  }
}

}  // namespace pathwise::test
