// Sizes, memory, limits and bad input.
#include "cases.hpp"
#include "support/fake_clock.hpp"
#include "support/heap_watch.hpp"

namespace pathwise::test {
namespace {

struct BorrowedRows : qcqp::DefaultTraits {
  static constexpr Method method = Method::penalty;
  static constexpr Storage row_storage = Storage::borrowed;
};

Qcqp sample_qcqp(int seed) {
  Random random(seed);
  return Qcqp(random, {6, 5, 3, true, true, seed % 2 == 0 ? 6 : 2});
}

void expect_refusal(const SmoothResult& result, const std::string& field, Fault fault,
                    int index = -1) {
  expect_error(result, Status::invalid_input, field, fault, index);
}

}  // namespace

// Maximize x + y with (x - y)^2 <= 1, from far up the strip and well beside it.
TEST_CASE("in float, a ray does not start where rounding hides a violation") {
  static qcqp::Solver<float, up_to(8), up_to(10), up_to(8)> solver(2, 1, 0);
  solver.set_hessian(Eigen::Matrix2f::Zero());
  solver.set_gradient(Eigen::Vector2f(-1, -1));
  solver.set_constraint_hessian(0, Eigen::Matrix2f{{2, -2}, {-2, 2}});
  solver.set_constraint_limit(0, 1);
  CHECK(solver.solve().status == Status::unbounded);
  solver.set_start(Eigen::Vector2f(10010, 10000));
  const auto& result = solver.solve();
  CHECK((result.status == Status::numerical_failure ||
         (result.status == Status::unbounded && std::abs(result.x[0] - result.x[1]) < 2)));
}

TEST_CASE("a float solver with capacities changes size with no heap") {
  static qcqp::Solver<float, up_to(8), up_to(10), up_to(8)> solver;
  int solved = 0;
  for (int seed = 0; seed < trials(300); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Qcqp problem(random, random_shape(random, 8));
    CHECK(allocations_during([&] {
            solver.resize(problem.shape.variables, problem.shape.constraints, problem.shape.rows);
            problem.load<float>(solver);
            solver.solve();
          }) == 0);
    if (solver.result().status == Status::numerical_failure) continue;
    CHECK(solver.result().status == Status::optimal);
    CHECK(problem.error(solver.result().x.cast<double>()) <= 5e-3);
    ++solved;
  }
  CHECK(solved >= trials(300) * 99 / 100);
  solver.resize(8, 11, 0);
  CHECK(solver.solve().error.fault == Fault::over_capacity);
  CHECK(solver.result().error.index == 1);
}

TEST_CASE("an exact solver reads borrowed rows") {
  static const Eigen::RowVector2d row(1, 0);
  qcqp::Solver<double, 2, 1, 1, BorrowedRows> solver;
  solver.set_hessian(Eigen::Matrix2d::Zero());
  solver.set_gradient(Eigen::Vector2d(-1, -1));
  solver.set_constraint_hessian(0, Eigen::Matrix2d::Identity());
  solver.set_constraint_limit(0, 0.5);
  solver.borrow_rows(row);
  solver.set_row_limits(0, -inf, 0.6);
  CHECK(solver.solve().status == Status::optimal);
  CHECK(distance(solver.result().x, vec({0.6, 0.8})) <= 1e-9);
}

TEST_CASE("a dynamic solver allocates in no solve") {
  QcqpSolver quadratic = solver_for(sample_qcqp(1));
  GpSolver geometric = small_gp();
  int points = 0;
  CHECK(allocations_during([&] {
          quadratic.solve();
          geometric.solve();
          quadratic.trace_path([&](const PathPoint<double>& /*at*/) { ++points; });
        }) == 0);
  CHECK(points > 2);
}

TEST_CASE("a solve that is stopped again and again resumes to the same bits") {
  for (int seed = 0; seed < 4; ++seed) {
    const Qcqp problem = sample_qcqp(seed);
    const SmoothResult whole = solver_for(problem).solve();
    REQUIRE(whole.status == Status::optimal);
    for (const Status stop : {Status::iteration_limit, Status::time_limit}) {
      QcqpSolver solver = solver_for(problem);
      fake_clock() = {};
      int calls = 0;
      do {
        SmoothOptions options;
        if (stop == Status::iteration_limit) options.iteration_limit = 1;
        if (stop == Status::time_limit) options.deadline = Deadline::after_ticks(0);
        solver = QcqpSolver(solver);  // A copy carries on too.
        solver.solve(options);
      } while (++calls < 1000 && solver.result().status == stop);
      CHECK(calls == whole.iterations);
      CHECK(distance(solver.result().x, whole.x) == 0);
    }
  }
}

TEST_CASE("a trace resumes, and takes steps no longer than asked") {
  QcqpSolver solver = three_discs();
  SmoothOptions options;
  options.iteration_limit = 3;
  options.longest_step = 0.01;
  double rho = 0;
  int starts = 0;
  const auto watch = [&](const PathPoint<double>& at) {
    CHECK(std::abs(at.rho - rho - 0.005) <= 0.005 + 1e-12);
    rho = at.rho;
    starts += at.event == PathEvent::start ? 1 : 0;
  };
  for (int calls = 0; calls < 100 && !solver.result().has_solution(); ++calls)
    solver.trace_path(watch, options);
  CHECK(starts == 1);
  CHECK(rho == doctest::Approx(0.2416275386));
}

TEST_CASE("an observer sees each iteration, and a cold start forgets the last solve") {
  QcqpSolver solver = three_discs();
  int seen = 0;
  const SmoothResult first =
      solver.solve({}, [&](const qcqp::Iteration<double>& step) { CHECK(step.number == ++seen); });
  CHECK(seen == first.iterations);
  CHECK(solver.solve().iterations < first.iterations);
  SmoothOptions cold;
  cold.start = Start::cold;
  CHECK(solver.solve(cold).iterations == first.iterations);
  CHECK(distance(solver.result().x, first.x) == 0);
}

TEST_CASE("bad input to a QCQP is named, and the solver stays usable") {
  QcqpSolver solver = three_discs();
  const SmoothResult good = solver.solve();
  const auto spoil = [&](const std::function<void()>& change, const std::string& field, Fault fault,
                         int index) {
    change();
    expect_error(solver.solve(),
                 fault == Fault::not_semidefinite ? Status::not_convex : Status::invalid_input,
                 field, fault, index);
    solver.set_hessian(mat(2, {1, -1, -1, 2}));
    solver.set_gradient(vec({0.5, -2}));
    set_disc(solver, 1, vec({-0.5, 0}));
    solver.set_constraint_weight(1, inf);
    solver.set_bounds(0, -inf, inf);
    solver.set_start(vec({0, 0}));
    CHECK(solver.solve().has_solution());
    CHECK(distance(solver.result().x, good.x) <= 1e-10);
  };
  spoil([&] { solver.set_hessian(mat(2, {1, 2, 2, 1})); }, "hessian", Fault::not_semidefinite, -1);
  spoil([&] { solver.set_hessian(identity(3)); }, "hessian", Fault::wrong_size, -1);
  spoil([&] { solver.set_gradient(vec({0, nan})); }, "gradient", Fault::not_a_number, 1);
  for (const auto& [p, fault] : {std::pair{mat(2, {1e8, 0, 0, -1e-8}), Fault::not_semidefinite},
                                 {mat(2, {0, 1e-9, 1e-9, 1}), Fault::not_semidefinite},
                                 {mat(2, {1, 0.5, 0, 1}), Fault::not_symmetric},
                                 {mat(2, {1, 0, 0, inf}), Fault::infinite},
                                 {identity(1), Fault::wrong_size}}) {
    spoil([&, &matrix = p] { solver.set_constraint_hessian(1, matrix); }, "constraint_hessian",
          fault, 1);
  }
  spoil(
      [&] {
        solver.set_constraint_gradient(1, vec({inf, 0}));
      },
      "constraint_gradient", Fault::infinite, 1);
  spoil([&] { solver.set_constraint_limit(1, nan); }, "constraint_limit", Fault::not_a_number, 1);
  spoil([&] { solver.set_constraint_limit(3, 1); }, "constraint_limit", Fault::out_of_range, 3);
  spoil([&] { solver.set_constraint_weight(1, -1); }, "constraint_weight", Fault::negative, 1);
  spoil([&] { solver.set_bounds(0, 1, 0); }, "bounds", Fault::lower_above_upper, 0);
  spoil([&] { solver.set_start(vec({nan, 0})); }, "start", Fault::not_a_number, 0);

  SmoothOptions options;
  options.fading = -1;
  expect_refusal(solver.solve(options), "fading", Fault::out_of_range);
  expect_refusal(QcqpSolver(2, 1).solve(), "hessian", Fault::not_set);
  expect_refusal(QcqpSolver(2, -1).solve(), "size", Fault::negative, 1);
  expect_refusal(QcqpSolver().solve(), "size", Fault::not_positive, 0);
  expect_refusal(ConvexSolver(2, 1).solve(), "objective", Fault::not_set);
}

TEST_CASE("bad input to a geometric program is named") {
  const auto spoil = [](const std::function<void(GpSolver&)>& change, const std::string& field,
                        Fault fault, int index) {
    GpSolver solver = small_gp(1);
    solver.set_equality(0, 1, vec({1, -1}));
    change(solver);
    expect_refusal(solver.solve(), field, fault, index);
    return solver.result().error;
  };
  for (const double bad : {0.0, -1.0}) {
    CHECK(spoil(
              [&](GpSolver& s) {
                s.set_constraint(0, vec({1, bad}), identity(2));
              },
              "constraints", Fault::not_positive, 0)
              .column == 1);
    spoil(
        [&](GpSolver& s) {
          s.set_equality(0, bad, vec({1, 1}));
        },
        "equalities", Fault::not_positive, 0);
    spoil([&](GpSolver& s) { s.set_bounds(1, 0, bad); }, "bounds", Fault::not_positive, 1);
    spoil([&](GpSolver& s) { s.set_start(vec({1, bad})); }, "start", Fault::not_positive, 1);
  }
  spoil(
      [](GpSolver& s) {
        s.set_objective(vec({1}), mat(1, {1, nan}));
      },
      "objective", Fault::not_a_number, -1);
  spoil([](GpSolver& s) { s.set_objective(vec({1}), identity(2)); }, "objective", Fault::wrong_size,
        -1);
  spoil(
      [](GpSolver& s) {
        s.set_objective(vec({1, 1, 1, 1}), Random(0).matrix(4, 2));
      },
      "objective", Fault::over_capacity, -1);
  spoil([](GpSolver& s) { s.resize(2, 1, 0); }, "size", Fault::not_positive, 2);
  expect_refusal(small_gp(1).solve(), "equalities", Fault::not_set);
}

TEST_CASE("bad input to a projection is named") {
  Projector solver(2, 1);
  expect_refusal(solver.solve(), "point", Fault::not_set);
  solver.set_point(vec({3, 4}));
  expect_refusal(solver.solve(), "sets", Fault::not_set, 0);
  solver.set_ball(0, vec({0, 0}), -1);
  expect_refusal(solver.solve(), "sets", Fault::negative, 0);
  solver.set_ball(0, vec({0, nan}), 1);
  expect_refusal(solver.solve(), "sets", Fault::not_a_number, 0);
  solver.set_ellipsoid(0, vec({0, 0}), mat(2, {1, 0, 0, -1}));
  expect_error(solver.solve(), Status::not_convex, "sets", Fault::not_semidefinite, 0);
  solver.set_ball(0, vec({0, 0}), 1);
  CHECK(distance(solver.solve().x, vec({0.6, 0.8})) <= 1e-10);
}

}  // namespace pathwise::test
