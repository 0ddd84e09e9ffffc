#define PATHWISE_TARGET ready
#include "ready/units.hpp"

#ifdef PATHWISE_HAS_READY_SOLVERS
#include "ready/qp.hpp"

namespace pathwise::detail_abi {

// A small QP's tick is many short loops, which gain from width only if the whole of it is compiled
// for that width.
QpEngine* QpEngine::make() {
#ifdef PATHWISE_READY_FOR_EACH_WIDTH
  if (width_to_construct() == VectorWidth::avx512) return make_qp_avx512();
  if (width_to_construct() == VectorWidth::avx2) return make_qp_avx2();
#endif
  return new detail::archived::Qp;
}

}  // namespace pathwise::detail_abi
#endif
