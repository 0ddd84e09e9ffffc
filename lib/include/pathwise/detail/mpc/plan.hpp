// A run of the model: its inputs, states and signals, measured against the limits and the cost.
//
// Near a set point the inputs are small differences of large states, and rounding would swamp them.
// So a run measures its states from an origin, which is the reference in those entries that are
// near it, and zero in the rest.
#pragma once

#include "pathwise/detail/check/conditions.hpp"
#include "pathwise/detail/dense/accurate.hpp"
#include "pathwise/detail/dense/matrix_products.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

template <typename Data>
class Plan {
 public:
  using Scalar = typename Data::Scalar;
  using State = typename Data::State;
  using Input = typename Data::Input;

  void reset(const Data& data) {
    for (State* vector : {&first_state, &origin_, &weighted_state_}) vector->reset(data.states());
    for (Input* vector : {&previous_input, &weighted_input_}) vector->reset(data.inputs());
    for (auto* vector : {&outputs_, &origin_outputs_}) vector->reset(data.outputs());
    signals.reset(data.rows());
    drift_.reset(data.states(), data.horizon());
    diagonal_.reset(data.states());
    has_previous_input = has_origin_ = is_relative_ = has_diagonal_weight_ = false;
    clear(data);
  }

  void clear(const Data& data) {
    states.reset(data.states(), data.horizon() + 1);
    inputs.reset(data.inputs(), data.horizon());
    state_error_.reset(data.states());
    input_error_.reset(data.inputs());
  }

  // After a change of Q, which is mostly diagonal and then much cheaper.
  void survey_weight(const Data& data) noexcept {
    has_diagonal_weight_ = true;
    for (int j = 0; j < data.states(); ++j) {
      diagonal_[j] = data.weights.q(j, j);
      for (int i = 0; i < j; ++i) has_diagonal_weight_ &= data.weights.q(i, j) == 0;
    }
  }

  // Returns whether the origin moved. If so, `find_drift` is due.
  [[nodiscard]] bool choose_origin(const Data& data) noexcept {
    // Farther off than this share, few digits are lost without an origin.
    constexpr Scalar nearness = by_precision<Scalar>(0.125, 1e-4);
    bool has_moved = false;
    for (int i = 0; i < data.states(); ++i) {
      Scalar place = data.state_reference(i, 0);
      for (int k = 0; place != 0 && k < data.horizon(); ++k) {
        if (std::abs(first_state[i] - data.state_reference(i, k)) > nearness * std::abs(place))
          place = 0;
      }
      if (place == origin_[i]) continue;
      origin_[i] = place;
      has_moved = true;
    }
    return has_moved;
  }

  // Where each stage would take the origin, less the origin. At a set point this cancels.
  PATHWISE_OUT_OF_LINE void find_drift(const Data& data) noexcept {
    has_origin_ = dense::max_abs(origin_) > 0;
    drift_ = data.disturbance;
    if constexpr (Data::has_outputs)
      dense::multiply_transposed(origin_outputs_, data.output_matrix, origin_);
    for (int i = 0; has_origin_ && i < data.states(); ++i) {
      AccurateSum<Scalar> motion;
      for (int k = 0; k < data.horizon(); ++k) {
        if (k == 0 || &data.models[k] != &data.models[k - 1]) {
          motion = {-origin_[i], 0};
          for (int j = 0; j < data.states(); ++j) {
            if (origin_[j] != 0) motion.add_product(data.models[k].a(i, j), origin_[j]);
          }
        }
        drift_(i, k) = motion.minus(-data.disturbance(i, k));
      }
    }
  }

  [[nodiscard]] const State& origin() const noexcept { return origin_; }
  [[nodiscard]] bool has_origin() const noexcept { return has_origin_; }
  [[nodiscard]] bool has_drift() const noexcept { return dense::largest_entry(drift_) > 0; }

  // Begins a run from the first state.
  void start() noexcept {
    dense::transform(
        states.col(0), [](auto x, auto origin) { return x - origin; }, first_state, origin_);
    is_relative_ = has_origin_;
  }

