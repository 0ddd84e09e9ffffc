// An LCP of order 2 by Cramer's rule, on each of its three active sets in turn.
#pragma once

#include "pathwise/detail/pivoting/principal.hpp"

namespace pathwise::PATHWISE_TARGET::detail::pivoting {

// Lists the positive entries of x and returns their number, or 0 if it finds no solution.
template <typename Matrix, typename Offset, typename Scalar>
[[nodiscard]] PATHWISE_INLINE int solve_pair(const Matrix& m, const Offset& q,
                                             Entry<Scalar>* entries) noexcept {
  // Each x times the determinant, if both are active. Minus it is that w times the other diagonal
  // entry, if only the other x is.
  const Scalar scaled[] = {m(0, 1) * q[1] - m(1, 1) * q[0], m(1, 0) * q[0] - m(0, 0) * q[1]};
  for (int i = 0; i < 2; ++i) {
    if (!(q[i] < 0 && m(i, i) > 0 && scaled[1 - i] <= 0)) continue;
    entries[0] = {i, -q[i] / m(i, i)};
    return 1;
  }
  const Scalar determinant = m(0, 0) * m(1, 1) - m(0, 1) * m(1, 0);
  for (int i = 0; i < 2; ++i) entries[i] = {i, scaled[i] / determinant};
  return scaled[0] * determinant > 0 && scaled[1] * determinant > 0 ? 2 : 0;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::pivoting
