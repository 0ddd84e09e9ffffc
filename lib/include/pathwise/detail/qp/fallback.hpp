// Solves what the range-space KKT solver cannot: ill-conditioned, semidefinite and linear problems.
//
// Each pass solves for a correction on the null-space KKT solver. Where H has flat directions, it
// adds 1/2 step'E step to the objective (Rockafellar's proximal point method). Such passes find the
// active set, but crawl where H curves less than E. So between them x goes down the face of that
// set: by Newton's step where it curves, and where it is flat to the next limit or for ever.
#pragma once

#include "pathwise/detail/penalty/face.hpp"
#include "pathwise/detail/penalty/null_space_kkt.hpp"
#include "pathwise/detail/qp/pass.hpp"
#include "pathwise/detail/qp/ray.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data, int ActiveKind>
class QpFallback {
 public:
  using Scalar = typename Data::Scalar;
  using Kkt = penalty::NullSpaceKkt<Data, ActiveKind>;
  using Workspace = QpWorkspace<Data, ActiveKind>;

  void reset(const Data& data) {
    kkt_.reset(data);
    regularization_.reset(data);
    face_.reset(data);
    descent_.reset(data.variables());
    rates_.reset(data.size());
    is_reusable_ = false;
  }

  // Starts from the working set, which `has_factor` if it is as the last run here left it.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Verdict start(const Workspace& w, bool has_factor) noexcept {
    moves_ = breakdowns_ = 0;
    goal_ = Goal::minimum;
    const bool has_same_matrices = std::exchange(is_reusable_, false) && has_factor;
    if (!has_same_matrices) w.set.unfactor();
    const bool needs_proximal_term =
        has_same_matrices ? is_regularized() : !regularization_.try_without(w.data, kkt_);
    // The scale follows g and the limits too.
    is_reused_ = needs_proximal_term ? regularization_.scale.update(w.data, has_same_matrices)
                                     : has_same_matrices;
    if (needs_proximal_term && !is_reused_) {
      if (!has_same_matrices && !regularization_.convexify(w.data, kkt_)) return Status::not_convex;
      if (!regularize(w, penalty::first_proximal_weight<Scalar>)) return Status::numerical_failure;
    }
    return start_from_origin(w);
  }

  // Leaves the point, or the certificate of `infeasible`, in the candidate.
  template <typename Observer>
  [[nodiscard]] PATHWISE_OUT_OF_LINE Status run(const Workspace& w, Budget& budget,
                                                Observer& observer) noexcept {
    // A stop at a limit has measured the candidate again, in plain arithmetic.
    if (stage_ != Stage::in_pass) pose(w);
    Verdict verdict = go_on;
    while (!verdict) {
      if (stage_ == Stage::in_pass) {
        verdict = finish_pass(w, budget, observer);
      } else if (moves_ > spare_fallback_moves + 2 * w.data.size()) {
        verdict = Status::numerical_failure;
      } else if (!budget.spend()) {
        verdict = budget.stop_status();
      } else {
        ++moves_;
        verdict = stage_ == Stage::before_pass ? begin_pass(w) : descend(w);
      }
    }
    return *verdict;
  }

  [[nodiscard]] bool is_regularized() const noexcept { return regularization_.delta() > 0; }
  [[nodiscard]] const auto& ray() const noexcept { return descent_; }

  // For work that borrows the KKT solver, after a `reset`.
  [[nodiscard]] Kkt& kkt() noexcept { return kkt_; }

 private:
  using Pass = QpPass<Data, Kkt>;
  using Path = penalty::OneRowPath<Data, Kkt>;
  using Regularization = penalty::Regularization<Data>;
  using VariableVector = typename Data::VariableVector;

  enum class Stage : std::uint8_t { before_pass, in_pass, before_descent };
  // A ray shows only that there is no minimum. `unbounded` needs a feasible point too, and one near
  // the origin, where the rows' allowances are small.
  enum class Goal : std::uint8_t { minimum, feasible_point };

  [[nodiscard]] const VariableVector& scale() const noexcept {
    return regularization_.scale.vector();
  }

  [[nodiscard]] auto hessian_product(const Workspace& w) const noexcept {
    return [&](VariableVector& out, const VariableVector& v) {
      w.correction.multiply_hessian(w.data, out, v, regularization_.shift(),
                                    !regularization_.is_augmented());
    };
  }

  [[nodiscard]] bool regularize(const Workspace& w, Scalar delta) noexcept {
    w.set.unfactor();
    return regularization_.apply(w.data, kkt_, delta);
  }

  Verdict start_from_origin(const Workspace& w) noexcept {
    Path(w.data, w.data.limits(), w.set, kkt_).renew();
    dense::copy(w.correction.scale, scale());
    w.correction.narrow();
    dense::set_zero(w.candidate.x);
    w.set.scatter(w.candidate.multipliers);
    pose(w);
    unconstrained_step_ = unconstrained_step(w);
    refinement_.restart();
    passes_ = stalls_ = 0;
    settled_objective_ = infinity<Scalar>;
    return begin_pass(w);
  }

  // For the least size of x. Along a flat direction the proximal term alone decides it, so unless
  // bounds cap it, it is no more than that of any one variable.
  [[nodiscard]] Scalar unconstrained_step(const Workspace& w) noexcept {
    const Scalar step = kkt_.step_size(w.data, w.set, w.data.gradient());
    if (!is_regularized() || w.data.widest_range() > 0) return step;
    Scalar largest = 0;
    for (int j = 0; j < w.data.variables(); ++j) {
      const Scalar curvature = w.data.hessian()(j, j);
      if (curvature > 0) largest = dense::max(std::abs(w.data.gradient()[j]) / curvature, largest);
    }
    return dense::min(step, largest);
  }

  void pose(const Workspace& w) noexcept {
    w.correction.pose(w.data, w.candidate, w.tolerance, regularization_.shift());
    // With no force, each pass is a projection.
    if (goal_ == Goal::feasible_point) dense::set_zero(w.candidate.residual);
  }

  Verdict begin_pass(const Workspace& w) noexcept {
    Pass(w.data, w.set, kkt_, w.candidate, &w.correction).begin();
    stage_ = Stage::in_pass;
    return go_on;
  }

  template <typename Observer>
  Verdict finish_pass(const Workspace& w, Budget& budget, Observer& observer) noexcept {
    const Outcome outcome =
        Pass(w.data, w.set, kkt_, w.candidate, &w.correction).run(budget, w.tolerance, observer);
    if (outcome == Outcome::lost) return recover(w);
    if (outcome != Outcome::finished) return status_of_pass(outcome, budget);
    ++passes_;
    // With nothing to minimize, the hard limits' multipliers only balance the proximal term.
    for (int j = 0; !regularization_.scale.has_objective() && j < w.data.size();
         j = w.data.next(j)) {
      if (std::isinf(w.data.weight(j))) w.candidate.multipliers[j] = 0;
    }
    const bool has_mended = w.correction.is_mending();
    w.correction.apply(w.data, w.candidate, passes_ > 1);
    // A long step sees conflicts in its own noise. A real one will show again.
    if (size_of(w, w.correction.step) > w.accuracy()) w.correction.narrow();
    pose(w);
    stage_ = Stage::before_pass;
    if (!std::isfinite(w.candidate.objective)) return recover(w);
    if (goal_ == Goal::feasible_point)
      return w.correction.is_feasible() ? Status::unbounded : stall(w);
    return judge(w, has_mended);
  }

  // After a pass. To go on, it sets the stage.
  Verdict judge(const Workspace& w, bool has_mended) noexcept {
    const auto descent = look_down(w);
    if (descent.is_along_line) {
      stage_ = Stage::before_descent;
      return go_on;
    }
    // Along flat directions, slopes that are only rounding keep x drifting.
    const bool is_flat = is_regularized() && face_.is_flat();
    const Scalar step = is_flat ? 0 : size_of(w, w.correction.step);
    has_mended ? refinement_.add(step)
               : refinement_.record(step + newton_margin * size_of(w, descent_));
    const bool is_accurate =
        passes_ > 1 && (is_flat ? has_least_value(w, descent.slope) : has_converged(w));
    const bool is_settled = is_accurate && w.correction.conditions_hold(w.candidate, w.tolerance);
    // An exchange moves whole multipliers, whose rounding only the next pass would see. If that
    // exchanges too, it must at least come to the same objective.
    const Scalar change =
        w.candidate.objective -
        std::exchange(settled_objective_, is_settled ? w.candidate.objective : infinity<Scalar>);
    const bool is_confirmed = w.set.iterations == 0 || std::abs(change) <= 16 * allowed_gap(w);
    if (is_settled && is_confirmed) {
      if (!kkt_.is_sound(w.set)) return recover(w);
      if (is_regularized()) remove_proximal_force(w);
      w.candidate.x_error = is_flat ? infinity<Scalar> : estimate_error(w);
      is_reusable_ = regularization_.delta() <= penalty::first_proximal_weight<Scalar> &&
                     regularization_.shift() == 0 && !regularization_.is_augmented();
      return Status::optimal;
    }
    if (is_accurate && !w.correction.is_complementary()) {
      w.correction.pose_mending(w.data, w.candidate, w.tolerance);
      return stall(w);
    }
    if (!is_rounding(w, descent_)) stage_ = Stage::before_descent;
    const bool is_under_way =
        passes_ == 1 || refinement_.is_gaining() ||
        (w.set.iterations > 0 && !w.set.has_excused && !refinement_.has_reached(w.accuracy()));
    return is_under_way ? go_on : stall(w);
  }

  [[nodiscard]] Scalar size_of(const Workspace& w, const VariableVector& step) const noexcept {
    return w.correction.relative_size(w.data, step, w.candidate.x, unconstrained_step_);
  }

  [[nodiscard]] bool is_rounding(const Workspace& w, const VariableVector& step) const noexcept {
    return dense::scaled_size(step, scale()) <=
           rounding<Scalar> * dense::scaled_size(w.candidate.x, scale());
  }

  // The multipliers of a proximal step are off by E step, which could hide a wrong sign. So that
  // step must be as small as it will get, and so must one that could hide a violation.
  [[nodiscard]] bool has_converged(const Workspace& w) const noexcept {
    const bool may_hide = is_regularized() ? !is_rounding(w, w.correction.step)
                                           : w.correction.may_hide_violation(refinement_.error());
    return refinement_.has_reached(w.accuracy()) && !(may_hide && refinement_.is_gaining());
  }

  // A small share of the objective's accuracy, and what rounding x can cost.
  [[nodiscard]] Scalar allowed_gap(const Workspace& w) const noexcept {
    return w.accuracy() / 64 * std::abs(w.candidate.objective) + w.correction.objective_rounding();
  }

  // On a flat face: Newton's step would gain next to nothing, and the last proximal step met no
  // slope but rounding.
  [[nodiscard]] bool has_least_value(const Workspace& w, Scalar newton_slope) const noexcept {
    const VariableVector& step = w.correction.step;
    return w.correction.gap() - newton_slope / 2 <= allowed_gap(w) &&
           (is_rounding(w, step) ||
            face_.is_level(w.data, step, dense::weighted_square(step, regularization_.added()),
                           w.candidate.x, w.correction.terms));
  }

  // The multipliers still balance E times the part of the step that rounding x has lost.
  void remove_proximal_force(const Workspace& w) noexcept {
    Path(w.data, w.correction.limits, w.set, kkt_)
        .take_up(w.candidate.multipliers, w.candidate.residual);
    if (!regularization_.scale.has_objective()) return;
    w.set.scatter(w.candidate.multipliers);
    pose(w);
  }

  // A member whose multiplier is only rounding may not hold x at all. So those are let go, and the
  // error is that on the face that they leave.
  [[nodiscard]] Scalar estimate_error(const Workspace& w) noexcept {
    const Scalar error = Pass::error(w.set, w.correction, refinement_, w.accuracy());
    const int members = w.set.size();
    if (!is_regularized()) return error;
    if (regularization_.shift() > 0)
      return members == w.data.variables() ? error : infinity<Scalar>;
    // The terms of the residual, with those of Hx and of the proximal term before they cancel.
    const Scalar size = dense::scaled_size(w.candidate.x, scale());
    dense::gather(descent_, [&](int j) {
      const Scalar curvature = std::abs(w.data.hessian()(j, j)) + regularization_.added()[j];
      return w.correction.terms[j] + curvature / scale()[j] * size;
    });
    const Scalar noise = rounding<Scalar> * kkt_.length_of(w.data, w.set, descent_);
    Path(w.data, w.correction.limits, w.set, kkt_).release_weak_members(noise);
    if (w.set.size() == members) return error;
    face_.analyse(w.data, w.set, kkt_, regularization_.added(), hessian_product(w));
    return face_.is_flat() ? infinity<Scalar>
                           : dense::max(refinement_.error() / face_.least_progress(), error);
  }

  // Leaves the step in `descent_`.
  [[nodiscard]] auto look_down(const Workspace& w) noexcept {
    dense::set_zero(descent_);
    if (!is_regularized()) return typename penalty::Face<Data>::Descent{};
    [[maybe_unused]] const bool has_room =
        Path(w.data, w.correction.limits, w.set, kkt_).join_equalities();
    face_.analyse(w.data, w.set, kkt_, regularization_.added(), hessian_product(w));
    return face_.descend(w.data, w.set, kkt_, w.candidate.x, w.candidate.residual,
                         w.correction.terms, allowed_gap(w), descent_);
  }

  // One step down the face. A constraint in the way joins, and the descent goes on.
  Verdict descend(const Workspace& w) noexcept {
    const auto descent = look_down(w);
    hessian_product(w)(w.correction.step, descent_);
    const Scalar curvature = dense::dot(w.correction.step, descent_);
    w.data.evaluate(rates_, descent_);
    const Scalar length =
        std::sqrt(std::abs(curvature) + dense::weighted_square(descent_, regularization_.added()));
    const auto block =
        penalty::find_first_blocker(w.data, w.correction.limits, w.set, rates_, kkt_.inverse_norms,
                                    std::sqrt(Kkt::dependence) * length);
    const Scalar to_minimum = curvature > 0 ? -descent.slope / curvature : infinity<Scalar>;
    const Scalar distance = length > 0 ? dense::min(block.length, to_minimum) : 0;
    dense::transform(
        w.correction.step, [distance](auto v) { return distance * v; }, descent_);

    // A minimum that keeps half the digits of x is a better answer than a near ray.
    const bool is_endless =
        descent.is_along_line && block.index < 0 &&
        !(std::sqrt(epsilon<Scalar>) * dense::scaled_size(w.correction.step, scale()) <
              dense::scaled_size(w.candidate.x, scale()) &&
          distance < infinity<Scalar>);
    if (is_endless && finds_ray(w)) {
      goal_ = Goal::feasible_point;
      return start_afresh(w, 1);
    }
    if (!(distance < infinity<Scalar>)) return recover(w);
    w.correction.apply(w.data, w.candidate, false);
    pose(w);
    const int members = w.set.size();
    if (block.length <= to_minimum && block.index >= 0)
      Path(w.data, w.correction.limits, w.set, kkt_).join_if_independent(block.index, block.side);
    if (w.set.size() == members) stage_ = Stage::before_pass;
    return go_on;
  }

  // The direction may lean toward limits by its rounding. If that spoils the proof, they hold it.
  [[nodiscard]] bool finds_ray(const Workspace& w) noexcept {
    const auto refine = [&] {
      return refine_into_ray(w.data, w.set, kkt_, scale(), hessian_product(w), descent_);
    };
    if (refine()) return true;
    Path path(w.data, w.correction.limits, w.set, kkt_);
    for (int j = 0; j < w.data.size(); j = w.data.next(j)) {
      if (w.set.side(j) == 0 && w.set.held(j) == 0 && rates_[j] != 0 &&
          std::isfinite(w.data.limit(j, rates_[j])))
        path.join_if_independent(j, rates_[j] > 0 ? 1 : -1);
    }
    return refine();
  }

  Verdict stall(const Workspace& w) noexcept {
    return ++stalls_ > most_fallback_stalls ? recover(w) : go_on;
  }

  // Starts again with a rounder metric, in which rows that are not parallel do not look so.
  Verdict recover(const Workspace& w) noexcept {
    Scalar delta = penalty::first_proximal_weight<Scalar>;
    if (std::exchange(is_reused_, false) || !is_regularized()) {
      regularization_.scale.update(w.data, false);
    } else {
      if (++breakdowns_ > most_fallback_restarts) return Status::numerical_failure;
      for (int i = 0; i < breakdowns_; ++i) delta *= penalty::proximal_growth<Scalar>;
    }
    return start_afresh(w, delta);
  }

  // An overflow may have reached any padding.
  Verdict start_afresh(const Workspace& w, Scalar delta) noexcept {
    w.set.reset(w.data);
    w.candidate.reset(w.data);
    w.correction.reset(w.data);
    kkt_.reset(w.data);
    face_.reset(w.data);
    return regularize(w, delta) ? start_from_origin(w) : Status::numerical_failure;
  }

  Kkt kkt_;
  Regularization regularization_;
  penalty::Face<Data> face_;
  Refinement<Scalar> refinement_;
  VariableVector descent_;
  typename Data::Stacked rates_;
  Scalar unconstrained_step_ = 0;
  Scalar settled_objective_ = 0;  // After the last pass; infinite unless that had settled.
  int moves_ = 0;                 // Passes and descents in this solve,
  int passes_ = 0;                // and passes since the origin.
  int stalls_ = 0;
  int breakdowns_ = 0;
  Stage stage_ = Stage::before_pass;
  Goal goal_ = Goal::minimum;

  bool is_reusable_ = false;  // The scale, the factorization and the working set still fit.
  bool is_reused_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
