// Optimal control problems by each method.
#include "stress/ocp_case.hpp"

namespace pathwise::test::stress {

void enter_ocp(Entrants& entrants) {
  enter<OcpCase>(entrants, "ocp/double", 1);
#ifdef PATHWISE_LONG_STRESS
  using Central = By<ocp::DefaultTraits, Method::safe_fast>;
  enter<OcpCase, FloatOcp>(entrants, "ocp/float-cap", 1);
  enter<OcpCase, ocp::Solver<double, up_to(3), up_to(2), up_to(4), up_to(2), Central>>(
      entrants, "ocp/safe-fast/double", 1);
#endif
}

}  // namespace pathwise::test::stress
