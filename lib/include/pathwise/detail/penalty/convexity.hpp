// Whether a QP is convex, and what must be added to an indefinite H to show it.
#pragma once

#include "pathwise/detail/penalty/variable_scale.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

// The share of its own diagonal by which the arithmetic that formed H may have left it indefinite.
template <typename Scalar>
[[nodiscard]] Scalar arithmetic_doubt(int variables) noexcept {
  return symmetry_tolerance<Scalar> + 4 * Scalar(variables) * epsilon<Scalar>;
}

// Whether H is semidefinite once `share` of its diagonal is added. Overwrites the factorization.
template <typename Data, typename Factor, typename Scalar>
[[nodiscard]] bool is_semidefinite(const Data& data, Factor& factor, Scalar share) noexcept {
  const auto& h = data.hessian();
  for (int j = 0; j < data.variables(); ++j) {
    for (int i = 0; h(j, j) <= 0 && i < data.variables(); ++i) {
      if (h(j, i) != 0) return false;
    }
  }
  return factor.factorize(
      data, [&](int j) { return h(j, j) > 0 ? share * h(j, j) : 1; }, 0);
}

template <typename Data, typename Factor>
[[nodiscard]] bool is_semidefinite(const Data& data, Factor& factor) noexcept {
  return is_semidefinite(data, factor, arithmetic_doubt<typename Data::Scalar>(data.variables()));
}

// Whether hard row i keeps x_j from running off in the direction `sign`, given the others' bounds.
template <typename Data, typename Scalar>
[[nodiscard]] bool row_stops(const Data& data, int i, int j, Scalar sign) noexcept {
  const Scalar rate = sign * data.matrix()(i, j);
  const int row = data.first_row() + i;
  if (rate == 0 || data.weight(row) < infinity<Scalar> || std::isinf(data.limit(row, rate)))
    return false;
  for (int k = 0; k < data.variables(); ++k) {
    const Scalar a = data.matrix()(i, k);
    if (k != j && a != 0 && (k >= data.bounds() || std::isinf(data.limit(k, rate > 0 ? -a : a))))
      return false;
  }
  return true;
}

// Whether each variable of H has its bounds, or one row with the others' bounds, as a budget has.
template <typename Data>
[[nodiscard]] bool has_bounded_variables(const Data& data) noexcept {
  using Scalar = typename Data::Scalar;
  for (int j = 0; j < data.variables(); ++j) {
    for (const Scalar sign : {Scalar(-1), Scalar(1)}) {
      bool is_stopped =
          data.hessian()(j, j) == 0 || (j < data.bounds() && std::isfinite(data.limit(j, sign)));
      for (int i = 0; i < data.rows() && !is_stopped; ++i) is_stopped = row_stops(data, i, j, sign);
      if (!is_stopped) return false;
    }
  }
  return true;
}

// The least share of its diagonal that makes H semidefinite, if printing H to eight digits could
// explain it, and otherwise 0. Within bounds so small a change is harmless; without, it would
// decide whether there is a minimum.
template <typename Data, typename Factor>
[[nodiscard]] auto find_shift(const Data& data, Factor& factor) noexcept {
  using Scalar = typename Data::Scalar;
  constexpr auto eighth_digit = static_cast<Scalar>(5e-8);
  Scalar low = arithmetic_doubt<Scalar>(data.variables());
  Scalar high = eighth_digit * Scalar(data.variables());
  if (high <= low || !has_bounded_variables(data) || !is_semidefinite(data, factor, high))
    return Scalar(0);
  constexpr int bisections = 10;  // To within 1%.
  for (int i = 0; i < bisections; ++i) {
    const Scalar middle = std::sqrt(low * high);
    (is_semidefinite(data, factor, middle) ? high : low) = middle;
  }
  return high;
}

// The weight of c_j c_j' that gives an equality a curvature of 1 in the units d; 0 for any other.
template <typename Data, typename Scale>
[[nodiscard]] auto equality_weight(const Data& data, int j, const Scale& d) noexcept {
  using Scalar = typename Data::Scalar;
  if (!data.is_equality(j) || data.weight(j) < infinity<Scalar>) return Scalar(0);
  if (data.is_bound(j)) return d[j] * d[j];
  Scalar square = 0;
  for (int i = 0; i < data.variables(); ++i) {
    const Scalar a = data.matrix()(j - data.first_row(), i) / d[i];
    square += a * a;
  }
  return square > 0 ? 1 / square : 0;
}

// A curvature across the equalities that makes H semidefinite, or 0 if there is none. It changes
// nothing where they hold, and by Finsler's lemma there is one if H is definite on them.
template <typename Data, typename Kkt, typename Scale>
[[nodiscard]] auto find_augmentation(const Data& data, Kkt& kkt, const Scale& d) noexcept {
  using Scalar = typename Data::Scalar;
  const auto& h = data.hessian();
  Scalar size = 0;
  for (int j = 0; j < data.variables(); ++j) {
    for (int i = 0; i <= j; ++i) size = dense::max(std::abs(h(i, j)) / d[i] / d[j], size);
  }
  bool has_equality = false;
  for (int j = 0; j < data.size(); j = data.next(j))
    has_equality |= equality_weight(data, j, d) > 0;
  const Scalar doubt = arithmetic_doubt<Scalar>(data.variables());
  const auto added = [&](int j) {
    return doubt * (h(j, j) != 0 ? std::abs(h(j, j)) : size * d[j] * d[j]);
  };
  // Beyond this, half the digits of H would be lost in the sum.
  for (Scalar factor = 1; has_equality && factor * factor * epsilon<Scalar> < 1; factor *= 8) {
    const auto weight = [&](int j) { return factor * size * equality_weight(data, j, d); };
    if (kkt.factorize(data, added, 4 * epsilon<Scalar>, weight)) return 2 * factor * size;
  }
  return Scalar(0);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
