// Optimal control problems of every kind, against their exact answers.
#pragma once

#include "ocp/exact.hpp"
#include "stress/entrant.hpp"

namespace pathwise::test::stress {

struct OcpCase {
  using Reference = DynamicOcp;
  enum Field : std::uint8_t { first_state, gradient, disturbance, model };
  static constexpr int fields = 4;
  static constexpr bool has_extremes = true;

  Setting setting;
  OcpProblem plain;
  VectorXd state_units, input_units, row_units;
  Answer expected;

  OcpCase(Random& random, const Setting& drawn)
      : setting(drawn),
        plain(draw(random)),
        state_units(setting.units(random, plain.states)),
        input_units(setting.units(random, plain.inputs)),
        row_units(setting.units(random, plain.rows)) {}

  OcpProblem draw(Random& random) const {
    const int states = random.integer(1, 3), inputs = random.integer(1, 2);
    const int horizon = random.integer(1, 4), rows = random.integer(0, 2);
    OcpProblem made = random_ocp(random, states, inputs, horizon, rows,
                                 std::min(setting.condition, setting.is_float ? 1e4 : 1e10));
    if (setting.is_extreme) make_extreme(made, random, setting.is_float ? 1e5 : 1e10);
    return made;
  }

  bool change(int field, Random& random, double step) {
    if (field == first_state) return nudge(plain.first_state, random, step);
    if (field == gradient) return nudge(plain.state_gradient, random, step);
    if (field == disturbance) return nudge(plain.drift, random, step / 4);
    return nudge(plain.b[0], random, step);
  }

  [[nodiscard]] OcpProblem given() const {
    return in_units(plain, state_units, input_units, row_units);
  }

  template <typename Scalar, typename Solver>
  void set(Solver& solver, int field) const {
    const OcpProblem p = given();
    const auto in = OcpProblem::as<Scalar>;
    if (field == every_field) p.load<Scalar>(solver);
    if (field == first_state) p.load_first_state<Scalar>(solver);
    if (field == gradient) solver.set_state_gradient(in(p.state_gradient));
    if (field == disturbance) solver.set_disturbance(in(p.drift));
    if (field == model) solver.set_model(0, in(p.a[0]), in(p.b[0]));
  }

  template <typename Solver>
  Answer solve(Solver& solver, const typename Solver::Options& options) const {
    using Scalar = decltype(options.tolerance);
    const auto& result = solver.solve(options);
    Answer answer(result.status);
    if (result.status == Status::invalid_input) return answer;
    const ExactOcp exact(stored_as<Scalar>(given()), Promise::of<Scalar>());
    answer.take(
        {exact.flaw_of(OcpAnswer(result)), exact.solution().status != Status::numerical_failure});
    answer.require(result.status != Status::not_convex, "the problem is convex");
    answer.objective = static_cast<double>(result.objective);
    return answer;
  }
};

}  // namespace pathwise::test::stress
