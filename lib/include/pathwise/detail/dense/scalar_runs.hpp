// Reads, copies and clears runs of scalars, on a target with no vectors.
#pragma once

#include "pathwise/detail/dense/packet.hpp"

// Loops that rare work spends its time in. GCC would compile them to be small, like their callers.
#if defined(__GNUC__)
#define PATHWISE_KERNEL PATHWISE_OUT_OF_LINE __attribute__((hot))
#else
#define PATHWISE_KERNEL
#endif

namespace pathwise::PATHWISE_TARGET::detail::dense {

// A Cortex-M loads several floats in one instruction, but compilers never ask it to.
#if defined(__GNUC__) && defined(__arm__) && defined(__ARM_FP)
template <typename Scalar>
inline constexpr bool has_multiple_loads = std::is_same_v<Scalar, float>;

// Reads four or eight floats and moves `from` past them. The instruction needs registers in a row.
template <int Count, typename Use>
PATHWISE_INLINE void load_multiple(const float*& from, int first, Use use) noexcept {
  register float a asm("s0"), b asm("s1"), c asm("s2"), d asm("s3");
  register float e asm("s4"), f asm("s5"), g asm("s6"), h asm("s7");
  const auto& memory = *reinterpret_cast<const float(*)[Count]>(from);
  const auto use_each = [&](auto... entries) PATHWISE_INLINE_LAMBDA {
    // Each result is due at once, or GCC would load everything first and run out of registers.
    const auto finish = [](float result) PATHWISE_INLINE_LAMBDA {
      asm volatile("" : : "t"(result));
    };
    (finish(use(first++, entries)), ...);
  };
  if constexpr (Count == 8) {
    asm volatile("vldmia %8!, {s0-s7}"
                 : "=t"(a), "=t"(b), "=t"(c), "=t"(d), "=t"(e), "=t"(f), "=t"(g), "=t"(h),
                   "+r"(from)
                 : "m"(memory));
    use_each(a, b, c, d, e, f, g, h);
  } else {
    asm volatile("vldmia %4!, {s4-s7}"
                 : "=t"(e), "=t"(f), "=t"(g), "=t"(h), "+r"(from)
                 : "m"(memory));
    use_each(e, f, g, h);
  }
}

// Into other registers, so that the four can be held while more are read.
PATHWISE_INLINE void load_four(const float*& from, float (&out)[4]) noexcept {
  register float a asm("s8"), b asm("s9"), c asm("s10"), d asm("s11");
  asm volatile("vldmia %4!, {s8-s11}"
               : "=t"(a), "=t"(b), "=t"(c), "=t"(d), "+r"(from)
               : "m"(*reinterpret_cast<const float(*)[4]>(from)));
  out[0] = a, out[1] = b, out[2] = c, out[3] = d;
}
#else
template <typename Scalar>
inline constexpr bool has_multiple_loads = false;

template <int Count, typename Use>
void load_multiple(const float*& from, int first, Use use) noexcept;
#endif

// Calls use(i, from[i]) for each i below Count, unrolled, and moves `from` past them. `use` returns
// what it computed.
template <int Count, typename Scalar, typename Use>
PATHWISE_INLINE void read_scalars(const Scalar*& from, Use use) noexcept {
  int i = 0;
  if constexpr (has_multiple_loads<Scalar>) {
    PATHWISE_UNROLL
    for (; i + 8 <= Count; i += 8) load_multiple<8>(from, i, use);
    if constexpr (Count % 8 >= 4) load_multiple<4>(from, i, use);
    i = Count / 4 * 4;
  }
  PATHWISE_UNROLL
  for (; i < Count; ++i) use(i, *from++);
}

// Reads four scalars and moves `from` past them.
template <typename Scalar>
PATHWISE_INLINE void load_four(const Scalar*& from, Scalar (&out)[4]) noexcept {
  PATHWISE_UNROLL
  for (Scalar& entry : out) entry = *from++;
}

// Hides an address from the optimizer, which then neither calls memset or memcpy (those of a small
// C library move a byte at a time) nor reaches each entry by a long offset from the solver.
template <typename Scalar>
PATHWISE_INLINE Scalar* hidden(Scalar* address) noexcept {
#if defined(__GNUC__)
  asm volatile("" : "+r"(address));
  return static_cast<Scalar*>(__builtin_assume_aligned(address, alignof(Scalar)));
#else
  return address;
#endif
}

template <int Kind, typename Scalar>
PATHWISE_INLINE void copy_scalars(Scalar* to, const Scalar* from,
                                  [[maybe_unused]] int size) noexcept {
  // Up to this size, a copy of a constant length becomes loads and stores of several registers.
  if constexpr (Kind > 0 && Kind * sizeof(Scalar) <= 64) {
    std::memcpy(hidden(to), hidden(from), Kind * sizeof(Scalar));
  } else {
    for (const Scalar* const end = from + size; from < end; to = hidden(to)) *to++ = *from++;
  }
}

template <int Kind, typename Scalar>
PATHWISE_INLINE void clear_scalars(Scalar* to, [[maybe_unused]] int size) noexcept {
  if constexpr (is_exact(Kind) && Kind <= 32) {
    to = hidden(to);
    PATHWISE_UNROLL
    for (int i = 0; i < Kind; i += 2)
      std::memset(to + i, 0, std::min(2, Kind - i) * sizeof(Scalar));
  } else if constexpr (is_exact(Kind) && Kind % 4 == 0) {
    for (const Scalar* const end = to + Kind; to != end; to = hidden(to + 4))
      to[0] = to[1] = to[2] = to[3] = 0;
  } else {
    for (const Scalar* const end = to + size; to < end; to = hidden(to)) *to++ = 0;
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
