// The products of the kernel table, for sizes that are known only at run time.
#pragma once

#include "edge.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense::archived {

using detail_abi::Factors;
using detail_abi::panel_width;

// Columns are reached as columns[c], as in a list of them.
template <typename Scalar>
struct Strided {
  const Scalar* first;
  std::ptrdiff_t stride;
  PATHWISE_INLINE const Scalar* operator[](int c) const noexcept { return first + c * stride; }
};

template <typename Scalar, typename Columns>
PATHWISE_INLINE void combine(Scalar* out, Columns columns, const Scalar* x, Shape shape) noexcept {
  for_each_wide_run<Scalar, 8>(shape.rows, [&](auto run) PATHWISE_INLINE_LAMBDA {
    constexpr int packets = decltype(run)::packets;
    // A short run takes two columns at a time, to have enough independent additions under way.
    constexpr int ways = packets <= 4 ? 2 : 1;
    Wide<Scalar> sums[ways][packets] = {};
    const auto add_column = [&](Wide<Scalar>* sum, int c) PATHWISE_INLINE_LAMBDA {
      PATHWISE_UNROLL
      for (int p = 0; p < packets; ++p) sum[p] += run.load(columns[c], p) * x[c];
    };
    int c = 0;
    for (; c + ways <= shape.cols; c += ways) {
      add_column(sums[0], c);
      if constexpr (ways == 2) add_column(sums[1], c + 1);
    }
    if constexpr (ways == 2) {
      if (c < shape.cols) add_column(sums[0], c);
      PATHWISE_UNROLL
      for (int p = 0; p < packets; ++p) sums[0][p] += sums[1][p];
    }
    run.deposit(out, sums[0], shape.mode);
  });
}

template <typename Scalar>
void multiply(Scalar* out, const Scalar* a, const Scalar* x, Shape shape) noexcept {
  combine(out, Strided<Scalar>{a, shape.stride}, x, shape);
}

template <typename Scalar>
void combine_columns(Scalar* out, const Scalar* const* columns, const Scalar* x,
                     Shape shape) noexcept {
  combine(out, columns, x, shape);
}

// A panel of the result at a time. A last, narrower one repeats a column, and does not keep it.
template <typename Scalar, typename Columns>
PATHWISE_INLINE void combine_panels(Scalar* out, std::ptrdiff_t out_stride, Columns columns,
                                    Shape shape, Factors<Scalar> b) noexcept {
  constexpr int longest = vector_bytes == 64 ? 4 : 3;
  for (int first = 0; first < b.cols; first += panel_width) {
    const Scalar* factors[panel_width];
    PATHWISE_UNROLL
    for (int w = 0; w < panel_width; ++w)
      factors[w] = b.data + std::ptrdiff_t{min(first + w, b.cols - 1)} * b.column_step;
    for_each_wide_run<Scalar, longest>(shape.rows, [&](auto run) PATHWISE_INLINE_LAMBDA {
      constexpr int packets = decltype(run)::packets;
      Wide<Scalar> sums[panel_width][packets] = {};
      for (int c = 0; c < shape.cols; ++c) {
        Wide<Scalar> entries[packets];
        PATHWISE_UNROLL
        for (int p = 0; p < packets; ++p) entries[p] = run.load(columns[c], p);
        PATHWISE_UNROLL
        for (int w = 0; w < panel_width; ++w) {
          const Scalar factor = factors[w][std::ptrdiff_t{c} * b.row_step];
          PATHWISE_UNROLL
          for (int p = 0; p < packets; ++p) sums[w][p] += entries[p] * factor;
        }
      }
      PATHWISE_UNROLL
      for (int w = 0; w < panel_width; ++w) {
        if (first + w < b.cols) run.deposit(out + (first + w) * out_stride, sums[w], shape.mode);
      }
    });
  }
}

template <typename Scalar>
void multiply_matrices(Scalar* out, int out_stride, const Scalar* a, Shape shape,
                       const Factors<Scalar>& b) noexcept {
  if (b.cols == 1 && b.row_step == 1) return multiply(out, a, b.data, shape);
  combine_panels(out, out_stride, Strided<Scalar>{a, shape.stride}, shape, b);
}

