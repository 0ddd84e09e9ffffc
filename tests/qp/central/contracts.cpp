// What every solver promises: sizes, no heap, limits, and refusal of bad input.
#include "solvers.hpp"
#include "support/fake_clock.hpp"
#include "support/heap_watch.hpp"

namespace pathwise::test {
namespace {

struct BorrowingSafeFast : PathTraits<Method::safe_fast, false> {
  static constexpr Storage hessian_storage = Storage::borrowed;
  static constexpr Storage row_storage = Storage::borrowed;
};

TEST_CASE("a float solver with capacities and borrowed matrices takes every size") {
  Random random(41);
  static qp::Solver<float, up_to(12), up_to(16), BorrowingSafeFast> solver;
  for (int trial = 0; trial < trials(300); ++trial) {
    CAPTURE(trial);
    QpRecipe recipe = any_recipe(random, 0.3);
    recipe.condition = 100;
    recipe.dependent = 0;
    const bool is_unbounded = trial % 4 == 3;
    const QpProblem problem = is_unbounded ? build_unbounded_qp(any_recipe(random, 0), random)
                                           : build_qp(recipe, random).problem;
    const Eigen::MatrixXf h = problem.h.cast<float>();
    const Eigen::MatrixXf a = problem.a.cast<float>();
    solver.resize(problem.variables(), problem.rows());
    solver.borrow_hessian(h);
    solver.borrow_rows(a);
    load_vectors(solver, problem);
    CHECK(allocations_during([&] { solver.solve(); }) == 0);
    CHECK(solver.result().has_solution() == !is_unbounded);
    if (!is_unbounded) CHECK(optimality_error(problem, solver.result()) < 1e-4);
  }
}

template <typename Solver>
void check_resuming(const QpProblem& problem) {
  Solver solver;
  const PathResult whole = solver.run(problem);
  REQUIRE(whole.iterations > 5);
  for (const bool by_time : {false, true}) {
    // A copy has no spare room in its vectors to hide an allocation.
    Solver copy = solver;
    fake_clock() = {};
    int iterations = 0;
    const long allocations = allocations_during([&] {
      PathOptions options;
      options.iteration_limit = by_time ? automatic : 2;
      const Status cut = by_time ? Status::time_limit : Status::iteration_limit;
      for (int call = 0; call <= whole.iterations; ++call) {
        if (by_time) options.deadline = Deadline::after_ticks(0);
        iterations += copy.run(options).iterations;
        if (copy.result().status != cut) break;
      }
    });
    CHECK(allocations == 0);
    CHECK(iterations == whole.iterations);
    CHECK(status_of(copy.result()) == status_of(whole));
    if (whole.has_solution()) CHECK(copy.result().x == whole.x);
  }
}

TEST_CASE("a solve that is cut again and again resumes, with no heap, through every stage") {
  Random random(42);
  QpRecipe soft;
  soft.soft = 1;
  const QpProblem hard = build_qp({}, random).problem;
  check_resuming<KantorovichQp>(build_qp(soft, random).problem);
  check_resuming<KantorovichQp>(hard);
  check_resuming<SafeFastQp>(hard);
  check_resuming<SafeFastQp>(made_infeasible(hard, random, 0.1));
  check_resuming<SafeFastQp>(build_unbounded_qp({}, random));
}

TEST_CASE("a soft QP that stops early brackets its objective") {
  Random random(43);
  QpRecipe recipe;
  recipe.soft = 1;
  const auto [problem, x] = build_qp(recipe, random);
  const double best = problem.objective(x);
  KantorovichQp solver;
  load(solver, problem);
  PathOptions options;
  options.iteration_limit = 1;
  double gap = endless;
  while (solver.run(options).status == Status::iteration_limit) {
    CHECK(solver.result().objective_bound <= best + 1e-9);
    CHECK(solver.result().objective >= best - 1e-9);
    gap = solver.result().objective - solver.result().objective_bound;
  }
  CHECK(gap < 1e-3);
}

TEST_CASE("bad input and failures leave the next solve as it would have been") {
  Random random(44);
  const QpProblem good = build_qp({}, random).problem;
  QpProblem indefinite = good;
  indefinite.h(0, 1) = indefinite.h(1, 0) = 5;
  QpProblem overflowing = good;
  overflowing.g *= 1e300;
  overflowing.a *= 1e-300;
  QpProblem spoilt = good;
  spoilt.g(2) = std::nan("");
  const auto check = [&](auto solver) {
    const Eigen::VectorXd expected = solver.run(good).x;
    CHECK(status_of(solver.run(indefinite)) == "not_convex");
    CHECK(solver.run(good).x == expected);
    CHECK(solver.run(overflowing).x.allFinite());
    CHECK(solver.run(good).x == expected);
    CHECK(solver.run(spoilt).error.index == 2);
    CHECK(solver.run(good).x == expected);
  };
  check(SafeFastQp());
  check(KantorovichQp());

  PathOptions options;
  options.kantorovich.kappa2 = 0.5;
  CHECK(std::string(KantorovichQp().run(good, options).error.field) == "kantorovich.kappa2");
}

// Three rows pin x from both sides, so that their multipliers can grow together without end. A soft
// row of zeros is all of the objective.
TEST_CASE("in float, multipliers that only cancel each other are not returned") {
  static qp::Solver<float, up_to(12), up_to(16), BorrowingSafeFast> solver;
  const Eigen::MatrixXf h = Eigen::MatrixXf::Zero(1, 1);
  QpProblem problem(1, 4);
  problem.weights(3) = 1;
  Random random(42);
  for (int trial = 0; trial < trials(500); ++trial) {
    CAPTURE(trial);
    problem.a << -1.921875, 3.84375, -0.484375, 0;
    problem.row_upper = problem.a * random.uniform(-1, 0);
    problem.row_lower = problem.row_upper - Eigen::Vector4d(random.uniform(1, 2), 0, endless, 1);
    const Eigen::MatrixXf a = problem.a.cast<float>();
    solver.resize(1, 4);
    solver.borrow_hessian(h);
    solver.borrow_rows(a);
    load_vectors(solver, problem);
    REQUIRE(solver.solve().has_solution());
    CHECK(largest(QpAnswer(solver.result()).y) < 1);
  }
}

// Two variables are free and in no row, and the iterates run to the end of the range.
TEST_CASE("in float, a point so far along a ray that its terms overflow is no solution") {
  static qp::Solver<float, up_to(12), up_to(16), BorrowingSafeFast> solver(7, 1);
  const Eigen::MatrixXf h = Eigen::MatrixXf::Zero(7, 7);
  const Eigen::MatrixXf a{{1.03125F, -0.359375F, 0.265625F, 0, 0.421875F, -0.203125F, 0}};
  solver.borrow_hessian(h);
  solver.borrow_rows(a);
  solver.set_gradient(Eigen::VectorXf{{4.0355984F, 0.39419387F, -0.016332775F, -0.58863588F,
                                       0.542457445F, -0.566561967F, -0.777640039F}});
  solver.set_row_limits(0, -0.829281406F, HUGE_VALF);
  CHECK(solver.solve().status == Status::unbounded);
}

}  // namespace
}  // namespace pathwise::test
