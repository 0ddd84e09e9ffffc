// The numbers that the complementarity solvers decide by. docs/lcp.md has the test that they enter.
#pragma once

#include "pathwise/detail/pivoting/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lcp {

// What a load may be off by, as it is itself computed from terms that cancel.
template <typename Scalar>
inline constexpr Scalar load_rounding = by_precision<Scalar>(4e-6, 1e-12);

// The terms of a singular matrix can be made as large as one likes, so they count for this little.
template <typename Scalar>
inline constexpr Scalar share_of_terms = by_precision<Scalar>(0.1, 1e-4);

// A certificate is exact for a matrix this near to the caller's, entry by entry. That is nearer
// than for an LP, since a contact problem that is so nearly singular still has a solution.
template <typename Scalar>
inline constexpr Scalar column_tolerance = by_precision<Scalar>(1e-6, 5e-14);

// A certificate that is negative by this share of its terms fits no solvable problem.
template <typename Scalar>
inline constexpr Scalar wide_margin = 1000 * column_tolerance<Scalar>;

// A balanced entry within this factor of 1 passes a load on whole. A smaller one weakens it.
template <typename Scalar>
inline constexpr Scalar full_tie = 16;

// A row that only reaches a load this far below the largest may have been balanced badly.
template <typename Scalar>
inline constexpr Scalar remote_load = 100;

// Added to the diagonal of the Newton matrix for a pair, which rounding must not leave singular.
template <typename Scalar>
inline constexpr Scalar pair_damping = by_precision<Scalar>(2e-7, 1e-15);

// The same for a free variable. It is the whole treatment of dependent equations.
template <typename Scalar>
inline constexpr Scalar free_damping = by_precision<Scalar>(1e-6, 1e-12);

// What the exchanges of a horizontal problem's reduction leave of a zero.
template <typename Scalar>
inline constexpr Scalar reduction_noise = by_precision<Scalar>(5e-7, 1e-14);

// A reduced load that is negative by less than this share of its terms gives no certificate. Taken
// as 0, it gives a solution within the tolerance.
template <typename Scalar>
inline constexpr Scalar unprovable_load = 2 * load_rounding<Scalar>;

// A reduction takes the variable that it prefers until the other's pivot is this much larger.
template <typename Scalar>
inline constexpr Scalar preference = 100;

// Below this, such a pivot has too few digits that are not noise.
template <typename Scalar>
inline constexpr Scalar reduction_pivot = by_precision<Scalar>(1e-5, 1e-12);

}  // namespace pathwise::PATHWISE_TARGET::detail::lcp
