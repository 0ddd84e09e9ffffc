// The plans of a prepared MPC, and the sweeps that find them.
//
// A plan is absolute, or else a change of the base, which is carried to twice the digits as in
// ocp/base.hpp. To spare RAM, the vectors of a wide sweep are on the stack.
#pragma once

#include "pathwise/detail/mpc/prepared/estimate.hpp"
#include "pathwise/detail/ocp/finish.hpp"

namespace pathwise::PATHWISE_TARGET::detail::prepared {

template <typename Data>
class Workspace {
 public:
  using Scalar = typename Data::Scalar;
  using Signals = typename Data::Signals;
  using Tables = typename Data::Tables;
  using Plan = stagewise::Plan<Layout<Tables>>;
  using Feedforward = stagewise::Feedforward<Layout<Tables>>;

  [[nodiscard]] const typename Data::Limits& limits(const Data& data) const noexcept {
    return has_base ? base_limits_ : data.limits;
  }

  [[nodiscard]] Scalar terms() const noexcept {
    return has_base || is_pushed ? base_terms_ : regulator_terms_;
  }

  // The regulator is measured from a run that the drift alone drives.
  PATHWISE_RARE void find_regulator(const Data& data) noexcept {
    regulator.clear();
    sweeps.plan.clear();
    Scalar& terms = regulator_terms_;
    terms = Estimate<Data>::terms_of_references(data);
    if (data.has_drift) {
      (void)run_from_start(data, regulator, true, false);
      terms += estimate.survey(sweeps.plan);
    }
    terms += descend(data, sweeps.work, regulator, Lagrangian<Plan>{&sweeps.plan, nullptr},
                     Tables::horizon - 1);
  }

  // Leaves the plan of the regulator and its values, with the response to some forces if they are
  // given. Returns the squared terms of that response.
  PATHWISE_OUT_OF_LINE Scalar run(const Data& data, const Signals* pushes,
                                  bool keeps_limits = false) noexcept {
    sweeps.response = has_base || is_pushed ? base_feedforward_ : regulator;
    const Scalar response_terms = pushes != nullptr ? respond(data, *pushes) : 0;
    sweeps.start_from(data);
    if (has_base) {
      dense::add_scaled(sweeps.plan.state(0), Scalar(-1), high_.state(0));
      dense::add_scaled(sweeps.plan.input(-1), Scalar(-1), high_.input(-1));
    }
    squared_clamps = run_from_start(data, sweeps.response, !has_base, keeps_limits);
    return response_terms;
  }

  // Runs a change from the plan's first state and previous input, with the response to any forces.
  void run_change(const Data& data, const Signals* pushes) noexcept {
    sweeps.response.clear();
    if (pushes != nullptr) (void)respond(data, *pushes);
    (void)run_from_start(data, sweeps.response, false, false);
  }

  // Adds to the sweeps' response, and returns the squared terms.
  Scalar respond(const Data& data, const Signals& pushes) noexcept {
    Scalar terms = 0;
    int last = -1;
    for (int j = 0; j < data.limit_count(); ++j) {
      if (pushes[j] == 0) continue;
      terms += (pushes[j] * estimate.lengths[j]) * (pushes[j] * estimate.lengths[j]);
      last = Data::can_conflict ? std::max(last, data.place(j).stage) : j;
    }
    // The inputs alone are numbered in the order of their stages.
    if (!Data::can_conflict && last >= 0) last = data.place(last).stage;
    return terms + descend(data, sweeps.work, sweeps.response,
                           Lagrangian<Plan>{nullptr, pushes.data()}, last);
  }

