// Seeded QPs whose answers are known by construction.
#include "solvers.hpp"

namespace pathwise::test {
namespace {

static_assert(qp::iteration_bound<double>(10, 6, {1e-16}) > 1060 &&
              qp::iteration_bound<double>(10, 5, {1e-16}) < 1060);
static_assert(qp::iteration_bound<float>(10, 6, {0}) == 0);

TEST_CASE("on soft QPs the bound is never reached") {
  Random random(31);
  KantorovichQp solver;
  for (int trial = 0; trial < trials(10000) / (is_optimized ? 1 : 8); ++trial) {
    CAPTURE(trial);
    const auto [problem, x] = build_qp(any_recipe(random, 1), random);
    const PathResult& result = solver.run(problem);
    CHECK(has_objective(result, problem.objective(x), 1e-8));
    CHECK(optimality_error(problem, result) < 1e-8);
    CHECK(result.iterations < qp::iteration_bound<double>(problem.variables(), problem.rows()) / 4);
  }
}

TEST_CASE("short steps each cut the target by the proven share") {
  Random random(32);
  KantorovichQp solver;
  for (int trial = 0; trial < trials(40); ++trial) {
    CAPTURE(trial);
    const auto [problem, x] = build_qp(any_recipe(random, 1), random);
    PathOptions options;
    options.kantorovich.long_steps = false;
    if (trial % 2 == 1) {
      options.kantorovich.kappa1 = 0.21;
      options.kantorovich.kappa2 = 0.42;
      options.kantorovich.simplified_newton = trial % 4 == 1;
    }
    PathSteps steps;
    CHECK(has_objective(solver.run(problem, options, &steps), problem.objective(x), 1e-8));
    const detail::interior::Neighbourhood<double> near(4 * (problem.variables() + problem.rows()),
                                                       detail::interior::Coupling::monotone,
                                                       options.kantorovich);
    CHECK(std::all_of(steps.begin(), steps.end(),
                      [&](const auto& step) { return step.step_length >= near.least_cut(); }));
  }
}

TEST_CASE("both methods solve hard, soft, semidefinite and linear problems, in any units") {
  Random random(33);
  SafeFastQp safe_fast;
  KantorovichQp kantorovich;
  for (int trial = 0; trial < trials(600); ++trial) {
    CAPTURE(trial);
    QpRecipe recipe = any_recipe(random, trial % 2 == 0 ? 0 : 0.4);
    recipe.rank = trial % 3 == 0 ? -1 : trial % 3 == 1 ? 0 : random.integer(0, recipe.variables);
    const auto [problem, x] = build_qp(recipe, random);
    const QpProblem disguised = Disguise(problem, random, trial % 9).problem;
    CHECK(has_objective(safe_fast.run(disguised), problem.objective(x), 1e-7));
    CHECK(has_objective(kantorovich.run(disguised), problem.objective(x), 1e-7));
  }
}

TEST_CASE("where the solutions reach to infinity, the one returned is near") {
  Random random(36);
  SafeFastQp safe_fast;
  KantorovichQp kantorovich;
  for (int trial = 0; trial < trials(1000); ++trial) {
    CAPTURE(trial);
    QpRecipe recipe{8, random.integer(1, 7), random.integer(0, 2)};
    recipe.has_bounds = false;
    const auto [problem, x] = build_qp(recipe, random);
    for (const PathResult* result : {&safe_fast.run(problem), &kantorovich.run(problem)}) {
      CHECK(has_objective(*result, problem.objective(x), 1e-8));
      CHECK(largest(result->x) < 1e5);
    }
  }
}

TEST_CASE("huge finite limits change nothing") {
  Random random(34);
  SafeFastQp safe_fast;
  KantorovichQp kantorovich;
  for (int trial = 0; trial < trials(100); ++trial) {
    CAPTURE(trial);
    auto [problem, x] = build_qp(any_recipe(random, trial % 2), random);
    const double far = std::pow(10, random.uniform(6, 19));
    for (Eigen::VectorXd* limits :
         {&problem.lower, &problem.upper, &problem.row_lower, &problem.row_upper})
      *limits = limits->cwiseMin(far).cwiseMax(-far);
    CHECK(has_objective(safe_fast.run(problem), problem.objective(x), 1e-7));
    CHECK(has_objective(kantorovich.run(problem), problem.objective(x), 1e-7));
  }
}

TEST_CASE("a stall is classified with a certificate, also with no fallback") {
  Random random(35);
  SafeFastQp safe_fast;
  KantorovichQp kantorovich;
  for (int trial = 0; trial < trials(150); ++trial) {
    CAPTURE(trial);
    const QpRecipe recipe = any_recipe(random, 0.2);
    const QpProblem infeasible =
        made_infeasible(build_qp(recipe, random).problem, random, trial % 2 == 0 ? 0.1 : 1e-5);
    CHECK(status_of(safe_fast.run(infeasible)) == "infeasible");
    CHECK(is_farkas_certificate(infeasible, safe_fast.result(), 1e-11));
    CHECK(status_of(kantorovich.run(infeasible)) == "infeasible");
    CHECK(is_farkas_certificate(infeasible, kantorovich.result(), 1e-11));

    const QpProblem unbounded = build_unbounded_qp(any_recipe(random, 0), random);
    CHECK(status_of(safe_fast.run(unbounded)) == "unbounded");
    CHECK(is_unbounded_ray(unbounded, safe_fast.result(), 1e-11));
    CHECK(status_of(kantorovich.run(unbounded)) == "unbounded");
    CHECK(is_unbounded_ray(unbounded, kantorovich.result(), 1e-11));
  }
}

}  // namespace
}  // namespace pathwise::test
