// Small sets of indices, as the bits of a word.
#pragma once

#include "pathwise/detail/dense/vector_ops.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

template <typename Word>
constexpr Word first_bits(int count) noexcept {
  return count == 0 ? 0 : ~Word{0} >> (8 * int{sizeof(Word)} - count);
}

template <typename Word>
PATHWISE_INLINE int count_bits(Word bits) noexcept {
#if defined(__POPCNT__) || defined(__aarch64__)
  return __builtin_popcountll(bits);
#else
  // The compiler would call a library routine. This adds up pairs of bits, then nibbles and bytes.
  constexpr Word ones = ~Word{0};
  bits -= bits >> 1 & ones / 3;
  bits = (bits & ones / 5) + (bits >> 2 & ones / 5);
  bits = (bits + (bits >> 4)) & ones / 17;
  return static_cast<int>(bits * (ones / 255) >> 8 * (sizeof(Word) - 1));
#endif
}

// Bit i is set where a comparison, which must fail for zeros, holds for entry i.
template <typename Word, typename Test, typename First, typename... Rest>
PATHWISE_INLINE Word entries_where(Test test, const First& first, const Rest&... rest) noexcept {
  static_assert(First::kind == dynamic || capacity(First::kind) <= 8 * int{sizeof(Word)});
  Word bits = 0;
  for_each_packet([&](int i, auto... packets)
                      PATHWISE_INLINE_LAMBDA { bits |= Word{mask_bits(test(packets...))} << i; },
                  first, rest...);
  return bits;
}

// Of a word that has one.
template <typename Word>
PATHWISE_INLINE int lowest_bit(Word bits) noexcept {
#if defined(__GNUC__)
  return sizeof(Word) > sizeof(unsigned) ? __builtin_ctzll(bits)
                                         : __builtin_ctz(static_cast<unsigned>(bits));
#else
  return count_bits(static_cast<Word>(~bits & (bits - 1)));
#endif
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
