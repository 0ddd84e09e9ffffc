// The numbers that the scalings decide by.
#pragma once

#include "pathwise/detail/scalar.hpp"

namespace pathwise::PATHWISE_TARGET::detail::scaling {

// Each pass halves the logarithm of what is left, so these are enough for any range of units.
inline constexpr int ruiz_passes = 10;

// A dense matrix needs a few. These bound the work on a sparse one, where they converge slowly.
inline constexpr int sinkhorn_sweeps = 30;

// How far a column's mean may be from 1. Units need not be known any better.
template <typename Scalar>
inline constexpr Scalar sinkhorn_tolerance = Scalar(0.125);

}  // namespace pathwise::PATHWISE_TARGET::detail::scaling
