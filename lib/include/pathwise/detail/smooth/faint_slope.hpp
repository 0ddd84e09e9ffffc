// A slope within the tolerance is too faint for the path to follow, but may lead a long way to a
// limit. This follows it by gradient projection, from a point that passes as optimal.
#pragma once

#include "pathwise/detail/smooth/path/proximal.hpp"
#include "pathwise/detail/smooth/ray.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

enum class Slope : std::uint8_t {
  none,      // None that gains more than the tolerance. x is where it was.
  followed,  // x is at its end.
  endless,
};

template <typename Data>
class FaintSlope {
  using Scalar = typename Data::Scalar;
  using Vector = typename Data::Vector;

 public:
  FaintSlope(Curve<Data>& curve, Vector& direction, Accuracy<Scalar> accuracy) noexcept
      : curve_(curve),
        model_(curve.model),
        home_(curve.force),
        direction_(direction),
        accuracy_(accuracy) {}

  // The curve must be evaluated. It spoils the leg.
  [[nodiscard]] Slope follow() noexcept {
    curve_.balance.measure(model_, 1, curve_.y);
    const Scalar epsilon = model_.stiffest() > 0 ? least_epsilon(model_) : 1;
    if (!curve_.find_descent(direction_, slope_noise<Scalar>) ||
        !curve_.system.factorize(model_, epsilon, curve_.proximal.stiffness, nullptr, 0, 0))
      return Slope::none;
    for (int k = 0; k < curve_.active_count; ++k) {
      if (const int j = curve_.active[k]; curve_.y[j] != 0)
        (void)curve_.system.append(model_.normal(j));
    }
    dense::copy(home_, model_.x());
    const Scalar least_gain =
        curve_.balance.allowance_along(model_.sizes(), {accuracy_.tolerance, accuracy_.tolerance});
    // Each constraint that is met too soon for that gain takes one more dimension away.
    for (;;) {
      keep_flat_part(curve_, direction_, epsilon);
      descent_ = -dense::dot(curve_.balance.residual(), direction_);
      if (!(descent_ > noise())) return Slope::none;
      const Scalar least_step = std::max(least_gain / descent_, std::numeric_limits<Scalar>::min());
      const bool descends = descends_at(least_step);
      const int blocker = descends ? first_blocker() : -1;
      if (descends && blocker < 0) return walk_from(least_step);
      if (!move_to(0) || blocker < 0 || !curve_.system.append(model_.normal(blocker)))
        return Slope::none;
    }
  }

 private:
  [[nodiscard]] Scalar noise() const noexcept {
    return curve_.balance.noise_along(model_, direction_);
  }

  [[nodiscard]] bool move_to(Scalar step) noexcept {
    dense::copy(model_.x(), home_);
    if (step > 0) dense::add_scaled(model_.x(), step, direction_);
    if (!curve_.evaluate()) return false;
    curve_.balance.measure(model_, 1, curve_.y);
    return true;
  }

  // Whether half the slope may be left. Rounding must not pass for its end.
  [[nodiscard]] bool descends_at(Scalar step) noexcept {
    return move_to(step) &&
           dense::dot(curve_.balance.residual(), direction_) < noise() - descent_ / 2;
  }

  // A constraint that has crossed its limit, or -1.
  [[nodiscard]] int first_blocker() noexcept {
    for (int j = 0; j < model_.size(); j = model_.next(j)) {
      const Scalar beyond =
          curve_.labels[j].is_outside() ? -model_.excess(j, curve_.side(j)) : model_.violation(j);
      if (model_.weight(j) > 0 && beyond > model_.allowance(j, accuracy_)) return j;
    }
    return -1;
  }

  // Bisects the logarithm of the step.
  [[nodiscard]] Slope walk_from(Scalar low) noexcept {
    const auto is_clear = [this](Scalar step) { return descends_at(step) && first_blocker() < 0; };
    Scalar high = std::min(infinite_limit<Scalar> / dense::max_abs(direction_),
                           std::numeric_limits<Scalar>::max());
    if (is_clear(high)) return Slope::endless;
    for (int halving = 0; halving < 2 * std::numeric_limits<Scalar>::digits; ++halving) {
      const Scalar middle = std::sqrt(low) * std::sqrt(high);
      (is_clear(middle) ? low : high) = middle;
    }
    return move_to(low) ? Slope::followed : Slope::endless;
  }

  Curve<Data>& curve_;
  Model<Data>& model_;
  Vector& home_;
  Vector& direction_;
  Accuracy<Scalar> accuracy_;
  Scalar descent_ = 0;  // Along the direction, at home.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
