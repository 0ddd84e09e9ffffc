// The ticks of a nonlinear controller: what carries over from one to the next, and what is
// returned.
#pragma once

#include "pathwise/detail/nmpc/control_problem.hpp"
#include "pathwise/detail/nmpc/safe_plan.hpp"
#include "pathwise/detail/nmpc/sqp.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

template <typename Data, typename Qp>
class Controller {
  using Traits = typename Data::Traits;
  using Problem = ControlProblem<Data>;
  using S = typename Problem::Shape;
  static constexpr int n = Data::states, m = Data::inputs, p = Data::outputs;

 public:
  using Scalar = typename Data::Scalar;
  using Options = nmpc::Options<Scalar>;
  using Result = nmpc::Result<Scalar, n, m, Data::horizon_kind, p>;

  template <typename Model>
  explicit Controller(const Model& model) : problem(model) {}

  void reset(int stages) {
    problem.data.reset(stages);
    const int horizon = problem.data.horizon;
    sqp_.reset(horizon);
    mark_not_run(result);
    result.steps = result.iterations = 0;
    result.plan_age = -1;
    clear_measure();
    result.input.setZero();
    result.states.setZero(n, horizon + 1);
    for (auto* matrix : {&result.inputs, &result.input_multipliers, &result.rate_multipliers})
      matrix->setZero(m, horizon);
    for (auto* matrix : {&result.outputs, &result.output_multipliers}) matrix->setZero(p, horizon);
    problem.previous_input.setZero();
    state_error_ = {"state", Fault::not_set};
    call_error_ = {};
    problem.has_previous_input = has_given_input_ = false;
    has_guess_ = is_open_ = is_guess_new_ = has_failed_ = is_unmeasured_ = false;
  }

  template <typename Given>
  void set_previous_input(const Given& input) noexcept {
    if (refuses(find_vector_error("previous_input", input, m))) return;
    for (int i = 0; i < m; ++i) problem.previous_input[i] = input(i);
    if (!std::exchange(problem.has_previous_input, true)) sqp_.note_change();
    has_given_input_ = true;
  }

  template <typename X, typename U>
  void set_guess(const X& states, const U& inputs) noexcept {
    using stagewise::entry_at, stagewise::fits_columns;
    const int horizon = problem.data.horizon;
    const auto entry = [&](int i, int k) {
      if (i < n) return entry_at<Scalar>(states, i, k);
      return k < horizon ? entry_at<Scalar>(inputs, i - n, k) : 0;
    };
    const Fit fits =
        fits_columns(states, n, horizon + 1).and_also(fits_columns(inputs, m, horizon));
    if (refuses(fits ? find_non_finite("guess", n + m, horizon + 1, entry) : fits.error("guess")))
      return;
    for (int k = 0; k <= horizon; ++k) {
      for (int i = 0; i < n + m; ++i) sqp_.iterate(i < n ? i : S::states + i - n, k) = entry(i, k);
    }
    take_guess();
    is_guess_new_ = true;
  }

  InputError prepare(const Options& options) noexcept {
    open(options);
    if (const InputError error = absorb()) return error;
    return has_guess_ && !options.converge ? sqp_.prepare(problem) : InputError{};
  }

  template <typename Given>
  void begin(const Given& state, const Options& options) noexcept {
    open(options);
    is_open_ = false;
    state_error_ = find_vector_error("state", state, n);
    for (int i = 0; !state_error_ && i < n; ++i) state_[i] = state(i);
    if (result.plan_age < 0) return;
    result.plan_age = std::min(result.plan_age, std::numeric_limits<int>::max() - 1) + 1;
    for (int k = 1; options.shift && k < problem.data.horizon; ++k)
      result.inputs.col(k - 1) = result.inputs.col(k);
  }

