// Checks each claim about a semidefinite program on the caller's own data.
//
// A certificate's sums are compared with the magnitudes of their terms, which no scaling of rows or
// variables changes. The scales serve only to say what is negligible.
#pragma once

#include "pathwise/detail/check/certificates.hpp"
#include "pathwise/detail/sdp/scaled_problem.hpp"
#include "pathwise/detail/sdp/spectrum.hpp"
#include "pathwise/detail/sdp/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

// One that is only `held` descends, and lies in the cone to rounding. That refutes `optimal`, but a
// cone can hide so faint a descent in the rounding.
enum class Ray : std::uint8_t { none, held, proved };

template <typename Shape>
class Checks {
 public:
  using Scalar = typename Shape::Scalar;
  using Problem = SdpProblem<Shape>;
  using Scales = ScaledProblem<Shape>;

  void reset(const Problem& problem) {
    spectrum_.reset(problem.layout());
    units_.reset(problem.layout().order());
  }

  [[nodiscard]] static Scalar allowed_gap(Scalar objective, const Scales& scales,
                                          Scalar tolerance) noexcept {
    return tolerance * (std::abs(objective) + std::min(Scalar(1), 1 / scales.cost_scale()));
  }

  // F(x) + tolerance * diag(|F_0| + a unit) >= 0. A row's unit is 1, or its own size if less.
  [[nodiscard]] bool is_feasible(const Problem& problem, const Scales& scales, const Scalar* x,
                                 Scalar tolerance) noexcept {
    evaluate(problem, x);
    problem.layout().for_each_entry([&](int i, int j, int at) {
      if (i != j) return;
      const Scalar size = 1 / (scales.row_scale(i) * scales.row_scale(i));
      units_[i] = std::abs(problem.constant()[at]) + std::min(Scalar(1), size);
      // Far along a ray, F(x) is rounded by more than the tolerance, and must not pass by luck.
      for (int k = 0; k < problem.variables(); ++k)
        spectrum_.packed()[at] -= 2 * epsilon<Scalar> * std::abs(x[k] * problem.packed(k)[at]);
    });
    return is_semidefinite(problem, tolerance);
  }

  [[nodiscard]] bool is_optimal(const Problem& problem, const Scales& scales, const Scalar* x,
                                const Scalar* y, Scalar tolerance) noexcept {
    const Scalar objective = cost_of(problem, x).value;
    const Scalar allowed = allowed_gap(objective, scales, tolerance);
    set_roots_of_diagonal(problem, y);
    if (!(std::abs(objective - trace(problem, problem.variables(), y).value) <= allowed)) {
      return false;
    }
    // The gap is tr(F(x) Y) plus x'(dual residual), and the two must not merely cancel. A cost
    // that Y leaves unbalanced means that x is held back only by the ridge.
    Scalar unexplained = 0;
    for (int k = 0; k < problem.variables(); ++k) {
      const Scalar cost = problem.cost()[k];
      const Sum<Scalar> balance = trace(problem, k, y);
      const Scalar size = std::abs(cost) + balance.magnitude;
      if (cost != 0 && !(std::abs(cost - balance.value) <= std::sqrt(tolerance) * size)) {
        return false;
      }
      unexplained += x[k] * (cost - balance.value);
    }
    return std::abs(unexplained) <= allowed && is_multiplier_semidefinite(problem, y) &&
           is_feasible(problem, scales, x, tolerance);
  }

  // Y >= 0, tr(F_k Y) = 0 and tr(F_0 Y) > 0. May zero negligible rows of Y, and scales it to
  // tr(F_0 Y) = 1.
  [[nodiscard]] bool proves_infeasible(const Problem& problem, const Scales& scales,
                                       Scalar* y) noexcept {
    if (!is_certificate(problem, y)) {
      drop_negligible_rows(problem, scales, y);
      if (!is_certificate(problem, y)) return false;
    }
    const Scalar constant = trace(problem, problem.variables(), y).value;
    for (int at = 0; at < problem.layout().squares_size(); ++at) y[at] /= constant;
    return true;
  }