  void apply_input(const Data& data, int k) noexcept {
    dense::copy(states.col(k + 1), drift_.col(k));
    add_model_step(data, k);
  }

  void add_model_step(const Data& data, int k) noexcept {
    dense::multiply<Into::add>(states.col(k + 1), data.models[k].a, states.col(k));
    dense::multiply<Into::add>(states.col(k + 1), data.models[k].b, inputs.col(k));
  }

  // From here on the states are the caller's own.
  void leave_origin(const Data& data) noexcept {
    if (!std::exchange(is_relative_, false)) return;
    dense::copy(states.col(0), first_state);
    for (int k = 1; k <= data.horizon(); ++k) dense::add_scaled(states.col(k), Scalar(1), origin_);
  }

  // Fills in the signals.
  PATHWISE_OUT_OF_LINE void measure(const Data& data) noexcept {
    for (int k = 0; k < data.horizon(); ++k) {
      for (int i = 0; i < data.inputs(); ++i) signals[data.input_row(k, i)] = inputs(i, k);
      for (int i = 0; i < data.rates(); ++i) {
        const int row = data.rate_row(k, i);
        // A first rate that has nothing to start from is within its limits.
        signals[row] = k > 0 || has_previous_input
                           ? inputs(i, k) - input_before(inputs, k, i)
                           : std::clamp(Scalar(0), data.limits.lower[row], data.limits.upper[row]);
      }
      if constexpr (Data::has_outputs) {
        dense::multiply_transposed(outputs_, data.output_matrix, states.col(k + 1));
        if (is_relative_) dense::add_scaled(outputs_, Scalar(1), origin_outputs_);
        for (int i = 0; i < data.outputs(); ++i) signals[data.output_row(k, i)] = outputs_[i];
      }
    }
  }

  // Of the hard limits, or of all.
  [[nodiscard]] Scalar largest_violation(const Data& data, bool counts_soft) const noexcept {
    const Scalar least_penalty = counts_soft ? 0 : infinity<Scalar>;
    const auto violation = [=](auto value, auto lower, auto upper, auto penalty) {
      return penalty >= least_penalty ? excess(value, lower, upper) : decltype(value){};
    };
    const auto& limits = data.limits;
    return dense::max_of(violation, signals, limits.lower, limits.upper, limits.penalties);
  }

