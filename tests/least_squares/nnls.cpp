#include "pathwise/nnls.hpp"

#include <doctest/doctest.h>

#include "support/effort.hpp"
#include "support/heap_watch.hpp"
#include "support/random.hpp"
#include "support/refusal.hpp"

namespace pathwise::test {

using Nnls = nnls::Solver<double, dynamic, dynamic>;

TEST_CASE("seeded nonnegative fits meet their optimality conditions, for many right sides") {
  Random random(1);
  Nnls solver;
  for (int trial = 0; trial < trials(200); ++trial) {
    CAPTURE(trial);
    Eigen::MatrixXd a = random.matrix(random.integer(1, 20), random.integer(1, 12));
    const bool repeats = a.cols() > 1 && trial % 4 == 0;
    if (repeats) a.col(0) = a.col(1);
    Eigen::VectorXd units(a.cols());
    for (double& unit : units) unit = random.scale(8);
    solver.resize(static_cast<int>(a.cols()), static_cast<int>(a.rows()));
    solver.set_matrix(a * units.asDiagonal());

    for (int side = 0; side < 4; ++side) {
      const Eigen::VectorXd b = random.vector(solver.observations());
      solver.set_target(b);
      const bool traces = side == 2 && !repeats && a.rows() >= a.cols();
      const auto& result = traces ? solver.trace_path(NoObserver{}) : solver.solve();
      REQUIRE(result.has_solution());
      const Eigen::VectorXd x = result.x.cwiseProduct(units);
      const Eigen::VectorXd misfit = a.lazyProduct(x) - b;
      const Eigen::VectorXd gradient = a.transpose().lazyProduct(misfit);
      CHECK(x.minCoeff() >= 0);
      CHECK(x.cwiseMin(gradient).norm() < 1e-7);
      CHECK((gradient + result.bound_multipliers.cwiseQuotient(units)).norm() < 1e-7);
      CHECK(result.objective == doctest::Approx(misfit.squaredNorm() / 2));
    }
  }
}

// With A = I each negative entry of b rises at rate 1 until it is 0.
TEST_CASE("the path of a nonnegative fit, with no allocation") {
  const auto check = [](auto solver) {
    using Scalar = decltype(solver.result().objective);
    using Vector = Eigen::Matrix<Scalar, 3, 1>;
    Vector hits = Vector::Zero();
    CHECK(allocations_during([&] {
            solver.set_matrix(Eigen::Matrix<Scalar, 3, 3>::Identity());
            solver.set_target(Vector(-2, 5, -1));
            CHECK(solver.solve().x == Vector(0, 5, 0));
            solver.trace_path([&](const PathPoint<Scalar>& point) {
              if (point.event == PathEvent::hit) hits(point.index) = point.rho;
            });
          }) == 0);
    CHECK(hits == Vector(2, 0, 1));
    CHECK(solver.result().has_solution());
    CHECK(solver.result().bound_multipliers == Vector(-2, 0, -1));
  };
  check(Nnls(3, 3));
  check(nnls::Solver<float, up_to(4), 3>(3, 3));
}

TEST_CASE("a nonnegative fit stops at its limit, resumes, and names bad input") {
  Nnls solver(3, 3);
  check_refusal(solver.solve(), {"matrix", Fault::not_set});
  solver.set_matrix(Eigen::MatrixXd::Ones(2, 4));
  CHECK(solver.solve().error.expected.rows == 3);
  CHECK(solver.result().error.given.columns == 4);
  solver.set_matrix(Eigen::Matrix3d::Ones());
  solver.set_target(Eigen::Vector3d(1, HUGE_VAL, 1));
  check_refusal(solver.solve(), {"target", Fault::infinite, 1});
  solver.set_target(Eigen::Vector3d(-1, -2, -3));
  check_refusal(solver.trace_path(NoObserver{}), {"matrix", Fault::not_supported});

  solver.set_matrix(Eigen::Matrix3d::Identity());
  solver.set_target(Eigen::Vector3d(1, 2, -3));
  Nnls::Options options;
  options.iteration_limit = 1;
  options.start = Start::cold;
  CHECK(solver.solve(options).status == Status::iteration_limit);
  CHECK(solver.result().x.minCoeff() >= 0);
  CHECK(solver.solve().has_solution());
  CHECK(solver.result().objective == 4.5);
}

// Two nearly opposite columns fit b exactly, with entries of x that A'A in float could not resolve.
TEST_CASE("in float, a fit that needs huge cancelling entries is solved") {
  nnls::Solver<float, up_to(4), 3> solver(2, 3);
  Random random(3);
  for (int trial = 0; trial < 300; ++trial) {
    const auto tilt = static_cast<float>(std::pow(10, random.uniform(-4, -1)));
    solver.set_matrix(Eigen::Matrix<float, 3, 2>{{0.7F, -0.9F}, {tilt, tilt}, {0, 0}});
    solver.set_target(Eigen::Vector3f(0, 1, 0));
    REQUIRE(solver.solve().has_solution());
    CHECK(solver.result().objective < 1e-3F);
  }
}

}  // namespace pathwise::test
