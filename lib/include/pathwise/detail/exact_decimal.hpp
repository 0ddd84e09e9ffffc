// Spells a number so that it is read back as the same double, with integer arithmetic alone.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>

#include "pathwise/detail/target.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// digits * 10^exponent
struct ExactDecimal {
  std::uint64_t digits = 0;
  int exponent = 0;
};

// A positive number of 28 to 36 digits. What each step drops is far below the 17 that are kept.
class LongDecimal {
 public:
  explicit LongDecimal(std::uint64_t integer) noexcept
      : limbs_{static_cast<std::uint32_t>(integer % base),
               static_cast<std::uint32_t>(integer / base), 0, 0} {}

  // To halve is to multiply by five and move the point.
  void scale_by_power_of_two(int power) noexcept {
    for (; power > 0; --power) multiply(2);
    for (; power < 0; ++power, --exponent_) multiply(5);
  }

  // To the digits that tell any two doubles apart, less the zeros at their end.
  [[nodiscard]] ExactDecimal rounded() noexcept {
    for (; limbs_[3] < base / 10; --exponent_) multiply(10);
    ExactDecimal decimal{(limbs_[3] * base + limbs_[2] + 5) / 10, exponent_ + 2 * base_digits + 1};
    for (; decimal.digits % 10 == 0; decimal.digits /= 10) ++decimal.exponent;
    return decimal;
  }

 private:
  static constexpr int base_digits = 9;
  static constexpr std::uint64_t base = 1'000'000'000;

  void multiply(unsigned factor) noexcept {
    std::uint64_t carry = 0;
    for (std::uint32_t& limb : limbs_) {
      carry += std::uint64_t{limb} * factor;
      limb = static_cast<std::uint32_t>(carry % base);
      carry /= base;
    }
    if (carry == 0) return;
    for (int i = 0; i < 3; ++i) limbs_[i] = limbs_[i + 1];
    limbs_[3] = static_cast<std::uint32_t>(carry);
    exponent_ += base_digits;
  }

  std::uint32_t limbs_[4];  // The least significant first.
  int exponent_ = 0;
};

// The magnitude of a finite value. It goes by the bits, since a small processor converts a float to
// a long integer by way of a double.
template <typename Real>
[[nodiscard]] ExactDecimal to_exact_decimal(Real value) noexcept {
  using Limits = std::numeric_limits<Real>;
  std::conditional_t<sizeof(Real) == sizeof(std::uint32_t), std::uint32_t, std::uint64_t> bits = 0;
  value = std::abs(value);
  std::memcpy(&bits, &value, sizeof bits);
  if (bits == 0) return {};
  constexpr std::uint64_t implied_one = std::uint64_t{1} << (Limits::digits - 1);
  const auto biased_exponent = static_cast<int>(bits / implied_one);
  const bool is_normal = biased_exponent > 0;
  LongDecimal number(bits % implied_one + (is_normal ? implied_one : 0));
  number.scale_by_power_of_two(Limits::min_exponent - Limits::digits +
                               (is_normal ? biased_exponent - 1 : 0));
  return number.rounded();
}

}  // namespace pathwise::PATHWISE_TARGET::detail
