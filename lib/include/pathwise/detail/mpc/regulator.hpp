// The best control law for an MPC problem without its limits, and the runs of the model under it.
//
// With the inputs written as
//
//   u_k = K_k x_k + f_k + T_k v_k,
//
// where K, f and T come from the Riccati recursion, the cost is that of v = 0 plus 1/2 v'v. So the
// condensed Hessian is the identity, and the limits' rows come from the closed loop, whose powers
// stay small even where A's explode.
#pragma once

#include "pathwise/detail/dense/entries.hpp"
#include "pathwise/detail/mpc/plan.hpp"
#include "pathwise/detail/mpc/riccati.hpp"
#include "pathwise/mpc_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

template <typename Data>
class Regulator {
 public:
  using Scalar = typename Data::Scalar;
  using State = typename Data::State;
  using Input = typename Data::Input;
  using Plan = control::Plan<Data>;
  using Riccati = control::Riccati<Scalar, Data::state_kind, Data::input_kind>;

  void reset(const Data& data) {
    if constexpr (Data::horizon_kind == dynamic) gains_.reset(data.horizon());
    for (int k = 0; k < data.horizon(); ++k) gains_[k].reset(data.states(), data.inputs());
    riccati_.reset(data.states(), data.inputs());
    feedforward_.reset(data.inputs(), data.horizon());
    clear_work(data);
  }

  // Finds K and T, and the data's terminal weight unless the caller gave one. Each stage's gain is
  // shown to visit(k, P, gain), with the P that it came from.
  template <typename Visit>
  [[nodiscard]] PATHWISE_OUT_OF_LINE RiccatiOutcome find_gains(Data& data, Visit visit) noexcept {
    using Source = mpc::TerminalWeight;
    RiccatiOutcome outcome = RiccatiOutcome::done;
    for (const Source source : {Source::riccati, Source::finite_horizon, Source::state_weight}) {
      reset(data);
      data.terminal_source = data.has_terminal_weight ? Source::given : source;
      outcome = find_terminal_weight(data);
      riccati_.cost() = data.terminal_weight;
      for (int k = data.horizon() - 1; k >= 0 && outcome == RiccatiOutcome::done; --k) {
        outcome = riccati_.find_gain(data.models[k], data.weights, gains_[k]);
        if (outcome == RiccatiOutcome::done) visit(k, riccati_.cost(), gains_[k]);
        riccati_.step_back();
      }
      if (outcome == RiccatiOutcome::done || data.has_terminal_weight) break;
    }
    return outcome;
  }

  // Finds f, for the plan's origin. Measured from a run that the drift alone drives, the problem
  // has no drift, so the recursion needs no P but the last. Leaves that run in the plan.
  PATHWISE_OUT_OF_LINE void find_feedforward(const Data& data, Plan& plan) noexcept {
    feedforward_.reset(data.inputs(), data.horizon());
    plan.clear(data);
    plan.find_drift(data);
    if (plan.has_drift()) follow(data, plan, nullptr);
    clear_work(data);
    for (int k = data.horizon() - 1; k >= 0; --k) {
      dense::add_scaled(costate_, Scalar(1), plan.weigh_state(data, k));
      dense::copy(pull_, plan.weigh_input(data, k));
      step_costate_back(data, k);
      dense::multiply<Into::subtract>(feedforward_.col(k), gains_[k].root, input_work_);
    }
  }

  // Runs the model from the plan's first state, and measures it. A null v is zero.
  void run(const Data& data, Plan& plan, const Scalar* v) const noexcept {
    plan.start();
    follow(data, plan, v);
    plan.measure(data);
  }

  // The derivative of the uncorrected run and its signals in entry j of the first state.
  void respond_to_state(const Data& data, Plan& plan, int j) const noexcept {
    plan.leave_origin(data);
    dense::set_zero(plan.states.col(0));
    plan.states(j, 0) = 1;
    for (int k = 0; k < data.horizon(); ++k) {
      dense::multiply(plan.inputs.col(k), gains_[k].feedback, plan.states.col(k));
      dense::set_zero(plan.states.col(k + 1));
      plan.add_model_step(data, k);
    }
    plan.measure(data);
    for (int i = 0; i < data.rates(); ++i) plan.signals[data.rate_row(0, i)] = plan.inputs(i, 0);
  }

