// The numbers that the central-path methods decide by.
#pragma once

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

// A run of safe and fast steps that takes this many iterations has stalled.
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

// The share of the way to the boundary at which a kernel's slope still has a reliable sign.
template <typename Scalar>
inline constexpr Scalar kernel_reach = by_precision<Scalar>(1 - 1e-4, 1 - 1e-6);

// A shorter step shows that the point has left the path, where Mehrotra's corrector misleads.
template <typename Scalar>
inline constexpr Scalar shortest_corrected_step = Scalar(0.1);

// A step towards the path that has to be shorter than this is as good as none.
template <typename Scalar>
inline constexpr Scalar shortest_safe_step = Scalar(1e-3);

// Over their mean. A pair with a smaller product would block the steps that follow.
template <typename Scalar>
inline constexpr Scalar least_product = Scalar(1e-3);

// The relative gap at which the active set usually shows: about half the digits, which rounding
// lets the residuals reach too.
template <typename Scalar>
inline constexpr Scalar crossover_gap = by_precision<Scalar>(1e-4, 1e-8);

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
