// The plan of an MPC tick that stopped at a limit or failed.
//
// Each candidate is run on the model, with its inputs saturated. The one with the least sum of
// violations of hard outputs wins, and among equals the cheapest. Nothing here knows how the tick
// was being solved.
#pragma once

#include "pathwise/detail/mpc/last_plan.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

enum class Candidate : std::uint8_t { regulator, iterate, last_plan, reference };

template <typename Scalar>
struct Merit {
  Scalar violation = infinity<Scalar>;
  Scalar objective = infinity<Scalar>;

  // Violations that differ by rounding are equal. A run that overflowed is never better.
  [[nodiscard]] bool is_better_than(const Merit& other) const noexcept {
    constexpr Scalar margin = 1 + rounding<Scalar>;
    return violation * margin < other.violation ||
           (violation <= other.violation * margin && objective < other.objective);
  }
};

// Of a measured run. What is within the tolerance of a limit does not count as violation.
template <typename Data, typename Scalar>
[[nodiscard]] Merit<Scalar> merit_of(const Data& data, Plan<Data>& plan,
                                     Scalar tolerance) noexcept {
  if (!dense::all_entries_finite(plan.states) || !dense::all_finite(plan.signals)) return {};
  Merit<Scalar> merit{0, plan.cost(data) + plan.penalty(data)};
  if (std::isnan(merit.objective)) merit.objective = infinity<Scalar>;
  for (int k = 0; k < data.horizon(); ++k) {
    for (int row = data.output_row(k, 0); row < data.input_row(k + 1, 0); ++row) {
      if (!data.limits.is_hard(row)) continue;
      const Scalar value = plan.signals[row];
      const Scalar beyond = excess(value, data.limits.lower[row], data.limits.upper[row]);
      merit.violation += dense::max(beyond - tolerance * std::abs(value), Scalar(0));
    }
  }
  return merit;
}

// propose(candidate, k) writes the plan's input of stage k, for the regulator and for the iterate.
// Leaves the winner in the plan. Its violation is infinite if every run overflowed.
template <typename Data, typename Inputs, typename Propose, typename Scalar>
[[nodiscard]] PATHWISE_RARE Merit<Scalar> choose_safe_plan(const Data& data, Plan<Data>& plan,
                                                           const LastPlan& last,
                                                           const Inputs& last_inputs,
                                                           Scalar tolerance,
                                                           Propose propose) noexcept {
  const auto run = [&](Candidate candidate) {
    plan.clear(data);
    plan.start();
    for (int k = 0; k < data.horizon(); ++k) {
      if (candidate == Candidate::last_plan) {
        for (int i = 0; i < data.inputs(); ++i) plan.inputs(i, k) = last.entry(last_inputs, i, k);
      } else if (candidate == Candidate::reference) {
        dense::copy(plan.inputs.col(k), data.input_reference.col(k));
      } else {
        propose(candidate, k);
      }
      plan.saturate(data, plan.inputs, k);
      plan.apply_input(data, k);
    }
    plan.measure(data);
    return merit_of(data, plan, tolerance);
  };
  Candidate winner = Candidate::regulator;
  Merit<Scalar> best;
  for (const Candidate candidate :
       {Candidate::regulator, Candidate::iterate, Candidate::last_plan, Candidate::reference}) {
    if (candidate == Candidate::last_plan && !last.lasts(data.horizon())) continue;
    if (const Merit<Scalar> merit = run(candidate); merit.is_better_than(best)) {
      best = merit;
      winner = candidate;
    }
  }
  return run(winner);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::control
