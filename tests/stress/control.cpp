// MPC against exact answers: single ticks, and closed loops that are pushed beyond their limits.
#include "mpc/exact.hpp"
#include "mpc/hard_cases.hpp"
#include "stress/entrant.hpp"

namespace pathwise::test::stress {

// Solves one tick of a problem that the solver has been given, and judges the result.
template <typename Solver>
Answer judge_tick(Solver& solver, const MpcProblem& given,
                  const typename Solver::Options& options) {
  using Scalar = decltype(options.tolerance);
  solver.set_previous_input(given.previous_input.cast<Scalar>());
  const auto& result = solver.solve(given.state.cast<Scalar>(), options);
  Answer answer(result.status);
  if (result.status == Status::invalid_input) return answer;
  MpcProblem stored = stored_as<Scalar>(given);
  stored.p = wide(solver.terminal_weight());
  const Promise promise = Promise::of<Scalar>();
  const ExactMpc exact(stored, promise);
  const std::string flaw = exact.flaw_of(MpcTick(result));
  answer.take({flaw, exact.solution().status != Status::numerical_failure});
  answer.objective = static_cast<double>(result.objective);
  // An infeasible tick that does not find the least violation is only half answered.
  const bool was_cut = options.iteration_limit != automatic || options.deadline.has_passed();
  if (result.status == Status::infeasible && !result.has_least_violation && !was_cut)
    answer.status = Status::numerical_failure;
  return answer;
}

// With `IsWhole`, every field of the problem is drawn.
template <bool IsWhole>
struct AnyMpcCase {
  using Reference = DynamicMpc;
  enum Field : std::uint8_t { state, reference, disturbance, model };
  static constexpr int fields = 4;
  static constexpr bool has_extremes = true;
  static constexpr int most = 3, most_horizon = 12, ordinary_horizon = 4;
  static constexpr int exact_states = 3, exact_inputs = 2, exact_horizon = 3, exact_outputs = 1;

  Setting setting;
  MpcProblem plain;
  VectorXd state_units, input_units, output_units;
  Answer expected;

  AnyMpcCase(Random& random, const Setting& drawn)
      : setting(drawn),
        plain(draw(random)),
        state_units(setting.units(random, plain.states)),
        input_units(setting.units(random, plain.inputs)),
        output_units(setting.units(random, plain.outputs)) {}

