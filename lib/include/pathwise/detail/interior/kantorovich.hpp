// Path following in a number of steps that is known beforehand. F. A. Potra, "A path-following
// method for linear complementarity problems based on the affine invariant Kantorovich Theorem",
// 2000, Algorithm 1. The formula for theta and the long steps are additions.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/interior/boundary.hpp"
#include "pathwise/detail/interior/kantorovich_bound.hpp"
#include "pathwise/detail/interior/newton_system.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

template <typename Point>
class Kantorovich {
 public:
  using Scalar = typename Point::Scalar;
  using Options = KantorovichOptions<Scalar>;

  void reset(int pairs, int free) {
    point_.reset(pairs, free);
    short_step_.reset(pairs, free);
    for (Point& term : terms_) term.reset(pairs, free);
    right_side_.reset(pairs);
  }

  // Begins a run, with valid options. Then fill `point()` with one that meets the equations, and
  // lies within `kappa1()` of the point whose products are all tau. Epsilon is relative to tau.
  void restart(Scalar tau, Coupling coupling, const Options& options) noexcept {
    reset(point_.pairs(), point_.z.size());
    options_ = options;
    neighbourhood_ = Neighbourhood<Scalar>(point_.pairs(), coupling, options);
    steps_left_ = neighbourhood_.iteration_bound(options.epsilon);
    newton_steps_ = neighbourhood_.newton_steps(options.simplified_newton);
    tau_ = tau;
    last_gap_ = options.epsilon * tau;
    steps_off_path_ = 0;
  }

  [[nodiscard]] Scalar kappa1() const noexcept { return neighbourhood_.kappa1(); }
  [[nodiscard]] Point& point() noexcept { return point_; }
  [[nodiscard]] const Point& point() const noexcept { return point_; }

  template <typename System, typename Observer>
  [[nodiscard]] Outcome run(System& system, Budget& budget, Observer&& observer) {
    while (!system.measure(point_)) {
      if (steps_left_ == 0 || dense::dot(point_.x, point_.y) <= last_gap_) return Outcome::blocked;
      if (steps_off_path_ >= most_steps_off_path) return Outcome::lost;
      if (!budget.spend()) return Outcome::interrupted;
      if (!system.factorize(point_)) return Outcome::lost;
      --steps_left_;

      const Scalar theta = find_short_step(system);
      if (!short_step_.is_finite()) return Outcome::lost;
      steps_off_path_ = theta > 0 ? 0 : steps_off_path_ + 1;
      const Scalar t = options_.long_steps && theta > 0 ? find_long_step(system, theta) : 0;
      tau_ *= 1 - std::max(t, theta);
      if (t > 0) {
        take_long_step(t);
      } else if (!take_newton_steps(system)) {
        return Outcome::lost;
      }
      observer(Step<Scalar>{point_.mean_product(), std::max(t, theta), t > 0});
    }
    return Outcome::finished;
  }

 private:
  using P = dense::PacketIn<typename Point::Products>;
  static constexpr int order = 4;
  static constexpr int bisections = 10;
  // Only rounding, or a problem that is not monotone, leaves a point beyond kappa2.
  static constexpr int most_steps_off_path = 4;

  // Returns the largest theta whose target is within kappa2, with the Newton step to that target in
  // `short_step_`, and the curve's first term in `terms_[0]`.
  template <typename System>
  Scalar find_short_step(System& system) noexcept {
    Point& centring = terms_[1];
    Point& descent = terms_[0];
    distance_to_target(right_side_, tau_, point_);
    system.solve(point_, right_side_, 1, centring);
    std::fill_n(right_side_.data(), point_.pairs(), -tau_);
    system.solve(point_, right_side_, 0, descent);

    const Scalar kappa2 = neighbourhood_.kappa2();
    const auto shortfall = [tau = tau_](P x, P y) { return quotient(P{} + tau, x * y); };
    const Scalar least_product = 1 / dense::max_of(shortfall, point_.x, point_.y);
    const Scalar a = inner(descent, descent);
    const Scalar b = inner(centring, descent);
    const Scalar c = kappa2 * kappa2 * least_product - inner(centring, centring);
    const Scalar theta = c > 0 ? std::min(c / (b + std::sqrt(b * b + a * c)), Scalar(0.999)) : 0;

    short_step_.assign(centring);
    short_step_.move(theta, descent);
    descent.move(2, centring);
    return theta;
  }

