// Passes along the one-row path, on the stored Gram matrix. The first solves the problem, and any
// more solve for a change of the base.
#pragma once

#include "pathwise/detail/mpc/prepared/kkt.hpp"
#include "pathwise/detail/mpc/prepared/workspace.hpp"
#include "pathwise/detail/ocp/certificate.hpp"
#include "pathwise/detail/penalty/one_row_path.hpp"

namespace pathwise::PATHWISE_TARGET::detail::prepared {

template <typename Data>
class Path {
 public:
  using Scalar = typename Data::Scalar;
  using Signals = typename Data::Signals;

  // After a change of the limits. An overflow may have reached anything.
  PATHWISE_RARE void take_limits(const Data& data, Signals& scratch, bool is_spoilt) noexcept {
    bool has_twins = false;
    for (int j = data.first_soft(); j < data.limit_count(); ++j)
      has_twins = has_twins || data.quadratic_penalty(j) > 0;
    if (is_spoilt || has_twins || limits_.size() > data.limit_count()) {
      limits_.reset(data, has_twins);
      set_.reset(limits_);
      values_.reset(limits_.size());
      moved_.reset(limits_.size());
      unload();
    }
    dense::assign_from(scratch, Estimate<Data>::lengths, dense::Unchanged{});
    limits_.take_weights(data, scratch);
  }

  // The working set is no longer that of the multipliers.
  void unload() noexcept { is_loaded_ = false; }
  [[nodiscard]] bool is_loaded() const noexcept { return is_loaded_; }

  // From the workspace's run. In a correction the base has the last pass's multipliers.
  PATHWISE_RARE void begin(const Data& data, Workspace<Data>& workspace,
                           bool is_correction) noexcept {
    is_correction_ = is_correction;
    limits_.anchor(data, workspace.limits(data), workspace.values);
    if (is_correction) {
      for (int j = data.limit_count(); j < limits_.size(); ++j)
        limits_.give_way(j, values_[j] * limits_.compliance(data, j));
      set_.go_on_from(limits_, limits_.limits(), values_);
    }
    Solver kkt = make_kkt(data, workspace);
    kkt.start_over();
    Method path(limits_, limits_.limits(), set_, kkt);
    if (is_correction) return path.restore();
    if (!std::exchange(is_loaded_, true)) load(data, workspace.multipliers);
    kkt.doubt_members();
    restore(kkt, path);
    if constexpr (Solver::can_guess) {
      if (set_.size() > 0) return;
      kkt.start_over();
      kkt.guess(limits_, set_);
      // The multipliers of those that must leave can be huge, and so can what they round away.
      for (int turn = 0, members = -1; turn < 2 && members != set_.size(); ++turn) {
        members = set_.size();
        kkt.start_over();
        restore(kkt, path);
      }
    }
  }

  // After `finished` the workspace has the multipliers, and as its forces their change in this
  // pass. After `blocked` those are a certificate.
  template <typename Report>
  [[nodiscard]] PATHWISE_OUT_OF_LINE Outcome follow(const Data& data, Workspace<Data>& workspace,
                                                    Budget& budget, Scalar tolerance,
                                                    Report report) noexcept {
    Solver kkt = make_kkt(data, workspace);
    Method path(limits_, limits_.limits(), set_, kkt);
    const auto after_iteration = [&](const penalty::Entrant<Scalar>& entrant) {
      report(limits_.source(entrant.index), entrant.violation, set_.state(entrant.index),
             set_.size());
    };
    Outcome outcome = Outcome::blocked;
    for (int conflicts = 0;; ++conflicts) {
      outcome = path.follow(budget, after_iteration);
      if (outcome != Outcome::blocked) break;
      if constexpr (Data::can_conflict) {
        if (proves_conflict(data, workspace, path.entrant(), tolerance)) return outcome;
      }
      if (kkt.has_stepped() || conflicts >= limits_.size()) return Outcome::lost;
      path.excuse();
    }
    // A correction that will be resumed still needs the multipliers of its base.
    if (outcome == Outcome::finished || (outcome == Outcome::interrupted && !is_correction_))
      hand_over(data, workspace);
    if (outcome == Outcome::finished) set_.scatter(values_);
    return outcome;
  }

  // After a finished pass: about the most that v moves when each limit moves by its own length.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar magnification() noexcept {
    const Scalar square = set_.factor.largest_square(
        [&](int slot) { return 1 / std::sqrt(limits_.inverse_norms[set_.member(slot)]); });
    if (!(square < most_squared_magnification<Scalar>)) return infinity<Scalar>;
    // A limit that was excused may be all but in the members' span.
    return std::sqrt(dense::max(square, set_.has_excused ? stagewise::most_condition<Scalar> : 1));
  }

  // The same when each member's limit j moves by off(j).
  template <typename Off>
  [[nodiscard]] Scalar response_to(Off off) noexcept {
    return std::sqrt(set_.factor.largest_square(
        [&](int slot) { return off(limits_.source(set_.member(slot))); }));
  }

