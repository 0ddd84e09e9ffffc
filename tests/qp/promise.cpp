// The promise of `optimal`, on the kinds of problem in which a small residual is not a small error.
#include <memory>

#include "solvers.hpp"
#include "support/exact_qp.hpp"

namespace pathwise::test {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// It must be `optimal`, and keep the promise against the exact answer for the data as stored.
template <typename Solver>
void check_promise(Solver& solver, const QpProblem& problem) {
  using Scalar = decltype(Solver::Options::tolerance);
  load(solver, problem);
  const auto& result = solver.solve();
  REQUIRE(name_of(result.status) == "optimal");
  const Claim claim{QpAnswer(result).x, static_cast<double>(result.x_error),
                    static_cast<double>(result.objective)};
  const Verdict verdict =
      judge_optimal(QuadQp(stored_as<Scalar>(problem)), claim, Promise::of<Scalar>());
  CHECK(verdict.is_judged);
  CHECK(verdict.flaw == "");
}

// draw(random, decades) gets up to the given number of decades for each scalar.
template <typename Draw>
void check_family(double in_float, double in_double, Draw draw) {
  DynamicQp wide;
  const auto narrow = std::make_unique<FloatQp>();
  for (int seed = 0; seed < trials(200); ++seed) {
    CAPTURE(seed);
    Random random(static_cast<std::uint64_t>(seed));
    check_promise(*narrow, draw(random, std::pow(10, random.uniform(0, in_float))));
    check_promise(wide, draw(random, std::pow(10, random.uniform(0, in_double))));
  }
}

TEST_CASE("x is accurate at any condition short of flat") {
  check_family(5.5, 13, [](Random& random, double condition) {
    return build_qp({random.integer(2, 8), random.integer(0, 4), -1, condition, 0.15}, random)
        .problem;
  });
}

TEST_CASE("a heavy task does not drown a light one") {
  check_family(6, 13, [](Random& random, double weight) {
    const int n = random.integer(2, 6);
    const VectorXd task = random.vector(n).normalized();
    QpProblem p(n, 0);
    p.h = MatrixXd::Identity(n, n) + weight * task.lazyProduct(task.transpose());
    p.g = -p.h.lazyProduct(random.vector(n));
    p.upper.setConstant(2);
    return p;
  });
}

TEST_CASE("heavy soft rows that oppose each other leave x to the objective") {
  check_family(7, 14, [](Random& random, double weight) {
    const BuiltQp built = build_qp({random.integer(2, 6), 2, -1, 10, 0}, random);
    QpProblem p = built.problem;
    p.a.row(1) = p.a.row(0);
    const double value = p.a.row(0).dot(built.x);
    p.row_lower << -endless, value + 1;
    p.row_upper << value - 1, endless;
    p.weights.setConstant(weight);
    return p;
  });
}

TEST_CASE("x is found at the tip of a thin wedge") {
  check_family(4.5, 9, [](Random& random, double sharpness) {
    const VectorXd tip = random.vector(3), normal = random.vector(3), along = random.vector(3);
    QpProblem p(3, 2);
    p.h.setIdentity();
    p.a << normal.transpose(), (along / sharpness - normal).transpose();
    p.row_upper = p.a * tip;
    p.g = -tip - along * random.scale(2) - normal;
    return p;
  });
}

TEST_CASE("the objective keeps its digits where a limit takes x far along a flat direction") {
  check_family(4, 10, [](Random& random, double distance) {
    const Eigen::Vector2d task(random.integer(2, 7), -1);
    QpProblem p(2, 1);
    p.h = task * task.transpose();
    p.g = task;
    p.a << 1, 0;
    p.row_lower << std::round(distance);
    return p;
  });
}

TEST_CASE("a faint slope is followed to a far limit, and without one to a ray") {
  const auto solver = std::make_unique<FloatQp>();
  for (int bits = 8; bits <= 16; ++bits) {
    QpProblem p(2, 1);
    p.g << 3, -3 * (1 + std::ldexp(1, -bits));
    p.a << 5, -5;
    p.row_lower << 0;
    p.lower.setZero();
    load(*solver, p);
    CHECK(name_of(solver->solve().status) == "unbounded");
    p.upper(0) = 1e5;
    load(*solver, p);
    REQUIRE(solver->solve().has_solution());
    CHECK(relative_error(QpAnswer(solver->result()).x, Eigen::Vector2d(1e5, 1e5)) < 1e-6);
    CHECK(solver->result().x_error < 1e-3F);
  }
}

TEST_CASE("a row holds within its own terms, however far below the rest of x they are") {
  check_family(20, 40, [](Random& random, double smallness) {
    QpProblem p(5, 2);
    p.h = random.semidefinite(5, 5, 100);
    p.g = random.vector(5);
    p.a << 1, 0, 0, 0, 0, 2, -3, 0, 0, 0;
    p.row_lower = p.row_upper = random.vector(2) / smallness;
    return p;
  });
}

TEST_CASE("x_error is infinite where x is not unique") {
  DynamicQp solver;
  QpProblem p(2, 1);
  p.g << -1, -1;
  p.a << 1, 1;
  p.row_upper << 1;
  p.lower.setZero();
  load(solver, p);
  CHECK(solver.solve().x_error == endless);
  CHECK(solver.result().objective == doctest::Approx(-1));
  // The origin is a vertex, but no multiplier holds x there.
  p.g << 0, 1;
  load(solver, p);
  CHECK(solver.solve().x_error == endless);
  p.g << 2, 1;
  load(solver, p);
  CHECK(solver.solve().x_error < 1e-12);
}

TEST_CASE("the objective has the mean of mirror entries that differ") {
  const auto solver = std::make_unique<FloatQp>();
  QpProblem p(2, 0);
  p.h << 1, 1 - 0x1p-12 + 0x1p-18, 1 - 0x1p-12 - 0x1p-18, 1;
  p.g << -1, -1;
  load(*solver, p);
  REQUIRE(solver->solve().has_solution());
  const VectorXd x = VectorXd::Constant(2, 1 / (2 - 0x1p-12));
  CHECK(relative_error(QpAnswer(solver->result()).x, x) < 1e-3);
}

TEST_CASE("an H that is definite only on the equalities is solved") {
  DynamicQp solver;
  for (int seed = 0; seed < trials(200); ++seed) {
    CAPTURE(seed);
    Random random(static_cast<std::uint64_t>(seed));
    const BuiltQp built = build_qp({random.integer(2, 8), 4}, random);
    QpProblem p = built.problem;
    // Its row holds at the answer, so a term in (a'x - b)^2 changes nothing there.
    const VectorXd a = p.a.row(0);
    const double bend = -random.uniform(10, 1000) / a.squaredNorm(), b = a.dot(built.x);
    p.row_lower(0) = p.row_upper(0) = b;
    p.h += bend * a.lazyProduct(a.transpose());
    p.g -= bend * b * a;
    const Disguise disguise(p, random, seed % 4);
    load(solver, disguise.problem);
    REQUIRE(name_of(solver.solve().status) == "optimal");
    CHECK(relative_error(disguise.original_x(solver.result().x), built.x) < 1e-6);

    p.row_upper(0) += 1;
    for (int i = 1; i < p.rows(); ++i) p.row_upper(i) = endless;
    p.upper.setConstant(endless);
    load(solver, p);
    CHECK(name_of(solver.solve().status) == "not_convex");
  }
}

TEST_CASE("a singular covariance printed to eight digits is solved, within a budget") {
  DynamicQp solver;
  for (int seed = 0; seed < trials(100); ++seed) {
    CAPTURE(seed);
    Random random(static_cast<std::uint64_t>(seed));
    const int n = random.integer(8, 20);
    const MatrixXd factors = random.matrix(n, 3) / 15;
    QpProblem p(n, 1);
    p.h = factors.lazyProduct(factors.transpose());
    p.g = random.vector(n) / 500;
    p.a.setOnes();
    p.row_lower << 1;
    p.row_upper << 1;
    p.lower.setZero();
    const auto least = static_cast<double>(solve_exactly(QuadQp(p)).objective);
    p.h = p.h.unaryExpr([](double entry) {
      const double unit = std::pow(10, std::floor(std::log10(std::abs(entry))) - 7);
      return std::round(entry / unit) * unit;
    });
    load(solver, p);
    REQUIRE(name_of(solver.solve().status) == "optimal");
    CHECK(std::abs(solver.result().objective - least) < 1e-7 * p.h.diagonal().maxCoeff());

    p.lower.setConstant(-endless);
    load(solver, p);
    CHECK(name_of(solver.solve().status) == "not_convex");
  }
}

}  // namespace
}  // namespace pathwise::test
