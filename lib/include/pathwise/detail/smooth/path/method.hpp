// The exact-penalty path of a smooth convex problem, as a chain of legs. H. Zhou and K. Lange,
// "Path Following in the Exact Penalty Method of Convex Programming".
//
// 1. A release leads from the start to the unconstrained minimum, or from the last solution to
//    the new one on the same working set.
// 2. A trace raises every cap at once, which is the paper's path. A solve raises only the cap of
//    the most violated constraint, until that one is active, and repeats. That meets fewer events
//    and fewer ties, and does not depend on how the constraints are scaled.
// 3. Where the objective is not strictly convex, a proximal term acts throughout, and a further
//    release begins each of its passes.
#pragma once

#include <optional>

#include "pathwise/detail/smooth/path/follower.hpp"
#include "pathwise/detail/smooth/path/legs.hpp"
#include "pathwise/detail/smooth/path/plan.hpp"
#include "pathwise/detail/smooth/path/resolution.hpp"
#include "pathwise/detail/smooth/path/runaway.hpp"
#include "pathwise/detail/smooth/path/scales.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

template <typename Data>
class PenaltyMethod {
  using Scalar = typename Data::Scalar;

 public:
  void fit_to_data() {
    curve_.fit_to_data();
    follower_.fit_to(curve_.model);
    runaway_.fit_to(curve_.model);
  }

  [[nodiscard]] Curve<Data>& curve() noexcept { return curve_; }
  [[nodiscard]] const Curve<Data>& curve() const noexcept { return curve_; }
  [[nodiscard]] Plan<Scalar>& plan() noexcept { return plan_; }
  [[nodiscard]] Runaway<Data>& runaway() noexcept { return runaway_; }

  // What the last `step` did on the paper's path, if anything.
  [[nodiscard]] const std::optional<Event<Scalar>>& report() const noexcept { return report_; }

  // Steps that one attempt may take.
  [[nodiscard]] int patience() const noexcept { return 300 + 30 * curve_.model.size(); }

  // Fails if the functions are not defined at the first point.
  [[nodiscard]] bool begin(Attempt attempt) noexcept {
    attempt_ = attempt;
    steps_ = 0;
    spare_passes_ = most_spare_passes;
    runaway_.restart();
    has_traced_ = may_pass_again_ = false;
    curve_.undefined = {};
    curve_.model.leave_out_objective(attempt == Attempt::feasibility);
    // At a start far up a steep function the scales can mislead, so one attempt takes them from
    // where the last has ended.
    const bool scales_first = attempt == Attempt::stiff_proximal;
    if (scales_first) rescale(false);
    if (attempt != Attempt::warm) go_to_start(curve_);
    if (!scales_first) rescale(attempt == Attempt::warm);
    for (int j = 0; j < curve_.model.size(); ++j) curve_.labels[j].ignored = false;
    dense::set_zero(curve_.yields);
    curve_.model.forget_extent();
    if (!curve_.evaluate()) return false;
    // The last solution may have been of another order of size, and must not excuse this one.
    if (attempt == Attempt::warm ? drop_wrong_labels(curve_) : curve_.model.remember_extent())
      curve_.model.combine_hessians(1, curve_.y);
    add_first_proximal_term();
    release(false);
    return true;
  }

  // It spoils the leg, and the model's Hessian.
  void rescale(bool may_keep) noexcept {
    choose_scales(curve_.model, may_keep, curve_.scratch, curve_.misses, curve_.force,
                  curve_.correction.x, curve_.tangent.x);
  }

  // After a claim has failed: goes on with the proximal passes if that may help, or else starts
  // again in a more cautious way, if there is one.
  [[nodiscard]] bool retry() noexcept {
    if (std::exchange(may_pass_again_, false) && curve_.evaluate()) {
      (void)begin_pass();
      return true;
    }
    // The observer has seen a part of the path, so it cannot be begun again.
    if (leg_ == Leg::raising_all) return false;
    if (has_traced_) {
      plan_.traces = false;
      return begin(Attempt::proximal);
    }
    const bool may_be_barred = leg_ == Leg::raising_one && is_opaque();
    if (attempt_ >= (may_be_barred ? Attempt::feasibility : Attempt::last_resort)) return false;
    return begin(static_cast<Attempt>(static_cast<int>(attempt_) + 1));
  }

