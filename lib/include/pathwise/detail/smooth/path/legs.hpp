// Sets a curve up for each kind of leg, from the point where it is.
#pragma once

#include "pathwise/detail/smooth/path/curve.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

// Puts x at the caller's start, moved within the bounds, with no constraint acting.
template <typename Data>
void go_to_start(Curve<Data>& curve) noexcept {
  Model<Data>& model = curve.model;
  dense::set_zero(model.x());
  for (int j = 0; j < model.variables(); ++j) {
    model.x()[j] = std::clamp(model.start()[j], model.limit(j, -1), model.limit(j, 1));
  }
  std::fill_n(curve.labels.data(), model.size(), Label{});
  dense::set_zero(curve.y);
  curve.active_count = 0;
}

// Turns inside each constraint whose label its value or multiplier belies, as new data can make
// it. Returns whether there was one.
template <typename Data>
bool drop_wrong_labels(Curve<Data>& curve) noexcept {
  using Scalar = typename Data::Scalar;
  Model<Data>& model = curve.model;
  bool dropped = false;
  for (int j = 0; j < model.size(); ++j) {
    Label& label = curve.labels[j];
    label.rising = false;
    if (label.is_inside()) continue;
    if (label.is_active() && model.is_equality(j)) label.state = active_on(curve.y[j]);
    const Scalar side = curve.side(j);
    const Scalar y = side * curve.y[j];
    const Scalar excess = model.excess(j, side);
    const bool may_rest =
        label.is_active() ? std::isfinite(excess) : excess >= -model.allowance(j, aimed(Scalar(1)));
    if (may_rest && y >= 0 && y <= model.weight(j)) continue;
    curve.set_state(j, ConstraintState::inside);
    dropped = true;
  }
  return dropped;
}

// Of the constraints whose caps can still rise, the one furthest from its limit; or -1.
template <typename Data, typename Scalar>
[[nodiscard]] int most_violated(Curve<Data>& curve, Accuracy<Scalar> accuracy) noexcept {
  Model<Data>& model = curve.model;
  int worst = -1;
  Scalar furthest = 0;
  for (int j = 0; j < model.size(); j = model.next(j)) {
    const Scalar violation = model.violation(j);
    if (violation == 0 || curve.labels[j].is_active() || curve.labels[j].ignored) continue;
    if (std::abs(curve.y[j]) >= model.weight(j)) continue;
    const Scalar distance = violation / model.steepness(model.normal(j));
    if (distance > furthest && violation > model.allowance(j, accuracy)) {
      worst = j;
      furthest = distance;
    }
  }
  return worst;
}

// A violated constraint out of whose function's domain the last step led, or -1. Nothing but its
// own multiplier can turn the path back from there.
template <typename Data, typename Scalar>
[[nodiscard]] int undefined_constraint(Curve<Data>& curve, Accuracy<Scalar> accuracy) noexcept {
  Model<Data>& model = curve.model;
  if (curve.undefined_function <= objective_function) return -1;
  const int j = model.first_nonlinear() + curve.undefined_function - 1;
  const bool can_rise =
      !curve.labels[j].is_active() && !curve.labels[j].rising && curve.y[j] < model.weight(j);
  return can_rise && model.violation(j) > model.allowance(j, accuracy) ? j : -1;
}

// Gives a violated constraint a multiplier whose force is as large as the others'.
template <typename Data>
[[nodiscard]] bool engage(Curve<Data>& curve, int j) noexcept {
  Model<Data>& model = curve.model;
  const auto y = curve.balance.largest_terms(model) / model.steepness(model.normal(j));
  curve.set_state(j, ConstraintState::above);
  curve.y[j] = std::min(y, model.weight(j));
  return curve.evaluate();
}

// Shares the violation of a target that can get no nearer among the active constraints that bar its
// way, in proportion to their allowances. Returns whether those suffice. A bound stays exact.
template <typename Data, typename Scalar>
[[nodiscard]] bool share_violation(Curve<Data>& curve, int target,
                                   Accuracy<Scalar> accuracy) noexcept {
  Model<Data>& model = curve.model;
  const auto room = [&](int j) {
    return model.kind_of(j) == ConstraintKind::bound ? 0 : model.allowance(j, accuracy);
  };
  Scalar conflict = model.violation(target);
  Scalar total_room = model.allowance(target, accuracy);
  for (int k = 0; k < curve.active_count; ++k) {
    const int j = curve.active[k];
    if (curve.yields[j] != 0) return false;
    conflict += curve.tangent.y[k] * curve.departure(j);
    total_room += std::abs(curve.tangent.y[k]) * room(j);
  }
  if (!(conflict <= most_yield<Scalar> * total_room)) return false;
  const Scalar share = std::max(Scalar(0), conflict / total_room);
  for (int k = 0; k < curve.active_count; ++k) {
    const int j = curve.active[k];
    if (curve.tangent.y[k] != 0)
      curve.yields[j] = std::copysign(share * room(j), curve.tangent.y[k]);
  }
  return true;
}

// The curve must be evaluated.
template <typename Data>
void prepare_release(Curve<Data>& curve) noexcept {
  using Scalar = typename Data::Scalar;
  curve.releases = false;
  curve.t = -1;
  curve.measure_balance();
  dense::set_zero(curve.force);
  dense::add_scaled(curve.force, curve.t, curve.balance.residual());
  for (int k = 0; k < curve.active_count; ++k) {
    const int j = curve.active[k];
    const Scalar departure = curve.departure(j);
    const bool is_on_limit = std::abs(departure) <= curve.model.allowance(j, at_event<Scalar>);
    curve.offsets[j] = is_on_limit && curve.yields[j] == 0 ? 0 : departure;
  }
  curve.releases = true;
}

template <typename Data>
void prepare_raising_one(Curve<Data>& curve, int target) noexcept {
  curve.releases = false;
  curve.t = std::abs(curve.y[target]);
  curve.set_state(target, outside_on(curve.model.nearer_side(target)));
  curve.labels[target].rising = true;
}

// An equality that holds counts as above.
template <typename Data>
void prepare_raising_all(Curve<Data>& curve) noexcept {
  const Model<Data>& model = curve.model;
  curve.releases = false;
  curve.t = 0;
  for (int j = 0; j < model.size(); j = model.next(j)) {
    curve.labels[j].rising = true;
    if (model.violation(j) > 0 || model.is_equality(j)) {
      curve.set_state(j, outside_on(model.nearer_side(j)));
    }
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
