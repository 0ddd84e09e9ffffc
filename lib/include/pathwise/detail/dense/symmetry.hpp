// The diagonal of a square matrix, and its comparison with its own transpose.
#pragma once

#include "pathwise/detail/dense/vector_ops.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// Diagonal entries `first` to `first + lanes`, for a `first` that starts a packet.
template <typename M>
PATHWISE_INLINE PacketIn<M> diagonal_packet(const M& matrix, int first) noexcept {
  using Scalar = typename M::Scalar;
  PacketIn<M> diagonal{};
  PATHWISE_UNROLL
  for (int l = 0; l < M::lanes; ++l) {
    if (first + l >= matrix.cols()) break;
    const auto column = load<M::lanes>(&matrix(first, first + l));
    diagonal = lane_numbers<Scalar, M::lanes>() == Scalar(l) ? column : diagonal;
  }
  return diagonal;
}

// Whether all entries are finite, and mirror entries differ by at most `tolerance` times the
// smaller of their two diagonal entries. With no tolerance they must be equal.
template <typename M, typename... Tolerance>
PATHWISE_INLINE bool is_symmetric(const M& matrix, Tolerance... tolerance) noexcept {
  using P = PacketIn<M>;
  constexpr int lanes = M::lanes;
  const int size = matrix.cols();
  if constexpr (lanes == 1) {
    for (int j = 0; j < size; ++j) {
      for (int i = 0; i <= j; ++i) {
        const P difference = abs(matrix(i, j) - matrix(j, i));
        if (difference == 0) continue;
        if (!(difference <= (P{} + ... + (tolerance * min(matrix(i, i), matrix(j, j))))))
          return false;
      }
    }
    return true;
  } else if constexpr (is_dispatched(M::row_kind, lanes)) {
    return kernels_for(matrix).is_symmetric(matrix.data(), shape_of(matrix),
                                            (typename M::Scalar{} + ... + tolerance));
  } else {
    auto held = P{} == P{};
    for (int top = 0; top < size; top += lanes) {
      [[maybe_unused]] const P row_diagonals = diagonal_packet(matrix, top);
      for (int left = top; left < size; left += lanes) {
        P mirror[lanes];
        PATHWISE_UNROLL
        for (int l = 0; l < lanes; ++l)
          mirror[l] = top + l < size ? load<lanes>(&matrix(left, top + l)) : P{};
        transpose(mirror);
        PATHWISE_UNROLL
        for (int l = 0; l < lanes; ++l) {
          const int j = left + l;
          if (j >= size) break;
          const P allowed =
              (P{} + ... + (tolerance * min(row_diagonals, broadcast<lanes>(matrix(j, j)))));
          held = both(held, abs(load<lanes>(&matrix(top, j)) - mirror[l]) <= allowed);
        }
      }
    }
    return all_lanes(held);
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
