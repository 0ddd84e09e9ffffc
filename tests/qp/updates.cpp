// No sequence of changes may give a stale answer.
#include <memory>

#include "solvers.hpp"
#include "support/heap_watch.hpp"

namespace pathwise::test {
namespace {

Eigen::VectorXd single(double value) { return Eigen::VectorXd::Constant(1, value); }

TEST_CASE("minimize x^2: a row that stops being an equality, or is relaxed, lets go") {
  QpProblem p(1, 1);
  p.h << 2;
  p.a << 1;
  p.row_lower = p.row_upper = single(1);
  DynamicQp solver;
  load(solver, p);
  CHECK(solver.solve().x(0) == doctest::Approx(1));
  solver.set_row_limits(0, -endless, 2);
  solver.set_hessian(Eigen::MatrixXd::Constant(1, 1, 20));
  CHECK(std::abs(solver.solve().x(0)) < 1e-15);
  solver.set_row_limits(0, 1, endless);
  CHECK(solver.solve().x(0) == doctest::Approx(1));
  solver.set_row_limits(0, -1, endless);
  CHECK(std::abs(solver.solve().x(0)) < 1e-15);
  CHECK(solver.result().has_solution());
}

// Changes one field of the problem and of the solver to that of `other`.
template <typename Solver>
void change_something(Solver& solver, QpProblem& p, const QpProblem& other, Random& random) {
  const int i = random.integer(0, std::max(0, p.rows() - 1));
  const int j = random.integer(0, p.variables() - 1);
  switch (random.integer(0, p.rows() > 0 ? 9 : 4)) {
    case 0:
      return solver.set_hessian(p.h = other.h);
    case 1:
      return solver.set_gradient(p.g = other.g);
    case 2:
      return solver.set_bounds(j, p.lower(j) = other.lower(j), p.upper(j) = other.upper(j));
    case 3:
      return solver.shift(random.integer(0, 3), random.integer(0, 3));
    case 4:
      return static_cast<void>(solver.prepare());
    case 5:
      return solver.set_row(i, p.a.row(i) = other.a.row(i));
    case 6:
      return solver.set_row_limits(i, p.row_lower(i) = other.row_lower(i),
                                   p.row_upper(i) = other.row_upper(i));
    case 7:
      return solver.set_row_weight(i, p.weights(i) = other.weights(i));
    case 8:
      return solver.set_row_weights(p.weights = other.weights);
    default:
      return solver.set_row_limits(p.row_lower = other.row_lower, p.row_upper = other.row_upper);
  }
}

template <typename Solver>
void check_warm_ticks(int variables, int rows, double soft) {
  Random random(8);
  const auto draw = [&] {
    const int rank = random.chance(0.8) ? -1 : random.integer(0, variables);
    return build_qp({variables, rows, rank, 1000, 0.2, 0.2, 0.1, soft}, random).problem;
  };
  Solver warm;
  DynamicQp cold;
  QpProblem p = draw();
  load(warm, p);
  for (int tick = 0; tick < trials(5000); ++tick) {
    CAPTURE(tick);
    const QpProblem other = draw();
    for (int changes = random.integer(0, 3); changes > 0; --changes)
      change_something(warm, p, other, random);
    if (random.chance(0.1)) {
      typename Solver::Options cut;
      cut.iteration_limit = random.integer(0, 2);
      warm.solve(cut);
      if (random.chance(0.5)) continue;
    }
    cold = DynamicQp();
    load(cold, p);
    REQUIRE(name_of(warm.solve().status) == name_of(cold.solve().status));
    if (!cold.result().has_solution()) continue;
    CHECK(objective_error(warm.result().objective, cold.result().objective) < 1e-7);
    CHECK(optimality_error(p, warm.result()) < 1e-8);
  }
}

TEST_CASE("after any changes and cut solves, a warm solve agrees with a new solver") {
  check_warm_ticks<DynamicQp>(7, 9, 0.5);
  check_warm_ticks<BoxQp>(6, 0, 0);
  check_warm_ticks<TableauQp>(14, 3, 0.05);
}

TEST_CASE("one huge gradient leaves no trace on the next tick") {
  const auto solver = std::make_unique<FloatQp>();
  for (int seed = 0; seed < trials(300); ++seed) {
    CAPTURE(seed);
    Random random(static_cast<std::uint64_t>(seed));
    QpProblem p = build_qp({4, 3, seed % 3}, random).problem;
    p.lower = p.lower.cwiseMax(-9);
    p.upper = p.upper.cwiseMin(9);
    load(*solver, p);
    solver->set_gradient((1e12 * random.vector(4)).cast<float>());
    solver->solve();
    solver->set_gradient(p.g.cast<float>());
    CHECK(name_of(solver->solve().status) == "optimal");
    CHECK(optimality_error(p, solver->result()) < 1e-4);
  }
}

TEST_CASE("after an infeasible tick, an early stop's bound is still a bound") {
  DynamicQp solver;
  for (int seed = 0; seed < trials(20000); ++seed) {
    Random random(static_cast<std::uint64_t>(seed));
    const BuiltQp built = build_qp({4, 6, -1, 1000, 0.4, 0, 0.3}, random);
    load(solver, made_infeasible(built.problem, random, 1));
    solver.solve();
    solver.set_row_limits(6, -endless, endless);
    DynamicQp::Options options;
    options.iteration_limit = 0;
    CHECK(solver.solve(options).objective_bound <= built.problem.objective(built.x) + 1e-7);
  }
}

TEST_CASE("a diagonal Hessian, a product with a view, and an empty matrix of no rows") {
  const Eigen::MatrixXd lower = Eigen::Matrix2d{{1, 0}, {2, 3}};
  DynamicQp solver(2, 0);
  solver.set_hessian(Eigen::Vector2d(1, 5).asDiagonal());
  solver.set_gradient(lower.selfadjointView<Eigen::Lower>() * Eigen::VectorXd::Ones(2));
  solver.set_rows(Eigen::MatrixXd());
  CHECK(relative_error(solver.solve().x, Eigen::Vector2d(-3, -1)) < 1e-14);
}

TEST_CASE("a warm start needs no iteration on the same problem, nor a shifted one a stage later") {
  QpProblem p(12, 12);
  p.h.setIdentity();
  p.a.setIdentity();
  p.row_upper.setOnes();
  p.lower.setConstant(-1);
  p.g << 0, 0, 0, 0, -3, 3, -3, 0, 0, 3, 0, 3;
  DynamicQp solver;
  load(solver, p);
  CHECK(solver.solve().iterations == 5);
  CHECK(solver.solve().iterations == 0);
  p.g.head(10) = p.g.tail(10).eval();
  solver.set_gradient(p.g);
  solver.shift(2, 2);
  CHECK(solver.solve().iterations == 0);
  CHECK(optimality_error(p, solver.result()) < 1e-14);
  DynamicQp::Options options;
  options.start = Start::cold;
  CHECK(solver.solve(options).iterations == 6);
}

TEST_CASE("equal calls give equal bits, and a copy is independent") {
  Random random(9);
  DynamicQp first;
  DynamicQp second;
  for (int tick = 0; tick < 20; ++tick) {
    const QpProblem p = build_qp({9, 14, tick % 2 == 0 ? -1 : 4}, random).problem;
    load(first, p);
    load(second, p);
    DynamicQp copy = first;
    copy.set_gradient(random.vector(9));
    copy.solve();
    CHECK(first.solve().x == second.solve().x);
    CHECK(first.result().row_multipliers == second.result().row_multipliers);
  }
}

TEST_CASE("setters copy temporaries, row-major matrices, maps over constants and expressions") {
  Random random(10);
  const BuiltQp built = build_qp({5, 11, -1, 100, 0.2, 0, 0, 0, 0, false}, random);
  const QpProblem& p = built.problem;
  using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  DynamicQp solver(5, 11);
  solver.set_hessian(RowMajor(p.h));
  solver.set_rows(RowMajor(p.a));
  solver.set_gradient(Eigen::MatrixXd::Identity(5, 5) * p.g);
  solver.set_row_limits(Eigen::VectorXd::Map(p.row_lower.data(), 11),
                        Eigen::RowVectorXd(p.row_upper));
  const RowMajor overwrites_the_temporaries = RowMajor::Constant(11, 5, endless);
  CHECK(relative_error(solver.solve().x, built.x) < 1e-10);

  Eigen::MatrixXd larger = Eigen::MatrixXd::Constant(13, 9, endless);
  larger.block(1, 2, 11, 5) = p.a;
  solver.set_rows(larger.block(1, 2, 11, 5));
  solver.set_hessian(Eigen::MatrixXd::Map(p.h.data(), 5, 5).transpose());
  CHECK(relative_error(solver.solve().x, built.x) < 1e-10);
}

// H = v v' in float, whose second pivot is rounding error of either sign.
TEST_CASE("a singular Hessian in float is never taken for a definite one") {
  const auto solver = std::make_unique<FloatQp>();
  for (int seed = 0; seed < trials(500); ++seed) {
    CAPTURE(seed);
    Random random(static_cast<std::uint64_t>(seed));
    const Eigen::Vector2d v(random.uniform(0.3, 2), random.uniform(0.3, 2));
    QpProblem p(2, 0);
    p.h = v * v.transpose();
    p.g << v(1), -v(0);
    load(*solver, p);
    CHECK(name_of(solver->solve().status) == "unbounded");
    p.lower.setConstant(-1);
    p.upper.setConstant(1);
    load(*solver, p);
    CHECK(name_of(solver->solve().status) == "optimal");
    CHECK(optimality_error(p, solver->result()) < 1e-5);
  }
}

TEST_CASE_TEMPLATE("a number stands for all limits or weights, or for a multiple of the identity",
                   Solver, DynamicQp, TableauQp) {
  // minimize |x - (5, -5, 0.5)|^2 with each entry in [-2, 2], and x0 and -x1 softly under 1.
  static Solver solver;
  solver.resize(3, 2);
  solver.set_gradient(Eigen::Vector3d(-10, 10, -1));
  solver.set_rows(Eigen::Matrix<double, 2, 3>{{1, 0, 0}, {0, -1, 0}});
  CHECK(allocations_during([&] {
          solver.set_hessian(2);
          solver.set_bounds(-2, 2.0F);
          solver.set_row_limits(-endless, Eigen::Vector2d(1, 1));
          solver.set_row_weights(7);
        }) == 0);
  CHECK(solver.solve().x.isApprox(Eigen::Vector3d(1.5, -1.5, 0.5)));
  solver.set_row_limits(0, 3);
  CHECK(solver.solve().x.isApprox(Eigen::Vector3d(2, -2, 0.5)));
  solver.set_gradient(1);
  CHECK(solver.solve().x.isApprox(Eigen::Vector3d(0, -0.5, -0.5)));
}

}  // namespace
}  // namespace pathwise::test
