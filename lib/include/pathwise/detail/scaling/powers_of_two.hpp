// Scaling by powers of two, which changes no digit.
#pragma once

#include <cmath>
#include <cstdint>

#include "pathwise/detail/dense/accurate.hpp"

namespace pathwise::PATHWISE_TARGET::detail::scaling {

// value * 2^exponent, without a call where the power is a number.
template <typename Scalar>
[[nodiscard]] PATHWISE_SHARED Scalar scaled(Scalar value, int exponent) noexcept {
  using Word = std::conditional_t<sizeof(Scalar) == 4, std::uint32_t, std::uint64_t>;
  constexpr int bias = std::numeric_limits<Scalar>::max_exponent - 1;
  if (exponent <= -bias || exponent > bias) return std::scalbn(value, exponent);
  const Word bits = static_cast<Word>(exponent + bias) << (std::numeric_limits<Scalar>::digits - 1);
  Scalar power = 0;
  std::memcpy(&power, &bits, sizeof power);
  return value * power;
}

// Divides a vector by the power of two at or below `size`, and returns its exponent.
template <typename Vector, typename Scalar>
int divide_by_power(Vector&& vector, Scalar size) noexcept {
  const int exponent = std::ilogb(size);
  // In halves, since the whole power may be no number.
  const Scalar first = scaled(Scalar(1), -exponent / 2);
  const Scalar second = scaled(Scalar(1), exponent / 2 - exponent);
  dense::transform(
      vector, [=](auto a) { return as_rounded(a * first) * second; }, vector);
  return exponent;
}

// Brings a vector's length within a factor sqrt(2) of 1. Returns the exponent that it took out.
template <typename Vector>
int normalize(Vector&& vector) noexcept {
  const auto largest = dense::max_abs(vector);
  if (largest == 0) return 0;
  const int rough = divide_by_power(vector, largest);
  return rough + divide_by_power(vector, std::sqrt(2 * dense::dot(vector, vector)));
}

// The power of two near the geometric mean of some magnitudes.
template <typename Scalar>
class TypicalSize {
 public:
  // Zero and infinity have no size, and are passed over.
  void add(Scalar value) noexcept {
    if (!std::isnormal(value)) return;
    exponents_ += std::ilogb(value);
    ++count_;
  }
  [[nodiscard]] bool is_known() const noexcept { return count_ > 0; }
  [[nodiscard]] Scalar value() const noexcept {
    return scaled(Scalar(1), exponents_ / std::max(count_, 1));
  }

 private:
  int exponents_ = 0;
  int count_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::scaling
