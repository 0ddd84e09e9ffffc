// A step may pass a limit by the rounding of its value. That is harmless, unless the constraint
// hangs on a faint entry of the tableau: then so little can stand for a long way in x.
#pragma once

#include "pathwise/detail/priority/walk.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

// A spring on the wrong side of its limit pulls, where the level has no cost, and can so hold a
// faint slope. Returns one such, or -1.
template <typename Data>
[[nodiscard]] int find_pulling_spring(const Walk<Data>& walk) noexcept {
  for (int s = 0; s < walk.cost.soft_count(); ++s) {
    const int j = walk.cost.soft(s);
    if (walk.cost.piece(j) != 0 && walk.point.overshoot(j) != 0) return j;
  }
  return -1;
}

// The move of one coordinate that would take a constraint back to its limit.
template <typename Scalar>
struct Mending {
  int constraint = -1, coordinate = -1;
  Scalar length = 0;
  Scalar change_of_x = 0;
};

// The shortest for constraint j, along an entry that is more than the rounding of its own terms.
template <typename Data, typename Scalar = typename Data::Scalar>
[[nodiscard]] Mending<Scalar> find_mending(const Data& data, const Walk<Data>& walk, int j,
                                           Scalar overshoot) noexcept {
  Mending<Scalar> shortest;
  for (int c = 0; c < data.variables(); ++c) {
    const auto column = walk.basis.tableau().col(c);
    if (column[j] == 0 || walk.is_locked(c)) continue;
    const Scalar length = -overshoot / column[j];
    if (walk.is_outward(walk.basis.member(c), length > 0 ? 1 : -1)) continue;
    const Scalar terms =
        data.is_bound(j) ? 0 : data.matrix().terms(j - data.first_row(), data.bounds_of(column));
    if (std::abs(column[j]) <= noise_margin * epsilon<Scalar> * terms) continue;
    const Scalar change = std::abs(length) * dense::max_abs(data.bounds_of(column));
    if (shortest.constraint < 0 || change < shortest.change_of_x) shortest = {j, c, length, change};
  }
  return shortest;
}

// Of those, the one that changes x most.
template <typename Data, typename Scalar = typename Data::Scalar>
[[nodiscard]] Mending<Scalar> find_longest_mending(const Data& data,
                                                   const Walk<Data>& walk) noexcept {
  Mending<Scalar> longest;
  walk.point.for_each_near_limit([&](int j) {
    const Scalar overshoot = walk.basis.is_member(j) ? 0 : walk.point.overshoot(j);
    if (overshoot == 0) return;
    const Mending<Scalar> own = find_mending(data, walk, j, overshoot);
    if (own.change_of_x > longest.change_of_x) longest = own;
  });
  return longest;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
