// The tests behind `optimal` and `infeasible` for a smooth problem. Each evaluates
// the caller's own functions afresh, and relies on their convexity.
#pragma once

#include "pathwise/detail/smooth/path/legs.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

// The balance excuses what the Hessian says that rounding x could do to the gradient. Beside the
// edge of a domain, that curvature may be gone a few roundings away while the slope stays. So this
// looks there, and then returns to x.
template <typename Data, typename Scalar>
[[nodiscard]] PATHWISE_RARE bool excuse_holds_nearby(Curve<Data>& curve,
                                                     Accuracy<Scalar> accuracy) noexcept {
  Model<Data>& model = curve.model;
  auto& home = curve.scratch;
  dense::copy(home, model.x());
  const auto curvature = [&] {
    Scalar sum = 0;
    for (int j = 0; j < model.variables(); ++j) {
      const Scalar step = model.x()[j] - home[j];
      sum += step * model.hessian()(j, j) * step;
    }
    return sum;
  };
  // Moves the entries that need the excuse, and returns whether any has curvature.
  const auto move = [&](Scalar downhill, bool only_coupled) {
    for (int j = 0; j < model.variables(); ++j) {
      model.x()[j] = home[j];
      if (curve.balance.is_zero(model, j, {accuracy.tolerance, 0})) continue;
      if (only_coupled && !model.is_coupled(j)) continue;
      const Scalar step =
          std::copysign(4 * accuracy.of_x * model.sizes()[j], curve.balance.residual()[j]);
      model.x()[j] = std::clamp(home[j] - downhill * step, model.limit(j, -1), model.limit(j, 1));
    }
    return curvature() > 0;
  };
  // An edge that lies askew gives every entry a curvature that acts across the edge alone.
  const auto meets_edge = [&](Scalar downhill) {
    return move(downhill, true) && model.evaluate() >= 0;
  };
  bool holds = !meets_edge(1) && !meets_edge(-1);
  if (holds && !move(1, false)) {
    dense::copy(model.x(), home);
    return true;
  }
  if (const Scalar at_home = curvature(); holds && curve.evaluate() && curvature() < at_home / 4) {
    curve.balance.measure(model, 1, curve.y);
    const auto rise = [](auto slope, auto x, auto start) { return slope * (x - start); };
    holds = dense::sum_of(rise, curve.balance.residual(), model.x(), home) >= 0;
  }
  dense::copy(model.x(), home);
  if (!curve.evaluate()) return false;
  curve.balance.measure(model, 1, curve.y);
  return holds;
}

// A violation is excused by what the gradient says that a small change of x could do. Beside the
// edge of a domain, that slope may be gone long before the violation is. It spoils the Hessian.
template <typename Data>
[[nodiscard]] PATHWISE_RARE bool slopes_last(Curve<Data>& curve) noexcept {
  using Scalar = typename Data::Scalar;
  Model<Data>& model = curve.model;
  for (int j = model.first_nonlinear(); j < model.size(); ++j) {
    if (model.violation(j) == 0 || curve.y[j] == model.weight(j)) continue;
    model.select_hessian(model.function_of(j));
    const Scalar slope = model.steepness(model.normal(j));
    if (model.stiffest() / slope * model.violation(j) > most_bend * slope) return false;
  }
  return true;
}