  // The size of the terms of entry i of the state after stage k. Needs the caller's own states.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar state_terms(const Data& data, int k,
                                                        int i) const noexcept {
    Scalar sum = std::abs(data.disturbance(i, k));
    for (int j = 0; j < data.states(); ++j) sum += std::abs(data.models[k].a(i, j) * states(j, k));
    for (int j = 0; j < data.inputs(); ++j) sum += std::abs(data.models[k].b(i, j) * inputs(j, k));
    return sum;
  }

  // How far a signal may be off a hard limit. Needs the caller's own states.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar allowance(const Data& data, int row,
                                                      Scalar tolerance) const noexcept {
    const int k = row / data.stage_rows();
    const int rate = row - data.rate_row(k, 0), output = row - data.output_row(k, 0);
    Scalar terms = rate >= 0 && output < 0 ? 2 * std::abs(inputs(rate, k)) : 0;
    for (int j = 0; output >= 0 && j < data.states(); ++j) {
      const Scalar entry = data.output_matrix(j, output);
      if (entry != 0) terms += std::abs(entry) * state_terms(data, k, j);
    }
    return allowed_violation(signals[row], terms, tolerance);
  }

  [[nodiscard]] Scalar penalty(const Data& data) const noexcept {
    if constexpr (!Data::has_outputs) return 0;
    const auto charge = [](auto value, auto lower, auto upper, auto penalty) {
      const decltype(value) zero{};
      return (penalty < infinity<Scalar> ? penalty : zero) *
             dense::max(excess(value, lower, upper), zero);
    };
    const auto& limits = data.limits;
    return dense::sum_of(charge, signals, limits.lower, limits.upper, limits.penalties);
  }

  // The quadratic cost. Needs the states as the run left them.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar cost(const Data& data) noexcept {
    Scalar sum = 0;
    for (int k = 0; k < data.horizon(); ++k) {
      sum += dense::dot(weigh_state(data, k), state_error_);
      sum += dense::dot(weigh_input(data, k), input_error_);
    }
    return sum / 2;
  }

  // The cost's gradients in the state after stage k, and in its input.
  const State& weigh_state(const Data& data, int k) noexcept {
    dense::transform(
        state_error_, [](auto x, auto reference, auto origin) { return x - (reference - origin); },
        states.col(k + 1), data.state_reference.col(k), origin_);
    if (has_diagonal_weight_ && k + 1 < data.horizon()) {
      dense::transform(
          weighted_state_, [](auto q, auto error) { return q * error; }, diagonal_, state_error_);
    } else {
      dense::multiply(weighted_state_, data.state_weight(k), state_error_);
    }
    return weighted_state_;
  }
  const Input& weigh_input(const Data& data, int k) noexcept {
    dense::transform(
        input_error_, [](auto u, auto reference) { return u - reference; }, inputs.col(k),
        data.input_reference.col(k));
    dense::multiply(weighted_input_, data.weights.r, input_error_);
    return weighted_input_;
  }

  // Brings one stage of some inputs within the limits, given the stage before.
  template <typename Inputs>
  void saturate(const Data& data, Inputs& given, int stage) const noexcept {
    for (int i = 0; i < data.inputs(); ++i) {
      given(i, stage) =
          data.limits.clamp_input(data, stage, i, given(i, stage), input_before(given, stage, i));
    }
  }

  // Puts a stage's inputs exactly within their limits, and on those that have a multiplier.
  void put_on_limits(const Data& data, int k, const Scalar* multipliers) noexcept {
    for (int i = 0; i < data.inputs(); ++i) {
      const int row = data.input_row(k, i);
      if (multipliers[row] > 0) inputs(i, k) = data.limits.upper[row];
      if (multipliers[row] < 0) inputs(i, k) = data.limits.lower[row];
    }
    saturate(data, inputs, k);
  }

  template <typename Result>
  void publish(const Data& data, Result& result) noexcept {
    const auto copy_columns = [](auto& out, const auto& in) {
      for (int k = 0; k < in.cols(); ++k) {
        for (int i = 0; i < in.rows(); ++i) out(i, k) = in(i, k);
      }
    };
    leave_origin(data);
    copy_columns(result.states, states);
    copy_columns(result.inputs, inputs);
    unstack(data, signals.data(), data.output_row(0, 0), data.outputs(), result.outputs);
    result.primal_residual = largest_violation(data, /*counts_soft=*/false);
  }

  // Copies out the `count` signals of each stage from `first` on.
  template <typename Out>
  static void unstack(const Data& data, const Scalar* stacked, int first, int count,
                      Out& out) noexcept {
    for (int k = 0; k < data.horizon(); ++k) {
      for (int i = 0; i < count; ++i) out(i, k) = stacked[data.input_row(k, first + i)];
    }
  }

  State first_state;
  Input previous_input;
  bool has_previous_input = false;

  // Column k of the states is the state before stage k.
  dense::Matrix<Scalar, Data::state_kind, sum_kind(Data::horizon_kind, 1)> states;
  dense::Matrix<Scalar, Data::input_kind, Data::horizon_kind> inputs;
  typename Data::Signals signals;

 private:
  using Into = dense::Into;

  // NaN where there is none, which no limit acts on.
  template <typename Inputs>
  [[nodiscard]] Scalar input_before(const Inputs& given, int stage, int i) const noexcept {
    if (stage > 0) return given(i, stage - 1);
    return has_previous_input ? previous_input[i] : std::numeric_limits<Scalar>::quiet_NaN();
  }

  State origin_, diagonal_, state_error_, weighted_state_;
  Input input_error_, weighted_input_;
  dense::Matrix<Scalar, Data::state_kind, Data::horizon_kind> drift_;
  dense::Vector<Scalar, Data::output_kind> outputs_, origin_outputs_;
  bool has_origin_ = false;
  bool is_relative_ = false;  // Whether the states lack an origin that is not zero.
  bool has_diagonal_weight_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::control
