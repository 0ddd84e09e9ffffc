// The numbers that the QP's drivers decide by.
#pragma once

#include "pathwise/detail/dense/costs.hpp"
#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// What defeats a short cut is likely to be there on the next ticks too, so it sits these out.
inline constexpr int ticks_after_short_cut_failure = 16;

// A solver for few variables gains too little from a block of equalities to compile its code, and
// a target with no vectors has no flash for it.
inline constexpr int most_variables_without_block = dense::by_target(capacity(dynamic), 16);
// Beside such a block the path cannot tell an implied limit from its members' limits, so it passes
// over a violation of this many roundings. That is still a hundredth of what a row is allowed.
inline constexpr int block_noise_factor = 64;

// On the range-space KKT solver. Each halves the error at least, and as a rule gains several
// digits.
inline constexpr int most_quick_corrections = 6;

// On a face that is nearly flat, Newton's step may show only this part of the error.
inline constexpr int newton_margin = 16;

// On a flat face, the gap that can be seen must be this far within the objective's accuracy.
inline constexpr int gap_margin = 64;

// The fallback's passes and descents, beyond the two that each constraint may cause.
inline constexpr int spare_fallback_moves = 60;
// Its passes that gain nothing, before it starts again with a larger proximal term,
inline constexpr int most_fallback_stalls = 8;
// and how often it does that.
inline constexpr int most_fallback_restarts = 2;

// A central path that cannot cross over goes on, down to where the products of slacks and
// multipliers are only noise.
template <typename Scalar>
inline constexpr Scalar last_crossover_gap = by_precision<Scalar>(1e-13, 1e-23);

// Added to the diagonal of its Newton system, in scaled units, so that a singular H and dependent
// rows have factors.
template <typename Scalar>
inline constexpr Scalar primal_damping = by_precision<Scalar>(3e-5, 1e-9);
template <typename Scalar>
inline constexpr Scalar dual_damping = by_precision<Scalar>(1e-6, 1e-11);

}  // namespace pathwise::PATHWISE_TARGET::detail
