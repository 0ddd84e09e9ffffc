// The sturdy method: a dual active-set method that holds the active limits inside the recursion. It
// has no working set to fill, and an unstable plant that is held on its limits costs it no digits.
//
// The multipliers move towards those of the present face until one of them runs out of range and
// leaves. If none does, all violated limits join. This is Lawson and Hanson's method, on the dual.
//
// Where rows depend on each other the steps repeat, and a line search then takes many at once. If
// nothing stops it the limits conflict.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/ocp/constant_rows.hpp"
#include "pathwise/detail/ocp/face.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
class Faces {
 public:
  using Scalar = typename Data::Scalar;
  using Signals = typename Data::Signals;

  void reset(const Data& data) {
    face_.riccati.reset(data);
    face_.clear(data);
    last_step_.reset(data.limit_count());
  }

  // From the workspace's multipliers, and its base if that is active.
  PATHWISE_RARE void start(const Data& data, Workspace<Data>& workspace) noexcept {
    face_.clear(data);
    dense::set_zero(last_step_);
    Signals& y = workspace.multipliers;
    if (!dense::all_finite(y)) dense::set_zero(y);
    for (int j = 0; j < data.limit_count(); ++j) {
      const Scalar cap = data.penalties[j];
      if (std::isinf(data.limits.at(j, y[j])) || workspace.estimate.lengths[j] == 0) y[j] = 0;
      if (data.quadratic_penalty(j) == 0) y[j] = within(y[j], -cap, cap);
      const int side = y[j] > 0 ? 1 : y[j] < 0 ? -1 : 0;
      face_.set_state(j, std::abs(y[j]) < cap ? side : std::abs(y[j]) > cap ? 2 * side : 0);
      if (data.is_input(j) && data.is_fixed(j)) face_.set_state(j, 1);
    }
    if (!workspace.base.is_active || !dense::all_entries_finite(workspace.base.high.states))
      workspace.base.start_from_zero();
    face_.soften(data, workspace.estimate);
    count_ = doubts_ = 0;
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
      is_factored = (is_factored && !face_.is_new) || face_.factorize(run);
      std::optional<Outcome> outcome;
      repeats_ = repeats_ && !face_.is_new;
      if (is_factored && face_.solve(run)) {
        outcome = take_step(run);
      } else {
        retreat(run);
      }
      int members = 0;
      for (int j = 0; j < data.limit_count(); ++j) members += face_.state(j) != 0 ? 1 : 0;
      report(-1, Scalar(0), ConstraintState::inside, members);
      if (outcome) return *outcome;
    }
    return Outcome::lost;
  }

  [[nodiscard]] Scalar error() const noexcept { return error_; }
  [[nodiscard]] RootRiccati<Data>& riccati() noexcept { return face_.riccati; }

 private:
  using Run = typename Face<Data>::Run;

  // Many limits at once may make a face that overflows, and a small compliance one that refinement
  // cannot solve.
  void retreat(const Run& run) noexcept {
    ++doubts_;
    bool has_left = false;
    for (int j = 0; joins_all_ && j < run.data.limit_count(); ++j) {
      if (face_.state(j) == 0 || run.workspace.multipliers[j] != 0) continue;
      if (run.data.is_input(j) && run.data.is_fixed(j)) continue;
      face_.set_state(j, 0);
      has_left = true;
    }
    joins_all_ = joins_all_ && !has_left;
    if (!has_left) face_.softening *= softening_factor;
    face_.soften(run.data, run.workspace.estimate);
    run.workspace.base.start_from_zero();
    face_.is_new = true;
    // The start itself may have been hopeless.
    if (doubts_ != most_doubts / 2) return;
    dense::set_zero(run.workspace.multipliers);
    const int count = count_;
    start(run.data, run.workspace);
    count_ = count;
    doubts_ = most_doubts / 2;
  }

  // A violation that is within the tolerance and moves no input by as much as a rounding, or is
  // within the rounding of the base.
  [[nodiscard]] bool is_negligible(const Run& run, int j, Scalar violation) const noexcept {
    const Estimate<Data>& estimate = run.workspace.estimate;
    const Scalar unfelt = estimate.reach > 0 ? negligible_share<Scalar> * face_.size *
                                                   (estimate.lengths[j] / estimate.reach)
                                             : 0;
    const Scalar limit =
        dense::min(std::abs(run.data.limits.lower[j]), std::abs(run.data.limits.upper[j]));
    return violation <=
               (limit <= unfelt ? unfelt : dense::min(unfelt, run.tolerance * limit / 2)) ||
           violation <= rounding<Scalar> * epsilon<Scalar> * estimate.terms(run.data, j);
  }

  [[nodiscard]] std::optional<Outcome> take_step(const Run& run) noexcept {
    const auto& [data, workspace, tolerance, accuracy] = run;
    workspace.estimate.survey(data, workspace.riccati, workspace.base.high);
    bool is_met = true, is_near = true, has_rows = false;
    for (int j = 0; j < data.limit_count(); ++j) {
      has_rows = has_rows || face_.is_row(data, j);
      if (!face_.is_row(data, j) || is_negligible(run, j, std::abs(face_.residual(j)))) continue;
      is_met = false;
      is_near = is_near && std::abs(face_.residual(j)) * workspace.estimate.reach <=
                               face_.size * workspace.estimate.lengths[j] * accuracy;
    }

    const bool is_repeat = repeats_;
    const Scalar wanted = is_repeat && !is_met ? best_length(run) : 1;
    Scalar length = wanted;
    for (int j = 0; j < data.limit_count(); ++j) length = dense::min(room(run, j), length);
    if (length == infinity<Scalar>) return settle_conflict(run);
    move_multipliers(run, length, length < wanted);
    repeats_ = length == 1;
    if (length != 1 || face_.is_new) return {};

    last_step_ = face_.step;
    if (!is_met && check_step(run).is_beyond(tolerance)) return Outcome::blocked;
    // A face that may be in conflict is first given the chance to show it.
    if (!is_near && !is_repeat) return {};
    const Constants constants = settle_constant_rows(data, workspace, face_.size, tolerance);
    if (constants == Constants::conflicting) return Outcome::blocked;
    // The multipliers of fixed inputs must then be found again.
    if (constants == Constants::newly_forced) face_.is_new = true;
    if (join_violated(run) || !is_met || face_.is_new) return {};
    error_ = (face_.change + data_rounding<Scalar> * face_.added +
              (has_weak_member(run) ? face_.shift * workspace.estimate.reach : 0)) /
             face_.size;
    if (!(estimate_margin * error_ <= accuracy)) {
      ++doubts_;
      return {};
    }
    // Rows may all but depend on each other, and no correction then shows where they meet.
    if (has_rows) error_ = accuracy / estimate_margin;
    return Outcome::finished;
  }

  // Where the dual is largest along a step that follows a whole one on the same face.
  [[nodiscard]] Scalar best_length(const Run& run) noexcept {
    const Data& data = run.data;
    Scalar largest = 0, slope = 0, curvature = 0;
    const auto scaled = [&](const Signals& step, int j) {
      return face_.is_row(data, j) ? face_.root_compliance[j] * step[j] : 0;
    };
    for (int j = 0; j < data.limit_count(); ++j)
      largest = dense::max(std::abs(scaled(face_.step, j)), largest);
    for (int j = 0; j < data.limit_count(); ++j) {
      const Scalar now = scaled(face_.step, j) / largest, before = scaled(last_step_, j) / largest;
      slope += before * now;
      curvature += (before - now) * now;
    }
    if (!(slope > 0 && least_line_search_gain * curvature < slope)) return 1;
    const Scalar force = face_.largest_step(run);
    for (int j = 0; j < data.limit_count(); ++j) {
      const bool is_noise =
          face_.is_row(data, j)
              ? std::abs(scaled(face_.step, j)) <= least_share_of_step<Scalar> * largest
              : std::abs(face_.step[j]) * run.workspace.estimate.lengths[j] <=
                    least_share_of_step<Scalar> * force;
      if (is_noise) face_.step[j] = 0;
    }
    return curvature > least_response<Scalar> * slope ? slope / curvature : infinity<Scalar>;
  }

  // The end of its range that a member's multiplier reaches in a direction.
  [[nodiscard]] Scalar end_of(const Data& data, int j, Scalar direction) const noexcept {
    const Scalar cap = data.penalties[j];
    if (direction * face_.side(j) > 0)
      return face_.side(j) * (face_.is_beyond(j) ? infinity<Scalar> : cap);
    return face_.side(j) * (face_.is_beyond(j)                              ? cap
                            : data.is_equality(j) && face_.widening[j] == 0 ? -cap
                                                                            : 0);
  }

  // The length of step at which it does.
  [[nodiscard]] Scalar room(const Run& run, int j) const noexcept {
    if (face_.state(j) == 0 || face_.step[j] == 0) return infinity<Scalar>;
    const Scalar end = end_of(run.data, j, face_.step[j]);
    return dense::max((end - run.workspace.multipliers[j] - face_.low[j]) / face_.step[j],
                      Scalar(0));
  }

  void move_multipliers(const Run& run, Scalar length, bool is_blocked) noexcept {
    Signals& y = run.workspace.multipliers;
    for (int j = 0; j < run.data.limit_count(); ++j) {
      if (is_blocked && room(run, j) <= length) {
        y[j] = end_of(run.data, j, face_.step[j]);
        face_.low[j] = 0;
        face_.set_state(j, 0);
      } else if (face_.state(j) != 0) {
        AccurateSum<Scalar> sum{y[j], 0};
        sum.add(face_.low[j] + length * face_.step[j]);
        y[j] = sum.high;
        face_.low[j] = sum.low;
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
      if (face_.state(j) != 0 || workspace.estimate.lengths[j] == 0 ||
          is_negligible(run, j, violation))
        continue;
      const int sign = (y == 0 ? value > limits.upper[j] : y > 0) ? 1 : -1;
      const bool goes_beyond = std::abs(y) == data.penalties[j] &&
                               excess(value, limits.lower[j], limits.upper[j]) > 0 &&
                               Scalar(sign) * (value - limits.at(j, Scalar(sign))) > 0;
      const int joined = goes_beyond ? 2 * sign : sign;
      if (joins_all_) face_.set_state(j, joined);
      if (const Scalar score = violation / face_.root_compliance[j]; score > worst_score) {
        worst_score = score;
        worst = j;
        worst_state = joined;
      }
    }
    if (worst >= 0) face_.set_state(worst, worst_state);
    return worst >= 0;
  }

  // One whose multiplier is so near an end that the last correction may have passed it.
  [[nodiscard]] bool has_weak_member(const Run& run) const noexcept {
    for (int j = 0; j < run.data.limit_count(); ++j) {
      const Scalar y = run.workspace.multipliers[j], length = run.workspace.estimate.lengths[j];
      for (const Scalar direction : {Scalar(-1), Scalar(1)}) {
        if (face_.state(j) != 0 && length > 0 &&
            std::abs(end_of(run.data, j, direction) - y - face_.low[j]) * length < face_.shift)
          return true;
      }
    }
    return false;
  }

  [[nodiscard]] Conflict<Scalar> check_step(const Run& run) const noexcept {
    run.workspace.forces = face_.step;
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
      return y[j] == 0 || data.is_input(j) ? 0
                                           : workspace.allowed_off(data, workspace.base.high, j,
                                                                   y[j], face_.size, run.tolerance);
    };
    Scalar margin = 0, unmet = 0, room = 0;
    for (int j = 0; j < data.limit_count(); ++j) {
      if (y[j] != 0) margin -= y[j] * workspace.base.limits.at(j, y[j]);
      if (face_.is_row(data, j)) unmet += std::abs(y[j] * face_.residual(j));
      room += std::abs(y[j]) * share(j);
    }
    repeats_ = false;
    const bool is_proved = cancels && margin > 0;
    const Scalar factor = widening_margin<Scalar> * (is_proved ? margin : 2 * unmet) / room;
    bool fits = factor < 1;
    for (int j = 0; j < data.limit_count(); ++j)
      fits = fits && !(share(j) > 0 && face_.widening[j] + factor * share(j) > share(j) / 2);
    if (is_proved && !fits) return Outcome::blocked;
    // The rows only nearly depend on each other. If a long step has not met them, what is left is
    // their rounding, and counts as a conflict.
    if (!is_proved && (doubts_++ == 0 || !cancels || !fits)) {
      move_multipliers(run, 1 / least_response<Scalar>, false);
      return {};
    }
    for (int j = 0; j < data.limit_count(); ++j) {
      if (share(j) == 0) continue;
      face_.widening[j] += factor * share(j);
      if (data.is_equality(j) && face_.state(j) != 0)
        face_.set_state(j, workspace.multipliers[j] < 0 ? -1 : 1);
    }
    face_.is_new = true;
    return {};
  }

  Face<Data> face_;
  Signals last_step_;
  Scalar error_ = 0;
  int count_ = 0, doubts_ = 0;
  bool repeats_ = false;  // Whether the last step was a whole one on this face.
  bool joins_all_ = true;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