  // Whether sum_k d_k F_k >= 0 and c'd < 0, beyond the rounding of c and of the multiplier y, if
  // there is one. May zero negligible entries of d. A ray that is proved is scaled to c'd = -1.
  [[nodiscard]] Ray judge_ray(const Problem& problem, const Scales& scales, Scalar* d,
                              const Scalar* y) noexcept {
    const int variables = problem.variables();
    Ray found = judge_as_it_is(problem, d, y);
    if (found != Ray::proved) {
      const auto size = [&](int k) { return std::abs(d[k]) / scales.variable_scale(k); };
      Scalar largest = 0;
      for (int k = 0; k < variables; ++k) largest = std::max(largest, size(k));
      for (int k = 0; k < variables; ++k) d[k] = size(k) > negligible<Scalar> * largest ? d[k] : 0;
      found = std::max(found, judge_as_it_is(problem, d, y));
    }
    const Scalar descent = -cost_of(problem, d).value;
    for (int k = 0; found == Ray::proved && k < variables; ++k) d[k] /= descent;
    return found;
  }

  // Fills in the objective and the residuals.
  template <typename Result>
  void measure(const Problem& problem, Result& result) noexcept {
    const Scalar* const y = result.multipliers.data();
    result.objective = cost_of(problem, result.x.data()).value;
    result.gap = result.objective - trace(problem, problem.variables(), y).value;
    result.dual_residual = 0;
    for (int k = 0; k < problem.variables(); ++k)
      result.dual_residual =
          std::max(result.dual_residual, std::abs(problem.cost()[k] - trace(problem, k, y).value));
    evaluate(problem, result.x.data());
    result.primal_residual =
        spectrum_.decompose(problem.layout()) ? spectrum_.violation() : infinity<Scalar>;
  }

 private:
  static Scalar allowed_remainder(Scalar margin) noexcept {
    return std::min(remainder_per_margin<Scalar> * margin, largest_remainder<Scalar>);
  }

  static Sum<Scalar> cost_of(const Problem& problem, const Scalar* x) noexcept {
    ProductSum<Scalar> sum;
    for (int k = 0; k < problem.variables(); ++k) sum.add(problem.cost()[k], x[k]);
    return sum.total();
  }

  void set_roots_of_diagonal(const Problem& problem, const Scalar* y) noexcept {
    for (const Block& block : problem.layout()) {
      for (int i = 0; i < block.order; ++i) {
        units_[block.first_row + i] = std::sqrt(std::abs(y[block.square(i, i)]));
      }
    }
  }

  // tr(F Y). Its magnitude takes each Y_ij as sqrt(Y_ii Y_jj), from the roots in units_.
  Sum<Scalar> trace(const Problem& problem, int matrix, const Scalar* y) const noexcept {
    const auto packed = problem.packed(matrix);
    Sum<Scalar> sum;
    for (const Block& block : problem.layout()) {
      const Scalar* const roots = &units_[block.first_row];
      block.for_each_entry([&](int i, int j, int at) {
        if (packed[at] == 0) return;
        const Scalar entry = i == j ? packed[at] : 2 * packed[at];
        sum.value += entry * y[block.square(i, j)];
        sum.magnitude += std::abs(entry) * roots[i] * roots[j];
      });
    }
    return sum;
  }

  void evaluate(const Problem& problem, const Scalar* x) noexcept {
    problem.combine(spectrum_.packed(), x);
    dense::add_scaled(spectrum_.packed(), Scalar(-1), problem.constant());
  }

  // Whether the matrix in spectrum_ is, once tolerance * diag(units_) is added. A row with no unit
  // must be zero.
  bool is_semidefinite(const Problem& problem, Scalar tolerance) noexcept {
    auto& packed = spectrum_.packed();
    problem.layout().for_each_entry([&](int i, int j, int at) {
      if (packed[at] != 0) packed[at] /= std::sqrt(units_[i]) * std::sqrt(units_[j]);
    });
    return spectrum_.decompose(problem.layout()) && spectrum_.violation() <= tolerance;
  }

