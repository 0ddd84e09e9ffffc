// Sums of products that are exact but for their last rounding, in the working precision alone.
//
// Each addition and product keeps its own rounding error, after Ogita, Rump and Oishi, "Accurate
// sum and dot product" (2005). The result is as good as one from twice the digits.
#pragma once

#include <cstdint>

#include "pathwise/detail/dense/vector_ops.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// Hides where a number came from. Otherwise a compiler that may fuse or reassociate would prove
// the rounding errors below to be zero.
template <typename P>
[[nodiscard]] PATHWISE_INLINE P as_rounded(P value) noexcept {
#if !defined(__GNUC__)
  const volatile P stored = value;
  value = stored;
#elif defined(__SSE2_MATH__)
  __asm__("" : "+v"(value));
#elif defined(__aarch64__)
  __asm__("" : "+w"(value));
#elif defined(__arm__) && defined(__ARM_FP)
  if constexpr (sizeof(P) == 4) {
    __asm__("" : "+t"(value));
  } else {
    __asm__("" : "+w"(value));
  }
#else
  __asm__("" : "+m"(value));
#endif
  return value;
}

template <typename Scalar>
inline constexpr bool has_fused_product =
#if defined(__FMA__) || defined(__aarch64__) || defined(__FP_FAST_FMA)
    true;
#elif defined(__FP_FAST_FMAF)
    std::is_same_v<Scalar, float>;
#else
    false;
#endif

// The leading half of a number's digits. Unlike Veltkamp's split, a mask cannot overflow.
template <typename P>
[[nodiscard]] PATHWISE_INLINE P leading_half(P value) noexcept {
  using Scalar = dense::ScalarOf<P>;
  using Word = std::conditional_t<sizeof(Scalar) == 4, std::uint32_t, std::uint64_t>;
  constexpr Word kept = ~Word{0} << (std::numeric_limits<Scalar>::digits + 1) / 2;
  dense::Packet<Word, dense::lanes_of<P>> bits;
  std::memcpy(&bits, &value, sizeof(P));
  bits &= kept;
  std::memcpy(&value, &bits, sizeof(P));
  return value;
}

// a b - product, where product is a b rounded.
template <typename P>
[[nodiscard]] PATHWISE_INLINE P product_error(P a, P b, P product) noexcept {
  if constexpr (!has_fused_product<dense::ScalarOf<P>>) {
    const P a_high = leading_half(a), a_low = as_rounded(a - a_high);
    const P b_high = leading_half(b), b_low = as_rounded(b - b_high);
    P error = as_rounded(as_rounded(a_high * b_high) - product);
    error = as_rounded(error + as_rounded(a_high * b_low));
    error = as_rounded(error + as_rounded(a_low * b_high));
    return error + a_low * b_low;
  } else if constexpr (dense::lanes_of<P> == 1) {
    return std::fma(a, b, -product);
  } else {
#if defined(PATHWISE_X86_PACKETS) && defined(__FMA__)
    return dense::native::multiply_subtract(a, b, product);
#else
    for (int l = 0; l < dense::lanes_of<P>; ++l) product[l] = std::fma(a[l], b[l], -product[l]);
    return product;
#endif
  }
}

// For scalars or packets. An infinite term makes the sum a NaN.
template <typename P>
struct AccurateSum {
  P high{};  // The sum as plain arithmetic has it,
  P low{};   // and what that lost.

  PATHWISE_INLINE void add(P term) noexcept {
    term = as_rounded(term);
    const P sum = as_rounded(high + term);
    const P taken = as_rounded(sum - high);
    low += as_rounded(high - as_rounded(sum - taken)) + as_rounded(term - taken);
    high = sum;
  }

  PATHWISE_INLINE void add_product(P a, P b) noexcept {
    const P product = as_rounded(a * b);
    low += as_rounded(product_error(a, b, product));
    add(product);
  }

