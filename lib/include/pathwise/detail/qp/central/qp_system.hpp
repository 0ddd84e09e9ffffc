// The Newton system of a QP, which is the mixed LCP
//
//   slack = sign (limit - c'x) + violation     with the multiplier,
//   room = weight - multiplier                 with the violation, for a soft side,
//   0 = limit - c'x                            with a free multiplier, for an equation,
//   0 = Hx + g + sum of multiplier sign c      with x.
#pragma once

#include "pathwise/detail/interior/thresholds.hpp"
#include "pathwise/detail/qp/central/reduced_system.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

template <typename Qp>
class QpSystem {
 public:
  using Scalar = typename Qp::Scalar;
  using Point = typename Qp::Point;
  using Products = typename Point::Products;

  Qp qp;
  ReducedSystem<Qp> reduced;
  Scalar tolerance = 0;  // On the scaled residuals and gap.
  // Each line's left side less its right, in the place of the variable that it goes with.
  Point residuals;

  // After `qp` changed. `pairs` is that of the points, which may have one more than `qp`.
  void reset(int pairs) {
    reduced.reset(qp);
    residuals.reset(pairs, qp.free());
    gradient_.reset(qp.variables());
    row_scratch_.reset(qp.rows());
  }

  bool measure(const Point& at) noexcept {
    const auto x = qp.x_of(at);
    qp.curve(gradient_, x);
    const Scalar objective = dense::dot(x, gradient_) / 2 + dense::dot(x, qp.gradient);
    const Scalar force = 1 + dense::max_abs(gradient_);
    qp.add_pull(gradient_, row_scratch_, [&](int k) { return multiplier(at, qp[k]); });
    residuals.reset(at.pairs(), qp.free());
    dense::transform(
        qp.x_of(residuals), [](auto sum, auto g) { return -(sum + g); }, gradient_, qp.gradient);

    const auto value = qp.evaluate(x, row_scratch_);
    const Scalar x_size = 1 + dense::max_abs(x);
    Scalar gap = 0;
    infeasibility_ = 0;
    for (const Side<Scalar>& side : qp) {
      const int p = side.place;
      Scalar& residual = side.is_equation ? residuals.z[p] : residuals.x[p];
      residual = -side.slack(value(side));
      if (!side.is_equation) {
        residual += at.y[p];
        gap += at.x[p] * at.y[p];
      }
      if (side.is_soft()) {
        residual -= at.y[p + 1];
        gap += at.x[p + 1] * at.y[p + 1];
        residuals.y[p + 1] = at.x[p + 1] - side.weight + at.x[p];
      }
      infeasibility_ =
          std::max(infeasibility_, std::abs(residual) / (x_size + std::abs(side.limit)));
    }
    // Rounding may keep the residuals above a tolerance that the gap can still meet.
    const Scalar allowed = std::max(tolerance, interior::crossover_gap<Scalar>);
    return gap <= tolerance * (1 + std::abs(objective)) && infeasibility_ <= allowed &&
           dense::max_abs(qp.x_of(residuals)) <= allowed * force;
  }

  bool factorize(const Point& at) noexcept {
    for (int k = 0; k < qp.sides(); ++k) {
      const int p = qp[k].place;
      reduced.compliance[k] = qp[k].is_equation ? 0 : at.y[p] / at.x[p];
      if (qp[k].is_soft()) reduced.compliance[k] += at.y[p + 1] / at.x[p + 1];
    }
    return reduced.factorize(qp, dense::max_abs(qp.x_of(at)));
  }

  void solve(const Point& at, const Products& a, Scalar share, Point& direction) noexcept {
    solve(at, a, residuals, share, direction);
  }

  // The same for any residuals.
  void solve(const Point& at, const Products& a, const Point& errors, Scalar share,
             Point& direction) noexcept {
    auto& [dx, u] = reduced.unknowns;
    dense::transform(
        dx, [share](auto r) { return share * r; }, qp.x_of(errors));
    for (int k = 0; k < qp.sides(); ++k) {
      const int p = qp[k].place;
      u[k] = qp[k].is_equation ? -share * errors.z[p] : -share * errors.x[p] - a[p] / at.x[p];
      if (qp[k].is_soft()) u[k] += (a[p + 1] + at.y[p + 1] * share * errors.y[p + 1]) / at.x[p + 1];
    }
    reduced.solve(qp, refinements);
    dense::copy(qp.x_of(direction), dx);
    for (int k = 0; k < qp.sides(); ++k) {
      const int p = qp[k].place;
      (qp[k].is_equation ? direction.z[p] : direction.x[p]) = u[k];
      if (qp[k].is_soft()) direction.x[p + 1] = -u[k] - share * errors.y[p + 1];
    }
    complete_direction(at, a, direction);
  }

  [[nodiscard]] static Scalar multiplier(const Point& at, const Side<Scalar>& side) noexcept {
    return side.is_equation ? at.z[side.place] : at.x[side.place];
  }

  // The largest relative residual of a side, as last measured.
  [[nodiscard]] Scalar infeasibility() const noexcept { return infeasibility_; }

 private:
  static constexpr int refinements = 2;

  typename Qp::Variables gradient_;
  typename Qp::Rows row_scratch_;
  Scalar infeasibility_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
