// Kantorovich's method and the safe and fast steps, on the embedding.
#include "lp/checks.hpp"
#include "support/effort.hpp"

namespace pathwise::test {

// An embedding of order 69 has these bounds, for the widest pair and for Potra's.
static_assert(detail::interior::kantorovich_bound<double>(69, detail::interior::Coupling::skew,
                                                          {1e-10}) == 696);
static_assert(detail::interior::kantorovich_bound<double>(69, detail::interior::Coupling::skew,
                                                          {1e-10, 0.125, 0.25}) == 1916);
static_assert(lp::iteration_bound<double>(16, 17, {1e-10}) < 696 &&
              lp::iteration_bound<double>(17, 17, {1e-10}) > 696);

TEST_CASE("Kantorovich's method answers every LP far within its bound") {
  Random random(7);
  KantorovichLp solver;
  for (int trial = 0; trial < trials(10000); ++trial) {
    CAPTURE(trial);
    const Lp lp = any_lp(random, 12);
    load(solver, lp);
    check_answer(lp, solver.solve());
    CHECK(solver.result().iterations <
          lp::iteration_bound<double>(solver.variables(), solver.rows()) / 4);
  }
}

TEST_CASE("short steps stay within the bound too, for each kind of pair") {
  Random random(8);
  KantorovichLp solver;
  for (int trial = 0; trial < trials(60); ++trial) {
    CAPTURE(trial);
    const Lp lp = solvable_lp(random, random_lp_shape(random, 8));
    KantorovichLp::Options options;
    if (trial % 3 > 0) options.kantorovich = {1e-24, 0.215, 0.43};
    options.kantorovich.long_steps = false;
    options.kantorovich.simplified_newton = trial % 3 == 2;
    load(solver, lp);
    check_answer(lp, solver.solve(options));
    CHECK(solver.result().iterations <
          lp::iteration_bound(solver.variables(), solver.rows(), options.kantorovich));
  }
}

TEST_CASE("Kantorovich's options are checked") {
  KantorovichLp solver;
  load(solver, worked_lp());
  KantorovichLp::Options options;
  options.kantorovich.kappa2 = 0.5;
  CHECK(solver.solve(options).error.field == "kantorovich.kappa2");
}

TEST_CASE("safe and fast steps answer every kind of LP") {
  Random random(9);
  SafeFastLp solver;
  for (int trial = 0; trial < trials(1000); ++trial) {
    CAPTURE(trial);
    const Lp lp = any_lp(random, 16);
    load(solver, lp);
    check_answer(lp, solver.solve());
  }
}

}  // namespace pathwise::test
