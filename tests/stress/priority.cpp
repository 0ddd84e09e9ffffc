// Priorities against their levels solved in turn.
#include "pathwise/priority.hpp"

#include "mpc/hierarchy.hpp"
#include "stress/qp_case.hpp"

namespace pathwise::test::stress {

struct PriorityCase : LinearCase {
  using Reference = priority::Solver<double, dynamic, dynamic>;
  static constexpr int fields = 5;
  static constexpr int exact_variables = 4, exact_rows = 7, most = 8;

  Eigen::VectorXi levels;

  PriorityCase(Random& random, const Setting& drawn) : LinearCase(drawn) {
    const int n = setting.size(random, 1, 5, exact_variables);
    const int m = setting.size(random, 0, most, exact_rows);
    Hierarchy made = random_hierarchy(random, random.chance(0.5), n, m);
    // Around a moderate minimum, however flat the objective is.
    made.qp.h = random.semidefinite(n, n, setting.condition);
    made.qp.g = made.qp.h.lazyProduct(random.vector(n));
    plain = made.qp;
    levels = made.levels;
    if (const VectorXd x = made.solve_in_turn(); x.allFinite())
      expected = answer_at(Status::optimal, x);
    draw_units(random);
    // The rows of one level are added up, so they share a unit.
    row_units = setting.units(random, Hierarchy::level_count)(levels);
  }

  [[nodiscard]] Answer answer_at(Status status, const VectorXd& x) const {
    Answer answer(status);
    answer.objective = plain.objective(x);
    answer.unique = Hierarchy{plain, levels}.violations(x);
    return answer;
  }

  template <typename Scalar, typename Solver>
  void set(Solver& solver, int field) const {
    const QpProblem p = given();
    set_linear_part<Scalar>(solver, field, p);
    if (field == every_field || field == hessian) solver.set_hessian(p.h.cast<Scalar>());
    if (field == every_field) solver.set_row_levels(levels);
  }

  template <typename Solver>
  Answer solve(Solver& solver, const typename Solver::Options& options) const {
    const auto& result = solver.solve(options);
    return answer_at(result.status, wide(result.x).cwiseProduct(variable_units));
  }
};

void enter_priority(Entrants& entrants) {
  enter<PriorityCase>(entrants, "priority/double", 2);
#ifdef PATHWISE_LONG_STRESS
  constexpr int cap = up_to(PriorityCase::most);
  enter<PriorityCase, priority::Solver<float, cap, cap>>(entrants, "priority/float-cap", 2);
  using ExactPriorities =
      priority::Solver<double, PriorityCase::exact_variables, PriorityCase::exact_rows>;
  enter<PriorityCase, ExactPriorities, Sizes::exact>(entrants, "priority/double-exact", 1);
#endif
}

}  // namespace pathwise::test::stress
