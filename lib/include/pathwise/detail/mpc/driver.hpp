// One MPC tick. It runs the regulator from the measured state, and if that breaks a limit, solves
// the condensed QP. The plan is `optimal` if a cheap estimate of its error is within the accuracy,
// and is otherwise refined until it is. An infeasible tick goes on to the plan of least violation,
// and a tick that ends with neither gets the safest of a few candidates.
#pragma once

#include "pathwise/detail/mpc/estimate.hpp"
#include "pathwise/detail/mpc/fields.hpp"
#include "pathwise/detail/mpc/least_violation.hpp"
#include "pathwise/detail/mpc/safe_plan.hpp"
#include "pathwise/detail/penalty/warm_start.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data, typename Qp>
class MpcDriver {
 public:
  using Scalar = typename Data::Scalar;
  using Options = mpc::Options<Scalar>;

  void reset(const Data& data) {
    condensed_.reset(data);
    estimate_.reset(data);
    refiner_.reset(data);
    least_violation_.reset(data);
    certificate_.reset(data.rows());
    iterate_.reset(data.variables());
    history_.reset(data.rows());
    history_.forget(data.stage_rows());
    phase_ = Phase::fresh;
  }

  // Checks what changed and redoes what depends on it. After a failure the changes stay.
  [[nodiscard]] PATHWISE_OUT_OF_LINE InputError absorb(Data& data) noexcept {
    using namespace mpc_field;
    phase_ = Phase::fresh;
    if (const InputError error = data.take_error()) return error;
    if (data.changes.has(of_gains)) {
      const control::RiccatiOutcome outcome =
          condensed_.regulator.find_gains(data, [&](int k, const auto& cost, const auto& gain) {
            estimate_.note_gain(data, k, cost, gain);
          });
      if (outcome == control::RiccatiOutcome::singular)
        return {"input_weight", Fault::not_positive};
      if (outcome != control::RiccatiOutcome::done) return {"model", Fault::out_of_range};
      plan().survey_weight(data);
    }
    if (data.changes.has(of_gains | output_matrix)) condensed_.condense(data);
    if (data.changes.has(of_feedforward | output_matrix)) needs_feedforward_ = true;
    if (data.changes.has(input_limits)) data.limits.survey_inputs(data);
    if (data.changes.has(output_penalties)) condensed_.forget_objective();
    data.changes.clear();
    return {};
  }

  void prepare(const Data& data) noexcept {
    if (needs_feedforward_) find_feedforward(data);
    condensed_.qp.prepare();
  }

  // Time has moved on, and the plan's first state is new.
  void begin_tick(const Data& data, const Options& options) noexcept {
    phase_ = Phase::fresh;
    const int stage = data.stage_rows();
    if (!condensed_.has_working_set || options.start == Start::cold) return history_.forget(stage);
    if (!options.shift || stage == 0) return;
    for (int i = 0; i < data.rows(); ++i) {
      if (const Scalar y = condensed_.multipliers()[i]; y != 0) history_.mark(i, y > 0);
    }
    history_.judge(penalty::path_costs(true), stage, stage);
    history_.keep();
    if (history_.shifts()) condensed_.qp.shift(data.inputs(), stage);
  }

  // Returns false, and leaves the result's plan alone, if every run overflowed.
  template <typename Observer, typename Result>
  [[nodiscard]] bool solve(const Data& data, const Options& options, Observer& observer,
                           const control::LastPlan& last, Result& result) noexcept {
    QpRunner<Observer> solve_qp{condensed_, options, observer, result.iterations};
    if (options.start == Start::cold) {
      phase_ = Phase::fresh;
      condensed_.has_working_set = false;
    }
    Status status = Status::not_run;
    if (phase_ == Phase::fresh || phase_ == Phase::in_qp) {
      if (plan().choose_origin(data) || needs_feedforward_) find_feedforward(data);
      condensed_.regulator.run(data, plan(), nullptr);
      if (!dense::all_finite(plan().signals)) return false;
      condensed_.largest_free_input = largest_input(data);
      status = plan().largest_violation(data, /*counts_soft=*/true) > 0
                   ? solve_with_limits(data, options, solve_qp, result)
                   : accept_regulator(data, options, result);
    }
    if (status == Status::optimal) return true;
    return conclude(data, status, options, solve_qp, last, result);
  }

