// The numbers that the priority solver decides by.
#pragma once

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

// There is room for the norms of as many levels as rows, and of this many more that have none.
inline constexpr int spare_levels = 32;

// Each sweep halves the decades by which the units of H misjudge those of the rows. More would
// take an entry that is only the rounding of a zero for a variable in tiny units.
inline constexpr int balancing_sweeps = 2;

// Pivots are chosen as well in units that are off by this factor.
inline constexpr int most_drift = 4;

// A counted constraint replaces a coordinate that moves it this many times as much as itself. That
// bounds the condition of a level's least squares, and each exchange gains enough to end the
// search.
inline constexpr int exchange_gain = 4;

// A value is known within its noise, a step may add as much, and so may a snap to a limit. Beyond
// this many times the noise, something is not rounding.
inline constexpr int noise_margin = 8;

// A residual that is this share of its terms shows that a refinement has converged.
template <typename Scalar>
inline constexpr Scalar converged = 8 * epsilon<Scalar>;

// Passes that gain a digit each reach the rounding of a double in this many.
inline constexpr int most_passes = 16;

// A Newton correction is the last if it is this share of the accuracy.
inline constexpr int correction_margin = 32;

// Corrections that head for x = 0 must cross the whole range of exponents.
inline constexpr int most_corrections = 100;

// A new direction that keeps less of its curvature than this is made conjugate again, accurately.
template <typename Scalar>
inline constexpr Scalar kept_curvature = by_precision<Scalar>(1e-2, 1e-5);

// Curvature is used down to this share of what the promise calls flat, as it is only estimated.
inline constexpr int flat_margin = 4;

// After this many steps of no length, the least index decides, which cannot cycle.
inline constexpr int most_stalls = 12;

// Mending a broken limit takes some four iterations, and a cold start about one for each variable.
inline constexpr int stray_share = 4;

// Each attempt but the first starts from the last one's point, on a new tableau.
inline constexpr int most_attempts = 6;

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
