// One solve of a stage-wise problem with cones. It has the members of ../driver.hpp.
//
// Newton steps start on the last solve's faces. If they do not settle, the central path finds the
// faces. If that fails, another run of it looks for a conflict. Then a flat cost may have a ray,
// and any other an unstable plant on its limits, which steep Newton steps find. A last run looks
// for the faces again, with all the digits that it can have.
#pragma once

#include "pathwise/detail/ocp/bound.hpp"
#include "pathwise/detail/ocp/call.hpp"
#include "pathwise/detail/ocp/cones/central.hpp"
#include "pathwise/detail/ocp/cones/faces.hpp"
#include "pathwise/detail/ocp/cones/ray.hpp"
#include "pathwise/detail/ocp/cones/survey.hpp"
#include "pathwise/detail/ocp/cones/warm_start.hpp"
#include "pathwise/detail/ocp/finish.hpp"
#include "pathwise/detail/ocp/sensitivity.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
class ConeDriver {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) {
    workspace.reset(data);
    system_.reset(data);
    central_.reset(data);
    faces_.reset(data);
    ray_.reset(data);
    scratch_.reset(data);
    forget(data);
    is_factored_ = owes_shift_ = false;
  }

  [[nodiscard]] typename Data::Scratch& scratch(const Data& /*data*/) noexcept { return scratch_; }

  [[nodiscard]] PATHWISE_OUT_OF_LINE Factorization absorb(Data& data, Changed changed) noexcept {
    phase_ = Phase::idle;
    const bool had_fixed = data.any_fixed;
    if (changed.limits && data.survey_limits()) changed.matrices = true;
    if (changed.matrices || data.cones.has_changed() || !is_factored_) {
      const bool was_flat = workspace.is_flat;
      const Factorization outcome = ConeSurvey<Data>(data, workspace).run();
      is_factored_ = outcome == Factorization::done;
      if (!is_factored_) return outcome;
      if (workspace.is_flat && !was_flat) has_guess_ = false;
      data.cones.forget_change();
      changed.vectors = true;
    }
    needs_regulator_ = needs_regulator_ || changed.vectors || (changed.limits && had_fixed);
    return Factorization::done;
  }

  void restart() noexcept { phase_ = Phase::idle; }
  void end_tick() noexcept { owes_shift_ = true; }

  void forget(const Data& data) noexcept {
    phase_ = Phase::idle;
    warm_start_.reset(data);
    has_guess_ = false;
  }
  void guess_from_plan(const Data& data) noexcept { forget(data); }

  void prepare(const Data& data, bool /*shifts*/, bool /*will_last*/) noexcept {
    if (phase_ == Phase::idle && !workspace.is_flat) restore_gains(data);
  }

  template <typename Observer>
  [[nodiscard]] Status solve(const Data& data, Scalar tolerance, bool shifts, Budget& budget,
                             Observer& observer) noexcept {
    const Call<Data, Observer> call{data, tolerance, budget, observer};
    Verdict verdict = phase_ == Phase::idle ? start(data, tolerance, shifts) : go_on;
    while (!verdict) {
      const Outcome outcome = phase_ == Phase::central ? central_.run(call, workspace, system_)
                                                       : faces_.run(call, workspace, system_);
      verdict = outcome == Outcome::interrupted ? budget.stop_status()
                                                : go_on_from(data, outcome, tolerance);
    }
    if (!is_limit(*verdict)) {
      phase_ = Phase::idle;
      workspace.anchor = 0;
    }
    has_guess_ = *verdict == Status::optimal || is_limit(*verdict);
    has_face_gains_ = false;
    return *verdict;
  }

  PATHWISE_RARE Scalar take_iterate(const Data& data, Scalar tolerance) noexcept {
    restore_gains(data);
    const Scalar bound = dual_value(data, workspace, false);
    if (workspace.base.is_active && dense::all_entries_finite(workspace.base.high.states))
      workspace.sweeps.plan = workspace.base.high;
    settle(data, workspace, static_cast<const Scalar*>(nullptr), tolerance);
    return workspace.is_quick && !workspace.is_flat ? bound : -infinity<Scalar>;
  }

  PATHWISE_RARE void differentiate(const Data& data) noexcept {
    if (!std::exchange(has_face_gains_, true)) {
      system_.cut_compliance();
      (void)FaceMoves<Data>::weigh(system_);
      (void)system_.factorize(data, workspace);
    }
    run_feedback(data, workspace);
  }

  [[nodiscard]] static bool has_multipliers() noexcept { return true; }

  template <typename Result>
  static void size_result(const Data& data, Result& result) {
    result.cone_multipliers.setZero(data.cones.count * data.cones.size, data.pairs());
    if constexpr (Data::lag == 0) {
      result.input_ray.setZero(data.inputs(), data.horizon());
      result.state_ray.setZero(data.states(), data.horizon() + 1);
    }
  }

  template <typename Result>
  void publish([[maybe_unused]] const Data& data, Status status, Result& result) const noexcept {
    const auto& z =
        status == Status::infeasible ? workspace.cone_forces : workspace.cone_multipliers;
    if (dense::all_finite(z)) copy_section(result.cone_multipliers, z, 0);
    if constexpr (Data::lag == 0) {
      if (status != Status::unbounded) return;
      copy_columns(result.input_ray, ray_.plan.inputs, 1);
      copy_columns(result.state_ray, ray_.plan.states, 0);
    }
  }

  ConeWorkspace<Data> workspace;
  Scalar objective = 0;  // With `optimal`.
  Scalar error = 0;
  Scalar largest_violation = 0;

 private:
  using System = ConeSystem<Data>;
  static constexpr bool starts_central =
      Data::Form::method != Method::automatic && Data::Form::method != Method::penalty;

  enum class Phase : std::uint8_t { idle, central, faces };

  void restore_gains(const Data& data) noexcept {
    if (!workspace.has_free_gains) (void)workspace.factorize_free(data, workspace.is_quick);
    if (std::exchange(needs_regulator_, false)) workspace.find_regulator(data);
  }

  [[nodiscard]] Verdict start(const Data& data, Scalar tolerance, bool shifts) noexcept {
    auto& base = workspace.base;
    // A run with another cost leaves no guess.
    has_guess_ = has_guess_ && workspace.anchor == 0 && !system_.is_elastic;
    has_ray_ = system_.is_elastic = false;
    workspace.anchor = 0;
    run_.reset();
    has_guess_ = has_guess_ && dense::all_entries_finite(base.high.states) &&
                 dense::all_finite(workspace.multipliers) &&
                 dense::all_finite(workspace.cone_multipliers);
    if (std::exchange(owes_shift_, false) && shifts && has_guess_)
      warm_start_.advance(data, workspace);
    if (!workspace.is_flat) {
      restore_gains(data);
      base.is_active = false;
      workspace.run(data);
      if (!dense::all_finite(workspace.values)) return Status::numerical_failure;
      workspace.largest_free_unknown = workspace.largest_unknown(data, false);
      has_guess_ = has_guess_ && !is_within_limits(data);
    }
    system_.is_steep = system_.is_steep && has_guess_ && !workspace.is_flat;
    if (starts_central || (workspace.is_flat && !has_guess_))
      return start_central(data, tolerance, CentralRun::first);
    return start_faces(data, tolerance, Guess::warm);
  }

  // From the guess, or else from the plan of the last run.
  [[nodiscard]] Verdict start_faces(const Data& data, Scalar tolerance, Guess guess) noexcept {
    workspace.base.is_active = has_guess_;
    if (!has_guess_) {
      workspace.base.take(data, workspace.sweeps.plan);
      dense::set_zero(workspace.multipliers);
      dense::set_zero(workspace.cone_multipliers);
    }
    System::run_base(data, workspace);
    workspace.sweeps.plan.clear();
    if (workspace.is_flat) {
      system_.pose(data, workspace, system_.value_unit, system_.force_unit);
    } else {
      const Scalar scale = System::size_of_plan(data, workspace) / workspace.estimate.reach;
      system_.pose(data, workspace, scale, scale);
    }
    system_.loosen(workspace);
    faces_.start(workspace, system_, guess);
    phase_ = Phase::faces;
    return check_constants(data, tolerance);
  }

  // From the best plan with no limits.
  [[nodiscard]] PATHWISE_RARE Verdict start_steep(const Data& data, Scalar tolerance) noexcept {
    system_.is_steep = true;
    system_.is_elastic = has_guess_ = workspace.base.is_active = false;
    restore_gains(data);
    workspace.run(data);
    return start_faces(data, tolerance, Guess::central);
  }

  // Of the last run. The best plan with no limits is then the best guess.
  [[nodiscard]] bool is_within_limits(const Data& data) noexcept {
    const auto is_within = [](auto... state) { return excess(state...) <= 0; };
    if (!dense::all_of(is_within, workspace.values, data.limits.lower, data.limits.upper))
      return false;
    const auto toll = data.cones.toll_of(data, workspace.sweeps.plan, workspace.cone_value);
    return toll.largest_violation == 0 && toll.penalty == 0;
  }

  [[nodiscard]] Verdict check_constants(const Data& data, Scalar tolerance) noexcept {
    if (settle_constants(data, workspace, Scalar(0), tolerance)) return go_on;
    return Status::infeasible;
  }

  [[nodiscard]] PATHWISE_RARE Verdict start_central(const Data& data, Scalar tolerance,
                                                    CentralRun run) noexcept {
    run_ = run;
    system_.is_steep = false;
    restore_gains(data);
    central_.start(data, workspace, system_, run);
    const bool is_pulled = run == CentralRun::far || (has_ray_ && run != CentralRun::elastic);
    workspace.anchor = is_pulled ? system_.force_unit / system_.value_unit : 0;
    phase_ = Phase::central;
    if (!dense::all_finite(system_.values)) return Status::numerical_failure;
    return check_constants(data, tolerance);
  }

  [[nodiscard]] Verdict go_on_from(const Data& data, Outcome outcome, Scalar tolerance) noexcept {
    if (outcome == Outcome::blocked) return Status::infeasible;
    if (outcome == Outcome::finished && phase_ == Phase::central) {
      system_.measure(data, workspace);
      faces_.start(workspace, system_, run_ == CentralRun::last ? Guess::last : Guess::central);
      phase_ = Phase::faces;
      return go_on;
    }
    if (outcome == Outcome::finished && run_ != CentralRun::far && accept(data, tolerance))
      return has_ray_ ? Status::unbounded : Status::optimal;
    if (run_ == CentralRun::last) return Status::numerical_failure;
    if (system_.is_elastic && !workspace.is_flat) return start_steep(data, tolerance);
    return start_central(data, tolerance, next_run(data));
  }

  [[nodiscard]] PATHWISE_RARE CentralRun next_run([[maybe_unused]] const Data& data) noexcept {
    if (!run_) return CentralRun::first;
    if (run_ == CentralRun::first) return CentralRun::elastic;
    // With a lag the cost is a sum of squares.
    if constexpr (Data::lag == 0) {
      if (run_ == CentralRun::elastic && workspace.is_flat && !has_ray_) return CentralRun::far;
      // A ray needs a feasible plan to start from, which the pull to zero singles out.
      if (run_ == CentralRun::far && ray_.proves(data, workspace)) {
        has_ray_ = true;
        return CentralRun::first;
      }
    }
    return CentralRun::last;
  }

  // Makes the base the absolute plan, and checks it.
  [[nodiscard]] bool accept(const Data& data, Scalar tolerance) noexcept {
    auto& sweeps = workspace.sweeps;
    const Scalar size = System::size_of_plan(data, workspace);
    if (check_constants(data, tolerance)) return false;
    objective = workspace.base.make_absolute(data, sweeps.plan, sweeps.work);
    error = faces_.error;
    // A flat cost promises no x.
    if (!settle_answer(data, workspace, size, tolerance, error) && std::isfinite(error))
      return false;
    const auto toll = data.cones.toll_of(data, sweeps.plan, workspace.cone_value);
    objective += penalty_of(data, workspace.values) + toll.penalty;
    largest_violation =
        dense::max(largest_hard_violation(data, workspace.values), toll.largest_violation);
    return std::isfinite(objective) && meets_hard_limits(data, workspace, size, tolerance) &&
           meets_hard_cones(data, workspace, size, tolerance);
  }

  System system_;
  ConeCentral<Data> central_;
  ConeFaces<Data> faces_;
  ConeWarmStart<Data> warm_start_;
  MemberIf<Data::lag == 0, Ray<Data>> ray_;
  typename Data::Scratch scratch_;

  std::optional<CentralRun> run_;  // The latest of this solve.
  Phase phase_ = Phase::idle;
  bool is_factored_ = false;
  bool needs_regulator_ = true;
  bool has_guess_ = false;  // Whether the base and the multipliers are those of an earlier solve.
  bool owes_shift_ = false;
  bool has_face_gains_ = false;
  bool has_ray_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
