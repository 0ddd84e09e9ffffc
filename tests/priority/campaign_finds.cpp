// Hierarchies of the stress campaign whose levels hang on a faint multiplier, or on one that is
// only noise, held against their exact answers. Each is too rare for a short run to draw.
#include <doctest/doctest.h>

#include "stress/priority_case.hpp"

namespace pathwise::test {
namespace {

TEST_CASE("priorities: nearly parallel rows make no level give way, and hold no later one") {
  using stress::PriorityCase;
  using Double = stress::Trials<PriorityCase, PriorityCase::Reference, stress::Sizes::exact>;
  using Float = stress::Trials<PriorityCase, priority::Solver<float, up_to(8), up_to(16)>,
                               stress::Sizes::any>;
  using Any = stress::Trials<PriorityCase, PriorityCase::Reference, stress::Sizes::any>;
  using Squared =
      stress::Trials<stress::SquaredPriorityCase, PriorityCase::Reference, stress::Sizes::any>;
  constexpr long extreme = stress::first_extreme_seed;
  for (const stress::Findings& findings :
       {Double::solve_problem(extreme + 3649), Double::solve_problem(extreme + 4956),
        Float::solve_problem(extreme + 22922), Float::run_ticks(extreme + 117),
        Float::run_ticks(extreme + 202), Float::solve_problem(23420), Float::solve_problem(41136),
        Any::solve_problem(extreme + 9020), Squared::run_ticks(777),
        Squared::run_ticks(extreme + 434), Squared::solve_problem(extreme + 10186),
        Squared::solve_problem(extreme + 1043)}) {
    for (const stress::Finding& finding : findings) CHECK(finding.answer.flaw == "");
  }
}

}  // namespace
}  // namespace pathwise::test
