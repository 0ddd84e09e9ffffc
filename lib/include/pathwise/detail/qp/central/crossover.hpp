// Reads a point of a QP's central path: in the caller's units, or as a guess at the active set.
#pragma once

#include "pathwise/detail/qp/central/qp_system.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

template <typename Data, typename Qp, typename Scalar>
[[nodiscard]] int constraint_of(const Data& data, const Qp& qp, const Side<Scalar>& side) noexcept {
  const int row = qp.row_of(side);
  return row < 0 ? side.constraint : data.first_row() + row;
}

// The multipliers must start at zero.
template <typename Data, typename Qp>
void unscale(const Data& data, const Qp& qp, const typename Qp::Point& at,
             typename Data::VariableVector& x, typename Data::Stacked& multipliers) noexcept {
  for (int j = 0; j < data.variables(); ++j) x[j] = qp.unscaled_variable(j, qp.x_of(at)[j]);
  for (const auto& side : qp) {
    const int j = constraint_of(data, qp, side);
    const auto part = qp.unscaled_multiplier(side, QpSystem<Qp>::multiplier(at, side));
    multipliers[j] = std::clamp(multipliers[j] + part, -data.weight(j), data.weight(j));
  }
}

// Takes the smaller of each pair to be zero, and gives an empty working set what that leaves. More
// sides may be active than can be independent, so the equations come first.
template <typename Data, typename Qp, typename Set>
void list_active_sides(const Data& data, const Qp& qp, const typename Qp::Point& at,
                       Set& set) noexcept {
  for (const auto& side : qp) {
    if (side.is_equation) set.list(constraint_of(data, qp, side), 1);
  }
  for (const auto& side : qp) {
    const int j = constraint_of(data, qp, side), p = side.place;
    if (side.is_equation || set.side(j) != 0) continue;
    if (side.is_soft() && at.y[p + 1] * at.x[p] > at.x[p + 1] * std::max(at.y[p], at.x[p])) {
      set.hold(j, side.sign * data.weight(j));
    } else if (at.x[p] >= at.y[p]) {
      set.list(j, side.sign > 0 ? 1 : -1);
    }
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
