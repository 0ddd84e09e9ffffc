// Passes along the one-row path. The first solves the problem, and any more solve for a change of
// the base.
#pragma once

#include "pathwise/detail/ocp/certificate.hpp"
#include "pathwise/detail/ocp/riccati_kkt.hpp"
#include "pathwise/detail/penalty/one_row_path.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
class Path {
 public:
  using Scalar = typename Data::Scalar;
  using Signals = typename Data::Signals;

  void reset(const Data& data) {
    memory_.reset(data);
    is_loaded_ = false;
  }

  void fill_cache(const Data& data, Workspace<Data>& workspace,
                  ColumnsFor<Data>& columns) noexcept {
    columns.turn_on();
    if (!columns.is_on()) return;
    Kkt(data, workspace, memory_, columns).fill_cache();
    // A column has its limit's exact length, by which the path picks fewer limits in vain.
    Signals& lengths = workspace.estimate.lengths;
    for (int j = 0; j < data.limit_count() && columns.contains(j); ++j) {
      const Scalar square = -columns.column(j)[j];
      if (lengths[j] > 0 && square > 0) lengths[j] = std::sqrt(square);
    }
    memory_.limits.take_weights(data, lengths);
  }

  // After a factorization, or a change of the limits. An overflow may have reached any padding.
  void take_limits(const Data& data, const Workspace<Data>& workspace, bool is_spoilt) noexcept {
    if (is_spoilt || data.any_quadratic != (memory_.limits.size() > data.limit_count())) {
      memory_.reset_iterates(data, data.any_quadratic);
      unload();
    }
    if (data.any_quadratic) unload();
    memory_.limits.take_weights(data, workspace.estimate.lengths);
  }

  // The working set is no longer that of the multipliers.
  void unload() noexcept { is_loaded_ = false; }
  [[nodiscard]] bool is_loaded() const noexcept { return is_loaded_; }

  // Lists the constraints that have multipliers. Returns false if there is no room for them.
  [[nodiscard]] PATHWISE_OUT_OF_LINE bool load(const Data& data, const Signals& y) noexcept {
    if (is_loaded_) return true;
    Set& set = memory_.set;
    set.clear();
    memory_.last_pair = 0;
    int count = 0;
    const auto list = [&](int j, Scalar multiplier) {
      if (!memory_.limits.has_length(j)) return;
      set.list(j, multiplier > 0 ? 1 : -1);
      ++count;
    };
    for (int j = 0; j < data.limit_count(); ++j) {
      if (y[j] == 0 || (data.is_input(j) && data.is_fixed(j))) continue;
      if (std::abs(y[j]) < data.penalties[j]) {
        list(j, y[j]);
      } else {
        set.hold(j, y[j]);
        if (data.quadratic_penalty(j) > 0) list(memory_.limits.twin_of(j), y[j]);
      }
    }
    is_loaded_ = count <= set.y.size() || set.y.size() == memory_.limits.variables();
    return is_loaded_;
  }

  // Factors the list now, so that a pass need not.
  void prepare(const Data& data, Workspace<Data>& workspace, ColumnsFor<Data>& columns) noexcept {
    dense::set_zero(workspace.values);
    memory_.limits.anchor(data, data.limits, workspace.values);
    Kkt kkt(data, workspace, memory_, columns);
    method(kkt).renew();
  }

  // From the workspace's run. In a correction the base has the last pass's multipliers.
  PATHWISE_OUT_OF_LINE void begin(const Data& data, Workspace<Data>& workspace,
                                  ColumnsFor<Data>& columns, bool is_correction) noexcept {
    Limits& limits = memory_.limits;
    Set& set = memory_.set;
    limits.anchor(data, workspace.limits(data), workspace.values);
    if (is_correction) {
      for (int j = data.limit_count(); j < limits.size(); ++j) {
        // The base has the rounded sum of a twin's multiplier and its source's.
        const int source = limits.source(j);
        Scalar& twin = memory_.values[j];
        if (twin != 0) twin = workspace.multipliers[source] - memory_.values[source];
        limits.give_way(j, twin * limits.compliance(data, j));
      }
      set.go_on_from(limits, limits.limits(), memory_.values);
    }
    dense::set_zero(memory_.values);
    dense::set_zero(memory_.moved);
    memory_.squared_detours = 0;
    memory_.noise = epsilon<Scalar> * (epsilon<Scalar> * workspace.terms().of_plan);
    // Beyond this the central path is quicker.
    memory_.most_iterations = Data::Form::has_fallback && set.y.size() < limits.variables()
                                  ? 4 * set.y.size()
                                  : std::numeric_limits<int>::max();
    Kkt kkt(data, workspace, memory_, columns);
    Method path = method(kkt);
    if (!is_correction) {
      path.renew();
      if (set.may_hold()) {
        for (int j = limits.first_row(); j < limits.size(); ++j) {
          if (set.held(j) != 0) kkt.settle(j, set.held(j));
        }
        kkt.update_values(limits, set);
      }
    }
    path.restore();
  }

