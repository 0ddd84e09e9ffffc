// What the optimality conditions ask of one constraint, and how closely. For scalars or packets.
#pragma once

#include "pathwise/detail/check/promise.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// How far `value` is outside the limits; negative inside them.
template <typename P>
PATHWISE_INLINE P excess(P value, P lower, P upper) noexcept {
  return dense::max(value - upper, lower - value);
}

// The same for the values that go with multiplier y: on the limit that its sign selects, or
// anywhere within the limits if it is zero.
template <typename P>
PATHWISE_INLINE P excess(P value, P lower, P upper, P y) noexcept {
  return excess(value, y > 0 ? upper : lower, y < 0 ? lower : upper);
}

// The same for a soft row, which may be beyond that limit once y has reached the weight.
template <typename P>
PATHWISE_INLINE P excess(P value, P lower, P upper, P y, P weight) noexcept {
  using Scalar = dense::ScalarOf<P>;
  const P endless = dense::broadcast<dense::lanes_of<P>>(infinity<Scalar>);
  const P least = y > 0 ? upper : y <= -weight ? -endless : lower;
  const P most = y < 0 ? lower : y >= weight ? endless : upper;
  return excess(value, least, most);
}

// With an inverse norm of 1 / (c' H^-1 c), twice what removing the violation would add to the
// objective.
template <typename P>
PATHWISE_INLINE P normalized(P violation, P inverse_norm) noexcept {
  return violation * inverse_norm * dense::abs(violation);
}

}  // namespace pathwise::PATHWISE_TARGET::detail
