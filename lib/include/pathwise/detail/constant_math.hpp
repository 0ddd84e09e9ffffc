// The functions of <cmath> that a constant expression needs, for positive finite arguments.
#pragma once

#include "pathwise/detail/target.hpp"

namespace pathwise::PATHWISE_TARGET::detail::constant {

// More halvings than any finite number has.
inline constexpr int exponent_range = 1100;

template <typename Scalar>
[[nodiscard]] constexpr Scalar sqrt(Scalar value) noexcept {
  // Newton's iterates fall to the root from above.
  Scalar root = value > 1 ? value : 1;
  for (int step = 0; step < exponent_range; ++step) {
    const Scalar next = (root + value / root) / 2;
    if (!(next < root)) break;
    root = next;
  }
  return root;
}

// ln((1 + t) / (1 - t)), for |t| <= 1/3.
template <typename Scalar>
[[nodiscard]] constexpr Scalar log_of_ratio(Scalar t) noexcept {
  Scalar sum = 0;
  for (int odd = 35; odd > 0; odd -= 2) sum = sum * t * t + 1 / Scalar(odd);
  return 2 * t * sum;
}

template <typename Scalar>
[[nodiscard]] constexpr Scalar log(Scalar value) noexcept {
  constexpr Scalar log_of_two = log_of_ratio(Scalar(1) / 3);
  int exponent = 0;
  for (; value > 2 && exponent < exponent_range; ++exponent) value /= 2;
  for (; 2 * value < 1 && exponent > -exponent_range; --exponent) value *= 2;
  return Scalar(exponent) * log_of_two + log_of_ratio((value - 1) / (value + 1));
}

// A count of steps: rounded up, at least 1, and at most a billion.
template <typename Scalar>
[[nodiscard]] constexpr int count_up(Scalar value) noexcept {
  constexpr int most = 1000000000;
  if (!(value < Scalar(most))) return most;
  if (value < 1) return 1;
  const int whole = static_cast<int>(value);
  return Scalar(whole) < value ? whole + 1 : whole;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::constant
