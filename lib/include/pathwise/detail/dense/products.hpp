// Register-blocked products of a padded matrix and a vector. No output may overlap an input.
#pragma once

#include "pathwise/detail/dense/blocks.hpp"
#include "pathwise/detail/dense/scalar_products.hpp"
#include "pathwise/detail/dense/vector_ops.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

template <Into Mode, typename Out, typename Column, typename Factors>
PATHWISE_INLINE void combine_packets(Out&& out, int count, Column column,
                                     Factors factors) noexcept {
  using View = std::decay_t<Out>;
  using Scalar = typename View::Scalar;
  using P = PacketIn<Out>;
  constexpr int lanes = View::lanes;
  Scalar* const to = out.data();
  const auto combine_run = [&](auto length, int row) PATHWISE_INLINE_LAMBDA {
    constexpr int packets = decltype(length)::value;
    // A short run takes two columns at a time, to have enough independent additions under way.
    constexpr int ways = packets <= 4 ? 2 : 1;
    P sums[ways][packets] = {};
    const auto add_column = [&](P* sum, int c) PATHWISE_INLINE_LAMBDA {
      const Scalar* const from = column(c) + row;
      const Scalar factor = factors[c];
      PATHWISE_UNROLL
      for (int p = 0; p < packets; ++p) sum[p] += load<lanes>(from + p * lanes) * factor;
    };
    int c = 0;
    for (; c + ways <= count; c += ways) {
      add_column(sums[0], c);
      if constexpr (ways == 2) add_column(sums[1], c + 1);
    }
    if (ways == 2 && c < count) add_column(sums[0], c);
    PATHWISE_UNROLL
    for (int p = 0; p < packets; ++p) {
      deposit<Mode>(to + row + p * lanes, ways == 2 ? sums[0][p] + sums[ways - 1][p] : sums[0][p]);
    }
  };
  constexpr int longest = !is_exact(View::kind) ? 8 : 12;
  for_each_run<longest, View::kind, lanes>(out.size(), combine_run);
}

// Lists the columns for the archive's kernel, as many at a time as suits the stack.
template <Into Mode, typename Out, typename Column, typename Factors>
PATHWISE_INLINE void combine_listed(Out& out, int count, Column column, Factors factors) noexcept {
  using Scalar = typename Out::Scalar;
  constexpr int most_listed = 64;
  const Scalar* columns[most_listed];
  Scalar listed_factors[most_listed];
  Into mode = Mode;
  for (int first = 0; first < count || mode == Into::assign; first += most_listed) {
    const int listed = std::min(most_listed, count - first);
    for (int c = 0; c < listed; ++c) {
      columns[c] = column(first + c);
      listed_factors[c] = factors[first + c];
      PATHWISE_PLAIN_LOOP;
    }
    kernels_for(out).combine_columns(out.data(), columns, listed_factors,
                                     {out.size(), listed, 0, mode});
    if (mode == Into::assign) mode = Into::add;
  }
}

// out (=, +=, -=) the sum over c < count of factors[c] * column(c), where column(c) is a pointer.
template <Into Mode, typename Out, typename Column, typename Factors>
PATHWISE_INLINE void combine_columns(Out&& out, int count, Column column,
                                     Factors factors) noexcept {
  using View = std::decay_t<Out>;
  if constexpr (View::lanes == 1) {
    combine_scalars<Mode, View::kind>(out.data(), out.size(), count, column, factors);
  } else if constexpr (repays_call(View::kind, View::lanes, least_listed_packets)) {
    combine_listed<Mode>(out, count, column, factors);
  } else {
    combine_packets<Mode>(out, count, column, factors);
  }
}

// out (=, +=, -=) matrix * x. Neither x nor its padding is read past matrix.cols().
template <Into Mode = Into::assign, typename Out, typename M, typename X>
inline void multiply(Out&& out, const M& matrix, const X& x) noexcept {
  using Scalar = typename M::Scalar;
  const Scalar* const entries = matrix.data();
  const std::ptrdiff_t stride = matrix.stride();
  if constexpr (is_tiny_scalar_matrix<M>) {
    multiply_unrolled<Mode, M::row_kind, M::column_kind>(
        out.data(), [&](int i, int j) PATHWISE_INLINE_LAMBDA { return matrix(i, j); }, x.data());
  } else if constexpr (M::lanes == 1) {
    multiply_scalars<Mode, shared_kind(M::row_kind), false>(
        out.data(), entries, x.data(), matrix.cols(), matrix.rows(), int(stride));
  } else if constexpr (is_product_dispatched<M>) {
    kernels_for(matrix).multiply(out.data(), entries, x.data(), shape_of(matrix, Mode));
  } else {
    combine_packets<Mode>(
        Span<Scalar, M::row_kind, M::lanes>(out.data(), matrix.rows()), matrix.cols(),
        [=](int c) PATHWISE_INLINE_LAMBDA { return entries + c * stride; }, x.data());
  }
}

