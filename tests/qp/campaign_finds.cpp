// Problems of the stress campaign that each show one way to a wrong `optimal`, held against their
// exact answers. Each is too rare for a short run to draw.
#include "solvers.hpp"
#include "stress/qp_case.hpp"

namespace pathwise::test {
namespace {

constexpr long extreme = stress::first_extreme_seed;

// Returns the status of the given tick.
Status check_findings(const stress::Findings& findings, int tick = 0) {
  for (const stress::Finding& finding : findings) CHECK(finding.answer.flaw == "");
  return findings.at(static_cast<std::size_t>(tick)).answer.status;
}

using AnySize = stress::Trials<stress::QpCase, DynamicQp, stress::Sizes::any>;
using OneSize = stress::Trials<stress::QpCase, DynamicQp, stress::Sizes::exact>;
using InFloat = stress::Trials<stress::QpCase, FloatQp, stress::Sizes::any>;

TEST_CASE("active limits that depend on each other unnoticed give no wrong x") {
  for (const long seed : {7044, 17236, 26579})
    check_findings(OneSize::solve_problem(extreme + seed));
  check_findings(AnySize::solve_problem(extreme + 23767));
  for (const long seed : {74, 2057}) check_findings(OneSize::run_ticks(extreme + seed));
}

TEST_CASE("a limit that is nearly parallel to an active one is not overlooked") {
  check_findings(AnySize::solve_problem(extreme + 79377));
  CHECK(check_findings(AnySize::run_ticks(extreme + 4389), 6) == Status::optimal);
  for (const long seed : {70866, 100590}) check_findings(InFloat::solve_problem(extreme + seed));
}

TEST_CASE(
    "a faint slope is followed, however it is spread and whatever weights oppose each other") {
  CHECK(check_findings(AnySize::solve_problem(extreme + 69922)) == Status::unbounded);
  check_findings(InFloat::solve_problem(extreme + 95564));
  for (const long seed : {1153, 4094}) check_findings(InFloat::run_ticks(extreme + seed));
}

TEST_CASE("the proximal term leaves no trace in the multipliers, the flatness or the estimate") {
  CHECK(check_findings(OneSize::solve_problem(extreme + 52809)) == Status::optimal);
  CHECK(check_findings(InFloat::solve_problem(91141)) == Status::optimal);
  for (const long seed : {4016, 5001}) check_findings(AnySize::run_ticks(extreme + seed));
  check_findings(InFloat::solve_problem(extreme + 110359));
}

TEST_CASE("multipliers that cancel each other leave the estimate no smaller than the error") {
  check_findings(OneSize::run_ticks(extreme + 1622));
}

TEST_CASE("an answer at 0, and tiny units, do not underflow") {
  CHECK(check_findings(OneSize::solve_problem(extreme + 5320)) == Status::optimal);
  CHECK(check_findings(InFloat::solve_problem(extreme + 82709)) == Status::optimal);
  CHECK(check_findings(InFloat::solve_problem(10009)) == Status::optimal);
}

}  // namespace
}  // namespace pathwise::test