  // Crosses one event, or moves towards the next.
  [[nodiscard]] Finding step() noexcept {
    report_.reset();
    // The paper's path has no alternative, so only the caller's limit cuts it short.
    if (leg_ != Leg::raising_all && ++steps_ > patience()) return Finding::ended;
    if (leg_ == Leg::over) {
      if (const Finding finding = begin_next_leg(); finding != Finding::none || report_)
        return finding;
    }
    if (!is_linearized_ && !linearize()) return Finding::ended;
    if (const Event<Scalar> event = follower_.due_event(curve_); event.exists()) {
      cross(event);
      return Finding::none;
    }
    if (leg_ != Leg::release && has_raised_enough(at_best(at_event<Scalar>))) {
      leg_ = Leg::over;
      return Finding::none;
    }
    return advance();
  }

  // Lets the driver move the point, and put it back.
  void save() noexcept { follower_.save(curve_); }
  [[nodiscard]] bool recover() noexcept { return follower_.restore(curve_); }

  [[nodiscard]] bool has_objective() const noexcept { return attempt_ != Attempt::feasibility; }
  [[nodiscard]] bool is_last_resort() const noexcept { return attempt_ >= Attempt::last_resort; }
  [[nodiscard]] bool owes_trace() const noexcept { return plan_.traces && !has_traced_; }
  [[nodiscard]] bool is_raising() const noexcept {
    return is_linearized_ && (leg_ == Leg::raising_one || leg_ == Leg::raising_all);
  }
  [[nodiscard]] Scalar last_rho() const noexcept { return last_rho_; }

 private:
  enum class Leg : std::uint8_t { release, raising_one, raising_all, over };

  static constexpr Scalar growth = 100;  // Of a single cap, in one step.

  [[nodiscard]] bool is_opaque() const noexcept { return curve_.model.is_opaque(); }

  [[nodiscard]] Accuracy<Scalar> at_best(Accuracy<Scalar> wanted) const noexcept {
    return is_last_resort() ? claimed(plan_.tolerance) : wanted;
  }

  void add_first_proximal_term() noexcept {
    constexpr Scalar tightening = 1000;
    const bool fades = plan_.traces && (plan_.fading > 0 || attempt_ != Attempt::plain);
    const bool is_free =
        attempt_ == Attempt::plain || (attempt_ == Attempt::warm && curve_.proximal.initial == 0);
    Scalar epsilon = is_free ? 0 : natural_epsilon(curve_.model);
    if (attempt_ == Attempt::warm) epsilon *= weak_proximal_share<Scalar>;
    if (attempt_ == Attempt::stiff_proximal) epsilon *= tightening;
    if (fades && plan_.fading == 0) plan_.fading = 1;
    centre_proximal_term(curve_, fades ? plan_.fading : epsilon);
    if (!fades) return;
    dense::set_zero(curve_.proximal.centre);
    std::fill_n(curve_.proximal.stiffness.data(), curve_.model.variables(), Scalar(1));
  }

  [[nodiscard]] Finding begin_next_leg() noexcept {
    if (owes_trace()) return raise_all();
    if (curve_.proximal.fading_rate > 0)
      return runaway_.has_faded_too_far(curve_) ? Finding::ended : begin_pass();
    if (drop_wrong_labels(curve_)) {
      if (!curve_.evaluate()) return Finding::ended;
      release(false);
      return Finding::none;
    }
    target_ = most_violated(curve_, at_best(aimed(plan_.tolerance)));
    if (target_ >= 0) return raise_target();
    return has_objective() && needs_another_pass() ? begin_pass() : Finding::ended;
  }

  [[nodiscard]] bool needs_another_pass() noexcept {
    if (curve_.proximal.initial == 0 || runaway_.passes() == most_passes) return false;
    measure_without_proximal_term(curve_);
    if (runaway_.has_settled(curve_, plan_.tolerance)) {
      if (!curve_.balance.is_zero(curve_.model, aimed(plan_.tolerance))) return true;
      may_pass_again_ = spare_passes_-- > 0;
      return false;
    }
    runaway_.note_blindness(curve_);
    return true;
  }

