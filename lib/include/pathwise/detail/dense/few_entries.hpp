// The product with a vector that may have only a few entries, as a row of a friction pyramid has.
#pragma once

#include "pathwise/detail/dense/bits.hpp"
#include "pathwise/detail/dense/products.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// Looking for them pays if they are no more than this, and the vector is four times as long.
inline constexpr int few_entries = 6;

// out = matrix * x
template <typename Out, typename M, typename X>
PATHWISE_INLINE void multiply_maybe_few(Out& out, const M& matrix, const X& x) noexcept {
  if constexpr (X::lanes > 1 && capacity(X::kind) >= 4 * few_entries) {
    int places[few_entries + X::lanes];
    typename X::Scalar factors[few_entries];
    int count = 0;
    for (int top = 0; top < x.size() && count <= few_entries; top += X::lanes) {
      for (unsigned left = mask_bits(load<X::lanes>(x.data() + top) != 0); left != 0;
           left &= left - 1)
        places[count++] = top + lowest_bit(left);
    }
    if (count <= few_entries) {
      for (int c = 0; c < count; ++c) factors[c] = x[places[c]];
      const auto column = [&](int c) PATHWISE_INLINE_LAMBDA { return &matrix(0, places[c]); };
      return combine_packets<Into::assign>(out, count, column, factors);
    }
  }
  multiply(out, matrix, x);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
