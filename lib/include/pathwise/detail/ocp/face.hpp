// One face: a set of active limits, and the plan and the step of the multipliers that go with it.
//
// Its inputs are left out of the recursion, and each of its rows gives way by a tiny compliance
// times the change of its multiplier. That is a proximal step on the multipliers, which needs no
// independent rows. The face is solved by refinement on the base.
#pragma once

#include "pathwise/detail/ocp/root_riccati.hpp"
#include "pathwise/detail/ocp/workspace.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
class Face {
 public:
  using Scalar = typename Data::Scalar;
  using Signals = typename Data::Signals;

  struct Run {
    const Data& data;
    Workspace<Data>& workspace;
    Scalar tolerance;
    Scalar accuracy;
  };

  // To no members.
  void clear(const Data& data) {
    for (Signals* vector : {&low, &step, &root_compliance, &widening})
      vector->reset(data.limit_count());
    states_.reset(static_cast<std::size_t>(data.limit_count()));
    softening = 1;
    is_new = true;
  }

  // 1 or -1 for a member on its upper or lower limit, twice that beyond it, and otherwise 0.
  [[nodiscard]] int state(int j) const noexcept { return static_cast<int>(states_[j]); }
  [[nodiscard]] Scalar side(int j) const noexcept { return state(j) > 0 ? 1 : -1; }
  [[nodiscard]] bool is_beyond(int j) const noexcept { return std::abs(state(j)) == 2; }
  void set_state(int j, int state) noexcept {
    states_[j] = static_cast<std::int8_t>(state);
    is_new = true;
  }

  [[nodiscard]] bool is_held(const Data& data, int j) const noexcept {
    return state(j) != 0 && data.is_input(j) && data.is_hard(j);
  }
  [[nodiscard]] bool is_row(const Data& data, int j) const noexcept {
    return state(j) != 0 && !is_held(data, j);
  }

  // A row must be softer than the rounding of its coefficients.
  void soften(const Data& data, const Estimate<Data>& estimate) noexcept {
    for (int j = 0; j < data.limit_count(); ++j) {
      const Scalar terms = terms_of(
          data, data.place(j), [&](int i) { return std::sqrt(estimate.state_variance[i]); },
          [&](int i) { return std::sqrt(estimate.input_variance[i]); });
      const Scalar root =
          root_of_compliance<Scalar> * estimate.lengths[j] + rounding<Scalar> * terms;
      root_compliance[j] = softening * root;
    }
  }

  // The root of the inverse of a member's whole compliance.
  [[nodiscard]] Scalar root_weight(const Data& data, int j) const noexcept {
    if (!is_row(data, j)) return state(j) == 0 ? 0 : infinity<Scalar>;
    const Scalar root = root_compliance[j];
    return 1 / (is_beyond(j) ? std::sqrt(root * root + 1 / data.quadratic_penalty(j)) : root);
  }

  [[nodiscard]] bool factorize(const Run& run) noexcept {
    const auto weight = [&](int j) { return root_weight(run.data, j); };
    return riccati.factorize(run.data, run.workspace.sweeps, run.workspace.riccati.cost, weight,
                             0) == Factorization::done;
  }

  // Of the rows' multipliers.
  [[nodiscard]] Scalar largest_step(const Run& run) const noexcept {
    Scalar largest = 0;
    for (int j = 0; j < run.data.limit_count(); ++j) {
      const Scalar force = std::abs(step[j]) * run.workspace.estimate.lengths[j];
      if (is_row(run.data, j)) largest = dense::max(force, largest);
    }
    return largest;
  }

  // Each run of the model rounds anew, and the rows' weights magnify that. So the last corrections
  // are only added to the base.
  [[nodiscard]] bool solve(const Run& run) noexcept {
    const auto& [data, workspace, tolerance, accuracy] = run;
    Base<Data>& base = workspace.base;
    bool simulates = is_new;
    is_new = false;
    Scalar last = infinity<Scalar>;
    for (int count = 0; count < most_face_corrections; ++count) {
      if (simulates) simulate(run);
      shift = correct(run);
      if (!dense::all_finite(workspace.values) || !dense::all_finite(step)) return false;
      change = workspace.largest_unknown(data, false);
      size = workspace.size_of(data, workspace.largest_unknown(data, true));
      const Scalar goal = accuracy * size / face_margin, force = largest_step(run);
      const Scalar reach = workspace.estimate.reach;
      const bool is_small = change <= goal;
      if (is_small && (shift * reach <= goal || shift <= rounding<Scalar> * force)) return true;

      const Scalar progress = simulates ? change : dense::max(change, shift * reach);
      const bool has_stalled = count > 1 && !(progress < last / 2);
      if (has_stalled && !simulates)
        return shift * reach <= dense::max(force * reach, size) / stalled_face_margin;
      const bool was_simulating =
          std::exchange(simulates, !is_small && !has_stalled && (simulates || count == 0));
      last = simulates == was_simulating ? progress : infinity<Scalar>;
      base.take(data, workspace.sweeps.plan);
      added += change;
      dense::add_scaled(base.limits.lower, Scalar(-1), workspace.values);
      dense::add_scaled(base.limits.upper, Scalar(-1), workspace.values);
    }
    return false;
  }

  // How far a row is off its limit after the step.
  [[nodiscard]] Scalar residual(int j) const noexcept {
    return root_compliance[j] * (root_compliance[j] * step[j]);
  }

  RootRiccati<Data> riccati;
  Signals low;  // What the workspace's multipliers have rounded away.
  Signals step;
  Signals root_compliance;
  Signals widening;  // Of each limit, either way.
  Scalar softening = 1;
  Scalar change = 0, shift = 0;  // What the last correction did to the inputs, and to the forces.
  Scalar added = 0;  // The corrections since the model was run, whose roundings the base has kept.
  Scalar size = 0;
  bool is_new = true;

 private:
  void simulate(const Run& run) noexcept {
    Base<Data>& base = run.workspace.base;
    base.simulate(run.data, run.workspace.sweeps,
                  [&](int j) { return is_held(run.data, j) ? state(j) : 0; });
    dense::add_scaled(base.limits.lower, Scalar(-1), widening);
    dense::add(base.limits.upper, widening);
    added = 0;
  }

  // The change of the multipliers that goes with the base, and the change of the base that goes
  // with them. Returns the force by which that would change them again.
  [[nodiscard]] Scalar correct(const Run& run) noexcept {
    const auto& [data, workspace, tolerance, accuracy] = run;
    const Signals& y = workspace.multipliers;
    for (int j = 0; j < data.limit_count(); ++j) {
      Scalar off = is_row(data, j) ? -workspace.base.limits.at(j, side(j)) : 0;
      if (is_beyond(j))
        off -= (y[j] - side(j) * data.penalties[j] + low[j]) / data.quadratic_penalty(j);
      step[j] = off == 0 ? 0 : off * root_weight(data, j) * root_weight(data, j);
      workspace.forces[j] = low[j] + step[j];
    }
    workspace.find_base_feedforward(data, workspace.forces.data(), workspace.values.data());
    for (int j = 0; j < data.rate_limit(0); ++j) {
      if (is_held(data, j)) step[j] = -workspace.values[j];
    }
    workspace.run(data);
    Scalar largest = 0;
    for (int j = 0; j < data.limit_count(); ++j) {
      if (!is_row(data, j)) continue;
      const Scalar weight = root_weight(data, j);
      largest = dense::max(
          std::abs(workspace.values[j]) * weight * (weight * workspace.estimate.lengths[j]),
          largest);
    }
    return largest;
  }

  dense::Array<std::int8_t, Data::limit_kind> states_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
