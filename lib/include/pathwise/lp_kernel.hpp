// The kernel functions of M. El Ghami and T. Steihaug, "Interior Point Methods for Self-Dual Linear
// Optimization Problems Based on Kernel Functions".
//
// A kernel is a strictly convex function psi(t) on t > 0 with psi(1) = psi'(1) = 0. Any type with
// `value(t)` and `slope(t)` serves as one; `Kernel` holds the paper's ten.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include <cmath>
#include <utility>

#include "pathwise/detail/scalar.hpp"
#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::lp {

// With h = (t^2 - 1) / 2, g = (t^(1+p) - 1) / (1 + p) and b = (t^(1-q) - 1) / (q - 1):
//
//   1  h - ln t                                     6  h - integral from 1 to t of e^(1/u - 1)
//   2  h + b / q - (q - 1)(t - 1) / q               7  h + b
//   3  h + (e - 1)^2 / (e (e^t - 1)) - (e - 1) / e  8  g - ln t
//   4  (t - 1/t)^2 / 2                              9  g + b
//   5  h + e^(1/t - 1) - 1                         10  g + (e^(sigma (1 - t)) - 1) / sigma
template <typename Scalar>
struct Kernel {
  int number = 1;          // From 1 to 10.
  Scalar p = 1;            // From 0 to 1.
  Scalar q = Scalar(1.5);  // Above 1.
  Scalar sigma = 1;        // At least 1.

  [[nodiscard]] constexpr InputError check() const noexcept {
    constexpr Scalar infinity = detail::infinity<Scalar>;
    if (number < 1 || number > 10) return {"kernel.number", Fault::out_of_range};
    if (!(p >= 0 && p <= 1)) return {"kernel.p", Fault::out_of_range};
    if (!(q > 1 && q < infinity)) return {"kernel.q", Fault::out_of_range};
    if (!(sigma >= 1 && sigma < infinity)) return {"kernel.sigma", Fault::out_of_range};
    return {};
  }

  [[nodiscard]] Scalar value(Scalar t) const noexcept {
    const Scalar growth = number < 8 ? (t * t - 1) / 2 : (std::pow(t, 1 + p) - 1) / (1 + p);
    return growth + barrier(t);
  }

  [[nodiscard]] Scalar slope(Scalar t) const noexcept {
    return (number < 8 ? t : std::pow(t, p)) - barrier_descent(t);
  }

 private:
  static constexpr Scalar e = Scalar(2.718281828459045);

  [[nodiscard]] Scalar barrier(Scalar t) const noexcept {
    switch (number) {
      case 2:
        return (power_barrier(t) - (q - 1) * (t - 1)) / q;
      case 3:
        return (e - 1) * (e - 1) / (e * std::expm1(t)) - (e - 1) / e;
      case 4:
        return (1 / (t * t) - 1) / 2;
      case 5:
        return std::expm1(1 / t - 1);
      case 6:
        return exponential_integral_barrier(t);
      case 7:
      case 9:
        return power_barrier(t);
      case 10:
        return std::expm1(sigma * (1 - t)) / sigma;
      default:
        return -std::log(t);
    }
  }

  // Minus the barrier's slope.
  [[nodiscard]] Scalar barrier_descent(Scalar t) const noexcept {
    switch (number) {
      case 2:
        return (std::pow(t, -q) + q - 1) / q;
      case 3: {
        const Scalar rise = std::expm1(-t);
        return (e - 1) * (e - 1) * std::exp(-t - 1) / (rise * rise);
      }
      case 4:
        return 1 / (t * t * t);
      case 5:
        return std::exp(1 / t - 1) / (t * t);
      case 6:
        return std::exp(1 / t - 1);
      case 7:
      case 9:
        return std::pow(t, -q);
      case 10:
        return std::exp(sigma * (1 - t));
      default:
        return 1 / t;
    }
  }

  [[nodiscard]] Scalar power_barrier(Scalar t) const noexcept {
    return std::expm1((1 - q) * std::log(t)) / (q - 1);
  }

  // 1 - t e^(1/t - 1) + (Ei(1/t) - Ei(1)) / e, by the series Ei(x) - Ei(1) = ln x + the sum of
  // (x^j - 1) / (j j!). Beyond the series' reach the value is over 1e13, and is given as infinite.
  [[nodiscard]] static Scalar exponential_integral_barrier(Scalar t) noexcept {
    constexpr int reach = 40;
    const Scalar x = 1 / t;
    if (x > reach) return detail::infinity<Scalar>;
    Scalar sum = std::log(x);
    Scalar power = 1;  // x^j / j!
    Scalar one = 1;    // 1 / j!
    for (int j = 1; j <= 3 * reach && power + one > detail::epsilon<Scalar>; ++j) {
      power *= x / Scalar(j);
      one /= Scalar(j);
      sum += (power - one) / Scalar(j);
    }
    return 1 - t * std::exp(x - 1) + sum / e;
  }
};

}  // namespace pathwise::PATHWISE_TARGET::lp

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Scalar, typename Type, typename = void>
inline constexpr bool is_kernel = false;
template <typename Scalar, typename Type>
inline constexpr bool
    is_kernel<Scalar, Type,
              std::void_t<decltype(std::declval<const Type&>().value(Scalar()) +
                                   std::declval<const Type&>().slope(Scalar()))>> = true;

}  // namespace pathwise::PATHWISE_TARGET::detail

#include "pathwise/detail/restore_macros.hpp"
