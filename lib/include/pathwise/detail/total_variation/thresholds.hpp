// The numbers that deblurring decides by.
#pragma once

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::total_variation {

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
