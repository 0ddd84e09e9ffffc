// A point, its multipliers, and the face of each line and cone that they are taken to be on.
//
// On its side a cone has s = rho (|u|, u) and z = nu (|u|, -u), with |u| = 1 but for its rounding.
// So complementarity is exact, and what is left of the optimality conditions is in the residuals.
#pragma once

#include "pathwise/detail/conic/kkt.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

// A soft row can be `below` or `above` its limits. An equality is at `lower`.
enum class LineFace : std::uint8_t { inside, lower, upper, below, above };
enum class ConeFace : std::uint8_t { inside, side, tip };

template <typename Scalar>
struct Range {
  Scalar low;
  Scalar high;
};

template <typename Problem>
struct Faces {
  using Scalar = typename Problem::Scalar;
  using Stacked = typename Problem::Stacked;
  using Cone = interior::SecondOrder<Scalar>;

  struct ConeState {
    ConeFace face = ConeFace::inside;
    Scalar rho = 0;
    Scalar nu = 0;
    Scalar excess = 0;  // |u| - 1
  };

  typename Problem::Variables x;
  Stacked y;
  Stacked y_low;  // What rounding took from the y of a cone on its side.
  Stacked axes;   // Such a cone's u, after a 1.
  dense::Array<LineFace, Problem::linear_kind> lines;
  dense::Array<ConeState, Problem::cone_kind> cones;
  // 1 for each line that has changed its face since the last whole step. A cone has its first
  // line's.
  dense::Array<std::uint8_t, Problem::line_kind> has_changed;

  // All zero, and inside.
  void reset(const Problem& problem) {
    x.reset(problem.variables());
    let_go(problem);
  }

  // The same, but x stays.
  void let_go(const Problem& problem) {
    for (Stacked* each : {&y, &y_low, &axes}) each->reset(problem.lines());
    lines.reset(problem.linear());
    cones.reset(problem.cones());
    forget_changes(problem);
  }

  // To x = 0, on those faces whose multiplier is more than a rounding.
  void go_to_origin(const Problem& problem) noexcept {
    const Scalar noise = rounding<Scalar> * dense::max_abs(y);
    dense::set_zero(x);
    for (int i = 0; i < problem.linear(); ++i) {
      if (std::abs(y[i]) <= noise) lines[i] = LineFace::inside;
    }
    for (int k = 0; k < problem.cones(); ++k) {
      if (-y[problem.cone(k).first] <= noise) take_off_side(problem, k, ConeFace::inside);
    }
  }

  void forget_changes(const Problem& problem) { has_changed.reset(problem.lines()); }

  [[nodiscard]] bool is_held(int i) const noexcept {
    return lines[i] == LineFace::lower || lines[i] == LineFace::upper;
  }

  // The values that line i may have on its face.
  [[nodiscard]] Range<Scalar> value_range(const Problem& problem, int i) const noexcept {
    const Scalar lower = problem.lower(i), upper = problem.upper(i);
    if (lines[i] == LineFace::inside) return {lower, upper};
    if (lines[i] == LineFace::below) return {-infinity<Scalar>, lower};
    if (lines[i] == LineFace::above) return {upper, infinity<Scalar>};
    return lines[i] == LineFace::lower ? Range<Scalar>{lower, lower} : Range<Scalar>{upper, upper};
  }

  [[nodiscard]] Range<Scalar> multiplier_range(const Problem& problem, int i) const noexcept {
    const Scalar weight = problem.weight(i);
    if (lines[i] == LineFace::inside) return {0, 0};
    if (lines[i] == LineFace::below) return {-weight, -weight};
    if (lines[i] == LineFace::above) return {weight, weight};
    if (problem.lower(i) == problem.upper(i)) return {-weight, weight};
    return lines[i] == LineFace::lower ? Range<Scalar>{-weight, 0} : Range<Scalar>{0, weight};
  }

  // Makes the lines' faces possible for the present limits and weights. Returns whether one
  // changed.
  bool conform(const Problem& problem) noexcept {
    bool is_new = false;
    for (int i = 0; i < problem.linear(); ++i) {
      const LineFace old = lines[i];
      LineFace& face = lines[i];
      if (!problem.is_soft(i) && face == LineFace::below) face = LineFace::lower;
      if (!problem.is_soft(i) && face == LineFace::above) face = LineFace::upper;
      const bool is_low = face == LineFace::lower || face == LineFace::below;
      if (std::isinf(is_low ? problem.lower(i) : problem.upper(i))) face = LineFace::inside;
      if (face == LineFace::inside && problem.is_equality(i)) face = LineFace::lower;
      is_new |= face != old;
      clamp_multiplier(problem, i);
    }
    return is_new;
  }

  void clamp_multiplier(const Problem& problem, int i) noexcept {
    const auto [low, high] = multiplier_range(problem, i);
    y[i] = std::clamp(y[i], low, high);
  }

  void clamp_to_bounds(const Problem& problem) noexcept {
    for (int j = 0; j < x.size(); ++j) x[j] = std::clamp(x[j], problem.lower(j), problem.upper(j));
  }

  // Puts cone k on its side, along the tail that `axes` holds, which may have any length but 0.
  void put_on_side(const Problem& problem, int k, Scalar rho, Scalar nu) noexcept {
    const Lines cone = problem.cone(k);
    const auto u = cone.of(axes);
    const Scalar per_radius = 1 / Cone::radius(u);
    AccurateSum<Scalar> square;
    for (int i = 1; i < cone.size; ++i) {
      u[i] *= per_radius;
      square.add_product(u[i], u[i]);
      const Scalar product = y[cone.first + i] = as_rounded(nu * u[i]);
      y_low[cone.first + i] = product_error(nu, u[i], product);
    }
    u[0] = 1;
    cones[k] = {ConeFace::side, rho, nu, square.minus(1) / 2};
    y[cone.first] = -nu;
    y_low[cone.first] = -nu * cones[k].excess;
  }

  // Inside or at the tip, where y stays.
  void take_off_side(const Problem& problem, int k, ConeFace face) noexcept {
    cones[k] = {face};
    dense::set_zero(problem.cone(k).of(y_low));
    if (face == ConeFace::inside) dense::set_zero(problem.cone(k).of(y));
  }

  // `terms` are those of the lines at x.
  void weigh(const Problem& problem, const Stacked& terms, Kkt<Problem>& kkt) const noexcept {
    const Scalar floor = std::max(least_terms<Scalar> * dense::max_abs(x), epsilon<Scalar>);
    const auto hold = [&](int i, Scalar favour) { kkt.hold(i, favour / (terms[i] + floor)); };
    kkt.clear();
    // On a tie an equality is the better coordinate, since its multiplier may have either sign.
    for (int i = 0; i < problem.linear(); ++i) {
      if (is_held(i)) hold(i, problem.is_equality(i) ? 2 : 1);
    }
    for (int k = 0; k < problem.cones(); ++k) {
      const Lines cone = problem.cone(k);
      const auto& [face, rho, nu, excess] = cones[k];
      for (int i = cone.first; face == ConeFace::tip && i < cone.end(); ++i) hold(i, 1);
      if (face != ConeFace::side) continue;
      kkt.set_frame(cone, axes.data() + cone.first, 1);
      hold(cone.first + Frame<Scalar>::normal, 1);
      for (int i = cone.first + Frame<Scalar>::across; nu > 0 && i < cone.end(); ++i)
        rho > 0 ? kkt.add_weight(i, nu / rho) : hold(i, 1);
    }
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
