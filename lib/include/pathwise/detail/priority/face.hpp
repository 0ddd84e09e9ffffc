// Turns a level's solution into limits that describe all its solutions.
//
// A constraint with a multiplier stays on its limit. A violated row of an absolute level stays on
// or beyond its limit, and one of a squared level keeps its value, as that is the same in every
// solution. So no weight has to exceed another.
#pragma once

#include "pathwise/detail/priority/walk.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

// Each held coordinate may go only where the cost does not rise.
template <typename Data>
void narrow_held(const Data& data, Walk<Data>& walk) noexcept {
  using Scalar = typename Data::Scalar;
  auto& point = walk.point;
  for (int c = 0; c < data.variables(); ++c) {
    const int j = walk.basis.member(c);
    if (!point.is_held(j) || walk.is_locked(c)) continue;
    if (!walk.cost.is_absolute() && walk.cost.is_soft(j)) continue;
    const auto limit = [&](int sign, Scalar old) {
      if (walk.slope(c, sign) > walk.slopes.noise[c]) return point.nearer_limit(j);
      return walk.is_outward(j, sign) ? Scalar(sign) * infinity<Scalar> : old;
    };
    const Scalar lower = limit(-1, point.lower[j]), upper = limit(1, point.upper[j]);
    point.lower[j] = lower;
    point.upper[j] = upper;
  }
}

// Damping leaves a distance that is not the least. The row's limits then move by it, which is
// continuous in the data.
template <typename Data>
void keep_distance(const Data& data, Walk<Data>& walk, int j,
                   typename Data::Scalar stretch_rounding) noexcept {
  using Scalar = typename Data::Scalar;
  auto& point = walk.point;
  const Scalar value = point.value(j), least = data.lower()[j], most = data.upper()[j];
  const Scalar distance = excess(value, least, most), root = walk.cost.roots()[j];
  point.lower[j] = least;
  point.upper[j] = most;
  if (distance <= point.allowances()[j] || root == 0) return;
  const Scalar error = stretch_rounding / root + std::abs(walk.directions.rates[j]);
  point.remainders[j] = point.values().low[j];
  point.doubts[j] = walk.basis.wear() * (error + point.allowances()[j]);
  Scalar& passed = value > most ? point.upper[j] : point.lower[j];
  Scalar& other = value > most ? point.lower[j] : point.upper[j];
  if (walk.cost.is_damped() && !data.is_equality(j)) {
    other += value - passed;
  } else if (data.is_equality(j) || distance > noise_margin * (point.allowances()[j] + error)) {
    other = value;
  }
  passed = value;
}

template <typename Data>
PATHWISE_OUT_OF_LINE void settle_level(const Data& data, Walk<Data>& walk, bool is_met) noexcept {
  auto& cost = walk.cost;
  if (!is_met && !cost.is_damped()) narrow_held(data, walk);
  const auto stretch_rounding = is_met ? 0 : cost.stretch_rounding(walk.point);
  for (int s = 0; s < cost.soft_count(); ++s) {
    const int j = cost.soft(s);
    if (is_met) {
      walk.point.lower[j] = data.lower()[j];
      walk.point.upper[j] = data.upper()[j];
    } else if (!cost.is_absolute()) {
      keep_distance(data, walk, j, stretch_rounding);
    }
  }
  for (int s = 0; s < cost.soft_count(); ++s) walk.point.hold_if_on_limit(walk.basis, cost.soft(s));
}

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
