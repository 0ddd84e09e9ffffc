// The numbers that the SDP solver decides by.
#pragma once

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

// With more than one nonzero in so many entries, the vectorized dense kernels are as quick.
inline constexpr int sparsity = 6;

// Up to this many variables an orthogonal factorization costs little beside the cone's own work.
inline constexpr int most_without_schur = 32;

// A smaller pivot, as a share of its diagonal entry, may be the rounding of a dependent variable's.
template <typename Scalar>
inline constexpr Scalar doubtful_pivot = by_precision<Scalar>(1e-4, 1e-8);

// The factor by which the dual residual may lag behind the gap before the Schur complement is
// blamed.
template <typename Scalar>
inline constexpr Scalar residual_lag = 4;

// Of the way to the boundary, after a short step. A curved cone is slow to leave once it is near.
template <typename Scalar>
inline constexpr Scalar least_share_of_step = Scalar(0.8);

// A solvable program seldom takes kappa over tau this far above its least value, so only then is
// the point tested as a proof that there is no solution.
template <typename Scalar>
inline constexpr Scalar telling_rise = 100;

// How far a warm start leans towards the last solution. The rest keeps it off the boundary.
template <typename Scalar>
inline constexpr Scalar warm_share = Scalar(0.99);

// The slack of a start that allows for a far solution. Rounding an x that large still takes little
// of the tolerance. In float the tolerance is met before x has gone far.
template <typename Scalar>
inline constexpr Scalar far_start = by_precision<Scalar>(1, 1e5);

// The shares of the tolerance by which constraints that seem to conflict are widened. The first
// leaves more of the gap's allowance, and the last as much of the tolerance as rounding needs.
template <typename Scalar>
inline constexpr Scalar first_widening = Scalar(0.1);
template <typename Scalar>
inline constexpr Scalar last_widening = Scalar(0.95);

// The share of its terms by which storing the data can have moved an entry of F(x).
template <typename Scalar>
inline constexpr Scalar storage_rounding = epsilon<Scalar> / 2;

// The least share of its terms by which a ray must descend, for c'd = -1 to survive d's rounding.
template <typename Scalar>
inline constexpr Scalar least_descent = 128 * epsilon<Scalar>;

// How far a faint ray may leave the cone, per descent: to be proved, and to refute `optimal`.
template <typename Scalar>
inline constexpr Scalar proved_leak = Scalar(1) / 256;
template <typename Scalar>
inline constexpr Scalar held_leak = Scalar(1) / 16;

// Newton's steps on a ray. The second makes up for entries that the first showed to be 0.
inline constexpr int straightenings = 2;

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

template <typename Scalar>
[[nodiscard]] constexpr Scalar allowed_remainder(Scalar margin) noexcept {
  return std::min(remainder_per_margin<Scalar> * margin, largest_remainder<Scalar>);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
