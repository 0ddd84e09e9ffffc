// Adds A D A' to the lower triangle of a matrix, for a diagonal D. The upper triangle may change.
#pragma once

#include "pathwise/detail/dense/products.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// The columns of A that one pass takes. So many stay in the second-level cache up to an order of
// about 2000, and a target with no vectors has little stack to list them on.
inline constexpr int columns_per_pass = vector_bytes == 0 ? 16 : 64;

// Those columns of one pass that reach `Width` adjacent columns of the result, and their factors.
template <typename Scalar, int Width, int Capacity>
struct PanelTerms {
  int count = 0;
  const Scalar* columns[Capacity];
  Scalar factors[Capacity][Width];

  // Keeps the column unless its `width` entries from `first` on are all zero.
  PATHWISE_INLINE void offer(const Scalar* column, Scalar weight, int first, int width) noexcept {
    bool reaches = false;
    PATHWISE_UNROLL
    for (int w = 0; w < Width; ++w) {
      const Scalar factor = w < width ? column[first + w] * weight : Scalar(0);
      factors[count][w] = factor;
      reaches |= factor != 0;
    }
    columns[count] = column;
    count += reaches ? 1 : 0;
  }

  // Into the `width` columns of `out` from `first` on, at and below their diagonal.
  template <Into Mode, typename Out>
  PATHWISE_INLINE void deposit_in(Out& out, int first, int width) noexcept {
    if constexpr (is_dispatched(Out::row_kind, Out::lanes)) {
      const int top = first / Out::lanes * Out::lanes;
      for (int c = 0; c < count; ++c) columns[c] += top;
      kernels_for(out).combine_into_matrix(&out(top, first), int(out.stride()), columns,
                                           {out.rows() - top, count, 0, Mode},
                                           {factors[0], Width, 1, width});
    } else {
      deposit_packets<Mode>(out, first, width);
    }
  }

  template <Into Mode, typename Out>
  PATHWISE_INLINE void deposit_packets(Out& out, int first, int width) const noexcept {
    constexpr int lanes = Out::lanes;
    const int top = first / lanes * lanes;
    const auto update_run = [&](auto length, int offset) PATHWISE_INLINE_LAMBDA {
      constexpr int packets = decltype(length)::value;
      const int row = top + offset;
      PacketIn<Out> sums[Width][packets] = {};
      for (int c = 0; c < count; ++c) {
        PATHWISE_UNROLL
        for (int w = 0; w < Width; ++w) {
          PATHWISE_UNROLL
          for (int p = 0; p < packets; ++p)
            sums[w][p] += load<lanes>(columns[c] + row + p * lanes) * factors[c][w];
        }
      }
      PATHWISE_UNROLL
      for (int w = 0; w < Width; ++w) {
        if (w >= width) break;
        PATHWISE_UNROLL
        for (int p = 0; p < packets; ++p)
          deposit<Mode>(&out(row + p * lanes, first + w), sums[w][p]);
      }
    };
    constexpr int longest = vector_bytes == 64 || Width == 1 ? 4 : 3;
    for_each_run<longest, at_most(Out::row_kind), lanes>(out.rows() - top, update_run);
  }
};

// out (+=, -=) a * diag(weights) * a', in the columns of `out` from `first_column` on.
template <Into Mode = Into::add, typename Out, typename A, typename Scalar>
void update_normal_matrix(Out& out, const A& a, const Scalar* weights,
                          int first_column = 0) noexcept {
  static_assert(Mode != Into::assign && A::lanes >= Out::lanes);
  constexpr int panel = Out::lanes == 1 ? 1 : 4;
  constexpr int pass = std::clamp(capacity(A::column_kind), 1, columns_per_pass);
  for (int from = 0; from < a.cols(); from += pass) {
    const int to = std::min(from + pass, a.cols());
    for (int first = first_column; first < out.cols(); first += panel) {
      const int width = std::min(panel, out.cols() - first);
      PanelTerms<Scalar, panel, pass> terms;
      for (int c = from; c < to; ++c) terms.offer(&a(0, c), weights[c], first, width);
      if (terms.count > 0) terms.template deposit_in<Mode>(out, first, width);
    }
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
