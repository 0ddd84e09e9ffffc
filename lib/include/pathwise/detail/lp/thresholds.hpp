// The numbers that the LP solver decides by.
#pragma once

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

// For all the runs of a solve. One run seldom takes 40.
inline constexpr int automatic_iterations = 400;

// A limit this many times beyond the others would take about half of their digits in a shift.
template <typename Scalar>
inline constexpr Scalar far_limit_gap = by_precision<Scalar>(1e2, 1e4);

// In a small and scaled LP few lines are borderline, so the active ones show at this wider gap.
template <typename Scalar>
inline constexpr Scalar early_crossover_gap = by_precision<Scalar>(1e-3, 1e-6);

// Weights of 1 / mu on the long side would round the others out of the normal matrix, so the Newton
// solves use a D that is this much larger there. Refinement uses the exact one.
template <typename Scalar>
inline constexpr Scalar regularization = by_precision<Scalar>(1e-4, 2e-10);

// Near the end the normal matrix is singular to rounding, so its diagonal is raised by this share.
template <typename Scalar>
inline constexpr Scalar diagonal_shift = 4 * epsilon<Scalar>;

// A pivot that cancels away even so becomes this many times its diagonal entry. That holds its line
// still for a step, so that no iteration factorizes twice.
template <typename Scalar>
inline constexpr Scalar lost_pivot = Scalar(1e6);

// Below this mean product the regularization shows in a direction, which is then refined.
template <typename Scalar>
inline constexpr Scalar ill_conditioned_mu = by_precision<Scalar>(1e-2, 1e-6);

// A squared residual this much smaller than its right side does not shorten the step.
template <typename Scalar>
inline constexpr Scalar refined_enough = by_precision<Scalar>(1e-6, 1e-10);

// Below this share of its column, a pivot of the finish's first basis is more likely rounding than
// rank. If it is rank, a later step takes it.
template <typename Scalar>
inline constexpr Scalar least_pivot = by_precision<Scalar>(1e-4, 1e-9);

// Pivots above this share go first, which keeps the basis well conditioned where there is a choice.
template <typename Scalar>
inline constexpr Scalar strong_pivot = Scalar(1) / 16;

// The share of its terms by which an accurate residual may be off.
template <typename Scalar>
inline constexpr Scalar accurate_rounding = 16 * epsilon<Scalar>* epsilon<Scalar>;

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
