// minimize c x - c (1 + e) y  subject to  a x - a y >= b  and  x, y >= 0  falls along (1, 1),
// however far e is below the tolerance.
#include "cases.hpp"

namespace pathwise::test {
namespace {

struct Wedge {
  VectorXd cost;
  MatrixXd row;
  double limit;

  Wedge(Random& random, double e)
      : cost(random.integer(1, 100) * vec({1, -1 - e})),
        row(random.integer(1, 9) * mat(1, {1, -1})),
        limit(random.integer(-3, 3)) {}

  template <typename Solver>
  void constrain(Solver& solver) const {
    solver.set_rows(row);
    solver.set_row_limits(0, limit, inf);
    solver.set_bounds(vec({0, 0}), vec({inf, inf}));
  }
};

// Calls check(wedge, whether it falls), also for the level and the rising twin.
template <typename Check>
void for_each_wedge(Check check) {
  Random random(31);
  for (int exponent = 27; exponent <= 40; ++exponent) {
    CAPTURE(exponent);
    for (const int sign : {1, 0, -1}) check(Wedge(random, sign * std::exp2(-exponent)), sign > 0);
  }
}

void expect_claim(const SmoothResult& result, const Wedge& wedge, bool falls) {
  CHECK(result.status == (falls ? Status::unbounded : Status::optimal));
  if (!falls) return;
  CHECK(result.ray[0] - result.ray[1] >= -1e-14);
  CHECK(wedge.cost.dot(result.ray) < 0);
}

}  // namespace

TEST_CASE("a QCQP's faint ray is found, beside curvature too") {
  const MatrixXd across = mat(2, {1, -1, -1, 1});
  for (const double curvature : {0.0, 1.0}) {
    for_each_wedge([&](const Wedge& wedge, bool falls) {
      QcqpSolver solver(2, 1, 1);
      solver.set_hessian(curvature * across);
      solver.set_gradient(wedge.cost);
      solver.set_constraint_hessian(0, across);
      solver.set_constraint_limit(0, 50);
      wedge.constrain(solver);
      expect_claim(solver.solve(), wedge, falls);
    });
  }
}

TEST_CASE("a geometric program's faint ray is found") {
  for_each_wedge([](const Wedge& wedge, bool falls) {
    GpSolver solver(2, 1, 1, 0);
    solver.set_objective(vec({1}), wedge.cost.transpose());
    solver.set_constraint(0, vec({std::exp2(wedge.limit)}), -wedge.row);
    solver.set_bounds(vec({1, 1}), vec({inf, inf}));
    expect_claim(solver.solve(), wedge, falls);
  });
}

TEST_CASE("a faint ray of the caller's own function is found") {
  for_each_wedge([](const Wedge& wedge, bool falls) {
    const Function objective = function_of({identity(2, 0), wedge.cost});
    ConvexSolver solver(2, 0, 1);
    solver.borrow_objective(objective);
    wedge.constrain(solver);
    expect_claim(solver.solve(), wedge, falls);
  });
}

TEST_CASE("a faint slope is followed to a far bound, or a far circle") {
  for (const double far : {1e6, 1e9}) {
    CAPTURE(far);
    for_each_wedge([&](const Wedge& wedge, bool falls) {
      if (!falls) return;
      const Function objective = function_of({identity(2, 0), wedge.cost});
      ConvexSolver bounded(2, 0, 1);
      bounded.borrow_objective(objective);
      wedge.constrain(bounded);
      bounded.set_bounds(1, 0, far);
      CHECK(bounded.solve().status == Status::optimal);
      CHECK(distance(bounded.result().x / far, vec({1, 1})) <= 1e-5);

      QcqpSolver circled(2, 1, 1);
      circled.set_hessian(identity(2, 0));
      circled.set_gradient(wedge.cost);
      set_disc(circled, 0, vec({0, 0}), std::sqrt(2) * far);
      wedge.constrain(circled);
      CHECK(circled.solve().status == Status::optimal);
      CHECK(distance(circled.result().x / far, vec({1, 1})) <= 1e-5);
    });
  }
}

TEST_CASE("a function that is straight for a long way, and then turns up, has no ray") {
  for (const double turn : {1e3, 1e9, 1e15}) {
    CAPTURE(turn);
    const Function f = separable([turn](double t) {
      const double beyond = std::max(t / turn - 1, 0.0);
      return Eigen::Vector3d(turn * beyond * beyond / 2 - t, beyond - 1, beyond > 0 ? 1 / turn : 0);
    });
    ConvexSolver solver(1, 0);
    solver.borrow_objective(f);
    CHECK(solver.solve().status == Status::optimal);
    CHECK(solver.result().x[0] == doctest::Approx(2 * turn));
  }
}

}  // namespace pathwise::test
