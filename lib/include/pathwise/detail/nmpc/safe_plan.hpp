// The plan of a tick that has taken no step. Its first input is still applied to a machine.
#pragma once

#include "pathwise/detail/nmpc/merit.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

// Takes whichever violates the hard limits least on the model, and then costs least: the last
// iterate, the plan that the result holds, or the input reference. False if the model has no value
// on any of them.
template <typename Problem, typename S, typename Result>
[[nodiscard]] PATHWISE_RARE bool choose_safe_plan(Problem& problem, typename S::State first_state,
                                                  const Trajectory<S>& iterate,
                                                  Result& result) noexcept {
  using Scalar = typename S::Scalar;
  using Input = typename S::Input;
  constexpr int n = decltype(problem.data)::states, p = decltype(problem.data)::outputs;
  enum Candidate { last_iterate, last_plan, reference, none };

  const auto input_of = [&](Candidate candidate, int k) -> Input {
    if (candidate == last_iterate) return iterate.input(k);
    if (candidate == last_plan) return result.inputs.col(k);
    return problem.data.input_reference[k];
  };
  const auto simulate = [&](Candidate candidate, bool publishes) {
    Measure<S> measure;
    StageValue<S> value;
    value.next = first_state;
    Input u = problem.previous_input;
    for (int k = 0; k < problem.data.horizon; ++k) {
      const typename S::State x = value.next;
      u = problem.saturated(k, x, input_of(candidate, k), u);
      if (problem.evaluate(k, x, u, value)) value.cost = infinity<Scalar>;
      measure.add(problem, k, value, value.next);
      if (!(measure.cost < infinity<Scalar>)) return measure;
      if (!publishes) continue;
      result.inputs.col(k) = u;
      result.states.col(k + 1) = value.next.template head<n>();
      if constexpr (p > 0) result.outputs.col(k) = value.rows.template head<p>();
    }
    measure.cost += problem.last_cost(value.next);
    return measure;
  };

  Candidate best = none;
  std::pair least{infinity<Scalar>, infinity<Scalar>};
  for (const Candidate candidate : {last_iterate, last_plan, reference}) {
    if (candidate == last_plan && result.plan_age < 0) continue;
    const Measure<S> measure = simulate(candidate, false);
    // Only the outputs count: the rates hold as far as they can, and what remains is rounding.
    Scalar violation = 0;
    for (int i = 0; i < p; ++i) violation += measure.violations[i];
    if (const std::pair score{violation, measure.cost};
        measure.cost < infinity<Scalar> && score < least) {
      least = score;
      best = candidate;
    }
  }
  if (best == none) return false;
  const Measure<S> measure = simulate(best, true);
  result.states.col(0) = first_state.template head<n>();
  result.objective = measure.cost;
  result.dynamics_residual = 0;
  result.primal_residual = measure.largest_violation();
  return true;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
