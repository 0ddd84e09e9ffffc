// Priorities against their levels solved exactly in turn.
#pragma once

#include "pathwise/priority.hpp"
#include "priority/planted.hpp"
#include "stress/qp_case.hpp"

namespace pathwise::test::stress {

struct PriorityCase : LinearCase {
  using Reference = priority::Solver<double, dynamic, dynamic>;
  static constexpr int fields = 5;
  static constexpr int exact_variables = 4, exact_rows = 7, most = 8;
  static constexpr bool has_extremes = true;

  Hierarchy ranking{QpProblem(1, 0), {}};  // All but its QP.

  PriorityCase(Random& random, const Setting& drawn, bool has_dependent_rows = true)
      : LinearCase(drawn) {
    const int n = setting.size(random, 1, 5, exact_variables);
    const int m = setting.size(random, 0, most, exact_rows);
    Hierarchy made = random_hierarchy(random, random.chance(0.5), n, m);
    // Around a moderate minimum, however flat the objective is.
    made.qp.h = random.semidefinite(n, n, setting.condition);
    made.qp.g = made.qp.h.lazyProduct(random.vector(n));
    plain = made.qp;
    ranking = made;
    if (setting.is_extreme) make_extreme(random, has_dependent_rows);
    draw_units(random);
    // The rows of one level are added up, so they share a unit.
    row_units = setting.units(random, Hierarchy::level_count)(ranking.levels);
  }

  // Levels with faint slopes over long distances, and an objective whose scales suit no row.
  void make_extreme(Random& random, bool has_dependent_rows) {
    const int n = plain.variables();
    if (random.chance(0.5)) {
      VectorXd scales(n);
      for (double& scale : scales) scale = random.scale(setting.is_float ? 3 : 6);
      plain.h = scaled(scales, random.semidefinite(n, n, 100), scales);
      plain.g = random.chance(0.5) * plain.h.lazyProduct(random.vector(n));
    }
    for (int i = 1; i < plain.rows(); ++i) {
      if (random.chance(0.7)) continue;
      const int j = random.integer(0, n - 1);
      // The slope is a coefficient of its own, or a difference of two.
      if (random.chance(0.5)) plain.a(i - 1, j) = 0;
      plain.a.row(i) = plain.a.row(i - 1);
      const double slope = 1 / (has_dependent_rows ? setting.up_to_decades(random, 6, 14)
                                                   : setting.up_to_decades(random, 5, 11));
      plain.a(i, j) += random.chance(0.5) ? slope : -slope;
      // Rows this nearly parallel count as dependent where both are on their limits.
      if (slope < (setting.is_float ? 1e-5 : 1e-11)) {
        plain.row_lower[i - 1] = plain.row_upper[i - 1] = random.uniform(-2, -1);
        plain.row_lower[i] = plain.row_upper[i] = random.uniform(1, 2);
      }
      ranking.levels[i] = ranking.levels[i - 1];
      plain.upper[j] = setting.up_to_decades(random, 3, 4);
      plain.lower[j] = -plain.upper[j];
    }
  }

  template <typename Scalar, typename Solver>
  void set(Solver& solver, int field) const {
    const QpProblem p = given();
    set_linear_part<Scalar>(solver, field, p);
    if (field == every_field || field == hessian) solver.set_hessian(p.h.cast<Scalar>());
    if (field == every_field) ranking.load_levels(solver);
  }

  template <typename Solver>
  Answer solve(Solver& solver, const typename Solver::Options& options) const {
    const auto& result = solver.solve(options);
    using Scalar = decltype(result.objective);
    Answer answer(result.status);
    if (!answer.is_claim() && result.status != Status::numerical_failure) return answer;
    Hierarchy hierarchy = ranking;
    hierarchy.qp = given();
    const auto exact = ExactHierarchy::of<Scalar>(hierarchy);
    answer.note_curvature(exact.curvature(), Promise::of<Scalar>());
    if (result.status == Status::optimal) {
      const auto objective = static_cast<double>(result.objective);
      answer.objective = objective / cost_unit;
      answer.take(exact.judge({wide(result.x), static_cast<double>(result.x_error), objective}));
    } else if (result.status == Status::unbounded) {
      answer.require(
          is_flat_along(stored_as<Scalar>(hierarchy.qp).h, wide(result.ray), Promise::of<Scalar>()),
          "the ray has curvature");
    } else {
      answer.require(!answer.is_claim(), "it has a solution");
    }
    // Where the exact levels leave a choice, two solves may differ.
    answer.is_judged = true;
    return answer;
  }
};

// Squared and damped levels among the others. Half are built around their answers.
struct SquaredPriorityCase : PriorityCase {
  VectorXd planted;  // In natural units; empty if it is not known.

  // A squared level puts all its violated rows on limits, so none may be dependent but for
  // rounding.
  SquaredPriorityCase(Random& random, const Setting& drawn) : PriorityCase(random, drawn, false) {
    const bool is_planted = !setting.is_extreme && random.chance(0.5);
    if (is_planted) {
      const Planted made(random, plain.variables(), plain.rows());
      ranking = made.hierarchy;
      plain = ranking.qp;
      planted = made.x;
    } else {
      draw_norms(random, ranking);
    }
    // Damping adds up the variables, and a level's rows with them.
    const VectorXd level_units = setting.units(random, Hierarchy::level_count);
    row_units = level_units(ranking.levels);
    for (int level = 0; level < Hierarchy::level_count; ++level) {
      if (ranking.dampings[level] > 0) variable_units.setOnes();
      ranking.dampings[level] *= level_units[level];
    }
  }

  bool change(int field, Random& random, double step) {
    planted.resize(0);
    return PriorityCase::change(field, random, step);
  }

  template <typename Solver>
  Answer solve(Solver& solver, const typename Solver::Options& options) const {
    if (planted.size() == 0) return PriorityCase::solve(solver, options);
    const auto& result = solver.solve(options);
    Answer answer(result.status);
    answer.require(!answer.is_claim() || result.has_solution(), "it has a solution");
    if (result.has_solution()) {
      answer.require_small(relative_error(wide(result.x).cwiseProduct(variable_units), planted),
                           Promise::of<decltype(result.objective)>().accuracy, "x");
    }
    answer.is_judged = true;
    return answer;
  }
};

}  // namespace pathwise::test::stress
