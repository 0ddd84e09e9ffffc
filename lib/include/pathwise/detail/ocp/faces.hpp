// The sturdy method: a dual active-set method that holds the active limits inside the recursion. It
// has no working set to fill, and an unstable plant that is held on its limits costs it no digits.
//
// A face is a set of active limits. Its inputs are left out of the recursion, and each of its rows
// gives way by a tiny compliance times the change of its multiplier. That is a proximal step on the
// multipliers, which needs no independent rows. The face is solved by refinement on the base, and
// the multipliers move towards the answer until one of them runs out of range and leaves. If none
// does, all violated limits join. This is Lawson and Hanson's method, on the dual.
//
// Where rows depend on each other the steps repeat, and a line search then takes many at once. If
// nothing stops it the limits conflict.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/ocp/constant_rows.hpp"
#include "pathwise/detail/ocp/root_riccati.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
class Faces {
 public:
  using Scalar = typename Data::Scalar;
  using Signals = typename Data::Signals;

  void reset(const Data& data) {
    riccati.reset(data);
    reset_iterates(data);
  }

  // From the workspace's multipliers, and its base if that is active.
  PATHWISE_RARE void start(const Data& data, Workspace<Data>& workspace) noexcept {
    reset_iterates(data);
    Signals& y = workspace.multipliers;
    if (!dense::all_finite(y)) dense::set_zero(y);
    for (int j = 0; j < data.limit_count(); ++j) {
      const Scalar cap = data.penalties[j];
      if (std::isinf(data.limits.at(j, y[j])) || workspace.estimate.lengths[j] == 0) y[j] = 0;
      if (data.quadratic_penalty(j) == 0) y[j] = within(y[j], -cap, cap);
      const int side = y[j] > 0 ? 1 : y[j] < 0 ? -1 : 0;
      set_state(j, std::abs(y[j]) < cap ? side : std::abs(y[j]) > cap ? 2 * side : 0);
      if (data.is_input(j) && data.is_fixed(j)) set_state(j, 1);
    }
    if (!workspace.base.is_active || !dense::all_entries_finite(workspace.base.high.states))
      workspace.base.start_from_zero();
    softening_ = 1;
    soften(data, workspace.estimate);
    count_ = doubts_ = flips_ = 0;
    is_new_face_ = true;
    joins_all_ = true;
  }

  // When it has finished the workspace's plan is the last change of the base, and when it is
  // blocked the forces are a certificate. Calls report(j, violation, state, members) after each
  // face.
  template <typename Report>
  [[nodiscard]] PATHWISE_RARE Outcome run(const Data& data, Workspace<Data>& workspace,
                                          Budget& budget, Scalar tolerance, int most_faces,
                                          Report report) noexcept {
    bool is_factored = false;
    for (; count_ < most_faces && doubts_ <= most_doubts; ++count_) {
      if (!budget.spend()) return Outcome::interrupted;
      const Run run{data, workspace, tolerance, accuracy_for(tolerance, qp_tolerance<Scalar>)};
      is_factored = (is_factored && !is_new_face_) || factorize(run);
      std::optional<Outcome> outcome;
      if (is_factored && solve_face(run)) {
        outcome = take_step(run);
      } else {
        retreat(run);
      }
      int members = 0;
      for (int j = 0; j < data.limit_count(); ++j) members += state(j) != 0 ? 1 : 0;
      report(-1, Scalar(0), ConstraintState::inside, members);
      if (outcome) return *outcome;
    }
    return Outcome::lost;
  }

  [[nodiscard]] Scalar error() const noexcept { return error_; }

  RootRiccati<Data> riccati;

 private:
  struct Run {
    const Data& data;
    Workspace<Data>& workspace;
    Scalar tolerance;
    Scalar accuracy;
  };

  // Faces that could not be solved, or whose conflict could not be proved.
  static constexpr int most_doubts = 8;

  void reset_iterates(const Data& data) {
    for (Signals* vector : {&low_, &step_, &last_step_, &root_compliance_, &widening_})
      vector->reset(data.limit_count());
    states_.reset(static_cast<std::size_t>(data.limit_count()));
  }

