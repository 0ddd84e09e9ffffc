// Sums and products of vectors, with one spelling for plain arithmetic and for twice the digits.
// The type of the output chooses. No output may overlap an input.
#pragma once

#include "pathwise/detail/dense/accurate.hpp"
#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/dense/products.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// The sum of two vectors or views. As an output, `high` is left as that sum rounded.
template <typename V>
struct Wide {
  using Scalar = typename V::Scalar;
  static constexpr int lanes = V::lanes;

  void reset(int size) {
    high.reset(size);
    low.reset(size);
  }
  [[nodiscard]] int size() const noexcept { return high.size(); }

  V high;
  V low;
};

template <typename V>
struct IsWide : std::false_type {};
template <typename V>
struct IsWide<Wide<V>> : std::true_type {};
template <typename V>
inline constexpr bool is_wide = IsWide<std::decay_t<V>>::value;

template <typename V>
[[nodiscard]] PATHWISE_INLINE const auto& rounded(const V& vector) noexcept {
  if constexpr (is_wide<V>) {
    return vector.high;
  } else {
    return vector;
  }
}

template <typename Out, typename P>
PATHWISE_INLINE void store_sum(Out& out, int i, AccurateSum<P> sum) noexcept {
  AccurateSum<P> normal{sum.high, P{}};
  normal.add(sum.low);
  store(out.high.data() + i, normal.high);
  store(out.low.data() + i, normal.low);
}

// Calls add_terms(sum, offset) for each packet of a wide output.
template <typename Out, typename AddTerms>
PATHWISE_INLINE void update_wide(Out& out, AddTerms add_terms) noexcept {
  const auto update = [&](int i, auto high, auto low) PATHWISE_INLINE_LAMBDA {
    AccurateSum<decltype(high)> sum{high, low};
    add_terms(sum, i);
    store_sum(out, i, sum);
  };
  for_each_packet(update, out.high, out.low);
}

template <typename Out>
PATHWISE_INLINE void clear(Out&& out) noexcept {
  if constexpr (is_wide<Out>) {
    set_zero(out.high);
    set_zero(out.low);
  } else {
    set_zero(out);
  }
}

// out = in
template <typename Out, typename In>
PATHWISE_INLINE void set(Out&& out, const In& in) noexcept {
  if constexpr (!is_wide<Out>) {
    copy(out, in);
  } else if constexpr (is_wide<In>) {
    copy(out.high, in.high);
    copy(out.low, in.low);
  } else {
    copy(out.high, in);
    set_zero(out.low);
  }
}

template <typename Out, typename Scalar, typename In>
PATHWISE_OUT_OF_LINE void add_wide_multiple(Out& out, Scalar factor, const In& in) noexcept {
  constexpr int lanes = Out::lanes;
  update_wide(out, [&](auto& sum, int i) PATHWISE_INLINE_LAMBDA {
    sum.add_product(broadcast<lanes>(factor), load<lanes>(rounded(in).data() + i));
    if constexpr (is_wide<In>) sum.low += factor * load<lanes>(in.low.data() + i);
  });
}

// out += factor * in
template <typename Out, typename Scalar, typename In>
PATHWISE_INLINE void add_multiple(Out&& out, Scalar factor, const In& in) noexcept {
  if constexpr (is_wide<Out>) {
    add_wide_multiple(out, factor, in);
  } else {
    add_scaled(out, factor, rounded(in));
    if constexpr (is_wide<In>) add_scaled(out, factor, in.low);
  }
}

template <typename Out, typename In>
PATHWISE_INLINE void add(Out&& out, const In& in) noexcept {
  add_multiple(out, typename In::Scalar(1), in);
}