  void begin_leg(Leg leg, bool watches_inside) noexcept {
    leg_ = leg;
    retreats_ = 0;
    is_linearized_ = false;
    follower_.begin_leg(watches_inside, leg == Leg::raising_one ? target_ : -1);
  }

  void release(bool watches_inside) noexcept {
    prepare_release(curve_);
    begin_leg(Leg::release, watches_inside);
  }

  Finding begin_pass() noexcept {
    const Scalar epsilon = curve_.proximal.epsilon(curve_.t) / weakening;
    const bool runs_away = runaway_.record_pass(curve_, epsilon);
    const Scalar least = is_last_resort() ? evaluation_error<Scalar> * curve_.model.stiffest()
                                          : least_epsilon(curve_.model);
    centre_proximal_term(curve_, std::max(epsilon, least));
    for (int j = 0; j < curve_.model.size(); ++j) curve_.labels[j].rising = false;
    release(true);
    return runs_away ? Finding::x_drifts : Finding::none;
  }

  Finding raise_target() noexcept {
    prepare_raising_one(curve_, target_);
    begin_leg(Leg::raising_one, false);
    if (!linearize()) return Finding::ended;
    // The multiplier that would remove the violation, if nothing else were active or curved.
    const Scalar length = curve_.system.length_of(curve_.model.normal(target_), curve_.scratch);
    unit_ = curve_.model.violation(target_) / length / length;
    next_suspicion_ = growth * growth * unit_;
    return Finding::none;
  }

  Finding raise_all() noexcept {
    has_traced_ = true;
    prepare_raising_all(curve_);
    last_rho_ = 0;
    if (plan_.fading > 0) curve_.proximal.fading_rate = plan_.fading_rate;
    begin_leg(Leg::raising_all, true);
    unit_ = 1;
    next_suspicion_ = growth;
    report_ = Event<Scalar>{PathEvent::start};
    return Finding::none;
  }

  // A start with no proximal term needs a Hessian that is clearly definite.
  [[nodiscard]] bool linearize() noexcept {
    const bool is_first = steps_ == 1 && curve_.proximal.initial == 0;
    is_linearized_ = curve_.linearize(is_first ? least_curvature<Scalar> : epsilon<Scalar>) &&
                     (!is_first || curve_.is_curved_along_tangent());
    return is_linearized_;
  }

  void cross(const Event<Scalar>& event) noexcept {
    if (!follower_.cross(curve_, event)) return;
    is_linearized_ = false;
    if (leg_ == Leg::raising_all) report_ = event;
    if (leg_ == Leg::raising_one && event.constraint == target_) leg_ = Leg::over;
  }

  // Judged by the violations, since a dependent constraint can be outside and on its limit.
  [[nodiscard]] bool has_raised_enough(Accuracy<Scalar> accuracy) noexcept {
    Model<Data>& model = curve_.model;
    bool pushes = false;
    for (int j = 0; j < model.size(); ++j) {
      if (!curve_.labels[j].rising || !curve_.labels[j].is_outside()) continue;
      if (model.violation(j) > model.allowance(j, accuracy)) return false;
      pushes = true;
    }
    if (!curve_.proximal.is_fading(curve_.t)) return true;
    // At a fixed x the multipliers are linear in epsilon, all of which fades in this distance.
    return !pushes && x_stands_still() &&
           follower_.distance_to_event(curve_) * plan_.fading_rate >= 1;
  }

  [[nodiscard]] bool x_stands_still() const noexcept {
    return dense::max_abs(curve_.tangent.x) == 0;
  }

  [[nodiscard]] Scalar furthest_t() const noexcept {
    if (leg_ == Leg::release) return 0;
    if (leg_ == Leg::raising_one) return curve_.t + growth * std::max(curve_.t, unit_);
    return curve_.t + std::min(plan_.longest_step, 1 + curve_.t);
  }