  // A limit in the working set. One with a quadratic penalty gives way.
  struct Member {
    int side = 0;  // 0 if the limit is none.
    Scalar given = 0;
  };
  // After a finished pass.
  [[nodiscard]] Member member(const Data& data, int j) const noexcept {
    if constexpr (Data::Tables::has_quadratic_penalties) {
      const int twin = limits_.twin_of(j);
      if (j >= data.first_soft() && twin < limits_.size() && set_.side(twin) != 0)
        return {set_.side(twin), values_[twin] * limits_.compliance(data, twin)};
    }
    return {set_.side(j)};
  }

  // Adds the forces that take the members' values in the workspace's run back to zero.
  void keep_on_limits(Workspace<Data>& workspace) noexcept {
    set_.solve([&](int slot) { return workspace.values[limits_.source(set_.member(slot))]; });
    add_forces(workspace, 1);
  }

 private:
  using Solver = Kkt<Data>;
  using Limits = typename Solver::Limits;
  using Method = penalty::OneRowPath<Limits, Solver>;

  // How far each multiplier has come in this pass. With no certificate to find, those are the
  // forces.
  [[nodiscard]] auto& moved([[maybe_unused]] Workspace<Data>& workspace) noexcept {
    if constexpr (Data::can_conflict) {
      return moved_;
    } else {
      return workspace.forces;
    }
  }

  [[nodiscard]] Solver make_kkt(const Data& data, Workspace<Data>& workspace) noexcept {
    const Scalar noise = epsilon<Scalar> * (epsilon<Scalar> * workspace.terms());
    return {data, limits_, values_, moved(workspace), workspace.forces, noise};
  }

  // From no multipliers but the capped ones.
  PATHWISE_OUT_OF_LINE void restore(Solver& kkt, Method& path) noexcept {
    path.renew();
    if (set_.may_hold()) {
      for (int j = limits_.first_row(); j < limits_.size(); ++j) kkt.settle(j, set_.held(j));
      kkt.update_values(limits_, set_);
    }
    path.restore();
  }

  // Lists the constraints that have multipliers, as far as there is room.
  void load(const Data& data, const Signals& y) noexcept {
    set_.clear();
    for (int j = 0; j < data.limit_count(); ++j) {
      if (y[j] == 0) continue;
      const bool is_capped = !data.is_hard(j) && std::abs(y[j]) >= data.penalties[j];
      if (is_capped) set_.hold(j, y[j]);
      if (!is_capped || data.quadratic_penalty(j) > 0)
        set_.list(is_capped ? limits_.twin_of(j) : j, y[j] > 0 ? 1 : -1);
    }
  }

  // A constraint that has left must not keep the rounding of its way there as a force.
  void hand_over(const Data& data, Workspace<Data>& workspace) const noexcept {
    Signals &y = workspace.multipliers, &forces = workspace.forces;
    if constexpr (Data::can_conflict) limits_.fold(forces, moved_);
    for (int j = 0; j < data.limit_count(); ++j) {
      if (member(data, j).side == 0) forces[j] = set_.held(j) - (is_correction_ ? y[j] : 0);
      y[j] = set_.held(j);
    }
    for (int slot = 0; slot < set_.size(); ++slot) {
      y[limits_.source(set_.member(slot))] +=
          stagewise::within(set_.y[slot], set_.low[slot], set_.high[slot]);
    }
  }

  void add_forces(Workspace<Data>& workspace, Scalar sign) const noexcept {
    for (int slot = 0; slot < set_.size(); ++slot)
      workspace.forces[limits_.source(set_.member(slot))] += sign * set_.rates[slot];
  }

  // The Gram matrix has half the digits of the model. So if its combination of the members does not
  // cancel the entrant, a sweep finds what is left, and the members take that up.
  [[nodiscard]] PATHWISE_RARE bool proves_conflict(const Data& data, Workspace<Data>& workspace,
                                                   const penalty::Entrant<Scalar>& entrant,
                                                   Scalar tolerance) noexcept {
    Signals& y = workspace.forces;
    dense::set_zero(y);
    y[limits_.source(entrant.index)] = entrant.sign;
    add_forces(workspace, -entrant.sign);
    for (int turn = 0;; ++turn) {
      Signals proof = y;
      if (stagewise::Certificate<Data>::check(data, proof, workspace.sweeps.work)
              .is_beyond(tolerance)) {
        y = proof;
        return true;
      }
      if (turn == most_certificate_corrections) return false;
      workspace.sweeps.start_from_zero();
      workspace.run_change(data, &y);
      keep_on_limits(workspace);
      // A member that takes no part gets only noise, and of either sign.
      for (int slot = 0; slot < set_.size(); ++slot) {
        const int j = set_.member(slot);
        if (penalty::is_noise(y[limits_.source(j)], limits_.inverse_norms[j],
                              limits_.inverse_norms[entrant.index]))
          y[limits_.source(j)] = 0;
      }
    }
  }

  bool is_loaded_ = false;
  bool is_correction_ = false;
  Limits limits_;
  typename Limits::Stacked values_;  // After a finished pass, the constraints' multipliers.
  MemberIf<Data::can_conflict, typename Limits::Stacked> moved_;
  typename Solver::Set set_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
