// The numbers that the SDP solver decides by. Weights are those of the equilibrated problem.
#pragma once

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

// Above the multipliers of most problems, and no higher: what it adds to them costs digits.
template <typename Scalar>
inline constexpr Scalar first_rho = by_precision<Scalar>(30, 1000);

// Keeps Phi bounded whatever the data, with x small enough for F(x) to meet the tolerance.
template <typename Scalar>
inline constexpr Scalar first_ridge = by_precision<Scalar>(1e-4, 1e-10);

// Beyond these a weight has rounded the cost, or the smoothing, out of Phi.
template <typename Scalar>
inline constexpr Scalar largest_rho = by_precision<Scalar>(1e9, 1e20);
template <typename Scalar>
inline constexpr Scalar smallest_weight = by_precision<Scalar>(1e-15, 1e-40);

// A warm start is from the point of the last path with this gap. At the path's end the penalty is
// so sharp that the least change in the data would cost more steps than a cold start.
template <typename Scalar>
inline constexpr Scalar anchor_gap = Scalar(0.03);

// Few bounded problems come this low, so only below it is x tested as a ray at every step.
template <typename Scalar>
inline constexpr Scalar runaway_objective = -100;

// An entry of a certificate this far below its largest is tending to 0.
template <typename Scalar>
inline constexpr Scalar negligible = by_precision<Scalar>(1e-3, 1e-6);

// The share of its terms that may be left of a certificate's sum that should vanish.
template <typename Scalar>
inline constexpr Scalar largest_remainder = by_precision<Scalar>(1e-5, 1e-13);

// It must also be this far below the share by which the deciding sum is not 0, since in a cone a
// remainder can hide a margin as large as its root.
template <typename Scalar>
inline constexpr Scalar remainder_per_margin = by_precision<Scalar>(1e-4, 1e-9);

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
