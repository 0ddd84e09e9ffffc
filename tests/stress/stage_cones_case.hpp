// Optimal control problems with cones, built around their answers or around a conflict.
#pragma once

#include "stage_cones/claims.hpp"
#include "stress/entrant.hpp"
#include "stress/far_answer.hpp"

namespace pathwise::test::stress {

struct StageConesCase {
  using Reference = ConeOcp<double>;
  enum Field : std::uint8_t { first_state, gradient, model, cone };
  static constexpr int fields = 4;

  Setting setting;
  BuiltCones built;
  VectorXd state_units, input_units, row_units, cone_units;
  Answer expected{Status::optimal};
  // Whether to ask more of the multipliers than the dual bound that is promised.
  bool balances_each = !setting.is_harsh && !setting.is_float;

  StageConesCase(Random& random, const Setting& drawn)
      : setting(drawn),
        built(random, draw_recipe(random)),
        state_units(setting.units(random, built.problem.states)),
        input_units(setting.units(random, built.problem.inputs)),
        row_units(setting.units(random, built.problem.rows)),
        cone_units(setting.units(random, cones_per_stage)) {
    // Limits that bind may leave no interior, and then rounding the data can make them conflict.
    expected.margin = 0;
    expected.objective = ConeClaims(built.problem, 0).objective_of(built.states, built.inputs);
    if (!random.chance(0.2)) return;
    make_infeasible(built, random, setting.gap);
    expected.status = Status::infeasible;
    expected.margin = setting.gap;
  }

  ConeRecipe draw_recipe(Random& random) const {
    ConeRecipe recipe{random.integer(1, 3), random.integer(1, 3), random.integer(1, 5),
                      random.integer(0, 2)};
    recipe.active = random.uniform(0, setting.is_harsh ? 0.7 : 0.3);
    recipe.weak = setting.is_harsh ? 0.2 : 0;
    recipe.is_soft = random.chance(0.4);
    recipe.is_flat = random.chance(0.2);
    return recipe;
  }

  bool change(int field, Random& random, double step) {
    ConeProblem& p = built.problem;
    expected = Answer();
    if (field == first_state) return nudge(p.first_state, random, step);
    if (field == gradient) return nudge(p.state_gradient, random, step);
    if (field == model) return nudge(p.b[0], random, step);
    return nudge(p.cones[0], random, step);
  }

  [[nodiscard]] ConeProblem given() const {
    ConeProblem p = built.problem;
    static_cast<OcpProblem&>(p) = in_units(p, state_units, input_units, row_units);
    VectorXd columns(p.states + p.inputs + 1);
    columns << state_units, input_units, 1;
    for (std::size_t number = 0; number < p.cones.size(); ++number) {
      const double unit = cone_units[static_cast<int>(number % cones_per_stage)];
      p.cones[number] =
          scaled(VectorXd::Constant(p.cones[number].rows(), 1 / unit), p.cones[number], columns);
    }
    for (int i = 0; i < p.penalties.cols(); ++i) {
      const double unit = cone_units[i % cones_per_stage];
      p.penalties(0, i) *= unit;
      p.penalties(1, i) *= unit * unit;
    }
    return p;
  }

  template <typename Scalar, typename Solver>
  void set(Solver& solver, int field) const {
    const ConeProblem p = given();
    const auto in = OcpProblem::as<Scalar>;
    if (field == every_field) p.load<Scalar>(solver);
    if (field == first_state) p.load_first_state<Scalar>(solver);
    if (field == gradient) solver.set_state_gradient(in(p.state_gradient));
    if (field == model) solver.set_model(0, in(p.a[0]), in(p.b[0]));
    if (field == cone) p.load_cones<Scalar>(solver);
  }

  template <typename Solver>
  Answer solve(Solver& solver, const typename Solver::Options& options) const {
    const ConeAnswer claim(solver.solve(options));
    Answer answer(claim.status);
    const ConeProblem p = given();
    // The multipliers are drawn near 1. Where a cone only touches a limit, no exact ones exist.
    const bool touches = (claim.z.array() > 1000).any();
    const std::string flaw =
        ConeClaims(p, setting.accuracy()).flaw_of(claim, balances_each && !touches);
    answer.require(flaw.empty(), flaw);
    answer.require(claim.status != Status::not_convex, "the problem is convex");
    answer.objective = claim.objective;
    if (claim.status == Status::optimal) {
      allow_for_rounding(answer, expected, setting,
                         ConeClaims(p, 0).terms_of(claim.states, claim.inputs));
    }
    if (claim.x_error < endless)
      answer.unique = (input_units.asDiagonal() * claim.inputs).reshaped();
    return answer;
  }
};

}  // namespace pathwise::test::stress
