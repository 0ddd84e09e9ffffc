// x against its exact value, where A is ill-conditioned or in odd units.
#include <doctest/doctest.h>

#include "exact_fit.hpp"
#include "lasso_cases.hpp"
#include "pathwise/nnls.hpp"
#include "support/effort.hpp"

namespace pathwise::test {
namespace {

using FloatFit = nnls::Solver<float, up_to(4), 3>;
using FloatLasso = lasso::Solver<float, 5, up_to(8), up_to(6)>;

// The least singular value is about 1 / condition, and the misfit anything up to b's own size.
LassoCase weak_fit(Random& random, int m, int n, double condition) {
  LassoCase made{random.matrix(m, n).lazyProduct(random.semidefinite(n, n, condition)),
                 {},
                 Eigen::MatrixXd::Identity(n, n)};
  made.b = made.a.lazyProduct(Eigen::VectorXd(random.vector(n).cwiseMax(0)));
  if (random.chance(0.6)) made.b += std::pow(condition, -random.uniform()) * random.vector(m);
  return made;
}

template <typename Result>
void check_claim(const ExactFit& exact, const Result& result) {
  REQUIRE(result.has_solution());
  const Claim claim{result.x.template cast<double>(), static_cast<double>(result.x_error),
                    static_cast<double>(result.objective)};
  CHECK(exact.judge(claim).flaw == "");
}

template <typename Solver>
void check_nonnegative_fit(Solver& solver, const LassoCase& p) {
  using Scalar = decltype(solver.result().objective);
  solver.resize(static_cast<int>(p.a.cols()), static_cast<int>(p.a.rows()));
  solver.set_matrix(p.a.cast<Scalar>());
  solver.set_target(p.b.cast<Scalar>());
  const auto exact = ExactFit::stored<Scalar>(p.a, p.b, p.d, endless, true);
  check_claim(exact, solver.solve());
  if (exact.curvature() > exact.promise().flat) check_claim(exact, solver.trace_path(NoObserver{}));
}

template <typename Solver>
void check_lasso_path(Solver& solver, const LassoCase& p, double rho) {
  using Scalar = decltype(solver.result().objective);
  const auto exact_at = [&](double at) {
    return ExactFit::stored<Scalar>(p.a, p.b, p.d, at, false);
  };
  p.set_data(solver, rho);
  check_claim(exact_at(rho), solver.solve());
  const auto check_point = [&](const PathPoint<Scalar>& point) {
    CHECK(point.x == solver.result().x);
    check_claim(exact_at(static_cast<double>(point.rho)), solver.result());
  };
  check_claim(exact_at(rho), solver.trace_path(check_point));
}

}  // namespace

TEST_CASE("a nonnegative fit loses the digits of A's condition only once") {
  Random random(6);
  nnls::Solver<double, dynamic, dynamic> solver;
  FloatFit float_solver;
  for (int trial = 0; trial < trials(100); ++trial) {
    CAPTURE(trial);
    check_nonnegative_fit(solver, weak_fit(random, 9, 6, std::pow(10, random.uniform(6, 12))));
    check_nonnegative_fit(float_solver, weak_fit(random, 3, 2, std::pow(10, random.uniform(2, 4))));
  }
}

TEST_CASE("each point of an ill-conditioned lasso's path is accurate") {
  Random random(7);
  Lasso solver;
  FloatLasso float_solver;
  for (int trial = 0; trial < trials(60); ++trial) {
    CAPTURE(trial);
    const bool is_float = trial % 2 == 0;
    const double condition =
        std::pow(10, is_float ? random.uniform(2, 4.5) : random.uniform(6, 12));
    LassoCase problem = weak_fit(random, 8, 5, condition);
    if (random.chance(0.4)) problem.d = differences(5, 1);
    const double rho = std::pow(condition, -random.uniform(0, 2));
    if (is_float) {
      check_lasso_path(float_solver, problem, rho);
    } else {
      check_lasso_path(solver, problem, rho);
    }
  }
}

TEST_CASE("a multiplier whose rounding is beyond both its caps holds no row") {
  Random random(8);
  Lasso solver;
  for (int trial = 0; trial < trials(100); ++trial) {
    CAPTURE(trial);
    LassoCase p{random.matrix(4, 3), {}, Eigen::RowVector3d(1, 0, -1)};
    p.a.col(1) = p.a.col(0) + 5e-8 * random.vector(4);
    const double gap = 1e-3 * random.normal();
    p.b = p.a.lazyProduct(Eigen::Vector3d(1 + gap, 1, 1));
    p.set_data(solver, 1);
    REQUIRE(solver.solve().has_solution());
    solver.set_rho(1e-19);
    check_claim(ExactFit::stored<double>(p.a, p.b, p.d, 1e-19, false), solver.solve());
  }
}

// The columns cancel but for a trace of b, so a huge x fits b exactly.
TEST_CASE("a flat slope is not excused by terms that cancel in A'b") {
  const float trace = std::ldexp(1.0F, -22);
  FloatFit solver(2, 3);
  solver.set_matrix(Eigen::Matrix<float, 3, 2>{{1, trace - 1}, {-1, trace + 1}, {0, 0}});
  solver.set_target(Eigen::Vector3f(1, 1, 0));
  CHECK((!solver.solve().has_solution() || solver.result().objective < 1e-3F));
}

TEST_CASE("a fit is the same in any units") {
  const Eigen::Matrix<float, 3, 2> a{{2, -1}, {1, 3}, {0.5F, 1}};
  const Eigen::Vector3f b(3, -2, 1);
  FloatFit solver(2, 3);
  solver.set_matrix(a);
  solver.set_target(b);
  const Eigen::Vector2f plain = solver.solve().x;
  CHECK(plain.isApprox(Eigen::Vector2f(4.5F / 5.25F, 0)));
  for (const auto& [of_a, of_b] : {std::pair{-120, -100}, {-70, -20}, {100, 110}, {90, 0}}) {
    solver.set_matrix(a * std::ldexp(1.0F, of_a));
    solver.set_target(b * std::ldexp(1.0F, of_b));
    REQUIRE(solver.solve().has_solution());
    CHECK(solver.result().x == plain * std::ldexp(1.0F, of_b - of_a));
  }
  solver.set_matrix(a * 1e-30F);
  solver.set_target(b * 1e30F);
  CHECK(solver.solve().status == Status::numerical_failure);
  solver.set_matrix(Eigen::Matrix<float, 3, 2>::Constant(1e-30F));
  solver.set_target(Eigen::Vector3f::Constant(1e30F));
  CHECK(solver.solve().status == Status::numerical_failure);
}

TEST_CASE("x_error is infinite only where x may not be unique") {
  nnls::Solver<double, dynamic, dynamic> solver(3, 2);
  solver.set_matrix(Eigen::Matrix<double, 2, 3>{{1, 1, 0}, {0, 0, 1}});
  solver.set_target(Eigen::Vector2d(-1, 2));
  CHECK(solver.solve().x == Eigen::Vector3d(0, 0, 2));
  CHECK(solver.result().x_error < 1e-12);
  solver.set_target(Eigen::Vector2d(1, -2));
  CHECK(solver.solve().has_solution());
  CHECK(solver.result().x.sum() == 1);
  CHECK(solver.result().x_error == endless);
}

}  // namespace pathwise::test
