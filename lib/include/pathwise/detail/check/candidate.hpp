// A point and multipliers that a method proposes for a QP, and their residuals in plain arithmetic.
#pragma once

#include "pathwise/detail/check/conditions.hpp"
#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/dense/costs.hpp"
#include "pathwise/detail/input/layout.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data>
class QpCandidate {
 public:
  using Scalar = typename Data::Scalar;
  using VariableVector = typename Data::VariableVector;

  void reset(const Data& data) {
    for (VariableVector* vector : {&x, &residual, &curvature_}) vector->reset(data.variables());
    multipliers.reset(data.size());
    values.reset(data.rows());
  }

  // Puts x exactly within its bounds, and on those that have a multiplier.
  PATHWISE_INLINE void clamp(const Data& data) noexcept {
    if constexpr (Data::has_bounds) {
      const auto clamped = [](auto value, auto z, auto lower, auto upper) PATHWISE_INLINE_LAMBDA {
        return z > 0 ? upper : z < 0 ? lower : dense::max(dense::min(value, upper), lower);
      };
      dense::transform(x, clamped, x, multipliers, data.lower(), data.upper());
    }
  }

  // Makes the residual Hx + g.
  void find_slope(const Data& data) noexcept {
    data.multiply_hessian(residual, x, curvature_);
    dense::add_scaled(residual, Scalar(1), data.gradient());
  }

  // The residual, and the objective without the penalties. visit(offset, residual, x, g, Hx) sees
  // each packet.
  template <typename Visit>
  PATHWISE_INLINE void measure_variables(const Data& data, Visit visit) noexcept {
    using P = dense::PacketIn<VariableVector>;
    data.multiply_hessian(curvature_, x, residual);
    data.combine(residual, multipliers);
    P sum{};
    P largest{};
    const auto add_up = [&](int i, P force, P hx, P g, P value) PATHWISE_INLINE_LAMBDA {
      const P total = hx + (g + force);
      dense::store(residual.data() + i, total);
      sum += value * (hx / 2 + g);
      largest = dense::max(dense::abs(total), largest);
      visit(i, total, value, g, hx);
    };
    dense::for_each_packet(add_up, residual, curvature_, data.gradient(), x);
    objective = dense::lane_sum(sum);
    dual_residual = dense::lane_max(largest);
  }

  // Then Ax, the violation and the penalties. visit(offset, value, lower, upper, y, and the weight
  // if any row is soft) sees each packet. A scalar that is inside its limits and has no multiplier
  // gets visit_inside(its two slacks) instead: a branch is cheaper there than the selects.
  template <typename Visit, typename VisitInside>
  PATHWISE_INLINE void measure_rows(const Data& data, Visit visit,
                                    VisitInside visit_inside) noexcept {
    using P = dense::PacketIn<typename Data::RowVector>;
    data.matrix().multiply(values, x);
    P largest{};
    P penalty{};
    const auto add_up = [&](int i, P value, P lower, P upper, P y,
                            auto... weight) PATHWISE_INLINE_LAMBDA {
      if (dense::can_skip(value < upper && value > lower && y == 0))
        return visit_inside(value - lower, upper - value);
      const P violation = excess(value, lower, upper);
      if constexpr (sizeof...(weight) == 0) {
        largest = dense::max(violation, largest);
      } else {
        const P w = (weight, ...);
        largest = dense::max(w < infinity<Scalar> ? P{} : violation, largest);
        penalty += (w < infinity<Scalar> ? w : P{}) * dense::max(violation, P{});
      }
      visit(i, value, lower, upper, y, weight...);
    };
    const auto visit_rows = [&](const auto&... weights) PATHWISE_INLINE_LAMBDA {
      dense::for_each_packet(add_up, values, data.rows_of(data.lower()), data.rows_of(data.upper()),
                             data.rows_of(multipliers), data.rows_of(weights)...);
    };
    if (!data.any_soft()) {
      visit_rows();
    } else if constexpr (Data::has_soft_rows) {
      visit_rows(data.weights());
      objective += dense::lane_sum(penalty);
    }
    primal_residual = dense::lane_max(largest);
  }

  PATHWISE_RARE void measure(const Data& data) noexcept {
    const auto ignore = [](auto... /*packets*/) {};
    measure_variables(data, ignore);
    if constexpr (Data::has_rows) measure_rows(data, ignore, ignore);
  }

  // Makes a point that is no solution fit to be returned, and measures it.
  void make_safe(const Data& data) noexcept {
    if (!dense::all_finite(x)) dense::set_zero(x);
    if (!dense::all_finite(multipliers)) dense::set_zero(multipliers);
    for (int j = 0; j < data.bounds(); ++j)
      x[j] = std::clamp(x[j], data.lower()[j], data.upper()[j]);
    x_error = infinity<Scalar>;
    measure(data);
  }

  // 1/2 x'Hx, after `measure`.
  [[nodiscard]] Scalar quadratic_term() const noexcept { return dense::dot(x, curvature_) / 2; }

  // The Lagrangian after `measure`. Where the residual is zero, no feasible point does better.
  [[nodiscard]] Scalar lagrangian(const Data& data) const noexcept {
    Scalar sum = quadratic_term() + dense::dot(x, data.gradient());
    for (int j = 0; j < data.size(); j = data.next(j)) {
      const Scalar value = data.is_bound(j) ? x[j] : values[j - data.first_row()];
      if (multipliers[j] != 0) sum += multipliers[j] * (value - data.limit(j, multipliers[j]));
    }
    return sum;
  }

  template <typename Result>
  PATHWISE_SHARED void publish(const Data& data, Result& result) const noexcept {
    dense::copy_out(result.x, x);
    dense::copy_out(result.row_multipliers, data.rows_of(multipliers));
    dense::copy_out(result.bound_multipliers, data.bounds_of(multipliers));
    result.objective = objective;
    result.primal_residual = primal_residual;
    result.dual_residual = dual_residual;
    result.x_error = x_error;
  }

  VariableVector x;
  typename Data::Stacked multipliers;
  VariableVector residual;          // Hx + g + A'y + z
  typename Data::RowVector values;  // Ax
  Scalar dual_residual = 0;
  Scalar objective = 0;
  Scalar primal_residual = 0;
  Scalar x_error = infinity<Scalar>;

 private:
  VariableVector curvature_;  // Hx
};

}  // namespace pathwise::PATHWISE_TARGET::detail