  PATHWISE_INLINE void add(const AccurateSum& other) noexcept {
    add(other.high);
    low += other.low;
  }

  PATHWISE_INLINE void add_product(P a, const AccurateSum& b) noexcept {
    add_product(a, b.high);
    low += a * b.low;
  }

  [[nodiscard]] PATHWISE_INLINE P value() const noexcept { return high + as_rounded(low); }

  // value() - limit, with nothing lost where the two cancel. The limit may be infinite.
  [[nodiscard]] PATHWISE_INLINE P minus(P limit) const noexcept {
    return as_rounded(high - limit) + as_rounded(low);
  }
};

// a'b, for padded vectors or views.
template <typename A, typename B>
[[nodiscard]] PATHWISE_SHARED auto accurate_dot(const A& a, const B& b) noexcept {
  AccurateSum<dense::PacketIn<A>> sums;
  dense::for_each_packet(
      [&](int /*i*/, auto x, auto y) PATHWISE_INLINE_LAMBDA { sums.add_product(x, y); }, a, b);
  AccurateSum<typename A::Scalar> sum{dense::lane(sums.high, 0), dense::lane_sum(sums.low)};
  for (int l = 1; l < A::lanes; ++l) sum.add(dense::lane(sums.high, l));
  return sum;
}

// high + low += factor * in, for a vector that is kept as its rounding and what that lost.
template <typename Vector, typename Scalar>
void add_and_round(Vector& high, Vector& low, Scalar factor, const Vector& in) noexcept {
  using P = dense::PacketIn<Vector>;
  const auto visit = [&](int i, P old_high, P old_low, P entry) PATHWISE_INLINE_LAMBDA {
    AccurateSum<P> sum{old_high, old_low};
    sum.add(factor * entry);
    AccurateSum<P> rounded{sum.high, P{}};
    rounded.add(sum.low);
    dense::store(high.data() + i, rounded.high);
    dense::store(low.data() + i, rounded.low);
  };
  dense::for_each_packet(visit, high, low, in);
}

// A vector of such sums.
template <typename Vector>
class AccurateVector {
 public:
  using Scalar = typename Vector::Scalar;

  // Sets the size, and zeroes the entries.
  void reset(int size) {
    high_.reset(size);
    low_.reset(size);
  }

  void set_zero() noexcept {
    dense::set_zero(high_);
    dense::set_zero(low_);
  }

  // += factor * in
  template <typename In>
  PATHWISE_SHARED void add_scaled(Scalar factor, const In& in) noexcept {
    using P = dense::PacketIn<Vector>;
    const P factors = dense::broadcast<Vector::lanes>(factor);
    const auto visit = [&](int i, P high, P low, P entry) PATHWISE_INLINE_LAMBDA {
      AccurateSum<P> sum{high, low};
      sum.add_product(factors, entry);
      dense::store(high_.data() + i, sum.high);
      dense::store(low_.data() + i, sum.low);
    };
    dense::for_each_packet(visit, high_, low_, in);
  }

  template <typename In>
  void add_scaled(AccurateSum<Scalar> factor, const In& in) noexcept {
    add_scaled(factor.high, in);
    dense::add_scaled(low_, factor.low, in);
  }

  [[nodiscard]] AccurateSum<Scalar> operator[](int i) const noexcept { return {high_[i], low_[i]}; }
  void set(int i, AccurateSum<Scalar> sum) noexcept {
    high_[i] = sum.high;
    low_[i] = sum.low;
  }

  // The dot product with a plain vector.
  template <typename In>
  [[nodiscard]] AccurateSum<Scalar> dot(const In& in) const noexcept {
    AccurateSum<Scalar> sum = accurate_dot(high_, in);
    sum.low += dense::dot(low_, in);
    return sum;
  }

  template <typename Out>
  void round_into(Out&& out) const noexcept {
    dense::transform(
        out, [](auto high, auto low) { return high + low; }, high_, low_);
  }

 private:
  Vector high_;
  Vector low_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