// The Karush-Kuhn-Tucker conditions. First puts the active bounds exactly on their limits, and
// the multipliers within their ranges.
template <typename Data, typename Scalar>
[[nodiscard]] bool proves_optimal(Curve<Data>& curve, Accuracy<Scalar> accuracy) noexcept {
  Model<Data>& model = curve.model;
  for (int k = 0; k < curve.active_count; ++k) {
    const int j = curve.active[k];
    if (model.kind_of(j) == ConstraintKind::bound) model.x()[j] = model.limit(j, curve.side(j));
    if (!model.is_equality(j) && curve.side(j) * curve.y[j] < 0) curve.y[j] = 0;
    curve.y[j] = std::clamp(curve.y[j], -model.weight(j), model.weight(j));
  }
  if (!curve.evaluate()) return false;
  if (model.is_opaque() && !(slopes_last(curve) && curve.evaluate())) return false;
  Scalar drive = model.steepness(model.gradient(objective_function));
  Scalar duality_gap = 0;
  for (int j = 0; j < model.size(); j = model.next(j)) {
    const Scalar y = curve.y[j];
    if (y == 0 && model.violation(j) == 0) continue;
    const Scalar allowance = model.allowance(j, accuracy);
    const Scalar side = y == 0 ? model.nearer_side(j) : std::copysign(Scalar(1), y);
    const Scalar excess = model.excess(j, side);
    if (y != 0 && !(excess >= -allowance)) return false;
    if (std::abs(y) == model.weight(j)) {
      drive += std::abs(y) * model.steepness(model.normal(j));
      continue;
    }
    if (!(excess <= allowance)) return false;
    duality_gap += std::abs(y) * (std::abs(excess) + model.allowance(j, {0, epsilon<Scalar>}));
  }
  curve.balance.measure(model, 1, curve.y);
  return curve.balance.is_zero(model, accuracy) &&
         curve.balance.resolves(model, drive, duality_gap, accuracy) &&
         (!model.is_opaque() || excuse_holds_nearby(curve, accuracy));
}

// A certificate of infeasibility is a set of multipliers y of hard constraints for which
// phi(x) = sum of y_j (h_j(x) - limit_j) is positive everywhere. As phi is convex, that holds if
// it is positive at a point where its gradient vanishes.
template <typename Data>
class Infeasibility {
  using Scalar = typename Data::Scalar;

 public:
  Infeasibility(Curve<Data>& curve, Accuracy<Scalar> accuracy) noexcept
      : curve_(curve), model_(curve.model), y_(curve.y), accuracy_(accuracy) {}

  // Takes y from the tangent of a leg that raises, and moves x to the minimum of phi.
  [[nodiscard]] bool prove() noexcept {
    take_tangent();
    const int most_steps = model_.is_opaque() ? most_opaque_proof_steps : most_proof_steps;
    bool has_overflowed = false;
    for (int steps = 0; steps <= most_steps; ++steps) {
      if (model_.evaluate() >= 0) {
        if (steps == 0 || !model_.is_opaque()) return false;
        halve_step();
        continue;
      }
      model_.combine_hessians(0, y_);
      curve_.balance.measure(model_, 0, y_);
      if (!(margin() > 0)) return false;
      const bool overflows =
          in_logarithms() && !(dense::max_abs(model_.x()) <= largest_logarithm<Scalar>);
      if (!overflows && is_minimum()) return true;
      has_overflowed |= overflows;
      if (steps == most_steps ||
          !(overflows ? return_along_level() : take_newton_step(!has_overflowed)))
        return false;
    }
    return false;
  }

 private:
  [[nodiscard]] bool in_logarithms() const noexcept {
    return model_.functions().family() == Family::posynomial;
  }

  void take_tangent() noexcept {
    for (int j = 0; j < model_.size(); ++j) {
      y_[j] = curve_.labels[j].rising && curve_.labels[j].is_outside() ? curve_.side(j) : 0;
    }
    for (int k = 0; k < curve_.active_count; ++k) y_[curve_.active[k]] = curve_.tangent.y[k];
    const auto force = [this](int j) {
      return std::abs(y_[j]) * model_.steepness(model_.normal(j));
    };
    Scalar largest = 0;
    for (int j = 0; j < model_.size(); ++j) {
      if (y_[j] == 0) continue;
      if (!model_.is_hard(j) || std::isinf(model_.limit(j, y_[j]))) y_[j] = 0;
      largest = std::max(largest, force(j));
    }
    for (int k = 0; k < curve_.active_count; ++k) {
      if (force(curve_.active[k]) <= negligible<Scalar> * largest) y_[curve_.active[k]] = 0;
    }
  }

