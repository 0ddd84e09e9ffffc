// Strict priorities.
#include "stress/priority_case.hpp"

namespace pathwise::test::stress {

void enter_priority(Entrants& entrants) {
  enter<PriorityCase>(entrants, "priority/double", 2);
  enter<SquaredPriorityCase>(entrants, "priority/squared", 2);
#ifdef PATHWISE_LONG_STRESS
  constexpr int cap = up_to(PriorityCase::most);
  enter<PriorityCase, priority::Solver<float, cap, cap>>(entrants, "priority/float-cap", 2);
  enter<SquaredPriorityCase, priority::Solver<float, cap, cap>>(entrants, "priority/squared-float",
                                                                2);
  using ExactPriorities =
      priority::Solver<double, PriorityCase::exact_variables, PriorityCase::exact_rows>;
  enter<PriorityCase, ExactPriorities, Sizes::exact>(entrants, "priority/double-exact", 1);
#endif
}

}  // namespace pathwise::test::stress
