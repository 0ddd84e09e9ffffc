// The choices that depend on whether the target has vectors. With them, time follows latency and
// mispredicted branches. Without, it follows the count of instructions, and flash is short.
#pragma once

#include "pathwise/detail/dense/vector_ops.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// Picks a size at which one way of working gives way to another.
[[nodiscard]] constexpr int by_target(int without_vectors, int with_vectors) noexcept {
  return vector_bytes > 0 ? with_vectors : without_vectors;
}

// The kind for vectors of which any number of entries may be in use. With no vectors, an exact one
// spares each a stored size.
[[nodiscard]] constexpr int cheapest_kind(int kind) noexcept {
  return by_target(capacity(kind), kind);
}

// Whether to branch around work that this comparison makes needless. A packet never does.
[[nodiscard]] PATHWISE_INLINE bool can_skip(bool is_needless) noexcept { return is_needless; }
template <typename Mask>
[[nodiscard]] PATHWISE_INLINE bool can_skip(Mask /*is_needless*/) noexcept {
  return false;
}

// The lanes of a packet that are beyond the `left` entries which remain of its vector.
template <typename P>
[[nodiscard]] PATHWISE_INLINE auto is_padding([[maybe_unused]] int left) noexcept {
  if constexpr (lanes_of<P> == 1) {
    return false;
  } else {
    return lane_numbers<ScalarOf<P>, lanes_of<P>>() >= ScalarOf<P>(left);
  }
}

// The squared distance of each value from its interval, times its weight. Not positive inside.
template <typename P>
[[nodiscard]] PATHWISE_INLINE P weighted_distance(P value, P lower, P upper, P weight) noexcept {
  const P distance = max(value - upper, lower - value);
  return distance * weight * abs(distance);
}

// The entry whose squared distance from its interval, times its weight, is largest. -1 if none
// exceeds `floor`.
template <typename Scalar, typename Values, typename Limits, typename Weights>
[[nodiscard]] PATHWISE_INLINE int find_farthest_outside(Scalar floor, const Values& values,
                                                        const Limits& lower, const Limits& upper,
                                                        const Weights& weights) noexcept {
  if constexpr (Values::lanes == 1) {
    int farthest = -1;
    for (int j = 0; j < values.size(); ++j) {
      Scalar distance = 0;
      if (values[j] > upper[j]) {
        distance = values[j] - upper[j];
      } else if (values[j] < lower[j]) {
        distance = lower[j] - values[j];
      } else {
        continue;
      }
      if (const Scalar score = distance * weights[j] * distance; score > floor) {
        floor = score;
        farthest = j;
      }
    }
    return farthest;
  } else if constexpr (repays_call(Values::kind, Values::lanes, least_searched_packets)) {
    return kernels_for(weights).find_farthest_outside(floor, values.data(), lower.data(),
                                                      upper.data(), weights.data(), values.size());
  } else {
    const auto score = [](auto... packets)
                           PATHWISE_INLINE_LAMBDA { return weighted_distance(packets...); };
    return find_largest(floor, score, values, lower, upper, weights);
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
