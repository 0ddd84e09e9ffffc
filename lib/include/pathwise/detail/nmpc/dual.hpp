// A number with its derivatives in a fixed count of directions: forward differentiation.
//
// Unlike Eigen's AutoDiffScalar it has no expression templates, so `auto` and `?:` are safe in a
// model. It also pads the derivatives to whole packets, and takes about two thirds of the time.
#pragma once

#include <Eigen/Core>
#include <cmath>

#include "pathwise/detail/dense/packet.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

template <typename Scalar, int Directions>
class Dual {
  template <typename Number>
  using IfNumber = std::enable_if_t<std::is_arithmetic_v<Number>, int>;
  static constexpr int lanes = dense::lanes_for<Scalar>(Directions);
  static constexpr int whole = Directions / lanes * lanes;  // The rest takes a narrower packet.
  static constexpr int last_lanes =
      whole == Directions ? 0 : dense::lanes_for<Scalar>(Directions - whole);
  static constexpr int size = whole + last_lanes;

 public:
  Dual() noexcept = default;
  template <typename Number, IfNumber<Number> = 0>
  PATHWISE_INLINE Dual(Number constant) noexcept : slopes{}, value(static_cast<Scalar>(constant)) {}

  alignas(lanes * sizeof(Scalar)) Scalar slopes[size];
  Scalar value;

  // Becomes the variable of one direction.
  PATHWISE_INLINE void vary(Scalar at, int direction) noexcept {
    value = at;
    for_each_packet([&](int i, auto width) PATHWISE_INLINE_LAMBDA {
      const auto numbers = dense::lane_numbers<Scalar, decltype(width)::value>();
      const decltype(numbers) zero{};
      dense::store(slopes + i, numbers == Scalar(direction - i) ? zero + 1 : zero);
    });
  }

  // The chain rule, for a function of one argument and of two.
  PATHWISE_INLINE static Dual chain(Scalar value, Scalar slope, const Dual& a) noexcept {
    return make(
        value, [slope](auto da) PATHWISE_INLINE_LAMBDA { return slope * da; }, a);
  }
  PATHWISE_INLINE static Dual chain(Scalar value, Scalar in_a, const Dual& a, Scalar in_b,
                                    const Dual& b) noexcept {
    const auto rule = [=](auto da, auto db)
                          PATHWISE_INLINE_LAMBDA { return in_a * da + in_b * db; };
    return make(value, rule, a, b);
  }

  PATHWISE_INLINE friend Dual operator+(const Dual& a) noexcept { return a; }
  PATHWISE_INLINE friend Dual operator-(const Dual& a) noexcept { return chain(-a.value, -1, a); }
  PATHWISE_INLINE friend Dual operator+(const Dual& a, const Dual& b) noexcept {
    return chain(a.value + b.value, 1, a, 1, b);
  }
  PATHWISE_INLINE friend Dual operator-(const Dual& a, const Dual& b) noexcept {
    return chain(a.value - b.value, 1, a, -1, b);
  }
  PATHWISE_INLINE friend Dual operator*(const Dual& a, const Dual& b) noexcept {
    return chain(a.value * b.value, b.value, a, a.value, b);
  }
  PATHWISE_INLINE friend Dual operator/(const Dual& a, const Dual& b) noexcept {
    const Scalar inverse = 1 / b.value, quotient = a.value / b.value;
    return chain(quotient, inverse, a, -quotient * inverse, b);
  }

