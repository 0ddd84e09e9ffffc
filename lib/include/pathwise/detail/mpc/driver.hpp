// One MPC tick, and what passes from one to the next.
//
// A tick checks what it was given, and solves the stage-wise problem. An infeasible one goes on to
// the plan of least violation, one that ends with neither gets the safest of a few candidates, and
// one with no usable state follows the last plan.
#pragma once

#include "pathwise/detail/mpc/data.hpp"
#include "pathwise/detail/mpc/least_violation.hpp"
#include "pathwise/detail/mpc/result.hpp"
#include "pathwise/detail/mpc/safe_plan.hpp"
#include "pathwise/mpc_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// Reads a solver's data, to write it as a header.
struct MpcInspector;

template <typename Data, typename Qp, typename Solver = stagewise::DriverFor<Data>>
class MpcDriver {
 public:
  using Scalar = typename Data::Scalar;
  using Options = mpc::Options<Scalar>;

  void reset(const Data& data) {
    reset_solver(data);
    safe_plan_.reset(data);
    last_plan_.forget();
    applied_.reset(data.inputs());
    has_state_ = has_applied_ = false;
    state_fit_ = applied_fit_ = previous_fit_ = {};
  }

  // After a change of the moves.
  void reset_solver(const Data& data) {
    solver.reset(data);
    needs_limits_ = true;
    is_relaxing_ = false;
  }

  void expect_rows_of_inputs() noexcept { safe_plan_.saturation.expect_rows_of_inputs(); }

  template <typename Derived>
  void set_previous_input(const Data& data, const Eigen::MatrixBase<Derived>& input) noexcept {
    applied_fit_ = has_length(input, data.inputs());
    has_applied_ = applied_fit_;
    if (has_applied_) dense::assign(applied_, input);
  }

  // A fault is left for the next tick to report too.
  [[nodiscard]] InputError prepare(Data& data) noexcept {
    is_current_ = false;
    const InputError error = absorb(data);
    if (!error) solver.prepare(data, /*shifts=*/false, /*will_last=*/true);
    return error;
  }

  template <typename Derived>
  void begin_tick(Data& data, const Eigen::MatrixBase<Derived>& state,
                  const Options& options) noexcept {
    state_fit_ = has_length(state, data.states());
    has_state_ = true;
    if (state_fit_) dense::assign(data.first_state, state);
    dense::copy(data.previous_input, applied_);
    previous_fit_ = applied_fit_;
    const bool had_previous_input = std::exchange(data.has_previous_input, has_applied_);
    needs_limits_ |= is_relaxing_ || (Data::has_rate_limits && had_previous_input != has_applied_);
    last_plan_.begin_tick(options.shift);
    solver.restart();
    solver.end_tick();
  }

  template <typename Observer, typename Result>
  void solve(Data& data, const Options& options, Observer& observer, Result& result) noexcept {
    is_current_ = true;
    result.iterations = 0;
    result.has_least_violation = false;
    result.x_error = infinity<Scalar>;
    needs_limits_ |= is_relaxing_ && options.start == Start::cold;
    result.error = find_tick_error(data, options);
    if (!result.error && (needs_limits_ || data.needs_check())) {
      result.error = absorb(data);
      data.changes.forget_refusal();
      if constexpr (Data::has_cones) data.cones.forget_refusal();
    }
    if (!result.error && find_plan(data, options, observer, result)) {
      control::publish_plan(data, solver.workspace, result);
      last_plan_.renew();
      result.terminal_weight = terminal_source_;
    } else {
      result.status = result.error ? Status::invalid_input : Status::numerical_failure;
      last_plan_.follow(data, safe_plan_.saturation, result);
    }
    result.plan_age = last_plan_.age();
    if (data.horizon() == 0) return;
    for (int i = 0; i < data.inputs(); ++i) applied_[i] = result.input[i] = result.inputs(i, 0);
    has_applied_ = true;
    applied_fit_ = {};
  }

  // Whether the factors are still those of the last tick.
  [[nodiscard]] bool is_current(const Data& data) const noexcept {
    return is_current_ && !data.needs_check();
  }

  [[nodiscard]] mpc::TerminalWeight terminal_source() const noexcept { return terminal_source_; }
  void set_terminal_source(mpc::TerminalWeight source) noexcept { terminal_source_ = source; }

  Solver solver;

 private:
  using Factorization = stagewise::Factorization;
  using Source = mpc::TerminalWeight;

  [[nodiscard]] InputError find_tick_error(const Data& data,
                                           const Options& options) const noexcept {
    if (data.size_error) return data.size_error;
    if (!has_state_) return {"state", Fault::not_set};
    if (!state_fit_) return state_fit_.error("state");
    if (!previous_fit_) return previous_fit_.error("previous_input");
    if (!dense::all_finite(data.first_state))
      return find_non_finite("state", data.states(), [&](int i) { return data.first_state[i]; });
    if (data.has_previous_input && !dense::all_finite(data.previous_input)) {
      return find_non_finite("previous_input", data.inputs(),
                             [&](int i) { return data.previous_input[i]; });
    }
    return check_options(options);
  }

  // Checks what changed and redoes what depends on it. After a failure the changes stay.
  [[nodiscard]] PATHWISE_OUT_OF_LINE InputError absorb(Data& data) noexcept {
    using namespace mpc_field;
    if (const InputError error = data.find_error()) return error;
    const stagewise::Changed changed{data.changes.has(of_matrices), data.changes.has(of_vectors),
                                     needs_limits_ || is_relaxing_ || data.changes.has(of_limits)};
    needs_limits_ = changed.limits;
    is_relaxing_ = false;
    if (changed.limits) {
      if (const InputError error = data.pose_limits()) return error;
    }
    if (const Factorization outcome = factorize(data, changed); outcome != Factorization::done)
      return stagewise::error_of(outcome);
    data.changes.clear();
    needs_limits_ = false;
    return {};
  }

