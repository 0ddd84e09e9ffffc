// Turns a direction that the self-dual path suggests into a ray of a semidefinite program:
// sum_k d_k F_k >= 0 and c'd < 0.
#pragma once

#include "pathwise/detail/sdp/call.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

// One that is only `held` descends, and lies in the cone to rounding. That refutes `optimal`, but a
// cone can hide so faint a descent in the rounding.
enum class Ray : std::uint8_t { none, held, proved };

template <typename Shape>
class RaySearch {
 public:
  using Scalar = typename Shape::Scalar;

  // It works in `d`. What a faint ray leaks out of the cone is weighed by the multiplier `y`, which
  // may be null.
  RaySearch(const Call<Shape>& call, Scalar* d, const Scalar* y) noexcept
      : call_(call), problem_(call.problem), gauge_(call.gauge), d_(d), y_(y) {}

  // From the direction in `d`. A ray that is proved is left in the result, scaled to c'd = -1.
  [[nodiscard]] Ray refine() noexcept {
    Ray found = judge_whole_or_in_part();
    for (int pass = 0; pass < straightenings && found != Ray::proved && straighten(); ++pass)
      found = std::max(found, judge_whole_or_in_part());
    return found;
  }

  // From a direction along which F(x) stays as it is, if there is any. Overwrites `multiplier`.
  [[nodiscard]] Ray follow_idle_direction(Scalar* multiplier) noexcept {
    auto& embedding = call_.embedding;
    if (!embedding.factorize(problem_) || embedding.system().has_full_rank()) return Ray::none;
    // What no multiplier balances of the dependent variables' cost is their slope along such lines.
    embedding.write_multiplier(problem_, multiplier);
    call_.project(multiplier, 1);
    gauge_.find_traces(problem_, multiplier);
    for (int k = 0; k < problem_.variables(); ++k) {
      const Scalar scale = call_.scales().variable_scale(k);
      const Scalar descent =
          gauge_.trace(k, problem_.cost()[k]).value * scale * call_.scales().cost_scale();
      d_[k] = embedding.system().is_dependent(k) ? descent * scale : 0;
    }
    // The other variables undo their move, and then the rounding of that.
    for (int pass = 0; pass < 2; ++pass) {
      gauge_.evaluate(problem_, d_, 0);
      embedding.undo(problem_, gauge_.spectrum().packed(), d_);
    }
    return judge_whole_or_in_part();
  }

 private:
  // In the units of the equilibrated problem.
  [[nodiscard]] Scalar size(int k) const noexcept {
    return std::abs(d_[k]) / call_.scales().variable_scale(k);
  }
  [[nodiscard]] Scalar largest_size() const noexcept {
    Scalar largest = 0;
    for (int k = 0; k < problem_.variables(); ++k) largest = std::max(largest, size(k));
    return largest;
  }

  // A step of Newton's method that takes the negligible eigenvalues of sum_k d_k F_k to 0, which
  // the path alone does only until rounding stops it. Fails if one is too negative for that.
  bool straighten() noexcept {
    auto& spectrum = gauge_.spectrum();
    auto& packed = spectrum.packed();
    auto& units = gauge_.units();
    const Scalar largest = largest_size();
    gauge_.evaluate(problem_, d_, 0);
    for (int i = 0; i < units.size(); ++i)
      units[i] = largest / call_.scales().row_scale(i) / call_.scales().row_scale(i);
    gauge_.divide_by_units(problem_);
    for_each_entry_that_must_vanish([&](int at) { packed[at] = 0; });
    if (!spectrum.decompose(problem_.layout()) ||
        spectrum.violation() > std::sqrt(negligible<Scalar>) ||
        !call_.embedding.factorize(problem_))
      return false;
    for (const Block& block : problem_.layout()) {
      const Scalar* const values = &spectrum.values()[block.first_row];
      block.for_each_entry([&](int i, int j, int at) {
        Scalar part = 0;
        for (int l = 0; l < block.order && values[l] <= negligible<Scalar>; ++l)
          part += values[l] * spectrum.vector(block, i, l) * spectrum.vector(block, j, l);
        packed[at] = part * units[block.first_row + i] * units[block.first_row + j];
      });
    }
    for_each_entry_that_must_vanish([&](int at) { packed[at] = gauge_.entry(at); });
    call_.embedding.undo(problem_, packed, d_);
    return true;
  }

