// Newton's method on the optimality conditions, from a guess of each member's face. A step keeps
// the members on their faces, and each pair is then split anew, which is how faces change. Near the
// answer the steps shrink quadratically, at a tip as anywhere, and each is the error before it.
//
// A member that is held gives way by a small compliance times the change of its multiplier, so
// members need not be independent. Where they conflict the multipliers grow into a proof.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/ocp/cones/face_moves.hpp"
#include "pathwise/detail/ocp/cones/gap.hpp"
#include "pathwise/detail/ocp/cones/proofs.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// Where the faces come from: the last solve, the central path, or its last run.
enum class Guess : std::uint8_t { warm, central, last };

template <typename Data>
class ConeFaces {
 public:
  using Scalar = typename Data::Scalar;
  using Space = ConeWorkspace<Data>;
  using System = ConeSystem<Data>;

  void reset(const Data& data) { slope_.reset(data); }

  // From the workspace's multipliers. The system has been posed at the base.
  PATHWISE_OUT_OF_LINE void start(const Space& space, System& system, Guess guess) noexcept {
    guess_ = guess;
    count_ = short_steps_ = balancing_steps_ = 0;
    last_ = {};
    last_.has_new_face = true;
    last_.miss = infinity<Scalar>;
    Moves::load(space, system);
    is_wide_ = dense::max_abs(system.path.at.y) == 0;
  }

  // When it has finished the base is the plan. When it is blocked the forces are a certificate.
  template <typename AnyCall>
  [[nodiscard]] PATHWISE_OUT_OF_LINE Outcome run(const AnyCall& call, Space& space,
                                                 System& system) noexcept {
    const Run run{call.data, space, system, call.tolerance};
    const int most =
        guess_ == Guess::warm ? most_warm_steps : most_finishing_steps + system.count();
    staleness_ = infinity<Scalar>;
    std::optional<Outcome> outcome;
    for (; !outcome && count_ < most; ++count_) {
      if (staleness_ > most_stale_turn<Scalar>) held_ = Moves::weigh(system);
      const bool is_free = held_ == 0 && !space.is_flat;
      if (!(is_free && count_ == 0) && !call.budget.spend()) {
        outcome = Outcome::interrupted;
        break;
      }
      if (staleness_ > most_stale_turn<Scalar>) {
        if (!(is_free && space.has_free_gains) && !system.factorize(run.data, space))
          return Outcome::lost;
        staleness_ = 0;
      }
      outcome = step(run);
      if (!is_free || count_ > 0) call(-1, Scalar(0), ConstraintState::inside, held_);
    }
    system.store(space, system.path.at);
    return outcome.value_or(Outcome::lost);
  }

  Scalar error = 0;

 private:
  using Moves = FaceMoves<Data>;
  using Point = typename System::Point;

  struct Run {
    [[nodiscard]] bool is_flat() const noexcept { return space.is_flat && space.anchor == 0; }
    [[nodiscard]] Scalar accuracy() const noexcept {
      return accuracy_for(tolerance, qp_tolerance<Scalar>);
    }

    const Data& data;
    Space& space;
    System& system;
    Scalar tolerance;
  };

  [[nodiscard]] std::optional<Outcome> step(const Run& run) noexcept {
    const auto& [data, space, system, tolerance] = run;
    Point& direction = system.path.direction;
    is_wide_ = is_wide_ || system.is_sturdy;
    if (is_wide_ && count_ > 0) system.measure(data, space);
    dense::set_zero(direction.y);
    system.solve(data, space, system.path.at, direction, is_wide_);
    if (!direction.is_finite() || !dense::all_finite(space.values)) return Outcome::lost;

    FaceStep<Scalar> now;
    now.size = system.size_of_plan(data, space);
    now.change = space.largest_unknown(data, false);
    now.unfelt = unfelt_share<Scalar> * system.as_value(space, now.size);
    now.is_wide = is_wide_;
    Moves::complete_direction(system, now);
    const Scalar least_conflict =
        guess_ == Guess::last ? tolerance * least_conflict_share<Scalar> : tolerance;
    if (now.gives_way() && proves_conflict(data, space, system, direction.y, least_conflict))
      return Outcome::blocked;
    const std::optional<Scalar> length = choose_length(run, now);
    if (!length) return Outcome::lost;
    if (run.is_flat()) slope_.note(data, space, system.metric_share(space));
    system.move(data, space, *length);
    if (system.is_steep && *length == 0) {
      Moves::take_multipliers(system, now);
    } else {
      Moves::take(system, *length, now);
    }
    staleness_ += now.has_new_face || system.is_steep ? infinity<Scalar> : now.turn;
    // A give within the rounding of the step is noise, and so are the multipliers that it yields.
    if (*length < 1 && held_ > 0 && now.give < rounding<Scalar> && system.raise_compliance(true))
      staleness_ = infinity<Scalar>;
    constexpr Scalar share = change_before_last_step<Scalar>;
    is_wide_ = (!now.has_new_face && now.turn <= share) || now.change <= share * share * now.size;
    const bool has_finished = *length == 1 && judge(run, now);
    last_ = now;
    return has_finished ? std::optional(Outcome::finished) : std::nullopt;
  }

