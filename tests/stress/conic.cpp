#include "stress/conic_case.hpp"

namespace pathwise::test::stress {

void enter_conic(Entrants& entrants) {
  enter<ConicCase>(entrants, "conic/double", 4);
#ifdef PATHWISE_LONG_STRESS
  using Capacity = conic::Solver<float, up_to(12), up_to(6), up_to(5), up_to(16)>;
  using Exact = conic::Solver<double, ConicCase::exact_variables, ConicCase::exact_rows,
                              ConicCase::exact_cones, ConicCase::exact_cone_rows>;
  enter<ConicCase, Capacity>(entrants, "conic/float-cap", 4);
  enter<ConicCase, Exact, Sizes::exact>(entrants, "conic/double-exact", 1);
#endif
}

}  // namespace pathwise::test::stress