  bool is_multiplier_semidefinite(const Problem& problem, const Scalar* y) noexcept {
    for (const Block& block : problem.layout()) {
      block.for_each_entry([&](int i, int j, int at) {
        spectrum_.packed()[at] = y[block.square(i, j)];
        if (i == j) units_[block.first_row + i] = std::abs(y[block.square(i, i)]);
      });
    }
    return is_semidefinite(problem,
                           2 * rounding<Scalar> * Scalar(problem.layout().largest_order()));
  }

  bool is_certificate(const Problem& problem, const Scalar* y) noexcept {
    set_roots_of_diagonal(problem, y);
    const Sum<Scalar> constant = trace(problem, problem.variables(), y);
    const Scalar allowed = allowed_remainder(constant.value / constant.magnitude);
    if (!(allowed > epsilon<Scalar>)) return false;
    for (int k = 0; k < problem.variables(); ++k) {
      const Sum<Scalar> sum = trace(problem, k, y);
      if (!(std::abs(sum.value) <= allowed * sum.magnitude)) return false;
    }
    return is_multiplier_semidefinite(problem, y);
  }

  void drop_negligible_rows(const Problem& problem, const Scales& scales, Scalar* y) noexcept {
    set_roots_of_diagonal(problem, y);
    for (int i = 0; i < units_.size(); ++i) units_[i] /= scales.row_scale(i);
    const Scalar least = std::sqrt(negligible<Scalar>) * dense::max_abs(units_);
    for (const Block& block : problem.layout()) {
      block.for_each_entry([&](int i, int j, int /*at*/) {
        if (std::min(units_[block.first_row + i], units_[block.first_row + j]) > least) return;
        y[block.square(i, j)] = y[block.square(j, i)] = 0;
      });
    }
  }

  Ray judge_as_it_is(const Problem& problem, const Scalar* d, const Scalar* y) noexcept {
    Sum<Scalar> cost = cost_of(problem, d);
    if (y != nullptr && cost.value < 0) {
      set_roots_of_diagonal(problem, y);
      for (int k = 0; k < problem.variables(); ++k)
        cost.magnitude += std::abs(d[k]) * trace(problem, k, y).magnitude;
    }
    if (!cost.is_negative(rounding<Scalar>)) return Ray::none;
    const Scalar margin = -cost.value / cost.magnitude;
    if (const Scalar remainder = allowed_remainder(margin);
        remainder > epsilon<Scalar> && is_in_cone(problem, d, remainder, false))
      return Ray::proved;
    // A fainter descent must outweigh what the multiplier makes of the remainder.
    if (y == nullptr) return Ray::none;
    const Scalar leak = std::min(margin / 16, rounding<Scalar>);
    if (is_in_cone(problem, d, leak, true)) return Ray::proved;
    return is_in_cone(problem, d, leak, false) ? Ray::held : Ray::none;
  }

  // Whether sum_k d_k F_k is semidefinite within `tolerance` of its terms. If `is_strict`, each
  // block must vanish within that or be clearly definite, and so cannot hide a descent in its
  // curvature.
  bool is_in_cone(const Problem& problem, const Scalar* d, Scalar tolerance,
                  bool is_strict) noexcept {
    auto& sum = spectrum_.packed();
    problem.combine(sum, d);
    for (const Block& block : problem.layout()) {
      Scalar* const units = &units_[block.first_row];
      for (int i = 0; i < block.order; ++i) {
        units[i] = 0;
        for (int k = 0; k < problem.variables(); ++k)
          units[i] += std::abs(d[k] * problem.packed(k)[block.packed(i, i)]);
      }
      bool is_curved = false;
      block.for_each_entry([&](int i, int j, int at) {
        is_curved |= std::abs(sum[at]) > tolerance * std::sqrt(units[i]) * std::sqrt(units[j]);
      });
      for (int i = 0; is_strict && is_curved && block.order > 1 && i < block.order; ++i)
        sum[block.packed(i, i)] -= (tolerance + rounding<Scalar>)*units[i];
    }
    return is_semidefinite(problem, tolerance);
  }

  Spectrum<Shape> spectrum_;
  typename Shape::ByRow units_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