  // After an optimal tick. A change of the state moves the signals of the uncorrected run, and so
  // the QP's limits the other way.
  template <typename Out>
  [[nodiscard]] Status feedback_gain(const Data& data, Out& gain) noexcept {
    auto correction = condensed_.variables.eigen();
    for (int j = 0; j < data.states(); ++j) {
      condensed_.regulator.respond_to_state(data, plan(), j);
      if (condensed_.has_working_set) {
        if (condensed_.qp.row_limit_sensitivity(-plan().signals.eigen(), correction) !=
            Status::optimal)
          return Status::numerical_failure;
        condensed_.regulator.correct_input(data, plan().inputs.col(0), 0, correction.data());
      }
      for (int i = 0; i < data.inputs(); ++i) gain(i, j) = plan().inputs(i, 0);
    }
    return Status::optimal;
  }

  [[nodiscard]] control::Plan<Data>& plan() noexcept { return condensed_.plan; }
  [[nodiscard]] const control::Plan<Data>& plan() const noexcept { return condensed_.plan; }

 private:
  using Condensed = MpcCondensed<Data, Qp>;
  using Candidate = control::Candidate;

  // Where a tick that stopped at a limit will resume.
  enum class Phase : std::uint8_t { fresh, in_qp, refining, probing, relaxing };

  // Solves the QP as it is posed, within what is left of one call's limits.
  template <typename Observer>
  struct QpRunner {
    Condensed& condensed;
    const Options& options;
    Observer& observer;
    int& iterations;
    bool has_run = false;

    PATHWISE_OUT_OF_LINE Status operator()() noexcept {
      if (std::exchange(has_run, true) && options.deadline.has_passed()) return Status::time_limit;
      typename Qp::Options passed = qp_options_from(options);
      if (options.iteration_limit == automatic)
        passed.iteration_limit = automatic_qp_iterations(condensed.qp.rows());
      passed.iteration_limit -= iterations;
      passed.start = std::exchange(condensed.has_working_set, true) ? Start::warm : Start::cold;
      const auto& solution = condensed.qp.solve(passed, observer);
      iterations += solution.iterations;
      // The caller's data is valid, so only an overflow makes the QP's invalid.
      const bool is_known = solution.has_solution() || solution.status == Status::infeasible ||
                            is_limit(solution.status);
      return is_known ? solution.status : Status::numerical_failure;
    }
  };

  PATHWISE_OUT_OF_LINE void find_feedforward(const Data& data) noexcept {
    condensed_.regulator.find_feedforward(data, plan());
    estimate_.note_feedforward(data, condensed_.regulator, plan());
    needs_feedforward_ = false;
  }

  [[nodiscard]] Scalar largest_input(const Data& data) const noexcept {
    dense::PacketIn<typename Data::Input> largest{};
    for (int k = 0; k < data.horizon(); ++k) {
      dense::for_each_packet(
          [&](int /*i*/, auto u) { largest = dense::max(dense::abs(u), largest); },
          plan().inputs.col(k));
    }
    return dense::lane_max(largest);
  }

  // This and the next return `optimal` once they have published, and `not_run` to go on in the
  // phase that they set.
  template <typename Result>
  [[nodiscard]] Status accept_regulator(const Data& data, const Options& options,
                                        Result& result) noexcept {
    condensed_.has_working_set = false;
    estimate_.survey(data, plan());
    const Scalar error = estimate_.free_error(data, condensed_) /
                         condensed_.size_of_inputs(data, condensed_.largest_free_input);
    const Scalar objective = plan().cost(data);
    if (!is_accurate(error, objective, options)) {
      dense::set_zero(iterate_);
      return start_refining(data);
    }
    publish_optimal(data, objective, error, nullptr, result);
    return Status::optimal;
  }

  template <typename SolveQp, typename Result>
  [[nodiscard]] Status solve_with_limits(const Data& data, const Options& options,
                                         SolveQp& solve_qp, Result& result) noexcept {
    // Posing it again would make the QP start over, where it could resume.
    if (phase_ == Phase::fresh) condensed_.pose(data);
    phase_ = Phase::in_qp;
    const Status status = solve_qp();
    if (status != Status::optimal) return go_on_unsolved(data, status, options);

    const Scalar snaps = run_on_limits(data);
    estimate_.survey(data, plan());
    const Scalar objective = plan().cost(data) + plan().penalty(data);
    const Scalar error = estimate_.limited_error(data, condensed_, snaps, options.tolerance) /
                         condensed_.size_of_inputs(data, largest_input(data));
    if (!is_accurate(error, objective, options)) {
      keep_iterate(data);
      condensed_.regulator.run(data, plan(), iterate_.data());
      return start_refining(data);
    }
    publish_optimal(data, objective, error, condensed_.multipliers(), result);
    return Status::optimal;
  }

  // The estimate is no bound, and now and then the error reaches it, so it gets a margin. Every
  // state and input of the run is in the objective.
  [[nodiscard]] static bool is_accurate(Scalar error, Scalar objective,
                                        const Options& options) noexcept {
    return 2 * error <= accuracy_for(options.tolerance, qp_tolerance<Scalar>) &&
           std::isfinite(objective);
  }