template <typename Scalar>
void combine_into_matrix(Scalar* out, int out_stride, const Scalar* const* columns, Shape shape,
                         const Factors<Scalar>& b) noexcept {
  combine_panels(out, out_stride, columns, shape, b);
}

// Adds the halves of a packet until it has at most `Lanes`.
template <int Lanes, typename P>
PATHWISE_INLINE auto fold_to(P packet) noexcept {
  if constexpr (lanes_of<P> <= Lanes) {
    return packet;
  } else {
    return fold_to<Lanes>(half<0>(packet) + half<1>(packet));
  }
}

template <typename Scalar, typename P>
PATHWISE_INLINE void deposit(Scalar* to, P sum, Into mode) noexcept {
  const Scalar sign = mode == Into::add ? 1 : -1;
  store(to, mode == Into::assign ? sum : load<lanes_of<P>>(to) + sign * sum);
}

// out (=, +=, -=) the sums of the lanes of the first `present` packets of a panel.
template <typename Scalar>
PATHWISE_INLINE void deposit_sums(Scalar* out, const Wide<Scalar>* sums, int present,
                                  Into mode) noexcept {
  using P = decltype(fold_to<panel_width>(sums[0]));
  constexpr int lanes = lanes_of<P>;
  P folded[panel_width];
  PATHWISE_UNROLL
  for (int w = 0; w < panel_width; ++w) folded[w] = w < present ? fold_to<lanes>(sums[w]) : P{};
  PATHWISE_UNROLL
  for (int w = 0; w < panel_width; w += lanes) {
    if (w >= present) break;
    const P products = lane_sums(folded + w);
    if constexpr (sizeof(P) > 16) {
      if (present <= lanes / 2) return deposit(out, half<0>(products), mode);
    }
    deposit(out + w, products, mode);
  }
}

template <typename Scalar>
void multiply_transposed(Scalar* out, const Scalar* a, const Scalar* x, Shape shape) noexcept {
  constexpr int lanes = wide_lanes<Scalar>;
  const int last = padded(shape.rows, lanes) - lanes;
  const Edge<Scalar> edge(shape.rows - max(last, 0));
  const Wide<Scalar> last_factor = last < 0 ? Wide<Scalar>{} : edge.load(x + last);
  const Strided<Scalar> columns{a, shape.stride};
  const auto multiply_panel = [&](int first, int present) PATHWISE_INLINE_LAMBDA {
    Wide<Scalar> sums[panel_width] = {};
    PATHWISE_UNROLL
    for (int w = 0; w < panel_width; ++w) {
      if (w < present && last >= 0) sums[w] = edge.load(columns[first + w] + last) * last_factor;
    }
    for (int i = 0; i < last; i += lanes) {
      PATHWISE_UNROLL
      for (int w = 0; w < panel_width; ++w) {
        if (w < present) sums[w] += load<lanes>(columns[first + w] + i) * load<lanes>(x + i);
      }
      PATHWISE_PLAIN_LOOP;
    }
    deposit_sums(out + first, sums, present, shape.mode);
  };
  int first = 0;
  for (; first + panel_width <= shape.cols; first += panel_width)
    multiply_panel(first, panel_width);
  if (first < shape.cols) multiply_panel(first, shape.cols - first);
}

template <typename Scalar>
void subtract_outer_product(Scalar* a, const Scalar* u, const Scalar* v, Shape shape) noexcept {
  for_each_wide_run<Scalar, 4>(shape.rows, [&](auto run) PATHWISE_INLINE_LAMBDA {
    constexpr int packets = decltype(run)::packets;
    Wide<Scalar> held[packets];
    PATHWISE_UNROLL
    for (int p = 0; p < packets; ++p) held[p] = run.load(u, p);
    for (int c = 0; c < shape.cols; ++c) {
      Scalar* const column = a + std::ptrdiff_t{c} * shape.stride;
      const Scalar factor = v[c];
      PATHWISE_UNROLL
      for (int p = 0; p < packets; ++p)
        run.store(column, p, run.load(column, p) - held[p] * factor);
    }
  });
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense::archived
