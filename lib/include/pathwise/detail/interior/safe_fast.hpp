// Safe and fast steps from any positive point. S. J. Wright, "A Path-Following Interior-Point
// Algorithm for Linear and Quadratic Problems", 1995. The paper gives ranges for the parameters,
// and has neither the corrector nor a test for a stall.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/interior/boundary.hpp"
#include "pathwise/detail/interior/newton_system.hpp"
#include "pathwise/detail/interior/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

// Where a t^2 + b t + c first turns negative for t >= 0. A step leaves one product exactly on its
// limit, so c may be negative by rounding, and the smallest root would then be a useless 0.
template <typename Scalar>
[[nodiscard]] Scalar first_negative(Scalar a, Scalar b, Scalar c) noexcept {
  c = std::max(c, Scalar(0));
  const Scalar discriminant = b * b - 4 * a * c;
  if (b < 0 && discriminant >= 0) return 2 * c / (std::sqrt(discriminant) - b);
  if (b >= 0 && a < 0) return (b + std::sqrt(discriminant)) / (-2 * a);
  return infinity<Scalar>;
}

template <typename Point>
class SafeFast {
 public:
  using Scalar = typename Point::Scalar;

  // Begins a run. Then fill `point()`, with no product under a hundredth of their mean.
  void reset(int pairs, int free) {
    for (Point* each : {&point_, &fast_, &safe_}) each->reset(pairs, free);
    right_side_.reset(pairs);
    beta_ = gamma_bar;
    gamma_ = gamma_max;
    infeasibility_ = 1;
    watch_ = {};
    steps_ = 0;
  }

  [[nodiscard]] Point& point() noexcept { return point_; }
  [[nodiscard]] const Point& point() const noexcept { return point_; }
  // Free for any use until the run begins.
  [[nodiscard]] Point& spare() noexcept { return fast_; }

  template <typename System, typename Observer>
  [[nodiscard]] Outcome run(System& system, Budget& budget, bool use_corrector,
                            Observer&& observer) {
    while (!system.measure(point_)) {
      mu_ = point_.mean_product();
      if (has_stalled()) return Outcome::blocked;
      if (!budget.spend()) return Outcome::interrupted;
      if (!system.factorize(point_)) return Outcome::lost;

      distance_to_target(right_side_, 0, point_);
      system.solve(point_, right_side_, 1, fast_);
      const Scalar wider_gamma = gamma_min + beta_ * (gamma_max - gamma_min);
      Trial trial = longest_step(fast_, beta_, wider_gamma);
      const bool is_fast = trial.mu <= rho * mu_;
      if (is_fast) {
        gamma_ = wider_gamma;
        beta_ *= gamma_bar;
      } else {
        trial = safe_step(system, use_corrector);
      }
      if (!trial.direction->is_finite()) return Outcome::lost;
      take(trial);
      observer(Step<Scalar>{trial.mu, trial.length, is_fast});
    }
    return Outcome::finished;
  }

 private:
  static constexpr Scalar gamma_bar = Scalar(0.25);
  static constexpr Scalar gamma_min = Scalar(1e-5);
  static constexpr Scalar gamma_max = Scalar(1e-2);
  static constexpr Scalar sigma_min = Scalar(0.01);
  static constexpr Scalar rho = Scalar(0.05);
  // A stall is this many steps that together cut mu by less than a tenth.
  static constexpr int most_slow_steps = 10;

  struct Trial {
    const Point* direction;
    Scalar length;
    Scalar mu;
  };

  [[nodiscard]] bool has_stalled() const noexcept {
    return !(mu_ > smallest_mu<Scalar>) || watch_.slow_steps() >= most_slow_steps ||
           steps_ >= safe_fast_iteration_limit;
  }

  template <typename System>
  Trial safe_step(System& system, bool use_corrector) noexcept {
    const Scalar reach = std::min(Scalar(1), boundary(fast_));
    const Scalar ratio = mu_after(reach, fast_) / mu_;
    const Scalar sigma = std::clamp(ratio * ratio * ratio, sigma_min, Scalar(0.5));
    distance_to_target(right_side_, sigma * mu_, point_);
    system.solve(point_, right_side_, 1, safe_);
    const Trial plain = longest_step(safe_, 0, gamma_);
    if (!use_corrector) return plain;

    dense::transform(
        right_side_, [](auto a, auto u, auto v) { return a - u * v; }, right_side_, fast_.x,
        fast_.y);
    Point& corrected_direction = fast_;
    system.solve(point_, right_side_, 1, corrected_direction);
    const Trial corrected = longest_step(corrected_direction, 0, gamma_);
    return corrected.mu < plain.mu ? corrected : plain;
  }

  // Keeps each product above gamma times their mean, and the gap from falling faster than the
  // residuals by more than the share beta. All is divided by mu, against underflow.
  [[nodiscard]] Trial longest_step(const Point& direction, Scalar beta,
                                   Scalar gamma) const noexcept {
    const auto& [x, y, z] = point_;
    const auto& u = direction.x;
    const auto& v = direction.y;
    const Scalar per_mu = 1 / mu_;
    const Scalar per_gap = per_mu / Scalar(x.size());
    const Scalar a = dense::dot(u, v) * per_gap;
    const Scalar b = (dense::dot(x, v) + dense::dot(y, u)) * per_gap;

    Scalar length = std::min(Scalar(1), short_of_boundary<Scalar> * boundary(direction));
    if (a > 0 && b < 0) length = std::min(length, -b / (2 * a));
    if (infeasibility_ >= as_good_as_feasible<Scalar>)
      length = std::min(length, first_negative(a, b + 1 - beta, beta));
    for (int i = 0; i < x.size(); ++i) {
      length = std::min(length, first_negative(u[i] * v[i] * per_mu - gamma * a,
                                               (x[i] * v[i] + y[i] * u[i]) * per_mu - gamma * b,
                                               x[i] * y[i] * per_mu - gamma));
    }
    return {&direction, length, mu_after(length, direction)};
  }

  [[nodiscard]] Scalar boundary(const Point& direction) const noexcept {
    return step_to_boundary(point_.x, direction.x, point_.y, direction.y);
  }

  [[nodiscard]] Scalar mu_after(Scalar length, const Point& direction) const noexcept {
    const auto product = [length](auto x, auto u, auto y, auto v) {
      return (x + length * u) * (y + length * v);
    };
    return dense::sum_of(product, point_.x, direction.x, point_.y, direction.y) /
           Scalar(point_.pairs());
  }

  void take(const Trial& trial) noexcept {
    point_.move(trial.length, *trial.direction);
    infeasibility_ *= 1 - trial.length;
    ++steps_;
    watch_.record(trial.mu, Scalar(0.9));
  }

  Point point_;
  Point fast_;
  Point safe_;
  typename Point::Products right_side_;
  Scalar mu_ = 0;
  Scalar beta_ = 0;  // The paper's gamma_bar ^ t.
  Scalar gamma_ = 0;
  Scalar infeasibility_ = 0;  // What is left of the first residuals: the paper's nu.
  StallWatch<Scalar> watch_;
  int steps_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
