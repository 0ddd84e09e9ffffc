// Watches x from one proximal pass to the next. Along a flat direction it can run so far that its
// rounding hides any slope or violation. So this says whether x may be called a solution, and keeps
// a near point and a direction from which to prove that there is none.
#pragma once

#include <utility>

#include "pathwise/detail/smooth/path/proximal.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

template <typename Data>
class Runaway {
  using Scalar = typename Data::Scalar;
  using Vector = typename Data::Vector;

 public:
  void fit_to(const Model<Data>& model) {
    for (Vector* vector : {&near_x_, &near_scales_, &drift_}) vector->reset(model.variables());
  }
  void restart() noexcept {
    passes_ = 0;
    is_blind_ = has_grown_units_ = false;
  }

  [[nodiscard]] int passes() const noexcept { return passes_; }
  [[nodiscard]] bool has_grown_units() const noexcept { return has_grown_units_; }

  // How far x moved in the last pass, and where the first ended.
  [[nodiscard]] Vector& drift() noexcept { return drift_; }
  [[nodiscard]] const Vector& near_x(const Model<Data>& model) noexcept {
    if (passes_ == 0) dense::copy(near_x_, model.x());
    return near_x_;
  }

  // x must have all but stopped, unless the slope is 0 with no more help from rounding than it had
  // where the first pass ended.
  [[nodiscard]] bool has_settled(Curve<Data>& curve, Scalar tolerance) noexcept {
    if (curve.proximal.initial == 0) return true;
    if (curve.proximal.fading_rate > 0) return false;
    Model<Data>& model = curve.model;
    const bool has_stopped = 2 * most_passes * measure_drift(curve) <= model.length(model.sizes());
    if (has_stopped && !is_blind_) return true;
    const Scalar of_x = claimed(tolerance).of_x * nearby / outgrowth(model);
    curve.balance.measure(model, 1, curve.y);
    return curve.balance.is_zero(model, {tolerance, of_x >= epsilon<Scalar> ? of_x : 0});
  }

  // After a pass that has not settled: x is on the move, and one more could hide the slope.
  void note_blindness(const Curve<Data>& curve) noexcept {
    is_blind_ |= passes_ > 1 && measure_drift(curve) > last_drift_ / 2 &&
                 curve.balance.is_zero(curve.model, {0, 2 * weakening * evaluation_error<Scalar>});
  }

  // The same of a fading term, which must have been stiff enough to keep x near.
  [[nodiscard]] static bool has_faded_too_far(const Curve<Data>& curve) noexcept {
    for (int j = 0; j < curve.model.variables(); ++j) {
      const Scalar least = weakening * least_curvature<Scalar> * curve.model.hessian()(j, j);
      if (curve.proximal.epsilon(curve.t) < least) return true;
    }
    return false;
  }

  // Before another pass with this epsilon. Returns whether x is running away. If epsilon can fall
  // no further, variables that have outgrown their units take their present sizes as units.
  bool record_pass(Curve<Data>& curve, Scalar epsilon) noexcept {
    Model<Data>& model = curve.model;
    if (passes_ == 0) {
      near_length_ = model.length(near_x(model));
      const Scalar size = std::max(least_size<Scalar>, model.length(model.sizes()));
      dense::set_zero(near_scales_);
      dense::add_scaled(near_scales_, 1 / size, model.scales());
    }
    const Scalar earlier_drift = std::exchange(last_drift_, measure_drift(curve));
    const bool runs_away = ++passes_ > 2 && last_drift_ > earlier_drift / 2;
    if (!runs_away || epsilon >= least_epsilon(model)) return runs_away;
    for (int j = 0; j < model.variables(); ++j) {
      const Scalar scale = near_length_ / std::abs(model.x()[j]);
      if (scale < model.scales()[j] && std::isnormal(scale * scale)) model.set_scale(j, scale);
    }
    has_grown_units_ = true;
    last_drift_ = model.length(drift_);
    return true;
  }

 private:
  [[nodiscard]] Scalar outgrowth(const Model<Data>& model) const noexcept {
    if (passes_ == 0) return infinity<Scalar>;
    return std::max(Scalar(nearby), dense::scaled_size(model.sizes(), near_scales_));
  }

  Scalar measure_drift(const Curve<Data>& curve) noexcept {
    dense::transform(
        drift_, [](auto x, auto centre) { return x - centre; }, curve.model.x(),
        curve.proximal.centre);
    return curve.model.length(drift_);
  }

  Vector near_x_;
  Vector near_scales_;  // In which its size is 1.
  Vector drift_;
  Scalar near_length_ = 0;
  Scalar last_drift_ = 0;
  int passes_ = 0;
  bool is_blind_ = false;
  bool has_grown_units_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
