// Finds what is wrong with a caller's vectors and matrices, and where.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <string_view>

#include "pathwise/detail/dense/accurate.hpp"
#include "pathwise/detail/input/fit.hpp"
#include "pathwise/detail/input/forms.hpp"
#include "pathwise/detail/input/mistakes.hpp"
#include "pathwise/detail/thresholds.hpp"
#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// Never defined, so that a call fails to link.
void pathwise_needs_nan_and_infinity_so_drop_fno_honor_nans_and_infinities() noexcept;

// Clang's flags for just one of the two define no macro, but show in what the optimizer assumes.
template <typename Scalar>
PATHWISE_INLINE void require_nan_and_infinity() noexcept {
#if defined(__clang__)
  const Scalar unknown = as_rounded(Scalar(0));
  const bool is_nan = __builtin_isnan(unknown), is_infinite = __builtin_isinf(unknown);
  if (__builtin_constant_p(is_nan) || __builtin_constant_p(is_infinite))
    pathwise_needs_nan_and_infinity_so_drop_fno_honor_nans_and_infinities();
#endif
}

template <typename Scalar>
[[nodiscard]] Fault coefficient_fault(Scalar value) noexcept {
  require_nan_and_infinity<Scalar>();
  if (std::isnan(value)) return Fault::not_a_number;
  return std::isinf(value) ? Fault::infinite : Fault::none;
}

// Turns a limit or a weight that counts as infinite, or a packet of them, into a true infinity.
template <typename Scalar>
struct AsLimit {
  template <typename P>
  PATHWISE_INLINE P operator()(P limit) const noexcept {
    return dense::abs(limit) >= infinite_limit<Scalar> ? limit * infinity<Scalar> : limit;
  }
};

template <typename Scalar>
[[nodiscard]] Fault limit_fault(Scalar lower, Scalar upper) noexcept {
  if (upper - lower >= 0) return Fault::none;
  if (std::isnan(lower) || std::isnan(upper)) return Fault::not_a_number;
  return lower > upper ? Fault::lower_above_upper : Fault::infinite;
}

// The first NaN or infinity among entry(0), ..., entry(size - 1).
template <typename Entry>
[[nodiscard]] InputError find_non_finite(std::string_view field, int size,
                                         const Entry& entry) noexcept {
  for (int i = 0; i < size; ++i) {
    if (const Fault fault = coefficient_fault(entry(i)); fault != Fault::none)
      return {field, fault, i};
  }
  return {};
}

// The same among entry(i, j), row by row.
template <typename Entry>
[[nodiscard]] InputError find_non_finite(std::string_view field, int rows, int cols,
                                         const Entry& entry) noexcept {
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < cols; ++j) {
      if (const Fault fault = coefficient_fault(entry(i, j)); fault != Fault::none)
        return {field, fault, i, j};
    }
  }
  return {};
}

template <typename Entry>
[[nodiscard]] InputError find_asymmetry(std::string_view field, int size,
                                        const Entry& entry) noexcept {
  using Scalar = std::decay_t<decltype(entry(0, 0))>;
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < i; ++j) {
      const Scalar difference = std::abs(entry(i, j) - entry(j, i));
      if (difference == 0) continue;
      const Scalar scale = std::sqrt(std::abs(entry(i, i))) * std::sqrt(std::abs(entry(j, j)));
      if (difference > symmetry_tolerance<Scalar> * std::max(scale, std::abs(entry(i, j)))) {
        return {field, Fault::not_symmetric, i, j};
      }
    }
  }
  return {};
}

}  // namespace pathwise::PATHWISE_TARGET::detail
