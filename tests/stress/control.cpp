// MPC against the QP with explicit states.
#include "mpc/changes.hpp"
#include "stress/qp_case.hpp"

namespace pathwise::test::stress {

struct MpcCase {
  using Reference = DynamicMpc;
  enum Field : std::uint8_t { state, reference, disturbance, model };
  static constexpr int fields = 4;
  static constexpr int most = 3, most_horizon = 4;
  static constexpr int exact_states = 3, exact_inputs = 2, exact_horizon = 3, exact_outputs = 1;

  Setting setting;
  MpcProblem plain;
  VectorXd state_units, input_units, output_units;
  Answer expected;

  MpcCase(Random& random, const Setting& drawn)
      : setting(drawn),
        plain(draw(random)),
        state_units(setting.units(random, plain.states)),
        input_units(setting.units(random, plain.inputs)),
        output_units(setting.units(random, plain.outputs)) {
    const QpProblem explicit_form = plain.with_explicit_states(plain.p);
    QpCase::Reference solver;
    load(solver, explicit_form);
    const auto& result = solver.solve();
    expected.status = result.status;
    expected.objective = result.objective;
    if (result.status == Status::infeasible) expected.margin = margin_of(explicit_form, result);
  }

  MpcProblem draw(Random& random) const {
    const int states = setting.size(random, 1, most, exact_states);
    const int inputs = setting.size(random, 1, most, exact_inputs);
    const int horizon = setting.size(random, 1, most_horizon, exact_horizon);
    MpcProblem made(MatrixXd::Zero(states, states), MatrixXd::Zero(states, inputs), horizon,
                    setting.size(random, 0, most, exact_outputs));
    DynamicMpc unused(states, inputs, horizon, made.outputs);
    for (int field = 0; field < changeable_fields; ++field)
      change_field(field, made, unused, random);
    made.p = random.semidefinite(states, states, setting.condition);
    made.state = random.vector(states);
    return made;
  }

  bool change(int field, Random& random, double step) {
    if (field == state) return nudge(plain.state, random, step);
    if (field == reference) return nudge(plain.state_reference, random, step);
    if (field == disturbance) return nudge(plain.disturbance, random, step / 4);
    return nudge(plain.b[0], random, step);
  }

  [[nodiscard]] MpcProblem given() const {
    MpcProblem p = plain;
    const auto divide = [](const VectorXd& units, std::initializer_list<MatrixXd*> matrices) {
      for (MatrixXd* matrix : matrices) matrix->array().colwise() /= units.array();
    };
    for (MatrixXd& a : p.a) a = scaled(state_units.cwiseInverse(), a, state_units);
    for (MatrixXd& b : p.b) b = scaled(state_units.cwiseInverse(), b, input_units);
    p.c = scaled(output_units.cwiseInverse(), p.c, state_units);
    p.q = scaled(state_units, p.q, state_units);
    p.p = scaled(state_units, p.p, state_units);
    p.r = scaled(input_units, p.r, input_units);
    divide(state_units, {&p.state_reference, &p.disturbance});
    divide(input_units, {&p.input_reference, &p.input_limits.lower, &p.input_limits.upper,
                         &p.rate_limits.lower, &p.rate_limits.upper});
    divide(output_units, {&p.output_limits.lower, &p.output_limits.upper});
    divide(output_units.cwiseInverse(), {&p.penalties});
    return p;
  }

  template <typename Scalar, typename Solver>
  void set(Solver& solver, int field) const {
    const MpcProblem p = given();
    if (field == every_field) p.load<Scalar>(solver);
    if (field == reference) solver.set_state_reference(p.state_reference.cast<Scalar>());
    if (field == disturbance) solver.set_disturbance(p.disturbance.cast<Scalar>());
    if (field == model) solver.set_model(0, p.a[0].cast<Scalar>(), p.b[0].cast<Scalar>());
  }

  template <typename Solver>
  Answer solve(Solver& solver, const typename Solver::Options& options) const {
    using Scalar = decltype(options.tolerance);
    solver.set_previous_input(plain.previous_input.cast<Scalar>());
    const auto& result =
        solver.solve(plain.state.cwiseQuotient(state_units).cast<Scalar>(), options);
    DynamicMpc::Result plan;
    plan.inputs = input_units.asDiagonal() * wide(result.inputs);
    plan.states = state_units.asDiagonal() * wide(result.states);
    Answer answer(result.status);
    answer.require((plan.inputs.array() >= plain.input_limits.lower.array() - setting.accuracy() &&
                    plan.inputs.array() <= plain.input_limits.upper.array() + setting.accuracy())
                       .all(),
                   "an input is outside its limits");
    if (!result.has_solution()) return answer;
    const QpProblem explicit_form = plain.with_explicit_states(plain.p);
    const VectorXd point = plain.explicit_point(plan);
    answer.objective = explicit_form.objective(point);
    answer.require_small(infeasibility_of(explicit_form, point), setting.accuracy(), "the plan");
    return answer;
  }
};

void enter_control(Entrants& entrants) {
  enter<MpcCase>(entrants, "mpc/double", 2);
#ifdef PATHWISE_LONG_STRESS
  constexpr int few = up_to(MpcCase::most);
  enter<MpcCase, mpc::Solver<float, few, few, up_to(MpcCase::most_horizon), few, WithRates>>(
      entrants, "mpc/float-cap", 2);
  using ExactMpc = mpc::Solver<double, MpcCase::exact_states, MpcCase::exact_inputs,
                               MpcCase::exact_horizon, MpcCase::exact_outputs, WithRates>;
  enter<MpcCase, ExactMpc, Sizes::exact>(entrants, "mpc/double-exact", 1);
#endif
}

}  // namespace pathwise::test::stress
