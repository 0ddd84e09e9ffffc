// A plan that is carried to twice the digits on the caller's own stage data, for refinement.
//
// The regulator's gains only choose the coordinates of a correction. Their errors slow refinement
// down, but do not move the plan at which it ends.
#pragma once

#include "pathwise/detail/mpc/regulator.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

template <typename Data>
class ExactPlan {
 public:
  using Scalar = typename Data::Scalar;
  using Signals = typename Data::Signals;
  using Multipliers = AccurateVector<Signals>;

  void reset(const Data& data) {
    if constexpr (Data::horizon_kind == dynamic) stages_.reset(data.horizon());
    for (int k = 0; k < data.horizon(); ++k) {
      stages_[k].input.reset(data.inputs());
      stages_[k].state.reset(data.states());
    }
    for (ExactState* vector : {&first_state_, &sum_, &costate_}) vector->reset(data.states());
    input_sum_.reset(data.inputs());
    state_work_.reset(data.states());
    for (Input* vector : {&input_work_, &part_}) vector->reset(data.inputs());
    for (Signals* vector : {&to_lower, &to_upper}) vector->reset(data.rows());
  }

  // Starts near a plain plan, whose states must be the caller's own.
  void start(const Data& data, const Regulator<Data>& regulator, const Plan<Data>& plan) noexcept {
    reset(data);
    first_state_.add_scaled(Scalar(1), plan.first_state);
    for (int k = 0; k < data.horizon(); ++k) {
      stages_[k].input.add_scaled(Scalar(1), plan.inputs.col(k));
      stages_[k].state.add_scaled(Scalar(1), plan.states.col(k + 1));
    }
    correct(data, regulator, plan, nullptr);
  }

  // Adds K dx + T v to each input, and runs the model. Returns the largest change of an input.
  PATHWISE_RARE Scalar correct(const Data& data, const Regulator<Data>& regulator,
                               const Plan<Data>& plan, const Scalar* v) noexcept {
    Scalar largest = 0;
    dense::set_zero(state_work_);
    for (int k = 0; k < data.horizon(); ++k) {
      Stage& stage = stages_[k];
      dense::multiply(input_work_, regulator.gain(k).feedback, state_work_);
      if (v != nullptr) regulator.correct_input(data, input_work_, k, v);
      largest = dense::max(dense::max_abs(input_work_), largest);
      stage.input.add_scaled(Scalar(1), input_work_);

      sum_.set_zero();
      sum_.add_scaled(Scalar(1), data.disturbance.col(k));
      add_product(sum_, data.models[k].a, k > 0 ? stages_[k - 1].state : first_state_);
      add_product(sum_, data.models[k].b, stage.input);
      for (int i = 0; i < data.states(); ++i) {
        state_work_[i] = difference(sum_[i], stage.state[i]).value();
        stage.state.set(i, normalized(sum_[i]));
      }
      for (int i = 0; i < data.inputs(); ++i) stage.input.set(i, normalized(stage.input[i]));
      measure(data, plan, k);
    }
    return dense::all_finite(state_work_) ? largest : infinity<Scalar>;
  }

  // The gradient in v of the quadratic cost plus y' times the signals.
  PATHWISE_RARE void find_gradient(const Data& data, const Regulator<Data>& regulator,
                                   const Multipliers& y, typename Data::Variables& out) noexcept {
    out.reset(data.variables());
    costate_.set_zero();
    for (int k = data.horizon() - 1; k >= 0; --k) {
      add_pull(costate_, data.state_weight(k), stages_[k].state, data.state_reference.col(k));
      for (int i = 0; i < data.outputs(); ++i) {
        const Sum multiplier = y[data.output_row(k, i)];
        if (multiplier.high != 0) costate_.add_scaled(multiplier, data.output_matrix.col(i));
      }
      input_sum_.set_zero();
      add_pull(input_sum_, data.weights.r, stages_[k].input, data.input_reference.col(k));
      for (int i = 0; i < data.inputs(); ++i) {
        Sum pull = costate_.dot(data.models[k].b.col(i));
        pull.add(input_sum_[i]);
        pull.add(y[data.input_row(k, i)]);
        if constexpr (Data::has_rates) {
          pull.add(y[data.rate_row(k, i)]);
          if (k + 1 < data.horizon()) pull = difference(pull, y[data.rate_row(k + 1, i)]);
        }
        input_work_[i] = pull.value();
      }
      dense::multiply_transposed(part_, regulator.gain(k).root, input_work_);
      for (int i = 0; i < data.inputs(); ++i) out[k * data.inputs() + i] = part_[i];

      dense::multiply_transposed(state_work_, regulator.gain(k).feedback, input_work_);
      for (int j = 0; j < data.states(); ++j) sum_.set(j, costate_.dot(data.models[k].a.col(j)));
      sum_.add_scaled(Scalar(1), state_work_);
      for (int j = 0; j < data.states(); ++j) costate_.set(j, normalized(sum_[j]));
    }
  }

