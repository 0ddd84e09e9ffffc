// Products of small padded matrices, a column at a time. No output may overlap an input.
#pragma once

#include "pathwise/detail/dense/products.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// out (=, +=, -=) a * b
template <Into Mode = Into::assign, typename Out, typename A, typename B>
PATHWISE_OUT_OF_LINE void multiply_matrices(Out& out, const A& a, const B& b) noexcept {
  for (int j = 0; j < b.cols(); ++j) multiply<Mode>(out.col(j), a, b.col(j));
}

// out (=, +=, -=) a' * b
template <Into Mode = Into::assign, typename Out, typename A, typename B>
PATHWISE_OUT_OF_LINE void multiply_matrices_transposed(Out& out, const A& a, const B& b) noexcept {
  for (int j = 0; j < b.cols(); ++j) multiply_transposed<Mode>(out.col(j), a, b.col(j));
}

template <typename M>
void transpose_in_place(M& square) noexcept {
  for (int j = 0; j < square.cols(); ++j) {
    for (int i = 0; i < j; ++i) std::swap(square(i, j), square(j, i));
  }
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
  return largest_entry(matrix) < infinity<typename M::Scalar>;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
