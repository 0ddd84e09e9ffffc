// Products of small padded matrices, a column at a time. No output may overlap an input.
#pragma once

#include "pathwise/detail/dense/products.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// out (=, +=, -=) a * b
template <Into Mode = Into::assign, typename Out, typename A, typename B>
PATHWISE_OUT_OF_LINE void multiply_matrices(Out& out, const A& a, const B& b) noexcept {
  if constexpr (is_dispatched(A::row_kind, A::lanes)) {
    kernels_for(a).multiply_matrices(out.data(), int(out.stride()), a.data(), shape_of(a, Mode),
                                     {b.data(), 1, int(b.stride()), b.cols()});
  } else {
    for (int j = 0; j < b.cols(); ++j) multiply<Mode>(out.col(j), a, b.col(j));
  }
}

// out (=, +=, -=) a' * b
template <Into Mode = Into::assign, typename Out, typename A, typename B>
PATHWISE_OUT_OF_LINE void multiply_matrices_transposed(Out& out, const A& a, const B& b) noexcept {
  for (int j = 0; j < b.cols(); ++j) multiply_transposed<Mode>(out.col(j), a, b.col(j));
}

// A row of a matrix, as the factors of a combination of columns.
template <typename M>
struct RowOf {
  const M& matrix;
  int row;
  PATHWISE_INLINE auto operator[](int c) const noexcept { return matrix(row, c); }
};

// out (=, +=, -=) the first `count` columns of a, times the entries in one row of b.
template <Into Mode, typename Out, typename A, typename B>
PATHWISE_INLINE void multiply_by_row(Out&& out, const A& a, const B& b, int row,
                                     int count) noexcept {
  const auto column = [&](int c) PATHWISE_INLINE_LAMBDA { return &a(0, c); };
  combine_columns<Mode>(out, count, column, RowOf<B>{b, row});
}

// out (=, +=, -=) a * b'
template <Into Mode = Into::assign, typename Out, typename A, typename B>
PATHWISE_OUT_OF_LINE void multiply_by_transpose(Out& out, const A& a, const B& b) noexcept {
  if constexpr (is_dispatched(A::row_kind, A::lanes)) {
    kernels_for(a).multiply_matrices(out.data(), int(out.stride()), a.data(), shape_of(a, Mode),
                                     {b.data(), int(b.stride()), 1, b.rows()});
  } else {
    for (int j = 0; j < b.rows(); ++j) multiply_by_row<Mode>(out.col(j), a, b, j, a.cols());
  }
}

template <typename Out, typename M>
PATHWISE_INLINE void transpose_packets(Out&& out, const M& square) noexcept {
  constexpr int lanes = M::lanes;
  const int size = square.cols();
  for (int left = 0; left < size; left += lanes) {
    for (int top = 0; top < size; top += lanes) {
      PacketIn<M> block[lanes];
      PATHWISE_UNROLL
      for (int l = 0; l < lanes; ++l)
        block[l] = left + l < size ? load<lanes>(&square(top, left + l)) : PacketIn<M>{};
      transpose(block);
      PATHWISE_UNROLL
      for (int l = 0; l < lanes; ++l) {
        if (top + l < size) store(&out(left, top + l), block[l]);
      }
    }
  }
}

// out = square'
template <typename M>
PATHWISE_OUT_OF_LINE void copy_transposed(M& out, const M& square) noexcept {
  if constexpr (is_dispatched(M::row_kind, M::lanes)) {
    kernels_for(square).copy_transposed(out.data(), square.data(), shape_of(square));
  } else {
    transpose_packets(out, square);
  }
}

// out = function(matrices...), entry by entry.
template <typename Out, typename Function, typename... Matrices>
PATHWISE_INLINE void transform_matrix(Out& out, Function function,
                                      const Matrices&... matrices) noexcept {
  for (int j = 0; j < out.cols(); ++j) transform(out.col(j), function, matrices.col(j)...);
}

template <typename M>
PATHWISE_INLINE void clear_matrix(M& matrix) noexcept {
  for (int j = 0; j < matrix.cols(); ++j) set_zero(matrix.col(j));
}

template <typename Out, typename In>
PATHWISE_INLINE void add_matrix(Out& out, const In& in) noexcept {
  transform_matrix(
      out, [](auto a, auto b) { return a + b; }, out, in);
}

template <typename M>
void add_to_diagonal(M& square, typename M::Scalar value) noexcept {
  for (int i = 0; i < square.cols(); ++i) square(i, i) += value;
}

// Replaces mirror entries by their mean.
template <typename M>
void symmetrize(M& square) noexcept {
  for (int j = 0; j < square.cols(); ++j) {
    for (int i = 0; i < j; ++i) square(i, j) = square(j, i) = (square(i, j) + square(j, i)) / 2;
  }
}

// The largest magnitude, or infinity if an entry is not finite.
template <typename M>
[[nodiscard]] auto largest_entry(const M& matrix) noexcept {
  typename M::Scalar largest = 0;
  for (int j = 0; j < matrix.cols(); ++j) {
    if (!all_finite(matrix.col(j))) return infinity<typename M::Scalar>;
    largest = max(max_abs(matrix.col(j)), largest);
  }
  return largest;
}

template <typename M>
[[nodiscard]] bool all_entries_finite(const M& matrix) noexcept {
  for (int j = 0; j < matrix.cols(); ++j) {
    if (!all_finite(matrix.col(j))) return false;
  }
  return true;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
