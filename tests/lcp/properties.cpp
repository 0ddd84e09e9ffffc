// Seeded problems of every form, whose answers are known by construction.
#include "cases.hpp"
#include "support/effort.hpp"

namespace pathwise::test {
namespace {

TEST_CASE("every method solves monotone problems, mixed and rank-deficient ones included") {
  Random random(11);
  for (int trial = 0; trial < trials(600); ++trial) {
    const Lcp problem =
        random_monotone(random, random.integer(0, 16), random.integer(0, 1) * random.integer(1, 6));
    for (const Method method : lcp_methods) {
      CAPTURE(trial);
      CAPTURE(static_cast<int>(method));
      CHECK(solves(problem, solve_by(method, problem)));
    }
  }
}

TEST_CASE("every method proves a monotone problem infeasible") {
  Random random(12);
  for (int trial = 0; trial < trials(200); ++trial) {
    const Lcp problem = random_infeasible(random, random.integer(1, 10), random.integer(0, 3));
    for (const Method method : lcp_methods) {
      CAPTURE(trial);
      CAPTURE(static_cast<int>(method));
      CHECK(refutes(problem, solve_by(method, problem)));
    }
  }
}

TEST_CASE("rescaled rows and columns mislead no method, and the default still solves") {
  Random random(13);
  for (int trial = 0; trial < trials(300); ++trial) {
    const int size = random.integer(2, 12);
    const bool is_feasible = random.chance(0.7);
    const Lcp problem =
        is_feasible ? random_monotone(random, size, 0) : random_infeasible(random, size, 0);
    // Powers of two, from 1e-8 to 1e8, which keep a singular matrix so.
    const auto factor = [&](Eigen::Index /*i*/) {
      return std::ldexp(1.0, random.integer(-27, 27));
    };
    const VectorXd rows = VectorXd::NullaryExpr(size, factor);
    const VectorXd columns = VectorXd::NullaryExpr(size, factor);
    const Lcp scaled{rows.asDiagonal() * problem.m * columns.asDiagonal(),
                     rows.cwiseProduct(problem.q)};
    for (const Method method : lcp_methods) {
      CAPTURE(trial);
      CAPTURE(static_cast<int>(method));
      LcpResult result = solve_by(method, scaled);
      const bool must_answer = is_feasible && method == Method::automatic;
      if (result.status == Status::numerical_failure && !must_answer) continue;
      result.x = result.x.cwiseProduct(columns);
      result.certificate = result.certificate.cwiseProduct(rows);
      CHECK((is_feasible ? solves(problem, result) : refutes(problem, result)));
    }
  }
}

TEST_CASE("no method makes a false claim on a matrix that is not monotone") {
  Random random(14);
  int solved = 0;
  int refuted = 0;
  for (int trial = 0; trial < trials(300); ++trial) {
    const int size = random.integer(1, 8);
    const Lcp problem{(2 * random.matrix(size, size)).array().round(),
                      (2 * random.vector(size)).array().round()};
    for (const Method method : lcp_methods) {
      CAPTURE(trial);
      const LcpResult result = solve_by(method, problem);
      if (result.has_solution()) CHECK(solves(problem, result));
      if (result.status == Status::infeasible) CHECK(refutes(problem, result));
      solved += result.has_solution() ? 1 : 0;
      refuted += result.status == Status::infeasible ? 1 : 0;
    }
  }
  CHECK(std::min(solved, refuted) > trials(300) / 2);
}

TEST_CASE("Algorithm 1 keeps its bound with any pair, by Newton or simplified steps") {
  Random random(15);
  for (int trial = 0; trial < trials(60); ++trial) {
    const int size = random.integer(1, 10);
    const Lcp problem = random_monotone(random, size, 0);
    LcpOptions options;
    options.kantorovich.kappa2 = random.uniform(0.1, 0.499);
    options.kantorovich.kappa1 = random.uniform(0.01, 0.7) * options.kantorovich.kappa2;
    options.kantorovich.long_steps = random.chance(0.2);
    options.kantorovich.simplified_newton = random.chance(0.5);
    const LcpResult result = solve_by(Method::kantorovich, problem, options);
    CAPTURE(trial);
    CHECK(solves(problem, result));
    CHECK(result.iterations < lcp::iteration_bound(size, options.kantorovich));
  }
}

// Mixes the equations of w = Mx + q, and swaps x and w in some pairs, so that neither Q nor R need
// have full rank.
struct Horizontal {
  MatrixXd q, r;
  VectorXd b;

