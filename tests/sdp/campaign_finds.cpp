// Problems of the stress campaign that each show one way to a wrong claim, or to none.
#include <doctest/doctest.h>

#include "stress/sdp_case.hpp"

namespace pathwise::test {

TEST_CASE("a point that is feasible only by the rounding of the data proves no unboundedness") {
  using Trials = stress::Trials<stress::SemidefiniteCase, DynamicSdp, stress::Sizes::any>;
  for (const int seed : {11361, 39374}) CHECK(Trials::solve_problem(seed).at(0).answer.flaw == "");
}

TEST_CASE("two rows that conflict faintly are found out while x runs off along a level line") {
  using Trials = stress::Trials<stress::SemidefiniteCase, DynamicSdp, stress::Sizes::any>;
  for (const int seed : {855, 5469, 5737, 15486}) {
    const stress::Answer answer = Trials::solve_problem(seed).at(0).answer;
    CHECK(answer.is_claim());
    CHECK(answer.flaw == "");
  }
}

}  // namespace pathwise::test
