// The Jordan exchange. In y = T x, it swaps the places of one entry of y and one of x.
#pragma once

#include "pathwise/detail/dense/vector_ops.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// column(j) is a view of column j, for j below `count`. T(row, pivot_column) must not be zero.
template <typename Column>
void exchange(Column column, int count, int row, int pivot_column) noexcept {
  const auto pivot = column(pivot_column);
  const auto inverse = 1 / pivot[row];
  transform(
      pivot, [inverse](auto a) { return a * inverse; }, pivot);
  for (int j = 0; j < count; ++j) {
    const auto other = column(j);
    const auto factor = other[row];
    if (factor == 0 || j == pivot_column) continue;
    add_scaled(other, -factor, pivot);
    other[row] = -factor * inverse;
  }
  pivot[row] = inverse;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
