// The numbers that the least-squares methods decide by. All are for columns and rows of unit
// length.
#pragma once

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::least_squares {

// Under the first the factors' own rounding could decide what is flat, so A itself is asked. Under
// the second they have no digit of the curvature.
template <typename Scalar>
inline constexpr Scalar doubtful_curvature = 4 * flat_curvature<Scalar>;
template <typename Scalar>
inline constexpr Scalar flat_by_factors = flat_curvature<Scalar> / 4;

// A row that is this far from the span of the held ones cannot spoil their condition.
template <typename Scalar>
inline constexpr Scalar ample_reach = Scalar(0.25);

// The share of its terms by which an accurate residual is off.
template <typename Scalar>
inline constexpr Scalar twice_the_digits = epsilon<Scalar>* epsilon<Scalar> / 2;

// What corrections that do not halve may add up to, over the last of them.
template <typename Scalar>
inline constexpr Scalar slow_margin = 16;

}  // namespace pathwise::PATHWISE_TARGET::detail::least_squares
