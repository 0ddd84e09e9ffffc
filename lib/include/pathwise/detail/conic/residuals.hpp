// What a point on its faces leaves of the optimality conditions, exact but for the last rounding.
#pragma once

#include "pathwise/detail/conic/faces.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

template <typename Problem>
struct Residuals {
  using Scalar = typename Problem::Scalar;
  using Stacked = typename Problem::Stacked;
  using Variables = typename Problem::Variables;
  using Cone = interior::SecondOrder<Scalar>;

  AccurateVector<Stacked> values;      // Nx
  AccurateVector<Variables> gradient;  // Hx + g
  Stacked terms;                       // |N| |x|
  Stacked slacks;                      // The cones' s.
  Stacked targets;  // The change of each held line, and each cone that is not inside, to its face.
  Variables force;  // -(Hx + g + N'y)
  Variables force_terms;
  Scalar pull = 0;  // The largest of those terms that are the objective's own.

  void reset(const Problem& problem) {
    values.reset(problem.lines());
    gradient.reset(problem.variables());
    for (Stacked* each : {&terms, &slacks, &targets}) each->reset(problem.lines());
    for (Variables* each : {&force, &force_terms}) each->reset(problem.variables());
  }

  void measure(const Problem& problem, const Faces<Problem>& at) noexcept {
    values.set_zero();
    gradient.set_zero();
    gradient.add_scaled(Scalar(1), problem.gradient());
    problem.add_hessian_product(gradient, at.x);
    for (int j = 0; j < problem.variables(); ++j) {
      const auto column = problem.normals().col(j);
      values.add_scaled(at.x[j], column);
      AccurateSum<Scalar> sum = accurate_dot(column, at.y);
      sum.low += dense::dot(column, at.y_low);
      sum.add(gradient[j]);
      force[j] = -sum.value();
    }
    problem.find_terms(terms, at.x);
    for (int i = 0; i < problem.linear(); ++i)
      targets[i] = at.is_held(i) ? -values[i].minus(at.value_range(problem, i).low) : 0;
    for (int k = 0; k < problem.cones(); ++k) measure_cone(problem, at, k);
  }

  void find_force_terms(const Problem& problem, const Faces<Problem>& at) noexcept {
    const auto magnitude = [](auto a, auto b) { return dense::abs(a * b); };
    pull = 0;
    for (int j = 0; j < problem.variables(); ++j) {
      const Scalar own = std::abs(problem.gradient()[j]) +
                         dense::sum_of(magnitude, problem.hessian().col(j), at.x);
      force_terms[j] = own + dense::sum_of(magnitude, problem.normals().col(j), at.y);
      pull = std::max(pull, own);
    }
    for (int i = problem.variables(); i < problem.linear(); ++i) {
      if (problem.is_soft(i)) pull = std::max(pull, std::abs(at.y[i]));
    }
  }

  // The rounding along a flat direction may gather in any one entry that is not held.
  [[nodiscard]] bool is_stationary(const Faces<Problem>& at, Scalar tolerance,
                                   bool is_flat) const noexcept {
    const Scalar largest = dense::max_abs(force_terms);
    for (int j = 0; j < force.size(); ++j) {
      const Scalar noise = is_flat && !at.is_held(j) ? rounding<Scalar> : resolution<Scalar>;
      if (!(std::abs(force[j]) <= tolerance * force_terms[j] + noise * largest)) return false;
    }
    return true;
  }

  // How far line i may be from where its face says.
  [[nodiscard]] Scalar allowance(int i, Scalar tolerance) const noexcept {
    return allowed_violation(values[i].high, terms[i], tolerance);
  }

  [[nodiscard]] Scalar allowance(Lines cone, Scalar tolerance) const noexcept {
    Scalar largest = 0;
    for (int i = cone.first; i < cone.end(); ++i)
      largest = std::max(largest, allowance(i, tolerance));
    return largest;
  }

  [[nodiscard]] bool is_feasible(const Problem& problem, Scalar tolerance) const noexcept {
    for (int i = problem.variables(); i < problem.linear(); ++i) {
      if (!problem.is_soft(i) && !(violation(problem, i) <= allowance(i, tolerance))) return false;
    }
    for (int k = 0; k < problem.cones(); ++k) {
      const Lines cone = problem.cone(k);
      if (!(Cone::least_eigenvalue(cone.of(slacks)) >= -allowance(cone, tolerance))) return false;
    }
    return true;
  }

  [[nodiscard]] bool is_on_faces(const Problem& problem, const Faces<Problem>& at,
                                 Scalar tolerance) const noexcept {
    for (int i = 0; i < problem.linear(); ++i) {
      const auto [low, high] = at.value_range(problem, i);
      const Scalar miss = std::max(-values[i].minus(low), values[i].minus(high));
      if (!(miss <= allowance(i, tolerance))) return false;
    }
    for (int k = 0; k < problem.cones(); ++k) {
      const Lines cone = problem.cone(k);
      if (!(dense::max_abs(cone.of(targets)) <= allowance(cone, tolerance))) return false;
    }
    return true;
  }

  [[nodiscard]] Scalar violation(const Problem& problem, int i) const noexcept {
    return std::max(
        {Scalar(0), -values[i].minus(problem.lower(i)), values[i].minus(problem.upper(i))});
  }

  [[nodiscard]] Scalar objective(const Problem& problem, const Faces<Problem>& at) const noexcept {
    AccurateSum<Scalar> twice = gradient.dot(at.x);
    twice.add(accurate_dot(problem.gradient(), at.x));
    for (int i = problem.variables(); i < problem.linear(); ++i) {
      if (problem.is_soft(i)) twice.add(2 * problem.weight(i) * violation(problem, i));
    }
    return twice.value() / 2;
  }

 private:
  void measure_cone(const Problem& problem, const Faces<Problem>& at, int k) noexcept {
    const Lines cone = problem.cone(k);
    const auto& [face, rho, nu, excess] = at.cones[k];
    for (int i = cone.first; i < cone.end(); ++i) {
      AccurateSum<Scalar> slack = values[i];
      slack.add(-problem.lower(i));
      slacks[i] = slack.value();
      if (face == ConeFace::side) slack.add_product(-rho, at.axes[i]);
      targets[i] = face == ConeFace::inside ? 0 : -slack.value();
    }
    targets[cone.first] += rho * excess;
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
