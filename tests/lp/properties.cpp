// Degenerate, rank-deficient, infeasible and unbounded LPs, whose answers are known by
// construction.
#include "lp/checks.hpp"
#include "support/effort.hpp"

namespace pathwise::test {

TEST_CASE("random LPs of every kind get their answer") {
  Random random(1);
  DynamicLp solver;
  for (int trial = 0; trial < trials(3000); ++trial) {
    CAPTURE(trial);
    const Lp lp = any_lp(random, trial % 50 == 1 ? 70 : 20);
    load(solver, lp);
    check_answer(lp, solver.solve());
  }
}

TEST_CASE("in float, well-scaled LPs get their answer too") {
  Random random(2);
  FloatLp solver;
  for (int trial = 0; trial < trials(3000); ++trial) {
    CAPTURE(trial);
    const Lp lp = any_lp(random, 16);
    load<float>(solver, lp);
    check_answer(lp, solver.solve(), 1e-3);
  }
}

TEST_CASE("the units of rows and variables do not change the answer") {
  Random random(3);
  DynamicLp solver;
  int unanswered = 0;
  for (int trial = 0; trial < trials(1500); ++trial) {
    CAPTURE(trial);
    const Lp lp = any_lp(random, 20);
    load(solver, rescaled(random, lp, 3));
    CHECK(check_if_answered(lp, solver.solve(), 1e-7));
    load(solver, rescaled(random, lp, 8));
    unanswered += check_if_answered(lp, solver.solve(), 1e-6) ? 0 : 1;
  }
  CHECK(unanswered <= 1 + trials(1500) / 100);
}

TEST_CASE("huge finite limits cost no accuracy") {
  Random random(4);
  DynamicLp solver;
  for (int trial = 0; trial < trials(500); ++trial) {
    CAPTURE(trial);
    const double far = std::pow(10.0, random.uniform(7, 19.9));
    const Lp lp = with_far_limits(solvable_lp(random, random_lp_shape(random, 20)), far);
    load(solver, lp);
    CHECK(check_if_answered(lp, solver.solve(), 1e-7));
  }
}

TEST_CASE("huge limits that stop a ray get their answer") {
  Random random(14);
  DynamicLp solver;
  for (int trial = 0; trial < trials(500); ++trial) {
    CAPTURE(trial);
    const double far = std::pow(10.0, random.uniform(6, 15));
    const Lp lp = with_far_limits(unbounded_lp(random, random_lp_shape(random, 20)), far);
    load(solver, lp);
    const DynamicLp::Result& result = solver.solve();
    CHECK(result.has_solution());
    check_claim(lp, result, 1e-7);
  }
}

TEST_CASE("a huge limit that stops a ray is found") {
  Lp lp = worked_lp();
  lp.gradient(1) = -1;
  lp.upper(1) = 1e15;
  lp.objective = -1e15;
  DynamicLp solver;
  load(solver, lp);
  check_answer(lp, solver.solve());
}

TEST_CASE("an LP that is infeasible by a hair is proved so") {
  Random random(5);
  DynamicLp solver;
  for (int trial = 0; trial < trials(1000); ++trial) {
    CAPTURE(trial);
    const Lp lp = infeasible_lp(random, random_lp_shape(random, 20), 1e-4);
    load(solver, lp);
    check_answer(lp, solver.solve());
  }
}

TEST_CASE("an LP with a ray and no feasible point is infeasible") {
  Random random(6);
  DynamicLp solver;
  for (int trial = 0; trial < trials(200); ++trial) {
    CAPTURE(trial);
    Lp lp = infeasible_lp(random, random_lp_shape(random, 12));
    // A new variable lowers the cost, and only raises rows that have no upper limit.
    const auto n = static_cast<int>(lp.gradient.size());
    for (Eigen::VectorXd* vector : {&lp.gradient, &lp.lower, &lp.upper})
      vector->conservativeResize(n + 1);
    lp.rows.conservativeResize(lp.rows.rows(), n + 1);
    lp.rows.col(n).setZero();
    lp.gradient(n) = -1;
    lp.lower(n) = 0;
    lp.upper(n) = no_limit;
    for (int i = 0; i + 1 < lp.rows.rows(); ++i)
      lp.rows(i, n) = lp.row_upper(i) == no_limit ? 1 : 0;
    load(solver, lp);
    check_answer(lp, solver.solve());
  }
}

TEST_CASE("a zero row may miss its limit by rounding, and no more") {
  Lp lp = worked_lp();
  lp.rows.setZero();
  lp.objective = 0;
  lp.row_lower(0) = 7e-18;
  DynamicLp solver;
  load(solver, lp);
  check_answer(lp, solver.solve());
  lp.row_lower(0) = 1e-9;
  lp.status = Status::infeasible;
  load(solver, lp);
  check_answer(lp, solver.solve());
}

}  // namespace pathwise::test
