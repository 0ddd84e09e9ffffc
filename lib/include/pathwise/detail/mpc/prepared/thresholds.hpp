// The numbers that a prepared MPC decides by.
#pragma once

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::prepared {

// The most that one rounding loses of its terms. The mean one loses less than half of that, so this
// stands for the few that an entry of a product gets.
template <typename Scalar>
inline constexpr Scalar unit_rounding = epsilon<Scalar> / 2;

// A pivot under this share of the squared lengths that it is the difference of may be only
// rounding.
template <typename Scalar>
inline constexpr Scalar pivot_rounding = 4 * epsilon<Scalar>;

// Rounding the Gram matrix changes its least eigenvalue by at most about half of epsilon times the
// square of the magnification. Below this, the factor so still has that magnification right.
template <typename Scalar>
inline constexpr Scalar most_squared_magnification = 1 / epsilon<Scalar>;

// A pass gains several digits once it has the right limits. With no fallback behind it, the first
// few are allowed to gain nothing while they look for those.
inline constexpr int most_passes = 10;

// Each gains the digits that the factor has.
inline constexpr int most_certificate_corrections = 2;

// Cutting a triangle from a larger Gram matrix would pass the compilers' limits on a constant.
inline constexpr int most_halved_order = 500;

// One gain serves all moves if that at most doubles the rounding errors, whose squares these are.
inline constexpr double most_merging_loss = 4;

// A pass whose rounding moves v by more than this share cannot gain on the one before.
inline constexpr double most_rounding_of_v = 0.25;

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
