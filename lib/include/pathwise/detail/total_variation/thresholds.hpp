// The numbers that denoising and deblurring decide by.
#pragma once

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::total_variation {

// An event costs a pass over its trees. Once a solve's events have made so many passes over the
// image, they have cost about as much as the cuts that reach any rho, and it jumps.
inline constexpr int passes_before_a_jump = 24;

// Pushes by stale distances wander, so a round of the maximum flow has one turn for so many pixels.
inline constexpr int pixels_per_discharge = 3;

// The excess that a flat region may keep in a pixel, as a share of rho: a tenth of the default
// tolerance.
template <typename Scalar>
inline constexpr Scalar most_leftover = by_precision<Scalar>(1e-4, 1e-10);

// A look at the residual or the gap costs about two steps.
inline constexpr int steps_between_looks = 64;
inline constexpr int automatic_steps = 1'000'000;

// The first dual step, as a share of the loss's curvature. Restarts soon correct it.
template <typename Scalar>
inline constexpr Scalar first_fit_share = Scalar(0.1);

// A run restarts once its squared residual has fallen by the first of these; or by the second, and
// rises again; or once it has taken one in so many of all steps.
template <typename Scalar>
inline constexpr Scalar ample_fall = Scalar(0.04);
template <typename Scalar>
inline constexpr Scalar fair_fall = Scalar(0.64);
inline constexpr int longest_run_share = 4;

}  // namespace pathwise::PATHWISE_TARGET::detail::total_variation
