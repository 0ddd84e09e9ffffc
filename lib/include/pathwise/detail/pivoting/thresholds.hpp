// The numbers that the pivoting methods decide by. All are for a problem whose largest entries, and
// whose largest violation at x = 0, are about 1.
#pragma once

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::pivoting {

// Anything smaller is the rounding that the pivots have gathered.
template <typename Scalar>
inline constexpr Scalar noise = by_precision<Scalar>(1e-6, 1e-13);

// A rate this far below its column's largest is rounding, and is no pivot.
template <typename Scalar>
inline constexpr Scalar pivot_tolerance = by_precision<Scalar>(2e-6, 1e-12);

// A column may have cancelled whole, so its largest entry counts as at least this.
template <typename Scalar>
inline constexpr Scalar smallest_column = by_precision<Scalar>(1e-1, 1e-2);

// A tie is never broken in favour of a pivot this far below another, which would lose half the
// digits.
template <typename Scalar>
inline constexpr Scalar poor_pivot = by_precision<Scalar>(1e-3, 1e-7);

// Added to the diagonal of an active set's matrix. That makes each solve a proximal step, in which
// dependent contacts share their load.
template <typename Scalar>
inline constexpr Scalar damping = by_precision<Scalar>(1e-5, 1e-10);

// On data that is not scaled, a sum that keeps less than this of its term has cancelled.
template <typename Scalar>
inline constexpr Scalar cancelled = by_precision<Scalar>(1e-5, 1e-11);

// Principal pivots are given up after one for each variable, and this many more.
inline constexpr int spare_pivots = 8;

// They are taken to cycle once the x that have left again are more than the variables over this.
inline constexpr int setback_share = 8;

// Up to this order, a search with branches is quicker than one across the lanes of packets.
inline constexpr int most_scanned = 16;

// More digits would not mend a sign that is wrong by this many times the residual.
template <typename Scalar>
inline constexpr Scalar plainly_wrong = by_precision<Scalar>(1e3, 1e6);

}  // namespace pathwise::PATHWISE_TARGET::detail::pivoting
