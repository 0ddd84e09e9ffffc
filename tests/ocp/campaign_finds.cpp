// Problems of the stress campaign that are too rare for a short run, against their exact answers.
#include <doctest/doctest.h>

#include "stress/ocp_case.hpp"

namespace pathwise::test {
namespace {

TEST_CASE("ocp: extreme problems in float get no wrong claim") {
  using InFloat = stress::Trials<stress::OcpCase, FloatOcp, stress::Sizes::any>;
  for (const stress::Findings& findings :
       {InFloat::solve_problem(stress::first_extreme_seed + 11560),
        InFloat::run_ticks(stress::first_extreme_seed + 702)}) {
    for (const stress::Finding& finding : findings) CHECK(finding.answer.flaw == "");
  }
}

}  // namespace
}  // namespace pathwise::test