  // 1 or -1 for a member on its upper or lower limit, twice that beyond it, and otherwise 0.
  [[nodiscard]] int state(int j) const noexcept { return static_cast<int>(states_[j]); }
  [[nodiscard]] Scalar side(int j) const noexcept { return state(j) > 0 ? 1 : -1; }
  [[nodiscard]] bool is_beyond(int j) const noexcept { return std::abs(state(j)) == 2; }
  void set_state(int j, int state) noexcept {
    states_[j] = static_cast<std::int8_t>(state);
    is_new_face_ = true;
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
      root_compliance_[j] = softening_ * root;
    }
  }

  // The root of the inverse of a member's whole compliance.
  [[nodiscard]] Scalar root_weight(const Data& data, int j) const noexcept {
    if (!is_row(data, j)) return state(j) == 0 ? 0 : infinity<Scalar>;
    const Scalar root = root_compliance_[j];
    return 1 / (is_beyond(j) ? std::sqrt(root * root + 1 / data.quadratic_penalty(j)) : root);
  }

  [[nodiscard]] bool factorize(const Run& run) noexcept {
    const auto weight = [&](int j) { return root_weight(run.data, j); };
    return riccati.factorize(run.data, run.workspace.sweeps, run.workspace.riccati.cost, weight,
                             0) == Factorization::done;
  }

  // Many limits at once may make a face that overflows, and a small compliance one that refinement
  // cannot solve.
  void retreat(const Run& run) noexcept {
    ++doubts_;
    bool has_left = false;
    for (int j = 0; joins_all_ && j < run.data.limit_count(); ++j) {
      if (state(j) == 0 || run.workspace.multipliers[j] != 0) continue;
      if (run.data.is_input(j) && run.data.is_fixed(j)) continue;
      set_state(j, 0);
      has_left = true;
    }
    joins_all_ = joins_all_ && !has_left;
    if (!has_left) softening_ *= 8;
    soften(run.data, run.workspace.estimate);
    run.workspace.base.start_from_zero();
    is_new_face_ = true;
    // The start itself may have been hopeless.
    if (doubts_ != most_doubts / 2) return;
    dense::set_zero(run.workspace.multipliers);
    const int count = count_;
    start(run.data, run.workspace);
    count_ = count;
    doubts_ = most_doubts / 2;
  }

  void simulate(const Run& run) noexcept {
    Base<Data>& base = run.workspace.base;
    base.simulate(run.data, run.workspace.sweeps,
                  [&](int j) { return is_held(run.data, j) ? state(j) : 0; });
    dense::add_scaled(base.limits.lower, Scalar(-1), widening_);
    dense::add(base.limits.upper, widening_);
  }

  // The change of the multipliers that goes with the base, and the change of the base that goes
  // with them. Returns the force by which that would change them again.
  [[nodiscard]] Scalar correct(const Run& run) noexcept {
    const auto& [data, workspace, tolerance, accuracy] = run;
    const Signals& y = workspace.multipliers;
    for (int j = 0; j < data.limit_count(); ++j) {
      Scalar residual = is_row(data, j) ? -workspace.base.limits.at(j, side(j)) : 0;
      if (is_beyond(j))
        residual -= (y[j] - side(j) * data.penalties[j] + low_[j]) / data.quadratic_penalty(j);
      step_[j] = residual == 0 ? 0 : residual * root_weight(data, j) * root_weight(data, j);
      workspace.forces[j] = low_[j] + step_[j];
    }
    workspace.find_base_feedforward(data, workspace.forces.data(), workspace.values.data());
    for (int j = 0; j < data.rate_limit(0); ++j) {
      if (is_held(data, j)) step_[j] = -workspace.values[j];
    }
    workspace.run(data);
    Scalar shift = 0;
    for (int j = 0; j < data.limit_count(); ++j) {
      if (!is_row(data, j)) continue;
      const Scalar weight = root_weight(data, j);
      shift = dense::max(
          std::abs(workspace.values[j]) * weight * (weight * workspace.estimate.lengths[j]), shift);
    }
    return shift;
  }

  // Of the rows' multipliers.
  [[nodiscard]] Scalar largest_step(const Run& run) const noexcept {
    Scalar largest = 0;
    for (int j = 0; j < run.data.limit_count(); ++j) {
      const Scalar force = std::abs(step_[j]) * run.workspace.estimate.lengths[j];
      if (is_row(run.data, j)) largest = dense::max(force, largest);
    }
    return largest;
  }

  // Each run of the model rounds anew, and the rows' weights magnify that. So the last corrections
  // are only added to the base.
  [[nodiscard]] bool solve_face(const Run& run) noexcept {
    const auto& [data, workspace, tolerance, accuracy] = run;
    Base<Data>& base = workspace.base;
    bool simulates = is_new_face_;
    repeats_ = repeats_ && !is_new_face_;
    is_new_face_ = false;
    Scalar last = infinity<Scalar>;
    for (int count = 0; count < most_face_corrections; ++count) {
      if (simulates) simulate(run);
      shift_ = correct(run);
      if (!dense::all_finite(workspace.values) || !dense::all_finite(step_)) return false;
      change_ = workspace.largest_unknown(data, false);
      size_ = workspace.size_of(data, workspace.largest_unknown(data, true));
      const Scalar goal = accuracy * size_ / face_margin, force = largest_step(run);
      const Scalar reach = workspace.estimate.reach;
      const bool is_small = change_ <= goal;
      if (is_small && (shift_ * reach <= goal || shift_ <= rounding<Scalar> * force)) return true;

      const Scalar progress = simulates ? change_ : dense::max(change_, shift_ * reach);
      const bool has_stalled = count > 1 && !(progress < last / 2);
      if (has_stalled && !simulates) return shift_ * reach <= dense::max(force * reach, size_) / 16;
      const bool was_simulating =
          std::exchange(simulates, !is_small && !has_stalled && (simulates || count == 0));
      last = simulates == was_simulating ? progress : infinity<Scalar>;
      base.take(data, workspace.sweeps.plan);
      dense::add_scaled(base.limits.lower, Scalar(-1), workspace.values);
      dense::add_scaled(base.limits.upper, Scalar(-1), workspace.values);
    }
    return false;
  }

  // A violation that is within the tolerance and moves no input by as much as a rounding, or is
  // within the rounding of the base.
  [[nodiscard]] bool is_negligible(const Run& run, int j, Scalar violation) const noexcept {
    const Estimate<Data>& estimate = run.workspace.estimate;
    constexpr Scalar share = epsilon<Scalar> / 16;
    const Scalar unfelt =
        estimate.reach > 0 ? share * size_ * (estimate.lengths[j] / estimate.reach) : 0;
    const Scalar limit =
        dense::min(std::abs(run.data.limits.lower[j]), std::abs(run.data.limits.upper[j]));
    return violation <=
               (limit <= unfelt ? unfelt : dense::min(unfelt, run.tolerance * limit / 2)) ||
           violation <= rounding<Scalar> * epsilon<Scalar> * estimate.terms(run.data, j);
  }

  // How far a row is off its limit after the step.
  [[nodiscard]] Scalar residual(int j) const noexcept {
    return root_compliance_[j] * (root_compliance_[j] * step_[j]);
  }

  [[nodiscard]] std::optional<Outcome> take_step(const Run& run) noexcept {
    const auto& [data, workspace, tolerance, accuracy] = run;
    workspace.estimate.survey(data, workspace.riccati, workspace.base.high);
    bool is_met = true, is_near = true;
    for (int j = 0; j < data.limit_count(); ++j) {
      if (!is_row(data, j) || is_negligible(run, j, std::abs(residual(j)))) continue;
      is_met = false;
      is_near = is_near && std::abs(residual(j)) * workspace.estimate.reach <=
                               size_ * workspace.estimate.lengths[j] * accuracy;
    }

    const bool is_repeat = repeats_;
    const Scalar wanted = is_repeat && !is_met ? best_length(run) : 1;
    Scalar length = wanted;
    for (int j = 0; j < data.limit_count(); ++j) length = dense::min(room(run, j), length);
    if (length == infinity<Scalar>) return settle_conflict(run);
    if (length < 1) flip_soft_rows(run);
    move_multipliers(run, length, length < wanted);
    repeats_ = length == 1;
    if (length != 1 || is_new_face_) return {};

    last_step_ = step_;
    if (!is_met && check_step(run).is_beyond(tolerance)) return Outcome::blocked;
    // A face that may be in conflict is first given the chance to show it.
    if (!is_near && !is_repeat) return {};
    const Constants constants = settle_constant_rows(data, workspace, size_, tolerance);
    if (constants == Constants::conflicting) return Outcome::blocked;
    // The multipliers of fixed inputs must then be found again.
    if (constants == Constants::newly_forced) is_new_face_ = true;
    if (join_violated(run) || !is_met || is_new_face_) return {};
    error_ = (change_ + (has_weak_member(run) ? shift_ * workspace.estimate.reach : 0)) / size_;
    if (estimate_margin * error_ <= accuracy) return Outcome::finished;
    ++doubts_;
    return {};
  }

  // Where the dual is largest along a step that follows a whole one on the same face.
  [[nodiscard]] Scalar best_length(const Run& run) noexcept {
    const Data& data = run.data;
    Scalar largest = 0, slope = 0, curvature = 0;
    const auto scaled = [&](const Signals& step, int j) {
      return is_row(data, j) ? root_compliance_[j] * step[j] : 0;
    };
    for (int j = 0; j < data.limit_count(); ++j)
      largest = dense::max(std::abs(scaled(step_, j)), largest);
    for (int j = 0; j < data.limit_count(); ++j) {
      const Scalar now = scaled(step_, j) / largest, before = scaled(last_step_, j) / largest;
      slope += before * now;
      curvature += (before - now) * now;
    }
    // Steps that shrink this fast need no help.
    if (!(slope > 0 && 4 * curvature < slope)) return 1;
    const Scalar force = largest_step(run);
    for (int j = 0; j < data.limit_count(); ++j) {
      const bool is_noise =
          is_row(data, j) ? std::abs(scaled(step_, j)) <= least_share_of_step<Scalar> * largest
                          : std::abs(step_[j]) * run.workspace.estimate.lengths[j] <=
                                least_share_of_step<Scalar> * force;
      if (is_noise) step_[j] = 0;
    }
    return curvature > least_response<Scalar> * slope ? slope / curvature : infinity<Scalar>;
  }

  // The end of its range that a member's multiplier reaches in a direction.
  [[nodiscard]] Scalar end_of(const Data& data, int j, Scalar direction) const noexcept {
    const Scalar cap = data.penalties[j];
    if (direction * side(j) > 0) return side(j) * (is_beyond(j) ? infinity<Scalar> : cap);
    return side(j) * (is_beyond(j) ? cap : data.is_equality(j) && widening_[j] == 0 ? -cap : 0);
  }

  // The length of step at which it does.
  [[nodiscard]] Scalar room(const Run& run, int j) const noexcept {
    if (state(j) == 0 || step_[j] == 0) return infinity<Scalar>;
    const Scalar end = end_of(run.data, j, step_[j]);
    return dense::max((end - run.workspace.multipliers[j] - low_[j]) / step_[j], Scalar(0));
  }

  // Soft rows would each take a face to cross their range. Where many are on their way they all go
  // at once. That may lower the dual, so it is done a limited number of times.
  void flip_soft_rows(const Run& run) noexcept {
    const auto crosses = [&](int j) {
      return !run.data.is_hard(j) && room(run, j) > 0 && room(run, j) < 1;
    };
    int count = 0;
    for (int j = run.data.first_soft(); j < run.data.limit_count(); ++j)
      count += crosses(j) ? 1 : 0;
    if (count < least_flipped_rows || flips_ == most_flips) return;
    ++flips_;
    for (int j = run.data.first_soft(); j < run.data.limit_count(); ++j) {
      if (crosses(j)) leave(run, j);
    }
  }

  void leave(const Run& run, int j) noexcept {
    run.workspace.multipliers[j] = end_of(run.data, j, step_[j]);
    low_[j] = 0;
    set_state(j, 0);
  }

  void move_multipliers(const Run& run, Scalar length, bool is_blocked) noexcept {
    Signals& y = run.workspace.multipliers;
    for (int j = 0; j < run.data.limit_count(); ++j) {
      if (is_blocked && room(run, j) <= length) {
        leave(run, j);
      } else if (state(j) != 0) {
        AccurateSum<Scalar> sum{y[j], 0};
        sum.add(low_[j] + length * step_[j]);
        y[j] = sum.high;
        low_[j] = sum.low;
      }
    }
  }

  // Returns whether there is any.
  [[nodiscard]] bool join_violated(const Run& run) noexcept {
    const auto& [data, workspace, tolerance, accuracy] = run;
    const auto& limits = workspace.base.limits;
    Scalar worst_score = -1;
    int worst = -1, worst_state = 0;
    for (int j = 0; j < data.limit_count(); ++j) {
      const Scalar y = workspace.multipliers[j], value = workspace.values[j];
      const Scalar cap = data.quadratic_penalty(j) > 0 ? infinity<Scalar> : data.penalties[j];
      const Scalar violation = excess(value, limits.lower[j], limits.upper[j], y, cap);
      if (state(j) != 0 || workspace.estimate.lengths[j] == 0 || is_negligible(run, j, violation))
        continue;
      const int sign = (y == 0 ? value > limits.upper[j] : y > 0) ? 1 : -1;
      const bool goes_beyond = std::abs(y) == data.penalties[j] &&
                               excess(value, limits.lower[j], limits.upper[j]) > 0 &&
                               Scalar(sign) * (value - limits.at(j, Scalar(sign))) > 0;
      const int joined = goes_beyond ? 2 * sign : sign;
      if (joins_all_) set_state(j, joined);
      if (const Scalar score = violation / root_compliance_[j]; score > worst_score) {
        worst_score = score;
        worst = j;
        worst_state = joined;
      }
    }
    if (worst >= 0) set_state(worst, worst_state);
    return worst >= 0;
  }

  // One whose multiplier is so near an end that the last correction may have passed it.
  [[nodiscard]] bool has_weak_member(const Run& run) const noexcept {
    for (int j = 0; j < run.data.limit_count(); ++j) {
      const Scalar y = run.workspace.multipliers[j], length = run.workspace.estimate.lengths[j];
      for (const Scalar direction : {Scalar(-1), Scalar(1)}) {
        if (state(j) != 0 && length > 0 &&
            std::abs(end_of(run.data, j, direction) - y - low_[j]) * length < shift_)
          return true;
      }
    }
    return false;
  }

  [[nodiscard]] Conflict<Scalar> check_step(const Run& run) const noexcept {
    run.workspace.forces = step_;
    return Certificate<Data>::check(run.data, run.workspace.forces, run.workspace.sweeps.work);
  }

  // Limits that conflict within the tolerance are widened in proportion to it, by a little more
  // than the least. Those of the inputs never give way.
  [[nodiscard]] std::optional<Outcome> settle_conflict(const Run& run) noexcept {
    const Data& data = run.data;
    Workspace<Data>& workspace = run.workspace;
    const Signals& y = workspace.forces;
    const bool cancels = check_step(run).cancels;
    const auto share = [&](int j) {
      return y[j] == 0 || data.is_input(j)
                 ? 0
                 : workspace.allowed_off(data, workspace.base.high, j, y[j], size_, run.tolerance);
    };
    Scalar margin = 0, room = 0;
    for (int j = 0; j < data.limit_count(); ++j) {
      if (y[j] != 0) margin -= y[j] * workspace.base.limits.at(j, y[j]);
      room += std::abs(y[j]) * share(j);
    }
    repeats_ = false;
    if (!cancels || !(margin > 0)) {
      // The rows only nearly depend on each other.
      ++doubts_;
      move_multipliers(run, 1 / least_response<Scalar>, false);
      return {};
    }
    const Scalar factor = (1 + Scalar(1) / 64) * margin / room;
    for (int j = 0; j < data.limit_count(); ++j) {
      if (!(factor < 1) || (share(j) > 0 && widening_[j] + factor * share(j) > share(j) / 2))
        return Outcome::blocked;
    }
    for (int j = 0; j < data.limit_count(); ++j) {
      if (share(j) == 0) continue;
      widening_[j] += factor * share(j);
      if (data.is_equality(j) && state(j) != 0) set_state(j, workspace.multipliers[j] < 0 ? -1 : 1);
    }
    is_new_face_ = true;
    return {};
  }

  dense::Array<std::int8_t, Data::limit_kind> states_;
  Signals low_;  // What the workspace's multipliers have rounded away.
  Signals step_, last_step_;
  Signals root_compliance_;
  Signals widening_;  // Of each limit, either way.
  Scalar softening_ = 1;
  Scalar change_ = 0, shift_ = 0;  // What the last correction did to the inputs, and to the forces.
  Scalar size_ = 0, error_ = 0;
  int count_ = 0, doubts_ = 0, flips_ = 0;
  bool is_new_face_ = true;
  bool repeats_ = false;  // Whether the last step was a whole one on this face.
  bool joins_all_ = true;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