  // Takes the first terminal weight that there is, and with which the cost does not overflow.
  [[nodiscard]] Factorization factorize(Data& data, stagewise::Changed changed) noexcept {
    if constexpr (Data::has_state_weight) {
      if (data.has_terminal_weight) {
        terminal_source_ = Source::given;
      } else if (data.changes.has(mpc_field::of_terminal_weight)) {
        const int last = data.horizon() - 1;
        auto& p = data.terminal.matrix;
        // A cost beyond the horizon that knows no outputs would hold them off their references.
        for (const Source source :
             {Source::riccati, Source::finite_horizon, Source::state_weight}) {
          const bool is_last = source == Source::state_weight;
          if (data.output_cost.is_weighted && !is_last) continue;
          auto& cost = solver.scratch(data);
          const typename Data::Scratch::Stage stage{data.models[last],
                                                    data.state_cost.weights[last].matrix,
                                                    data.input_cost.weights[last].matrix};
          const bool exists = source == Source::riccati
                                  ? cost.find_stationary(stage, p)
                                  : cost.find_finite(stage, is_last ? 0 : data.horizon(), p);
          if (!exists || data.terminal.survey("")) continue;
          terminal_source_ = source;
          const Factorization outcome = solver.absorb(data, changed);
          if (outcome == Factorization::done || is_last) return outcome;
        }
      }
    }
    return solver.absorb(data, changed);
  }

  // Leaves it in the workspace, and fills in the rest of the result. Returns false if every run
  // overflowed.
  template <typename Observer, typename Result>
  [[nodiscard]] bool find_plan(Data& data, const Options& options, Observer& observer,
                               Result& result) noexcept {
    if (!data.has_previous_input)
      dense::copy(data.previous_input, data.input_cost.reference.col(0));
    if (options.start == Start::cold) solver.forget(data);
    Budget budget(options.iteration_limit, automatic_qp_iterations(data.limit_count()),
                  options.deadline);
    const auto solve = [&] {
      return solver.solve(data, options.tolerance, options.shift, budget, observer);
    };
    result.status = is_relaxing_ ? Status::infeasible : solve();
    if constexpr (Data::has_cones) {
      if (!is_relaxing_) solver.publish(data, result.status, result);
    }
    bool has_plan = true;
    if (result.status == Status::optimal) {
      auto& workspace = solver.workspace;
      result.objective = result.objective_bound = solver.objective;
      result.x_error = solver.error;
      result.primal_residual = solver.largest_violation;
      if (data.any_fixed) stagewise::find_costates(data, workspace, [](auto&&... /*unused*/) {});
      const bool has_any = solver.has_multipliers() || data.any_fixed;
      if (std::exchange(shows_multipliers_, has_any) || has_any)
        control::publish_multipliers(data, workspace.multipliers, result);
    } else {
      has_plan = find_other_plan(data, options.tolerance, solve, result);
    }
    result.iterations = budget.used();
    return has_plan;
  }

  template <typename Solve, typename Result>
  [[nodiscard]] PATHWISE_RARE bool find_other_plan(Data& data, Scalar tolerance, Solve solve,
                                                   Result& result) noexcept {
    auto& workspace = solver.workspace;
    const auto choose_safe_plan = [&] {
      result.objective_bound = solver.take_iterate(data, tolerance);
      return safe_plan_.choose(data, workspace, last_plan_, result.inputs, tolerance);
    };
    shows_multipliers_ = true;
    // The limits of the inputs alone cannot conflict.
    if ((Data::has_rows || Data::has_rate_limits || Data::has_cones) &&
        result.status == Status::infeasible) {
      if (!std::exchange(is_relaxing_, true)) {
        control::publish_multipliers(data, workspace.forces, result);
        (void)choose_safe_plan();
        least_violation_.start(data, solver, tolerance);
      }
      result.has_least_violation =
          least_violation_.run(data, solver, tolerance, solve) == Status::optimal;
    } else {
      if (!is_limit(result.status)) dense::set_zero(workspace.multipliers);
      control::publish_multipliers(data, workspace.multipliers, result);
    }
    const control::Merit<Scalar> merit = result.has_least_violation
                                             ? control::merit_of(data, workspace, tolerance)
                                             : choose_safe_plan();
    if (result.status == Status::infeasible) result.objective_bound = infinity<Scalar>;
    if (merit.violation == infinity<Scalar>) return result.has_least_violation = false;
    result.objective = merit.objective;
    result.primal_residual = merit.largest_violation;
    return true;
  }

  control::LeastViolation<Data, Solver> least_violation_;
  control::SafePlan<Data, Qp> safe_plan_;
  control::LastPlan last_plan_;
  typename Data::Input applied_;  // The next tick's previous input.
  Fit state_fit_, applied_fit_, previous_fit_;
  Source terminal_source_ = Source::state_weight;
  bool has_state_ = false, has_applied_ = false;
  bool needs_limits_ = true;  // Whether those of the stage-wise problem are out of date.
  bool is_relaxing_ =
      false;  // Whether this tick is infeasible, and they are those of least violation.
  bool shows_multipliers_ = false;  // Whether those in the result may be other than zero.
  bool is_current_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
