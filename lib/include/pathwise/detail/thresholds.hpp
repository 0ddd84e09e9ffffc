// The numbers that all solvers decide by. Those of one method or problem are in its own folder, in
// a file of this name.
#pragma once

#include "pathwise/detail/scalar.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// The relative error allowed in x and in the objective, at a solver's default tolerance.
template <typename Scalar>
inline constexpr Scalar default_accuracy = by_precision<Scalar>(1e-3, 1e-6);

// The default tolerance of the QP, and of the solvers that rest on it.
template <typename Scalar>
inline constexpr Scalar qp_tolerance = by_precision<Scalar>(1e-5, 1e-9);

// Below this curvature, with H scaled to a unit diagonal, a direction is flat: a few roundings of
// H would undo it, so x along it is not promised.
template <typename Scalar>
inline constexpr Scalar flat_curvature = by_precision<Scalar>(5e-7, 1e-14);

// The fraction of its terms by which rounding may leave a long plain sum off.
template <typename Scalar>
inline constexpr Scalar rounding = by_precision<Scalar>(16, 64) * epsilon<Scalar>;

// The fraction of its terms by which the rounding of the data may leave an accurate sum off. A
// slope within it is none.
template <typename Scalar>
inline constexpr Scalar data_rounding = 2 * epsilon<Scalar>;

// H is safely definite while no diagonal entry of its inverse is this many times the inverse of its
// own. That leaves the inverse two digits in float and five in double.
template <typename Scalar>
inline constexpr Scalar most_cancellation = by_precision<Scalar>(2e5, 1e11);

// Below this size of x, the products in a residual lose digits to underflow.
template <typename Scalar>
inline constexpr Scalar least_size = std::numeric_limits<Scalar>::min() / epsilon<Scalar>;

// A row of zeros has no scale, so its limits are met within this absolute amount.
template <typename Scalar>
inline constexpr Scalar zero_row_tolerance = by_precision<Scalar>(1e-7, 1e-14);

// A certificate is exact for data that differs from the caller's by this fraction.
template <typename Scalar>
inline constexpr Scalar certificate_tolerance = by_precision<Scalar>(2e-6, 1e-12);

// How far the arithmetic that formed a symmetric matrix, such as J'WJ, may have left it from being
// symmetric or semidefinite, as a fraction of the geometric mean of two diagonal entries.
template <typename Scalar>
inline constexpr Scalar symmetry_tolerance = by_precision<Scalar>(1e-5, 1e-10);

}  // namespace pathwise::PATHWISE_TARGET::detail
