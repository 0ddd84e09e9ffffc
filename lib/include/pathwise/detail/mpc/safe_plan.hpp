// The plan of an MPC tick that stopped at a limit or failed.
//
// Each candidate is run on the model, with its inputs saturated. The one with the least sum of
// violations of hard outputs wins, and among equals the cheapest. Nothing here knows how the tick
// was being solved.
#pragma once

#include "pathwise/detail/mpc/last_plan.hpp"
#include "pathwise/detail/ocp/workspace.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

enum class Candidate : std::uint8_t { regulator, iterate, last_plan, reference };

// By the caller's own limits and penalties.
template <typename Scalar>
struct Merit {
  Scalar violation = infinity<Scalar>;  // Of the hard outputs, beyond the tolerance.
  Scalar objective = infinity<Scalar>;
  Scalar largest_violation = 0;  // Of any hard limit.

  // Violations that differ by rounding are equal. A run that overflowed is never better.
  [[nodiscard]] bool is_better_than(const Merit& other) const noexcept {
    constexpr Scalar margin = 1 + rounding<Scalar>;
    return violation * margin < other.violation ||
           (violation <= other.violation * margin && objective < other.objective);
  }
};

// Of the workspace's measured absolute plan.
template <typename Data, typename Workspace, typename Scalar>
[[nodiscard]] PATHWISE_RARE Merit<Scalar> merit_of(const Data& data, Workspace& workspace,
                                                   Scalar tolerance) noexcept {
  const auto& plan = workspace.sweeps.plan;
  if (!dense::all_entries_finite(plan.states) || !dense::all_finite(workspace.values)) return {};
  Merit<Scalar> merit{0, stagewise::cost_of(data, plan, workspace.sweeps.work)};
  for (int j = data.row_limit(0); j < data.limit_count(); ++j) {
    const Scalar value = workspace.values[j], penalty = data.output_penalty(j);
    const Scalar beyond = excess(value, data.limits.lower[j], data.limits.upper[j]);
    if (beyond <= 0) continue;
    if (penalty < infinity<Scalar>) {
      merit.objective += (penalty + data.quadratic_penalty(j) * beyond / 2) * beyond;
    } else {
      merit.violation += dense::max(beyond - tolerance * std::abs(value), Scalar(0));
      merit.largest_violation = dense::max(beyond, merit.largest_violation);
    }
  }
  if constexpr (Data::has_cones) {
    const auto toll = data.cones.toll_of(data, plan, workspace.cone_value, tolerance);
    merit.objective += toll.penalty;
    merit.violation += toll.violation;
    merit.largest_violation = dense::max(toll.largest_violation, merit.largest_violation);
  }
  for (int k = data.has_previous_input ? 0 : 1; Data::has_rate_limits && k < data.horizon(); ++k) {
    for (int i = 0; i < data.inputs(); ++i) {
      const Scalar rate = plan.input(k)[i] - plan.input(k - 1)[i];
      merit.largest_violation = dense::max(data.rate_excess(k, i, rate), merit.largest_violation);
    }
  }
  if (std::isnan(merit.objective)) merit.objective = infinity<Scalar>;
  return merit;
}

template <typename Data, typename Qp>
class SafePlan {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) { saturation.reset(data); }

  // The workspace has the regulator, and the last iterate as its plan. Leaves the winner there. Its
  // violation is infinite if every run overflowed.
  template <typename Workspace, typename Inputs>
  [[nodiscard]] PATHWISE_RARE Merit<Scalar> choose(const Data& data, Workspace& workspace,
                                                   const LastPlan& last, const Inputs& last_inputs,
                                                   Scalar tolerance) noexcept {
    auto& sweeps = workspace.sweeps;
    auto& iterate = sweeps.response.inputs;
    for (int move = 0; move < data.moves(); ++move)
      dense::copy(iterate.col(move), sweeps.plan.input(data.stage_of(move)));
    const auto run = [&](Candidate candidate) {
      sweeps.plan.clear();
      sweeps.start_from(data);
      for (int k = 0; k < data.horizon(); ++k) {
        const auto input = sweeps.plan.input(k);
        if (candidate == Candidate::regulator || data.move_at(k) < 0) {
          sweeps.choose_input(data, workspace.regulator, k);
        } else {
          for (int i = 0; i < data.inputs(); ++i) {
            input[i] = candidate == Candidate::iterate     ? iterate(i, data.move_at(k))
                       : candidate == Candidate::last_plan ? last.entry(last_inputs, i, k)
                                                           : data.input_cost.reference(i, k);
          }
        }
        saturation.apply(data, k, input.data(), sweeps.plan.input(k - 1).data());
        stagewise::find_next_state(data, sweeps.plan.state(k + 1), sweeps.plan, k, true);
        stagewise::measure_pair(data, sweeps.plan, k, true, sweeps.work,
                                stagewise::PutInto<Scalar>{workspace.values.data()});
      }
      return merit_of(data, workspace, tolerance);
    };
    // The last turn runs the winner again.
    constexpr int candidates = 4;
    Candidate winner = Candidate::regulator;
    Merit<Scalar> best;
    for (int turn = 0; turn <= candidates; ++turn) {
      const Candidate candidate = turn < candidates ? static_cast<Candidate>(turn) : winner;
      if (candidate == Candidate::last_plan && !last.lasts(data.horizon())) continue;
      if (const Merit<Scalar> merit = run(candidate); merit.is_better_than(best)) {
        best = merit;
        winner = candidate;
      }
    }
    return best;
  }

  Saturation<Data, Qp> saturation;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::control
