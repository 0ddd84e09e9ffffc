// The thresholds of the smooth path. All are relative.
#pragma once

#include <algorithm>

#include "pathwise/detail/check/promise.hpp"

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

// A residual passes if it is at most `tolerance` of its terms, plus the effect of a change of
// `rounding` in x.
template <typename Scalar>
struct Accuracy {
  Scalar tolerance;
  Scalar rounding;
};

// Where the corrector stops.
template <typename Scalar>
inline constexpr Accuracy<Scalar> on_path{by_precision<Scalar>(2e-6, 1e-13),
                                          evaluation_error<Scalar>};

// A gap this small is an event.
template <typename Scalar>
inline constexpr Accuracy<Scalar> at_event{by_precision<Scalar>(4e-6, 1e-12),
                                           evaluation_error<Scalar>};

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
