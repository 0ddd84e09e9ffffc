// Projections onto balls, ellipsoids and the caller's own sets.
#include "pathwise/projection.hpp"

#include "stress/user_function.hpp"

namespace pathwise::test::stress {

// 1/2 ((x - centre)' shape (x - centre) - radius^2) <= 0
struct RoundSet {
  enum class Form : std::uint8_t { ball, ellipsoid, borrowed };
  static constexpr double limit = 0;

  Form form;
  VectorXd centre;
  MatrixXd shape;
  double radius = 0;

  static RoundSet ball(const VectorXd& centre, double radius) {
    return {Form::ball, centre, MatrixXd::Identity(centre.size(), centre.size()), radius};
  }

  [[nodiscard]] double value(const VectorXd& x) const {
    return ((x - centre).dot(slope(x)) - radius * radius) / 2;
  }
  [[nodiscard]] VectorXd slope(const VectorXd& x) const { return shape.lazyProduct(x - centre); }

  [[nodiscard]] Quadratic multiplied_out() const {
    const VectorXd origin = VectorXd::Zero(centre.size());
    return {shape, slope(origin), -value(origin)};
  }

  void leave_slack(const VectorXd& x, double slack) {
    radius = std::sqrt((x - centre).dot(slope(x)) + 2 * slack);
  }
};

inline double rise_along(const RoundSet& set, const VectorXd& ray) {
  return rise_along(set.multiplied_out(), ray);
}

struct Projection : BuiltProblem {
  RoundSet objective;
  std::vector<RoundSet> constraints;
  bool may_borrow;

  Projection(Random& random, const SmoothShape& wanted)
      : BuiltProblem(random, wanted), may_borrow(random.chance(0.3)) {
    const int n = shape.variables;
    VectorXd force = build_linear_part(random, false);
    for (int i = 0; i < shape.constraints; ++i) {
      RoundSet set = RoundSet::ball(answer + random.vector(n), 0);
      set.form = static_cast<RoundSet::Form>(random.integer(0, may_borrow ? 2 : 1));
      if (set.form != RoundSet::Form::ball) {
        const int rank = random.chance(0.6) ? n : random.integer(1, n);
        set.shape = random.semidefinite(n, rank, shape.condition);
      }
      if (i > 0 && shape.is_degenerate && random.chance(0.2)) set = constraints.back();
      const Role role = choose_role(random, 0.5);
      set.leave_slack(answer, role.slack);
      force += role.multiplier * set.slope(answer);
      constraints.push_back(set);
    }
    objective = RoundSet::ball(answer + force, 0);
  }
};

// The first set shrinks until it touches the answer, and a new ball lies beyond its tangent plane.
inline void make_infeasible(Random& random, Projection& problem, double gap) {
  problem.constraints[0].leave_slack(problem.answer, 0);
  const VectorXd normal = problem.constraints[0].slope(problem.answer).normalized();
  const double radius = random.uniform(0.5, 2);
  problem.constraints.push_back(RoundSet::ball(problem.answer + (gap + radius) * normal, radius));
  ++problem.shape.constraints;
}

struct ProjectionCase : SmoothCase<Projection> {
  using Reference = WithFunctions<projection::Solver<double, dynamic, dynamic, dynamic>>;
  enum Field : std::uint8_t { point, first_set, row_limits };

  double length;  // A distance has one unit for all variables.
  VectorXd row_units;

  ProjectionCase(Random& random, const Setting& drawn)
      : SmoothCase(random, drawn),
        length(setting.unit(random)),
        row_units(setting.units(random, plain.shape.rows)) {}

  bool change(int field, Random& random, double step) {
    if (field == row_limits) return nudge_limits(plain.row_lower, plain.row_upper, random, step);
    return nudge((field == point ? plain.objective : plain.constraints[0]).centre, random, step);
  }

  [[nodiscard]] QcqpUnits units() const {
    QcqpUnits made{VectorXd::Constant(plain.shape.variables, length),
                   VectorXd(plain.shape.constraints), row_units, 1 / (length * length)};
    for (int i = 0; i < plain.shape.constraints; ++i) {
      const RoundSet& set = plain.constraints[i];
      made.constraints[i] =
          set.form == RoundSet::Form::ellipsoid ? 1 / (set.radius * set.radius) : made.objective;
    }
    return made;
  }

  template <typename Scalar, typename Solver>
  void set(Solver& solver, int field) const {
    const bool all = field == every_field;
    const QcqpUnits given = units();
    if (all) solver.resize(plain.shape.variables, plain.shape.constraints, plain.shape.rows);
    if (all || field == row_limits) set_rows_in_units<Scalar>(solver, plain, given, !all);
    if (all || field == point) solver.set_point((plain.objective.centre / length).cast<Scalar>());
    for (int i = 0; i < (all ? plain.shape.constraints : field == first_set ? 1 : 0); ++i) {
      const RoundSet& set = plain.constraints[i];
      const VectorXd centre = set.centre / length;
      const double radius = set.radius / length;
      if (set.form == RoundSet::Form::ball) {
        solver.set_ball(i, centre.cast<Scalar>(), static_cast<Scalar>(radius));
      } else if (set.form == RoundSet::Form::ellipsoid) {
        solver.set_ellipsoid(i, centre.cast<Scalar>(),
                             (set.shape / (radius * radius)).cast<Scalar>());
      } else {
        solver.constraint[i].set(set.multiplied_out(), given.variables, given.constraints[i]);
        solver.borrow_set(i, solver.constraint[i]);
      }
    }
  }

  template <typename Solver>
  Answer solve(Solver& solver, const typename Solver::Options& options) const {
    const auto& result = solver.solve(options);
    return judge_smooth(plain, setting, result.status, in_natural_units(result, units()));
  }
};

void enter_projection([[maybe_unused]] Entrants& entrants) {
#ifdef PATHWISE_LONG_STRESS
  using Case = ProjectionCase;
  constexpr int variables = up_to(Case::most);
  using Capped = projection::Solver<float, variables, up_to(Case::most_constraints), variables>;
  using Exact =
      projection::Solver<double, Case::exact_variables, Case::exact_constraints, Case::exact_rows>;
  enter<Case>(entrants, "projection/double", 2);
  enter<Case, WithFunctions<Capped>>(entrants, "projection/float-cap", 1);
  enter<Case, WithFunctions<Exact>, Sizes::exact>(entrants, "projection/double-exact", 1);
#endif
}

}  // namespace pathwise::test::stress
