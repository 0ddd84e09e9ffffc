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

TEST_CASE("priorities: x is as near as x_error says where a faint entry decides it") {
  using stress::PriorityCase, stress::SquaredPriorityCase, stress::Sizes, stress::Trials;
  using FloatSolver = priority::Solver<float, up_to(8), up_to(16)>;
  using Absolute = Trials<PriorityCase, PriorityCase::Reference, Sizes::any>;
  using AbsoluteFloat = Trials<PriorityCase, FloatSolver, Sizes::any>;
  using Squared = Trials<SquaredPriorityCase, PriorityCase::Reference, Sizes::any>;
  using SquaredFloat = Trials<SquaredPriorityCase, FloatSolver, Sizes::any>;
  constexpr long extreme = stress::first_extreme_seed;
  const auto check = [](std::initializer_list<stress::Findings> runs) {
    for (const stress::Findings& findings : runs) {
      for (const stress::Finding& finding : findings) {
        CHECK(finding.answer.status == Status::optimal);
        CHECK(finding.answer.flaw == "");
      }
    }
  };
  SUBCASE("a row has passed the end of its piece by a rounding") {
    check({Absolute::solve_problem(extreme + 9903), AbsoluteFloat::solve_problem(extreme + 9903)});
  }
  SUBCASE("large multipliers cancel") {
    check({Squared::solve_problem(extreme + 5716), SquaredFloat::solve_problem(extreme + 5716),
           Squared::run_ticks(extreme + 343), Squared::solve_problem(extreme + 5173)});
  }
  SUBCASE("a level has little left to gain, far away") {
    check({SquaredFloat::run_ticks(864), SquaredFloat::run_ticks(extreme + 229)});
  }
  SUBCASE("the shortest way back to a limit is blocked, or there is none") {
    check({AbsoluteFloat::solve_problem(extreme + 13522), Squared::run_ticks(extreme + 502)});
  }
  SUBCASE("an absolute level leaves a slope") {
    check({SquaredFloat::solve_problem(extreme + 34360)});
  }
  SUBCASE("twin rows leave a slope within the rounding of what they share") {
    check({AbsoluteFloat::solve_problem(extreme + 79075),
           AbsoluteFloat::solve_problem(extreme + 80507)});
  }
  SUBCASE("the last correction takes x to 0") { check({SquaredFloat::run_ticks(extreme + 70569)}); }
  SUBCASE("x has an exact 0, which quadruple precision misses from afar") {
    check({Absolute::solve_problem(extreme + 44111), Squared::solve_problem(extreme + 76347)});
  }
  SUBCASE("a squared level's twin rows differ by less than a rounding of their size") {
    check({SquaredFloat::solve_problem(extreme + 94322)});
  }
  SUBCASE("a passed limit feigns a multiplier") { check({Absolute::run_ticks(extreme + 70700)}); }
  SUBCASE("the tableau is too worn to refine a slope") {
    check({SquaredFloat::solve_problem(extreme + 70730)});
  }
  SUBCASE("a level passes an earlier limit by a rounding") {
    check({AbsoluteFloat::solve_problem(extreme + 50888), Squared::solve_problem(extreme + 59767)});
  }
  SUBCASE("an entry was dropped in other coordinates, or has cancelled") {
    check({Squared::solve_problem(extreme + 50075), SquaredFloat::solve_problem(extreme + 45173),
           AbsoluteFloat::solve_problem(extreme + 68129),
           Absolute::solve_problem(extreme + 59634)});
  }
  SUBCASE("a limit holds a faint slope of a squared level") {
    check({SquaredFloat::solve_problem(extreme + 51196),
           SquaredFloat::solve_problem(extreme + 217286)});
  }
  SUBCASE("a damped level comes first") {
    check(
        {Squared::solve_problem(extreme + 201409), SquaredFloat::solve_problem(extreme + 201409)});
  }
  SUBCASE("twice the digits are not enough") { check({AbsoluteFloat::run_ticks(extreme + 40023)}); }
  SUBCASE("a conflict within rounding leaves x open, and no claim is better than a wrong one") {
    for (const long seed : {45598, 59634, 73071, 73449})
      CHECK(AbsoluteFloat::solve_problem(extreme + seed)[0].answer.flaw == "");
    for (const stress::Finding& finding : SquaredFloat::run_ticks(extreme + 200403))
      CHECK(finding.answer.flaw == "");
  }
  SUBCASE("an entry is within the noise of its column, but no rounding") {
    check({SquaredFloat::solve_problem(extreme + 3704), Squared::solve_problem(extreme + 16060),
           SquaredFloat::solve_problem(extreme + 16060)});
  }
}

}  // namespace
}  // namespace pathwise::test
