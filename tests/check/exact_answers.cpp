// The reference that other tests lean on finds known answers, and its judge finds broken promises.
#include <doctest/doctest.h>

#include "support/effort.hpp"
#include "support/exact_qp.hpp"
#include "support/qp_generator.hpp"

namespace pathwise::test {
namespace {

using Eigen::Vector2d;

std::string flaw_of(const QpProblem& problem, const Vector2d& x, double x_error = endless,
                    std::optional<double> objective = {}) {
  const Verdict verdict =
      judge_optimal(QuadQp(problem), {x, x_error, objective}, Promise::of<double>());
  CHECK(verdict.is_judged);
  return verdict.flaw.substr(0, verdict.flaw.find(" is off"));
}

TEST_CASE("exact: problems built around an answer, a conflict or a ray") {
  Random random(1);
  for (int trial = 0; trial < trials(300); ++trial) {
    CAPTURE(trial);
    QpRecipe recipe{random.integer(1, 8), random.integer(0, 12)};
    recipe.soft = recipe.sparsity = 0.3;
    recipe.active = 0.1;
    const BuiltQp built = build_qp(recipe, random);
    const QuadQp problem(built.problem);
    const ExactSolution found = solve_exactly(problem);
    // More active limits than variables conflict by their rounding.
    if (found.status == Status::infeasible) continue;
    REQUIRE(found.status == Status::optimal);
    CHECK(relative_error(found.x.cast<double>(), built.x) < 1e-10);
    const ExactStart sides_alone{{}, found.sides};
    CHECK(largest((solve_exactly(problem, 0, &sides_alone).x - found.x).cast<double>()) < 1e-17);
    CHECK(solve_exactly(QuadQp(made_infeasible(built.problem, random, 1e-12))).status ==
          Status::infeasible);
    recipe.active = 0;
    CHECK(solve_exactly(QuadQp(build_unbounded_qp(recipe, random))).status == Status::unbounded);
  }
}

// H has eigenvalues 2 - d and d once scaled, and the minimizer is (1, -1/8).
TEST_CASE("exact: x is promised down to flat, in any units") {
  const auto problem_with = [](double d) {
    QpProblem p(2, 0);
    p.h << 1, 8 * (1 - d), 8 * (1 - d), 64;
    p.g << -d, 8 * d;
    return p;
  };
  const QpProblem curved = problem_with(0x1p-42);
  CHECK(solve_exactly(QuadQp(curved)).curvature / 0x1p-42 == doctest::Approx(1).epsilon(0.01));
  CHECK(flaw_of(curved, {1, -0.125}, 1e-16).empty());
  CHECK(flaw_of(curved, {1 + 8e-6, -0.125 - 1e-6}) == "x");
  CHECK(flaw_of(curved, {1 + 8e-8, -0.125 - 1e-8}, 1e-7).empty());
  CHECK(flaw_of(curved, {1 + 8e-8, -0.125 - 1e-8}, 1e-9) == "against x_error, x");
  CHECK(flaw_of(curved, {1, -0.125}, 1e-16, -0x1p-42).empty());
  CHECK(flaw_of(curved, {1, -0.125}, 1e-16, 0) == "the objective at x");
  CHECK(flaw_of(problem_with(0x1p-50), {2, -0.25}).empty());
}

// Minimize x - (1 + slope) y with x = y.
TEST_CASE("exact: only a slope within its rounding may be left") {
  QpProblem p(2, 1);
  p.a << 1, -1;
  p.row_lower << 0;
  p.row_upper << 0;
  p.g << 1, -1 - 0x1p-52;
  CHECK(flaw_of(p, {1, 1}).empty());
  CHECK(flaw_of(p, {1, 1 + 1e-8}) == "row 0");
  p.g << 1, -1 - 1e-12;
  CHECK(flaw_of(p, {1, 1}) == "a ray descends beyond rounding");
  p.upper << 1e3, endless;
  CHECK(flaw_of(p, {1, 1}) == "x");
  CHECK(flaw_of(p, {1e3, 1e3}).empty());
}

TEST_CASE("exact: near 0 the size has a floor, and limits may conflict within the tolerance") {
  QpProblem p(2, 1);
  p.h.setIdentity();
  p.g << 1, 0;
  p.lower << 0, -5;
  p.upper << endless, 5;
  CHECK(flaw_of(p, {0, 5e-8}).empty());
  CHECK(flaw_of(p, {0, 2e-7}) == "x");
  p.a << 0, 1;
  p.row_lower << 5 + 1e-10;
  CHECK(solve_exactly(QuadQp(p)).status == Status::infeasible);
  CHECK(flaw_of(p, {0, 5}).empty());
  CHECK(flaw_of(p, {1e-3, 5}) == "x");
}

}  // namespace
}  // namespace pathwise::test
