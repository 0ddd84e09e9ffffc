// The names of the nonlinear controller and estimator.
#pragma once

#include "names.hpp"
#include "pathwise/mhe.hpp"
#include "pathwise/nmpc.hpp"

namespace pathwise::test::nonlinear {

template <int Rows, int Cols = 1>
using Floats = Eigen::Matrix<float, Rows, Cols>;

struct Model {
  template <typename T>
  Eigen::Vector<T, 2> operator()(const Eigen::Vector<T, 2>& x, const Eigen::Vector<T, 3>& u) const;
};
extern Eigen::MatrixXf m;

NUMBER(nmpc::Integrator::rk4, 0);
NUMBER(nmpc::Integrator::euler, 1);
NUMBER(nmpc::Integrator::implicit, 2);
NUMBER(nmpc::Integrator::discrete, 3);
SAME(mhe::DefaultTraits, nmpc::DefaultTraits);
static_assert(std::is_base_of_v<ocp::DefaultTraits, nmpc::DefaultTraits> &&
              nmpc::DefaultTraits::integrator == nmpc::Integrator::rk4 &&
              nmpc::DefaultTraits::parameters == 0 && nmpc::DefaultTraits::has_rate_weight &&
              !nmpc::DefaultTraits::has_rate_limits && nmpc::DefaultTraits::can_converge &&
              nmpc::DefaultTraits::has_stage_weights && ocp::DefaultTraits::has_stage_weights);

template <typename Options, typename Result, typename Solver>
void common(Solver& s) {
  SAME(typename Solver::Options, Options);
  SAME(typename Solver::Result, Result);
  static_assert(std::is_default_constructible_v<Solver> && std::is_constructible_v<Solver, Model> &&
                std::is_constructible_v<Solver, Model, int>);
  IS(void, s.resize(4));
  CALL(const Result&, std::as_const(s).result());
  CALL(void, s.set_model(Model()));
  CALL(void, s.set_step(1), s.set_step(1, 2), s.set_parameters(m));
  CALL(void, s.set_output_matrix(m), s.set_output_matrix(m, m));

  CALL(int, s.states());
  CALL(int, s.inputs());
  CALL(int, s.outputs());
  CALL(const Model&, s.model());

  FIRST(Options, int, iteration_limit);
  FOLLOWS(Options, iteration_limit, Deadline, deadline);
  FOLLOWS(Options, deadline, float, tolerance);
  FOLLOWS(Options, converge, int, step_limit);

  using Iteration = nmpc::Iteration<float>;
  SAME(typename Solver::Iteration, Iteration);
  IS(int, Iteration::number);
  IS(float, Iteration::objective);
  IS(float, Iteration::primal_residual);
  IS(float, Iteration::step_size);

  IS(Status, Result::status);
  IS(InputError, Result::error);
  IS(int, Result::steps);
  IS(int, Result::iterations);
  IS(float, Result::objective);
  IS(float, Result::dynamics_residual);
  IS(float, Result::step_size);
  SAME(Floats<2, 5>, decltype(Result::states));
  CALL(bool, s.result().has_solution());
}

inline void names(nmpc::Solver<float, Model, 2, 3, 4, 5, nmpc::DefaultTraits>& s,
                  const nmpc::Options<float>& options) {
  using Options = nmpc::Options<float>;
  using Result = nmpc::Result<float, 2, 3, 4, 5>;
  SAME(nmpc::Solver<float, Model, 2, 3, 4>,
       nmpc::Solver<float, Model, 2, 3, 4, 0, nmpc::DefaultTraits>);
  common<Options, Result>(s);
  FOLLOWS(Options, tolerance, Start, start);
  FOLLOWS(Options, start, bool, shift);
  FOLLOWS(Options, shift, bool, converge);

  CALL(int, s.horizon());
  CALL(void, s.set_state_weight(m), s.set_input_weight(m), s.set_output_weight(m));
  CALL(void, s.set_terminal_weight(m), s.clear_terminal_weight(), s.set_rate_weight(m));
  CALL(void, s.set_state_reference(m), s.set_input_reference(m), s.set_output_reference(m));
  CALL(void, s.set_input_limits(m, m), s.set_rate_limits(m, m), s.set_output_limits(m, m));
  CALL(void, s.set_state_weight(0, m), s.set_input_weight(0, m), s.set_output_weight(0, m));
  CALL(void, s.set_rate_weight(0, m), s.set_output_penalties(m, m));
  CALL(void, s.set_output_penalties(m), s.set_parameters(0, m));
  CALL(void, s.set_guess(m, m), s.set_previous_input(m));
  CALL(InputError, s.prepare(options));
  CALL(const Result&, s.solve(m, options, NoObserver()));
  CALL(const Result&, s.feedback(m, options, NoObserver()));
  CALL(const Result&, s.measure());
  CALL(const Result&, s.resume(options, NoObserver()));
  CALL(Status, s.feedback_gain(m));

  IS(int, Result::plan_age);
  IS(float, Result::primal_residual);
  IS(Floats<3>, Result::input);
  SAME(Floats<3, 4>, decltype(Result::inputs));
  SAME(Floats<5, 4>, decltype(Result::outputs));
  SAME(Floats<3, 4>, decltype(Result::input_multipliers));
  SAME(Floats<3, 4>, decltype(Result::rate_multipliers));
  SAME(Floats<5, 4>, decltype(Result::output_multipliers));
}

inline void names(mhe::Estimator<float, Model, 2, 3, 4, 5>& s, const mhe::Options<float>& options) {
  using Result = mhe::Result<float, 2, 4>;
  common<mhe::Options<float>, Result>(s);
  IS(const float, mhe::missing<float>);
  CALL(int, s.window());
  CALL(void, s.set_process_noise(m), s.set_measurement_noise(m));
  CALL(void, s.set_prior(m, m), s.set_state_limits(m, m));
  CALL(const Result&, s.update(m, m, options, NoObserver()));

  IS(int, Result::samples);
  IS(Floats<2>, Result::state);
  SAME(Floats<2, 2>, decltype(Result::covariance));
}

}  // namespace pathwise::test::nonlinear
