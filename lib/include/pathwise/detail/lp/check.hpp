// The test behind an LP's `optimal`, on the caller's own data.
//
// The finish works on an exact rescaling of that data, and has judged every slope. What is tested
// here is that its point survived the way back, with each limit as the caller gave it.
#pragma once

#include "pathwise/detail/check/certificates.hpp"
#include "pathwise/detail/lp/near_limits.hpp"
#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

// An LP's answer, in the caller's units.
template <typename Constraints>
struct Answer {
  using Scalar = typename Constraints::Scalar;

  typename Constraints::VariableVector x;
  typename Constraints::VariableVector ray;  // Meant only when unbounded.
  typename Constraints::Stacked multipliers;
  Scalar objective = 0;
  Scalar primal_residual = 0;
  Scalar dual_residual = 0;
  Scalar x_error = infinity<Scalar>;

  template <typename Result>
  void publish(const Constraints& constraints, Result& result) const noexcept {
    dense::copy_out(result.x, x);
    dense::copy_out(result.row_multipliers, constraints.rows_of(multipliers));
    dense::copy_out(result.bound_multipliers, constraints.bounds_of(multipliers));
    dense::copy_out(result.ray, ray);
    if (result.status != Status::unbounded) result.ray.setZero();
    result.objective = objective;
    result.primal_residual = primal_residual;
    result.dual_residual = dual_residual;
    result.x_error = x_error;
  }
};

template <typename Constraints>
class Check {
 public:
  using Scalar = typename Constraints::Scalar;
  using Variables = typename Constraints::VariableVector;

  void reset(int variables) {
    for (Variables* each : {&row_, &reduced_costs_, &cost_terms_}) each->reset(variables);
  }

  // Takes x and the row multipliers. Moves x within its bounds, and fills in the bounds'
  // multipliers and the residuals.
  template <typename Lines>
  [[nodiscard]] bool passes(const Constraints& constraints, const Variables& gradient,
                            const Lines& lines, Scalar tolerance,
                            Answer<Constraints>& answer) noexcept {
    for (int j = 0; j < gradient.size(); ++j) {
      const auto [lower, upper] = bounds_of(constraints, j);
      answer.x[j] = std::clamp(answer.x[j], lower, upper);
      reduced_costs_[j] = gradient[j];
      cost_terms_[j] = std::abs(gradient[j]);
    }
    const bool rows_hold = check_rows(constraints, lines, tolerance, answer);
    return check_columns(constraints, lines, tolerance, answer) && rows_hold;
  }

 private:
  // Each row is within its limits, and on the one that its multiplier selects. Also adds A'y to the
  // reduced costs.
  template <typename Lines>
  bool check_rows(const Constraints& constraints, const Lines& lines, Scalar tolerance,
                  Answer<Constraints>& answer) noexcept {
    bool holds = true;
    answer.primal_residual = 0;
    for (int i = 0; i < constraints.rows(); ++i) {
      constraints.matrix().copy_row(row_, i);
      const Scalar y = constraints.rows_of(answer.multipliers)[i];
      if (y != 0) {
        dense::add_scaled(reduced_costs_, y, row_);
        const auto add = [y](auto sum, auto a) { return sum + dense::abs(y * a); };
        dense::transform(cost_terms_, add, cost_terms_, row_);
      }
      const AccurateSum<Scalar> value = accurate_dot(row_, answer.x);
      const Scalar terms =
          dense::sum_of([](auto a, auto x) { return dense::abs(a * x); }, row_, answer.x);
      const auto [lower, upper] = row_limits_of(constraints, i);
      const Scalar violation = std::max(-value.minus(lower), value.minus(upper));
      answer.primal_residual = std::max(answer.primal_residual, violation);
      // The driver has judged the rows of zeros.
      if (lines.is_empty(lines.row_line(i))) continue;
      const Scalar miss = y == 0 ? violation : std::abs(value.minus(y > 0 ? upper : lower));
      holds &= miss <= allowed_violation(value.value(), terms, tolerance) && std::isfinite(terms);
    }
    return holds;
  }

  // A bound that x is on takes up a reduced cost of its sign.
  template <typename Lines>
  bool check_columns(const Constraints& constraints, const Lines& lines, Scalar tolerance,
                     Answer<Constraints>& answer) noexcept {
    Scalar largest_left = 0;
    Scalar largest_terms = 0;
    answer.dual_residual = 0;
    for (int j = 0; j < constraints.variables(); ++j) {
      const Scalar z = -reduced_costs_[j];
      const auto [lower, upper] = bounds_of(constraints, j);
      const bool is_taken_up = answer.x[j] == (z > 0 ? upper : lower);
      if (j < constraints.bounds()) answer.multipliers[j] = is_taken_up ? z : 0;
      const Scalar left = is_taken_up ? 0 : std::abs(z);
      const Scalar scale = lines.natural_scale(lines.column_line(j));
      answer.dual_residual = std::max(answer.dual_residual, left);
      largest_left = std::max(largest_left, left * scale);
      largest_terms = std::max(largest_terms, cost_terms_[j] * scale);
    }
    return largest_left <= std::max(tolerance, rounding<Scalar>) * largest_terms &&
           dense::all_finite(cost_terms_) && dense::all_finite(answer.x);
  }

  Variables row_;
  Variables reduced_costs_;  // g + A'y
  Variables cost_terms_;     // The size of its terms.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
