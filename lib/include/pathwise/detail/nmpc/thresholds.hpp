// The numbers that nonlinear control and estimation decide by.
#pragma once

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

// Gauss-Newton converges linearly, so the error can be several steps long.
template <typename Scalar>
inline constexpr Scalar step_margin = by_precision<Scalar>(4, 10);

// A poor guess takes tens of steps, and seldom a hundred.
inline constexpr int automatic_steps = 300;

// Near zero, errors in the inputs are relative to this share of their widest range.
template <typename Scalar>
inline constexpr Scalar share_of_range = Scalar(0.1);

// Old matrices cost no further steps until the inputs have moved by this share of their size, or
// the square of a step is not this many times under the last.
template <typename Scalar>
inline constexpr Scalar most_drift = Scalar(0.05);
inline constexpr int least_shrinking = 2;

// The penalty is exact once its weights exceed the multipliers.
template <typename Scalar>
inline constexpr Scalar weight_margin = Scalar(1.125);

// The share of the predicted decrease that a step must bring.
template <typename Scalar>
inline constexpr Scalar least_decrease = Scalar(1e-4);

// A step must improve on the worst of this many iterates. With only the last, the curvature of the
// model would cut good steps short (the Maratos effect).
inline constexpr int remembered_merits = 4;
inline constexpr int most_halvings = 20;

// The extrapolation uses this many differences of steps, each as long as this share of its square
// is independent of the newer ones.
inline constexpr int anderson_depth = 4;
template <typename Scalar>
inline constexpr Scalar least_new_share = by_precision<Scalar>(1e-3, 1e-6);

// The penalty that stands in for hard limits in conflict grows by this factor, until the inputs
// move by less than this share of their size.
inline constexpr int elastic_growth = 32;
inline constexpr int most_elastic_rounds = 4;
template <typename Scalar>
inline constexpr Scalar elastic_rest = Scalar(1e-3);

// Of Newton's method, for an implicit step or a projection. The first ends one iteration after half
// of the digits are right.
inline constexpr int most_newton_iterations = 30;
template <typename Scalar>
inline constexpr Scalar half_of_digits = by_precision<Scalar>(3e-4, 1e-8);

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
