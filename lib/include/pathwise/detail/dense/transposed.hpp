// Copies a matrix of any shape into its transpose, a square of packets at a time.
#pragma once

#include "pathwise/detail/dense/assign.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// Row i of `out` is the line at from + i * stride, which need not be padded.
template <typename Out, typename Scalar>
void assign_transposed(Out& out, const Scalar* from, std::ptrdiff_t stride) noexcept {
  constexpr int lanes = Out::lanes;
  const int rows = out.rows(), cols = out.cols();
  if (lanes == 1 || cols < lanes) {
    for (int i = 0; i < rows; ++i) {
      for (int j = 0; j < cols; ++j) out(i, j) = from[i * stride + j];
    }
  } else if constexpr (capacity(Out::column_kind) >= lanes) {
    for (int top = 0; top < rows; top += lanes) {
      for (int next = 0; next < cols; next += lanes) {
        // The last square overlaps the one before it.
        const int left = std::min(next, cols - lanes);
        PacketIn<Out> square[lanes];
        PATHWISE_UNROLL
        for (int l = 0; l < lanes; ++l)
          square[l] =
              top + l < rows ? load<lanes>(from + (top + l) * stride + left) : PacketIn<Out>{};
        transpose(square);
        PATHWISE_UNROLL
        for (int l = 0; l < lanes; ++l) store(&out(top, left + l), square[l]);
      }
    }
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
