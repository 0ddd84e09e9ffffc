// A number that knows the largest term that went into it, and becomes exactly zero when it is only
// their rounding. A method written with it needs no tolerance, and so no scaling.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>

#include "support/exact_qp.hpp"

namespace pathwise::test {

template <typename Real>
struct Tracked {
  static constexpr double noise =
      1024 * (std::is_same_v<Real, Quad>
                  ? quad_epsilon
                  : static_cast<double>(std::numeric_limits<long double>::epsilon()));

  Real value = 0;
  double size = 0;  // |value|
  double terms = 0;

  static Tracked exactly(Real given) {
    const double rounded = std::abs(static_cast<double>(given));
    return {given, rounded, rounded};
  }

  [[nodiscard]] bool is_zero() const { return size == 0; }
  [[nodiscard]] int sign() const { return is_zero() ? 0 : value > 0 ? 1 : -1; }

  Tracked operator-() const { return {-value, size, terms}; }
  Tracked operator+(const Tracked& other) const {
    if (is_zero()) return other;
    if (other.is_zero()) return *this;
    Tracked sum = exactly(value + other.value);
    sum.terms = std::max({sum.terms, terms, other.terms});
    return sum.size <= noise * sum.terms ? Tracked{} : sum;
  }
  Tracked operator-(const Tracked& other) const { return *this + -other; }
  Tracked operator*(const Tracked& other) const {
    if (is_zero() || other.is_zero()) return {};
    return {value * other.value, size * other.size,
            std::max(terms * other.size, size * other.terms)};
  }
  Tracked operator/(const Tracked& other) const {
    const double ratio = size / other.size;
    return {value / other.value, ratio, std::max(terms, ratio * other.terms) / other.size};
  }
};

template <typename Real>
using TrackedVector = std::vector<Tracked<Real>>;

template <typename Real>
Tracked<Real> dot(const TrackedVector<Real>& a, const TrackedVector<Real>& b) {
  Tracked<Real> sum;
  for (std::size_t j = 0; j < a.size(); ++j) sum = sum + a[j] * b[j];
  return sum;
}

template <typename Real>
void add_scaled(TrackedVector<Real>& to, Tracked<Real> factor, const TrackedVector<Real>& from) {
  if (factor.is_zero()) return;
  for (std::size_t j = 0; j < to.size(); ++j) to[j] = to[j] + factor * from[j];
}

}  // namespace pathwise::test
