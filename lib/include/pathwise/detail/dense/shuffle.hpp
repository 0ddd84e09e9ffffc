// Work across the lanes of packets: reductions and transposition.
#pragma once

#include "pathwise/detail/dense/packet.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// Lane i of the result is lane Pattern::source(i) of a followed by b.
template <typename Pattern, typename P, int... I>
PATHWISE_INLINE P shuffle(P a, P b, std::integer_sequence<int, I...> /*lanes*/) noexcept {
#if defined(__clang__)
  return __builtin_shufflevector(a, b, Pattern::source(I)...);
#else
  return __builtin_shuffle(a, b, decltype(a < b){Pattern::source(I)...});
#endif
}
template <typename Pattern, typename P>
PATHWISE_INLINE P shuffle(P a, P b) noexcept {
  return shuffle<Pattern>(a, b, std::make_integer_sequence<int, lanes_of<P>>{});
}

// Exchanges neighbouring runs of `Run` lanes.
template <int Run>
struct SwapRuns {
  static constexpr int source(int i) noexcept { return i ^ Run; }
};

// Alternates the even (Odd = 0) or odd runs of a with those of b.
template <int Lanes, int Run, int Odd>
struct InterleaveRuns {
  static constexpr int source(int i) noexcept {
    return ((i & Run) != 0 ? Lanes + i - Run : i) + Odd * Run;
  }
};

// Combines all lanes, and leaves the result in each.
template <int Run = 1, typename P, typename Combine>
PATHWISE_INLINE P reduce_to_all(P packet, [[maybe_unused]] Combine combine) noexcept {
  if constexpr (Run >= lanes_of<P>) {
    return packet;
  } else {
    return reduce_to_all<2 * Run>(combine(packet, shuffle<SwapRuns<Run>>(packet, packet)), combine);
  }
}

template <typename P>
PATHWISE_INLINE auto lane_sum(P packet) noexcept {
  return lane(reduce_to_all(packet, [](P a, P b) PATHWISE_INLINE_LAMBDA { return a + b; }), 0);
}
template <typename P>
PATHWISE_INLINE auto lane_max(P packet) noexcept {
  return lane(reduce_to_all(packet, [](P a, P b) PATHWISE_INLINE_LAMBDA { return max(a, b); }), 0);
}
template <typename P>
PATHWISE_INLINE auto lane_min(P packet) noexcept {
  return lane(reduce_to_all(packet, [](P a, P b) PATHWISE_INLINE_LAMBDA { return min(a, b); }), 0);
}

template <typename Bits, int... I>
PATHWISE_INLINE Bits count_up(std::integer_sequence<int, I...> /*lanes*/) noexcept {
  return Bits{I...};
}

// The lane of the largest value, or -1 if none exceeds `floor` >= 0. Each lane's number takes the
// place of its value's last bits, so that one reduction finds both.
template <typename P>
PATHWISE_INLINE int largest_lane(P values, ScalarOf<P> floor) noexcept {
  using Bits = decltype(values < P{});
  constexpr int lanes = lanes_of<P>;
  constexpr int tag = lanes - 1;
  const P finite = min(values, broadcast<lanes>(std::numeric_limits<ScalarOf<P>>::max()));
  const Bits tagged = (reinterpret_cast<Bits>(finite) & ~tag) |
                      count_up<Bits>(std::make_integer_sequence<int, lanes>{});
  const P top = reduce_to_all(reinterpret_cast<P>(tagged),
                              [](P a, P b) PATHWISE_INLINE_LAMBDA { return max(a, b); });
  const auto bits = reinterpret_cast<Bits>(top)[0];
  return bits > (reinterpret_cast<Bits>(broadcast<lanes>(floor))[0] | tag)
             ? static_cast<int>(bits & tag)
             : -1;
}

// Bit i is set where lane i of a comparison held.
template <typename Mask>
PATHWISE_INLINE unsigned mask_bits(Mask mask) noexcept {
  if constexpr (std::is_arithmetic_v<Mask>) {
    return mask ? 1 : 0;
  } else {
#ifdef PATHWISE_X86_PACKETS
    return native::mask_bits(mask);
#else
    const Mask bits =
        mask & (1 << count_up<Mask>(std::make_integer_sequence<int, lanes_of<Mask>>{}));
    return static_cast<unsigned>(lane_sum(bits));
#endif
  }
}

template <typename Mask>
PATHWISE_INLINE bool all_lanes(Mask mask) noexcept {
  return mask_bits(mask) == (1U << lanes_of<Mask>)-1;
}

// Lane i of the result is the sum of the lanes of packets[i]. Overwrites the packets.
template <int Run = 1, typename P>
PATHWISE_INLINE P lane_sums(P* packets) noexcept {
  constexpr int lanes = lanes_of<P>;
  if constexpr (Run >= lanes) {
    return packets[0];
  } else {
    PATHWISE_UNROLL
    for (int i = 0; i < lanes; i += 2 * Run) {
      packets[i] = shuffle<InterleaveRuns<lanes, Run, 0>>(packets[i], packets[i + Run]) +
                   shuffle<InterleaveRuns<lanes, Run, 1>>(packets[i], packets[i + Run]);
    }
    return lane_sums<2 * Run>(packets);
  }
}

// Transposes the square whose columns are the packets.
template <int Run = 1, typename P>
PATHWISE_INLINE void transpose([[maybe_unused]] P* packets) noexcept {
  constexpr int lanes = lanes_of<P>;
  if constexpr (Run < lanes) {
    PATHWISE_UNROLL
    for (int i = 0; i < lanes; ++i) {
      if ((i & Run) != 0) continue;
      const P a = packets[i];
      packets[i] = shuffle<InterleaveRuns<lanes, Run, 0>>(a, packets[i + Run]);
      packets[i + Run] = shuffle<InterleaveRuns<lanes, Run, 1>>(a, packets[i + Run]);
    }
    transpose<2 * Run>(packets);
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
