// A few scalars in one register. A packet of one lane is the scalar itself, so each kernel is
// also its own scalar version.
#pragma once

#include <cmath>
#include <cstring>
#include <type_traits>
#include <utility>

#include "pathwise/detail/dense/native.hpp"
#include "pathwise/detail/extent.hpp"
#include "pathwise/detail/scalar.hpp"

// Kernels keep their accumulators in registers only if their small helpers are inlined and their
// fixed loops unrolled, whatever the optimization level. Most tests would rather compile quickly.
#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(PATHWISE_NO_FORCED_INLINING)
#define PATHWISE_INLINE_LAMBDA __attribute__((always_inline))
#define PATHWISE_UNROLL _Pragma("GCC unroll 16")
#define PATHWISE_UNROLL_A_LITTLE _Pragma("GCC unroll 4")
#else
#define PATHWISE_INLINE_LAMBDA
#define PATHWISE_UNROLL
#define PATHWISE_UNROLL_A_LITTLE
#endif
#define PATHWISE_INLINE PATHWISE_INLINE_LAMBDA inline

// Leaves a short loop as it is written. Otherwise it may become a call of memset, or be vectorized
// again behind a prologue that costs more than the loop.
#if defined(__GNUC__)
#define PATHWISE_PLAIN_LOOP __asm__("")
#else
#define PATHWISE_PLAIN_LOOP
#endif

// Keeps rare work out of the code and the stack frame of the usual tick.
#if defined(__GNUC__)
#define PATHWISE_OUT_OF_LINE __attribute__((noinline))
#else
#define PATHWISE_OUT_OF_LINE
#endif

// The usual tick itself. GCC would guess that what follows its many checks seldom runs, and compile
// that to be small.
#if defined(__GNUC__) && !defined(__arm__)
#define PATHWISE_HOT PATHWISE_OUT_OF_LINE __attribute__((hot))
#else
#define PATHWISE_HOT PATHWISE_OUT_OF_LINE
#endif

// A microcontroller is short of flash. There, work that is inlined at several places is kept once,
// and work that is very rare is compiled to be small.
#if defined(__GNUC__) && defined(__arm__)
#define PATHWISE_SHARED PATHWISE_OUT_OF_LINE
#define PATHWISE_RARE PATHWISE_OUT_OF_LINE __attribute__((cold))
#else
#define PATHWISE_SHARED PATHWISE_INLINE
#define PATHWISE_RARE PATHWISE_OUT_OF_LINE
#endif

