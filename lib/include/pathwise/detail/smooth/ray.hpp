// The test behind `unbounded`. A quadratic or a posynomial shows how it ends along a ray. The
// caller's own functions are evaluated along it, out to where a limit counts as infinite.
#pragma once

#include "pathwise/detail/check/certificates.hpp"
#include "pathwise/detail/smooth/path/curve.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

// Projects a direction onto the flat ones of the curve's Newton system, which was factorized with
// this epsilon. Each pass is one of inverse iteration. Entries that are only noise become 0.
template <typename Data, typename Scalar>
void keep_flat_part(Curve<Data>& curve, typename Data::Vector& direction, Scalar epsilon) noexcept {
  dense::set_zero(curve.misses);
  for (int pass = 0; pass < 3; ++pass) {
    const auto force = [epsilon](auto entry, auto stiffness) {
      return -epsilon * stiffness * entry;
    };
    dense::transform(curve.scratch, force, direction, curve.proximal.stiffness);
    curve.system.solve(curve.scratch, curve.misses, curve.correction);
    dense::copy(direction, curve.correction.x);
  }
  const Scalar noise = at_event<Scalar>.tolerance * curve.model.length(direction);
  for (int j = 0; j < direction.size(); ++j) {
    if (std::abs(direction[j]) * curve.model.scales()[j] <= noise) direction[j] = 0;
  }
}

// From a feasible x, the objective with its penalties must fall for ever along the ray while no
// hard constraint rises. The drift of x only tends to such a ray, so it is first projected onto
// the null space of the Hessians, and of each constraint that it would make rise.
template <typename Data>
class Unboundedness {
  using Scalar = typename Data::Scalar;
  using Vector = typename Data::Vector;

 public:
  Unboundedness(Curve<Data>& curve, Vector& ray, Accuracy<Scalar> accuracy) noexcept
      : curve_(curve), model_(curve.model), ray_(ray), accuracy_(accuracy) {}

  // These move the curve to x, which had best be near: far out, rounding hides violations.
  [[nodiscard]] bool prove_from(const Vector& x) noexcept {
    return times_ray(final_gradient(objective_function)).total().value < 0 && move_to(x) &&
           finds_ray(x);
  }

  // A slope within the tolerance moves x too little to show a ray. But what is left of the balance
  // points along it, once the constraints that hold x are projected out. The balance must be fresh.
  [[nodiscard]] bool finds_faint_ray(const Vector& x) noexcept {
    if (!curve_.find_descent(ray_, {data_rounding<Scalar>, 0}) || !move_to(x)) return false;
    for (int j = 0; j < model_.size(); j = model_.next(j)) {
      if (curve_.y[j] != 0 && !pays(j)) static_cast<void>(curve_.system.append(final_normal(j)));
    }
    return finds_ray(x);
  }

 private:
  [[nodiscard]] bool move_to(const Vector& x) noexcept {
    dense::copy(model_.x(), x);
    if (model_.evaluate() >= 0 || !is_feasible()) return false;
    model_.combine_hessians(1, curve_.y);
    curve_.balance.measure(model_, 1, curve_.y);
    return factorize_curvature();
  }

  [[nodiscard]] bool finds_ray(const Vector& x) noexcept {
    keep_flat_part(curve_, ray_, least_curvature<Scalar>);
    for (int rising = first_rising(); rising >= 0; rising = first_rising()) {
      if (!curve_.system.append(final_normal(rising))) return false;
      keep_flat_part(curve_, ray_, least_curvature<Scalar>);
    }
    cancellation_ = Cancellation<Scalar>(at_event<Scalar>.tolerance);
    return is_straight() && descends() && (!model_.is_opaque() || (holds_far_out() && move_to(x)));
  }

  // A convex function that does not rise at a point has not risen on the way there. Far out, its
  // formula may give only noise, which cannot keep the slope as it was at every distance.
  [[nodiscard]] bool holds_far_out() noexcept {
    const Scalar near_slope = slope().value;
    const Scalar length = dense::max_abs(ray_);
    for (Scalar step = 1; step < 16 * infinite_limit<Scalar>; step *= 16) {
      for (int j = 0; j < ray_.size(); ++j) model_.x()[j] += step * (ray_[j] / length);
      if (model_.evaluate() >= 0 || !is_feasible() || first_rising() >= 0) return false;
      if (!(2 * std::abs(slope().value - near_slope) <= -near_slope)) return false;
    }
    return true;
  }

  [[nodiscard]] bool pays(int j) const noexcept {
    return !model_.is_hard(j) && curve_.labels[j].is_outside();
  }
  [[nodiscard]] bool is_quadratic() const noexcept {
    return model_.functions().family() == Family::quadratic;
  }
  [[nodiscard]] bool constrains(int j) const noexcept {
    return model_.weight(j) > 0 && model_.limit(j, 1) < infinity<Scalar>;
  }

  // Calls visit(function) with the Hessian selected, for each that must be straight along the ray.
  template <typename Visit>
  void for_each_hessian(Visit visit) noexcept {
    for (int f = 0; (is_quadratic() || model_.is_opaque()) && f <= model_.nonlinear(); ++f) {
      if (f != objective_function && !constrains(model_.first_nonlinear() + f - 1)) continue;
      model_.select_hessian(f);
      visit(f);
    }
  }

