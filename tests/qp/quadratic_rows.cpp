// Soft rows with a quadratic weight, against the optimality conditions of the problem as stated.
#include <memory>

#include "solvers.hpp"
#include "support/heap_watch.hpp"

namespace pathwise::test {
namespace {

template <int Most>
struct WithSlacks : qp::DefaultTraits {
  static constexpr int quadratic_rows = Most;
};
using SlackQp = qp::Solver<double, dynamic, dynamic, WithSlacks<automatic>>;

// At the solution, the penalty of each row has the slope w + q d, and a linear one with that weight
// has the same solution. Returns that problem.
QpProblem linearized_at(QpProblem p, const Eigen::VectorXd& quadratic, const Eigen::VectorXd& x) {
  for (int i = 0; i < p.rows(); ++i)
    p.weights[i] += quadratic[i] * std::max(0.0, p.violation(i, x));
  return p;
}

TEST_CASE("quadratic weights: drifting problems meet their conditions, with no allocation") {
  SlackQp solver;
  int violated = 0;
  for (int seed = 0; seed < trials(200); ++seed) {
    CAPTURE(seed);
    Random random(static_cast<std::uint64_t>(seed));
    QpProblem p =
        build_qp({random.integer(1, 6), random.integer(0, 8), -1, 100, 0.5}, random).problem;
    Eigen::VectorXd quadratic = Eigen::VectorXd::Zero(p.rows());
    load(solver, p);
    for (int tick = 0; tick < 4; ++tick) {
      for (int i = 0; i < p.rows(); ++i) {
        if (random.chance(0.6)) continue;
        p.weights[i] = random.chance(0.5) ? 0 : random.scale(1);
        quadratic[i] = random.chance(0.2) ? 0 : random.scale(3);
      }
      p.g += 3 * random.vector(p.variables());
      CHECK(allocations_during([&] {
              solver.set_gradient(p.g);
              solver.set_row_weights(p.weights, quadratic);
              if (tick == 2) solver.shift(1, 2);
              solver.solve();
            }) == 0);
      const auto& result = solver.result();
      REQUIRE(result.status == Status::optimal);
      QpProblem linear = linearized_at(p, quadratic, result.x);
      double objective = p.objective(result.x);
      for (int i = 0; i < p.rows(); ++i) {
        const double violation = std::max(0.0, p.violation(i, result.x));
        if (quadratic[i] == 0) continue;
        objective += quadratic[i] * violation * violation / 2;
        violated += violation > 1e-6 ? 1 : 0;
        // On its limit, the multiplier may have q times the rounding of the violation.
        linear.weights[i] += 1e-9;
        if (violation < 1e-12) continue;
        CHECK(std::abs(result.row_multipliers[i]) ==
              doctest::Approx(linear.weights[i]).epsilon(1e-7));
        linear.weights[i] = std::abs(result.row_multipliers[i]);
      }
      CHECK(optimality_error(linear, result) < 1e-8);
      CHECK(result.objective == doctest::Approx(objective).epsilon(1e-10));
    }
  }
  CHECK(violated > trials(200));
}

// minimize x^2 / 2 + g x + 2 d + 3 d^2 / 2, where d is how far x is above 1.
TEST_CASE("quadratic weights: the three pieces of one row, its derivative and its faults") {
  // With its slack it has the sizes of FloatQp, whose code it shares.
  static qp::Solver<float, up_to(49), up_to(107), WithSlacks<1>> solver(1, 2);
  using One = Eigen::Matrix<float, 1, 1>;
  solver.set_hessian(One(1));
  solver.set_rows(Eigen::Vector2f(1, 1));
  solver.set_row_weight(1, 2, 3);
  CHECK(!solver.prepare());
  solver.set_row_limits(Eigen::Vector2f(-5, -5), Eigen::Vector2f(10, 1));
  for (const auto& [g, x] : {std::pair{-0.5F, 0.5}, {-2.5F, 1.0}, {-7.0F, 2.0}}) {
    solver.set_gradient(One(g));
    CHECK(solver.solve().x[0] == doctest::Approx(x));
  }
  CHECK(solver.result().row_multipliers[1] == doctest::Approx(5));
  CHECK(solver.result().objective == doctest::Approx(-8.5));
  One dx;
  CHECK(solver.row_limit_sensitivity(Eigen::Vector2f(0, 1), dx) == Status::optimal);
  CHECK(dx[0] == doctest::Approx(0.75));

  // The hard row cannot be met within the bounds.
  solver.set_bounds(0, 12, 13);
  qp::Options<float> options;
  options.find_least_violation = true;
  CHECK(solver.solve(options).status == Status::infeasible);
  CHECK((solver.result().row_conflicts(0) && !solver.result().row_conflicts(1)));
  CHECK(solver.result().objective == doctest::Approx(72 - 84 + 22 + 181.5));
  CHECK(solver.result().primal_residual == doctest::Approx(2));
  solver.set_bounds(0, -20, 20);

  const auto fault_with = [&](float quadratic) {
    solver.set_row_weight(0, 1, quadratic);
    return solver.solve().error.fault;
  };
  CHECK(fault_with(-1) == Fault::negative);
  CHECK(fault_with(std::nanf("")) == Fault::not_a_number);
  CHECK(fault_with(1e20F) == Fault::infinite);
  CHECK(fault_with(1) == Fault::over_capacity);
  CHECK(fault_with(0) == Fault::none);
  CHECK(solver.result().x[0] == doctest::Approx(2));
}

}  // namespace
}  // namespace pathwise::test
