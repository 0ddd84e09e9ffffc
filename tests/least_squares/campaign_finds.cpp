// Problems of the stress campaign that each show one way to a wrong claim, held against their exact
// answers. Each is too rare for a short run to draw.
#include <doctest/doctest.h>

#include "stress/fit_case.hpp"

namespace pathwise::test {
namespace {

template <typename Case, typename Solver, stress::Sizes Taken>
void check_ticks(long extreme_seed) {
  using Trials = stress::Trials<Case, Solver, Taken>;
  for (const auto& finding : Trials::run_ticks(stress::first_extreme_seed + extreme_seed))
    CHECK(finding.answer.flaw == "");
}

}  // namespace

TEST_CASE("a close fit has its objective, whether A is flat or its terms cancel") {
  using stress::NonnegativeFitCase, stress::PenalizedFitCase, stress::Sizes;
  check_ticks<NonnegativeFitCase, NonnegativeFitCase::Reference, Sizes::exact>(504);
  check_ticks<PenalizedFitCase, stress::Tracing<Lasso>, Sizes::any>(720);
}

TEST_CASE("a pivot that rounding has made zero does not make A flat") {
  using InFloat = lasso::Solver<float, dynamic, dynamic, dynamic>;
  using Trials = stress::Trials<stress::PenalizedFitCase, InFloat, stress::Sizes::any>;
  CHECK(Trials::solve_problem(stress::first_extreme_seed + 7628)[0].answer.flaw == "");
}

}  // namespace pathwise::test