  void choose_input(const Data& data, Plan& plan, int k, const Scalar* v) const noexcept {
    dense::copy(plan.inputs.col(k), feedforward_.col(k));
    if (v != nullptr) correct_input(data, plan.inputs.col(k), k, v);
    dense::multiply<Into::add>(plan.inputs.col(k), gains_[k].feedback, plan.states.col(k));
  }

  // input += T_k v_k
  template <typename Out>
  void correct_input(const Data& data, Out&& input, int k, const Scalar* v) const noexcept {
    const dense::Span<const Scalar, Data::input_kind, 1> part(v + k * data.inputs(), data.inputs());
    dense::multiply<Into::add>(input, gains_[k].root, part);
  }

  // How signal i of a stage, in the layout's order, depends on v.
  PATHWISE_OUT_OF_LINE void find_row(const Data& data, int stage, int i,
                                     typename Data::Variables& row) noexcept {
    const int rate = i - data.inputs(), output = rate - data.rates();
    row.reset(data.variables());
    clear_work(data);
    if (output >= 0) dense::copy(costate_, data.output_matrix.col(output));
    for (int k = stage; k >= 0; --k) {
      dense::set_zero(pull_);
      if (output < 0 && k == stage) dense::set_entry(pull_, rate < 0 ? i : rate, Scalar(1));
      if (output < 0 && rate >= 0 && k == stage - 1) dense::set_entry(pull_, rate, Scalar(-1));
      step_costate_back(data, k);
      for (int j = 0; j < data.inputs(); ++j) row[k * data.inputs() + j] = input_work_[j];
    }
  }

  [[nodiscard]] const typename Riccati::Gain& gain(int k) const noexcept { return gains_[k]; }
  [[nodiscard]] const auto& feedforward() const noexcept { return feedforward_; }

 private:
  using Into = dense::Into;

  // From the data's `terminal_source`.
  [[nodiscard]] RiccatiOutcome find_terminal_weight(Data& data) noexcept {
    using Source = mpc::TerminalWeight;
    RiccatiOutcome outcome = RiccatiOutcome::done;
    if (data.terminal_source == Source::given) return outcome;
    const int last = data.horizon() - 1;
    riccati_.cost() = data.weights.q;
    if (data.terminal_source == Source::riccati)
      outcome = riccati_.solve_stationary(data.models[last], data.weights, gains_[last]);
    const int steps = data.terminal_source == Source::finite_horizon ? data.horizon() : 0;
    for (int k = 0; k < steps && outcome == RiccatiOutcome::done; ++k) {
      outcome = riccati_.find_gain(data.models[last], data.weights, gains_[last]);
      riccati_.step_back();
    }
    data.terminal_weight = riccati_.cost();
    return outcome;
  }

  PATHWISE_OUT_OF_LINE void follow(const Data& data, Plan& plan, const Scalar* v) const noexcept {
    for (int k = 0; k < data.horizon(); ++k) {
      choose_input(data, plan, k, v);
      plan.apply_input(data, k);
    }
  }

  // An overflow in an earlier run may have reached the padding.
  void clear_work(const Data& data) {
    for (State* vector : {&costate_, &state_work_}) vector->reset(data.states());
    for (Input* vector : {&pull_, &input_work_}) vector->reset(data.inputs());
  }

  // The chain rule through stage k of the closed loop. From a function's gradients in the next
  // state (costate_) and in the input (pull_), finds those in this state and in v_k (input_work_).
  PATHWISE_OUT_OF_LINE void step_costate_back(const Data& data, int k) noexcept {
    dense::multiply_transposed<Into::add>(pull_, data.models[k].b, costate_);
    dense::multiply_transposed(input_work_, gains_[k].root, pull_);
    dense::multiply_transposed(state_work_, data.models[k].a, costate_);
    dense::multiply_transposed<Into::add>(state_work_, gains_[k].feedback, pull_);
    dense::copy(costate_, state_work_);
  }

  Riccati riccati_;
  dense::Array<typename Riccati::Gain, Data::horizon_kind> gains_;
  dense::Matrix<Scalar, Data::input_kind, Data::horizon_kind> feedforward_;
  State costate_, state_work_;
  Input pull_, input_work_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::control
