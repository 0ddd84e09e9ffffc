// What goes into and comes out of `nmpc::Solver`. Include "pathwise/nmpc.hpp" to get both.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/ocp_types.hpp"

namespace pathwise::PATHWISE_TARGET::nmpc {

// How a model gets from one stage to the next, with its input held.
enum class Integrator : std::uint8_t {
  rk4 = 0,       // It returns dx/dt. The classical Runge-Kutta method, of order 4.
  euler = 1,     // The same, by Euler's method.
  implicit = 2,  // The same, for a stiff model: Radau IIA, of order 3.
  discrete = 3,  // It returns the next state.
};

// Derive from this and hide the members that you want to change. `method`, `has_soft_rows`,
// `has_fallback`, `max_active` and `cached_columns` are those of each step's QP.
struct DefaultTraits : ocp::DefaultTraits {
  static constexpr Integrator integrator = Integrator::rk4;
  // The length of the model's third argument, which each stage has its own of.
  static constexpr int parameters = 0;
  // With either of these, the QP's state also holds the previous input.
  static constexpr bool has_rate_weight = true;
  static constexpr bool has_rate_limits = false;
  // Without this, each weight is the same at all stages, and the outputs have none.
  static constexpr bool has_stage_weights = true;
  // The line search and its memory, which `Options::converge` needs.
  static constexpr bool can_converge = true;
  // Each step has new matrices, so few columns would be used twice.
  static constexpr int cached_columns = 0;
};

template <typename Scalar>
struct Options {
  int iteration_limit = automatic;  // In all of a tick's QPs.
  Deadline deadline;
  Scalar tolerance = detail::default_accuracy<Scalar>;  // Of `converged`.
  // A cold tick guesses that the state stays, with the inputs at their reference.
  Start start = Start::warm;
  // Whether a stage has passed since the last tick, so that the guess moves one stage earlier.
  bool shift = true;
  // Takes steps until the plan is `converged`, in place of one full step.
  bool converge = false;
  int step_limit = automatic;  // With `converge`. Automatic: 300.
};

// What an observer sees after each step's QP.
template <typename Scalar>
struct Iteration {
  int number = 0;              // From 1, as `steps` counts them.
  Scalar objective = 0;        // Where the step begins.
  Scalar primal_residual = 0;  // The largest violation of a hard limit there.
  Scalar step_size = 0;        // As in the result, before any line search.
};

// Whatever the status, every input here is finite and within the input limits, and within the rate
// limits too unless the two contradict each other. Without a solution it is then also within the
// hard limits of outputs that read the inputs alone. The plan is:
//   stepped                   the solution of the problem as linearized at the guess
//   converged                 one that meets the first-order conditions of a local optimum
//   infeasible_linearization  with `converge`, one from which no step lessens the sum of violations
//                             of hard outputs; otherwise as below, with such a step as the iterate
//   a limit, a failure        whichever violates least on the model, and then costs least, of the
//                             last iterate, the last plan one stage on and the input reference
//   invalid_input             the last plan's inputs while they last, and then the input reference
template <typename Scalar, int States, int Inputs, int Horizon, int Outputs>
struct Result {
  Status status = Status::not_run;
  InputError error;  // Set with `invalid_input`, and by a `measure` that finds no value.
  int steps = 0;
  int iterations = 0;  // Of the steps' QPs.
  // Ticks since the plan was made from a usable state, or -1 if none has been. From `horizon` on
  // it has run out.
  int plan_age = -1;

  // These three and `outputs` are of the plan, on the nonlinear model. They are infinite with
  // `invalid_input`, and between `feedback` and `measure`.
  Scalar objective = detail::infinity<Scalar>;  // With the soft outputs' penalties.
  // The largest difference between a state and the model's prediction of it from the stage before.
  Scalar dynamics_residual = detail::infinity<Scalar>;
  Scalar primal_residual = detail::infinity<Scalar>;  // The largest violation of a hard limit.
  // The last step's largest change of an input, relative to their size. It is 0 at an optimum, and
  // infinite if the plan is not the end of a step.
  Scalar step_size = detail::infinity<Scalar>;

  detail::EigenVector<Scalar, Inputs> input;  // The one to apply now.

  // The plan, with a column for each stage. The states begin with the measured one, and a stage's
  // outputs are those of its input and the state after it.
  detail::EigenMatrix<Scalar, Inputs, Horizon> inputs;
  detail::EigenMatrix<Scalar, States, detail::sum_kind(Horizon, 1)> states;
  detail::EigenMatrix<Scalar, Outputs, Horizon> outputs;

  // Those of the last step: positive at an upper limit and negative at a lower one.
  detail::EigenMatrix<Scalar, Inputs, Horizon> input_multipliers, rate_multipliers;
  detail::EigenMatrix<Scalar, Outputs, Horizon> output_multipliers;

  // With `stepped` and `converged`.
  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }
};

}  // namespace pathwise::PATHWISE_TARGET::nmpc

#include "pathwise/detail/restore_macros.hpp"