  // The inner product of the paper's norm at this point, over tau.
  [[nodiscard]] Scalar inner(const Point& a, const Point& b) const noexcept {
    const auto term = [](P own, P other, P first, P second) {
      return quotient(first, own) * (second * other);
    };
    return (dense::sum_of(term, point_.x, point_.y, a.x, b.x) +
            dense::sum_of(term, point_.y, point_.x, a.y, b.y)) /
           tau_;
  }

  // Expands the curve xy = (1 - t) tau + (1 - t)^2 (xy - tau) in t. Returns the farthest t that
  // bisection finds within kappa1, or 0.
  template <typename System>
  Scalar find_long_step(System& system, Scalar theta) noexcept {
    for (int k = 1; k < order; ++k) {
      distance_to_target(right_side_, tau_, point_);
      const Scalar sign = k == 1 ? -1 : 0;
      dense::transform(
          right_side_, [sign](P a) { return sign * a; }, right_side_);
      for (int j = 0; j < k; ++j) {
        dense::transform(
            right_side_, [](P a, P u, P v) { return a - u * v; }, right_side_, terms_[j].x,
            terms_[k - 1 - j].y);
      }
      // The residuals shrink by (1 - t)^2, as the distance from the path does.
      system.solve(point_, right_side_, sign, terms_[k]);
    }
    Scalar low = theta;
    Scalar high = 1;
    for (int halving = 0; halving < bisections; ++halving) {
      const Scalar t = (low + high) / 2;
      const auto on_curve = [&](int i, auto half) PATHWISE_INLINE_LAMBDA {
        P sum{};
        for (int k = order - 1; k >= 0; --k) sum = t * (sum + packet(terms_[k].*half, i));
        return packet(point_.*half, i) + sum;
      };
      (is_within_kappa1((1 - t) * tau_, on_curve) ? low : high) = t;
    }
    return low > theta ? low : 0;
  }

  // Sums as `find_long_step` does, so that the point is the very one that was tested.
  void take_long_step(Scalar t) noexcept {
    for (int k = order - 1; k > 0; --k) terms_[k - 1].move(t, terms_[k]);
    point_.move(t, terms_[0]);
  }

  // Steps 3 and 4.
  template <typename System>
  bool take_newton_steps(System& system) noexcept {
    Point& factorized_at = terms_[0];
    factorized_at.assign(point_);
    move_inside(short_step_);
    const auto at_point = [&](int i, auto half) { return packet(point_.*half, i); };
    for (int step = 1; step < newton_steps_ && !is_within_kappa1(tau_, at_point); ++step) {
      if (!options_.simplified_newton) {
        factorized_at.assign(point_);
        if (!system.factorize(factorized_at)) return false;
      }
      distance_to_target(right_side_, tau_, point_);
      system.solve(factorized_at, right_side_, 0, short_step_);
      if (!short_step_.is_finite()) return false;
      move_inside(short_step_);
    }
    return true;
  }

  // A whole step, for any point within kappa2.
  void move_inside(const Point& direction) noexcept {
    const Scalar room = step_to_boundary(point_.x, direction.x, point_.y, direction.y);
    point_.move(room > 1 ? 1 : room / 2, direction);
  }

  // Tests the bound on kappa that needs no factorization: kappa^2 <= sum((tau - xy)^2 / xy) /
  // min(xy).
  template <typename Entries>
  [[nodiscard]] bool is_within_kappa1(Scalar tau, const Entries& entries) const noexcept {
    P sum{};
    P largest_inverse{};
    const auto add = [&](int i, P start) PATHWISE_INLINE_LAMBDA {
      const P x = entries(i, &Point::x);
      const P product = x * entries(i, &Point::y) * (1 / tau);
      const P if_positive = dense::min(x, product) > P{} ? 1 / product : P{} + infinity<Scalar>;
      const P inverse = start > P{} ? if_positive : P{};
      sum += (1 - product) * (1 - product) * inverse;
      largest_inverse = dense::max(inverse, largest_inverse);
    };
    dense::for_each_packet(add, point_.x);
    return dense::lane_sum(sum) * dense::lane_max(largest_inverse) <= kappa1() * kappa1();
  }

  static PATHWISE_INLINE P packet(const typename Point::Products& vector, int i) noexcept {
    return dense::load<Point::Products::lanes>(vector.data() + i);
  }

  Point point_;
  Point short_step_;
  Point terms_[order];
  typename Point::Products right_side_;
  Options options_;
  Neighbourhood<Scalar> neighbourhood_;
  Scalar tau_ = 0;
  Scalar last_gap_ = 0;
  int steps_left_ = 0;
  int newton_steps_ = 0;
  int steps_off_path_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