  Horizontal(Random& random, const Lcp& problem) {
    const int size = problem.size();
    const MatrixXd mix = random.matrix(size, size).array().round().matrix() +
                         (size + 3) * MatrixXd::Identity(size, size);
    q = mix.lazyProduct(problem.m);
    r = -mix;
    b = -mix.lazyProduct(problem.q);
    for (int j = 0; j < size; ++j) {
      if (random.chance(0.5)) q.col(j).swap(r.col(j));
    }
  }

  template <Method Named>
  [[nodiscard]] LcpResult solve() const {
    lcp::HorizontalSolver<double, dynamic, LcpBy<Named>> solver(static_cast<int>(b.size()));
    solver.set_x_matrix(q);
    solver.set_w_matrix(r);
    solver.set_right_side(b);
    return solver.solve();
  }

  [[nodiscard]] bool is_solved_by(const LcpResult& result) const {
    const VectorXd residual = q.lazyProduct(result.x) + r.lazyProduct(result.w) - b;
    return result.has_solution() && result.x.cwiseMin(result.w).isZero(0) &&
           residual.norm() <= 1e-8 * b.norm();
  }

  [[nodiscard]] bool is_refuted_by(const LcpResult& result) const {
    const VectorXd p = result.certificate.normalized();
    const double rise =
        std::max(q.transpose().lazyProduct(p).maxCoeff(), r.transpose().lazyProduct(p).maxCoeff());
    return result.status == Status::infeasible && b.dot(p) > 1e-3 && rise < 1e-9;
  }
};

TEST_CASE("horizontal problems, with singular Q and R") {
  Random random(16);
  for (int trial = 0; trial < trials(300); ++trial) {
    CAPTURE(trial);
    const int size = random.integer(1, 12);
    const Horizontal feasible(random, random_monotone(random, size, 0));
    CHECK(feasible.is_solved_by(feasible.solve<Method::kantorovich>()));
    const Horizontal infeasible(random, random_infeasible(random, size, 0));
    CHECK(infeasible.is_refuted_by(infeasible.solve<Method::kantorovich>()));
  }
}

TEST_CASE("in float, the rounding of the reduction hides no horizontal certificate") {
  Random random(19);
  lcp::HorizontalSolver<float, 4> solver;
  for (int trial = 0; trial < 1000; ++trial) {
    CAPTURE(trial);
    const Horizontal problem(random, random_infeasible(random, 4, 0));
    solver.set_x_matrix(problem.q.cast<float>());
    solver.set_w_matrix(problem.r.cast<float>());
    solver.set_right_side(problem.b.cast<float>());
    REQUIRE(solver.solve().status == Status::infeasible);
    const VectorXd p = solver.result().certificate.cast<double>();
    CHECK(problem.b.dot(p) > 0);
    for (const MatrixXd& side : {problem.q, problem.r}) {
      const MatrixXd terms = p.asDiagonal() * side;
      CHECK((terms.colwise().sum() - 2e-6 * terms.cwiseAbs().colwise().sum()).maxCoeff() <= 0);
    }
  }
}

// In natural units 2 x1 + x2 - w1 = 4 and x1 + 2 x2 - w2 = 5, so x = (1, 2).
TEST_CASE("odd units hide no equation of a horizontal problem") {
  Random random(18);
  Horizontal problem(random, {});
  for (const double unit : {0x1p-50, 0x1p50}) {
    const VectorXd units{{unit, 1}};
    problem.q = MatrixXd{{2, 1}, {1, 2}} * units.asDiagonal();
    problem.r = -MatrixXd(units.cwiseInverse().asDiagonal());
    problem.b = VectorXd{{4, 5}};
    const LcpResult result = problem.solve<Method::kantorovich>();
    CHECK(result.has_solution());
    CHECK((result.x.cwiseProduct(units) - VectorXd{{1, 2}}).norm() < 1e-9);
  }
}

TEST_CASE("a horizontal problem with a repeated equation") {
  Random random(17);
  Horizontal problem(random, {});
  problem.q = MatrixXd{{1, 1}, {2, 2}};
  problem.r = MatrixXd{{-1, 0}, {-2, 0}};
  problem.b = VectorXd{{1, 2}};
  CHECK(problem.is_solved_by(problem.solve<Method::kantorovich>()));
  for (const double inconsistent : {1.0, 3.0}) {
    problem.b(1) = inconsistent;
    CHECK(problem.is_refuted_by(problem.solve<Method::kantorovich>()));
  }
}

}  // namespace
}  // namespace pathwise::test
