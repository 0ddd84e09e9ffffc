// The numbers that the solver with stage cones decides by. Values and multipliers are in the units
// of members.hpp.
#pragma once

#include "pathwise/detail/ocp/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// A limit that is held gives way by this much for each unit by which its multiplier changes. Its
// inverse is the heaviest weight that leaves the plain recursion several digits.
template <typename Scalar>
inline constexpr Scalar first_compliance = by_precision<Scalar>(1e-4, 1e-9);

// Where that, or the same share of a flat cost's metric, slows the steps, it shrinks by this
// factor. After the last time, the recursion on roots has several digits left.
template <typename Scalar>
inline constexpr Scalar tightening = by_precision<Scalar>(1e-2, 1e-4);
inline constexpr int most_tightenings = 3;

// Steps that shrink by less than this factor are slow.
inline constexpr int least_contraction = 8;

// Members that give way by this share of a step may conflict, and then a whole step would leave
// huge multipliers. They do conflict if the second share of their miss stays.
template <typename Scalar>
inline constexpr Scalar conflict_share = by_precision<Scalar>(1e-2, 1e-5);
template <typename Scalar>
inline constexpr Scalar stalled_share = Scalar(0.9);

// A plan may miss a limit by the tolerance of a tenth of its terms, and one member may take all of
// a conflict. So where no plan was accepted, a conflict of this share of the tolerance is claimed.
// In float the leaks of a certificate could cause any that is smaller than the tolerance.
template <typename Scalar>
inline constexpr Scalar least_conflict_share = by_precision<Scalar>(1, 1.0 / 64);

// The steps on a face stop at this share of the accuracy, since the factors may be a little off.
inline constexpr int step_margin = 16;

// A member is on its face within what would move an input by this share of the inputs' size, plus
// this share of its own value, which finding its direction rounds.
template <typename Scalar>
inline constexpr Scalar unfelt_share = epsilon<Scalar> / 8;
template <typename Scalar>
inline constexpr Scalar unfelt_turn = by_precision<Scalar>(5e-7, 1e-12);

// Where members depend on each other, a miss of this share is the rounding of the data. A smaller
// compliance would only turn it into noise in the multipliers.
template <typename Scalar>
inline constexpr Scalar rounded_miss = by_precision<Scalar>(5e-7, 1e-12);

// A multiplier under this share of its cone's value has a direction that is mostly rounding.
template <typename Scalar>
inline constexpr Scalar least_bend = by_precision<Scalar>(1e-4, 1e-9);

// The factors serve until a cone's value or multiplier has changed by this share, and a step that
// follows a change under the second share may be the last, so that it needs accurate residuals.
template <typename Scalar>
inline constexpr Scalar most_stale_turn = Scalar(1e-3);
template <typename Scalar>
inline constexpr Scalar change_before_last_step = by_precision<Scalar>(3e-2, 1e-3);

// A warm start that needs more steps than this is slower than the central path.
inline constexpr int most_warm_steps = 14;
// After the central path, a few steps may change many faces at once if they move the inputs by
// under this share. The others stop at the first change, and so cannot cycle.
inline constexpr int most_bold_steps = 4;
template <typename Scalar>
inline constexpr Scalar longest_bold_step = Scalar(0.1);
// They pass that change by this share, so that rounding cannot hide it.
template <typename Scalar>
inline constexpr Scalar overshoot = Scalar(1) / 1024;
// The steps after the central path, beside one for each member.
inline constexpr int most_finishing_steps = 30;
// A plan that is known to be right takes at most so many more for the sake of its multipliers.
inline constexpr int most_balancing_steps = 2;

// The central path starts this many times beyond the largest violation.
inline constexpr int cone_start_margin = 2;
// It ends at this mean product, times the size of the inputs: at first where the faces usually
// show, and on a second run where rounding takes over.
template <typename Scalar>
inline constexpr Scalar face_gap = by_precision<Scalar>(1e-4, 1e-5);
template <typename Scalar>
inline constexpr Scalar last_gap = by_precision<Scalar>(1e-7, 1e-12);
// The first run gives up after so many short steps in a row, and a warm start after as many.
template <typename Scalar>
inline constexpr Scalar short_step = Scalar(0.2);
inline constexpr int most_short_steps = 3;
// While the mean product falls by this factor, whatever vanishes falls by more than its root.
inline constexpr int telling_fall = 25;

// A whole step of a flat cost that is this long may be along a ray.
template <typename Scalar>
inline constexpr Scalar suspicious_size = 1000;
// So far out, a plan is its own ray within the tolerance of a certificate.
template <typename Scalar>
inline constexpr Scalar far_scale = by_precision<Scalar>(1e10, 1e28);
// A ray or a proof of conflict is tried with the entries under each of these shares of the largest
// taken for zero.
template <typename Scalar>
inline constexpr Scalar noise_shares[] = {by_precision<Scalar>(1e-7, 1e-13),
                                          by_precision<Scalar>(1e-5, 1e-9),
                                          by_precision<Scalar>(1e-3, 1e-5)};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
