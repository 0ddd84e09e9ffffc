// Hard equalities, which a solver takes in one block.
#include <memory>

#include "solvers.hpp"
#include "support/contact_qp.hpp"
#include "support/exact_qp.hpp"

namespace pathwise::test {
namespace {

void check_against_exact(const QpProblem& problem, const DynamicQp::Result& result) {
  REQUIRE(name_of(result.status) == "optimal");
  const Verdict verdict = judge_optimal(
      QuadQp(problem), {result.x, result.x_error, result.objective}, Promise::of<double>());
  CHECK(verdict.flaw == "");
  CHECK(optimality_error(problem, result) < 1e-7);
}

QpProblem only_equalities(int rank, Random& random) {
  ContactRecipe recipe{{20, 0, rank}, 12, 0};
  recipe.rest.has_bounds = false;
  return build_contact_qp(recipe, random);
}

TEST_CASE("equalities cost a cold start no iteration") {
  Random random(1);
  const QpProblem definite = only_equalities(20, random);
  DynamicQp solver;
  for (const QpProblem& p : {definite, only_equalities(10, random)}) {
    load(solver, p);
    check_against_exact(p, solver.solve());
    CHECK(solver.result().iterations == 0);
  }

  DynamicQp prepared;
  load(prepared, definite);
  REQUIRE(!prepared.prepare());
  check_against_exact(definite, prepared.solve());
  CHECK(prepared.result().iterations == 0);

  const auto narrow = std::make_unique<FloatQp>();
  load(*narrow, definite);
  CHECK(relative_error(QpAnswer(narrow->solve()).x, prepared.result().x) < 1e-3);
  CHECK(narrow->result().iterations == 0);
}

// The fallback's steps are iterations that no observer sees.
TEST_CASE("a singular H needs no fallback where the equalities make up for it, even at a tip") {
  DynamicQp solver;
  int at_tip = 0, in_fallback = 0;
  const int count = trials(200);
  for (int seed = 0; seed < count; ++seed) {
    CAPTURE(seed);
    Random random(static_cast<std::uint64_t>(seed));
    ContactRecipe recipe{{14, 3}, 4, 2, 3, 0.2};
    recipe.rest.soft = seed % 2 == 0 ? 0 : 0.3;
    const QpProblem p = build_contact_qp(recipe, random);
    load(solver, p);
    int seen = 0;
    DynamicQp::Options cold;
    cold.start = Start::cold;
    const auto& result = solver.solve(cold, [&](const DynamicQp::Iteration&) { ++seen; });
    check_against_exact(p, result);
    at_tip += p.upper(13) > 0 && result.x.tail(3).isZero(0) ? 1 : 0;
    in_fallback += result.iterations > seen ? 1 : 0;
  }
  CHECK(at_tip >= count / 20);
  CHECK(in_fallback <= count / 20);
}

TEST_CASE("equalities may come and go, with or without new matrices") {
  for (int seed = 0; seed < trials(50); ++seed) {
    CAPTURE(seed);
    Random random(static_cast<std::uint64_t>(seed));
    const QpProblem base = build_contact_qp({{10, 3}, 5, 1, 2 * (seed % 2)}, random);
    DynamicQp solver;
    load(solver, base);
    for (int tick = 0; tick < 8; ++tick) {
      QpProblem p = base;
      p.g += random.vector(10);
      if (random.chance(0.5)) p.row_upper(random.integer(0, 4)) += 1;
      random.chance(0.3) ? load(solver, p) : load_vectors(solver, p);
      check_against_exact(p, solver.solve());
    }
  }
}

TEST_CASE("a solve beside equalities resumes, and has sensitivities") {
  Random random(3);
  QpProblem p = build_contact_qp({{12, 6}, 4, 0, 2}, random);
  DynamicQp solver;
  load(solver, p);
  DynamicQp::Options one;
  one.iteration_limit = 1;
  double bound = -endless;
  for (int calls = 0; calls < 50 && solver.solve(one).status == Status::iteration_limit; ++calls)
    bound = std::max(bound, solver.result().objective_bound);
  check_against_exact(p, solver.result());
  CHECK(bound > -endless);
  CHECK(bound <= solver.result().objective + 1e-9);

  const Eigen::VectorXd x = solver.result().x, change = random.vector(p.rows());
  Eigen::VectorXd dx(12);
  REQUIRE(solver.row_limit_sensitivity(change, dx) == Status::optimal);
  constexpr double step = 1e-6;
  solver.set_row_limits(p.row_lower + step * change, p.row_upper + step * change);
  CHECK(relative_error((solver.solve().x - x) / step, dx) < 1e-5);
}

TEST_CASE("equalities that repeat, conflict or leave a ray get the status that is due") {
  Random random(4);
  QpProblem p = only_equalities(20, random);
  p.a.row(11) = p.a.row(0) - 2 * p.a.row(1);
  p.row_lower.setZero();
  p.row_upper.setZero();
  DynamicQp repeated, conflicting, open;
  load(repeated, p);
  check_against_exact(p, repeated.solve());

  p.row_lower(11) = p.row_upper(11) = 1;
  load(conflicting, p);
  CHECK(name_of(conflicting.solve().status) == "infeasible");

  // Thirteen variables have no cost, and twelve equalities cannot hold them all.
  ContactRecipe recipe{{20, 0}, 12, 0, 13};
  recipe.rest.has_bounds = false;
  load(open, build_contact_qp(recipe, random));
  CHECK(name_of(open.solve().status) == "unbounded");
}

}  // namespace
}  // namespace pathwise::test
