#define PATHWISE_TARGET ready
#include "ready/units.hpp"

#ifdef PATHWISE_HAS_READY_SOLVERS
#include "ready/mpc.hpp"

pathwise::detail_abi::MpcEngine* pathwise::detail_abi::MpcEngine::make() {
  return new detail::archived::Mpc;
}
#endif
