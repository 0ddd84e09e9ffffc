// What the stage-wise methods share: the factors, the plan and the multipliers.
#pragma once

#include "pathwise/detail/ocp/base.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
struct Workspace {
  using Scalar = typename Data::Scalar;
  using Signals = typename Data::Signals;
  using Layout = typename Data::Layout;

  void reset(const Data& data) {
    riccati.reset(data);
    sweeps.reset(data);
    estimate.reset(data);
    base.reset(data);
    regulator.reset(data);
    for (Signals* vector : {&multipliers, &values, &forces}) vector->reset(data.limit_count());
  }

  // The feedforward of the best absolute plan with no limits. Measured from a run that the drift
  // and the fixed inputs alone drive, the problem has neither, so the recursion needs no P.
  PATHWISE_OUT_OF_LINE void find_regulator(const Data& data) noexcept {
    regulator.clear();
    for (int j = 0; data.any_fixed && j < data.input_limit(data.moves()); ++j) {
      if (data.is_fixed(j))
        regulator.inputs(j % data.inputs(), j / data.inputs()) = data.limits.lower[j];
    }
    sweeps.plan.clear();
    Scalar driven = 0;
    if (data.has_drift || dense::largest_entry(regulator.inputs) > 0) {
      sweeps.run(data, regulator, true, values.data(), data.horizon());
      driven = estimate.survey(data, riccati, sweeps.plan);
    }
    regulator_terms = find_descent(
        data, sweeps, estimate, sweeps.work, regulator, [](int /*move*/, const auto& /*g*/) {},
        Cost<Data, Plan<Layout>>{sweeps.plan});
    regulator_terms.of_plan += driven + data.squared_references();
  }

  // While the base is active, plans are changes of it.
  [[nodiscard]] const typename Data::Limits& limits(const Data& data) const noexcept {
    return base.is_active ? base.limits : data.limits;
  }
  [[nodiscard]] const Feedforward<Layout>& feedforward() const noexcept {
    return base.is_active ? base.feedforward : regulator;
  }
  [[nodiscard]] Terms<Scalar> terms() const noexcept {
    return base.is_active ? base.terms : regulator_terms;
  }

  // Runs the feedforward, with the response to `forces` if they reach a pair from 0 on.
  void run(const Data& data, int last_forced = -1) noexcept {
    if (last_forced >= 0) {
      sweeps.response = feedforward();
      sweeps.respond(data, forces.data(), last_forced);
    }
    base.is_active ? base.start_change(data, sweeps.plan) : sweeps.start_from(data);
    sweeps.run(data, last_forced >= 0 ? sweeps.response : feedforward(), !base.is_active,
               values.data(), data.pairs());
  }

  // Makes the plan the base, for the problem with the present multipliers in its cost.
  PATHWISE_RARE void rebase(const Data& data, bool coasts = false) noexcept {
    base.take(data, sweeps.plan);
    base.simulate(
        data, sweeps, [&](int j) { return data.is_fixed(j) ? 1 : 0; }, coasts);
    find_base_feedforward(data, nullptr);
  }

  // Writes the gradient in each input to `gradients`, unless that is null.
  PATHWISE_RARE void find_base_feedforward(const Data& data, const Scalar* more_multipliers,
                                           Scalar* gradients = nullptr) noexcept {
    base.find_feedforward(data, sweeps, estimate, multipliers.data(), more_multipliers,
                          [&](int move, const auto& gradient) {
                            if (gradients != nullptr)
                              PutInto<Scalar>{gradients}(data.input_limit(move), gradient);
                          });
  }

  // Of the inputs and a free first state, in the plan alone or with the base added.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar largest_unknown(const Data& data,
                                                            bool adds_base) const noexcept {
    const auto size = [share = Scalar(adds_base ? 1 : 0)](auto change, auto old) {
      return dense::abs(change + share * old);
    };
    const Plan<Layout>&plan = sweeps.plan, &old = adds_base ? base.high : plan;
    dense::PacketIn<typename Layout::Input> largest{};
    for (int k = 0; k < data.horizon(); ++k) {
      dense::for_each_packet(
          [&](int /*i*/, auto... parts) { largest = dense::max(size(parts...), largest); },
          plan.input(k), old.input(k));
    }
    const Scalar first =
        data.has_free_first_state() ? dense::max_of(size, plan.state(0), old.state(0)) : 0;
    return dense::max(dense::lane_max(largest), first);
  }

  // What an error in them is relative to.
  [[nodiscard]] Scalar size_of(const Data& data, Scalar largest) const noexcept {
    return size_of_point(largest, data.widest_input_range, largest_free_unknown);
  }

  // Beside a limit of 0 its own terms may all vanish, and then the rounding of the inputs counts.
  [[nodiscard]] Scalar allowed_off(const Data& data, const Plan<Layout>& plan, int j, Scalar side,
                                   Scalar size, Scalar tolerance) const noexcept {
    const Scalar share = estimate.lengths[j] > 0 ? estimate.lengths[j] / estimate.reach : 0;
    const Scalar limit = data.limits.at(j, side), of_inputs = share * epsilon<Scalar> * size / 4;
    return allowance(data, plan, j, limit, tolerance) +
           (std::abs(limit) <= of_inputs ? of_inputs : 0);
  }

  Riccati<Data> riccati;
  Sweeps<Data> sweeps;
  Estimate<Data> estimate;
  Base<Data> base;
  Feedforward<Layout> regulator;
  Terms<Scalar> regulator_terms;
  Signals multipliers;
  Signals values;                   // Of the last run.
  Signals forces;                   // Scratch, and after `infeasible` the certificate.
  Scalar largest_free_unknown = 0;  // With no limits.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
