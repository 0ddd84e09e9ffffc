// Quadratic programs with second-order cones, built around their answers, rays or conflicts.
#pragma once

#include "conic/built.hpp"
#include "stress/entrant.hpp"
#include "stress/far_answer.hpp"

namespace pathwise::test::stress {

struct ConicCase {
  using Reference = conic::Solver<double, dynamic, dynamic, dynamic, dynamic>;
  using Problem = cones::Problem;
  static constexpr int fields = Problem::fields;
  static constexpr int exact_variables = 6, exact_rows = 3, exact_cones = 3, exact_cone_rows = 5;

  Setting setting;
  cones::Recipe recipe;
  cones::Built built;
  Answer expected;
  bool is_as_built = true;
  // The solver's x is ours over `variables`, and its lines and cost are ours times the others.
  VectorXd variables, lines, cone_units;
  double cost;

  ConicCase(Random& random, const Setting& drawn)
      : setting(drawn),
        recipe(draw(random)),
        built(random, recipe),
        expected(recipe.status),
        variables(setting.units(random, recipe.variables)),
        lines(setting.units(random, recipe.variables + recipe.rows)),
        cone_units(setting.units(random, built.problem.cone_count())),
        cost(setting.unit(random)) {
    lines.head(recipe.variables) = variables.cwiseInverse();
    // A row of zeros has an absolute allowance, which other units would change.
    for (int i = 0; i < lines.size(); ++i) {
      if (built.problem.lines.row(i).isZero(0)) lines[i] = 1;
    }
    expected.objective = built.problem.objective(built.x);
    if (recipe.status == Status::infeasible) expected.margin = recipe.gap / 100;
    // Rounding the data turns an exact degeneracy into a conflict or a slope.
    if (!recipe.is_on_grid && recipe.status != Status::infeasible) expected.margin = 0;
    if (built.firmness > 1e-2 && !setting.is_harsh) expected.unique = built.x;
  }

  [[nodiscard]] cones::Recipe draw(Random& random) const {
    cones::Recipe made;
    const int kind = random.integer(0, 7), bits = setting.is_float ? 10 : 38;
    made.status = kind == 0 ? Status::infeasible : kind == 1 ? Status::unbounded : Status::optimal;
    made.variables = setting.size(random, 1, 12, exact_variables);
    made.rows = setting.size(random, 0, 6, exact_rows);
    made.orders.resize(setting.size(random, 0, 4, exact_cones - 1));
    for (int& order : made.orders) order = random.integer(0, 4);
    if (setting.is_exact) made.orders = {2, 3};
    if (setting.is_exact && made.status != Status::infeasible) made.orders.push_back(0);
    made.rank = random.chance(0.5) ? made.variables + 1 : random.integer(0, 1) * made.variables / 2;
    made.curvature_bits = std::min(bits, std::ilogb(setting.condition));
    made.faint_bits = setting.is_harsh ? random.integer(0, bits / 2) : 0;
    made.weak = random.chance(0.3) ? 0.3 : 0;
    made.gap = std::ldexp(1.0, std::max(-bits, std::ilogb(setting.gap)));
    made.is_on_grid = made.status == Status::unbounded || random.chance(0.7);
    return made;
  }

  bool change(int field, Random& random, double step) {
    Problem& plain = built.problem;
    is_as_built = false;
    if (field == Problem::of_gradient) return nudge(plain.gradient, random, step);
    if (field == Problem::of_limits) return nudge_limits(plain.lower, plain.upper, random, step);
    if (field == Problem::of_hessian) return stiffen(plain.hessian, random, step);
    if (field == Problem::of_rows) return nudge(plain.lines.bottomRows(plain.rows()), random, step);
    if (plain.cones.empty()) return false;
    cones::Cone& cone = plain.cones[random.integer(0, plain.cone_count() - 1)];
    return field == Problem::of_cones ? nudge(cone.lines, random, step)
                                      : nudge(cone.offset, random, step);
  }

  template <typename Scalar, typename Solver>
  void set(Solver& solver, int field) const {
    Problem given = built.problem;
    given.hessian = cost * scaled(variables, given.hessian, variables);
    given.gradient = cost * given.gradient.cwiseProduct(variables);
    given.lines = scaled(lines, given.lines, variables);
    given.lower.array() *= lines.array();
    given.upper.array() *= lines.array();
    given.weights.array() *= cost / lines.array();
    for (int k = 0; k < given.cone_count(); ++k) {
      cones::Cone& cone = given.cones[k];
      cone.lines =
          scaled(VectorXd::Constant(cone.order() + 1, cone_units[k]), cone.lines, variables);
      cone.offset *= cone_units[k];
    }
    field == every_field ? given.load(solver) : given.set(solver, field);
  }

  template <typename Solver>
  Answer solve(Solver& solver, const typename Solver::Options& options) const {
    cones::Claim claim(solver.solve(options));
    Answer answer(claim.status);
    if (claim.status == Status::invalid_input) return answer;
    const VectorXd given_x = claim.x;
    claim.x.array() *= variables.array();
    claim.ray.array() *= variables.array();
    claim.y.array() *= lines.array() / cost;
    for (int k = 0; k < cone_units.size(); ++k) claim.z[k] *= cone_units[k] / cost;
    answer.objective = claim.objective /= cost;
    const std::string flaw = built.problem.flaw(claim, setting.cancellation());
    answer.require(flaw.empty(), flaw);
    // Each claim is proved above. Two proofs can differ only within the rounding of the data.
    if (claim.status != Status::optimal && !is_as_built) answer.margin = 0;
    // Far out any conflict is within the tolerance, and the built problem has a point nearby.
    if (claim.status == Status::unbounded && is_as_built)
      answer.require_small(built.problem.violation(claim.x), setting.accuracy(), "the ray's start");
    if (claim.status != Status::optimal) return answer;
    allow_for_rounding(answer, is_as_built ? expected : Answer(), setting,
                       built.problem.terms_of_objective(claim));
    if (claim.x_error < cones::none && built.firmness > 1e-2) answer.unique = claim.x;
    if (is_as_built && recipe.is_on_grid && recipe.status == Status::optimal)
      compare_with_exact_answer(given_x, claim.x_error, answer);
    return answer;
  }

  void compare_with_exact_answer(const VectorXd& x, double x_error, Answer& answer) const {
    const double flat = setting.is_float ? 5e-7 : 1e-14, accuracy = setting.is_float ? 1e-3 : 1e-6;
    if (built.curvature < flat && (built.firmness < 1e-3 || std::isinf(x_error))) return;
    const VectorXd exact = built.x.cwiseQuotient(variables);
    if (exact.isZero(0)) return;
    const double error = (x - exact).cwiseAbs().maxCoeff() / exact.cwiseAbs().maxCoeff();
    answer.require_small(error, accuracy, "x");
    answer.require_small(error / x_error, 10, "x_error");
    answer.require(x_error <= accuracy || built.curvature < flat, "x_error is too large");
  }
};

}  // namespace pathwise::test::stress
