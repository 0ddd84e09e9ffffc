// Problems of the stress campaign that each show one way to a wrong answer or to none. Each is too
// rare for a short run to draw.
#include <doctest/doctest.h>

#include "stress/stage_cones_case.hpp"

namespace pathwise::test {
namespace {

void check_optimal(const stress::Findings& findings) {
  for (const stress::Finding& finding : findings) CHECK(finding.answer.flaw == "");
  CHECK(findings.front().answer.status == Status::optimal);
}

void check_answered(const stress::Findings& findings) {
  for (const stress::Finding& finding : findings) {
    CHECK(finding.answer.flaw == "");
    CHECK(finding.answer.is_claim());
  }
}

struct BalancedCase : stress::StageConesCase {
  BalancedCase(Random& random, const stress::Setting& drawn) : StageConesCase(random, drawn) {
    balances_each = !drawn.is_harsh;
  }
};

using InDouble = stress::Trials<BalancedCase, ConeOcp<double>, stress::Sizes::any>;
using InFloat = stress::Trials<BalancedCase, ConeOcp<float>, stress::Sizes::any>;

TEST_CASE("stage cones: the unit of a fixed input does not set the scale of the others") {
  for (const long seed : {4120, 4421, 7133, 7748}) check_optimal(InFloat::solve_problem(seed));
}

TEST_CASE("stage cones: a flat cost's metric hides no curvature") {
  for (const long seed : {75209, 105559}) check_optimal(InFloat::solve_problem(seed));
}

TEST_CASE("stage cones: short steps of a flat cost are no optimum without a dual bound") {
  for (const long seed : {12085, 35117}) CHECK(InFloat::solve_problem(seed)[0].answer.flaw == "");
  CHECK(InDouble::solve_problem(28107)[0].answer.flaw == "");
}

TEST_CASE("stage cones: a small compliance leaves no noise in the multipliers") {
  check_optimal(InDouble::run_ticks(154));
  check_optimal(InFloat::run_ticks(504));
  for (const long seed : {4358, 115198}) check_optimal(InFloat::solve_problem(seed));
}

TEST_CASE("stage cones: the multiplier of a cone that no input moves is inside it") {
  check_optimal(InDouble::run_ticks(349));
}

TEST_CASE("stage cones: a faint slope along a cone's side has a ray") {
  for (const long seed : {281, 589, 872, 984, 1659}) check_answered(InDouble::run_ticks(seed));
}

TEST_CASE("stage cones: a multiplier that is only rounding does not turn its cone") {
  check_answered(InDouble::run_ticks(114));
}

TEST_CASE("stage cones: a conflict of about the tolerance is proved") {
  for (const long seed : {11604, 18226}) check_answered(InDouble::solve_problem(seed));
}

TEST_CASE("stage cones: a costate that has cancelled leaves no margin of mere rounding") {
  CHECK(InFloat::run_ticks(5286).front().answer.flaw == "");
}

TEST_CASE("stage cones: a semidefinite weight that float has rounded is convex") {
  CHECK(InFloat::solve_problem(54124)[0].answer.flaw == "");
  for (const stress::Finding& finding : InFloat::run_ticks(2662)) CHECK(finding.answer.flaw == "");
}

}  // namespace
}  // namespace pathwise::test
