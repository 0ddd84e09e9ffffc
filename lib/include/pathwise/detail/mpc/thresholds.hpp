// The numbers that the MPC decides by.
#pragma once

#include "pathwise/detail/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

// With the norm of hA under 1/2, the first term of the exponential beyond these is below epsilon.
template <typename Scalar>
inline constexpr int series_terms = std::is_same_v<Scalar, float> ? 8 : 14;

// Beyond 2^this steps, rounding alone could make a mode on the unit circle decay.
template <typename Scalar>
inline constexpr int most_doublings = std::is_same_v<Scalar, float> ? 20 : 36;

// The shares of Q's largest entry that its diagonal gets in turn, until it sees every mode.
template <typename Scalar>
inline constexpr Scalar blind_mode_shares[] = {0, by_precision<Scalar>(1e-6, 1e-12),
                                               by_precision<Scalar>(1e-3, 1e-6)};

// The residual of the Riccati equation, as a share of P, that is aimed at, and that will do.
template <typename Scalar>
inline constexpr Scalar riccati_aim = 64 * epsilon<Scalar>;
template <typename Scalar>
inline constexpr Scalar riccati_enough = by_precision<Scalar>(1e-3, 1e-7);
inline constexpr int most_riccati_passes = 3;

// The penalty that finds the least violation is this many times the least that would, since the
// cost that it must outweigh rises with it.
inline constexpr int penalty_margin = 8;
inline constexpr int most_penalty_trials = 6;

// An input is brought inside its cones by this many times the QP's tolerance, in so many rounds at
// most. Only one that tends to the tip of a cone that is far from round needs more than a few.
inline constexpr int cut_margin = 4;
inline constexpr int most_cut_rounds = 64;

}  // namespace pathwise::PATHWISE_TARGET::detail::control
