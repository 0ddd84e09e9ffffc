// The few packet operations that compilers do not find from plain operators on x86.
#pragma once

#include "pathwise/detail/target.hpp"

#if defined(__GNUC__) && defined(__SSE2__) && !defined(PATHWISE_NO_VECTORS)
#define PATHWISE_X86_PACKETS 1
#ifdef __AVX__
#include <immintrin.h>
#else
#include <emmintrin.h>
#endif

namespace pathwise::PATHWISE_TARGET::detail::dense::native {

// Bit i is set where lane i of a comparison held.
template <typename Mask>
unsigned mask_bits(Mask mask) noexcept {
  constexpr bool is_wide = sizeof(mask[0]) == 8;
  if constexpr (sizeof(Mask) == 16) {
    return is_wide ? _mm_movemask_pd(__m128d(mask)) : _mm_movemask_ps(__m128(mask));
  }
#ifdef __AVX__
  if constexpr (sizeof(Mask) == 32) {
    return is_wide ? _mm256_movemask_pd(__m256d(mask)) : _mm256_movemask_ps(__m256(mask));
  }
  if constexpr (sizeof(Mask) == 64) {
    const auto bits = __m512i(mask);
    return is_wide ? _mm512_test_epi64_mask(bits, bits) : _mm512_test_epi32_mask(bits, bits);
  }
#endif
}

// Each gives b on a NaN.
inline __m128d max(__m128d a, __m128d b) noexcept { return _mm_max_pd(a, b); }
inline __m128d min(__m128d a, __m128d b) noexcept { return _mm_min_pd(a, b); }
inline __m128 max(__m128 a, __m128 b) noexcept { return _mm_max_ps(a, b); }
inline __m128 min(__m128 a, __m128 b) noexcept { return _mm_min_ps(a, b); }
#ifdef __AVX__
inline __m256d max(__m256d a, __m256d b) noexcept { return _mm256_max_pd(a, b); }
inline __m256d min(__m256d a, __m256d b) noexcept { return _mm256_min_pd(a, b); }
inline __m256 max(__m256 a, __m256 b) noexcept { return _mm256_max_ps(a, b); }
inline __m256 min(__m256 a, __m256 b) noexcept { return _mm256_min_ps(a, b); }
#endif
#ifdef __AVX512F__
// The masked forms, since GCC 12 warns of an uninitialized value inside the plain ones.
inline __m512d max(__m512d a, __m512d b) noexcept { return _mm512_mask_max_pd(a, 0xFF, a, b); }
inline __m512d min(__m512d a, __m512d b) noexcept { return _mm512_mask_min_pd(a, 0xFF, a, b); }
inline __m512 max(__m512 a, __m512 b) noexcept { return _mm512_mask_max_ps(a, 0xFFFF, a, b); }
inline __m512 min(__m512 a, __m512 b) noexcept { return _mm512_mask_min_ps(a, 0xFFFF, a, b); }

// Reads only `count` entries, and leaves the other lanes zero.
inline __m512d load_first(const double* from, int count) noexcept {
  return _mm512_maskz_loadu_pd(static_cast<__mmask8>((1U << count) - 1), from);
}
inline __m512 load_first(const float* from, int count) noexcept {
  return _mm512_maskz_loadu_ps(static_cast<__mmask16>((1U << count) - 1), from);
}
#endif

#ifdef __FMA__
// a b - c, rounded once.
inline __m128d multiply_subtract(__m128d a, __m128d b, __m128d c) noexcept {
  return _mm_fmsub_pd(a, b, c);
}
inline __m128 multiply_subtract(__m128 a, __m128 b, __m128 c) noexcept {
  return _mm_fmsub_ps(a, b, c);
}
inline __m256d multiply_subtract(__m256d a, __m256d b, __m256d c) noexcept {
  return _mm256_fmsub_pd(a, b, c);
}
inline __m256 multiply_subtract(__m256 a, __m256 b, __m256 c) noexcept {
  return _mm256_fmsub_ps(a, b, c);
}
#ifdef __AVX512F__
inline __m512d multiply_subtract(__m512d a, __m512d b, __m512d c) noexcept {
  return _mm512_fmsub_pd(a, b, c);
}
inline __m512 multiply_subtract(__m512 a, __m512 b, __m512 c) noexcept {
  return _mm512_fmsub_ps(a, b, c);
}
#endif
#endif

}  // namespace pathwise::PATHWISE_TARGET::detail::dense::native
#endif
