// What every solver promises: sizes, no heap, warm starts, limits, and refusal of bad input.
#include "cases.hpp"
#include "support/effort.hpp"
#include "support/fake_clock.hpp"
#include "support/heap_watch.hpp"

namespace pathwise::test {
namespace {

TEST_CASE("a float solver with a capacity takes every size, with no heap") {
  Random random(21);
  static lcp::Solver<float, up_to(20)> solver;
  for (int trial = 0; trial < trials(300); ++trial) {
    const Lcp problem = random_monotone(random, random.integer(0, 20), 0, 100);
    const Eigen::MatrixXf m = problem.m.cast<float>();
    const Eigen::VectorXf q = problem.q.cast<float>();
    CHECK(allocations_during([&] {
            solver.resize(problem.size());
            solver.set_matrix(m);
            solver.set_offset(q);
            solver.solve();
          }) == 0);
    CAPTURE(trial);
    REQUIRE(solver.result().has_solution());
    CHECK(lcp_error(problem.m, problem.q, solver.result().x.cast<double>()) < 2e-4);
  }
  solver.resize(21);
  CHECK(solver.solve().error.fault == Fault::over_capacity);
  solver.resize(0);
  CHECK(solver.solve().has_solution());
}

struct LeanLcp : lcp::DefaultTraits {
  static constexpr Storage matrix_storage = Storage::borrowed;
  static constexpr bool has_fallback = false;
};

TEST_CASE("an exact size, a borrowed matrix and no fallback") {
  static_assert(sizeof(lcp::Solver<double, 2, LeanLcp>) < sizeof(lcp::Solver<double, 2>));
  lcp::Solver<double, 2, LeanLcp> solver;
  const Eigen::Matrix2d by_columns{{2, 1}, {-1, 2}};
  const Eigen::Matrix<double, 2, 2, Eigen::RowMajor> by_rows = by_columns;
  solver.set_offset(Eigen::Vector2d(-4, -3));
  solver.borrow_matrix(by_columns);
  CHECK((solver.solve().x - Eigen::Vector2d(1, 2)).norm() < 1e-14);
  solver.borrow_matrix(by_rows);
  CHECK((solver.solve().x - Eigen::Vector2d(1, 2)).norm() < 1e-14);
}

template <Method Named>
void check_limits_and_resuming(const Lcp& problem) {
  const LcpResult whole = solve_by(Named, problem);
  REQUIRE(whole.iterations > 1);
  LcpLog log;
  for (const bool by_time : {false, true}) {
    Mixed<Named> solver;
    load(solver, problem);
    fake_clock() = {};
    int calls = 0;
    const long allocations = allocations_during([&] {
      LcpOptions options;
      options.iteration_limit = by_time ? automatic : 1;
      const Status cut = by_time ? Status::time_limit : Status::iteration_limit;
      do {
        if (by_time) options.deadline = Deadline::after_ticks(0);
      } while (++calls <= whole.iterations && solver.solve(options, log).status == cut);
    });
    CHECK(allocations == 0);
    CHECK(calls == whole.iterations);
    CHECK(solver.result().status == whole.status);
    CHECK(solver.result().x == whole.x);
  }
}

TEST_CASE("a solve that is cut after every iteration resumes to the same bits") {
  Random random(22);
  Lcp feasible{random.semidefinite(12, 12, 1e3), random.vector(12), 2};
  const Lcp without_equations{feasible.m, feasible.q};
  for (const Lcp& problem : {feasible, random_infeasible(random, 6, 1), without_equations}) {
    check_limits_and_resuming<Method::automatic>(problem);
    check_limits_and_resuming<Method::lemke>(problem);
    check_limits_and_resuming<Method::safe_fast>(problem);
    check_limits_and_resuming<Method::kantorovich>(problem);
  }
}

TEST_CASE("warm ticks agree with cold ones, whatever failed in between") {
  Random random(23);
  Lcp problem{random.semidefinite(15, 15, 100) + random_skew(random, 15, 3), random.vector(15)};
  Mixed<Method::automatic> solver;
  load(solver, problem);
  LcpLog log;
  int warm_iterations = 0;
  int cold_iterations = 0;
  for (int tick = 0; tick < trials(400); ++tick) {
    if (tick % 10 == 5) {
      LcpOptions cut;
      cut.iteration_limit = random.integer(0, 2);
      load(solver, {1e300 * random.matrix(15, 15), 1e-300 * random.vector(15)});
      solver.solve(cut, log);
      solver.set_matrix(problem.m);
    }
    problem.q += 0.02 * random.vector(15);
    solver.set_offset(problem.q);
    const LcpResult cold = solve_by(Method::automatic, problem);
    REQUIRE(solves(problem, solver.solve({}, log)));
    CHECK((solver.result().x - cold.x).norm() < 1e-9);
    warm_iterations += solver.result().iterations;
    cold_iterations += cold.iterations;
  }
  CHECK(3 * warm_iterations < 2 * cold_iterations);
}

// One contact that slides: a normal force, friction each way, and the sliding speed. Beside it is a
// contact that nothing else moves.
TEST_CASE("a tick with the contacts of the last costs one iteration, friction or not") {
  const MatrixXd m{{2, 0.5, -0.5, 0, 0},
                   {0.5, 1, -1, 1, 0},
                   {-0.5, -1, 1, 1, 0},
                   {0.25, -1, -1, 0, 0},
                   {0, 0, 0, 0, 4}};
  Mixed<Method::automatic> solver;
  LcpLog log;
  for (int tick = 0; tick < 5; ++tick) {
    const double weight = 17 + tick, normal = weight / 2.125;
    load(solver, {m, VectorXd{{-weight, -20, 20, 0, -2}}});
    REQUIRE(solver.solve({}, log).has_solution());
    const VectorXd expected{{normal, normal / 4, 0, 20 - 0.75 * normal, 0.5}};
    CHECK((solver.result().x - expected).norm() < 1e-12);
    if (tick > 0) CHECK(solver.result().iterations == 1);
  }
}

TEST_CASE("a cold solve of order 2 with a definite matrix is one iteration") {
  Random random(25);
  for (int trial = 0; trial < trials(100); ++trial) {
    const Lcp problem{random.semidefinite(2, 2, 10) + random_skew(random, 2, 1), random.vector(2)};
    const LcpResult result = solve_by(Method::automatic, problem);
    CHECK(solves(problem, result));
    CHECK(result.iterations <= 1);
  }
}

TEST_CASE("the observer sees each iteration, and the fast steps at the end") {
  Random random(24);
  const Lcp problem{random.semidefinite(10, 10, 10), random.vector(10)};
  std::vector<lcp::Iteration<double>> steps;
  LcpOptions published;
  published.corrector = false;
  const LcpResult result = solve_by(Method::safe_fast, problem, published, {&steps});
  REQUIRE(static_cast<int>(steps.size()) == result.iterations);
  CHECK(steps.back().number == result.iterations);
  CHECK(steps.back().method == Method::safe_fast);
  CHECK_FALSE(steps.front().is_fast);
  CHECK(steps.back().is_fast);
  CHECK(solve_by(Method::safe_fast, problem).iterations < result.iterations);
}

TEST_CASE("bad input is named, and the solver stays usable") {
  const Lcp good{MatrixXd{{2, 1}, {0, 2}}, VectorXd{{-3, -2}}};
  Mixed<Method::automatic> solver(2, 0);
  LcpLog log;
  const auto expect = [&](const InputError& expected, const LcpOptions& options = {}) {
    const LcpResult& result = solver.solve(options, log);
    CHECK(result.status == Status::invalid_input);
    CHECK(std::string(result.error.field) == std::string(expected.field));
    CHECK(result.error.fault == expected.fault);
    CHECK(result.error.index == expected.index);
    CHECK(result.error.column == expected.column);
    load(solver, good);
    CHECK(solves(good, solver.solve({}, log)));
  };
  expect({"matrix", Fault::not_set});
  solver.set_matrix(MatrixXd{{2, std::nan("")}, {0, 2}});
  expect({"matrix", Fault::not_a_number, 0, 1});
  solver.set_matrix(MatrixXd{{1, 2, 3}});
  expect({"matrix", Fault::wrong_size});
  solver.set_offset(VectorXd{{0, -HUGE_VAL}});
  expect({"offset", Fault::infinite, 1});
  solver.set_offset(VectorXd{{1, 2, 3}});
  expect({"offset", Fault::wrong_size});
  solver.resize(2, -1);
  expect({"size", Fault::negative, 1});
  LcpOptions options;
  options.tolerance = 0;
  expect({"tolerance", Fault::out_of_range}, options);
  options = {};
  options.kantorovich.kappa1 = options.kantorovich.kappa2 = 0.3;
  expect({"kantorovich.kappa1", Fault::out_of_range}, options);
  options.kantorovich.kappa2 = 0.5;
  expect({"kantorovich.kappa2", Fault::out_of_range}, options);
  options.kantorovich.epsilon = 0;
  expect({"kantorovich.epsilon", Fault::out_of_range}, options);
}

// Two separate contacts. In balanced units the second one's load is 1e-14 of the first's.
TEST_CASE("a huge load does not excuse another contact's") {
  lcp::Solver<double, dynamic> solver(2);
  solver.set_matrix(MatrixXd{{1e-14, 0}, {0, 1e14}});
  solver.set_offset(VectorXd{{-1, -1}});
  REQUIRE(solver.solve().has_solution());
  CHECK(solver.result().w.lpNorm<Eigen::Infinity>() < LcpOptions().tolerance);
}

// With no diagonal to go by, the balancing gives some row a unit that is far too large.
TEST_CASE("odd units in a skew matrix excuse no violation") {
  const auto check = [](const Eigen::Vector3d& upper, const VectorXd& q,
                        const Eigen::Vector3f& units) {
    const MatrixXd half{{0, upper(0), upper(1)}, {0, 0, upper(2)}, {0, 0, 0}};
    const MatrixXd m = half - half.transpose();
    lcp::Solver<float, up_to(20)> solver(3);
    solver.set_matrix(Eigen::MatrixXf(units.asDiagonal() * m.cast<float>() * units.asDiagonal()));
    solver.set_offset(Eigen::VectorXf(q.cast<float>().cwiseProduct(units)));
    REQUIRE(solver.solve().has_solution());
    CHECK(lcp_error(m, q, solver.result().x.cwiseProduct(units).cast<double>()) < 1e-4);
  };
  check({1.14415, 0.391391, -0.694378}, VectorXd{{-0.976386, 0.938976, -0.271357}},
        {0x1p22F, 0x1p-14F, 0.5F});
  check({2, -3, -3}, VectorXd{{2, 1, -3}}, {0x1p-15F, 0x1p-15F, 0x1p5F});
  check({-2, 1, 0}, VectorXd{{-2, -1, 2}}, {0x1p-20F, 0x1p5F, 0x1p-15F});
}

}  // namespace
}  // namespace pathwise::test