// out (=, +=) matrix * x, for an x that is mostly zero.
template <Into Mode, typename Out, typename M, typename X>
PATHWISE_INLINE void multiply_sparse(Out&& out, const M& matrix, const X& x) noexcept {
  static_assert(Mode != Into::subtract);
  if constexpr (M::lanes == 1) {
    multiply_scalars<Mode, shared_kind(M::row_kind), true>(
        out.data(), matrix.data(), x.data(), matrix.cols(), matrix.rows(), int(matrix.stride()));
  } else {
    if constexpr (Mode == Into::assign) set_zero(out);
    for (int c = 0; c < matrix.cols(); ++c) {
      if (x[c] != 0) add_scaled(out, x[c], matrix.col(c));
    }
  }
}

template <Into Mode, typename Out, typename M, typename X>
PATHWISE_INLINE void multiply_packets_transposed(Out&& out, const M& matrix, const X& x) noexcept {
  using Scalar = typename M::Scalar;
  using P = PacketIn<M>;
  constexpr int lanes = M::lanes;
  const int rows = is_one_packet(M::row_kind, lanes) ? lanes : matrix.rows();
  const int cols = matrix.cols();
  const std::ptrdiff_t stride = matrix.stride();
  // A group of columns shares each packet of x, and the work of adding across lanes. Of a last,
  // smaller group the absent columns add nothing.
  const auto multiply_group = [&](auto group, int first, int present) PATHWISE_INLINE_LAMBDA {
    constexpr int width = decltype(group)::value;
    const Scalar* const from = matrix.data() + first * stride;
    P sums[width] = {};
    for (int i = 0; i < rows; i += lanes) {
      const P factor = load<lanes>(x.data() + i);
      PATHWISE_UNROLL
      for (int c = 0; c < width; ++c) {
        if (c < present) sums[c] += load<lanes>(from + c * stride + i) * factor;
      }
      if constexpr (!is_exact(M::row_kind)) PATHWISE_PLAIN_LOOP;
    }
    PATHWISE_UNROLL
    for (int c = 0; c < width; c += lanes) {
      const P products = lane_sums(sums + c);
      if constexpr (lanes <= std::decay_t<Out>::lanes) {
        deposit<Mode>(out.data() + first + c, products);
      } else {
        for (int l = 0; l < present; ++l) deposit<Mode>(out.data() + first + l, products[l]);
      }
    }
  };
  int first = 0;
  for (; first + lanes <= cols; first += lanes) multiply_group(Constant<lanes>{}, first, lanes);
  if (!(is_exact(M::column_kind) && M::column_kind % lanes == 0) && first < cols)
    multiply_group(Constant<lanes>{}, first, cols - first);
}

// out (=, +=, -=) matrix' * x
template <Into Mode = Into::assign, typename Out, typename M, typename X>
inline void multiply_transposed(Out&& out, const M& matrix, const X& x) noexcept {
  if constexpr (is_tiny_scalar_matrix<M>) {
    multiply_unrolled<Mode, M::column_kind, M::row_kind>(
        out.data(), [&](int j, int i) PATHWISE_INLINE_LAMBDA { return matrix(i, j); }, x.data());
  } else if constexpr (M::lanes == 1) {
    multiply_scalars_transposed<Mode, shared_kind(M::row_kind)>(
        out.data(), matrix.data(), x.data(), matrix.cols(), matrix.rows(), int(matrix.stride()));
  } else if constexpr (is_product_dispatched<M> && std::decay_t<Out>::lanes > 1) {
    kernels_for(matrix).multiply_transposed(out.data(), matrix.data(), x.data(),
                                            shape_of(matrix, Mode));
  } else {
    multiply_packets_transposed<Mode>(out, matrix, x);
  }
}

template <typename M, typename U, typename V>
PATHWISE_INLINE void subtract_outer_packets(M&& matrix, const U& u, const V& v) noexcept {
  using View = std::decay_t<M>;
  using Scalar = typename View::Scalar;
  constexpr int lanes = View::lanes;
  const int cols = matrix.cols();
  const auto update_run = [&](auto length, int row) PATHWISE_INLINE_LAMBDA {
    constexpr int packets = decltype(length)::value;
    PacketIn<M> held[packets];
    PATHWISE_UNROLL
    for (int p = 0; p < packets; ++p) held[p] = load<lanes>(u.data() + row + p * lanes);
    for (int c = 0; c < cols; ++c) {
      Scalar* const to = matrix.data() + c * matrix.stride() + row;
      const Scalar factor = v[c];
      PATHWISE_UNROLL
      for (int p = 0; p < packets; ++p) deposit<Into::subtract>(to + p * lanes, held[p] * factor);
    }
  };
  for_each_run<8, View::row_kind, lanes>(matrix.rows(), update_run);
}

// matrix -= u * v'
template <typename M, typename U, typename V>
inline void subtract_outer_product(M&& matrix, const U& u, const V& v) noexcept {
  if constexpr (is_product_dispatched<std::decay_t<M>>) {
    kernels_for(matrix).subtract_outer_product(matrix.data(), u.data(), v.data(), shape_of(matrix));
  } else {
    subtract_outer_packets(matrix, u, v);
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
