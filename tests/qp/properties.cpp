// Seeded problems built around their answers.
#include <memory>

#include "solvers.hpp"

namespace pathwise::test {
namespace {

QpRecipe random_recipe(Random& random) {
  QpRecipe recipe;
  recipe.variables = random.integer(1, random.chance(0.1) ? 30 : 10);
  recipe.rows = random.integer(0, 2 * recipe.variables + 2);
  recipe.active = random.uniform(0, 0.7);
  recipe.sparsity = random.chance(0.5) ? random.uniform(0, 0.8) : 0;
  recipe.has_bounds = random.chance(0.6);
  return recipe;
}

// Runs `check(random, recipe)` on varied shapes.
template <typename Check>
void for_recipes(int count, Check check) {
  for (int seed = 0; seed < trials(count); ++seed) {
    CAPTURE(seed);
    Random random(static_cast<std::uint64_t>(seed));
    check(random, random_recipe(random));
  }
}

void check_solved(DynamicQp& solver, const BuiltQp& built, Random& random, bool is_unique) {
  const Disguise disguise(built.problem, random, random.chance(0.5) ? 0 : random.uniform(0, 8));
  load(solver, disguise.problem);
  const auto& result = solver.solve();
  REQUIRE(name_of(result.status) == "optimal");
  const Eigen::VectorXd x = disguise.original_x(result.x);
  CHECK(optimality_error(disguise.problem, result) < 1e-8);
  CHECK(objective_error(result.objective, built.problem.objective(built.x)) < 1e-7);
  CHECK(objective_error(built.problem.objective(x), built.problem.objective(built.x)) < 1e-7);
  if (is_unique) CHECK(relative_error(x, built.x) < 1e-7);
}

TEST_CASE("definite problems, degenerate and with dependent rows, in any units") {
  DynamicQp solver;
  for_recipes(2000, [&](Random& random, QpRecipe recipe) {
    recipe.degenerate = random.uniform();
    recipe.dependent = random.uniform(0, 0.5);
    check_solved(solver, build_qp(recipe, random), random, true);
  });
}

TEST_CASE("ill-conditioned, semidefinite and linear problems, hard and soft") {
  DynamicQp solver;
  for_recipes(3000, [&](Random& random, QpRecipe recipe) {
    recipe.rank = random.chance(0.3) ? 0 : random.integer(0, recipe.variables);
    recipe.condition = std::pow(10, random.uniform(0, 12));
    recipe.degenerate = random.uniform(0, 0.5);
    recipe.dependent = 0.2;
    recipe.soft = random.chance(0.5) ? 0.5 : 0;
    check_solved(solver, build_qp(recipe, random), random, false);
  });
}

TEST_CASE("infeasible and unbounded problems get certificates") {
  DynamicQp solver;
  for_recipes(1000, [&](Random& random, QpRecipe recipe) {
    recipe.rank = random.integer(0, recipe.variables);
    recipe.soft = 0.2;
    recipe.dependent = 0.2;
    const QpProblem contradiction = made_infeasible(build_qp(recipe, random).problem, random,
                                                    std::pow(10, random.uniform(-6, 0)));
    const QpProblem infeasible = Disguise(contradiction, random, 3).problem;
    load(solver, infeasible);
    CHECK(name_of(solver.solve().status) == "infeasible");
    CHECK(is_farkas_certificate(infeasible, solver.result(), 1e-11));

    const QpProblem falling = build_unbounded_qp(recipe, random);
    // Any other units would round H, and leave it with a minimum far away.
    const QpProblem unbounded =
        Disguise(falling, random, 3, Disguise::Units::powers_of_two).problem;
    load(solver, unbounded);
    CHECK(name_of(solver.solve().status) == "unbounded");
    CHECK(is_unbounded_ray(unbounded, solver.result(), 1e-11));

    // A ray means nothing without a feasible point.
    load(solver, made_infeasible(falling, random, 1e-4));
    CHECK(name_of(solver.solve().status) == "infeasible");
  });
}

TEST_CASE("in float, every claim is right and nearly every problem gets one") {
  const auto solver = std::make_unique<FloatQp>();
  int failures = 0;
  for_recipes(2000, [&](Random& random, QpRecipe recipe) {
    recipe.rank = random.chance(0.5) ? -1 : random.integer(0, recipe.variables);
    recipe.degenerate = 0.3;
    recipe.soft = 0.2;
    const BuiltQp built = build_qp(recipe, random);
    const bool is_feasible = random.chance(0.8);
    const QpProblem problem =
        is_feasible ? built.problem : made_infeasible(built.problem, random, 0.05);
    load(*solver, problem);
    const auto& result = solver->solve();
    if (result.status == Status::numerical_failure) {
      ++failures;
    } else if (is_feasible) {
      CHECK(name_of(result.status) == "optimal");
      CHECK(optimality_error(problem, result) < 1e-4);
    } else {
      CHECK(name_of(result.status) == "infeasible");
    }
  });
  CHECK(failures <= trials(2000) / 200);
}

// minimize x2 with x1 >= 2e-7, 1e10 x1 <= 1999.99 and x2 >= -1e7. Next to x2, all of x1 is noise.
TEST_CASE("a huge variable does not excuse a violation in a row that it is not in") {
  QpProblem p(2, 1);
  p.g << 0, 1e-7;
  p.a << 1e10, 0;
  p.lower << 2e-7, -1e7;
  p.row_upper << 1999.99;
  DynamicQp solver;
  load(solver, p);
  CHECK(name_of(solver.solve().status) == "infeasible");
}

// minimize 1e-13 * distance(x, [1e7, 2e7]), and then nothing at all with x in that interval.
TEST_CASE("an objective of tiny weights alone is minimized, and none at all has no multipliers") {
  QpProblem p(1, 1);
  p.a << 1;
  p.row_lower << 1e7;
  p.row_upper << 2e7;
  const auto solver = std::make_unique<FloatQp>();
  for (const double weight : {1e-13, endless}) {
    p.weights << weight;
    load(*solver, p);
    REQUIRE(solver->solve().has_solution());
    CHECK(p.violation(0, QpAnswer(solver->result()).x) < 100);
    CHECK(std::abs(solver->result().row_multipliers(0)) < 1e-17F);
  }
}

TEST_CASE("in float, a long run along a ray is never taken for a solution") {
  const auto solver = std::make_unique<FloatQp>();
  for_recipes(5000, [&](Random& random, const QpRecipe& recipe) {
    load(*solver, build_unbounded_qp(recipe, random));
    const Status status = solver->solve().status;
    CHECK((status == Status::unbounded || status == Status::numerical_failure));
  });
}

// Each soft row a'x becomes the hard row a'x - above + below, with costs on the two slacks.
QpProblem with_slack_variables(const QpProblem& p) {
  const int n = p.variables();
  QpProblem q(n + 2 * p.rows(), p.rows());
  q.h.topLeftCorner(n, n) = p.h;
  q.g.head(n) = p.g;
  q.a.leftCols(n) = p.a;
  q.row_lower = p.row_lower;
  q.row_upper = p.row_upper;
  q.lower.setZero();
  q.lower.head(n) = p.lower;
  q.upper.head(n) = p.upper;
  for (int slack = 0; slack < 2 * p.rows(); ++slack) {
    const int i = slack / 2;
    q.a(i, n + slack) = slack % 2 == 0 ? -1 : 1;
    (p.weights(i) < endless ? q.g : q.upper)(n + slack) = p.weights(i) < endless ? p.weights(i) : 0;
  }
  return q;
}

TEST_CASE("a soft solve equals the same problem written with slack variables") {
  DynamicQp soft;
  DynamicQp slack;
  for_recipes(300, [&](Random& random, QpRecipe recipe) {
    recipe.soft = 0.7;
    QpProblem problem = build_qp(recipe, random).problem;
    problem.g += random.vector(recipe.variables);
    load(soft, problem);
    load(slack, with_slack_variables(problem));
    REQUIRE(soft.solve().has_solution());
    REQUIRE(slack.solve().has_solution());
    CHECK(relative_error(soft.result().x, slack.result().x.head(recipe.variables)) < 1e-7);
    CHECK(objective_error(soft.result().objective, slack.result().objective) < 1e-8);
  });
}

}  // namespace
}  // namespace pathwise::test
