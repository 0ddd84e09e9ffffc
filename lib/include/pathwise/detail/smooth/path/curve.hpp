// The equations of one leg of the smooth path, as a parameter t rises, and a point near them:
//
//   grad f + sum y_j grad h_j + epsilon * stiffness * (x - centre) + pending * force = 0,
//   h_j = limit_j + yield_j + pending * offset_j   for an active constraint,
//   y_j = +-cap_j for one outside, and 0 for one inside.
//
// A leg that *raises* has t = rho, which is the cap of each rising constraint, and nothing pending.
// A leg that *releases* starts from any point: `force` and the offsets are what that point lacks,
// and pending = -t falls from 1 to 0.
#pragma once

#include "pathwise/detail/smooth/path/balance.hpp"
#include "pathwise/detail/smooth/path/newton_system.hpp"
#include "pathwise/path.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

struct Label {
  ConstraintState state = ConstraintState::inside;
  bool rising = false;   // Its cap is t.
  bool ignored = false;  // It cannot join the present working set.

  [[nodiscard]] bool is_inside() const noexcept { return state == ConstraintState::inside; }
  [[nodiscard]] bool is_active() const noexcept { return std::abs(static_cast<int>(state)) == 1; }
  [[nodiscard]] bool is_outside() const noexcept { return !is_inside() && !is_active(); }
  [[nodiscard]] int side() const noexcept { return static_cast<int>(state) > 0 ? 1 : -1; }
};

template <typename Scalar>
[[nodiscard]] constexpr ConstraintState active_on(Scalar side) noexcept {
  return side > 0 ? ConstraintState::at_upper : ConstraintState::at_lower;
}
template <typename Scalar>
[[nodiscard]] constexpr ConstraintState outside_on(Scalar side) noexcept {
  return side > 0 ? ConstraintState::above : ConstraintState::below;
}

// The term epsilon/2 * |x - centre|^2, which gives any convex objective one minimum.
template <typename Scalar, typename Vector>
struct ProximalTerm {
  Scalar initial = 0;
  Scalar fading_rate = 0;  // epsilon = initial * exp(-fading_rate * t)
  Vector stiffness;
  Vector centre;

  [[nodiscard]] Scalar epsilon(Scalar t) const noexcept {
    return fading_rate > 0 ? initial * std::max(faded<Scalar>, std::exp(-fading_rate * t))
                           : initial;
  }
  [[nodiscard]] bool is_fading(Scalar t) const noexcept {
    return fading_rate > 0 && epsilon(t) > initial * faded<Scalar>;
  }
};

template <typename Data>
struct Curve {
  using Scalar = typename Data::Scalar;
  using Vector = typename Data::Vector;
  using Stacked = typename Data::Stacked;

  Model<Data> model;  // Holds x.
  Stacked y;
  Scalar t = 0;
  dense::Array<Label, Data::kind> labels;
  dense::Array<int, Data::variable_kind> active;
  int active_count = 0;

  bool releases = false;
  Vector force;
  Stacked offsets;
  Stacked yields;  // 0, but where limits conflict within their tolerance.
  ProximalTerm<Scalar, Vector> proximal;

  // Set by `linearize`.
  Balance<Data> balance;
  NewtonSystem<Data> system;
  Direction<Scalar, Data::variable_kind> correction;  // Newton's step onto the path at this t.
  Direction<Scalar, Data::variable_kind> tangent;
  Stacked value_corrections;
  Stacked value_rates;
  bool is_factorized = false;
  Vector misses;  // The second equation's residual or its rate, by place in the working set.
  Vector scratch;

  // What has been found wrong with the caller's functions.
  InputError undefined;
  int undefined_function = -1;  // In the last step.
  int concave_function = -1;

  void fit_to_data() {
    model.fit_to_data();
    const int n = model.variables();
    for (Stacked* v : {&y, &offsets, &yields, &value_corrections, &value_rates})
      v->reset(model.size());
    for (Vector* v : {&force, &proximal.stiffness, &proximal.centre, &misses, &scratch})
      v->reset(n);
    labels.reset(static_cast<std::size_t>(model.size()));
    active.reset(static_cast<std::size_t>(n));
    active_count = 0;
    balance.reset(n);
    system.reset(n);
    correction.reset(n);
    tangent.reset(n);
  }

  [[nodiscard]] Scalar side(int j) const noexcept { return static_cast<Scalar>(labels[j].side()); }
  [[nodiscard]] Scalar cap(int j) const noexcept { return labels[j].rising ? t : model.weight(j); }

  // Keeps the working set in step. It must have room.
  void set_state(int j, ConstraintState state) noexcept {
    if (labels[j].is_active()) {
      int* const end = active.data() + active_count--;
      int* const place = std::find(active.data(), end, j);
      std::copy(place + 1, end, place);
      is_factorized = false;
    }
    labels[j].state = state;
    offsets[j] = yields[j] = 0;
    if (labels[j].is_active()) active[active_count++] = j;
    if (labels[j].is_inside()) y[j] = 0;
  }

  // How far an active constraint is from where it should rest.
  [[nodiscard]] Scalar departure(int j) const noexcept {
    return model.value(j) - model.limit(j, side(j)) - yields[j];
  }

  // Where a gradient all but vanishes, chasing the rounding in a value would throw x far off.
  [[nodiscard]] Scalar unless_noise(int j, Scalar error) noexcept {
    return std::abs(error) <= model.allowance(j, {0, evaluation_error<Scalar> / 8}) ? 0 : error;
  }

