// Finds, for an infeasible MPC tick, the cheapest plan among those with the least sum of violations
// of the hard outputs and cones. The limits on inputs and rates stay hard, and so do the outputs
// and cones that read the inputs alone, unless they are themselves in conflict.
//
// The hard outputs get a penalty w. The plan that results is no dearer than the one wanted, and its
// sum of violations is larger by at most the cost's slope over w, times the distance between the
// two. So a w of that slope over the accuracy leaves less than an error in the inputs would.
#pragma once

#include "pathwise/detail/mpc/thresholds.hpp"
#include "pathwise/detail/ocp/driver.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

template <typename Data, typename Solver>
class LeastViolation {
 public:
  using Scalar = typename Data::Scalar;

  // The workspace has a plan near the one wanted, and the data's limits are then no longer the
  // caller's.
  PATHWISE_RARE void start(Data& data, Solver& solver, Scalar tolerance) noexcept {
    if constexpr (Data::has_rate_limits) let_rates_give_way(data);
    trials_ = 0;
    keeps_rows_of_inputs_ = data.has_feedthrough || Data::has_cones;
    const Scalar needed = needed_penalty(data, solver, tolerance);
    pose(data, solver, std::isfinite(needed) ? penalty_margin * needed : 1 / tolerance);
    solver.guess_from_plan(data);
  }

  // With `optimal` the workspace has the answer. After a limit, running again resumes.
  template <typename Solve>
  [[nodiscard]] PATHWISE_RARE Status run(Data& data, Solver& solver, Scalar tolerance,
                                         Solve solve) noexcept {
    for (; trials_ < most_penalty_trials; ++trials_) {
      const Status status = solve();
      if (is_limit(status)) return status;
      Scalar next = penalty_;
      if (status == Status::optimal) {
        const Scalar needed = needed_penalty(data, solver, tolerance);
        if (penalty_ >= needed) return status;
        next = penalty_margin * needed;
      } else if (!std::exchange(keeps_rows_of_inputs_, false)) {
        // The first plan may have been far dearer than the answer.
        next *= accuracy_for(tolerance, qp_tolerance<Scalar>);
      }
      if (!std::isfinite(next)) break;
      pose(data, solver, next);
    }
    return Status::numerical_failure;
  }

 private:
  void pose(Data& data, Solver& solver, Scalar penalty) noexcept {
    penalty_ = penalty;
    for (int j = data.row_limit(0); j < data.limit_count(); ++j) {
      const bool stays = keeps_rows_of_inputs_ && data.is_row_of_inputs(j);
      if (data.output_penalty(j) == infinity<Scalar> && !stays) data.penalties[j] = penalty;
    }
    if constexpr (Data::has_cones) data.cones.relax(penalty, keeps_rows_of_inputs_);
    (void)solver.absorb(data, {false, false, true});
  }

  // The slope of a sum of squares is at most the root of twice that sum.
  [[nodiscard]] static Scalar needed_penalty(const Data& data, Solver& solver,
                                             Scalar tolerance) noexcept {
    auto& workspace = solver.workspace;
    Scalar slope =
        std::sqrt(2 * stagewise::cost_of(data, workspace.sweeps.plan, workspace.sweeps.work));
    Scalar longest = 0;
    for (int j = data.row_limit(0); j < data.limit_count(); ++j) {
      const Scalar length = workspace.estimate.lengths[j], penalty = data.output_penalty(j);
      const Scalar beyond = excess(workspace.values[j], data.limits.lower[j], data.limits.upper[j]);
      if (penalty < infinity<Scalar>) {
        if (beyond > 0) slope += (penalty + data.quadratic_penalty(j) * beyond) * length;
        if (beyond <= 0) slope += dense::min(std::abs(workspace.multipliers[j]), penalty) * length;
      } else if (std::isfinite(beyond)) {
        longest = dense::max(length, longest);
      }
    }
    if constexpr (Data::has_cones) {
      data.cones.for_each([&](int number, int /*k*/, const auto& cone) {
        const Scalar length = workspace.cone_lengths[number];
        const Scalar force = workspace.cone_multipliers[number * cone.size];
        if (data.cones.given_penalty(number).is_hard()) {
          longest = dense::max(length, longest);
        } else {
          slope += force * length;
        }
      });
    }
    const Scalar accuracy = accuracy_for(tolerance, qp_tolerance<Scalar>);
    return slope == 0 || longest == 0 ? 1 : slope / (accuracy * longest);
  }

  // Widens each rate's limits by the least that lets its input reach its own limits.
  static void let_rates_give_way(Data& data) noexcept {
    auto& [lower, upper] = data.limits;
    for (int i = 0; i < data.inputs(); ++i) {
      Scalar least = data.previous_input[i], most = least;
      for (int move = 0; move < data.moves(); ++move) {
        const int rate = data.rate_limit(move) + i, j = data.input_limit(move) + i;
        least += lower[rate];
        most += upper[rate];
        if (const Scalar gap = least - upper[j]; gap > 0)
          lower[rate] -=
              gap + data_rounding<Scalar> * (gap + std::abs(least) + std::abs(lower[rate]));
        if (const Scalar gap = lower[j] - most; gap > 0)
          upper[rate] +=
              gap + data_rounding<Scalar> * (gap + std::abs(most) + std::abs(upper[rate]));
        least = std::clamp(least, lower[j], upper[j]);
        most = std::clamp(most, lower[j], upper[j]);
      }
    }
  }

  Scalar penalty_ = 0;
  int trials_ = 0;
  bool keeps_rows_of_inputs_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::control