  // None if another start is more promising.
  [[nodiscard]] std::optional<Scalar> choose_length(const Run& run,
                                                    const FaceStep<Scalar>& now) noexcept {
    if (run.system.is_steep) return Moves::is_far_off(run.system) ? 0 : 1;
    const bool is_warm = guess_ == Guess::warm;
    const bool is_short = now.change <= longest_bold_step<Scalar> * now.size;
    if (is_warm && run.is_flat() && now.change > now.size / 2) return {};
    // A curved side can make short steps zigzag, which a whole one ends.
    const bool is_due = count_ < most_bold_steps || short_steps_ > most_short_steps;
    const bool is_bold = now.give <= conflict_share<Scalar> && (is_warm || (is_due && is_short));
    const Scalar length =
        is_bold
            ? 1
            : dense::min((1 + overshoot<Scalar>)*Moves::room(run.system, now.unfelt), Scalar(1));
    if (length < 1 || !is_warm) short_steps_ = length < 1 ? short_steps_ + 1 : 0;
    if (is_warm && short_steps_ > most_short_steps) return {};
    const bool runs_away = run.is_flat() && length == 1 &&
                           run.system.as_value(run.space, now.change) > suspicious_size<Scalar>;
    if (runs_away && guess_ != Guess::last) return {};
    return length;
  }

  // A flat cost is left with the slope of the proximal term, which may be only the rounding of the
  // forces that cancel in it.
  [[nodiscard]] static bool leaves_no_slope(const Run& run, const FaceStep<Scalar>& now,
                                            Scalar goal) noexcept {
    const Scalar noise = rounding<Scalar> * dense::max(now.force, Scalar(1));
    const Scalar drift =
        noise / run.system.proximal * run.space.estimate.reach * run.system.value_unit;
    return now.jump <= noise && now.change <= dense::max(goal, drift);
  }

  // After a whole step: whether it was the last. If steps are slow, removes the cause.
  [[nodiscard]] bool judge(const Run& run, const FaceStep<Scalar>& now) noexcept {
    System& system = run.system;
    const Scalar goal = run.accuracy() * now.size / step_margin;
    const Scalar reach = run.space.estimate.reach * system.value_unit;
    const Scalar off = now.change + reach * now.jump;
    const bool is_near = run.is_flat() ? leaves_no_slope(run, now, goal) : off <= goal;
    const bool is_same_face = !now.has_new_face && !last_.has_new_face;

    // Members that stay off their faces by a rounding, or at a smaller compliance, conflict. The
    // driver finds out whether that is within the tolerance.
    bool is_met = now.miss == 0;
    // The miss of a side that still turns is its curve, which no compliance changes.
    const bool is_held_too_softly = 2 * now.yield > now.miss || now.gives_way() ||
                                    (is_near && now.turn <= change_before_last_step<Scalar>);
    if (!is_met && is_held_too_softly && least_contraction * now.miss > last_.miss) {
      const bool has_stalled = is_near && is_same_face &&
                               system.compliance < first_compliance<Scalar> &&
                               now.miss > stalled_share<Scalar> * last_.miss;
      is_met = now.miss <= rounded_miss<Scalar> * system.as_value(run.space, now.size) ||
               (has_stalled && misses_are_conflict(run.data, run.space, system, now.size));
      if (!is_met && is_same_face && system.cut_compliance()) staleness_ = infinity<Scalar>;
    }
    // Steps of one length are those of the metric, however a side turns.
    const bool is_drifting = run.is_flat() && now.change <= last_.change / stalled_share<Scalar> &&
                             now.change >= stalled_share<Scalar> * last_.change;
    if (!is_near && !now.gives_way() && is_same_face && now.is_wide && last_.is_wide &&
        (last_.turn <= change_before_last_step<Scalar> || is_drifting) &&
        least_contraction * now.change > last_.change) {
      system.is_sturdy = true;
      if (run.is_flat()) system.cut_proximal();
      staleness_ = infinity<Scalar>;
    }
    error = run.is_flat() ? infinity<Scalar> : dense::max(off / now.size, epsilon<Scalar>);
    return now.is_wide && is_met && is_near && is_proved(run, now);
  }

  // A flat cost needs a dual bound. Any other has its plan by now, but a small compliance magnifies
  // the last step's rounding in the multipliers, and a shorter step mends that.
  [[nodiscard]] bool is_proved(const Run& run, const FaceStep<Scalar>& now) noexcept {
    const auto& [data, space, system, tolerance] = run;
    if (!run.is_flat() && (space.is_flat || system.compliance == first_compliance<Scalar> ||
                           ++balancing_steps_ > most_balancing_steps))
      return true;
    slope_.find_terms(data, space);
    if (is_best_without_limits(data, system, slope_)) return true;
    if (run.is_flat() && !slope_.is_rounding()) {
      // A smaller share of the metric follows a slope that is left. If even the least one moves
      // nothing, the members pin an unknown that no cost acts on.
      staleness_ = infinity<Scalar>;
      if (system.cut_proximal() || now.change > epsilon<Scalar> * now.size) return false;
    }
    if (closes_gap(data, space, system, slope_, run.accuracy())) return true;
    // The face that needed so small a compliance may have been left.
    if (now.miss == 0 && system.raise_compliance()) staleness_ = infinity<Scalar>;
    return false;
  }

  Scalar staleness_ = 0;  // How far the sides have turned since the factorization.
  FaceStep<Scalar> last_;
  FlatSlope<Data> slope_;
  int count_ = 0, short_steps_ = 0, balancing_steps_ = 0, held_ = 0;
  Guess guess_ = Guess::warm;
  bool is_wide_ = false;  // Whether the next step needs accurate residuals.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