namespace pathwise::PATHWISE_TARGET::detail::dense {

#if defined(PATHWISE_NO_VECTORS) || !defined(__GNUC__)
inline constexpr int vector_bytes = 0;
#elif defined(__AVX512F__)
inline constexpr int vector_bytes = 64;
#elif defined(__AVX__)
inline constexpr int vector_bytes = 32;
#elif defined(__SSE2__) || (defined(__ARM_NEON) && defined(__aarch64__))
inline constexpr int vector_bytes = 16;
#else
inline constexpr int vector_bytes = 0;
#endif

// The target's width, narrowed while half of it still holds the whole dimension.
template <typename Scalar>
constexpr int lanes_for(int kind) noexcept {
  int bytes = vector_bytes;
  while (bytes > 16 && bytes / 2 / int{sizeof(Scalar)} >= capacity(kind)) bytes /= 2;
  return std::max(1, bytes / int{sizeof(Scalar)});
}

constexpr int packet_count(int size, int lanes) noexcept {
  return static_cast<int>(static_cast<unsigned>(size + lanes - 1) / static_cast<unsigned>(lanes));
}
constexpr int padded(int size, int lanes) noexcept { return packet_count(size, lanes) * lanes; }

// Kernels work on such a vector's one packet whatever its size, 0 included, and so need no loop.
constexpr bool is_one_packet(int kind, int lanes) noexcept {
  return lanes > 1 && capacity(kind) > 0 && capacity(kind) <= lanes;
}

template <typename Scalar, int Lanes>
struct PacketOf {
#if defined(__GNUC__)
  typedef Scalar Type __attribute__((vector_size(Lanes * sizeof(Scalar))));
  // The same at any address. Unlike memcpy, a store through it can change only scalars.
  typedef Scalar Unaligned
      __attribute__((vector_size(Lanes * sizeof(Scalar)), aligned(sizeof(Scalar))));
#endif
};
template <typename Scalar>
struct PacketOf<Scalar, 1> {
  using Type = Scalar;
  using Unaligned = Scalar;
};

// Has the arithmetic and comparison operators and ?:, lane by lane, also against a scalar.
template <typename Scalar, int Lanes>
using Packet = typename PacketOf<Scalar, Lanes>::Type;

template <int Lanes, typename Scalar>
PATHWISE_INLINE Packet<Scalar, Lanes> load(const Scalar* from) noexcept {
  return *reinterpret_cast<const typename PacketOf<Scalar, Lanes>::Unaligned*>(from);
}

template <int Lanes, typename Scalar>
PATHWISE_INLINE Packet<Scalar, Lanes> broadcast(Scalar value) noexcept {
  return value - Packet<Scalar, Lanes>{};
}

template <typename P>
PATHWISE_INLINE auto lane(P packet, [[maybe_unused]] int index) noexcept {
  if constexpr (std::is_arithmetic_v<P>) {
    return packet;
  } else {
    return packet[index];
  }
}

template <typename P>
using ScalarOf = decltype(lane(P{}, 0));
template <typename P>
inline constexpr int lanes_of = int{sizeof(P)} / int{sizeof(ScalarOf<P>)};

template <typename Scalar, typename P>
PATHWISE_INLINE void store(Scalar* to, P packet) noexcept {
  *reinterpret_cast<typename PacketOf<Scalar, lanes_of<P>>::Unaligned*>(to) = packet;
}

template <typename Scalar>
inline constexpr Scalar numbers_from_zero[] = {0, 1, 2,  3,  4,  5,  6,  7,
                                               8, 9, 10, 11, 12, 13, 14, 15};

// (0, 1, 2, ...), for masks such as `lane_numbers<...>() > 2 ? a : b`.
template <typename Scalar, int Lanes>
PATHWISE_INLINE Packet<Scalar, Lanes> lane_numbers() noexcept {
  return load<Lanes>(numbers_from_zero<Scalar>);
}

// A NaN in either gives b.
template <typename P>
PATHWISE_INLINE P max(P a, P b) noexcept {
#ifdef PATHWISE_X86_PACKETS
  if constexpr (lanes_of < P >> 1) return native::max(a, b);
#endif
  return a > b ? a : b;
}
template <typename P>
PATHWISE_INLINE P min(P a, P b) noexcept {
#ifdef PATHWISE_X86_PACKETS
  if constexpr (lanes_of < P >> 1) return native::min(a, b);
#endif
  return a < b ? a : b;
}

// With only SSE2, GCC takes a combination of two comparisons of doubles apart, lane by lane. So
// hot code combines masks by `either` and `both`, and chooses by such a mask with `select`.
#if defined(PATHWISE_X86_PACKETS) && !defined(__SSE4_2__) && !defined(__clang__)
template <typename Mask>
inline constexpr bool is_fragile_mask = sizeof(Mask) == 16;
#else
template <typename Mask>
inline constexpr bool is_fragile_mask = false;
#endif

template <typename Mask>
PATHWISE_INLINE Mask as_bits(Mask mask) noexcept {
#ifdef PATHWISE_X86_PACKETS
  if constexpr (is_fragile_mask<Mask>) __asm__("" : "+x"(mask));
#endif
  return mask;
}

template <typename Mask>
PATHWISE_INLINE Mask either(Mask a, Mask b) noexcept {
  return as_bits(a) | as_bits(b);
}
template <typename Mask>
PATHWISE_INLINE Mask both(Mask a, Mask b) noexcept {
  return as_bits(a) & as_bits(b);
}

// mask ? a : b
template <typename Mask, typename P>
PATHWISE_INLINE P select(Mask mask, P a, P b) noexcept {
  if constexpr (is_fragile_mask<Mask>) {
    const Mask bits = as_bits(mask);
    return reinterpret_cast<P>((reinterpret_cast<Mask>(a) & bits) |
                               (reinterpret_cast<Mask>(b) & ~bits));
  } else {
    return mask ? a : b;
  }
}

// As `mask ? P{} : a`, but never by a blend, which is slower.
template <typename Mask, typename P>
PATHWISE_INLINE P zero_where(Mask mask, P a) noexcept {
  if constexpr (lanes_of<P> == 1 || vector_bytes == 64) {
    return mask ? P{} : a;
  } else {
    return reinterpret_cast<P>(reinterpret_cast<Mask>(a) & ~mask);
  }
}

template <typename P>
PATHWISE_INLINE P abs(P a) noexcept {
  if constexpr (lanes_of<P> == 1) {
    return std::abs(a);
  } else {
    // Not by the bits of -0, which -ffast-math may turn into 0.
    using Bits = decltype(a < P{});
    constexpr auto all_but_sign = std::numeric_limits<ScalarOf<Bits>>::max();
    return reinterpret_cast<P>(reinterpret_cast<Bits>(a) & all_but_sign);
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