  // Solves the tick that was begun. With a single step, `measures` may be left to `measure`.
  void run(const Options& options, bool measures, detail_abi::Callback observer) noexcept {
    Effort effort{options.iteration_limit, options.deadline, observer};
    InputError error = check_step_options(options, Traits::can_converge);
    if (const InputError of_data = absorb(); !error) error = of_data;
    if (const InputError of_call = std::exchange(call_error_, {}); !error) error = of_call;
    problem.data.changes.forget_refusal();
    result.error = error ? error : state_error_;
    result.status = Status::invalid_input;
    result.step_size = infinity<Scalar>;
    is_unmeasured_ = false;
    if (result.error || !find_plan(options, measures, effort)) keep_last_plan();
    result.steps = effort.steps;
    result.iterations = effort.iterations;
    if (problem.data.horizon > 0) result.input = result.inputs.col(0);
    has_given_input_ = is_guess_new_ = false;
  }

  void measure() noexcept {
    if (!std::exchange(is_unmeasured_, false) || problem.data.changes.has(control_field::any))
      return;
    result.error = shooting::measure(problem, sqp_.end, sqp_.measure, output_writer());
    if (!result.error) publish_measure();
  }

  template <typename Out>
  [[nodiscard]] Status feedback_gain(Out& gain) noexcept {
    if (!result.has_solution() || is_open_) return Status::not_run;
    if (!has_shape(gain, m, n)) return Status::invalid_input;
    Eigen::Matrix<Scalar, m, S::states> of_all;
    const Status status = sqp_.subproblem.qp.feedback_gain(of_all);
    if (status == Status::optimal) gain = of_all.template leftCols<n>();
    return status;
  }

  Problem problem;
  Result result;

 private:
  // A call that is refused changes nothing, and is reported by the next tick only.
  [[nodiscard]] bool refuses(const InputError& error) noexcept {
    if (!call_error_) call_error_ = error;
    return bool{error};
  }

  // Moves on to the next tick, once.
  void open(const Options& options) noexcept {
    if (std::exchange(is_open_, true)) return;
    is_unmeasured_ = false;
    if (!has_given_input_ && result.status != Status::not_run) {
      problem.previous_input = result.input;
      if (!std::exchange(problem.has_previous_input, true)) sqp_.note_change();
    }
    if (is_guess_new_) return;
    if (options.start == Start::cold) has_guess_ = false;
    if (has_guess_ && options.shift) sqp_.shift();
  }

  [[nodiscard]] InputError absorb() noexcept {
    Changes& changes = problem.data.changes;
    if (!changes.has(control_field::any) && changes.is_complete()) return {};
    if (const InputError error = problem.data.find_error()) return error;
    if (changes.has(control_field::input_limits | control_field::output_penalties))
      sqp_.subproblem.note_new_limits();
    sqp_.note_change();
    changes.clear();
    return {};
  }

  void take_guess() noexcept {
    Problem::repeat_inputs(sqp_.iterate);
    sqp_.note_change();
    sqp_.subproblem.forget();
    has_guess_ = true;
  }

  // The state stays where it is, with the inputs at their reference.
  PATHWISE_RARE void guess_from_state() noexcept {
    typename S::Input u = problem.previous_input;
    for (int k = 0; k <= problem.data.horizon; ++k) {
      sqp_.iterate.state(k) = problem.first_state(state_);
      if (k < problem.data.horizon)
        sqp_.iterate.input(k) = u = problem.limited(k, problem.data.input_reference[k], u);
    }
    take_guess();
  }

  PATHWISE_RARE void guess_from_result() noexcept {
    sqp_.iterate.state(0) = problem.first_state(state_);
    for (int k = 0; k < problem.data.horizon; ++k) {
      sqp_.iterate.input(k) = result.inputs.col(k);
      sqp_.iterate.state(k + 1).template head<n>() = result.states.col(k + 1);
    }
    take_guess();
  }

  [[nodiscard]] auto output_writer() noexcept {
    return [&]([[maybe_unused]] int k, [[maybe_unused]] const StageValue<S>& value) {
      if constexpr (p > 0) result.outputs.col(k) = value.rows.template head<p>();
    };
  }

  [[nodiscard]] PATHWISE_OUT_OF_LINE Status attempt(const Options& options, bool measures,
                                                    Effort& effort) noexcept {
    const typename S::State first_state = problem.first_state(state_);
    if constexpr (Traits::can_converge) {
      if (options.converge)
        return sqp_.converge(problem, first_state, options, effort, output_writer());
    }
    const Status status = sqp_.step(problem, first_state, effort);
    if (status != Status::stepped || !measures) return status;
    return sqp_.measure_end(problem, output_writer()) ? status : Status::invalid_input;
  }

