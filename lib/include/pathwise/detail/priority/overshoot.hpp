// A step may pass a limit by the rounding of its value. That is harmless, unless the constraint
// hangs on a faint entry of the tableau: then so little can stand for a long way in x.
#pragma once

#include "pathwise/detail/priority/walk.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

// A soft constraint that has passed the end of an outer piece has a force that is not the level's,
// and can so hold a faint slope or turn it round. Returns one such, or -1.
template <typename Data>
[[nodiscard]] int find_wrong_piece(const Walk<Data>& walk) noexcept {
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

// The shortest for constraint j after the one that was tried, along an entry that is more than the
// rounding of its own terms. If `overrules`, the rows of later levels may give way.
template <typename Data, typename Scalar = typename Data::Scalar>
[[nodiscard]] Mending<Scalar> find_mending(const Data& data, const Walk<Data>& walk, int j,
                                           const Mending<Scalar>& tried = {},
                                           bool overrules = false) noexcept {
  const Scalar overshoot = walk.point.overshoot(j);
  const auto level_of = [&](int k) {
    return data.is_bound(k) ? bounds_level : data.levels.of_row(k - data.first_row());
  };
  Mending<Scalar> shortest;
  for (int c = 0; c < data.variables(); ++c) {
    const auto column = walk.basis.tableau().col(c);
    const int member = walk.basis.member(c);
    const bool yields = overrules && level_of(member) > level_of(j);
    if (column[j] == 0 || (walk.is_locked(c) && !yields)) continue;
    const Scalar length = -overshoot / column[j];
    if (!yields && !walk.cost.is_soft(member) && walk.is_outward(member, length > 0 ? 1 : -1))
      continue;
    const Scalar terms =
        data.is_bound(j) ? 0 : data.matrix().terms(j - data.first_row(), data.bounds_of(column));
    if (std::abs(column[j]) <= noise_margin * epsilon<Scalar> * terms &&
        !stands_out(data, walk.basis, j, column))
      continue;
    const Scalar change = std::abs(length) * dense::max_abs(data.bounds_of(column));
    if (change < tried.change_of_x || (change == tried.change_of_x && c <= tried.coordinate))
      continue;
    if (shortest.constraint < 0 || change < shortest.change_of_x) shortest = {j, c, length, change};
  }
  return shortest;
}

// Whether a mending only hands the overshoot to another constraint on its limit. If the two are
// twins, the true way back is far longer, and shows once the first is a coordinate.
template <typename Data, typename Scalar>
[[nodiscard]] bool hands_on(const Data& data, const Walk<Data>& walk,
                            const Mending<Scalar>& way) noexcept {
  if (way.constraint < 0) return false;
  const auto& point = walk.point;
  for (int k = 0; k < data.size(); ++k) {
    const Scalar rate = way.length * walk.basis.tableau()(k, way.coordinate);
    if (rate == 0 || k == way.constraint || walk.basis.is_member(k)) continue;
    if (walk.cost.is_soft(k) && !walk.cost.is_damped()) continue;
    const Scalar room =
        rate > 0 ? point.upper[k] - point.value(k) : point.value(k) - point.lower[k];
    if (room <= point.allowances()[k]) return true;
  }
  return false;
}

template <typename Scalar>
struct Overshoots {
  Mending<Scalar> misleading;   // A shortest mending that hands its overshoot on.
  Mending<Scalar> longest;      // Of each one's shortest mending, that which changes x most.
  bool has_conflict = false;    // Whether one has no mending.
  bool is_unexplained = false;  // Whether such a one is beyond its allowance.
};

template <typename Data, typename Scalar = typename Data::Scalar>
[[nodiscard]] Overshoots<Scalar> find_overshoots(const Data& data,
                                                 const Walk<Data>& walk) noexcept {
  Overshoots<Scalar> found;
  walk.point.for_each_near_limit([&](int j) {
    if (walk.basis.is_member(j) || (walk.cost.is_soft(j) && !walk.cost.is_damped())) return;
    const Scalar overshoot = std::abs(walk.point.overshoot(j));
    if (overshoot == 0) return;
    Mending<Scalar> own = find_mending(data, walk, j);
    found.has_conflict |= own.constraint < 0;
    found.is_unexplained |= own.constraint < 0 && overshoot > walk.point.allowances()[j];
    if (found.misleading.constraint < 0 && hands_on(data, walk, own)) found.misleading = own;
    if (own.constraint < 0 && walk.cost.is_objective()) own = find_mending(data, walk, j, {}, true);
    if (own.change_of_x > found.longest.change_of_x) found.longest = own;
  });
  return found;
}

// Whether a multiplier of an absolute level would lose most of its size with the constraint held.
// It then owes that to the overshoot, and would keep later levels from solutions of this one.
template <typename Data, typename Scalar>
[[nodiscard]] bool feigns_multiplier(const Data& data, const Walk<Data>& walk,
                                     const Mending<Scalar>& way) noexcept {
  if (way.constraint < 0 || !walk.cost.is_absolute()) return false;
  const auto entry = [&](int c) { return walk.basis.tableau()(way.constraint, c); };
  const Scalar price = walk.slope(way.coordinate, way.length > 0 ? 1 : -1) / entry(way.coordinate);
  for (int c = 0; c < data.variables(); ++c) {
    if (c == way.coordinate || walk.is_locked(c)) continue;
    const Scalar rise = dense::min(walk.slope(c, -1), walk.slope(c, 1));
    if (rise > walk.slopes.noise[c] && rise < 2 * std::abs(price * entry(c))) return true;
  }
  return false;
}

// Brings back the constraint that is furthest from its limit in x. Where every way back is blocked
// or there is none, the limits conflict within their rounding. Then x stays, and its error grows.
// If that is beyond the accuracy in the end, there is no answer.
template <typename Data, typename Scalar = typename Data::Scalar>
[[nodiscard]] Progress mend(const Data& data, Walk<Data>& walk, Budget& budget, Scalar negligible,
                            bool may_move) noexcept {
  auto found = find_overshoots(data, walk);
  if (may_move && found.is_unexplained) {
    // The entry that took it there may have been dropped, or have cancelled.
    for (int c = 0; c < data.variables(); ++c) {
      if (!walk.is_locked(c) && !walk.basis.refine_column(data, c)) return Progress::lost;
    }
    found = find_overshoots(data, walk);
  }
  const auto& longest = found.longest;
  const bool matters = longest.change_of_x > negligible || feigns_multiplier(data, walk, longest);
  const auto& first = matters ? longest : found.misleading;
  if (may_move && first.constraint >= 0) {
    const int j = first.constraint;
    for (auto way = first; way.constraint >= 0; way = find_mending(data, walk, j, way)) {
      if (!walk.basis.confirms(data, j, way.coordinate)) return Progress::repeated;
      walk.aim_along(way.coordinate, way.length);
      if (walk.find_block(1).index >= 0) continue;
      if (!budget.spend()) return Progress::interrupted;
      walk.bring_back(j, way.coordinate);
      return Progress::iterated;
    }
    dense::set_zero(walk.directions.rates);  // They are read as the last correction.
  }
  if (walk.cost.is_objective() && longest.change_of_x > correction_margin * negligible)
    return Progress::lost;
  walk.point.unmended += longest.change_of_x;
  if (found.has_conflict)
    walk.point.unmended += dense::max_abs(data.bounds_of(walk.point.values().noise));
  return Progress::clear;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
