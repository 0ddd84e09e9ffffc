// The proximal point method, for an objective that is not strictly convex. x is tethered, so that
// each pass has one solution. The next pass moves the tether there and loosens it, until it pulls
// no more.
#pragma once

#include <utility>

#include "pathwise/detail/smooth/path/curve.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

// Ties x to where it is, in the model's units.
template <typename Data, typename Scalar>
void tether_here(Curve<Data>& curve, Scalar epsilon) noexcept {
  auto& tether = curve.tether;
  tether.initial = epsilon;
  tether.fading_rate = 0;
  dense::copy(tether.centre, curve.model.x());
  dense::transform(
      tether.stiffness, [](auto scale) { return scale * scale; }, curve.model.scales());
  curve.is_factorized = false;
}

// An epsilon that lets x move about as far as it is from 0 or from the feasible set.
template <typename Data>
[[nodiscard]] auto natural_epsilon(Model<Data>& model) noexcept {
  using Scalar = typename Data::Scalar;
  constexpr Scalar least_share = by_precision<Scalar>(1e-2, 1e-4);
  Scalar distance = model.length(model.sizes());
  for (int j = 0; j < model.size(); j = model.next(j)) {
    if (model.violation(j) == 0) continue;
    const Scalar way = model.violation(j) / model.steepness(model.normal(j));
    if (way < infinity<Scalar>) distance = std::max(distance, way);
  }
  const Scalar slope = model.steepness(model.gradient(objective_function));
  const Scalar epsilon =
      std::max(distance > 0 ? slope / distance : slope, least_share * model.stiffest());
  return std::isnormal(epsilon) ? epsilon : Scalar(1);
}

template <typename Data>
class ProximalPasses {
  using Scalar = typename Data::Scalar;
  using Vector = typename Data::Vector;

 public:
  void fit_to(const Model<Data>& model) {
    first_x_.reset(model.variables());
    drift_.reset(model.variables());
  }
  void restart() noexcept {
    count_ = 0;
    is_blind_ = has_grown_units_ = false;
  }

  [[nodiscard]] bool has_grown_units() const noexcept { return has_grown_units_; }

  // Where the first pass ended, and how far x moved in the last.
  [[nodiscard]] bool has_first_x() const noexcept { return count_ > 0; }
  [[nodiscard]] const Vector& first_x() const noexcept { return first_x_; }
  [[nodiscard]] Vector& drift() noexcept { return drift_; }

  // At the end of a pass.
  [[nodiscard]] bool are_over(Curve<Data>& curve, Scalar tolerance) noexcept {
    if (curve.tether.initial == 0 || count_ == most_passes) return true;
    curve.balance.measure(curve.model, 1, curve.y);
    if (is_level(curve)) {
      for (int j = 0; j < curve.model.size(); ++j) curve.set_state(j, ConstraintState::inside);
      curve.model.combine_hessians(1, curve.y);
      curve.balance.measure(curve.model, 1, curve.y);
    }
    if (has_settled(curve, tolerance)) return curve.balance.is_zero(curve.model, aimed(tolerance));
    // x is on the move, and one more pass could take it where rounding hides the slope.
    if (count_ > 1 && measure_drift(curve) > last_drift_ / 2 &&
        curve.balance.is_zero(curve.model, {0, 2 * loosening * evaluation_error<Scalar>})) {
      is_blind_ = true;
    }
    return false;
  }

  // Far enough along a flat direction, rounding would hide the slope. So x must have all but
  // stopped, unless the slope is 0 with no help from rounding.
  [[nodiscard]] bool has_settled(Curve<Data>& curve, Scalar tolerance) noexcept {
    if (curve.tether.initial == 0) return true;
    if (curve.tether.fading_rate > 0) return false;
    Model<Data>& model = curve.model;
    const bool has_stopped = 2 * most_passes * measure_drift(curve) <= model.length(model.sizes());
    if (has_stopped && !is_blind_) return true;
    curve.balance.measure(model, 1, curve.y);
    return curve.balance.is_zero(model, {tolerance, 0});
  }

  // Whether a fading term was stiff enough to keep x where its slope can be told from rounding.
  [[nodiscard]] static bool can_follow_fading(const Curve<Data>& curve) noexcept {
    for (int j = 0; j < curve.model.variables(); ++j) {
      const Scalar least = loosening * least_curvature<Scalar> * curve.model.hessian()(j, j);
      if (curve.tether.epsilon(curve.t) < least) return false;
    }
    return true;
  }

  // Sets the tether for another pass. Returns whether x is running away.
  bool loosen(Curve<Data>& curve) noexcept {
    Model<Data>& model = curve.model;
    if (count_++ == 0) {
      dense::copy(first_x_, model.x());
      first_length_ = model.length(first_x_);
    }
    const Scalar earlier_drift = std::exchange(last_drift_, measure_drift(curve));
    const bool runs_away = count_ > 2 && last_drift_ > earlier_drift / 2;
    const Scalar epsilon = curve.tether.epsilon(curve.t) / loosening;
    if (runs_away && epsilon < least_epsilon(model)) {
      grow_units(model);
      has_grown_units_ = true;
      last_drift_ = model.length(drift_);
    }
    tether_here(curve, std::max(epsilon, least_epsilon(model)));
    return runs_away;
  }

 private:
  static constexpr int most_passes = 40;
  static constexpr Scalar loosening = 30;

  // Below this the Hessian's own rounding would outweigh the tether.
  [[nodiscard]] static Scalar least_epsilon(const Model<Data>& model) noexcept {
    return least_curvature<Scalar> * model.stiffest();
  }

  // Where the objective is level and no penalty acts, the active multipliers hold nothing but the
  // tether, and the proper ones are 0.
  [[nodiscard]] static bool is_level(Curve<Data>& curve) noexcept {
    Model<Data>& model = curve.model;
    for (int j = 0; j < model.variables(); ++j) {
      const Scalar slope = std::abs(model.gradient(objective_function)[j]);
      if (slope > curve.balance.allowance(j, {0, evaluation_error<Scalar>})) return false;
    }
    for (int j = 0; j < model.size(); ++j) {
      if (curve.labels[j].is_outside() && !model.is_hard(j)) return false;
    }
    return true;
  }

  // Variables that have outgrown their units take their present sizes as units.
  void grow_units(Model<Data>& model) const noexcept {
    for (int j = 0; j < model.variables(); ++j) {
      const Scalar scale = first_length_ / std::abs(model.x()[j]);
      if (scale < model.scales()[j] && std::isnormal(scale * scale)) model.set_scale(j, scale);
    }
  }

  Scalar measure_drift(const Curve<Data>& curve) noexcept {
    dense::transform(
        drift_, [](auto x, auto centre) { return x - centre; }, curve.model.x(),
        curve.tether.centre);
    return curve.model.length(drift_);
  }

  Vector first_x_;
  Vector drift_;
  Scalar first_length_ = 0;
  Scalar last_drift_ = 0;
  int count_ = 0;
  bool is_blind_ = false;
  bool has_grown_units_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