  // Evaluates the functions and the Lagrangian at (x, y).
  [[nodiscard]] bool evaluate() noexcept {
    is_factorized = false;
    if (const int function = model.evaluate(); function >= 0) {
      const bool is_infinite = std::isinf(model.function_value(function)) ||
                               std::isinf(dense::max_abs(model.gradient(function))) ||
                               dense::max_abs(model.x()) > overflowing<Scalar>;
      undefined_function = function;
      undefined =
          function_error(function, is_infinite ? Fault::outside_domain : Fault::not_a_number);
      return false;
    }
    model.combine_hessians(1, y);
    return true;
  }

  // After `evaluate`: finds the residual, the correction and the tangent.
  [[nodiscard]] bool linearize(Scalar margin = epsilon<Scalar>) noexcept {
    measure_balance();
    if (!is_factorized && !factorize(margin)) return false;
    for (int k = 0; k < active_count; ++k) misses[k] = unless_noise(active[k], miss(active[k]));
    system.solve(balance.residual(), misses, correction);
    for (int k = 0; k < active_count; ++k) misses[k] = releases ? offsets[active[k]] : 0;
    differentiate_balance(scratch);
    system.solve(scratch, misses, tangent);
    model.differentiate(value_corrections, correction.x);
    model.differentiate(value_rates, tangent.x);
    return dense::all_finite(correction.x) && dense::all_finite(tangent.x);
  }

  void measure_balance() noexcept {
    balance.measure(model, 1, y);
    if (releases) balance.add(-t, force);
    const Scalar epsilon = proximal.epsilon(t);
    for (int j = 0; epsilon > 0 && j < model.variables(); ++j) {
      balance.add_proximal(j, epsilon * proximal.stiffness[j], model.x()[j] - proximal.centre[j],
                           model.sizes()[j]);
    }
  }

  [[nodiscard]] bool is_on_path(Accuracy<Scalar> accuracy) noexcept {
    if (!balance.is_zero(model, accuracy)) return false;
    for (int k = 0; k < active_count; ++k) {
      const int j = active[k];
      const Scalar moved = releases ? accuracy.tolerance * std::abs(t * offsets[j]) : 0;
      if (!(std::abs(miss(j)) <= model.allowance(j, accuracy) + moved)) return false;
    }
    return true;
  }

  // Whether a change of t by this much is lost in the rounding of the equations.
  [[nodiscard]] bool hides(Scalar shift) noexcept {
    differentiate_balance(scratch);
    if (!balance.hides(shift, scratch)) return false;
    for (int k = 0; releases && k < active_count; ++k) {
      const int j = active[k];
      if (std::abs(shift * offsets[j]) > model.allowance(j, on_path<Scalar>)) return false;
    }
    return true;
  }

  // The steepest descent of the balance, in like units. Returns whether it is beyond this noise.
  [[nodiscard]] bool find_descent(Vector& direction, Accuracy<Scalar> noise) const noexcept {
    bool descends = false;
    for (int j = 0; j < direction.size(); ++j) {
      direction[j] = -balance.residual()[j] / proximal.stiffness[j];
      descends |= std::abs(balance.residual()[j]) > balance.allowance(j, noise);
    }
    return descends;
  }

  // Rounding can give a singular Hessian fair pivots, but its null space then fills the tangent.
  [[nodiscard]] bool is_curved_along_tangent() const noexcept {
    Scalar terms = 0;
    for (int j = 0; j < model.variables(); ++j)
      terms += model.hessian()(j, j) * tangent.x[j] * tangent.x[j];
    return dense::dot(tangent.whitened, tangent.whitened) >= least_curvature<Scalar> * terms;
  }

  // Corrects, and moves along the tangent to t = to. Returns the length of the whole step.
  Scalar step(Scalar to) noexcept {
    const Scalar shift = to - t;
    t = to;
    dense::transform(
        model.x(), [shift](auto x, auto fix, auto rate) { return x + (fix + shift * rate); },
        model.x(), correction.x, tangent.x);
    for (int k = 0; k < active_count; ++k) y[active[k]] += correction.y[k] + shift * tangent.y[k];
    for (int j = 0; j < model.size(); ++j) {
      if (labels[j].rising && labels[j].is_outside()) y[j] = side(j) * t;
    }
    const auto square = [shift](auto fix, auto rate) {
      const auto sum = fix + shift * rate;
      return sum * sum;
    };
    return std::sqrt(dense::sum_of(square, correction.whitened, tangent.whitened));
  }

 private:
  [[nodiscard]] bool factorize(Scalar margin) noexcept {
    is_factorized = system.factorize(model, proximal.epsilon(t), proximal.stiffness, active.data(),
                                     active_count, margin);
    for (int k = 0; is_factorized && k < active_count; ++k) {
      is_factorized = system.append(model.normal(active[k]));
    }
    return is_factorized;
  }

  // How far an active constraint is from where the leg wants it.
  [[nodiscard]] Scalar miss(int j) const noexcept {
    return departure(j) + (releases ? t * offsets[j] : 0);
  }

  // The derivative by t of the first equation, at fixed x and active multipliers.
  void differentiate_balance(Vector& out) noexcept {
    dense::set_zero(out);
    if (releases) {
      dense::add_scaled(out, Scalar(-1), force);
      return;
    }
    for (int j = 0; j < model.size(); ++j) {
      if (labels[j].rising && labels[j].is_outside())
        dense::add_scaled(out, side(j), model.normal(j));
    }
    if (!proximal.is_fading(t)) return;
    const Scalar rate = -proximal.fading_rate * proximal.epsilon(t);
    for (int j = 0; j < model.variables(); ++j) {
      out[j] += rate * proximal.stiffness[j] * (model.x()[j] - proximal.centre[j]);
    }
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