  // The quadratic cost.
  [[nodiscard]] PATHWISE_RARE Scalar cost(const Data& data) noexcept {
    const auto weighted_square = [](auto& sum, const auto& weight, const auto& vector,
                                    const auto& reference) {
      sum.set_zero();
      add_pull(sum, weight, vector, reference);
      Sum square;
      for (int i = 0; i < reference.size(); ++i)
        square.add_product(vector[i].minus(reference[i]), sum[i]);
      return square.value();
    };
    Scalar total = 0;
    for (int k = 0; k < data.horizon(); ++k) {
      const Stage& stage = stages_[k];
      total +=
          weighted_square(sum_, data.state_weight(k), stage.state, data.state_reference.col(k));
      total +=
          weighted_square(input_sum_, data.weights.r, stage.input, data.input_reference.col(k));
    }
    return total / 2;
  }

  // Rounds this into a plain plan, whose inputs are then put on their limits. The states stay,
  // since with no feedback an unstable model would magnify that rounding, unless one of them would
  // then miss its own equation.
  PATHWISE_RARE void round_into(const Data& data, Plan<Data>& plan, const Scalar* multipliers,
                                Scalar tolerance) const noexcept {
    plan.leave_origin(data);
    dense::copy(plan.states.col(0), plan.first_state);
    for (int k = 0; k < data.horizon(); ++k) {
      stages_[k].input.round_into(plan.inputs.col(k));
      plan.put_on_limits(data, k, multipliers);
      dense::copy(plan.states.col(k + 1), data.disturbance.col(k));
      plan.add_model_step(data, k);
      for (int i = 0; i < data.states(); ++i) {
        const Scalar exact = stages_[k].state[i].value();
        const Scalar allowed = allowed_violation(exact, plan.state_terms(data, k, i), tolerance);
        if (std::abs(plan.states(i, k + 1) - exact) <= allowed / 2) plan.states(i, k + 1) = exact;
      }
    }
    plan.measure(data);
  }

  [[nodiscard]] Scalar input(int i, int k) const noexcept { return stages_[k].input[i].value(); }

  Signals to_lower, to_upper;  // Each limit, less its signal.

 private:
  using Sum = AccurateSum<Scalar>;
  using Input = typename Data::Input;
  using ExactState = AccurateVector<typename Data::State>;

  struct Stage {
    AccurateVector<Input> input;
    ExactState state;  // After the stage.
  };

  [[nodiscard]] static Sum difference(Sum a, Sum b) noexcept {
    a.add(Sum{-b.high, -b.low});
    return a;
  }

  // With its leading digits all in the high part, whatever has cancelled.
  [[nodiscard]] static Sum normalized(Sum sum) noexcept {
    Sum result{sum.high, 0};
    result.add(sum.low);
    return result;
  }

  template <typename Out, typename M, typename X>
  static void add_product(Out& out, const M& matrix, const X& x) noexcept {
    for (int j = 0; j < matrix.cols(); ++j) out.add_scaled(x[j], matrix.col(j));
  }

  // out += weight * (x - reference)
  template <typename X, typename M, typename Reference>
  static void add_pull(X& out, const M& weight, const X& x, const Reference& reference) noexcept {
    for (int j = 0; j < weight.cols(); ++j)
      out.add_scaled(normalized(difference(x[j], {reference[j], 0})), weight.col(j));
  }

  void measure(const Data& data, const Plan<Data>& plan, int k) noexcept {
    const auto place = [&](int row, Sum signal) {
      to_lower[row] = -signal.minus(data.limits.lower[row]);
      to_upper[row] = -signal.minus(data.limits.upper[row]);
    };
    const Stage& stage = stages_[k];
    for (int i = 0; i < data.inputs(); ++i) place(data.input_row(k, i), stage.input[i]);
    for (int i = 0; i < data.rates(); ++i) {
      const int row = data.rate_row(k, i);
      const Sum before = k > 0 ? stages_[k - 1].input[i] : Sum{plan.previous_input[i], 0};
      place(row, difference(stage.input[i], before));
      if (k > 0 || plan.has_previous_input) continue;
      to_lower[row] = -infinity<Scalar>;
      to_upper[row] = infinity<Scalar>;
    }
    for (int i = 0; i < data.outputs(); ++i)
      place(data.output_row(k, i), stage.state.dot(data.output_matrix.col(i)));
  }

  dense::Array<Stage, Data::horizon_kind> stages_;
  ExactState first_state_, sum_, costate_;
  AccurateVector<Input> input_sum_;
  typename Data::State state_work_;
  Input input_work_, part_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::control