  // Those beside a negligible diagonal entry. An eigenvalue shows only their square, and no
  // variable may reach that diagonal. It needs the roots of the units.
  template <typename Visit>
  void for_each_entry_that_must_vanish(Visit visit) noexcept {
    for (const Block& block : problem_.layout()) {
      const auto is_negligible = [&](int i) {
        const Scalar root = gauge_.units()[block.first_row + i];
        return gauge_.entry(block.lower(i, i)) <= negligible<Scalar> * root * root;
      };
      block.for_each_entry([&](int i, int j, int at) {
        if (i != j && (is_negligible(i) || is_negligible(j))) visit(at);
      });
    }
  }

  Ray judge_whole_or_in_part() noexcept {
    const int variables = problem_.variables();
    Scalar* const ray = call_.ray;
    std::copy_n(d_, variables, ray);
    Ray found = judge(ray);
    if (found != Ray::proved) {
      const Scalar least = negligible<Scalar> * largest_size();
      for (int k = 0; k < variables; ++k) ray[k] = size(k) > least ? d_[k] : 0;
      if (!std::equal(ray, ray + variables, d_)) found = std::max(found, judge(ray));
    }
    const Scalar descent = -gauge_.cost_of(problem_, ray).value;
    for (int k = 0; found == Ray::proved && k < variables; ++k) ray[k] /= descent;
    return found;
  }

  Ray judge(const Scalar* d) noexcept {
    const Sum<Scalar> own = gauge_.cost_of(problem_, d);
    if (!own.is_negative(rounding<Scalar>)) return Ray::none;
    // With no leak, the multiplier has no say.
    const bool is_steep = own.is_negative(least_descent<Scalar>);
    if (is_steep && is_in_cone(d, 0, true)) return Ray::proved;

    Sum<Scalar> cost = own;
    if (y_ != nullptr) {
      gauge_.find_traces(problem_, y_);
      cost.magnitude += gauge_.terms_at(problem_, d);
    }
    const Scalar margin = -cost.value / cost.magnitude;
    if (const Scalar remainder = allowed_remainder(margin);
        remainder > epsilon<Scalar> && is_in_cone(d, remainder, false))
      return Ray::proved;
    if (y_ == nullptr || !cost.is_negative(rounding<Scalar>)) return Ray::none;
    // A fainter descent must outweigh what the multiplier makes of the leak.
    const auto leak = [&](Scalar share) { return std::min(share * margin, rounding<Scalar>); };
    if (is_steep && is_in_cone(d, leak(proved_leak<Scalar>), true)) return Ray::proved;
    return is_in_cone(d, leak(held_leak<Scalar>), false) ? Ray::held : Ray::none;
  }

  // Whether sum_k d_k F_k is semidefinite within `tolerance` of its terms. If `is_strict`, each
  // block must vanish within that or be clearly definite, and so cannot hide a descent in its
  // curvature.
  bool is_in_cone(const Scalar* d, Scalar tolerance, bool is_strict) noexcept {
    auto& sum = gauge_.spectrum().packed();
    gauge_.evaluate(problem_, d, 0, tolerance);
    for (const Block& block : problem_.layout()) {
      const Scalar* const units = &gauge_.units()[block.first_row];
      bool vanishes = true;
      block.for_each_entry([&](int i, int j, int at) {
        vanishes &= std::abs(sum[at]) <= tolerance * std::sqrt(units[i]) * std::sqrt(units[j]);
      });
      if (vanishes) {
        block.for_each_entry([&](int i, int j, int at) { sum[at] = i == j ? units[i] : 0; });
      } else if (is_strict && (block.order > 1 || tolerance == 0)) {
        for (int i = 0; i < block.order; ++i)
          sum[block.packed(i, i)] -= (tolerance + rounding<Scalar>)*units[i];
      }
    }
    return gauge_.is_definite(problem_, tolerance);
  }

  const Call<Shape>& call_;
  const SdpProblem<Shape>& problem_;
  Gauge<Shape>& gauge_;
  Scalar* d_;
  const Scalar* y_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