  // A guess survives one failure, whose cause may pass. After a second it may be the cause itself.
  [[nodiscard]] bool find_plan(const Options& options, bool measures, Effort& effort) noexcept {
    const auto fails = [](Status status) {
      return status == Status::invalid_input || status == Status::numerical_failure;
    };
    const bool may_start_over = has_guess_ && has_failed_;
    if (!has_guess_) guess_from_state();
    result.status = attempt(options, measures, effort);
    if (fails(result.status) && may_start_over) {
      guess_from_state();
      result.status = attempt(options, measures, effort);
    }
    has_failed_ = fails(result.status);
    result.error = sqp_.error;
    // One step against limits in conflict can be wild, so it is judged on the model as a failure
    // is.
    const bool is_doubtful = result.status == Status::infeasible_linearization && !options.converge;
    if (sqp_.has_step(result.status) && !is_doubtful) {
      sqp_.accept();
      publish_step(measures || options.converge);
    } else {
      if (result.status == Status::invalid_input ||
          !choose_safe_plan(problem, problem.first_state(state_), sqp_.end, result))
        return false;
      clear_multipliers();
      if (is_doubtful) guess_from_result();
    }
    result.plan_age = 0;
    return true;
  }

  void publish_step(bool is_measured) noexcept {
    const Trajectory<S>& plan = sqp_.end;
    for (int k = 0; k <= plan.horizon(); ++k) result.states.col(k) = plan[k].template head<n>();
    typename S::Input u = problem.previous_input;
    for (int k = 0; k < plan.horizon(); ++k)
      result.inputs.col(k) = u = problem.limited(k, plan.input(k), u);
    const auto& qp = sqp_.subproblem.qp.result();
    result.input_multipliers = qp.input_multipliers;
    if constexpr (p > 0)
      result.output_multipliers = qp.row_multipliers.topLeftCorner(p, plan.horizon());
    if constexpr (Traits::has_rate_limits)
      result.rate_multipliers = qp.row_multipliers.bottomLeftCorner(m, plan.horizon());
    result.step_size = sqp_.step_size;
    is_unmeasured_ = !is_measured;
    is_measured ? publish_measure() : clear_measure();
  }

  void publish_measure() noexcept {
    result.objective = sqp_.measure.cost;
    result.dynamics_residual = sqp_.measure.largest_gaps.template head<n>().maxCoeff();
    result.primal_residual = sqp_.measure.largest_violation();
  }
  void clear_measure() noexcept {
    result.objective = result.dynamics_residual = result.primal_residual = infinity<Scalar>;
  }
  void clear_multipliers() noexcept {
    result.input_multipliers.setZero();
    result.rate_multipliers.setZero();
    result.output_multipliers.setZero();
  }

  // The last plan while it lasts, and then the input reference.
  PATHWISE_RARE void keep_last_plan() noexcept {
    const bool lasts = result.plan_age >= 0 && result.plan_age < problem.data.horizon;
    typename S::Input u = problem.previous_input;
    for (int k = 0; k < problem.data.horizon; ++k) {
      if (!lasts) result.inputs.col(k) = problem.data.input_reference[k];
      result.inputs.col(k) = u =
          problem.saturated(k, sqp_.iterate.state(k), result.inputs.col(k), u);
    }
    clear_measure();
    clear_multipliers();
    if (!lasts && !is_guess_new_) has_guess_ = false;
  }

  Sqp<Problem, Qp, Traits> sqp_;
  Vector<Scalar, n> state_ = Vector<Scalar, n>::Zero();
  InputError state_error_, call_error_;
  bool is_open_ = false;  // Whether `prepare` has begun the next tick.
  bool has_guess_ = false;
  bool is_guess_new_ = false;  // The caller's, and so already of the next tick.
  bool has_given_input_ = false;
  bool has_failed_ = false;
  bool is_unmeasured_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