  // phi(x), less the violations that `optimal` would tolerate.
  [[nodiscard]] Scalar margin() noexcept {
    Scalar sum = 0;
    for (int j = 0; j < model_.size(); ++j) {
      if (y_[j] == 0) continue;
      const Scalar excess = model_.excess(j, std::copysign(Scalar(1), y_[j]));
      sum += std::abs(y_[j]) *
             (excess - accuracy_.tolerance * std::abs(excess) - model_.allowance(j, accuracy_));
    }
    return sum;
  }

  // An entry of the gradient must cancel, or be taken up by a bound, or be too small to use up
  // the margin over all the numbers that x can hold.
  [[nodiscard]] bool is_minimum() noexcept {
    const Scalar range =
        in_logarithms() ? 2 * std::numeric_limits<Scalar>::max_exponent : infinite_limit<Scalar>;
    auto& saved = curve_.scratch;
    Scalar doubt = 0;
    for (int j = 0; j < model_.variables(); ++j) {
      const Scalar slope = curve_.balance.residual()[j];
      saved[j] = y_[j];
      // The caller's formula may cancel terms as large as x'Hx, and does not say so.
      if (model_.is_opaque())
        doubt += curve_.balance.allowance(j, {0, epsilon<Scalar>}) * std::abs(model_.x()[j]);
      if (std::abs(slope) <= curve_.balance.allowance(j, at_event<Scalar>)) {
        doubt += std::abs(slope) * model_.sizes()[j];
      } else if (y_[j] == slope || std::isfinite(model_.limit(j, y_[j] - slope))) {
        y_[j] -= slope;
      } else {
        doubt += std::abs(slope) * (range + std::abs(model_.x()[j]));
      }
    }
    if (margin() > doubt) return true;
    std::copy_n(saved.data(), model_.variables(), y_.data());
    return false;
  }

  void halve_step() noexcept {
    dense::transform(
        curve_.correction.x, [](auto step) { return step / 2; }, curve_.correction.x);
    dense::add_scaled(model_.x(), Scalar(-1), curve_.correction.x);
  }

  // Where phi is flat, only the right y gives it a minimum. So the step is towards the least
  // violation that the active constraints allow, and corrects their multipliers too, unless that
  // is known to lie too far out.
  [[nodiscard]] bool take_newton_step(bool holds_limits) noexcept {
    if (!factorize(least_curvature<Scalar> * model_.stiffest())) return false;
    int count = 0;
    const int held = holds_limits ? curve_.active_count : 0;
    for (int k = 0; k < held; ++k) {
      const int j = curve_.active[k];
      if (y_[j] == 0) continue;
      if (!curve_.system.append(model_.normal(j))) return false;
      curve_.misses[count++] = curve_.departure(j);
    }
    step_against(curve_.balance.residual());
    for (int k = held - 1; k >= 0; --k) {
      const int j = curve_.active[k];
      if (y_[j] == 0) continue;
      y_[j] += curve_.correction.y[--count];
      if (std::isinf(model_.limit(j, y_[j]))) y_[j] = 0;
    }
    return true;
  }

  // The objective may have drawn x far along directions in which phi is level. The caller needs a
  // finite exp(x) to check the proof, so this takes those directions out of x.
  [[nodiscard]] bool return_along_level() noexcept {
    const Scalar epsilon = least_curvature<Scalar> * std::max(Scalar(1), model_.stiffest());
    for (int j = 0; j < model_.variables(); ++j)
      curve_.scratch[j] = epsilon * curve_.proximal.stiffness[j] * model_.x()[j];
    if (!factorize(epsilon)) return false;
    step_against(curve_.scratch);
    return true;
  }

  [[nodiscard]] bool factorize(Scalar epsilon) noexcept {
    return curve_.system.factorize(model_, epsilon, curve_.proximal.stiffness, nullptr, 0, 0);
  }

  void step_against(const typename Data::Vector& force) noexcept {
    curve_.system.solve(force, curve_.misses, curve_.correction);
    dense::add_scaled(model_.x(), Scalar(1), curve_.correction.x);
  }

  Curve<Data>& curve_;
  Model<Data>& model_;
  typename Data::Stacked& y_;
  Accuracy<Scalar> accuracy_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
