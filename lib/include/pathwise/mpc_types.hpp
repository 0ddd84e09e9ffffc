// What goes into and comes out of `mpc::Solver`. Include "pathwise/mpc.hpp" to get both.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/no_cones.hpp"
#include "pathwise/qp_types.hpp"

namespace pathwise::PATHWISE_TARGET::mpc {

// Derive from this and hide the members that you want to change. `method`, `has_fallback`,
// `max_active` and `cached_columns` mean what they do for `ocp::Solver`.
struct DefaultTraits : qp::DefaultTraits {
  // Adds a limit for each input at each move.
  static constexpr bool has_rate_limits = false;
  // Keeps a model, weights, C and D for each stage, in place of one of each for all.
  static constexpr bool has_stage_models = true;
  // The most stages at which the input can change, and the control horizon until another is set.
  // Automatic: all.
  static constexpr int max_moves = automatic;
  // Without it there is no Q, P or state reference, and the outputs are what is weighted.
  static constexpr bool has_state_weight = true;
  // `StageCones<count, size>`, from stage_cones.hpp, makes room for second-order cones.
  using Cones = detail::NoCones;
};

template <typename Scalar>
struct Options {
  int iteration_limit = automatic;  // A tick needs none if no limit binds.
  Deadline deadline;
  Scalar tolerance = detail::qp_tolerance<Scalar>;
  Start start = Start::warm;
  // Whether a stage has passed since the last tick. If so the warm start moves one stage earlier,
  // while that helps. Turn it off if ticks are much shorter than stages.
  bool shift = true;
};

template <typename Scalar>
using Iteration = qp::Iteration<Scalar>;

// Where P, the weight of the last state, came from. Those that the solver finds are for the last
// stage's model with no limits, and it takes the first that there is.
enum class TerminalWeight : std::uint8_t {
  given = 0,           // By `set_terminal_weight`.
  riccati = 1,         // The cost of an endless horizon.
  finite_horizon = 2,  // The cost of as many stages again as the horizon has.
  state_weight = 3,    // Q itself. With an output weight it is always this.
};

// Whatever the status, every input here is finite and within the input limits, and within the rate
// limits too unless the two contradict each other. The plan is:
//   optimal              the best one
//   infeasible           the cheapest with the least sum of violations of hard outputs, if
//                        `has_least_violation`, and otherwise as below
//   a limit, a failure   whichever violates least, and then costs least, of the last iterate, the
//                        last plan one stage on, the saturated regulator and the input reference
//   invalid_input, or    the last plan while it lasts, and then the input reference; the other
//   an overflow          numbers are the old ones
template <typename Scalar, int States, int Inputs, int Horizon, int Outputs>
struct Result {
  Status status = Status::not_run;
  InputError error;  // Set with `invalid_input`.
  int iterations = 0;
  // Ticks since the plan was made from a usable state, or -1 if none has been. From `horizon` on
  // it has run out.
  int plan_age = -1;
  bool has_least_violation = false;
  TerminalWeight terminal_weight = TerminalWeight::riccati;

  Scalar objective = 0;        // Of the plan, with the soft outputs' penalties.
  Scalar objective_bound = 0;  // No plan that meets the hard limits has a lower objective.
  Scalar primal_residual = 0;  // The plan's largest violation of a hard limit.
  // With `optimal`: an estimate of the error in `inputs`, relative to their size. Else infinite.
  Scalar x_error = detail::infinity<Scalar>;

  detail::EigenVector<Scalar, Inputs> input;  // The one to apply now.

  // The plan, with a column for each stage. The states begin with the measured one, and a stage's
  // outputs are those of its input and the state after it.
  detail::EigenMatrix<Scalar, Inputs, Horizon> inputs;
  detail::EigenMatrix<Scalar, States, detail::sum_kind(Horizon, 1)> states;
  detail::EigenMatrix<Scalar, Outputs, Horizon> outputs;

  // Positive at an upper limit and negative at a lower one. With `infeasible` they are the
  // certificate, and those that are not zero name the limits in conflict.
  detail::EigenMatrix<Scalar, Inputs, Horizon> input_multipliers, rate_multipliers;
  detail::EigenMatrix<Scalar, Outputs, Horizon> output_multipliers;

  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }
};

}  // namespace pathwise::PATHWISE_TARGET::mpc

#include "pathwise/detail/restore_macros.hpp"
