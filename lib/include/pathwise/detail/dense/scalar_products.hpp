// The products of products.hpp for a target with no vectors. Such a target is short of flash, so
// these take plain pointers, stay out of line, and serve every call of about the same shape.
#pragma once

#include "pathwise/detail/dense/blocks.hpp"
#include "pathwise/detail/dense/scalar_runs.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// The kind whose kernel serves columns of this kind.
constexpr int shared_kind(int kind) noexcept {
  return is_exact(kind) ? kind : capacity(kind) < 8 ? up_to(7) : dynamic;
}

// sums += factor * the run at `from`, which moves past it.
template <int Count, typename Scalar>
PATHWISE_INLINE void accumulate(Scalar (&sums)[Count], const Scalar*& from,
                                Scalar factor) noexcept {
  read_scalars<Count>(
      from, [&](int i, Scalar entry) PATHWISE_INLINE_LAMBDA { return sums[i] += entry * factor; });
}

template <Into Mode, int Count, typename Scalar>
PATHWISE_INLINE void deposit_scalars(Scalar* to, const Scalar (&sums)[Count]) noexcept {
  if constexpr (Mode == Into::assign) {
    PATHWISE_UNROLL
    for (int i = 0; i < Count; ++i) to[i] = sums[i];
  } else {
    const Scalar* from = to;
    read_scalars<Count>(from, [&](int i, Scalar old) PATHWISE_INLINE_LAMBDA {
      return to[i] = Mode == Into::add ? old + sums[i] : old - sums[i];
    });
  }
}

// As `combine_columns`.
template <Into Mode, int Kind, typename Scalar, typename Column, typename Factors>
PATHWISE_INLINE void combine_scalars(Scalar* out, int rows, int cols, Column column,
                                     Factors factors) noexcept {
  for_each_run<16, Kind, 1>(rows, [&](auto length, int row) PATHWISE_INLINE_LAMBDA {
    Scalar sums[decltype(length)::value];
    PATHWISE_UNROLL
    for (Scalar& sum : sums) sum = 0;
    for (int c = 0; c < cols; ++c) {
      const Scalar* from = column(c) + row;
      accumulate(sums, from, factors[c]);
      PATHWISE_PLAIN_LOOP;
    }
    deposit_scalars<Mode>(out + row, sums);
  });
}

// out (=, +=, -=) matrix * x. It pays to skip the zeros of x only where most entries are zero.
template <Into Mode, int Kind, bool SkipsZeros, typename Scalar>
PATHWISE_OUT_OF_LINE void multiply_scalars(Scalar* out, const Scalar* entries, const Scalar* x,
                                           int cols, int rows, int stride) noexcept {
  for_each_run<16, Kind, 1>(rows, [=](auto length, int row) PATHWISE_INLINE_LAMBDA {
    constexpr int count = decltype(length)::value;
    Scalar sums[count];
    PATHWISE_UNROLL
    for (Scalar& sum : sums) sum = 0;
    const Scalar* from = entries + row;
    for (const Scalar* factor = x; factor != x + cols; ++factor) {
      if (SkipsZeros && *factor == 0) {
        from += stride;
      } else {
        accumulate(sums, from, *factor);
        from += stride - count;
      }
    }
    deposit_scalars<Mode>(out + row, sums);
  });
}

// out (=, +=, -=) matrix' * x
template <Into Mode, int Kind, typename Scalar>
PATHWISE_OUT_OF_LINE void multiply_scalars_transposed(Scalar* out, const Scalar* entries,
                                                      const Scalar* x, int cols, int rows,
                                                      int stride) noexcept {
  const Scalar* const end = out + cols;
  if constexpr (is_exact(Kind) && Kind > 0 && Kind <= 16) {
    Scalar held[Kind];
    PATHWISE_UNROLL
    for (int i = 0; i < Kind; ++i) held[i] = x[i];
    for (; out != end; ++out, entries += stride - Kind) {
      Scalar sum = 0;
      read_scalars<Kind>(entries, [&](int i, Scalar entry) PATHWISE_INLINE_LAMBDA {
        return sum = i == 0 ? entry * held[0] : sum + entry * held[i];
      });
      deposit<Mode>(out, sum);
    }
  } else {
    for (; out != end; ++out, entries += stride - rows) {
      Scalar sum = 0;
      for_each_run<16, Kind, 1>(rows, [&](auto length, int row) PATHWISE_INLINE_LAMBDA {
        read_scalars<decltype(length)::value>(
            entries,
            [&](int i, Scalar entry) PATHWISE_INLINE_LAMBDA { return sum += entry * x[row + i]; });
      });
      deposit<Mode>(out, sum);
    }
  }
}

// A product with so few entries is shorter than its call and its loops.
template <typename M>
inline constexpr bool is_tiny_scalar_matrix =
    M::lanes == 1 && is_exact(M::row_kind) && is_exact(M::column_kind) && M::row_kind > 0 &&
    M::column_kind > 0 && std::int64_t{M::row_kind} * M::column_kind <= 16;

// out[i] (=, +=, -=) the sum over j of entry(i, j) * x[j]
template <Into Mode, int Rows, int Cols, typename Scalar, typename Entry>
PATHWISE_INLINE void multiply_unrolled(Scalar* out, Entry entry, const Scalar* x) noexcept {
  Scalar sums[Rows];
  PATHWISE_UNROLL
  for (int j = 0; j < Cols; ++j) {
    PATHWISE_UNROLL
    for (int i = 0; i < Rows; ++i)
      sums[i] = j == 0 ? entry(i, 0) * x[0] : sums[i] + entry(i, j) * x[j];
  }
  PATHWISE_UNROLL
  for (int i = 0; i < Rows; ++i) deposit<Mode>(out + i, sums[i]);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
