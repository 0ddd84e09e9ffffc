// What passes from one MPC tick to the next, and the checks of what each is given.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/mpc/driver.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data, typename Qp>
class MpcTicker {
 public:
  using Scalar = typename Data::Scalar;

  template <typename Result>
  void reset(const Data& data, Result& result) {
    driver_.reset(data);
    applied_.reset(data.inputs());
    applied_fault_ = state_fault_ = Fault::not_set;
    previous_fault_ = Fault::none;
    last_plan_.forget();

    mark_not_run(result);
    result.plan_age = last_plan_.age();
    result.input.setZero(data.inputs());
    result.states.setZero(data.states(), data.horizon() + 1);
    for (auto* matrix : {&result.inputs, &result.input_multipliers, &result.rate_multipliers}) {
      matrix->setZero(data.inputs(), data.horizon());
    }
    for (auto* matrix : {&result.outputs, &result.output_multipliers}) {
      matrix->setZero(data.outputs(), data.horizon());
    }
  }

  template <typename Derived>
  void set_previous_input(const Data& data, const Eigen::MatrixBase<Derived>& input) noexcept {
    const Fit fits = has_length(input, data.inputs());
    applied_fit_ = fits;
    applied_fault_ = fits ? Fault::none : Fault::wrong_size;
    if (fits) dense::assign(applied_, input);
  }

  // A fault is left for the next solve to report too.
  [[nodiscard]] InputError prepare(Data& data) noexcept {
    is_current_ = is_current(data);
    const Changes changes = data.changes;
    const InputError error = driver_.absorb(data);
    if (error) {
      data.changes = changes;
    } else {
      driver_.prepare(data);
    }
    return error;
  }

  template <typename Derived>
  void begin(const Data& data, const Eigen::MatrixBase<Derived>& state,
             const mpc::Options<Scalar>& options) noexcept {
    const Fit fits = has_length(state, data.states());
    state_fit_ = fits;
    state_fault_ = fits ? Fault::none : Fault::wrong_size;
    if (fits) dense::assign(driver_.plan().first_state, state);
    dense::copy(driver_.plan().previous_input, applied_);
    driver_.plan().has_previous_input = applied_fault_ == Fault::none;
    previous_fault_ = applied_fault_ == Fault::not_set ? Fault::none : applied_fault_;
    last_plan_.begin_tick(options.shift);
    driver_.begin_tick(data, options);
  }

  template <typename Observer, typename Result>
  void solve(Data& data, const mpc::Options<Scalar>& options, Observer& observer,
             Result& result) noexcept {
    is_current_ = true;
    result.iterations = 0;
    result.has_least_violation = false;
    result.x_error = infinity<Scalar>;
    result.error = find_tick_error(data, options);
    if (!result.error && data.needs_check()) result.error = driver_.absorb(data);
    if (!result.error && driver_.solve(data, options, observer, last_plan_, result)) {
      last_plan_.renew();
      result.terminal_weight = data.terminal_source;
    } else {
      result.status = result.error ? Status::invalid_input : Status::numerical_failure;
      last_plan_.follow(data, driver_.plan(), result);
    }
    result.plan_age = last_plan_.age();
    if (data.horizon() == 0) return;
    for (int i = 0; i < data.inputs(); ++i) applied_[i] = result.input[i] = result.inputs(i, 0);
    applied_fault_ = Fault::none;
  }

  // Whether the data is still that of the last tick.
  [[nodiscard]] bool is_current(const Data& data) const noexcept {
    return is_current_ && !data.needs_check();
  }

  template <typename Out>
  [[nodiscard]] Status feedback_gain(const Data& data, Out& gain) noexcept {
    const bool fits = has_shape(gain, data.inputs(), data.states());
    return fits ? driver_.feedback_gain(data, gain) : Status::invalid_input;
  }

 private:
  [[nodiscard]] InputError find_tick_error(const Data& data,
                                           const mpc::Options<Scalar>& options) const noexcept {
    const auto& state = driver_.plan().first_state;
    const auto& previous = driver_.plan().previous_input;
    if (data.size_error) return data.size_error;
    if (state_fault_ == Fault::wrong_size) return state_fit_.error("state");
    if (state_fault_ != Fault::none) return {"state", state_fault_};
    if (previous_fault_ != Fault::none) return applied_fit_.error("previous_input");
    if (!dense::all_finite(state)) {
      return find_non_finite("state", data.states(), [&](int i) { return state[i]; });
    }
    if (!dense::all_finite(previous)) {
      return find_non_finite("previous_input", data.inputs(), [&](int i) { return previous[i]; });
    }
    return check_options(options);
  }

  MpcDriver<Data, Qp> driver_;
  control::LastPlan last_plan_;
  typename Data::Input applied_;  // The next tick's previous input.
  Fault applied_fault_ = Fault::not_set;
  Fault previous_fault_ = Fault::none;
  Fault state_fault_ = Fault::not_set;
  Fit applied_fit_, state_fit_;
  bool is_current_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
