// What estimates of rounding are made of: roots, and sums whose terms cannot cancel.
#pragma once

#include "pathwise/detail/dense/vector_ops.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

template <typename P>
PATHWISE_INLINE P sqrt(P a) noexcept {
  if constexpr (lanes_of<P> == 1) {
    return std::sqrt(a);
#ifdef PATHWISE_X86_PACKETS
    // A compiler that must set errno would take each lane alone.
  } else if constexpr (std::is_same_v<ScalarOf<P>, double> && lanes_of<P> == 2) {
    return _mm_sqrt_pd(a);
#ifdef __AVX__
  } else if constexpr (std::is_same_v<ScalarOf<P>, double> && lanes_of<P> == 4) {
    return _mm256_sqrt_pd(a);
#endif
#ifdef __AVX512F__
  } else if constexpr (std::is_same_v<ScalarOf<P>, double> && lanes_of<P> == 8) {
    return _mm512_mask_sqrt_pd(a, 0xFF, a);
#endif
#endif
  } else {
    for (int l = 0; l < lanes_of<P>; ++l) a[l] = std::sqrt(a[l]);
    return a;
  }
}

// |a|'|b|
template <typename A, typename B>
PATHWISE_INLINE auto absolute_dot(const A& a, const B& b) noexcept {
  return sum_of([](auto x, auto y) PATHWISE_INLINE_LAMBDA { return abs(x * y); }, a, b);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