// out = a - b
template <typename Out, typename A, typename B>
PATHWISE_INLINE void set_difference(Out&& out, const A& a, const B& b) noexcept {
  if constexpr (is_wide<Out>) {
    set(out, a);
    add_multiple(out, typename B::Scalar(-1), b);
  } else {
    transform(
        out, [](auto x, auto y) { return x - y; }, rounded(a), rounded(b));
    if constexpr (is_wide<A>) add(out, a.low);
    if constexpr (is_wide<B>) add_scaled(out, typename B::Scalar(-1), b.low);
  }
}

// out = diagonal * x, entry by entry.
template <typename Out, typename Diagonal, typename X>
PATHWISE_INLINE void set_diagonal_product(Out&& out, const Diagonal& diagonal,
                                          const X& x) noexcept {
  if constexpr (is_wide<Out>) {
    const auto multiply = [&](int i, auto d, auto high, auto low) PATHWISE_INLINE_LAMBDA {
      const auto product = as_rounded(d * high);
      store_sum(out, i,
                AccurateSum<decltype(d)>{product, product_error(d, high, product) + d * low});
    };
    for_each_packet(multiply, diagonal, x.high, x.low);
  } else {
    transform(
        out, [](auto d, auto entry) { return d * entry; }, diagonal, x);
  }
}

// Where there are no vectors an accurate product costs a dozen instructions, and models are sparse.
template <typename P>
[[nodiscard]] PATHWISE_INLINE bool is_skipped([[maybe_unused]] P entries) noexcept {
  if constexpr (lanes_of<P> == 1) return entries == 0;
  return false;
}

template <typename Out, typename M, typename X>
PATHWISE_OUT_OF_LINE void add_wide_product(Out& out, const M& matrix, const X& x) noexcept {
  constexpr int lanes = Out::lanes;
  update_wide(out, [&](auto& sum, int i) PATHWISE_INLINE_LAMBDA {
    for (int c = 0; c < matrix.cols(); ++c) {
      const auto entries = load<lanes>(&matrix(i, c));
      if (is_skipped(entries)) continue;
      sum.add_product(entries, broadcast<lanes>(rounded(x)[c]));
      if constexpr (is_wide<X>) sum.low += entries * x.low[c];
      PATHWISE_PLAIN_LOOP;
    }
  });
}

template <typename Out, typename M, typename X>
PATHWISE_OUT_OF_LINE void add_wide_transposed(Out& out, const M& matrix, const X& x) noexcept {
  for (int c = 0; c < matrix.cols(); ++c) {
    AccurateSum<PacketIn<M>> sums;
    const auto add_products = [&](int /*i*/, auto entries, auto high, auto low)
                                  PATHWISE_INLINE_LAMBDA {
                                    if (!is_skipped(entries))
                                      sums.add_product(entries, {high, low});
                                  };
    for_each_packet(add_products, matrix.col(c), x.high, x.low);
    AccurateSum<typename M::Scalar> sum{out.high[c], out.low[c] + lane_sum(sums.low)};
    for (int l = 0; l < M::lanes; ++l) sum.add(lane(sums.high, l));
    store_sum(out, c, sum);
  }
}

// out (=, +=) matrix * x
template <Into Mode, typename Out, typename M, typename X>
PATHWISE_INLINE void product(Out&& out, const M& matrix, const X& x) noexcept {
  if constexpr (is_wide<Out>) {
    if constexpr (Mode == Into::assign) clear(out);
    add_wide_product(out, matrix, x);
  } else {
    multiply<Mode>(out, matrix, x);
  }
}

// out (=, +=) matrix' * x
template <Into Mode, typename Out, typename M, typename X>
PATHWISE_INLINE void transposed_product(Out&& out, const M& matrix, const X& x) noexcept {
  if constexpr (is_wide<Out>) {
    if constexpr (Mode == Into::assign) clear(out);
    add_wide_transposed(out, matrix, x);
  } else {
    multiply_transposed<Mode>(out, matrix, rounded(x));
    if constexpr (is_wide<X>) multiply_transposed<Into::add>(out, matrix, x.low);
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
