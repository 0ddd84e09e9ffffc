// How large an LP's limits are, once its matrix is equilibrated.
#pragma once

#include <algorithm>
#include <cmath>

#include "pathwise/detail/scalar.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

// A limit such as -7e-18 is a zero that was computed, and says nothing of the problem's scale.
template <typename Scalar>
[[nodiscard]] bool is_rounding_noise(Scalar value) noexcept {
  return std::abs(value) < 16 * epsilon<Scalar>;
}

// Small units alone can take a float below its own rounding level, but hardly below a double's.
template <typename Scalar>
[[nodiscard]] bool tells_scale(Scalar value) noexcept {
  constexpr auto least = Scalar(16 * epsilon<double>);
  return std::abs(value) >= least && std::abs(value) < infinity<Scalar>;
}

template <typename Scalar>
class Magnitudes {
 public:
  // `value` is the caller's, and `scale` equilibrates it.
  void add(Scalar value, Scalar scale) noexcept {
    const Scalar magnitude = std::abs(value) * scale;
    if (!(magnitude > 0 && magnitude < infinity<Scalar>)) return;
    largest_ = std::max(largest_, magnitude);
    if (!tells_scale(value)) return;
    exponents_ += std::ilogb(magnitude);
    ++count_;
  }

  // The geometric mean, to a power of two. 1 if all are zero.
  [[nodiscard]] Scalar typical() const noexcept {
    if (count_ > 0) return std::scalbn(Scalar(1), exponents_ / count_);
    return largest_ > 0 ? largest_ : Scalar(1);
  }

 private:
  Scalar largest_ = 0;
  int exponents_ = 0;
  int count_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
