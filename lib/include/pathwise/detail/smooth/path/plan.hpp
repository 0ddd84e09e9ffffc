// What the driver asks of the smooth method, the attempts that it makes, and what it finds.
#pragma once

#include <cstdint>

#include "pathwise/detail/smooth/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

// Each but `none` proposes a claim, which the driver must check.
enum class Finding : std::uint8_t {
  none,
  multipliers_diverge,  // The tangent may prove infeasibility. Call `recover` to go on.
  x_drifts,             // The last pass may have moved along a ray.
  ended,                // This attempt can do no more. It may be at the solution.
};

// In the order in which they are tried.
enum class Attempt : std::uint8_t {
  warm,
  plain,
  proximal,
  stiff_proximal,
  last_resort,  // Aims at no more than a claim needs, and keeps no margin over rounding.
  feasibility,  // Without the objective, whose domain can bar the way to a proof of infeasibility.
};

template <typename Scalar>
struct Plan {
  bool traces = false;
  Scalar tolerance = 0;
  Scalar fading = 0;
  Scalar fading_rate = 0;
  Scalar longest_step = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
