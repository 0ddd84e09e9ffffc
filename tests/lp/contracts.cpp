// What every solver promises: sizes, memory, updates, limits, watching and bad input.
#include "lp/checks.hpp"
#include "support/fake_clock.hpp"
#include "support/heap_watch.hpp"

namespace pathwise::test {
namespace {

struct BorrowedRows : lp::DefaultTraits {
  static constexpr Storage row_storage = Storage::borrowed;
};

Lp medium_lp() {
  Random random(11);
  return solvable_lp(random, {14, 12});
}

}  // namespace

TEST_CASE("the worked LP, at exact sizes with borrowed rows") {
  using Solver = lp::Solver<double, 2, 1, BorrowedRows>;
  const Eigen::RowVector2d rows(1, 1);
  CHECK(allocations_during([&] {
          Solver solver;
          solver.set_gradient(Eigen::Vector2d(1, 2));
          solver.borrow_rows(rows);
          solver.set_row_limits(0, 3, 1e20);
          solver.set_bounds(Eigen::Vector2d::Zero(), Eigen::Vector2d(2, 1e30));
          const Solver::Result& result = solver.solve();
          REQUIRE(result.has_solution());
          CHECK(result.x.isApprox(Eigen::Vector2d(2, 1), 1e-8));
          CHECK(result.row_multipliers(0) == doctest::Approx(-2));
          CHECK(result.bound_multipliers.isApprox(Eigen::Vector2d(1, 0), 1e-7));
        }) == 0);
}

TEST_CASE("no solve allocates, and neither does a capacity's resize") {
  Random random(12);
  DynamicLp solver;
  FloatLp small;
  for (int trial = 0; trial < 20; ++trial) {
    const Lp lp = any_lp(random, 16);
    load(solver, lp);
    CHECK(allocations_during([&] {
            solver.solve();
            solver.solve_with_kernel(lp::Kernel<double>{});
            load<float>(small, lp);
            small.solve();
          }) == 0);
  }
}

TEST_CASE("a solve that is stopped at every iteration ends with the same bits") {
  Random random(13);
  DynamicLp whole;
  DynamicLp stopped;
  for (int trial = 0; trial < 20; ++trial) {
    CAPTURE(trial);
    const Lp lp = any_lp(random, 10);
    load(whole, lp);
    load(stopped, lp);
    DynamicLp::KernelOptions options;
    const auto solve = [&](DynamicLp& solver) {
      return trial % 2 == 0 ? solver.solve(options)
                            : solver.solve_with_kernel(lp::Kernel<double>{}, options);
    };
    solve(whole);
    options.iteration_limit = 1;
    int iterations = 0;
    do {
      iterations += solve(stopped).iterations;
    } while (stopped.result().status == Status::iteration_limit && iterations < 100);
    CHECK(stopped.result().status == whole.result().status);
    CHECK(iterations == whole.result().iterations);
    CHECK(stopped.result().x == whole.result().x);
    CHECK(stopped.result().ray == whole.result().ray);
  }
}

TEST_CASE("a deadline stops a solve, which says what its point is worth and resumes") {
  fake_clock() = {};
  const Lp lp = medium_lp();
  DynamicLp solver;
  load(solver, lp);
  DynamicLp::Options options;
  options.deadline = Deadline::after_ticks(2);
  const DynamicLp::Result& result = solver.solve(options);
  REQUIRE(result.status == Status::time_limit);
  const Eigen::VectorXd values = lp.rows.lazyProduct(result.x);
  CHECK(result.primal_residual > 0);
  CHECK(result.primal_residual ==
        doctest::Approx((lp.row_lower - values).cwiseMax(values - lp.row_upper).maxCoeff()));
  check_answer(lp, solver.solve());
}

TEST_CASE("an answer stands until the data change, and no stale data gives one") {
  Lp lp = worked_lp();
  DynamicLp solver;
  load(solver, lp);
  CHECK(!solver.prepare());
  const int cold_iterations = solver.solve().iterations;
  CHECK(solver.solve().iterations == 0);
  DynamicLp::Options cold;
  cold.start = Start::cold;
  CHECK(solver.solve(cold).iterations == cold_iterations);

  solver.set_row(0, Eigen::RowVector2d(1, 4));
  CHECK(solver.solve().objective == doctest::Approx(1.5));
  solver.set_row_limits(0, 6, 6);
  CHECK(solver.solve().objective == doctest::Approx(3));
  solver.set_gradient(Eigen::Vector2d(1, 8));
  CHECK(solver.solve().objective == doctest::Approx(10));
  solver.set_bounds(1, 0, 0.5);
  CHECK(solver.solve().status == Status::infeasible);
  CHECK((solver.result().row_conflicts(0) && solver.result().bound_conflicts(1)));
  solver.set_bounds(0, 0, 5);
  CHECK(solver.solve().objective == doctest::Approx(5 + 2));
}

TEST_CASE("an observer sees every iteration") {
  const Lp lp = medium_lp();
  DynamicLp solver;
  load(solver, lp);
  lp::Iteration<double> last{0, 0, 0, 1, 0};
  solver.solve({}, [&](const lp::Iteration<double>& iteration) {
    CHECK(iteration.number == last.number + 1);
    CHECK(iteration.mean_product < last.mean_product);
    last = iteration;
  });
  CHECK(last.number == solver.result().iterations);
  CHECK(last.objective == doctest::Approx(lp.objective));
  CHECK(last.gap < 1e-4);
}

TEST_CASE("bad input is named, and the solver stays usable") {
  DynamicLp solver(2, 1);
  const auto refuses = [&](std::string_view field, Fault fault, int index,
                           const DynamicLp::Options& options = {}) {
    const DynamicLp::Result& result = solver.solve(options);
    CHECK(result.status == Status::invalid_input);
    CHECK(result.error.field == field);
    CHECK(result.error.fault == fault);
    CHECK(result.error.index == index);
    load(solver, worked_lp());
    check_answer(worked_lp(), solver.solve());
  };
  refuses("gradient", Fault::not_set, -1);
  solver.set_gradient(Eigen::Vector2d(1, std::nan("")));
  refuses("gradient", Fault::not_a_number, 1);
  solver.set_gradient(Eigen::Vector3d(1, 2, 3));
  refuses("gradient", Fault::wrong_size, -1);
  solver.set_row(0, Eigen::RowVector2d(1, no_limit));
  refuses("rows", Fault::infinite, 0);
  solver.set_row_limits(0, 2, 1);
  refuses("row_limits", Fault::lower_above_upper, 0);
  solver.set_bounds(2, 0, 1);
  refuses("bounds", Fault::out_of_range, 2);
  solver.resize(2, -1);
  refuses("size", Fault::negative, 1);
  DynamicLp::Options options;
  options.tolerance = 0;
  refuses("tolerance", Fault::out_of_range, -1, options);

  FloatLp small(17, 3);
  CHECK(small.solve().error.fault == Fault::over_capacity);
}

TEST_CASE("numbers that overflow in the method end in no false claim") {
  for (const double size : {1e-300, 1e-160, 1e160, 1e300}) {
    CAPTURE(size);
    Lp lp = worked_lp();
    lp.gradient *= size;
    lp.rows(0, 0) = size;
    DynamicLp solver;
    load(solver, lp);
    const Status status = solver.solve().status;
    CHECK((status == Status::optimal || status == Status::numerical_failure));
    if (status == Status::optimal) check_claim(lp, solver.result(), 1e-7);
    load(solver, worked_lp());
    check_answer(worked_lp(), solver.solve());
  }
}

TEST_CASE("prepare names bad data, and lets the vectors wait") {
  DynamicLp solver(2, 1);
  CHECK(solver.prepare().field == "rows");
  solver.set_rows(Eigen::RowVector2d(1, 1));
  CHECK(!solver.prepare());
  solver.set_gradient(Eigen::Vector2d(1, std::nan("")));
  CHECK(solver.prepare().fault == Fault::not_a_number);
  solver.set_gradient(Eigen::Vector2d(1, 2));
  solver.set_row_limits(3, 3);
  solver.set_bounds(0, 2);
  CHECK(solver.solve().x.isApprox(Eigen::Vector2d(2, 1)));
  solver.set_gradient(2);
  CHECK(solver.solve().objective == doctest::Approx(6));
}

}  // namespace pathwise::test
