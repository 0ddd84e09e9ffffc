// What goes into and comes out of `ocp::Solver`. Include "pathwise/ocp.hpp" to get both.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/no_cones.hpp"
#include "pathwise/qp_types.hpp"

namespace pathwise::PATHWISE_TARGET::ocp {

// Derive from this and hide the members that you want to change.
struct DefaultTraits {
  // With `safe_fast`, every solve that meets a limit starts on the central path.
  static constexpr Method method = Method::automatic;
  // Keeps models, weights and rows for each stage, in place of one of each for all.
  static constexpr bool has_stage_models = true;
  static constexpr bool has_stage_weights = true;  // Off: the same but for the weights.
  static constexpr bool has_state_limits = true;
  static constexpr bool has_soft_rows = true;
  // The sturdier methods behind the quick one. Ill-conditioned problems need them, and so do those
  // with more than `max_active` active limits.
  static constexpr bool has_fallback = true;
  // The most active limits that the quick method holds. Automatic: 64, or 16 times the root of a
  // longer horizon.
  static constexpr int max_active = automatic;
  // For how many limits the response of all others is kept while the matrices stay the same.
  // Automatic: up to 12,288 numbers.
  static constexpr int cached_columns = automatic;
  // `StageCones<count, size>`, from stage_cones.hpp, makes room for second-order cones.
  using Cones = detail::NoCones;
};

template <typename Scalar>
struct Options {
  int iteration_limit = automatic;  // A solve needs none if no limit binds.
  Deadline deadline;
  Scalar tolerance = detail::qp_tolerance<Scalar>;
  Start start = Start::warm;
  // Whether a stage has passed since the last solve that ended. If so the warm start moves one
  // stage earlier, while that helps.
  bool shift = true;
};

template <typename Scalar>
using Iteration = qp::Iteration<Scalar>;

// `invalid_input` and `not_convex` leave the numbers as they were, and so does a plan that
// overflows. After any other status the plan follows the model, with its inputs within their hard
// bounds.
template <typename Scalar, int States, int Inputs, int Horizon, int Rows>
struct Result {
  Status status = Status::not_run;
  InputError error;  // Set with `invalid_input`.
  int iterations = 0;

  Scalar objective = 0;        // Of the plan, with the soft limits' penalties.
  Scalar objective_bound = 0;  // No plan that meets the hard limits has a lower objective.
  Scalar primal_residual = 0;  // The plan's largest violation of a hard limit.
  // With `optimal`: an estimate of the error in `inputs` and a free first state, relative to their
  // size. Else infinite.
  Scalar x_error = detail::infinity<Scalar>;

  // The plan, with a column for each stage.
  detail::EigenMatrix<Scalar, Inputs, Horizon> inputs;
  detail::EigenMatrix<Scalar, States, detail::sum_kind(Horizon, 1)> states;

  // With `optimal`, column k has the multipliers of A_k x_k + B_k u_k + c_k - x_k+1 = 0. They are
  // the derivative of the objective in c_k. Else zero.
  detail::EigenMatrix<Scalar, States, Horizon> costates;

  // Positive at an upper limit and negative at a lower one. With `infeasible` they are the
  // certificate, and those that are not zero name the limits in conflict.
  detail::EigenMatrix<Scalar, Inputs, Horizon> input_multipliers;
  detail::EigenMatrix<Scalar, States, detail::sum_kind(Horizon, 1)> state_multipliers;
  detail::EigenMatrix<Scalar, Rows, detail::sum_kind(Horizon, 1)> row_multipliers;

  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }
};

}  // namespace pathwise::PATHWISE_TARGET::ocp

#include "pathwise/detail/restore_macros.hpp"
