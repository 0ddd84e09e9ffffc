// The test behind an LP's `optimal`, on the caller's own data. With t the tolerance:
//
//   row i is broken by at most       t (sum_j |a_ij x_j| + floor)
//   |g + A'y + z|_j is at most       t (|g_j| + sum_i |a_ij y_i| + floor)
//   the duality gap is at most       t (|g'x| + floor), and its own rounding error
//
// The bounds and the multipliers' signs hold exactly. The floors serve sums whose terms all vanish.
#pragma once

#include "pathwise/detail/check/certificates.hpp"
#include "pathwise/detail/drivers/lp_local_sizes.hpp"
#include "pathwise/detail/interior/self_dual/near_limits.hpp"

namespace pathwise::detail {

// An LP's answer, in the caller's units.
template <typename Constraints>
struct LpAnswer {
  using Scalar = typename Constraints::Scalar;

  typename Constraints::VariableVector x;
  typename Constraints::VariableVector ray;  // Meant only when unbounded.
  typename Constraints::Stacked multipliers;
  Scalar objective = 0;
  Scalar primal_residual = 0;
  Scalar dual_residual = 0;
};

// The sizes of the limits or of the costs, in equilibrated units. A `scale` takes them to the
// caller's units for one row or variable, and `local` is the size that its neighbours give it.
template <typename Scalar>
struct DataSizes {
  Scalar typical = 1;
  Scalar largest = 1;
  bool is_lenient = false;

  [[nodiscard]] Scalar floor(Scalar scale, Scalar local) const noexcept {
    // A local size errs on the large side, as it follows from the weakest entries.
    const Scalar local_share = is_lenient && std::is_same_v<Scalar, double> ? 1 : Scalar(1) / 16;
    const Scalar least = is_lenient ? by_precision<Scalar>(1e-1, 1e-4) * typical * scale : 0;
    return std::min(local_share * local, std::max(std::min(Scalar(1), typical * scale), least));
  }

  // The error allowed in a sum as computed, where `own` is the limit or cost that it must meet. Its
  // terms count only up to the data's size, or a point that runs off to infinity would pass. Beyond
  // that, their rounding could hide an error, so it is taken off.
  [[nodiscard]] Scalar allowed_error(Scalar tolerance, Scalar terms, Scalar own, Scalar scale,
                                     Scalar local) const noexcept {
    constexpr Scalar rounding = by_precision<Scalar>(8, 4096) * epsilon<Scalar>;
    const Scalar beyond_own = is_lenient ? by_precision<Scalar>(8, 64) : 4;
    const Scalar credible_terms =
        std::min({terms, largest * scale, by_precision<Scalar>(1e2, 1e4) * local});
    const Scalar lowest = floor(scale, local);
    // In float, small units alone can make a limit or a cost look like noise.
    const bool is_noise =
        interior::is_rounding_noise(own) &&
        (std::is_same_v<Scalar, double> || interior::is_rounding_noise(own / lowest));
    const Scalar highest_floor = is_noise ? lowest : by_precision<Scalar>(1e2, 1e4) * std::abs(own);
    const Scalar size = std::min(credible_terms, beyond_own * std::abs(own) + 4 * lowest) +
                        std::min(lowest, highest_floor);
    return tolerance * size + std::min(tolerance, rounding) * credible_terms -
           epsilon<Scalar> * (terms - credible_terms);
  }
};

template <typename Constraints>
class LpCheck {
 public:
  using Scalar = typename Constraints::Scalar;
  using Variables = typename Constraints::VariableVector;

  void reset(int variables, int rows) {
    local_.reset(variables, rows);
    reduced_costs_.reset(variables);
    cost_terms_.reset(variables);
  }

  template <typename Lines>
  void measure_data(const Constraints& constraints, const interior::NearLimits<Constraints>& near,
                    const Variables& gradient, const Lines& lines) noexcept {
    interior::Magnitudes<Scalar> costs;
    for (int j = 0; j < gradient.size(); ++j) {
      const int line = lines.column_line(j);
      if (!lines.is_empty(line)) costs.add(gradient[j], lines.natural_scale(line));
    }
    limits_ = {near.typical(), near.largest()};
    costs_ = {costs.typical(), costs.largest()};
    local_.measure(constraints, gradient);
  }

  // With large data or much cancellation, the strict test may be beyond the arithmetic's reach. So
  // a run that can get no further is judged with larger floors, and more of its terms count.
  void be_lenient(bool is_lenient) noexcept { limits_.is_lenient = costs_.is_lenient = is_lenient; }

  [[nodiscard]] Scalar allowed_gap(Scalar objective, Scalar tolerance) const noexcept {
    const Scalar local = local_.objective() > 0 ? local_.objective() : infinity<Scalar>;
    return tolerance * (std::abs(objective) + limits_.floor(costs_.typical, local));
  }

