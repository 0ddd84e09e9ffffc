// What goes into and comes out of `mhe::Estimator`. Include "pathwise/mhe.hpp" to get both.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/nmpc_types.hpp"

namespace pathwise::PATHWISE_TARGET::mhe {

// Those of the controller, so that one class serves both. Those for rates and weights have no
// effect.
using DefaultTraits = nmpc::DefaultTraits;

template <typename Scalar>
struct Options {
  int iteration_limit = automatic;  // In all of an update's QPs.
  Deadline deadline;
  Scalar tolerance = detail::default_accuracy<Scalar>;  // Of `converged`, in standard deviations.
  // Takes steps until the estimate is `converged`, in place of one full step. One solves a linear
  // problem.
  bool converge = false;
  int step_limit = automatic;  // With `converge`. Automatic: 300.
};

template <typename Scalar>
using Iteration = nmpc::Iteration<Scalar>;

// Whatever the status, the states are finite and within their limits. They are:
//   stepped                   the most likely, for the model as linearized at the last estimates
//   converged                 ones that meet the first-order conditions of a local optimum
//   infeasible_linearization  those that broke the limits least, moved within them
//   a limit, a failure        the last iterate, which starts as the model's prediction
//   invalid_input             as they were, or the prediction if the model has one
template <typename Scalar, int States, int Window>
struct Result {
  Status status = Status::not_run;
  InputError error;  // Set with `invalid_input`.
  int steps = 0;
  int iterations = 0;  // Of the steps' QPs.
  int samples = 0;     // In the window.

  // These three are infinite unless the states are the end of a step.
  Scalar objective = detail::infinity<Scalar>;
  // The largest difference between a state and the model's prediction, with the estimated noise.
  Scalar dynamics_residual = detail::infinity<Scalar>;
  Scalar step_size = detail::infinity<Scalar>;  // The last step's largest change of a noise.

  detail::EigenVector<Scalar, States> state;  // At the last measurement.
  // Of that state, as an extended Kalman filter has it. It takes no account of the limits.
  detail::EigenMatrix<Scalar, States, States> covariance;
  // The smoothed states, ending with that one. Columns from before the first repeat it.
  detail::EigenMatrix<Scalar, States, detail::sum_kind(Window, 1)> states;

  // With `stepped` and `converged`.
  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }
};

}  // namespace pathwise::PATHWISE_TARGET::mhe

#include "pathwise/detail/restore_macros.hpp"
