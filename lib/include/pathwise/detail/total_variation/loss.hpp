// What denoising and deblurring share: the loss, and which images they take.
#pragma once

#include <cmath>

#include "pathwise/detail/input/faults.hpp"
#include "pathwise/detail/input/fit.hpp"
#include "pathwise/total_variation_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail::total_variation {

using Loss = pathwise::total_variation::Loss;

// At the level z, where w was recorded.
template <typename Scalar>
[[nodiscard]] Scalar loss_at(Loss loss, Scalar z, Scalar w) noexcept {
  if (loss == Loss::squared) return (z - w) * (z - w) / 2;
  return w == 0 ? z : z - w * std::log(z);
}

// The first of an image's levels that the loss cannot take.
template <typename Scalar>
[[nodiscard]] InputError find_level_error(std::string_view field, Loss loss, const Scalar* levels,
                                          int height, int pixels) noexcept {
  for (int p = 0; p < pixels; ++p) {
    Fault fault = coefficient_fault(levels[p]);
    if (fault == Fault::none && loss == Loss::poisson && levels[p] < 0) fault = Fault::negative;
    if (fault != Fault::none) return {field, fault, p % height, p / height};
  }
  return {};
}

// A width must also keep the count of edges within an int.
template <int Width>
[[nodiscard]] constexpr SizeFault width_fault(int height, int width) noexcept {
  constexpr int most_pixels = 1 << 28;
  if (width <= 0 || std::int64_t{height} * width <= most_pixels) return size_fault<Width>(width);
  return {Fault::over_capacity, most_pixels / height, width};
}

}  // namespace pathwise::PATHWISE_TARGET::detail::total_variation
