// The numbers that the smooth solvers decide by. All but `vanishing` are relative.
#pragma once

#include <algorithm>

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

// What evaluating a function may lose. A claim allows twice this, and a float has little to spare.
template <typename Scalar>
inline constexpr Scalar evaluation_error = by_precision<Scalar>(0.5, 1) * rounding<Scalar>;

// A rate or a projection this much smaller than its terms is taken as 0. That is what keeps a
// dependent gradient out of the working set.
template <typename Scalar>
inline constexpr Scalar negligible = by_precision<Scalar>(2e-5, 1e-11);

// A Hessian with a pivot this much smaller than its diagonal entry is taken as singular.
template <typename Scalar>
inline constexpr Scalar least_curvature = by_precision<Scalar>(1e-5, 1e-10);

// A proximal term of this share of the curvature or slope around it holds x back little, and still
// leaves the Newton system well conditioned.
template <typename Scalar>
inline constexpr Scalar weak_proximal_share = by_precision<Scalar>(1e-2, 1e-4);

// A point this many times as far out as another is rounded about as finely.
inline constexpr int nearby = 4;

// Of its allowance, what an active constraint may give to a conflict. The corrector needs the rest.
template <typename Scalar>
inline constexpr Scalar most_yield = Scalar(0.75);

// Below this share of its first value, a fading term stays as it is, and keeps its one minimum.
template <typename Scalar>
inline constexpr Scalar faded = by_precision<Scalar>(1e-3, 1e-6);

// A gap that is negative by this many of its tolerances is an event that was stepped over.
template <typename Scalar>
inline constexpr Scalar clearly_missed = by_precision<Scalar>(1e2, 1e5);

// How far, in t, an event may have been passed once noise has stopped the corrector.
template <typename Scalar>
inline constexpr Scalar event_blur = by_precision<Scalar>(1e-3, 1e-8);

// Over the one that the violation called for at first. Beyond it, the objective is lost in
// rounding.
template <typename Scalar>
inline constexpr Scalar hopeless_multiplier = by_precision<Scalar>(1e12, 1e24);

// A caller's function may lie this far under a tangent, since its formula may lose half the digits.
template <typename Scalar>
inline constexpr Scalar tangent_tolerance = by_precision<Scalar>(1e-3, 1e-7);

// A curvature times a violation, over the square of the slope. It is under 1 for any power of a
// distance, and for the logarithm of one it is the violation itself.
inline constexpr int most_bend = 4;

// Of Newton's method towards a proof of infeasibility. The caller's functions may need short ones.
inline constexpr int most_proof_steps = 5, most_opaque_proof_steps = 30;

// From an x this large, a NaN may be the difference of two squares that overflowed.
template <typename Scalar>
inline constexpr Scalar overflowing = by_precision<Scalar>(1e15, 1e150);

// Of a number that the scalar holds with room to spare.
template <typename Scalar>
inline constexpr Scalar largest_logarithm = by_precision<Scalar>(80, 700);

// A slope, or what it does over the size of x if that is more, that is zero in any units. It ends
// the approach to a minimum like that of x^4.
template <typename Scalar>
inline constexpr Scalar vanishing = by_precision<Scalar>(1e-16, 1e-28);

// What the caller's functions may lose, as a change of x, before x is taken to be coarser than its
// size suggests. The corrector allows twice this or more.
template <typename Scalar>
inline constexpr Scalar most_noise = 4 * epsilon<Scalar>;

// Of Sinkhorn's balancing. It is loose, so that a warm start keeps its units while the data drift.
template <typename Scalar>
inline constexpr Scalar scale_tolerance = Scalar(0.25);

// A residual passes if it is at most `tolerance` of its terms, plus the effect of a change of
// this share `of_x`.
template <typename Scalar>
struct Accuracy {
  Scalar tolerance;
  Scalar of_x;
};

// Where the corrector stops.
template <typename Scalar>
inline constexpr Accuracy<Scalar> on_path{by_precision<Scalar>(2e-6, 1e-13),
                                          evaluation_error<Scalar>};

// A gap this small is an event.
template <typename Scalar>
inline constexpr Accuracy<Scalar> at_event{by_precision<Scalar>(4e-6, 1e-12),
                                           evaluation_error<Scalar>};

// A slope within this is none, and any other is followed.
template <typename Scalar>
inline constexpr Accuracy<Scalar> slope_noise{evaluation_error<Scalar>, data_rounding<Scalar>};

// Behind the claim of `optimal`.
template <typename Scalar>
[[nodiscard]] constexpr Accuracy<Scalar> claimed(Scalar tolerance) noexcept {
  return {tolerance, std::max(2 * evaluation_error<Scalar>, tolerance / 1000)};
}

// Where the method stops: well within the claim, but clear of the corrector's own error.
template <typename Scalar>
[[nodiscard]] constexpr Accuracy<Scalar> aimed(Scalar tolerance) noexcept {
  return {std::min(tolerance, negligible<Scalar>), 2 * evaluation_error<Scalar>};
}

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