  MpcProblem draw(Random& random) const {
    if (!IsWhole && setting.is_extreme && !setting.is_exact && random.chance(0.5)) {
      MpcProblem made =
          random_cart(random, random.integer(2, most_horizon), setting.is_float ? 1e3 : 1e7);
      if (random.chance(0.4)) made.penalties.setConstant(setting.up_to_decades(random, 7, 12));
      return made;
    }
    const int states = setting.size(random, 1, most, exact_states);
    const int inputs = setting.size(random, 1, most, exact_inputs);
    const int horizon = setting.size(random, 1, ordinary_horizon, exact_horizon);
    MpcProblem made =
        random_plant(random, states, inputs, horizon, setting.size(random, 0, most, exact_outputs));
    made.p = random.semidefinite(states, states, setting.condition);
    made.state = random.vector(states);
    // Any cheaper, and an input that others can stand in for would be flat.
    if (setting.is_extreme) make_extreme(made, random, setting.is_float ? 1e4 : 1e10);
    if (IsWhole) make_whole(made, random);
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
    if (p.p.size() > 0) p.p = scaled(state_units, p.p, state_units);
    p.state = p.state.cwiseQuotient(state_units);
    p.r = scaled(input_units, p.r, input_units);
    divide(state_units, {&p.state_reference, &p.disturbance});
    divide(input_units, {&p.input_reference, &p.input_limits.lower, &p.input_limits.upper,
                         &p.rate_limits.lower, &p.rate_limits.upper});
    divide(output_units, {&p.output_limits.lower, &p.output_limits.upper, &p.output_reference,
                          &p.output_disturbance});
    divide(output_units.cwiseInverse(),
           {&p.penalties, &p.quadratic_penalties, &p.quadratic_penalties});
    for (MpcProblem::Stage& stage : p.stages) {
      stage = {scaled(state_units, stage.q, state_units),
               scaled(input_units, stage.r, input_units),
               scaled(output_units.cwiseInverse(), stage.c, state_units),
               scaled(output_units.cwiseInverse(), stage.d, input_units),
               scaled(output_units, stage.output_weight, output_units),
               scaled(input_units, stage.rate_weight, input_units)};
    }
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
    return judge_tick(solver, given(), options);
  }
};

using MpcCase = AnyMpcCase<false>;
using WholeMpcCase = AnyMpcCase<true>;

// A cart or a stable plant with hard limits, which gets a push every few ticks. Each input is
// judged, and then applied.
template <typename Solver>
Findings run_pushed_loop(std::uint64_t seed) {
  using Scalar = decltype(Solver::Options::tolerance);
  Random random(seed);
  const int horizon = random.integer(4, MpcCase::most_horizon);
  MpcProblem p = cart(random.uniform(0.05, 0.3), horizon, random.chance(0.5));
  p.state_reference.row(0).setConstant(std::pow(10, random.uniform(0, 2)));
  if (random.chance(0.3)) p.rate_limits.set_either_way(random.uniform(0.3, 1));
  if (random.chance(0.4)) {
    p = random_plant(random, 3, 2, horizon / 2, 2);
    p.a.assign(p.a.size(), MatrixXd(p.a[0] / p.a[0].norm()));
    p.penalties.setConstant(endless);
  }
  const auto solver = std::make_unique<Solver>();
  p.load<Scalar>(*solver);
  Findings findings;
  for (int tick = 0; tick < ticks_per_seed; ++tick) {
    if (random.chance(0.2)) p.state += (p.inputs == 1 ? 0.5 : 4) * random.vector(p.states);
    typename Solver::Options options;
    const bool is_cut = random.chance(0.15);
    if (is_cut) options.iteration_limit = random.integer(0, 6);
    const Answer answer = judge_tick(*solver, p, options);
    if (!is_cut || !answer.flaw.empty()) findings.push_back({answer, ordinary, tick});
    p.previous_input = wide(solver->result().input);
    p.state = times(p.a[0], p.state) + times(p.b[0], p.previous_input) + p.disturbance.col(0);
  }
  return findings;
}

// A loop has no single problems, so its other column holds more loops.
template <typename Solver>
void enter_loops(Entrants& entrants, const char* name) {
  const auto other_loop = [](std::uint64_t seed) { return run_pushed_loop<Solver>(~seed); };
  entrants.push_back({name, 1, false, other_loop, run_pushed_loop<Solver>});
}

void enter_control(Entrants& entrants) {
  enter<MpcCase>(entrants, "mpc/double", 1);
  enter<WholeMpcCase>(entrants, "mpc/double-whole", 1);
  enter_loops<DynamicMpc>(entrants, "mpc/double-pushed");
#ifdef PATHWISE_LONG_STRESS
  constexpr int few = up_to(MpcCase::most);
  using CappedMpc = mpc::Solver<float, few, few, up_to(MpcCase::most_horizon), few, WithRates>;
  enter<MpcCase, CappedMpc>(entrants, "mpc/float-cap", 1);
  enter<WholeMpcCase, CappedMpc>(entrants, "mpc/float-whole", 1);
  enter_loops<CappedMpc>(entrants, "mpc/float-pushed");
  using ExactMpc = mpc::Solver<double, MpcCase::exact_states, MpcCase::exact_inputs,
                               MpcCase::exact_horizon, MpcCase::exact_outputs, WithRates>;
  enter<MpcCase, ExactMpc, Sizes::exact>(entrants, "mpc/double-exact", 1);
#endif
}

}  // namespace pathwise::test::stress