  // Runs the QP's solution, with its inputs put on their limits. Returns the sum of the squared
  // forces that this took.
  [[nodiscard]] Scalar run_on_limits(const Data& data) noexcept {
    Scalar snaps = 0;
    plan().start();
    for (int k = 0; k < data.horizon(); ++k) {
      condensed_.regulator.choose_input(data, plan(), k, condensed_.correction());
      for (int i = 0; i < data.inputs(); ++i)
        plan().signals[data.input_row(k, i)] = plan().inputs(i, k);
      plan().put_on_limits(data, k, condensed_.multipliers());
      for (int i = 0; i < data.inputs(); ++i) {
        const Scalar moved = plan().inputs(i, k) - plan().signals[data.input_row(k, i)];
        const Scalar force = moved * estimate_.stiffness()[i];
        snaps += force * force;
      }
      plan().apply_input(data, k);
    }
    plan().measure(data);
    return snaps;
  }

  void keep_iterate(const Data& data) noexcept {
    std::copy_n(condensed_.correction(), data.variables(), iterate_.data());
  }

  [[nodiscard]] PATHWISE_RARE Status go_on_unsolved(const Data& data, Status status,
                                                    const Options& options) noexcept {
    keep_iterate(data);
    if (is_limit(status)) return status;
    if (status == Status::infeasible) {
      estimate_.survey(data, plan());
      if (estimate_.is_clear_conflict(data, condensed_, options.tolerance))
        return start_relaxing(data);
    }
    run_nearest_regulator(data);
    return start_refining(data);
  }

  // With a far goal the saturated regulator is much nearer to the answer than the free one is. With
  // an unstable plant it may run away.
  PATHWISE_RARE void run_nearest_regulator(const Data& data) noexcept {
    condensed_.regulator.run(data, plan(), nullptr);
    const Scalar largest_free_signal = dense::max_abs(plan().signals);
    for (int k = 0; k < data.horizon(); ++k) {
      condensed_.regulator.choose_input(data, plan(), k, nullptr);
      plan().saturate(data, plan().inputs, k);
      plan().apply_input(data, k);
    }
    plan().measure(data);
    if (!dense::all_finite(plan().signals) || dense::max_abs(plan().signals) > largest_free_signal)
      condensed_.regulator.run(data, plan(), nullptr);
  }

  PATHWISE_RARE Status start_refining(const Data& data) noexcept {
    refiner_.start(data, condensed_);
    phase_ = Phase::refining;
    return Status::not_run;
  }

  // The QP's multipliers are the proof.
  PATHWISE_RARE Status start_relaxing(const Data& data) noexcept {
    std::copy_n(condensed_.multipliers(), data.rows(), certificate_.data());
    run_nearest_regulator(data);
    refiner_.start(data, condensed_);
    least_violation_.start(data, condensed_, refiner_);
    phase_ = Phase::relaxing;
    return Status::not_run;
  }

  // An unstable plant that is held on its limits for long can defeat the QP. If that is because the
  // limits conflict, those of the first stages may already do so, and are better conditioned.
  template <typename SolveQp>
  [[nodiscard]] PATHWISE_RARE Status probe(const Data& data, const Options& options,
                                           SolveQp& solve_qp) noexcept {
    condensed_.regulator.run(data, plan(), nullptr);
    estimate_.survey(data, plan());
    Status status = probed_stages_ == 0 ? Status::optimal : solve_qp();
    while (status == Status::optimal) {
      probed_stages_ += 1 + probed_stages_ / 2;
      if (probed_stages_ >= data.horizon()) break;
      condensed_.pose(data);
      condensed_.keep_stages(data, probed_stages_);
      status = solve_qp();
    }
    const bool is_proved = status == Status::infeasible &&
                           estimate_.is_clear_conflict(data, condensed_, options.tolerance);
    return is_proved || is_limit(status) ? status : Status::numerical_failure;
  }

