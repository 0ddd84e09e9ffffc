// The test behind `unbounded` for a QCQP or a geometric program. Nothing can be proved of the
// caller's own functions far from where they were evaluated, but a ray can still refute `optimal`.
#pragma once

#include "pathwise/detail/check/certificates.hpp"
#include "pathwise/detail/smooth/path/curve.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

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
    return !is_opaque() && times_ray(final_gradient(objective_function)).total().value < 0 &&
           move_to(x) && finds_ray();
  }

  // A slope within the tolerance moves x too little to show a ray. But what is left of the balance
  // points along it, once the constraints that hold x are projected out. The balance must be fresh.
  [[nodiscard]] bool finds_faint_ray(const Vector& x) noexcept {
    bool is_balanced = true;
    for (int j = 0; j < ray_.size(); ++j) {
      const Scalar rest = curve_.balance.residual()[j];
      is_balanced &= std::abs(rest) <= curve_.balance.allowance(j, {data_rounding<Scalar>, 0});
      ray_[j] = -rest / curve_.tether.stiffness[j];
    }
    if (is_balanced || !move_to(x)) return false;
    for (int j = 0; j < model_.size(); j = model_.next(j)) {
      if (curve_.y[j] != 0 && !pays(j)) static_cast<void>(curve_.system.append(final_normal(j)));
    }
    return finds_ray() && (!is_opaque() || still_descends_far_out());
  }

 private:
  static constexpr int refinements = 3;

  [[nodiscard]] bool move_to(const Vector& x) noexcept {
    dense::copy(model_.x(), x);
    if (model_.evaluate() >= 0 || !is_feasible()) return false;
    model_.combine_hessians(1, curve_.y);
    curve_.balance.measure(model_, 1, curve_.y);
    return factorize_curvature();
  }

  [[nodiscard]] bool finds_ray() noexcept {
    project();
    for (int rising = first_rising(); rising >= 0; rising = first_rising()) {
      if (!curve_.system.append(final_normal(rising))) return false;
      project();
    }
    cancellation_ = Cancellation<Scalar>(at_event<Scalar>.tolerance);
    return is_straight() && descends();
  }

  // Then by convexity it does all the way there, and x is nowhere near a minimum.
  [[nodiscard]] bool still_descends_far_out() noexcept {
    const Scalar distance = model_.length(model_.sizes()) / accuracy_.tolerance;
    dense::add_scaled(model_.x(), distance / model_.length(ray_), ray_);
    return model_.evaluate() < 0 && is_feasible() && descends();
  }

  [[nodiscard]] bool is_opaque() const noexcept {
    return model_.functions().family() == Family::opaque;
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
    for (int f = 0; (is_quadratic() || is_opaque()) && f <= model_.nonlinear(); ++f) {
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
    return curve_.system.factorize(model_, least_curvature<Scalar>, curve_.tether.stiffness,
                                   nullptr, 0, 0);
  }

  // Each pass is one of inverse iteration. Entries that are only noise become 0.
  void project() noexcept {
    dense::set_zero(curve_.misses);
    for (int pass = 0; pass < refinements; ++pass) {
      const auto pull = [](auto entry, auto stiffness) {
        return -least_curvature<Scalar> * stiffness * entry;
      };
      dense::transform(curve_.scratch, pull, ray_, curve_.tether.stiffness);
      curve_.system.solve(curve_.scratch, curve_.misses, curve_.correction);
      dense::copy(ray_, curve_.correction.x);
    }
    const Scalar noise = at_event<Scalar>.tolerance * model_.length(ray_);
    for (int j = 0; j < ray_.size(); ++j) {
      if (std::abs(ray_[j]) * model_.scales()[j] <= noise) ray_[j] = 0;
    }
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
      for (int j = 0; j < ray_.size(); ++j)
        straight = straight && along_ray(model_.hessian().col(j)) == 0;
    });
    return straight;
  }

  // Within the tolerance, a slope must still be more than the rounding of all that balances it.
  [[nodiscard]] bool descends() noexcept {
    ProductSum<Scalar> slope = times_ray(final_gradient(objective_function));
    for (int j = 0; j < model_.size(); j = model_.next(j)) {
      if (const Scalar rate = rise(j); rate != 0) slope.add(model_.weight(j), rate);
    }
    Scalar noise = 0;
    for (int j = 0; j < ray_.size(); ++j)
      noise += std::abs(ray_[j]) *
               curve_.balance.allowance(j, {evaluation_error<Scalar>, data_rounding<Scalar>});
    const Sum<Scalar> total = slope.total();
    return total.is_negative(std::max(accuracy_.tolerance, at_event<Scalar>.tolerance)) ||
           (total.is_negative(cancellation_.margin()) && total.value < -noise);
  }

  Curve<Data>& curve_;
  Model<Data>& model_;
  Vector& ray_;
  Accuracy<Scalar> accuracy_;
  Cancellation<Scalar> cancellation_{at_event<Scalar>.tolerance};
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
