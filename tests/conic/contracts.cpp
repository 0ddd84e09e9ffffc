// What every solver promises about updates, time, memory and bad input.
#include "conic/solvers.hpp"
#include "support/fake_clock.hpp"
#include "support/heap_watch.hpp"
#include "support/refusal.hpp"

namespace pathwise::test::cones {

TEST_CASE_TEMPLATE("a warm start follows a foot through every face, in fewer steps", Solver,
                   Dynamic, Float) {
  Solver warm, cold;
  feet({0, 0, 1}, {0, 0, 1}).load(warm);
  int warm_steps = 0, cold_steps = 0;
  for (int tick = 0; tick < 100; ++tick) {
    const double t = 0.1 * tick;
    Problem problem = feet({std::cos(2 * t), std::sin(2 * t), 3 * std::cos(t)}, {1, t, 4});
    problem.cones[1].lines(0, 5) += 0.1 * std::sin(t);
    problem.set(warm, Problem::of_gradient);
    problem.set(warm, Problem::of_cones);
    problem.load(cold);
    const Claim claim = checked_solve(warm, problem);
    REQUIRE(claim.status == Status::optimal);
    CHECK(claim.x.isApprox(checked_solve(cold, problem).x, is_float<Solver> ? 1e-3 : 1e-6));
    warm_steps += warm.result().iterations;
    cold_steps += cold.result().iterations;
  }
  CHECK(3 * warm_steps < 2 * cold_steps);
}

TEST_CASE("a solve that is stopped again and again ends with the same bits") {
  for (const Status status : {Status::optimal, Status::infeasible, Status::unbounded}) {
    Random random(3);
    Recipe recipe;
    recipe.status = status;
    const Problem problem = Built(random, recipe).problem;
    Dynamic whole, pieces;
    problem.load(whole);
    problem.load(pieces);
    int seen = 0;
    whole.solve({},
                [&](const Dynamic::Iteration& iteration) { CHECK(iteration.number == ++seen); });
    CHECK(seen == whole.result().iterations);

    Dynamic::Options options;
    options.iteration_limit = 1;
    for (int step = 1; step < seen; ++step) {
      fake_clock() = {};
      if (step == 2) options = {automatic, Deadline::after_ticks(0)};
      const Status stop = checked_solve(pieces, problem, options).status;
      CHECK(stop == (step < 2 ? Status::iteration_limit : Status::time_limit));
    }
    CHECK(pieces.solve().status == status);
    CHECK(pieces.result().x == whole.result().x);
  }
}

TEST_CASE_TEMPLATE("no solve allocates, however it ends", Solver, Dynamic, Float) {
  for (const Status status : {Status::optimal, Status::infeasible, Status::unbounded}) {
    Random random(4);
    Recipe recipe;
    recipe.status = status;
    Solver solver;
    Built(random, recipe).problem.load(solver);
    CHECK(allocations_during([&] { CHECK(solver.solve().status == status); }) == 0);
  }
}

TEST_CASE("a cone's order can change, and the others keep their data") {
  Problem problem = feet({3, 4, 5}, {4, 3, 5});
  Dynamic solver(6, 0, 2, 5);
  for (int field = 0; field < Problem::fields; ++field) problem.set(solver, field);
  for (const int order : {2, 1, 3, 0}) {
    Cone& cone = problem.cones[0];
    cone.lines.conservativeResizeLike(MatrixXd::Ones(order + 1, 6));
    cone.offset.setZero(order + 1);
    solver.set_cone(0, cone.lines.bottomRows(order), cone.offset.tail(order), cone.lines.row(0), 0);
    CHECK(checked_solve(solver, problem).status == Status::optimal);
    CHECK(solver.result().cone_multiplier(0).size() == order + 1);
  }
}

TEST_CASE("bad input is named, and the solver stays usable") {
  const Problem problem = feet({3, 4, 5}, {1, 0, -3});
  const MatrixXd g = problem.cones[1].lines.bottomRows(2);
  const VectorXd h = VectorXd::Zero(2), c = problem.cones[1].lines.row(0);
  Dynamic solver(6, 0, 2, 4);
  const auto refuses = [&](const InputError& error) {
    check_refusal(solver.solve(), error);
    for (int field = 0; field < Problem::fields; ++field) problem.set(solver, field);
    CHECK(checked_solve(solver, problem).status == Status::optimal);
  };
  solver.set_hessian(problem.hessian);
  solver.set_gradient(problem.gradient);
  solver.set_cone(1, g, h, c, 0);
  refuses({"cone", Fault::not_set, 0});
  solver.set_cone(2, g, h, c, 0);
  refuses({"cone", Fault::out_of_range, 2});
  solver.set_cone(1, g, c, c, 0);
  refuses({"cone", Fault::wrong_size, 1});
  solver.set_cone(1, problem.cones[1].lines, VectorXd::Zero(3), c, 0);
  CHECK(solver.solve().error.expected.rows == 2);
  refuses({"cone", Fault::over_capacity, 1});
  MatrixXd spoilt = g;
  spoilt(1, 4) = std::nan("");
  solver.set_cone(1, spoilt, h, c, 0);
  refuses({"cone", Fault::not_a_number, 1, 4});
  solver.set_cone_offset(0, h, none);
  refuses({"cone_offset", Fault::infinite, 0, 0});
  solver.set_cone_offset(0, c, 0);
  refuses({"cone_offset", Fault::wrong_size, 0});
  solver.set_bounds(3, 1, 0);
  check_refusal(solver.solve({-2, {}}), {"iteration_limit", Fault::out_of_range});
  refuses({"bounds", Fault::lower_above_upper, 3});

  Float small(6, 0, 5, 4);
  check_refusal(small.solve(), {"size", Fault::over_capacity, 2});
  problem.load(small);
  CHECK(checked_solve(small, problem).status == Status::optimal);
}

TEST_CASE("a number stands for all entries of a cone's vectors") {
  // The point nearest to (4, 5) in a disc about (1, 1), and then about the origin.
  Dynamic solver(2, 0, 1, 2);
  solver.set_hessian(1);
  solver.set_gradient(-Eigen::Vector2d(4, 5));
  solver.set_cone(0, Eigen::Matrix2d::Identity(), -1, 0, 2.5);
  CHECK(solver.solve().x.isApprox(Eigen::Vector2d(2.5, 3), 1e-6));
  solver.set_cone_offset(0, 0, 1);
  CHECK(solver.solve().x.isApprox(Eigen::Vector2d(4, 5).normalized(), 1e-6));
  solver.set_cone_offset(1, 0, 1);
  CHECK(solver.solve().error.fault == Fault::out_of_range);
}

}  // namespace pathwise::test::cones