  // Everything but a quick success.
  template <typename SolveQp, typename Result>
  [[nodiscard]] PATHWISE_RARE bool conclude(const Data& data, Status status, const Options& options,
                                            SolveQp& solve_qp, const control::LastPlan& last,
                                            Result& result) noexcept {
    const auto refine = [&] {
      return refiner_.run(data, condensed_, options.tolerance, estimate_.row_error(), solve_qp);
    };
    if (phase_ == Phase::refining) status = refine();
    if (status == Status::numerical_failure && data.outputs() > 0) {
      phase_ = Phase::probing;
      probed_stages_ = 0;
    }
    if (phase_ == Phase::probing) status = probe(data, options, solve_qp);
    if (status == Status::infeasible) start_relaxing(data);
    if (phase_ == Phase::relaxing)
      status = least_violation_.run(data, condensed_, refiner_, options.tolerance, refine);
    const bool is_infeasible = phase_ == Phase::relaxing;

    Scalar objective = infinity<Scalar>;
    if (status == Status::optimal) objective = refiner_.exact.cost(data) + plan().penalty(data);
    const bool is_solved = std::isfinite(objective);
    if (is_solved && !is_infeasible) {
      publish_optimal(data, objective, refiner_.error(), refiner_.multipliers.data(), result);
      return true;
    }
    result.objective_bound = is_infeasible ? infinity<Scalar> : objective_bound(data);
    const control::Merit<Scalar> merit = is_solved ? control::Merit<Scalar>{0, objective}
                                                   : choose_safe_plan(data, options, last, result);
    const Scalar* multipliers = is_infeasible ? certificate_.data() : nullptr;
    if (is_limit(status) && !is_infeasible)
      multipliers = phase_ == Phase::in_qp ? condensed_.multipliers() : refiner_.multipliers.data();
    if (!is_limit(status)) phase_ = Phase::fresh;
    if (merit.violation == infinity<Scalar>) return false;

    result.status = is_infeasible      ? Status::infeasible
                    : is_limit(status) ? status
                                       : Status::numerical_failure;
    result.has_least_violation = is_solved && least_violation_.finds_least;
    result.objective = merit.objective;
    publish(data, multipliers, result);
    return true;
  }

  [[nodiscard]] Scalar objective_bound(const Data& data) noexcept {
    condensed_.regulator.run(data, plan(), nullptr);
    const Scalar added = phase_ == Phase::in_qp ? condensed_.qp.result().objective_bound : 0;
    return plan().cost(data) + dense::max(added, Scalar(0));
  }

  template <typename Result>
  [[nodiscard]] control::Merit<Scalar> choose_safe_plan(const Data& data, const Options& options,
                                                        const control::LastPlan& last,
                                                        const Result& result) noexcept {
    const bool has_trial = phase_ == Phase::relaxing && least_violation_.has_iterate();
    const auto propose = [&](Candidate candidate, int k) {
      const bool is_iterate = candidate == Candidate::iterate;
      if (is_iterate && (has_trial || (phase_ != Phase::in_qp && refiner_.has_iterate()))) {
        for (int i = 0; i < data.inputs(); ++i)
          plan().inputs(i, k) =
              has_trial ? least_violation_.input(i, k) : refiner_.exact.input(i, k);
      } else {
        condensed_.regulator.choose_input(data, plan(), k, is_iterate ? iterate_.data() : nullptr);
      }
    };
    return control::choose_safe_plan(data, plan(), last, result.inputs, options.tolerance, propose);
  }

  template <typename Result>
  void publish_optimal(const Data& data, Scalar objective, Scalar error, const Scalar* multipliers,
                       Result& result) noexcept {
    phase_ = Phase::fresh;
    result.status = Status::optimal;
    result.objective = result.objective_bound = objective;
    result.x_error = dense::max(error, epsilon<Scalar>);
    publish(data, multipliers, result);
  }

  // Null multipliers are zero.
  template <typename Result>
  PATHWISE_OUT_OF_LINE void publish(const Data& data, const Scalar* y, Result& result) noexcept {
    plan().publish(data, result);
    if (y != nullptr) {
      plan().unstack(data, y, data.input_row(0, 0), data.inputs(), result.input_multipliers);
      plan().unstack(data, y, data.rate_row(0, 0), data.rates(), result.rate_multipliers);
      plan().unstack(data, y, data.output_row(0, 0), data.outputs(), result.output_multipliers);
    } else if (shows_multipliers_) {
      result.input_multipliers.setZero();
      result.rate_multipliers.setZero();
      result.output_multipliers.setZero();
    }
    shows_multipliers_ = y != nullptr;
  }

  Condensed condensed_;
  MpcEstimate<Data> estimate_;
  MpcRefiner<Data, Qp> refiner_;
  MpcLeastViolation<Data, Qp> least_violation_;
  typename Data::Signals certificate_;
  typename Data::Variables iterate_;  // Of the QP for the regulator's run, if that did not suffice.
  penalty::SideHistory<Data::row_kind> history_;
  int probed_stages_ = 0;
  Phase phase_ = Phase::fresh;
  bool needs_feedforward_ = true;
  bool shows_multipliers_ = false;  // Whether those in the result may be other than zero.
};

}  // namespace pathwise::PATHWISE_TARGET::detail
