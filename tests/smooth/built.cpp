// Seeded problems that are built around their answers, or around a proof that there is none.
#include "cases.hpp"
#include "support/smooth_variants.hpp"

namespace pathwise::test {
namespace {

// Counts right answers. Any other claim is a false one.
class Score {
 public:
  explicit Score(Status right) : right_(right) {}

  void add(int seed, Status status, bool holds) {
    ++count_;
    const bool claims = status == Status::optimal || status == Status::infeasible ||
                        status == Status::unbounded || status == Status::not_convex;
    if (!claims) return;
    CAPTURE(seed);
    CHECK(status == right_);
    CHECK(holds);
    ++solved_;
  }
  void expect_share(double least) const { CHECK(solved_ >= std::floor(least * count_)); }

 private:
  Status right_;
  int count_ = 0;
  int solved_ = 0;
};

}  // namespace

TEST_CASE("seeded QCQPs: x, the objective and the multipliers") {
  Score score(Status::optimal);
  for (int seed = 0; seed < trials(1000); ++seed) {
    Random random(seed);
    const Qcqp problem(random, random_shape(random, seed % 10 == 9 ? 20 : 10));
    const SmoothResult result = solver_for(problem).solve();
    const WeightedSum sum(problem, result);
    const bool balances = distance(-sum.gradient, problem.objective.slope(result.x)) <= 1e-6 &&
                          std::abs(sum.value) <= 1e-6;
    score.add(seed, result.status, problem.error(result.x) <= 1e-6 && balances);
  }
  score.expect_share(0.99);
}

TEST_CASE("seeded geometric programs") {
  Score score(Status::optimal);
  for (int seed = 0; seed < trials(1000); ++seed) {
    Random random(seed);
    const GeometricProgram problem(random, random_shape(random, seed % 10 == 9 ? 20 : 10));
    const SmoothResult result = solver_for(problem).solve();
    score.add(seed, result.status, problem.error(result.x) <= 1e-6);
  }
  score.expect_share(0.99);
}

TEST_CASE("seeded QCQPs with rows and variables rescaled by up to 1e8") {
  Score score(Status::optimal);
  for (int seed = 0; seed < trials(300); ++seed) {
    Random random(seed);
    const Qcqp problem(random, random_shape(random, 8));
    Qcqp scaled = problem;
    const VectorXd units = rescale(random, scaled).variables;
    const SmoothResult result = solver_for(scaled).solve();
    score.add(seed, result.status, problem.error(result.x.cwiseProduct(units)) <= 1e-6);
  }
  score.expect_share(0.99);
}

TEST_CASE("every point of a traced path minimizes the penalized objective") {
  Score score(Status::optimal);
  for (int seed = 0; seed < trials(200); ++seed) {
    Random random(seed);
    const Qcqp problem(random, random_shape(random, 6));
    const double fading = problem.shape.objective_rank < problem.shape.variables ? 1 : 0;
    double worst = 0;
    double last_rho = 0;
    QcqpSolver solver = solver_for(problem);
    const SmoothResult result = solver.trace_path([&](const PathPoint<double>& at) {
      const VectorXd x = at.x;
      const double epsilon =
          at.event == PathEvent::end ? 0 : fading * std::max(1e-6, std::exp(-at.rho));
      const WeightedSum sum(problem, x, at.function_multipliers.cwiseMax(0), at.row_multipliers,
                            at.bound_multipliers);
      const VectorXd pull = problem.objective.slope(x) + epsilon * x;
      worst = std::max({worst, distance(-sum.gradient, pull), last_rho - at.rho});
      for (int i = 0; at.event != PathEvent::end && i < problem.shape.constraints; ++i) {
        const double h = problem.constraints[i].value(x) - problem.constraints[i].limit;
        const double w = at.function_multipliers[i];
        worst = std::max({worst, -w, w - at.rho, std::min(h, at.rho - w), std::min(-h, w)});
      }
      last_rho = at.rho;
    });
    score.add(seed, result.status,
              problem.error(result.x) <= 1e-6 && worst <= 1e-7 && result.fading == fading);
  }
  score.expect_share(0.99);
}

TEST_CASE("seeded infeasible QCQPs come with a certificate") {
  Score score(Status::infeasible);
  for (int seed = 0; seed < trials(300); ++seed) {
    Random random(seed);
    Qcqp problem(random, random_shape(random, 8));
    make_infeasible(random, problem, 0.1 * random.scale(2));
    QcqpSolver solver = solver_for(problem);
    const SmoothResult result = seed % 4 == 0 ? solver.trace_path(Recording{}) : solver.solve();
    const WeightedSum sum(problem, result);
    score.add(seed, result.status, sum.value > 0 && sum.gradient.norm() <= 1e-7 * sum.value);
  }
  score.expect_share(0.99);
}

TEST_CASE("seeded unbounded QCQPs come with a ray") {
  Score score(Status::unbounded);
  for (int seed = 0; seed < trials(200); ++seed) {
    Random random(seed);
    SmoothShape shape = random_shape(random, 8);
    shape.rows = 0;
    shape.has_bounds = false;
    Qcqp problem(random, shape);
    make_unbounded(random, problem);
    const SmoothResult result = solver_for(problem).solve();
    const auto rise = [&](const Quadratic& q) {
      return std::max(q.gradient.dot(result.ray), q.hessian.lazyProduct(result.ray).norm());
    };
    double worst = rise(problem.objective);
    for (const Quadratic& h : problem.constraints) worst = std::max(worst, rise(h));
    score.add(seed, result.status,
              worst <= 1e-10 && problem.objective.gradient.dot(result.ray) < 0);
  }
  score.expect_share(0.99);
}

TEST_CASE("a trace is never called optimal far along a ray, where rounding hides the slope") {
  for (int seed = 0; seed < trials(300); ++seed) {
    Random random(seed);
    Qcqp problem(random, {random.integer(2, 4), 3, 0, false, false, 2});
    const VectorXd ray = random.vector(problem.shape.variables).normalized();
    const auto straighten = [&](Quadratic& q, double slope) {
      MatrixXd root = random.matrix(problem.shape.variables, 2);
      for (int k = 0; k < 2; ++k) root.col(k) -= ray.dot(root.col(k)) * ray;
      q.hessian = root.lazyProduct(root.transpose());
      q.gradient += (slope - q.gradient.dot(ray)) * ray;
      q.limit = q.value(problem.answer) + 0.1;
    };
    straighten(problem.objective, -0.5);
    for (Quadratic& h : problem.constraints) straighten(h, 0);
    if (seed % 2 == 0) rescale(random, problem);
    CAPTURE(seed);
    const Status status = solver_for(problem).trace_path(Recording{}).status;
    CHECK((status == Status::unbounded || status == Status::numerical_failure ||
           status == Status::iteration_limit));
  }
}

TEST_CASE("a restart from the last tick gives the same answer in fewer steps") {
  int warm_steps = 0;
  int cold_steps = 0;
  for (int seed = 0; seed < trials(200); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Qcqp problem(random, random_shape(random, 8));
    Qcqp earlier = problem;
    for (Quadratic& h : earlier.constraints) h.limit += random.uniform(0, 0.05);
    earlier.objective.gradient *= 1.05;
    earlier.lower.array() -= 0.01;
    QcqpSolver solver = solver_for(earlier);
    cold_steps += solver.solve().iterations;
    problem.load(solver);
    CHECK(solver.solve().status == Status::optimal);
    CHECK(problem.error(solver.result().x) <= 1e-6);
    warm_steps += solver.result().iterations;
  }
  CHECK(2 * warm_steps < cold_steps);
}

// x^2 <= 1 contradicts x >= 2. The constraint x^2 <= 100, the row and y's bounds take no part.
TEST_CASE("an infeasible QCQP names the constraints in conflict") {
  QcqpSolver solver(2, 2, 1);
  solver.set_hessian(identity(2));
  solver.set_gradient(vec({0, 0}));
  for (const int i : {0, 1}) solver.set_constraint_hessian(i, vec({2, 0}).asDiagonal());
  solver.set_constraint_limit(0, 100);
  solver.set_constraint_limit(1, 1);
  solver.set_rows(mat(1, {1, 0}));
  solver.set_row_limits(0, -9, 9);
  solver.set_bounds(vec({2, 1}), vec({9, 9}));
  const auto& result = solver.solve();
  REQUIRE(result.status == Status::infeasible);
  CHECK((!result.function_conflicts(0) && result.function_conflicts(1)));
  CHECK((result.bound_conflicts(0) && !result.bound_conflicts(1) && !result.row_conflicts(0)));

  solver.set_bounds(0, -9, 9);
  solver.set_row_limits(0, 2, 9);
  REQUIRE(solver.solve().status == Status::infeasible);
  CHECK((result.row_conflicts(0) && !result.bound_conflicts(0)));
}

// minimize x^2 / 2 - x with x <= 1e-8 and x >= 1.0001e-8. The path starts at x = 1.
TEST_CASE("a start far from the limits does not excuse their violation") {
  QcqpSolver solver(1, 0, 2);
  solver.set_hessian(identity(1));
  solver.set_gradient(vec({-1}));
  solver.set_rows(mat(2, {1, 1}));
  solver.set_row_limits(vec({-inf, 1.0001e-8}), vec({1e-8, inf}));
  CHECK(solver.solve().status == Status::infeasible);
  solver.set_row_limits(vec({-inf, -inf}), vec({1e-8, 0.9999e-8}));
  REQUIRE(solver.solve().has_solution());
  CHECK(std::abs(solver.result().x[0] - 0.9999e-8) <= 1e-17);
}

TEST_CASE("a warm start does not keep the units of the last problem") {
  Score score(Status::optimal);
  for (int seed = 0; seed < trials(300); ++seed) {
    Random random(seed);
    const Qcqp problem(random, random_shape(random, 5));
    Qcqp earlier = problem;
    Qcqp later = problem;
    rescale(random, earlier);
    const VectorXd units = rescale(random, later).variables;
    QcqpSolver solver = solver_for(earlier);
    solver.solve();
    later.load(solver);
    const SmoothResult& result = solver.solve();
    score.add(seed, result.status, problem.error(result.x.cwiseProduct(units)) <= 1e-6);
  }
  score.expect_share(0.99);
}

TEST_CASE("an infeasible geometric program's proof is at a point that does not overflow") {
  Score score(Status::infeasible);
  for (int seed = 0; seed < trials(300); ++seed) {
    Random random(seed);
    GeometricProgram problem(random, random_shape(random, 5));
    make_infeasible(random, problem, 0.1);
    const SmoothResult result = solver_for(problem).solve();
    score.add(seed, result.status, result.x.allFinite() && result.x.minCoeff() > 0);
  }
  score.expect_share(0.98);
}

}  // namespace pathwise::test
