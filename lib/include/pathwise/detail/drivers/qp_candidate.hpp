// A point and multipliers that a method proposes, and the test behind `optimal`.
//
// Every allowance is relative, and holds both in the caller's units and in units that make the
// variables comparable, so no choice of units can turn a wrong point into a right one.
#pragma once

#include "pathwise/detail/check/certificates.hpp"
#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/problem/conditions.hpp"
#include "pathwise/detail/problem/layout.hpp"

namespace pathwise::detail {

// A `scale` argument gives d_j = scale(j) > 0, such that d_j x_j are comparable and d_j^2 >= H_jj.
template <typename Data>
class QpCandidate {
 public:
  using Scalar = typename Data::Scalar;
  using VariableVector = typename Data::VariableVector;

  void reset(const Data& data) {
    for (VariableVector* vector : {&x, &residual, &curvature_}) vector->reset(data.variables());
    multipliers.reset(data.size());
    values_.reset(data.rows());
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

  // Computes the residuals and the objective from the caller's data, for a clamped x and for
  // multipliers within their weights. Returns whether each condition holds within `tolerance` of
  // its own terms. That is enough for `optimal`; `is_optimal` is the full test.
  PATHWISE_SHARED bool measure(const Data& data, Scalar tolerance) noexcept {
    const bool is_stationary = measure_stationarity(data, tolerance);
    return measure_rows(data, tolerance) && is_stationary;
  }

  // `measure` and then `is_optimal`, for a positive definite H, whose diagonal gives the scale.
  [[nodiscard]] PATHWISE_INLINE bool passes(const Data& data, Scalar tolerance) noexcept {
    if constexpr (VariableVector::lanes == 1) {
      if (measure(data, tolerance)) return true;
    } else {
      const bool is_stationary = measure_stationarity(data, tolerance);
      if (measure_rows(data, tolerance) &&
          (is_stationary || is_plainly_stationary(data, tolerance)))
        return true;
    }
    return is_optimal(data, tolerance, diagonal_scale(data));
  }

  [[nodiscard]] static auto diagonal_scale(const Data& data) noexcept {
    return [&data](int j) { return std::sqrt(data.hessian()(j, j)); };
  }

  // After `measure`.
  template <typename Scale>
  [[nodiscard]] PATHWISE_OUT_OF_LINE bool is_optimal(const Data& data, Scalar tolerance,
                                                     Scale scale) const noexcept {
    const auto off = [&](int j, Scalar value) {
      return excess(value, data.lower()[j], data.upper()[j], multipliers[j], data.weight(j));
    };
    return std::isfinite(objective) && is_stationary(data, tolerance, scale) &&
           rows_hold(data, tolerance, scale, off);
  }

  // After `measure`: whether the hard rows hold.
  template <typename Scale>
  [[nodiscard]] bool is_feasible(const Data& data, Scalar tolerance, Scale scale) const noexcept {
    return rows_hold(data, tolerance, scale, [&](int j, Scalar value) {
      return data.weight(j) < infinity<Scalar> ? 0
                                               : excess(value, data.lower()[j], data.upper()[j]);
    });
  }

  // Makes a point that is no solution fit to be returned, and measures it.
  void make_safe(const Data& data, Scalar tolerance) noexcept {
    if (!dense::all_finite(x)) dense::set_zero(x);
    if (!dense::all_finite(multipliers)) dense::set_zero(multipliers);
    for (int j = 0; j < data.bounds(); ++j)
      x[j] = std::clamp(x[j], data.lower()[j], data.upper()[j]);
    measure(data, tolerance);
  }

  // How far constraint j may be off at x, when its terms cancel.
  template <typename Scale>
  [[nodiscard]] PATHWISE_RARE Scalar allowance(const Data& data, int j, Scalar tolerance,
                                               Scale scale) const noexcept {
    Scalar terms = 0;
    Scalar row_size = 0;
    Scalar scaled_row_size = 0;
    Scalar x_size = 0;
    Scalar scaled_x_size = 0;
    for (int i = 0; i < data.variables(); ++i) {
      const Scalar d = scale(i);
      const Scalar a =
          data.is_bound(j) ? Scalar(i == j) : std::abs(data.matrix()(j - data.first_row(), i));
      // Where the answer is 0, x is what remains of the rounding error of a step of g / d^2. That
      // step may be astronomic, so it counts for no more than 1.
      const Scalar force = std::abs(data.gradient()[i]) + capped_terms(data, i);
      const Scalar step = dense::min(force / d / d, Scalar(1));
      const Scalar size = std::abs(x[i]) + rounding<Scalar> * step;
      terms += a * std::abs(x[i]);
      row_size += a;
      scaled_row_size += a / d;
      x_size = dense::max(size, x_size);
      scaled_x_size = dense::max(size * d, scaled_x_size);
    }
    if (row_size == 0) return zero_row_tolerance<Scalar>;
    // Rounding in other variables reaches these too. But the others may have nothing to do with
    // this row, so that noise counts in full only where the row may be all noise, beside a limit of
    // 0.
    const Scalar noise =
        rounding<Scalar> * dense::min(row_size * x_size, scaled_row_size * scaled_x_size);
    const bool has_zero_limit = data.lower()[j] == 0 || data.upper()[j] == 0;
    const Scalar most = terms > 1000 * noise ? 0 : has_zero_limit ? noise : 4 * rounding<Scalar>;
    return tolerance / 10 * terms + dense::min(noise, most + 50 * tolerance * terms);
  }

  // The Lagrangian after `measure`. Where the residual is zero, no feasible point does better.
  [[nodiscard]] Scalar lagrangian(const Data& data) const noexcept {
    Scalar sum = dense::dot(x, curvature_) / 2 + dense::dot(x, data.gradient());
    for (int j = 0; j < data.size(); j = data.next(j)) {
      const Scalar value = data.is_bound(j) ? x[j] : values_[j - data.first_row()];
      if (multipliers[j] != 0) sum += multipliers[j] * (value - data.limit(j, multipliers[j]));
    }
    return sum;
  }

  // The size of the objective and its parts, after `measure`.
  [[nodiscard]] Scalar objective_terms(const Data& data) const noexcept {
    return std::abs(objective) + std::abs(dense::dot(x, curvature_)) +
           std::abs(dense::dot(x, data.gradient()));
  }

  template <typename Result>
  PATHWISE_SHARED void publish(const Data& data, Result& result) const noexcept {
    dense::copy_out(result.x, x);
    dense::copy_out(result.row_multipliers, data.rows_of(multipliers));
    dense::copy_out(result.bound_multipliers, data.bounds_of(multipliers));
    result.objective = objective;
    result.primal_residual = primal_residual;
    result.dual_residual = dual_residual;
  }

  VariableVector x;
  typename Data::Stacked multipliers;
  VariableVector residual;  // Hx + g + A'y + z
  Scalar dual_residual = 0;
  Scalar objective = 0;
  Scalar primal_residual = 0;

 private:
  PATHWISE_INLINE bool measure_stationarity(const Data& data, Scalar tolerance) noexcept {
    using P = dense::PacketIn<VariableVector>;
    data.hessian().multiply_symmetric(curvature_, x);
    data.combine(residual, multipliers);
    P sum{};
    P largest{};
    auto held = P{} == P{};
    const auto visit = [&](int i, P pull, P hx, P g, P value) PATHWISE_INLINE_LAMBDA {
      const P total = hx + (g + pull);
      dense::store(residual.data() + i, total);
      sum += value * (hx / 2 + g);
      largest = dense::max(dense::abs(total), largest);
      held &=
          dense::abs(total) - tolerance * (dense::abs(g) + dense::abs(pull) + dense::abs(hx)) <= 0;
    };
    dense::for_each_packet(visit, residual, curvature_, data.gradient(), x);
    objective = dense::lane_sum(sum);
    dual_residual = dense::lane_max(largest);
    return dense::all_lanes(held);
  }

  PATHWISE_INLINE bool measure_rows([[maybe_unused]] const Data& data,
                                    [[maybe_unused]] Scalar tolerance) noexcept {
    if constexpr (Data::has_rows) return measure_present_rows(data, tolerance);
    return true;
  }

  PATHWISE_INLINE bool measure_present_rows(const Data& data, Scalar tolerance) noexcept {
    using P = dense::PacketIn<typename Data::RowVector>;
    data.matrix().multiply(values_, x);
    P largest{};
    P penalty{};
    auto held = P{} == P{};
    const auto visit = [&](int /*i*/, P value, P lower, P upper, P y,
                           auto... weight) PATHWISE_INLINE_LAMBDA {
      if (is_plainly_inside(value, lower, upper, y)) return;
      const P violation = excess(value, lower, upper);
      if constexpr (sizeof...(weight) == 0) {
        largest = dense::max(violation, largest);
      } else {
        const P w = (weight, ...);
        largest = dense::max(w < infinity<Scalar> ? P{} : violation, largest);
        penalty += (w < infinity<Scalar> ? w : P{}) * dense::max(violation, P{});
      }
      held &= excess(value, lower, upper, y, weight...) - tolerance * dense::abs(value) <= 0;
    };
    const auto visit_rows = [&](const auto&... weights) PATHWISE_INLINE_LAMBDA {
      dense::for_each_packet(visit, values_, data.rows_of(data.lower()), data.rows_of(data.upper()),
                             data.rows_of(multipliers), data.rows_of(weights)...);
    };
    if (!data.any_soft()) {
      visit_rows();
    } else if constexpr (Data::has_soft_rows) {
      visit_rows(data.weights());
      objective += dense::lane_sum(penalty);
    }
    primal_residual = dense::lane_max(largest);
    return dense::all_lanes(held);
  }

  // The part of `is_stationary` that excuses no rounding, in packets. Squares stand in for the
  // roots in the scale, and sizes are taken relative to the largest so that they cannot overflow.
  [[nodiscard]] PATHWISE_INLINE bool is_plainly_stationary(const Data& data,
                                                           Scalar tolerance) const noexcept {
    using P = dense::PacketIn<VariableVector>;
    const auto size = [](P total, P hx, P g) PATHWISE_INLINE_LAMBDA {
      return dense::abs(g) + dense::abs(hx) + dense::abs(total - hx - g);
    };
    const Scalar terms = dense::max_of(size, residual, curvature_, data.gradient());
    if (!(dual_residual <= tolerance * terms && std::isfinite(objective))) return false;
    P scaled_terms{};
    P scaled_off{};
    const auto visit = [&](int i, P total, P hx, P g) PATHWISE_INLINE_LAMBDA {
      const P diagonal = data.hessian().template diagonal_packet<VariableVector::lanes>(i);
      const P inverse = diagonal > 0 ? 1 / diagonal : P{};
      const P share = size(total, hx, g) * (1 / terms);
      const P off = total * (1 / (tolerance * terms));
      scaled_terms = dense::max(share * inverse * share, scaled_terms);
      scaled_off += off * inverse * off;
    };
    dense::for_each_packet(visit, residual, curvature_, data.gradient());
    return dense::lane_sum(scaled_off) < dense::lane_max(scaled_terms);
  }

  template <typename Scale>
  [[nodiscard]] bool is_stationary(const Data& data, Scalar tolerance, Scale scale) const noexcept {
    Scalar terms = 0;
    Scalar scaled_terms = 0;
    Scalar scaled_x_size = 0;
    for (int i = 0; i < data.variables(); ++i) {
      const Scalar d = scale(i);
      const Scalar g = data.gradient()[i];
      const Scalar size = std::abs(g) + std::abs(curvature_[i]) +
                          std::abs(residual[i] - curvature_[i] - g) +
                          rounding<Scalar> / tolerance * capped_terms(data, i);
      terms = dense::max(size, terms);
      scaled_terms = dense::max(size / d, scaled_terms);
      scaled_x_size = dense::max(std::abs(x[i]) * d, scaled_x_size);
    }
    for (int i = 0; i < data.variables(); ++i) {
      const Scalar d = scale(i);
      const Scalar allowed = tolerance * dense::min(terms, d * scaled_terms);
      const Scalar off = std::abs(residual[i]) - allowed;
      if (off <= 0) continue;
      // Multipliers that have run away must not excuse everything.
      const Scalar of_pull = dense::min(rounding<Scalar> * pull_terms(data, i), 10 * allowed);
      const Scalar of_curvature = rounding<Scalar> * (row_times(data.hessian(), i, x).magnitude +
                                                      tolerance * d * scaled_x_size);
      if (!(off - of_pull - of_curvature <= 0)) return false;
    }
    return true;
  }

  template <typename Scale, typename Off>
  [[nodiscard]] bool rows_hold(const Data& data, Scalar tolerance, Scale scale,
                               Off off) const noexcept {
    for (int j = data.first_row(); j < data.size(); ++j) {
      const Scalar value = values_[j - data.first_row()];
      if (is_plainly_inside(value, data.lower()[j], data.upper()[j], multipliers[j])) continue;
      const Scalar left = off(j, value) - tolerance * std::abs(value);
      if (!(left <= 0 || left < allowance(data, j, tolerance, scale))) return false;
    }
    return true;
  }

  // Entry i of |A|'|y|.
  [[nodiscard]] Scalar pull_terms(const Data& data, int i) const noexcept {
    Scalar sum = 0;
    for (int j = data.first_row(); j < data.size(); ++j) {
      sum += std::abs(data.matrix()(j - data.first_row(), i) * multipliers[j]);
    }
    return sum;
  }

  // The same over the soft rows that pull with their whole weight. Like g, these forces are data,
  // and they may cancel.
  [[nodiscard]] Scalar capped_terms(const Data& data, int i) const noexcept {
    Scalar sum = 0;
    for (int r = 0; data.any_soft() && r < data.rows(); ++r) {
      const int j = data.first_row() + r;
      if (std::abs(multipliers[j]) == data.weight(j))
        sum += std::abs(data.matrix()(r, i)) * data.weight(j);
    }
    return sum;
  }

  VariableVector curvature_;         // Hx
  typename Data::RowVector values_;  // Ax
};

}  // namespace pathwise::detail
