// A product of square matrices that are too large for a column at a time: each packet that is
// loaded serves a panel of columns.
#pragma once

#include "pathwise/detail/dense/matrix_products.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

enum class Part : std::uint8_t { whole, lower };

// out = a * b', from the first `count` columns of each. With Part::lower, the rest of `out` is
// left finite, but means nothing.
template <typename M>
PATHWISE_OUT_OF_LINE void multiply_panels(M& out, M& a, const M& b, int count, Part part) noexcept {
  constexpr int lanes = M::lanes, panel = 4;
  if constexpr (lanes == 1 || is_dispatched(M::row_kind, lanes) ||
                is_one_packet(M::row_kind, lanes)) {
    multiply_by_transpose(out, a.columns(0, count), b);
  } else {
    const int size = out.cols();
    const std::ptrdiff_t stride = out.stride();
    for (int first = 0; first < size; first += panel) {
      // A last panel that is narrow repeats its last column.
      int columns[panel];
      for (int w = 0; w < panel; ++w) columns[w] = std::min(first + w, size - 1);
      const int top = part == Part::lower ? first / lanes * lanes : 0;
      const auto multiply_run = [&](auto length, int offset) PATHWISE_INLINE_LAMBDA {
        constexpr int packets = decltype(length)::value;
        PacketIn<M> sums[panel][packets] = {};
        const auto* left = &a(top + offset, 0);
        const auto* right = b.data();
        for (int c = 0; c < count; ++c, left += stride, right += stride) {
          PATHWISE_UNROLL
          for (int w = 0; w < panel; ++w) {
            PATHWISE_UNROLL
            for (int p = 0; p < packets; ++p)
              sums[w][p] += load<lanes>(left + p * lanes) * right[columns[w]];
          }
        }
        PATHWISE_UNROLL
        for (int w = 0; w < panel; ++w) {
          PATHWISE_UNROLL
          for (int p = 0; p < packets; ++p)
            store(&out(top + offset + p * lanes, columns[w]), sums[w][p]);
        }
      };
      for_each_run<vector_bytes == 64 ? 4 : 3, at_most(M::row_kind), lanes>(size - top,
                                                                            multiply_run);
    }
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
