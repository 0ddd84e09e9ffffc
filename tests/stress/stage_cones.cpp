#include "stress/stage_cones_case.hpp"

namespace pathwise::test::stress {

void enter_stage_cones(Entrants& entrants) {
  enter<StageConesCase>(entrants, "stage-cones/double", 1);
#ifdef PATHWISE_LONG_STRESS
  enter<StageConesCase, ConeOcp<float>>(entrants, "stage-cones/float", 1);
#endif
}

}  // namespace pathwise::test::stress
