// The build gives this unit the flags of its width.
#define PATHWISE_TARGET ready_avx2
#include "ready/units.hpp"

#if defined(PATHWISE_HAS_READY_SOLVERS) && defined(PATHWISE_READY_FOR_EACH_WIDTH)
#include "ready/qp.hpp"

pathwise::detail_abi::QpEngine* pathwise::detail_abi::make_qp_avx2() {
  return new detail::archived::Qp;
}
#endif
