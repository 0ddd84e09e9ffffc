// Where the central-path methods begin on a QP.
#pragma once

#include "pathwise/detail/qp/central/qp_system.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

// Gives each pair of a side the product x_size * y_size, at the point's own x. A far limit or a
// large weight keeps its own size, so that it leaves no large residual.
template <typename Qp, typename Scalar>
void spread_pairs(const Qp& qp, typename Qp::Point& at, Scalar x_size, Scalar y_size) noexcept {
  for (const Side<Scalar>& side : qp) {
    if (side.is_equation) continue;
    const int p = side.place;
    at.y[p] = std::max(y_size, side.slack(0));
    at.x[p] = x_size * y_size / at.y[p];
    if (!side.is_soft()) continue;
    at.x[p + 1] = std::max(x_size, side.weight);
    at.y[p + 1] = x_size * y_size / at.x[p + 1];
  }
}

// For safe and fast steps. One Newton step shows how large the solution is, and the start lies ten
// times beyond: one that is too large costs a few iterations, but one that is too small crawls.
template <typename System, typename Point>
void start_outside(System& system, Point& at, Point& step, typename Point::Scalar margin) noexcept {
  using Scalar = typename Point::Scalar;
  spread_pairs(system.qp, at, Scalar(1), Scalar(1));
  system.measure(at);
  if (!system.factorize(at)) return;
  distance_to_target(step.y, 0, at);
  system.solve(at, step.y, 1, step);
  const auto growth = [margin](const auto& from, const auto& by) {
    const auto ratio = [](auto a, auto u) {
      return dense::abs(a + u) / dense::max(a, decltype(a){} + 1);
    };
    return margin * std::max(Scalar(1), dense::max_of(ratio, from, by));
  };
  dense::copy(at.z, step.z);
  spread_pairs(system.qp, at, growth(at.x, step.x), growth(at.y, step.y));
}

// A strictly convex QP with no hard rows has a start near its central path that needs no search:
// each multiplier at half its weight, and x the minimizer that goes with them.
template <typename Qp>
class SoftStart {
 public:
  using Scalar = typename Qp::Scalar;

  void reset(const Qp& qp) {
    for (auto* vector : {&x_, &solved_, &force_}) vector->reset(qp.variables());
    values_.reset(qp.rows());
  }

  // Says whether the problem is of that kind, and if so makes its bounds soft too. With x0 within
  // the bounds and |v| for the norm of H^-1, the solution lies within R = |Hx0 + g| + sum of
  // weight |c| of x0 in the norm of H, and no bound's multiplier exceeds sqrt(H_jj) R.
  [[nodiscard]] bool prepare(Qp& qp, ReducedSystem<Qp>& reduced) noexcept {
    reset(qp);
    for (const Side<Scalar>& side : qp) {
      if (side.is_soft()) continue;
      if (qp.row_of(side) >= 0) return false;
      if (side.is_equation || side.slack(x_[side.constraint]) < 0) x_[side.constraint] = side.limit;
    }
    if (!reduced.factorize_hessian(
            qp, [](int /*j*/) { return Scalar(0); }, least_pivot))
      return false;
    qp.curve(force_, x_);
    dense::add_scaled(force_, Scalar(1), qp.gradient);
    Scalar radius = inverse_norm(reduced);
    for (const Side<Scalar>& side : qp)
      radius += side.is_soft() ? side.weight * normal_norm(qp, reduced, side) : 0;
    if (radius == 0) radius = 1;
    qp.soften_bounds([&](int j) { return 2 * std::sqrt(qp.hessian(j, j)) * radius; });

    // A limit that is out of reach may as well be nearer, where it does not lengthen the path.
    const auto value = qp.evaluate(x_, values_);
    for (Side<Scalar>& side : qp) {
      const Scalar reach = 2 * radius * normal_norm(qp, reduced, side);
      if (reach > 0) side.limit = std::clamp(side.limit, value(side) - reach, value(side) + reach);
    }
    centre(qp, reduced);
    return true;
  }

  // The target tau from which the start is no farther than kappa1.
  [[nodiscard]] Scalar target(Scalar kappa1) const noexcept {
    return spread_ > 0 ? spread_ * (1 + kappa1) / (std::sqrt(Scalar(2)) * kappa1) : 1;
  }

  // The two products of a side are tau plus and minus half of weight / 2 * slack.
  void place(const Qp& qp, Scalar tau, typename Qp::Point& at) noexcept {
    dense::copy(qp.x_of(at), x_);
    const auto value = qp.evaluate(x_, values_);
    for (const Side<Scalar>& side : qp) {
      const Scalar half_slack = side.slack(value(side)) / 2;
      at.x[side.place] = at.x[side.place + 1] = side.weight / 2;
      at.y[side.place] = 2 * tau / side.weight + half_slack;
      at.y[side.place + 1] = 2 * tau / side.weight - half_slack;
    }
  }

 private:
  static constexpr Scalar least_pivot = 64 * epsilon<Scalar>;

  void centre(const Qp& qp, const ReducedSystem<Qp>& reduced) noexcept {
    dense::transform(
        x_, [](auto g) { return -g; }, qp.gradient);
    qp.add_pull(x_, values_, [&](int k) { return -qp[k].weight / 2; });
    reduced.solve_hessian(x_);
    const auto value = qp.evaluate(x_, values_);
    spread_ = 0;
    for (const Side<Scalar>& side : qp)
      spread_ = std::hypot(spread_, side.weight / 2 * side.slack(value(side)));
  }

  Scalar normal_norm(const Qp& qp, const ReducedSystem<Qp>& reduced,
                     const Side<Scalar>& side) noexcept {
    if (const int row = qp.row_of(side); row >= 0) {
      dense::copy(force_, qp.normals.col(row));
    } else {
      dense::set_zero(force_);
      force_[side.constraint] = 1;
    }
    return inverse_norm(reduced);
  }

  // Of `force_`.
  Scalar inverse_norm(const ReducedSystem<Qp>& reduced) noexcept {
    dense::copy(solved_, force_);
    reduced.solve_hessian(solved_);
    return std::sqrt(std::abs(dense::dot(solved_, force_)));
  }

  typename Qp::Variables x_;
  typename Qp::Variables solved_;
  typename Qp::Variables force_;
  typename Qp::Rows values_;
  Scalar spread_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
