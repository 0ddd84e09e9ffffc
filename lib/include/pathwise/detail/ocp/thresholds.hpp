// The numbers that the stage-wise solver decides by.
#pragma once

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// A pivot of R + B'PB under this share of its diagonal entry may be nothing but rounding.
template <typename Scalar>
inline constexpr Scalar least_pivot_share = 4 * epsilon<Scalar>;

// How many random plans measure the spread of the variables. With four, a limit's length is five
// times too small about once in 300, which only misleads the choice of the next limit.
inline constexpr int spread_probes = 4;

// With a condition number beyond this, factors in plain arithmetic may have no digit right.
template <typename Scalar>
inline constexpr Scalar most_condition = 1 / (16 * epsilon<Scalar>);

// Of its terms, a plan loses so many roundings however well it is conditioned.
inline constexpr int least_roundings = 2;

// The estimate of the error is no bound, and now and then the error reaches it.
inline constexpr int estimate_margin = 2;

// Each pass of the path after the first gains several digits, or else shows that it will not.
inline constexpr int most_passes = 5;
inline constexpr int least_gain_of_pass = 4;

// The compliance of an active row, as a share of its squared length. A smaller one holds rows that
// nearly depend on each other in fewer steps, but its inverse multiplies the square of a rounding.
template <typename Scalar>
inline constexpr Scalar root_of_compliance = by_precision<Scalar>(1e-4, 1e-10);

// A step of the multipliers that changes the residuals by less than this share has changed nothing.
template <typename Scalar>
inline constexpr Scalar least_response = by_precision<Scalar>(1e-4, 1e-10);

// In such a step, a multiplier's change under this share of the largest is noise.
template <typename Scalar>
inline constexpr Scalar least_share_of_step = by_precision<Scalar>(1e-5, 1e-12);

// The corrections on one face stop at this share of the accuracy.
inline constexpr int face_margin = 64;
inline constexpr int most_face_corrections = 12;
// Those that stall have solved it if they change its forces by under one part in this many, since
// the next step of the multipliers corrects that.
inline constexpr int stalled_face_margin = 16;

// A face that cannot be solved is tried with its rows this many times softer. So many faces may
// fail, or show a conflict that cannot be proved.
inline constexpr int softening_factor = 8;
inline constexpr int most_doubts = 8;

// A violation that moves the inputs by this share of their size is lost in storing them.
template <typename Scalar>
inline constexpr Scalar negligible_share = epsilon<Scalar> / 16;

// Steps on one face are worth a line search if it would take at least so many at once.
inline constexpr int least_line_search_gain = 4;

// Limits that conflict are widened by this times the least that would do, which rounding could
// undo.
template <typename Scalar>
inline constexpr Scalar widening_margin = 1 + Scalar(1) / 64;

// A warm start that needs more faces than this is slower than the central path.
inline constexpr int most_warm_faces = 10;

// The central path starts this many times beyond the largest violation, since a start that is too
// large costs a few steps but one that is too small crawls. It ends at this mean product.
inline constexpr int central_start_margin = 30;
template <typename Scalar>
inline constexpr Scalar central_goal = by_precision<Scalar>(1e-11, 1e-15);

// Sizes that change speed and memory, and never an answer.

// The working set has room for this many times the root of the horizon, so that its factor grows
// with the horizon alone, and a short horizon counts as one with this root.
inline constexpr int members_per_root_stage = 16;
inline constexpr int least_root_of_horizon = 4;
// The cache holds this many numbers at most. It is left out unless it then has a column for each
// variable, since a member with none costs a sweep in any case.
inline constexpr int most_cached_entries = 12288;

// A sweep carries at most this many states and inputs entry by entry, which is as many registers as
// any processor has. A single sweep does so if a stage takes no more products than these.
inline constexpr int most_carried_entries = 32;
inline constexpr int most_tiny_products = 64;

// A warm start is factored at once if it has at most this many limits for each stage.
inline constexpr int most_gram_limits_per_stage = 4;

// A triangle of a smaller weight would save too little to repay its unpacking.
inline constexpr int least_packed_size = 3;

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
