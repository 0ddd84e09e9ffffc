// The numbers that the penalty method decides by.
#pragma once

#include "pathwise/detail/dense/costs.hpp"
#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

// A constraint that keeps less than this of its squared length off the working set is in its span.
// The range-space KKT solver finds that share as a difference, with the digits of a number,
template <typename Scalar>
inline constexpr Scalar range_space_dependence = by_precision<Scalar>(1e-5, 1e-11);

// and the null-space one as a sum of squares, with twice as many.
template <typename Scalar>
inline constexpr Scalar null_space_dependence = by_precision<Scalar>(4e-10, 1e-22);

// Members that joined one by one can still be this near to dependent together. The metric of H
// magnifies the rounding of that share, which double has the digits to allow for.
template <typename Scalar>
inline constexpr Scalar unsound_share = by_precision<Scalar>(6e-14, 1e-25);

// A member's share in a combination, squared and normalized, is rounding error below this.
template <typename Scalar>
inline constexpr Scalar squared_share_noise = by_precision<Scalar>(1e-10, 1e-22);

// A slope within this share of its terms is none. Data that was formed by a few operations has as
// much, and the residual that it is taken from adds nothing.
template <typename Scalar>
inline constexpr Scalar level_slope = 4 * data_rounding<Scalar>;

// Stands in for a multiplier's room of 0, so that a rate over it does not overflow.
template <typename Scalar>
inline constexpr Scalar least_room = by_precision<Scalar>(1e-25, 1e-150);

// The proximal term's share of each variable's scale. A large one keeps the factorization accurate,
// and a small one lets the steps be long; this leaves about half the digits to each.
template <typename Scalar>
inline constexpr Scalar first_proximal_weight = by_precision<Scalar>(1e-3, 1e-7);

// Two breakdowns, each raising it by this factor, bring that weight to about 1.
template <typename Scalar>
inline constexpr Scalar proximal_growth = by_precision<Scalar>(32, 3000);

// Equalities are too near dependent to be eliminated if solving them takes half the digits.
template <typename Scalar>
inline constexpr Scalar most_amplification = by_precision<Scalar>(3e3, 1e8);

// A pivot within this factor of the largest costs no more than a bit.
inline constexpr int pivot_leeway = 2;

// Sizes at which one way of working gives way to another. They change speed and never an answer.

// A target with no vectors is short of flash, so it has the tableau only for bounds alone, where
// the path is never needed.
inline constexpr int most_tableau_variables = dense::by_target(24, 64);
inline constexpr int most_rows_beside_tableau = dense::by_target(0, capacity(dynamic));
// Rows lengthen each of its terms, so it leaves out those of a larger problem.
inline constexpr int most_tableau_constraints = 32;
// Up to here its time is the latency of one chain, and work is done twice to shorten that.
inline constexpr int most_latency_bound_constraints = dense::by_target(0, 32);
// With fewer, even a wholly wrong warm start costs the tableau less than judging it would.
inline constexpr int least_judged_constraints = dense::by_target(capacity(dynamic), 9);
// The longest stage of a horizon that a warm start finds by itself.
inline constexpr int longest_found_stage = dense::by_target(0, 8);
// A single equality costs the path less than its elimination would.
inline constexpr int least_eliminated_rows = 2;
// A warm start's constraints are factored at once up to this many. Beyond, the stores cost more
// than the waiting that it saves.
inline constexpr int most_factored_at_once = dense::by_target(0, 24);

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
