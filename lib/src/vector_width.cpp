#include "pathwise/vector_width.hpp"

#ifdef PATHWISE_HAS_WIDTHS
#include <algorithm>
#include <utility>

namespace pathwise {

// The compiler's test also asks whether the operating system saves the registers.
VectorWidth widest_vector_width() noexcept {
  __builtin_cpu_init();  // A static solver may be constructed before the runtime has called it.
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
    return VectorWidth::baseline;
  const bool has_avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                          __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
  return has_avx512 ? VectorWidth::avx512 : VectorWidth::avx2;
}

namespace detail_abi {
namespace {
// Carries the argument of `pinned` to the constructors of a solver's members.
thread_local VectorWidth construction_limit = VectorWidth::avx512;
}  // namespace

VectorWidth width_to_construct() noexcept {
  return std::min(construction_limit, widest_vector_width());
}

ConstructionLimit::ConstructionLimit(VectorWidth limit) noexcept
    : outer_(std::exchange(construction_limit, limit)) {}

ConstructionLimit::~ConstructionLimit() { construction_limit = outer_; }

}  // namespace detail_abi
}  // namespace pathwise
#endif
