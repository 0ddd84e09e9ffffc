// What the library needs to know of float and double.
#pragma once

#include <limits>
#include <type_traits>

#include "pathwise/detail/target.hpp"

// The input checks and the tests behind `optimal` rely on NaN and infinity.
#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error "pathwise needs NaN and infinity: add -fno-finite-math-only after -ffast-math or -Ofast"
#endif

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Scalar>
inline constexpr bool is_scalar = std::is_same_v<Scalar, float> || std::is_same_v<Scalar, double>;

template <typename Scalar>
inline constexpr Scalar epsilon = std::numeric_limits<Scalar>::epsilon();

template <typename Scalar>
inline constexpr Scalar infinity = std::numeric_limits<Scalar>::infinity();

// Picks a constant. Assign it to a constexpr, so that float code links no double arithmetic.
template <typename Scalar>
[[nodiscard]] constexpr Scalar by_precision(double for_float, double for_double) noexcept {
  return static_cast<Scalar>(std::is_same_v<Scalar, float> ? for_float : for_double);
}

}  // namespace pathwise::PATHWISE_TARGET::detail
