// Smooth programs with the caller's own functions.
#include "stress/user_function.hpp"

namespace pathwise::test::stress {

struct BentProblem : BuiltProblem {
  BentQuadratic objective;
  std::vector<BentQuadratic> constraints;

  BentProblem(Random& random, const SmoothShape& wanted)
      : BentProblem(random, Qcqp(random, wanted)) {}

 private:
  BentProblem(Random& random, const Qcqp& straight)
      : BuiltProblem(straight), objective(bent(random, straight.objective)) {
    for (const Quadratic& h : straight.constraints) constraints.push_back(bent(random, h));
  }

  BentQuadratic bent(Random& random, const Quadratic& quadratic) const {
    using Bend = BentQuadratic::Bend;
    BentQuadratic made = quadratic;
    made.bend = static_cast<Bend>(random.integer(0, static_cast<int>(Bend::count) - 1));
    made.centre = answer;
    made.direction = random.vector(shape.variables) / 2;
    // The default start must be inside the domain.
    const VectorXd start = VectorXd::Zero(shape.variables).cwiseMax(lower).cwiseMin(upper);
    if (made.bend == Bend::barrier)
      made.direction /= std::max(1.0, 1.1 * made.direction.dot(answer - start));
    return made;
  }
};

struct ConvexCase : SmoothCase<BentProblem> {
  using Reference = WithFunctions<convex::Solver<double, dynamic, dynamic, dynamic>>;
  enum Field : std::uint8_t { gradient, limit, row_limits };

  QcqpUnits units;

  ConvexCase(Random& random, const Setting& drawn)
      : SmoothCase(random, drawn),
        units{setting.units(random, plain.shape.variables),
              setting.units(random, plain.shape.constraints),
              setting.units(random, plain.shape.rows), setting.unit(random)} {}

  bool change(int field, Random& random, double step) {
    if (field == gradient) return nudge(plain.objective.gradient, random, step);
    if (field == row_limits) return nudge_limits(plain.row_lower, plain.row_upper, random, step);
    plain.constraints[0].limit += step * random.normal();
    return true;
  }

  // A function that changes is not borrowed again.
  template <typename Scalar, typename Solver>
  void set(Solver& solver, int field) const {
    const bool all = field == every_field;
    if (all) solver.resize(plain.shape.variables, plain.shape.constraints, plain.shape.rows);
    if (all || field == row_limits) set_rows_in_units<Scalar>(solver, plain, units, !all);
    solver.objective.set(plain.objective, units.variables, units.objective);
    if (all) solver.borrow_objective(solver.objective);
    for (int i = 0; i < plain.shape.constraints; ++i) {
      solver.constraint[i].set(plain.constraints[i], units.variables, units.constraints[i]);
      if (all) solver.borrow_constraint(i, solver.constraint[i]);
    }
  }

  template <typename Solver>
  Answer solve(Solver& solver, const typename Solver::Options& options) const {
    const auto& result = solver.solve(options);
    return judge_smooth(plain, setting, result.status, in_natural_units(result, units));
  }
};

void enter_convex([[maybe_unused]] Entrants& entrants) {
#ifdef PATHWISE_LONG_STRESS
  constexpr int variables = up_to(ConvexCase::most);
  using Capped = convex::Solver<float, variables, up_to(ConvexCase::most_constraints), variables>;
  using Exact = convex::Solver<double, ConvexCase::exact_variables, ConvexCase::exact_constraints,
                               ConvexCase::exact_rows>;
  enter<ConvexCase>(entrants, "convex/double", 2);
  enter<ConvexCase, WithFunctions<Capped>>(entrants, "convex/float-cap", 1);
  enter<ConvexCase, WithFunctions<Exact>, Sizes::exact>(entrants, "convex/double-exact", 1);
#endif
}

}  // namespace pathwise::test::stress
