// QPs by the default method.
#include "stress/contact_case.hpp"

namespace pathwise::test::stress {

void enter_qp(Entrants& entrants) {
  enter<QpCase>(entrants, "qp/penalty/double", 8);
  enter<ContactCase>(entrants, "qp/contacts/double", 4);
#ifdef PATHWISE_LONG_STRESS
  enter<QpCase, CappedQp<float, Method::penalty>>(entrants, "qp/penalty/float-cap", 8);
  enter<QpCase, ExactQp<double, Method::penalty>, Sizes::exact>(entrants, "qp/penalty/double-exact",
                                                                4);
  // With room for this many rows, the tableau covers only the bounds.
  using Roomy = qp::Solver<double, up_to(QpCase::most), up_to(40)>;
  enter<QpCase, Roomy>(entrants, "qp/penalty/double-cap", 4);
#endif
}

}  // namespace pathwise::test::stress
