// Plane rotations, and work with the leading part of an upper triangular matrix that is zero below
// its diagonal. Vectors are zero beyond that part.
#pragma once

#include "pathwise/detail/dense/vector_ops.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

template <typename A>
[[nodiscard]] PATHWISE_SHARED auto length(const A& a) noexcept {
  return std::sqrt(dot(a, a));
}

template <typename Out, typename Scalar>
PATHWISE_SHARED void multiply_by(Out&& out, Scalar factor) noexcept {
  transform(
      out, [factor](auto a) { return factor * a; }, out);
}

// Turns (a, b) into (c a + s b, c b - s a).
template <typename Scalar>
struct Rotation {
  Scalar c = 1, s = 0;

  // The one that moves all of b into a. An exchange is exact.
  [[nodiscard]] static Rotation gathering(Scalar a, Scalar b) noexcept {
    if (b == 0) return {};
    if (a == 0) return {0, 1};
    const Scalar larger = max(std::abs(a), std::abs(b));
    const Scalar c = a / larger, s = b / larger;
    const Scalar factor = 1 / std::sqrt(c * c + s * s);
    return {c * factor, s * factor};
  }

  template <typename P>
  PATHWISE_INLINE void turn(P& a, P& b) const noexcept {
    const P old = a;
    a = c * a + s * b;
    b = c * b - s * old;
  }

  template <typename Column>
  PATHWISE_SHARED void turn_columns(const Column& a, const Column& b) const noexcept {
    const Rotation rotation = *this;
    const auto visit = [&](int i, auto x, auto y) PATHWISE_INLINE_LAMBDA {
      rotation.turn(x, y);
      store(a.data() + i, x);
      store(b.data() + i, y);
    };
    for_each_packet(visit, a, b);
  }
};

// x = R^-1 x
template <typename M, typename X>
void solve_upper(const M& r, int order, X& x) noexcept {
  for (int j = order - 1; j >= 0; --j) {
    const auto value = x[j] / r(j, j);
    add_scaled(x.head(j), -value, r.col(j));
    x[j] = value;
  }
}

// out = R'^-1 x
template <typename M, typename X>
void solve_upper_transposed(const M& r, int order, const X& x, X& out) noexcept {
  set_zero(out);
  for (int j = 0; j < order; ++j) out[j] = (x[j] - dot(out.head(j), r.col(j))) / r(j, j);
}

// By inverse iteration, so from above, and seldom by more than a factor of 2. At most 1.
template <typename M, typename X>
[[nodiscard]] auto least_singular_value(const M& r, int order, X& work, X& more_work) noexcept {
  using Scalar = typename M::Scalar;
  // Multiples of the golden ratio, to which no pattern in the data is orthogonal.
  constexpr auto stride = Scalar(0.6180339887498949);
  Scalar least = 1, entry = 0;
  set_zero(work);
  for (int j = 0; j < order; ++j) {
    entry += entry > 0 ? stride - 1 : stride;
    work[j] = entry;
    least = min(std::abs(r(j, j)), least);
  }
  if (order == 0 || least < epsilon<Scalar>) return least;
  solve_upper_transposed(r, order, work, more_work);
  multiply_by(more_work, 1 / length(more_work));
  solve_upper(r, order, more_work);
  multiply_by(more_work, 1 / length(more_work));
  solve_upper_transposed(r, order, more_work, work);
  const Scalar growth = length(work);
  // An overflow must not stay in the padding.
  set_zero(work);
  set_zero(more_work);
  return growth > 0 ? min(1 / growth, least) : Scalar(0);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