  // From the plan's first state and previous input. An absolute plan can have each input put on its
  // limits as it goes. Returns the square of how far that moves v.
  PATHWISE_OUT_OF_LINE Scalar run_from_start(const Data& data, const Feedforward& feedforward,
                                             bool is_absolute, bool keeps_limits) noexcept {
    auto& [gains, plan, response, work] = sweeps;
    Scalar squares = 0;
    for (int k = 0; k < data.horizon(); ++k) {
      sweeps.choose_input(data, feedforward, k);
      if (const int move = data.move_at(k); keeps_limits && move >= 0) {
        dense::copy(work.gradient, plan.input(k));
        stagewise::put_on_limits(data, plan, k, move, multipliers.data());
        dense::add_scaled(work.gradient, Scalar(-1), plan.input(k));
        dense::multiply_transposed(work.input, gains.moves[move].inverse_root, work.gradient);
        squares += dense::dot(work.input, work.input);
      }
      stagewise::find_next_state(data, plan.state(k + 1), plan, k, is_absolute);
      stagewise::measure_pair(data, plan, k, is_absolute, work,
                              stagewise::PutInto<Scalar>{values.data()});
    }
    return squares;
  }

  // Later runs start with the response of the last, which has these squared terms.
  void keep_pushes(Scalar squared_terms) noexcept {
    is_pushed = true;
    base_feedforward_ = sweeps.response;
    base_terms_ = squared_terms;
  }

  // Makes the plan the base, for the problem with the multipliers in its cost. The model is run
  // again, with feedback on how far that takes it from the plan. To coast is to have no inputs.
  PATHWISE_RARE void rebase(const Data& data, bool coasts) noexcept {
    auto& [gains, plan, response, gaps] = sweeps;
    stagewise::Work<Layout<Tables>, true> work;
    const Wide base{high_, low_};
    if (!std::exchange(has_base, true)) {
      high_.clear();
      low_.clear();
    }
    dense::copy(high_.state(0), data.first_state);
    dense::copy(high_.input(-1), data.previous_input);
    dense::set_zero(gaps.state);
    dense::set_zero(gaps.input);
    for (int k = 0; k < data.horizon(); ++k) {
      const int move = data.move_at(k);
      dense::set(work.input, base.input(move < 0 ? k - 1 : k));
      if (move >= 0) {
        dense::set_zero(gaps.gradient);
        gains.add_feedback(gaps.gradient, move, gaps.state, gaps.input);
        dense::copy(gaps.input, gaps.gradient);
        dense::add(gaps.gradient, plan.input(k));
        dense::add(work.input, gaps.gradient);
        if (coasts) dense::clear(work.input);
      }
      dense::set(base.input(k), work.input);
      stagewise::find_next_state(data, work.state, base, k, true);
      for (int i = 0; i < data.states(); ++i) {
        Scalar &high = high_.states(i, k + 1), &low = low_.states(i, k + 1);
        gaps.state[i] = (work.state.high[i] - high) - plan.states(i, k + 1);
        high = work.state.high[i];
        gaps.state[i] += work.state.low[i] - low;
        low = work.state.low[i];
      }
    }
    measure_base(data, work);
    base_feedforward_.clear();
    base_terms_ = descend(data, work, base_feedforward_,
                          Lagrangian<Wide>{&base, multipliers.data()}, Tables::horizon - 1);
  }

  // Makes a change absolute, and returns its cost, which keeps the digits that this rounds away.
  [[nodiscard]] PATHWISE_RARE Scalar make_absolute(const Data& data) noexcept {
    sweeps.plan.add(low_);
    const Scalar cost = stagewise::cost_of(data, Wide{high_, sweeps.plan}, sweeps.work);
    sweeps.plan.add(high_);
    return cost;
  }

  // Of the absolute inputs.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar largest_input() const noexcept {
    using Inputs = dense::Span<const Scalar, Tables::inputs * Tables::horizon, 1>;
    const auto all = [](const Plan& plan) { return Inputs(plan.input(0).data(), Inputs::kind); };
    if (!has_base) return dense::max_abs(all(sweeps.plan));
    return dense::max_of([](Scalar a, Scalar b) { return std::abs(a + b); }, all(sweeps.plan),
                         all(high_));
  }

