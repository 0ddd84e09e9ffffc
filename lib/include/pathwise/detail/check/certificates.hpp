// The tests behind `infeasible` and `unbounded`, on the caller's own linear constraints.
//
// A sum counts as zero when it is within `tolerance` of the sum of its terms' magnitudes. So a
// certificate is exact for data that differs from the caller's by that fraction in each
// coefficient, whatever the units of the rows and variables. Entries that are only rounding noise
// must be zeroed beforehand. The sums are accurate, so the better they cancel, the fainter the
// descent or conflict that is proved, down to the rounding of the data.
#pragma once

#include <cmath>

#include "pathwise/detail/check/promise.hpp"
#include "pathwise/detail/dense/accurate.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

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

// Builds one from products, with nothing lost where they cancel.
template <typename Scalar>
class ProductSum {
 public:
  PATHWISE_SHARED void add(Scalar a, Scalar b) noexcept {
    sum_.add_product(a, b);
    magnitude_ += std::abs(a * b);
  }
  [[nodiscard]] Sum<Scalar> total() const noexcept { return {sum_.value(), magnitude_}; }

 private:
  AccurateSum<Scalar> sum_;
  Scalar magnitude_ = 0;
};

// A refined certificate was found with twice the digits, so its leaks come from storing it and have
// no part in the descent.
enum class Proposal : std::uint8_t { rough, refined };

// Judges the sums of a certificate: those that must vanish, and then the one that must be negative.
template <typename Scalar>
class Cancellation {
 public:
  explicit Cancellation(Scalar tolerance, Proposal proposal = Proposal::rough) noexcept
      : tolerance_(tolerance), proposal_(proposal) {}

  [[nodiscard]] bool accepts_as_zero(Sum<Scalar> sum) noexcept {
    if (!sum.is_zero(tolerance_)) return false;
    if (sum.value != 0) leak_ = dense::max(leak_, std::abs(sum.value) / sum.magnitude);
    return true;
  }

  // The share of its terms by which the last sum must be negative.
  [[nodiscard]] Scalar margin() const noexcept { return data_rounding<Scalar> + leverage * leak_; }

  [[nodiscard]] bool leaves_negative(Sum<Scalar> sum) const noexcept {
    if (proposal_ == Proposal::refined) return sum.is_negative(epsilon<Scalar>);
    return sum.is_negative(dense::min(tolerance_, margin()));
  }

 private:
  // What is left of the zeros could be the whole cause of the negative sum, so that must be this
  // many times as large a share of its own terms.
  static constexpr Scalar leverage = 16;

  Scalar tolerance_;
  Proposal proposal_;
  Scalar leak_ = 0;
};

// Row i of a matrix, times x.
template <typename Matrix, typename X>
[[nodiscard]] auto row_times(const Matrix& matrix, int i, const X& x) noexcept {
  ProductSum<std::decay_t<decltype(matrix(i, 0))>> sum;
  for (int j = 0; j < x.size(); ++j) {
    if (matrix(i, j) != 0) sum.add(matrix(i, j), x[j]);
  }
  return sum.total();
}

// Whether the row part y of the stacked `multipliers` proves the hard constraints infeasible:
// A'y + z = 0, while the limits that y and z select add up to less than zero. Fills in z.
// What is left of A'y + z must not explain that sum at `near`, a point on the limits, if given.
template <typename Constraints, typename Stacked, typename Scalar>
[[nodiscard]] bool proves_infeasible(const Constraints& constraints, Stacked& multipliers,
                                     Scalar tolerance, const Scalar* near = nullptr) noexcept {
  const auto y = constraints.rows_of(multipliers);
  Cancellation<Scalar> cancellation(tolerance);
  ProductSum<Scalar> limits;
  for (int j = 0; j < constraints.variables(); ++j) {
    ProductSum<Scalar> products;
    for (int i = 0; i < constraints.rows(); ++i) {
      if (y[i] != 0 && constraints.matrix()(i, j) != 0)
        products.add(constraints.matrix()(i, j), y[i]);
    }
    const Sum<Scalar> column = products.total();
    const bool cancels = cancellation.accepts_as_zero(column);
    if (cancels && near != nullptr) limits.add(std::abs(column.value), std::abs(near[j]));
    if (j < constraints.bounds()) {
      multipliers[j] = cancels ? 0 : -column.value;
    } else if (!cancels) {
      return false;
    }
  }
  for (int j = 0; j < constraints.size(); j = constraints.next(j)) {
    if (multipliers[j] == 0) continue;
    if (constraints.weight(j) < infinity<Scalar>) return false;
    limits.add(multipliers[j], constraints.limit(j, multipliers[j]));
  }
  return cancellation.leaves_negative(limits.total());
}

// Whether `ray` moves toward no hard limit, while g'ray and the soft rows' penalties add up to a
// descent. A claim of `unbounded` also needs a feasible point, and no curvature along the ray.
template <typename Constraints, typename Gradient, typename Ray, typename Scalar>
[[nodiscard]] bool is_descending_ray(const Constraints& constraints, const Gradient& gradient,
                                     const Ray& ray, Scalar tolerance,
                                     Proposal proposal = Proposal::rough) noexcept {
  Cancellation<Scalar> cancellation(tolerance, proposal);
  ProductSum<Scalar> slope;
  for (int j = 0; j < constraints.variables(); ++j) slope.add(gradient[j], ray[j]);
  for (int j = 0; j < constraints.size(); j = constraints.next(j)) {
    const Sum<Scalar> rate =
        constraints.is_bound(j) ? Sum<Scalar>{ray[j], 0}
                                : row_times(constraints.matrix(), j - constraints.first_row(), ray);
    if (std::isinf(constraints.limit(j, rate.value)) || cancellation.accepts_as_zero(rate))
      continue;
    // A hard limit's infinite weight leaves a sum that is not negative.
    slope.add(constraints.weight(j), std::abs(rate.value));
  }
  return cancellation.leaves_negative(slope.total());
}

}  // namespace pathwise::PATHWISE_TARGET::detail
