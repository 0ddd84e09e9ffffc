// A symmetric matrix that is kept as its lower triangle, a row after a row.
#pragma once

#include "pathwise/detail/dense/packet.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// Also where that row starts.
constexpr int triangle_size(int order) noexcept { return order * (order + 1) >> 1; }

PATHWISE_INLINE constexpr int place_in_triangle(int i, int j) noexcept {
  return triangle_size(std::max(i, j)) + std::min(i, j);
}

// Calls visit(entry (j, i), vector[i]) for each i: along row j to the diagonal, and then down its
// column.
template <typename Entry, typename Element, typename Visit>
PATHWISE_INLINE void walk_triangle(Entry* entry, int order, int j, Element* vector,
                                   Visit visit) noexcept {
  entry += triangle_size(j);
  for (const Element* const diagonal = vector + j; vector != diagonal;) {
    visit(*entry++, *vector++);
    PATHWISE_PLAIN_LOOP;
  }
  for (int i = j + 1; i < order; entry += i++) visit(*entry, *vector++);
  visit(*entry, *vector);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