  // With a constant, which has no derivatives to work on.
  template <typename Number, IfNumber<Number> = 0>
  PATHWISE_INLINE friend Dual operator+(const Dual& a, Number b) noexcept {
    return chain(a.value + Scalar(b), 1, a);
  }
  template <typename Number, IfNumber<Number> = 0>
  PATHWISE_INLINE friend Dual operator+(Number a, const Dual& b) noexcept {
    return b + a;
  }
  template <typename Number, IfNumber<Number> = 0>
  PATHWISE_INLINE friend Dual operator-(const Dual& a, Number b) noexcept {
    return chain(a.value - Scalar(b), 1, a);
  }
  template <typename Number, IfNumber<Number> = 0>
  PATHWISE_INLINE friend Dual operator-(Number a, const Dual& b) noexcept {
    return chain(Scalar(a) - b.value, -1, b);
  }
  template <typename Number, IfNumber<Number> = 0>
  PATHWISE_INLINE friend Dual operator*(const Dual& a, Number b) noexcept {
    return chain(a.value * Scalar(b), Scalar(b), a);
  }
  template <typename Number, IfNumber<Number> = 0>
  PATHWISE_INLINE friend Dual operator*(Number a, const Dual& b) noexcept {
    return b * a;
  }
  template <typename Number, IfNumber<Number> = 0>
  PATHWISE_INLINE friend Dual operator/(const Dual& a, Number b) noexcept {
    return chain(a.value / Scalar(b), 1 / Scalar(b), a);
  }
  template <typename Number, IfNumber<Number> = 0>
  PATHWISE_INLINE friend Dual operator/(Number a, const Dual& b) noexcept {
    const Scalar quotient = Scalar(a) / b.value;
    return chain(quotient, -quotient / b.value, b);
  }

  template <typename Other>
  PATHWISE_INLINE Dual& operator+=(const Other& b) noexcept {
    return *this = *this + b;
  }
  template <typename Other>
  PATHWISE_INLINE Dual& operator-=(const Other& b) noexcept {
    return *this = *this - b;
  }
  template <typename Other>
  PATHWISE_INLINE Dual& operator*=(const Other& b) noexcept {
    return *this = *this * b;
  }
  template <typename Other>
  PATHWISE_INLINE Dual& operator/=(const Other& b) noexcept {
    return *this = *this / b;
  }

  friend bool operator==(const Dual& a, const Dual& b) noexcept { return a.value == b.value; }
  friend bool operator!=(const Dual& a, const Dual& b) noexcept { return a.value != b.value; }
  friend bool operator<(const Dual& a, const Dual& b) noexcept { return a.value < b.value; }
  friend bool operator>(const Dual& a, const Dual& b) noexcept { return a.value > b.value; }
  friend bool operator<=(const Dual& a, const Dual& b) noexcept { return a.value <= b.value; }
  friend bool operator>=(const Dual& a, const Dual& b) noexcept { return a.value >= b.value; }

 private:
  // Calls visit(first slope, lanes).
  template <typename Visit>
  PATHWISE_INLINE static void for_each_packet(Visit visit) noexcept {
    PATHWISE_UNROLL
    for (int i = 0; i < whole; i += lanes) visit(i, std::integral_constant<int, lanes>{});
    if constexpr (last_lanes > 0) visit(whole, std::integral_constant<int, last_lanes>{});
  }

  template <typename Rule, typename... Arguments>
  PATHWISE_INLINE static Dual make(Scalar value, Rule rule, const Arguments&... from) noexcept {
    Dual result;
    result.value = value;
    for_each_packet([&](int i, auto width) PATHWISE_INLINE_LAMBDA {
      dense::store(result.slopes + i,
                   rule(dense::load<decltype(width)::value>(from.slopes + i)...));
    });
    return result;
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting

namespace Eigen {

template <typename Scalar, int Directions>
struct NumTraits<pathwise::detail::shooting::Dual<Scalar, Directions>> : NumTraits<Scalar> {
  using Real = pathwise::detail::shooting::Dual<Scalar, Directions>;
  using NonInteger = Real;
  using Nested = Real;
  using Literal = Scalar;
};

// A model may mix its constant matrices with its arguments.
template <typename Scalar, int Directions, typename Operation>
struct ScalarBinaryOpTraits<pathwise::detail::shooting::Dual<Scalar, Directions>, Scalar,
                            Operation> {
  using ReturnType = pathwise::detail::shooting::Dual<Scalar, Directions>;
};
template <typename Scalar, int Directions, typename Operation>
struct ScalarBinaryOpTraits<Scalar, pathwise::detail::shooting::Dual<Scalar, Directions>,
                            Operation> {
  using ReturnType = pathwise::detail::shooting::Dual<Scalar, Directions>;
};

}  // namespace Eigen
