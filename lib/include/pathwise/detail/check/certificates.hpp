// The tests behind `infeasible` and `unbounded`, on the caller's own linear constraints.
//
// A sum counts as zero when it is within `tolerance` of the sum of its terms' magnitudes. So a
// certificate is exact for data that differs from the caller's by that fraction in each
// coefficient, whatever the units of the rows and variables. Entries that are only rounding noise
// must be zeroed beforehand.
#pragma once

#include <cmath>

#include "pathwise/detail/scalar.hpp"

namespace pathwise::detail {

template <typename Scalar>
inline constexpr Scalar certificate_tolerance = by_precision<Scalar>(2e-6, 1e-12);

// A sum, with the size of its terms.
template <typename Scalar>
struct Sum {
  Scalar value = 0;
  Scalar magnitude = 0;

  void add(Scalar term) noexcept {
    value += term;
    magnitude += std::abs(term);
  }
  [[nodiscard]] bool is_zero(Scalar tolerance) const noexcept {
    return std::abs(value) <= tolerance * magnitude && magnitude < infinity<Scalar>;
  }
  [[nodiscard]] bool is_negative(Scalar tolerance) const noexcept {
    return value < -tolerance * magnitude;
  }
};

// Row i of a matrix, times x.
template <typename Matrix, typename X>
[[nodiscard]] auto row_times(const Matrix& matrix, int i, const X& x) noexcept {
  Sum<std::decay_t<decltype(matrix(i, 0))>> sum;
  for (int j = 0; j < x.size(); ++j) sum.add(matrix(i, j) * x[j]);
  return sum;
}

// Whether the row part y of the stacked `multipliers` proves the hard constraints infeasible:
// A'y + z = 0, while the limits that y and z select add up to less than zero. Fills in z.
// What is left of A'y + z must not explain that sum at `near`, a point on the limits, if given.
template <typename Constraints, typename Stacked, typename Scalar>
[[nodiscard]] bool proves_infeasible(const Constraints& constraints, Stacked& multipliers,
                                     Scalar tolerance, const Scalar* near = nullptr) noexcept {
  const auto y = constraints.rows_of(multipliers);
  Sum<Scalar> limits;
  for (int j = 0; j < constraints.variables(); ++j) {
    Sum<Scalar> column;
    for (int i = 0; i < constraints.rows(); ++i) {
      if (y[i] != 0) column.add(constraints.matrix()(i, j) * y[i]);
    }
    const bool cancels = column.is_zero(tolerance);
    if (cancels && near != nullptr) limits.value += std::abs(column.value * near[j]);
    if (j < constraints.bounds()) {
      multipliers[j] = cancels ? 0 : -column.value;
    } else if (!cancels) {
      return false;
    }
  }
  for (int j = 0; j < constraints.size(); j = constraints.next(j)) {
    if (multipliers[j] == 0) continue;
    if (constraints.weight(j) < infinity<Scalar>) return false;
    limits.add(multipliers[j] * constraints.limit(j, multipliers[j]));
  }
  return limits.is_negative(tolerance);
}

// Whether `ray` moves toward no hard limit, while g'ray and the soft rows' penalties add up to a
// descent. A claim of `unbounded` also needs a feasible point, and no curvature along the ray.
template <typename Constraints, typename Gradient, typename Ray, typename Scalar>
[[nodiscard]] bool is_descending_ray(const Constraints& constraints, const Gradient& gradient,
                                     const Ray& ray, Scalar tolerance) noexcept {
  Sum<Scalar> slope;
  for (int j = 0; j < constraints.variables(); ++j) slope.add(gradient[j] * ray[j]);
  for (int j = 0; j < constraints.size(); j = constraints.next(j)) {
    const Sum<Scalar> rate =
        constraints.is_bound(j) ? Sum<Scalar>{ray[j], 0}
                                : row_times(constraints.matrix(), j - constraints.first_row(), ray);
    if (rate.is_zero(tolerance) || std::isinf(constraints.limit(j, rate.value))) continue;
    slope.add(constraints.weight(j) * std::abs(rate.value));
  }
  return slope.is_negative(tolerance);
}

}  // namespace pathwise::detail