  // After `finished` and `interrupted` the workspace has the multipliers, and after `finished`
  // their run too. After `blocked` its forces are a certificate. Calls report(j, violation, state,
  // members) after each iteration.
  template <typename Report>
  [[nodiscard]] PATHWISE_OUT_OF_LINE Outcome follow(const Data& data, Workspace<Data>& workspace,
                                                    ColumnsFor<Data>& columns, Budget& budget,
                                                    Scalar tolerance, Report report) noexcept {
    const Limits& limits = memory_.limits;
    Set& set = memory_.set;
    Kkt kkt(data, workspace, memory_, columns);
    Method path = method(kkt);
    const auto after_iteration = [&](const penalty::Entrant<Scalar>& entrant) {
      report(limits.source(entrant.index), entrant.violation, set.state(entrant.index), set.size());
    };
    Outcome outcome = Outcome::blocked;
    for (int conflicts = 0; outcome == Outcome::blocked; ++conflicts) {
      outcome = path.follow(budget, after_iteration);
      if (outcome != Outcome::blocked) break;
      if (proves_conflict(data, workspace, path.entrant(), tolerance)) return outcome;
      if (kkt.has_stepped() || conflicts == limits.size()) return Outcome::lost;
      dense::set_zero(workspace.forces);
      path.excuse();
    }
    if (outcome == Outcome::lost || set.iterations >= memory_.most_iterations) return Outcome::lost;
    Signals& y = workspace.multipliers;
    for (int j = 0; j < data.limit_count(); ++j) y[j] = set.held(j);
    for (int slot = 0; slot < set.size(); ++slot)
      y[limits.source(set.member(slot))] += within(set.y[slot], set.low[slot], set.high[slot]);
    if (outcome == Outcome::interrupted) return outcome;
    set.scatter(memory_.values);
    limits.fold(workspace.forces, memory_.moved);
    workspace.run(data, memory_.last_pair);
    return outcome;
  }

  // Whether it was lost for want of room or of iterations.
  [[nodiscard]] bool is_crowded() const noexcept {
    const Set& set = memory_.set;
    return set.iterations >= memory_.most_iterations ||
           (set.is_full() && set.size() < memory_.limits.variables());
  }

  // The squared terms of the forces in a finished pass.
  [[nodiscard]] Scalar squared_forces(const Workspace<Data>& workspace) const noexcept {
    const auto square = [](auto y, auto length) { return (y * length) * (y * length); };
    return memory_.squared_detours +
           dense::sum_of(square, workspace.forces, workspace.estimate.lengths);
  }

  // After a finished pass and a survey of its plan: how far v is from where its limits would put
  // it, given the force of rounding.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar distance(const Data& data,
                                                     const Workspace<Data>& workspace,
                                                     Scalar force) noexcept {
    const Limits& limits = memory_.limits;
    const Estimate<Data>& estimate = workspace.estimate;
    const Signals& values = workspace.values;
    Set& set = memory_.set;
    const auto response = [&](auto error) {
      dense::gather(set.scratch.head(set.size()),
                    [&](int slot) { return error(set.member(slot)); });
      return std::sqrt(set.factor.mean_square(set.scratch));
    };
    const Scalar magnification = response([&](int j) {
      return limits.is_twin(j) ? 1 / std::sqrt(limits.inverse_norms[j]) : estimate.lengths[j];
    });
    if (!(magnification * magnification < most_condition<Scalar>)) return infinity<Scalar>;
    const Scalar missed = response([&](int j) {
      const int source = limits.source(j);
      const Scalar given = memory_.values[j] * limits.compliance(data, j);
      const Scalar limit = workspace.limits(data).at(source, Scalar(set.side(j)));
      return std::abs(values[source] - limit - given) +
             estimate.noise(data, source, std::abs(values[source]) + std::abs(given));
    });
    // A limit that was excused may be all but in the members' span.
    const Scalar leverage =
        set.has_excused ? std::sqrt(most_condition<Scalar>) : dense::max(magnification, Scalar(1));
    const Scalar shift = estimate.shift(force);
    return missed + magnification * shift +
           leverage * estimate.overlooked(data, workspace.limits(data), values,
                                          workspace.multipliers, shift);
  }

  // After a finished pass, and a run of a change with no feedforward: adds the response of the
  // multipliers that keeps the members on their limits.
  void keep_on_limits(const Data& data, Workspace<Data>& workspace) noexcept {
    const Limits& limits = memory_.limits;
    Set& set = memory_.set;
    if (set.size() == 0) return;
    set.solve([&](int slot) { return workspace.values[limits.source(set.member(slot))]; });
    dense::set_zero(workspace.forces);
    for (int slot = 0; slot < set.size(); ++slot)
      workspace.forces[limits.source(set.member(slot))] += set.rates[slot];
    workspace.sweeps.respond(data, workspace.forces.data(), memory_.last_pair);
  }

 private:
  using Limits = PathLimits<Data>;
  using Kkt = RiccatiKkt<Data>;
  using Set = typename Kkt::Set;
  using Method = penalty::OneRowPath<Limits, Kkt>;

  [[nodiscard]] Method method(Kkt& kkt) noexcept {
    return {memory_.limits, memory_.limits.limits(), memory_.set, kkt};
  }

  [[nodiscard]] PATHWISE_RARE bool proves_conflict(const Data& data, Workspace<Data>& workspace,
                                                   const penalty::Entrant<Scalar>& entrant,
                                                   Scalar tolerance) noexcept {
    const Set& set = memory_.set;
    Signals& y = workspace.forces;
    dense::set_zero(y);
    y[memory_.limits.source(entrant.index)] = entrant.sign;
    for (int slot = 0; slot < set.size(); ++slot)
      y[memory_.limits.source(set.member(slot))] -= entrant.sign * set.rates[slot];
    return Certificate<Data>::check(data, y, workspace.sweeps.work).is_beyond(tolerance);
  }

  KktMemory<Data> memory_;  // After a finished pass its values are the constraints' multipliers.
  bool is_loaded_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
