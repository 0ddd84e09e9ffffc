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
    traces_.reset(static_cast<std::size_t>(problem.variables()) + 1);
  }

  [[nodiscard]] static Scalar allowed_gap(Scalar objective, const Scales& scales,
                                          Scalar tolerance) noexcept {
    return tolerance * (std::abs(objective) + std::min(Scalar(1), 1 / scales.cost_scale()));
  }

  // |F_0| on the diagonal, plus 1 or the row's own size if that is less.
  [[nodiscard]] static Scalar row_unit(Scalar constant, Scalar row_scale) noexcept {
    return std::abs(constant) + std::min(Scalar(1), 1 / (row_scale * row_scale));
  }

  // F(x) + tolerance * diag(row_unit) >= 0, with the share `noise` of its terms to spare.
  [[nodiscard]] bool is_feasible(const Problem& problem, const Scales& scales, const Scalar* x,
                                 Scalar tolerance, Scalar noise = data_rounding<Scalar>) noexcept {
    problem.evaluate(spectrum_.packed(), x, 1);
    find_diagonal_terms(problem, x);
    problem.layout().for_each_entry([&](int i, int j, int at) {
      if (i != j) return;
      // Far along a ray, F(x) is rounded by more than the tolerance, and must not pass by luck.
      spectrum_.packed()[at] -= noise * units_[i];
      units_[i] = row_unit(problem.constant()[at], scales.row_scale(i));
    });
    return is_semidefinite(problem, tolerance);
  }

  [[nodiscard]] bool is_optimal(const Problem& problem, const Scales& scales, const Scalar* x,
                                const Scalar* y, Scalar tolerance) noexcept {
    const Scalar objective = cost_of(problem, x).value;
    const Scalar allowed = allowed_gap(objective, scales, tolerance);
    find_traces(problem, y);
    if (!(std::abs(objective - traces_[problem.variables()].value) <= allowed)) {
      return false;
    }
    // The gap is tr(F(x) Y) plus x'(dual residual), and the two must not merely cancel.
    Scalar unexplained = 0;
    for (int k = 0; k < problem.variables(); ++k)
      unexplained += x[k] * (problem.cost()[k] - traces_[k].value);
    return std::abs(unexplained) <= allowed && has_balanced_costs(problem, tolerance) &&
           is_multiplier_semidefinite(problem, y) && is_feasible(problem, scales, x, tolerance);
  }

  // Whether Y meets the dual equations to rounding. Where there is no cost all the terms may
  // vanish, and it is the rounding of the largest cost.
  [[nodiscard]] bool is_dual_feasible(const Problem& problem, const Scales& scales,
                                      const Scalar* y) noexcept {
    find_traces(problem, y);
    for (int k = 0; k < problem.variables(); ++k) {
      if (problem.cost()[k] == 0)
        traces_[k].magnitude += 1 / (scales.variable_scale(k) * scales.cost_scale());
      if (!is_balanced(problem, k, rounding<Scalar>)) return false;
    }
    return true;
  }

  // Y >= 0, tr(F_k Y) = 0 and tr(F_0 Y) > 0. May zero negligible rows of Y, and scales it to
  // tr(F_0 Y) = 1.
  [[nodiscard]] bool proves_infeasible(const Problem& problem, const Scales& scales,
                                       Scalar* y) noexcept {
    if (!is_certificate(problem, y)) {
      drop_negligible_rows(problem, scales, y);
      if (!is_certificate(problem, y)) return false;
    }
    const Scalar constant = traces_[problem.variables()].value;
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
    find_traces(problem, y);
    result.objective = cost_of(problem, result.x.data()).value;
    result.gap = result.objective - traces_[problem.variables()].value;
    result.dual_residual = 0;
    for (int k = 0; k < problem.variables(); ++k)
      result.dual_residual =
          std::max(result.dual_residual, std::abs(problem.cost()[k] - traces_[k].value));
    problem.evaluate(spectrum_.packed(), result.x.data(), 1);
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

  [[nodiscard]] bool is_balanced(const Problem& problem, int k, Scalar share) const noexcept {
    Sum<Scalar> balance = traces_[k];
    balance.add(-problem.cost()[k]);
    return balance.is_zero(share);
  }

  // A cost that Y leaves unbalanced means that x could go further.
  [[nodiscard]] bool has_balanced_costs(const Problem& problem, Scalar tolerance) const noexcept {
    for (int k = 0; k < problem.variables(); ++k) {
      if (problem.cost()[k] != 0 && !is_balanced(problem, k, std::sqrt(tolerance))) return false;
    }
    return true;
  }

  void set_roots_of_diagonal(const Problem& problem, const Scalar* y) noexcept {
    for (const Block& block : problem.layout()) {
      for (int i = 0; i < block.order; ++i) {
        units_[block.first_row + i] = std::sqrt(std::abs(y[block.square(i, i)]));
      }
    }
  }

  // Each tr(F Y). Its magnitude takes each Y_ij as sqrt(Y_ii Y_jj).
  void find_traces(const Problem& problem, const Scalar* y) noexcept {
    set_roots_of_diagonal(problem, y);
    std::fill_n(traces_.data(), problem.variables() + 1, Sum<Scalar>{});
    for (int b = 0; b < problem.layout().count(); ++b) {
      const Block block = problem.layout()[b];
      const Scalar* const roots = &units_[block.first_row];
      for (const Term& term : problem.pattern().terms(b)) {
        Sum<Scalar> sum = traces_[term.matrix];
        problem.for_each_nonzero(block, term, [&](int i, int j, Scalar value) {
          const Scalar entry = i == j ? value : 2 * value;
          sum.value += entry * y[block.square(i, j)];
          sum.magnitude += std::abs(entry) * roots[i] * roots[j];
        });
        traces_[term.matrix] = sum;
      }
    }
  }

  // Leaves in units_ the magnitude of the terms of each diagonal entry of sum_k x_k F_k.
  void find_diagonal_terms(const Problem& problem, const Scalar* x) noexcept {
    problem.layout().for_each_entry([&](int i, int j, int at) {
      if (i != j) return;
      units_[i] = 0;
      for (int k = 0; k < problem.variables(); ++k)
        units_[i] += std::abs(x[k] * problem.packed(k)[at]);
    });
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
    find_traces(problem, y);
    const Sum<Scalar> constant = traces_[problem.variables()];
    const Scalar allowed = allowed_remainder(constant.value / constant.magnitude);
    if (!(allowed > epsilon<Scalar>)) return false;
    for (int k = 0; k < problem.variables(); ++k) {
      const Sum<Scalar> sum = traces_[k];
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
      find_traces(problem, y);
      for (int k = 0; k < problem.variables(); ++k)
        cost.magnitude += std::abs(d[k]) * traces_[k].magnitude;
    }
    if (!cost.is_negative(rounding<Scalar>)) return Ray::none;
    const Scalar margin = -cost.value / cost.magnitude;
    if (const Scalar remainder = allowed_remainder(margin);
        remainder > epsilon<Scalar> && is_in_cone(problem, d, remainder, false))
      return Ray::proved;
    // A fainter descent must outweigh what the multiplier makes of the remainder, or leave none.
    const auto leak = [&](Scalar share) { return std::min(share * margin, rounding<Scalar>); };
    if (margin > least_descent<Scalar> &&
        is_in_cone(problem, d, y == nullptr ? 0 : leak(proved_leak<Scalar>), true))
      return Ray::proved;
    return y != nullptr && is_in_cone(problem, d, leak(held_leak<Scalar>), false) ? Ray::held
                                                                                  : Ray::none;
  }

  // Whether sum_k d_k F_k is semidefinite within `tolerance` of its terms. If `is_strict`, each
  // block must vanish within that or be clearly definite, and so cannot hide a descent in its
  // curvature. With no tolerance it must be clearly definite.
  bool is_in_cone(const Problem& problem, const Scalar* d, Scalar tolerance,
                  bool is_strict) noexcept {
    auto& sum = spectrum_.packed();
    problem.combine(sum, d);
    find_diagonal_terms(problem, d);
    for (const Block& block : problem.layout()) {
      const Scalar* const units = &units_[block.first_row];
      bool is_curved = false;
      block.for_each_entry([&](int i, int j, int at) {
        is_curved |= std::abs(sum[at]) > tolerance * std::sqrt(units[i]) * std::sqrt(units[j]);
      });
      if (!is_strict || (tolerance > 0 && !(is_curved && block.order > 1))) continue;
      for (int i = 0; i < block.order; ++i)
        sum[block.packed(i, i)] -= (tolerance + rounding<Scalar>)*units[i];
    }
    return is_semidefinite(problem, tolerance);
  }

  Spectrum<Shape> spectrum_;
  typename Shape::ByRow units_;
  dense::Array<Sum<Scalar>, sum_kind(Shape::variables, 1)> traces_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
