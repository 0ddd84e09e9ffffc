// The functions of <cmath> for dual numbers. A model finds them by calling them unqualified.
#pragma once

#include "pathwise/detail/nmpc/dual.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

// y = name(x), with its slope in terms of either.
#define PATHWISE_DUAL_FUNCTION(name, slope)                       \
  template <typename S, int N>                                    \
  PATHWISE_INLINE Dual<S, N> name(const Dual<S, N>& a) noexcept { \
    const S x = a.value, y = std::name(x);                        \
    return Dual<S, N>::chain(y, slope, a);                        \
  }
PATHWISE_DUAL_FUNCTION(sin, std::cos(x))
PATHWISE_DUAL_FUNCTION(cos, -std::sin(x))
PATHWISE_DUAL_FUNCTION(tan, (1 + y * y))
PATHWISE_DUAL_FUNCTION(asin, (1 / std::sqrt(1 - x * x)))
PATHWISE_DUAL_FUNCTION(acos, (-1 / std::sqrt(1 - x * x)))
PATHWISE_DUAL_FUNCTION(atan, (1 / (1 + x * x)))
PATHWISE_DUAL_FUNCTION(sinh, std::cosh(x))
PATHWISE_DUAL_FUNCTION(cosh, std::sinh(x))
PATHWISE_DUAL_FUNCTION(tanh, (1 - y * y))
PATHWISE_DUAL_FUNCTION(exp, y)
PATHWISE_DUAL_FUNCTION(expm1, y + 1)
PATHWISE_DUAL_FUNCTION(log, 1 / x)
PATHWISE_DUAL_FUNCTION(log1p, 1 / (1 + x))
PATHWISE_DUAL_FUNCTION(log10, (1 / (x * std::log(S(10)))))
PATHWISE_DUAL_FUNCTION(cbrt, (1 / (3 * y * y)))
PATHWISE_DUAL_FUNCTION(erf, (S(1.1283791670955126) * std::exp(-x * x)))
PATHWISE_DUAL_FUNCTION(abs, x < 0 ? S(-1) : S(1))
PATHWISE_DUAL_FUNCTION(fabs, x < 0 ? S(-1) : S(1))
PATHWISE_DUAL_FUNCTION(floor, S(0))
PATHWISE_DUAL_FUNCTION(ceil, S(0))
#undef PATHWISE_DUAL_FUNCTION

// Where the argument does not move, neither does the root, even at 0. So a drag of |v| v has its
// derivative at rest.
template <typename S, int N>
PATHWISE_INLINE Dual<S, N> sqrt(const Dual<S, N>& a) noexcept {
  const S root = std::sqrt(a.value);
  if (root != 0) return Dual<S, N>::chain(root, 1 / (2 * root), a);
  Dual<S, N> result = a;
  for (S& slope : result.slopes) slope = slope == 0 ? 0 : slope * infinity<S>;
  return result;
}

template <typename S, int N, typename Number,
          std::enable_if_t<std::is_arithmetic_v<Number>, int> = 0>
PATHWISE_INLINE Dual<S, N> pow(const Dual<S, N>& a, Number exponent) noexcept {
  const auto power = static_cast<S>(exponent);
  if (power == 2) return a * a;
  const S slope = power == 0 ? 0 : power * std::pow(a.value, power - 1);
  return Dual<S, N>::chain(std::pow(a.value, power), slope, a);
}

// The dual type among two arguments, of which the other may be a constant.
template <typename A, typename B>
using DualOf = decltype(std::common_type_t<A, B>::chain(0, 0, {}));

// An exponent that does not move, as a parameter, needs no logarithm of the base.
template <typename A, typename S, int N>
DualOf<A, Dual<S, N>> pow(const A& base, const Dual<S, N>& exponent) noexcept {
  const Dual<S, N> a = base;
  Dual<S, N> result = pow(a, exponent.value);
  const S in_exponent = result.value == 0 ? 0 : result.value * std::log(a.value);
  for (int i = 0; i < N; ++i) {
    if (exponent.slopes[i] != 0) result.slopes[i] += in_exponent * exponent.slopes[i];
  }
  return result;
}

template <typename A, typename B, typename D = DualOf<A, B>>
D atan2(const A& rise, const B& run) noexcept {
  const D y = rise, x = run;
  const auto square = x.value * x.value + y.value * y.value;
  return D::chain(std::atan2(y.value, x.value), x.value / square, y, -y.value / square, x);
}

// At the origin, as for the root of a sum of squares, the slopes are 0.
template <typename A, typename B, typename D = DualOf<A, B>>
D hypot(const A& first, const B& second) noexcept {
  const D x = first, y = second;
  const auto length = std::hypot(x.value, y.value);
  return length == 0 ? D(0) : D::chain(length, x.value / length, x, y.value / length, y);
}

template <typename A, typename B, typename D = DualOf<A, B>>
D fmin(const A& a, const B& b) noexcept {
  return b < a ? D(b) : D(a);
}
template <typename A, typename B, typename D = DualOf<A, B>>
D fmax(const A& a, const B& b) noexcept {
  return a < b ? D(b) : D(a);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
