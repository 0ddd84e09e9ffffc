// Reads, copies and clears runs of scalars, on a target with no vectors.
#pragma once

#include "pathwise/detail/dense/packet.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// A Cortex-M loads several floats in one instruction, but compilers never ask it to.
#if defined(__GNUC__) && defined(__arm__) && defined(__ARM_FP)
template <typename Scalar>
inline constexpr bool has_multiple_loads = std::is_same_v<Scalar, float>;

// Reads four or eight floats and moves `from` past them. The instruction needs registers in a row.
template <int Count, typename Use>
PATHWISE_INLINE void load_multiple(const float*& from, int first, Use use) noexcept {
  register float a asm("s8"), b asm("s9"), c asm("s10"), d asm("s11");
  register float e asm("s12"), f asm("s13"), g asm("s14"), h asm("s15");
  const auto& memory = *reinterpret_cast<const float(*)[Count]>(from);
  const auto use_each = [&](auto... entries) PATHWISE_INLINE_LAMBDA {
    // Each result is due at once, or GCC would load everything first and run out of registers.
    const auto finish = [](float result) PATHWISE_INLINE_LAMBDA {
      asm volatile("" : : "t"(result));
    };
    (finish(use(first++, entries)), ...);
  };
  if constexpr (Count == 8) {
    asm volatile("vldmia %8!, {s8-s15}"
                 : "=t"(a), "=t"(b), "=t"(c), "=t"(d), "=t"(e), "=t"(f), "=t"(g), "=t"(h),
                   "+r"(from)
                 : "m"(memory));
    use_each(a, b, c, d, e, f, g, h);
  } else {
    asm volatile("vldmia %4!, {s12-s15}"
                 : "=t"(e), "=t"(f), "=t"(g), "=t"(h), "+r"(from)
                 : "m"(memory));
    use_each(e, f, g, h);
  }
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

// Hides an address from the optimizer, which then neither calls memset or memcpy (those of a small
// C library move a byte at a time) nor reaches each entry by a long offset from the solver.
template <typename Scalar>
PATHWISE_INLINE Scalar* hidden(Scalar* address) noexcept {
#if defined(__GNUC__)
  asm("" : "+r"(address));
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
  } else {
    for (const Scalar* const end = to + size; to < end; to = hidden(to)) *to++ = 0;
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