  // Takes x and the row multipliers. Moves x within its bounds, and fills in the rest.
  template <typename Lines>
  [[nodiscard]] bool passes(const Constraints& constraints, const Variables& gradient,
                            const Lines& lines, Scalar tolerance,
                            LpAnswer<Constraints>& answer) noexcept {
    for (int j = 0; j < gradient.size(); ++j) {
      const auto [lower, upper] = interior::bounds_of(constraints, j);
      answer.x[j] = std::clamp(local_.is_in_cone(j) ? 0 : answer.x[j], lower, upper);
      reduced_costs_[j] = gradient[j];
      cost_terms_[j] = std::abs(gradient[j]);
    }
    answer.objective = dense::dot(gradient, answer.x);
    gap_ = {};
    const bool is_feasible = check_rows(constraints, lines, tolerance, answer);
    const bool is_stationary = check_columns(constraints, gradient, lines, tolerance, answer);
    const Scalar allowed = allowed_gap(answer.objective, tolerance);
    const Scalar rounding = 4 * epsilon<Scalar> * gap_.magnitude;
    // A gap that rounding could hide altogether proves nothing.
    const bool is_closed = gap_.value <= allowed + rounding && rounding < 50 * allowed;
    return is_feasible && is_stationary && is_closed;
  }

 private:
  // Also adds A'y to the reduced costs.
  template <typename Lines>
  bool check_rows(const Constraints& constraints, const Lines& lines, Scalar tolerance,
                  LpAnswer<Constraints>& answer) noexcept {
    bool holds = true;
    answer.primal_residual = 0;
    for (int i = 0; i < constraints.rows(); ++i) {
      Scalar& y = constraints.rows_of(answer.multipliers)[i];
      if (local_.is_costless(i)) y = 0;
      Sum<Scalar> row;
      for (int j = 0; j < constraints.variables(); ++j) {
        const Scalar entry = constraints.matrix()(i, j);
        if (entry == 0) continue;
        row.add(entry * answer.x[j]);
        reduced_costs_[j] += entry * y;
        cost_terms_[j] += std::abs(entry * y);
      }
      const auto [lower, upper] = interior::row_limits_of(constraints, i);
      const Scalar violation = std::max(lower - row.value, row.value - upper);
      answer.primal_residual = std::max(answer.primal_residual, violation);
      const int line = lines.row_line(i);
      const Scalar limit = row.value < lower ? lower : upper;
      const Scalar allowed =
          lines.is_empty(line) || local_.row(i) == 0
              ? tolerance
              : limits_.allowed_error(tolerance, row.magnitude, limit,
                                      1 / lines.natural_scale(line), local_.row(i));
      holds &= violation <= allowed && std::isfinite(row.magnitude);
      if (y != 0) add_to_gap(y, (y > 0 ? upper : lower) - row.value, row.magnitude);
    }
    return holds;
  }

  // A bound takes up a reduced cost, unless that is noise and the bound is far away.
  template <typename Lines>
  bool check_columns(const Constraints& constraints, const Variables& gradient, const Lines& lines,
                     Scalar tolerance, LpAnswer<Constraints>& answer) noexcept {
    bool holds = true;
    answer.dual_residual = 0;
    for (int j = 0; j < constraints.variables(); ++j) {
      const Scalar x = answer.x[j];
      const Scalar z = -reduced_costs_[j];
      const auto [lower, upper] = interior::bounds_of(constraints, j);
      const Scalar distance = std::abs((z > 0 ? upper : lower) - x);
      const int line = lines.column_line(j);
      const Scalar scale = lines.natural_scale(line);
      const Scalar allowed = lines.is_empty(line)
                                 ? 0
                                 : costs_.allowed_error(tolerance, cost_terms_[j], gradient[j],
                                                        1 / scale, local_.column(j));
      const bool is_noise = std::abs(z) <= allowed;
      const bool is_near = distance <= std::abs(x) + limits_.typical * scale;
      const bool is_taken_up = std::isfinite(distance) && (is_near || !is_noise);
      holds &= (is_taken_up || is_noise) && allowed >= 0 && std::isfinite(cost_terms_[j]);
      if (j < constraints.bounds()) answer.multipliers[j] = is_taken_up ? z : 0;
      if (!is_taken_up) answer.dual_residual = std::max(answer.dual_residual, std::abs(z));
      add_to_gap(z, is_taken_up ? distance : x, 0);
      gap_.magnitude += cost_terms_[j] * std::abs(x);
    }
    return holds;
  }

  void add_to_gap(Scalar multiplier, Scalar distance, Scalar terms) noexcept {
    gap_.value += std::abs(multiplier * distance);
    gap_.magnitude += std::abs(multiplier) * terms;
  }

  Variables reduced_costs_;  // g + A'y
  Variables cost_terms_;     // The size of its terms.
  Sum<Scalar> gap_;
  DataSizes<Scalar> limits_;
  DataSizes<Scalar> costs_;
  LocalSizes<Constraints> local_;
};

}  // namespace pathwise::detail
