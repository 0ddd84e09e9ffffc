// One solve of a stage-wise problem.
//
// It runs the regulator, and if that breaks a limit, follows the path. The plan is `optimal` if the
// estimate of its error is within the accuracy, and otherwise becomes the base of another pass.
// What the path cannot solve goes to the faces, by way of the central path if many limits must
// change.
#pragma once

#include "pathwise/detail/ocp/bound.hpp"
#include "pathwise/detail/ocp/call.hpp"
#include "pathwise/detail/ocp/central.hpp"
#include "pathwise/detail/ocp/faces.hpp"
#include "pathwise/detail/ocp/finish.hpp"
#include "pathwise/detail/ocp/history.hpp"
#include "pathwise/detail/ocp/path.hpp"
#include "pathwise/detail/ocp/sensitivity.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// The `Form` of the data also has the traits `method`, `has_fallback`, `max_active` and
// `cached_columns`.
template <typename Data>
class Driver {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) {
    workspace.reset(data);
    columns_.reset(data);
    methods_.reset(data);
    (void)methods_.template use<Path<Data>>(data);
    history_.reset(data);
    phase_ = Phase::idle;
    is_factored_ = has_multipliers_ = owes_shift_ = is_spoilt_ = false;
  }

  // Only while the matrices are being changed.
  [[nodiscard]] typename Data::Scratch& scratch(const Data& data) noexcept {
    return columns_.template lend<typename Data::Scratch>(data);
  }

  // Redoes what depends on the changes.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Factorization absorb(Data& data, Changed changed) noexcept {
    phase_ = Phase::idle;
    const bool had_fixed = data.any_fixed;
    if (changed.limits && data.survey_limits()) changed.matrices = true;
    if (changed.matrices || !is_factored_) {
      const Factorization outcome = factorize(data);
      is_factored_ = outcome == Factorization::done;
      if (!is_factored_) return outcome;
      changed = {true, true, true};
    }
    if (changed.limits && has_path()) path().take_limits(data, workspace, false);
    needs_regulator_ = needs_regulator_ || changed.vectors || (changed.limits && had_fixed);
    if (changed.vectors || changed.limits) workspace.base.is_active = false;
    return Factorization::done;
  }

  // The first state is new, so that a solve which was cut short starts over.
  void restart() noexcept { phase_ = Phase::idle; }
  // The next solve is of the next tick.
  void end_tick() noexcept { owes_shift_ = true; }

  void forget(const Data& data) noexcept {
    phase_ = Phase::idle;
    workspace.base.is_active = false;
    history_.reset(data);
    clear_multipliers();
  }

  // The next solve starts with the limits that the workspace's measured plan is on or beyond.
  PATHWISE_RARE void guess_from_plan(const Data& data) noexcept {
    for (int j = 0; j < data.limit_count(); ++j) {
      const Scalar value = workspace.values[j];
      const Scalar beyond = excess(value, data.limits.lower[j], data.limits.upper[j]);
      const Scalar size = beyond > 0 && !data.is_hard(j) ? data.penalties[j]
                          : beyond == 0                  ? std::numeric_limits<Scalar>::min()
                                                         : 0;
      workspace.multipliers[j] = value >= data.limits.upper[j] ? size : -size;
    }
    has_multipliers_ = true;
    unload_path();
  }

  // Does all that does not depend on the first state.
  void prepare(const Data& data, bool shifts, bool will_last) noexcept {
    if (phase_ != Phase::idle) return;
    ready(data, shifts);
    if (!is_quick_) return;
    return_to_path(data);
    if (will_last) path().fill_cache(data, workspace, columns_);
    if (has_multipliers_ && path().load(data, workspace.multipliers))
      path().prepare(data, workspace, columns_);
  }

  // With `optimal` the workspace has the absolute plan, its values and its multipliers. With
  // `infeasible` its forces are the certificate. After a limit, solving again resumes.
  template <typename Observer>
  [[nodiscard]] Status solve(const Data& data, Scalar tolerance, bool shifts, Budget& budget,
                             Observer& observer) noexcept {
    const Call<Data, Observer> call{data, tolerance, budget, observer};
    Verdict verdict = phase_ == Phase::idle ? start(data, tolerance, shifts) : go_on;
    if (!verdict && phase_ == Phase::path) verdict = follow_path(call);
    if constexpr (has_fallback) {
      if (!verdict) verdict = fall_back(call);
    }
    const Status status = verdict.value_or(Status::numerical_failure);
    ended_in_ = phase_;
    if (!is_limit(status)) phase_ = Phase::idle;
    if (status == Status::numerical_failure) is_spoilt_ = true;
    columns_.turn_on();
    return status;
  }

  // After any other status: leaves the last iterate as a measured absolute plan within the limits
  // of the inputs, and the regulator's gains. Returns a cost that no feasible plan is under.
  PATHWISE_RARE Scalar take_iterate(const Data& data, Scalar tolerance) noexcept {
    auto& sweeps = workspace.sweeps;
    restore_gains(data);
    const bool is_on_path = ended_in_ == Phase::path && dense::all_finite(workspace.multipliers);
    const Scalar bound = dual_value(data, workspace, is_on_path);
    if (ended_in_ != Phase::path && workspace.base.is_active &&
        dense::all_entries_finite(workspace.base.high.states))
      sweeps.plan = workspace.base.high;
    settle(data, workspace, static_cast<const Scalar*>(nullptr), tolerance);
    return is_quick_ ? bound : -infinity<Scalar>;
  }

  // After `optimal`: the workspace's plan becomes its derivative along the change that the caller
  // has written to its first state.
  PATHWISE_RARE void differentiate(const Data& data) noexcept {
    auto& sweeps = workspace.sweeps;
    run_feedback(data, workspace);
    // The gains of a face hold its limits themselves.
    if (ended_in_ != Phase::path || !has_multipliers_) return;
    path().keep_on_limits(data, workspace);
    sweeps.run(data, sweeps.response, false, workspace.values.data(), data.pairs());
  }

  // Whether any may be other than zero, but for those of fixed inputs.
  [[nodiscard]] bool has_multipliers() const noexcept { return has_multipliers_; }

  Workspace<Data> workspace;
  Scalar objective = 0;  // With `optimal`.
  Scalar error = 0;
  Scalar largest_violation = 0;

 private:
  using Form = typename Data::Form;
  static constexpr bool starts_central =
      Form::method != Method::automatic && Form::method != Method::penalty;
  static constexpr bool has_fallback = Form::has_fallback || starts_central;

  // Where a solve is, and so where it resumes.
  enum class Phase : std::uint8_t { idle, path, warm_faces, central, faces };

  [[nodiscard]] bool has_path() const noexcept {
    return !has_fallback || methods_.template holds<Path<Data>>();
  }
  [[nodiscard]] Path<Data>& path() noexcept { return methods_.template get<Path<Data>>(); }
  [[nodiscard]] auto& faces(const Data& data) noexcept {
    return methods_.template use<Faces<Data>>(data);
  }
  [[nodiscard]] auto& central(const Data& data) noexcept {
    return methods_.template use<Central<Data>>(data);
  }

  void return_to_path(const Data& data) noexcept {
    if (!has_path()) methods_.template use<Path<Data>>(data).take_limits(data, workspace, false);
  }
  void unload_path() noexcept {
    if (has_path()) path().unload();
  }

  [[nodiscard]] Factorization find_gains(const Data& data) noexcept {
    has_free_gains_ = true;
    if constexpr (has_fallback) {
      const auto weight = [&](int j) {
        return data.is_input(j) && data.is_fixed(j) ? infinity<Scalar> : Scalar(0);
      };
      if (!is_quick_) {
        return faces(data).riccati().factorize(data, workspace.sweeps, workspace.riccati.cost,
                                               weight, least_pivot_share<Scalar>);
      }
    }
    return workspace.riccati.factorize(data, workspace.sweeps.gains, nullptr);
  }

  // Where the plain recursion has no digits, the faces solve alone.
  [[nodiscard]] Factorization factorize(const Data& data) noexcept {
    columns_.forget();
    unload_path();
    Factorization outcome = Factorization::done;
    for (const bool is_quick : {true, false}) {
      is_quick_ = is_quick;
      outcome = find_gains(data);
      if (outcome == Factorization::done)
        workspace.estimate.measure(data, workspace.riccati, workspace.sweeps, workspace.values);
      const bool has_digits =
          outcome == Factorization::done && workspace.estimate.condition < most_condition<Scalar>;
      if (has_digits || outcome == Factorization::overflow || !has_fallback) break;
    }
    return outcome;
  }

  void restore_gains(const Data& data) noexcept {
    if (!has_free_gains_) (void)find_gains(data);
    if (std::exchange(needs_regulator_, false)) workspace.find_regulator(data);
  }

  void clear_multipliers() noexcept {
    dense::set_zero(workspace.multipliers);
    has_multipliers_ = false;
    unload_path();
  }

  // Leaves the regulator, and a guess of the multipliers.
  void ready(const Data& data, bool shifts) noexcept {
    if (std::exchange(is_spoilt_, false)) {
      forget(data);
      if (has_path()) path().take_limits(data, workspace, true);
    }
    // A base that has multipliers in its cost, or other gains, was for one solve only.
    if (base_has_multipliers_ || !has_free_gains_) workspace.base.is_active = false;
    base_has_multipliers_ = false;
    restore_gains(data);
    for (int j = 0; data.any_fixed && j < data.rate_limit(0); ++j) {
      if (data.is_fixed(j)) workspace.multipliers[j] = 0;
    }
    if (std::exchange(owes_shift_, false) && shifts && has_multipliers_ &&
        history_.advance(data, workspace.multipliers, has_path() && path().is_loaded()))
      unload_path();
  }

  [[nodiscard]] Verdict start(const Data& data, Scalar tolerance, bool shifts) noexcept {
    ready(data, shifts);
    phase_ = Phase::path;
    passes_ = 0;
    has_coasted_ = false;
    last_error_ = infinity<Scalar>;
    workspace.run(data);
    if (!dense::all_finite(workspace.values)) return Status::numerical_failure;
    workspace.largest_free_unknown = workspace.largest_unknown(data, workspace.base.is_active);
    if (!is_quick_) return leave_path(data, Phase::faces);
    return begin_pass(data, tolerance);
  }

  // After a run with no forces. Passes that meet no limit need no path.
  [[nodiscard]] Verdict begin_pass(const Data& data, Scalar tolerance) noexcept {
    const auto is_within = [](auto... state) { return excess(state...) <= 0; };
    while (!base_has_multipliers_ &&
           dense::all_of(is_within, workspace.values, workspace.limits(data).lower,
                         workspace.limits(data).upper)) {
      if (has_multipliers_) clear_multipliers();
      if (const Verdict verdict = judge_pass(data, tolerance); verdict || phase_ != Phase::path)
        return verdict;
    }
    if (starts_central && passes_ == 0) return leave_path(data, Phase::central);
    return_to_path(data);
    if (!path().load(data, workspace.multipliers) && has_fallback)
      return leave_path(data, Phase::warm_faces);
    has_multipliers_ = true;
    path().begin(data, workspace, columns_, base_has_multipliers_);
    return go_on;
  }

  template <typename AnyCall>
  [[nodiscard]] Verdict follow_path(const AnyCall& call) noexcept {
    const Data& data = call.data;
    while (phase_ == Phase::path) {
      const Outcome outcome =
          path().follow(data, workspace, columns_, call.budget, call.tolerance, call);
      if (outcome == Outcome::interrupted) return call.budget.stop_status();
      if (outcome != Outcome::finished) {
        const Phase next = path().is_crowded() ? Phase::central : Phase::faces;
        if (has_fallback && outcome != Outcome::blocked) return leave_path(data, next);
        path().take_limits(data, workspace, true);
        return outcome == Outcome::blocked ? Status::infeasible : Status::numerical_failure;
      }
      Verdict verdict = judge_pass(data, call.tolerance);
      if (!verdict && phase_ == Phase::path) verdict = begin_pass(data, call.tolerance);
      if (verdict) return verdict;
    }
    return go_on;
  }

  // Accepts the pass's plan, or runs the next pass's, or leaves the path.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Verdict judge_pass(const Data& data,
                                                        Scalar tolerance) noexcept {
    Estimate<Data>& estimate = workspace.estimate;
    Terms<Scalar> terms = workspace.terms();
    terms.of_plan += estimate.survey(data, workspace.riccati, workspace.sweeps.plan);
    if (has_multipliers_) terms.of_plan += path().squared_forces(workspace);
    const Scalar force = estimate.force(terms);
    const Scalar distance =
        has_multipliers_ ? path().distance(data, workspace, force)
                         : estimate.overlooked(data, workspace.limits(data), workspace.values,
                                               workspace.multipliers, estimate.shift(force));
    const Scalar off = estimate.reach * (force + distance);
    // Only what the inputs with no limits have beyond their error counts for their size.
    Scalar& free = workspace.largest_free_unknown;
    const Scalar largest = has_multipliers_ || passes_ > 0
                               ? workspace.largest_unknown(data, workspace.base.is_active)
                               : free;
    if (passes_ == 0) free = dense::max(free - estimate.reach * force, Scalar(0));
    const Scalar size = workspace.size_of(data, largest);
    error = off / size;
    const Scalar accuracy = accuracy_for(tolerance, qp_tolerance<Scalar>);
    if (estimate_margin * error <= accuracy && estimate.condition < most_condition<Scalar> &&
        accept(data, size, tolerance))
      return Status::optimal;
    return refine(data, off, largest);
  }

  [[nodiscard]] PATHWISE_RARE Verdict refine(const Data& data, Scalar off,
                                             Scalar largest) noexcept {
    if (++passes_ == most_passes || !(least_gain_of_pass * off < last_error_))
      return leave_path(data, Phase::faces);
    // No correction makes an input exactly zero, so inputs that may all be are tried as that.
    const bool coasts = !has_multipliers_ && largest <= off && !has_coasted_;
    has_coasted_ = has_coasted_ || coasts;
    last_error_ = coasts ? infinity<Scalar> : off;
    base_has_multipliers_ = has_multipliers_;
    workspace.rebase(data, coasts);
    workspace.run(data);
    return dense::all_finite(workspace.values) ? go_on : leave_path(data, Phase::faces);
  }

  // Makes the plan absolute, and checks it. If it fails, it is no longer a change of the base.
  [[nodiscard]] bool accept(const Data& data, Scalar size, Scalar tolerance) noexcept {
    auto& sweeps = workspace.sweeps;
    const bool is_change = workspace.base.is_active;
    const bool is_settled = is_change || has_multipliers_;
    if (is_change) objective = workspace.base.make_absolute(data, sweeps.plan, sweeps.work);
    const bool is_accurate = !is_settled || settle_answer(data, workspace, size, tolerance, error);
    // Settling moves the plan by its error, which a large multiplier makes a large cost.
    if (!is_change) objective = cost_of(data, sweeps.plan, sweeps.work);
    largest_violation = 0;
    if (is_settled) {
      objective += penalty_of(data, workspace.values);
      largest_violation = largest_hard_violation(data, workspace.values);
      if (!is_accurate ||
          (largest_violation > 0 && !meets_hard_limits(data, workspace, size, tolerance)))
        objective = infinity<Scalar>;
    }
    // Storing an input rounds it, and limits on the rates pass that on from stage to stage.
    error = dense::max(error, rounding<Scalar>);
    if (!std::isfinite(objective)) workspace.base.is_active = false;
    return std::isfinite(objective);
  }

  [[nodiscard]] PATHWISE_RARE Verdict leave_path([[maybe_unused]] const Data& data,
                                                 [[maybe_unused]] Phase next) noexcept {
    if constexpr (has_fallback) {
      if (next == Phase::central) {
        restore_gains(data);
        central(data).start(data, workspace);
      } else {
        faces(data).start(data, workspace);
      }
      phase_ = next;
      has_multipliers_ = base_has_multipliers_ = true;
      return go_on;
    } else {
      return Status::numerical_failure;
    }
  }

  template <typename AnyCall>
  [[nodiscard]] PATHWISE_RARE Verdict fall_back(const AnyCall& call) noexcept {
    const Data& data = call.data;
    for (;;) {
      has_free_gains_ = false;
      const int most_faces = phase_ == Phase::warm_faces
                                 ? most_warm_faces
                                 : automatic_qp_iterations(data.limit_count()) / 4;
      const Outcome outcome =
          phase_ == Phase::central
              ? central(data).run(data, workspace, call.budget, call)
              : faces(data).run(data, workspace, call.budget, call.tolerance, most_faces, call);
      if (outcome == Outcome::interrupted) return call.budget.stop_status();
      if (phase_ == Phase::central) {
        (void)leave_path(data, Phase::faces);
      } else if (outcome == Outcome::blocked) {
        return Status::infeasible;
      } else if (outcome == Outcome::finished) {
        error = faces(data).error();
        const Scalar size = workspace.size_of(data, workspace.largest_unknown(data, true));
        return accept(data, size, call.tolerance) ? Status::optimal : Status::numerical_failure;
      } else if (phase_ == Phase::warm_faces) {
        (void)leave_path(data, Phase::central);
      } else {
        return Status::numerical_failure;
      }
    }
  }

  ColumnsFor<Data> columns_;
  // A method hands on only what is in the workspace.
  Overlay<Path<Data>, MemberIf<has_fallback, Faces<Data>>, MemberIf<has_fallback, Central<Data>>>
      methods_;
  History<Data> history_;

  Scalar last_error_ = 0;
  int passes_ = 0;
  Phase phase_ = Phase::idle, ended_in_ = Phase::idle;
  bool is_factored_ = false;
  bool is_quick_ = true;        // Whether the plain recursion has digits.
  bool has_free_gains_ = true;  // Or else those of a face, or of the central path.
  bool needs_regulator_ = true;
  bool has_multipliers_ = false;
  bool base_has_multipliers_ = false;
  bool has_coasted_ = false;
  bool owes_shift_ = false;
  bool is_spoilt_ = false;
};

// The trait `Cones` brings a driver of its own.
template <typename Data, bool = Data::has_cones>
struct DriverChoice {
  using Type = Driver<Data>;
};
template <typename Data>
struct DriverChoice<Data, true> {
  using Type = typename Data::Form::Cones::template Driver<Data>;
};
template <typename Data>
using DriverFor = typename DriverChoice<Data>::Type;

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
