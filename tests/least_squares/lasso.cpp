#include <doctest/doctest.h>

#include "lasso_cases.hpp"
#include "support/effort.hpp"
#include "support/fake_clock.hpp"
#include "support/heap_watch.hpp"
#include "support/refusal.hpp"
#include "total_variation/denoising.hpp"

namespace pathwise::test {
namespace {

Lasso::Options going(lasso::Direction direction) {
  Lasso::Options options;
  options.direction = direction;
  return options;
}

// With A = D = I each entry of b shrinks towards 0 by rho.
const LassoCase shrinkage{Eigen::MatrixXd::Identity(3, 3), Eigen::Vector3d(3, -1, 2),
                          Eigen::MatrixXd::Identity(3, 3)};

}  // namespace

TEST_CASE("the path of soft thresholding, either way") {
  using Seen = std::vector<std::tuple<PathEvent, double, int>>;
  Seen seen;
  const auto observer = [&](const PathPoint<double>& point) {
    seen.emplace_back(point.event, point.rho, point.index);
  };
  Lasso solver(3, 3);
  solver.set_matrix(shrinkage.a);
  solver.set_target(shrinkage.b);
  solver.set_rho(0.5);
  CHECK(solver.trace_path(observer).x == Eigen::Vector3d(2.5, -0.5, 1.5));
  CHECK(seen == Seen{{PathEvent::start, 3, -1},
                     {PathEvent::exit, 3, 0},
                     {PathEvent::exit, 2, 2},
                     {PathEvent::exit, 1, 1},
                     {PathEvent::end, 0.5, -1}});
  seen.clear();
  solver.set_rho(HUGE_VAL);
  CHECK(solver.trace_path(observer, going(lasso::Direction::upward)).has_solution());
  CHECK(seen == Seen{{PathEvent::start, 0, -1},
                     {PathEvent::hit, 1, 1},
                     {PathEvent::hit, 2, 2},
                     {PathEvent::hit, 3, 0},
                     {PathEvent::end, 3, -1}});
  CHECK(solver.solve().x.isZero(0));
  solver.set_rho(1.5);
  CHECK(solver.solve().x == Eigen::Vector3d(1.5, 0, 0.5));
  CHECK(solver.result().objective == 5.75);
}

TEST_CASE("seeded lasso paths are optimal at and between their events, in any units") {
  Random random(1);
  Lasso solver;
  for (int trial = 0; trial < trials(100) * static_cast<int>(Family::count); ++trial) {
    CAPTURE(trial);
    const auto family = static_cast<Family>(trial % static_cast<int>(Family::count));
    const LassoCase plain = random_lasso(random, family);
    Eigen::VectorXd units(plain.a.cols());
    for (double& unit : units) unit = random.scale(family == Family::repeated_columns ? 0 : 8);
    const LassoCase problem{plain.a * units.asDiagonal(), plain.b, plain.d * units.asDiagonal()};
    const double rho = random.scale(2);
    problem.set_data(solver, rho);

    double last_rho = 0;
    Eigen::VectorXd last_x;
    Eigen::VectorXd last_y;
    const auto check_segment = [&](const PathPoint<double>& point) {
      const Eigen::VectorXd x = point.x.cwiseProduct(units);
      CHECK(plain.error(point.rho, x, point.row_multipliers) < 1e-8);
      if (point.event != PathEvent::start) {
        CHECK(plain.error((point.rho + last_rho) / 2, (x + last_x) / 2,
                          (point.row_multipliers + last_y) / 2) < 1e-8);
      }
      last_rho = point.rho;
      last_x = x;
      last_y = point.row_multipliers;
    };
    REQUIRE(solver.trace_path(check_segment).has_solution());
    CHECK(last_rho == rho);
    const double objective = solver.result().objective;
    REQUIRE(solver.solve().has_solution());
    CHECK(solver.result().objective == doctest::Approx(objective).epsilon(1e-8));

    if (family == Family::wide || family == Family::repeated_columns) continue;
    solver.trace_path(check_segment, going(lasso::Direction::upward));
    REQUIRE(solver.result().has_solution());
    CHECK(solver.result().objective == doctest::Approx(objective).epsilon(1e-8));
  }
}

TEST_CASE("with more predictors than cases, the path ends at a sparse exact fit") {
  Random random(2);
  Eigen::VectorXd truth = Eigen::VectorXd::Zero(40);
  truth.segment(7, 3) << 2, -3, 1;
  LassoCase problem{random.matrix(18, 40), {}, Eigen::MatrixXd::Identity(40, 40)};
  problem.b = problem.a.lazyProduct(truth);
  Lasso solver = problem.solver(0);
  const auto sparse = [](const PathPoint<double>& point) {
    CHECK((point.x.array() != 0).count() <= 19);
  };
  REQUIRE(solver.trace_path(sparse).has_solution());
  CHECK((solver.result().x - truth).norm() < 1e-10);
  CHECK(solver.trace_path(sparse, going(lasso::Direction::upward)).error.fault ==
        Fault::not_supported);
}

// The 12 edges of nine pixels have rank 8, and their image is flat from 29/9 on.
TEST_CASE("with dependent rows, the way down starts where x first moves") {
  const Eigen::MatrixXd image{{1, 2, 9}, {3, 8, 7}, {0, 6, 5}};
  Lasso solver =
      LassoCase{Eigen::MatrixXd::Identity(9, 9), image.reshaped(), grid_differences(3, 3)}.solver(
          1);
  Denoiser denoiser(3, 3);
  denoiser.set_image(image);
  solver.trace_path([&](const PathPoint<double>& point) {
    if (point.event == PathEvent::start) CHECK(point.rho == doctest::Approx(29.0 / 9));
    denoiser.set_rho(point.rho);
    CHECK((denoiser.solve().x.reshaped() - point.x).norm() < 1e-12);
  });
  CHECK(solver.result().has_solution());
}

TEST_CASE("cubic trend filtering, whose D is ill-conditioned") {
  Random random(3);
  const int size = is_optimized ? 200 : 20;
  LassoCase problem{Eigen::MatrixXd::Identity(size, size), random.vector(size),
                    differences(size, 4)};
  for (int i = 0; i < size; ++i) problem.b(i) += 10 * std::sin(i / 20.0);
  Lasso solver = problem.solver(10);
  const auto& result = solver.trace_path(NoObserver{});
  REQUIRE(result.has_solution());
  CHECK(problem.error(10, result.x, result.row_multipliers) < 1e-10);
}

TEST_CASE("a lasso allocates in no update, solve or trace") {
  Random random(4);
  const LassoCase problem{random.matrix(3, 5), random.vector(3), differences(5, 1)};
  const auto check = [&](auto solver, double tolerance) {
    CHECK(allocations_during([&] {
            problem.set_data(solver, 0.25);
            CHECK(solver.solve().has_solution());
            CHECK(solver.trace_path(NoObserver{}).has_solution());
          }) == 0);
    CHECK(problem.error(0.25, solver.result().x.template cast<double>(),
                        solver.result().row_multipliers.template cast<double>()) < tolerance);
  };
  check(Lasso(5, 3, 4), 1e-12);
  check(lasso::Solver<float, 5, up_to(8), up_to(6)>(), 1e-5);
}

TEST_CASE("a stopped trace is exact where it stands, and resumes to the same bits") {
  Random random(5);
  const LassoCase problem = random_lasso(random, Family::blurred_image);
  int whole_points = 0;
  const auto whole =
      problem.solver(0.01).trace_path([&](const PathPoint<double>&) { ++whole_points; });
  for (const Status stop : {Status::iteration_limit, Status::time_limit}) {
    fake_clock() = {};
    Lasso solver = problem.solver(0.01);
    const auto& result = solver.result();
    int points = 0;
    do {
      Lasso::Options options;
      if (stop == Status::iteration_limit) options.iteration_limit = 2;
      if (stop == Status::time_limit) options.deadline = Deadline::after_ticks(0);
      solver.trace_path([&](const PathPoint<double>&) { ++points; }, options);
      REQUIRE(result.iterations <= 2);
      CHECK(problem.error(result.rho, result.x, result.row_multipliers) < 1e-10);
    } while (result.status == stop);
    CHECK(result.has_solution());
    CHECK(points == whole_points);
    CHECK(result.x == whole.x);
  }
}

TEST_CASE("an overflow spoils no later lasso") {
  Lasso solver =
      LassoCase{1e-150 * shrinkage.a, 1e150 * shrinkage.b, 1e300 * shrinkage.d}.solver(1);
  solver.solve();
  solver.trace_path(NoObserver{});
  shrinkage.set_data(solver, 1.5);
  CHECK(solver.trace_path(NoObserver{}).has_solution());
  CHECK(solver.solve().has_solution());
}

TEST_CASE("bad input to a lasso is named, and the solver stays usable") {
  Lasso solver = shrinkage.solver(1.5);
  solver.solve();
  Eigen::MatrixXd spoilt = shrinkage.a;
  spoilt(2, 1) = std::nan("");
  InputError expected;
  SUBCASE("NaN in A") {
    solver.set_matrix(spoilt);
    expected = {"matrix", Fault::not_a_number, 2, 1};
  }
  SUBCASE("NaN in b") {
    solver.set_target(spoilt.col(1));
    expected = {"target", Fault::not_a_number, 2};
  }
  SUBCASE("a short b") {
    solver.set_target(shrinkage.b.head(2));
    expected = {"target", Fault::wrong_size};
  }
  SUBCASE("NaN in D") {
    solver.set_rows(spoilt);
    expected = {"rows", Fault::not_a_number, 2, 1};
  }
  SUBCASE("a D of another shape") {
    solver.set_rows(spoilt.topRows(2));
    expected = {"rows", Fault::wrong_size};
  }
  SUBCASE("no D") {
    solver.resize(3, 3, 2);
    solver.set_matrix(shrinkage.a);
    solver.set_target(shrinkage.b);
    expected = {"rows", Fault::not_set};
  }
  SUBCASE("a negative rho") {
    solver.set_rho(-1);
    expected = {"rho", Fault::negative};
  }
  SUBCASE("no observations") {
    solver.resize(3, 0, 3);
    expected = {"size", Fault::not_positive, 1};
  }
  check_refusal(solver.solve(), expected);
  check_refusal(solver.trace_path(NoObserver{}), expected);
  shrinkage.set_data(solver, 1.5);
  CHECK(solver.solve().x == Eigen::Vector3d(1.5, 0, 0.5));
}

}  // namespace pathwise::test
