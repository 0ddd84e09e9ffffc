// The semidefinite solvers that enter the campaign.
#include "stress/sdp_case.hpp"

namespace pathwise::test::stress {

void enter_sdp(Entrants& entrants) {
  enter<SemidefiniteCase>(entrants, "sdp/double", 2);
#ifdef PATHWISE_LONG_STRESS
  using Exact =
      sdp::Solver<double, SemidefiniteCase::exact_variables, SemidefiniteCase::exact_order>;
  enter<SemidefiniteCase, FloatSdp>(entrants, "sdp/float-cap", 2);
  enter<SemidefiniteCase, Exact, Sizes::exact>(entrants, "sdp/double-exact", 1);
#endif
}

}  // namespace pathwise::test::stress
