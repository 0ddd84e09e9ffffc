// The numbers that the central-path methods decide by.
#pragma once

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

// Safe and fast steps

// A run that takes this many iterations has stalled.
inline constexpr int safe_fast_iteration_limit = 200;

// Below this share of the first residuals only their rounding is left, and the gap need not wait.
template <typename Scalar>
inline constexpr Scalar as_good_as_feasible = by_precision<Scalar>(1e-7, 1e-15);

// The share of the way to the boundary that leaves every entry positive after rounding.
template <typename Scalar>
inline constexpr Scalar short_of_boundary = by_precision<Scalar>(1 - 1e-5, 1 - 1e-14);

// At this mean product the square of a product is about to underflow in float, and in double each
// pair is as complementary as it can show.
template <typename Scalar>
inline constexpr Scalar smallest_mu = by_precision<Scalar>(1e-18, 1e-40);

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
