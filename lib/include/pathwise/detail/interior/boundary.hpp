// How far a positive point can move before an entry reaches zero.
#pragma once

#include "pathwise/detail/dense/vector_ops.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

// The largest t with x + t u >= 0, or infinity. The padding's 0 / 0 is passed over.
template <typename X, typename U>
[[nodiscard]] auto step_to_boundary(const X& x, const U& u) noexcept {
  const auto fastest_fall = dense::max_of([](auto at, auto rate) { return -rate / at; }, x, u);
  return fastest_fall > 0 ? 1 / fastest_fall : infinity<typename X::Scalar>;
}

// The same for a complementary pair, x along u and s along v.
template <typename X, typename U>
[[nodiscard]] auto step_to_boundary(const X& x, const U& u, const X& s, const U& v) noexcept {
  return std::min(step_to_boundary(x, u), step_to_boundary(s, v));
}

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