  [[nodiscard]] bool is_feasible() noexcept {
    for (int j = 0; j < model_.size(); j = model_.next(j)) {
      if (!model_.is_hard(j)) continue;
      if (!(model_.violation(j) <= model_.allowance(j, accuracy_))) return false;
      if (!model_.is_linear(j) && !is_resolved(j)) return false;
    }
    return true;
  }

  // Far out along the ray the terms of x'Px cancel, and their rounding could hide a violation.
  [[nodiscard]] bool is_resolved(int j) noexcept {
    const auto term = [](auto a, auto size) { return dense::abs(a) * size; };
    const Scalar most = model_.excess(j, 1) + model_.allowance(j, {0, epsilon<Scalar>});
    return !is_quadratic() ||
           most <= 10 * accuracy_.tolerance * dense::sum_of(term, model_.normal(j), model_.sizes());
  }

  // Of the sum of the Hessians, each brought to unit size.
  [[nodiscard]] bool factorize_curvature() noexcept {
    auto& weights = curve_.value_rates;
    dense::set_zero(weights);
    Scalar objective_weight = 0;
    for_each_hessian([&](int f) {
      Scalar& weight =
          f == objective_function ? objective_weight : weights[model_.first_nonlinear() + f - 1];
      if (model_.stiffest() > 0) weight = 1 / model_.stiffest();
    });
    model_.combine_hessians(objective_weight, weights);
    return curve_.system.factorize(model_, least_curvature<Scalar>, curve_.proximal.stiffness,
                                   nullptr, 0, 0);
  }

  template <typename Normal>
  [[nodiscard]] ProductSum<Scalar> times_ray(const Normal& normal) const noexcept {
    ProductSum<Scalar> sum;
    for (int j = 0; j < ray_.size(); ++j) sum.add(normal[j], ray_[j]);
    return sum;
  }

  template <typename Normal>
  [[nodiscard]] Scalar along_ray(const Normal& normal) noexcept {
    const Sum<Scalar> sum = times_ray(normal).total();
    return cancellation_.accepts_as_zero(sum) ? 0 : sum.value;
  }

  // The function's gradient far along the ray, or at x if that is all that is known.
  [[nodiscard]] const Vector& final_gradient(int function) noexcept {
    if (!model_.functions().final_gradient(function, ray_, {curve_.scratch.data(), ray_.size()}))
      dense::copy(curve_.scratch, model_.gradient(function));
    return curve_.scratch;
  }

  [[nodiscard]] const Vector& final_normal(int j) noexcept {
    if (!model_.is_linear(j)) return final_gradient(model_.function_of(j));
    dense::copy(curve_.scratch, model_.normal(j));
    return curve_.scratch;
  }

  // How fast constraint j's violation grows in the end.
  [[nodiscard]] Scalar rise(int j) noexcept {
    const Scalar rate = along_ray(final_normal(j));
    return std::isinf(model_.limit(j, rate)) || model_.weight(j) == 0 ? 0 : std::abs(rate);
  }

  [[nodiscard]] int first_rising() noexcept {
    for (int j = 0; j < model_.size(); j = model_.next(j)) {
      if (!pays(j) && rise(j) != 0) return j;
    }
    return -1;
  }

  [[nodiscard]] bool is_straight() noexcept {
    bool straight = true;
    for_each_hessian([&](int /*function*/) {
      Sum<Scalar> curvature;
      for (int j = 0; j < ray_.size(); ++j) {
        const Sum<Scalar> entry = times_ray(model_.hessian().col(j)).total();
        straight = straight && cancellation_.accepts_as_zero(entry);
        curvature.value += ray_[j] * entry.value;
        curvature.magnitude += std::abs(ray_[j]) * entry.magnitude;
      }
      // An error in the ray enters this only squared, so more than rounding is a bend.
      straight = straight && (!is_quadratic() || curvature.is_zero(rounding<Scalar>));
    });
    return straight;
  }

  // Of the objective with its penalties.
  [[nodiscard]] Sum<Scalar> slope() noexcept {
    ProductSum<Scalar> sum = times_ray(final_gradient(objective_function));
    for (int j = 0; j < model_.size(); j = model_.next(j)) {
      if (const Scalar rate = rise(j); rate != 0) sum.add(model_.weight(j), rate);
    }
    return sum.total();
  }

  // Within the tolerance, a slope must still be more than the rounding of all that balances it.
  [[nodiscard]] bool descends() noexcept {
    const Sum<Scalar> total = slope();
    return total.is_negative(std::max(accuracy_.tolerance, at_event<Scalar>.tolerance)) ||
           (total.is_negative(cancellation_.margin()) &&
            total.value < -curve_.balance.noise_along(model_, ray_));
  }

  Curve<Data>& curve_;
  Model<Data>& model_;
  Vector& ray_;
  Accuracy<Scalar> accuracy_;
  Cancellation<Scalar> cancellation_{at_event<Scalar>.tolerance};
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