  [[nodiscard]] Finding advance() noexcept {
    const bool is_blocked = leg_ != Leg::release && x_stands_still() &&
                            !curve_.proximal.is_fading(curve_.t) &&
                            std::isinf(follower_.distance_to_event(curve_));
    if (is_blocked || curve_.t > hopeless_multiplier<Scalar> * unit_) return give_up_leg();
    const Scalar from = curve_.t;
    const Progress progress = follower_.advance(curve_, furthest_t(), plan_.tolerance);
    // What stops the path may be the rounding of the caller's functions.
    if (is_opaque() && curve_.t - from <= event_blur<Scalar> * std::abs(from)) {
      follower_.save(curve_);
      const bool is_noisy = curve_.evaluate() && fit_sizes_to_noise(curve_);
      if (!recover()) return Finding::ended;
      if (is_noisy) {
        follower_.trust_again();
        return Finding::none;
      }
    }
    if (progress == Progress::lost) return give_up_leg();
    if (progress == Progress::retreated) return after_retreat();

    if (leg_ == Leg::release) {
      if (curve_.t == 0) leg_ = Leg::over;
      return Finding::none;
    }
    if (leg_ == Leg::raising_all) {
      last_rho_ = curve_.t;
      if (!follower_.due_event(curve_).exists()) report_ = Event<Scalar>{};
    }
    if (curve_.t < next_suspicion_) return Finding::none;
    next_suspicion_ = 4 * curve_.t;
    return Finding::multipliers_diverge;
  }

  [[nodiscard]] Finding after_retreat() noexcept {
    const int j = undefined_constraint(curve_, aimed(plan_.tolerance));
    if (j >= 0 && leg_ == Leg::raising_one) {
      curve_.labels[std::exchange(target_, j)].rising = false;
      return raise_target();
    }
    if (j >= 0 && leg_ == Leg::release && curve_.y[j] == 0) {
      if (!engage(curve_, j)) return Finding::ended;
      release(false);
      return Finding::none;
    }
    return ++retreats_ > most_retreats() ? give_up_leg() : Finding::none;
  }

  // Where two constraints touch, the path cannot hold both. It goes on without the later, which is
  // raised if that leaves it violated.
  [[nodiscard]] Finding give_up_release() noexcept {
    if (!follower_.watches_inside() || curve_.active_count < 2) return Finding::ended;
    curve_.set_state(curve_.active[curve_.active_count - 1], ConstraintState::inside);
    if (!curve_.evaluate()) return Finding::ended;
    release(false);
    return Finding::none;
  }

  // A release may have no end, and a proximal term is the quicker way then.
  [[nodiscard]] int most_retreats() const noexcept {
    const bool has_alternative = leg_ == Leg::release && attempt_ <= Attempt::plain;
    return !has_alternative ? patience() : plan_.traces ? 100 : 8;
  }

  // Two sets that only touch have no multiplier, but a large one meets the tolerance.
  [[nodiscard]] Finding give_up_leg() noexcept {
    if (leg_ == Leg::release) return give_up_release();
    const Accuracy<Scalar> accuracy = claimed(plan_.tolerance);
    const bool is_met = has_raised_enough(accuracy);
    if (!is_met && !(leg_ == Leg::raising_one && share_violation(curve_, target_, accuracy)))
      return Finding::ended;
    if (leg_ == Leg::raising_one) curve_.labels[target_].ignored = true;
    leg_ = Leg::over;
    if (!is_met) {  // The active constraints move to where they have yielded.
      curve_.labels[target_].rising = false;
      release(false);
    }
    return Finding::none;
  }

  Curve<Data> curve_;
  Follower<Data> follower_;
  Plan<Scalar> plan_;
  Runaway<Data> runaway_;
  std::optional<Event<Scalar>> report_;
  Scalar unit_ = 1;  // Of t, on a leg that raises.
  Scalar next_suspicion_ = 0;
  Scalar last_rho_ = 0;
  int target_ = -1;
  int steps_ = 0;
  int retreats_ = 0;
  int spare_passes_ = 0;
  Attempt attempt_ = Attempt::plain;
  Leg leg_ = Leg::over;
  bool is_linearized_ = false;
  bool has_traced_ = false;
  bool may_pass_again_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