  // Beside a limit of 0 its own terms may all vanish, and then the rounding of the inputs counts.
  [[nodiscard]] Scalar allowed_off(const Data& data, const Plan& plan, int j, Scalar side,
                                   Scalar size, Scalar tolerance) const noexcept {
    const Scalar limit = data.limits.at(j, side);
    const Scalar of_inputs = estimate.lengths[j] / estimate.reach * epsilon<Scalar> * size / 4;
    return stagewise::allowance(data, plan, j, limit, tolerance) +
           (std::abs(limit) <= of_inputs ? of_inputs : 0);
  }

  bool has_base = false;
  bool is_pushed = false;     // Whether absolute plans have a response built in.
  Scalar squared_clamps = 0;  // Of the last run.
  Estimate<Data> estimate;
  Signals multipliers;
  Signals values;  // Of the last run.
  Signals forces;  // Scratch, and after `infeasible` the certificate.
  Feedforward regulator;
  stagewise::Sweeps<Data> sweeps;

 private:
  using Wide = stagewise::WidePlan<Plan>;

  // The cost at a plan, plus the limits' values times multipliers. Either may be null.
  template <typename AnyPlan>
  struct Lagrangian {
    const AnyPlan* plan;
    const Scalar* y;

    template <typename... Arguments>
    PATHWISE_INLINE void add_pair(Arguments&... arguments) const noexcept {
      if (plan != nullptr) stagewise::Cost<Data, AnyPlan>{*plan}.add_pair(arguments...);
      if (y != nullptr) stagewise::Forces<Data>{y}.add_pair(arguments...);
    }
    template <typename... Arguments>
    PATHWISE_INLINE void add_move(Arguments&... arguments) const noexcept {
      if (plan != nullptr) stagewise::Cost<Data, AnyPlan>{*plan}.add_move(arguments...);
      if (y != nullptr) stagewise::Forces<Data>{y}.add_move(arguments...);
    }
  };

  // Adds to a feedforward the descent on a function that has no part after stage `last`, and
  // returns its squared terms.
  template <typename AnyWork, typename Function>
  PATHWISE_OUT_OF_LINE Scalar descend(const Data& data, AnyWork& work, Feedforward& out,
                                      Function function, int last) noexcept {
    constexpr Scalar share = dense::is_wide<decltype(work.costate)> ? epsilon<Scalar> : 1;
    const Scalar* const weights = Tables::gradient_sensitivity[0];
    Scalar sum = 0;
    const auto at_stage = [&](int /*k*/, int move, const auto& gradient,
                              const auto& costate) PATHWISE_INLINE_LAMBDA {
      sum += share * estimate.terms_of(costate.data(), weights, data.states()) * share;
      if (move < 0) return;
      sum += estimate.terms_of(gradient.data(), weights + data.states(), data.inputs());
      auto& scratch = sweeps.work.input;
      stagewise::descend(out.inputs.col(move), sweeps.gains.moves[move].root, gradient, scratch);
    };
    stagewise::sweep_back(data, sweeps.gains, work, last, at_stage, function);
    return sum;
  }

  template <typename AnyWork>
  void measure_base(const Data& data, AnyWork& work) noexcept {
    const auto put = [&](int first, const auto& wide) {
      for (int i = 0, j = first; i < wide.size(); ++i, ++j) {
        const AccurateSum<Scalar> value{wide.high[i], wide.low[i]};
        base_limits_.lower[j] = -value.minus(data.limits.lower[j]);
        base_limits_.upper[j] = -value.minus(data.limits.upper[j]);
      }
    };
    for (int k = 0; k < data.horizon(); ++k)
      stagewise::measure_pair(data, Wide{high_, low_}, k, true, work, put);
  }

  Scalar regulator_terms_ = 0, base_terms_ = 0;  // Squared.
  Feedforward base_feedforward_;
  Plan high_, low_;
  typename Data::Limits base_limits_;  // Less the base's values.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
