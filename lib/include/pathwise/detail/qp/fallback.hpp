// Solves what the range-space KKT solver cannot: ill-conditioned, semidefinite and linear problems.
//
// Each pass solves for a correction on the null-space KKT solver. Where H has flat directions, it
// adds 1/2 step'E step to the objective (Rockafellar's proximal point method). Such passes find the
// active set, but crawl where H curves less than E. So between them x goes down the face of that
// set: by Newton's step where it curves, and where it is flat to the next limit or for ever.
#pragma once

#include "pathwise/detail/qp/fallback_check.hpp"
#include "pathwise/detail/qp/ray.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data, int ActiveKind>
class QpFallback {
 public:
  using Scalar = typename Data::Scalar;
  using Kkt = penalty::NullSpaceKkt<Data, ActiveKind>;
  using Workspace = QpWorkspace<Data, ActiveKind>;

  void reset(const Data& data) {
    model_.reset(data);
    rates_.reset(data.size());
    is_reusable_ = false;
  }

  // Starts from the working set, which `has_factor` if it is as the last run here left it.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Verdict start(const Workspace& w, bool has_factor) noexcept {
    moves_ = breakdowns_ = 0;
    check_ = {};
    goal_ = Goal::minimum;
    const bool has_same_matrices = std::exchange(is_reusable_, false) && has_factor;
    if (!has_same_matrices) w.set.unfactor();
    const bool needs_proximal_term = has_same_matrices
                                         ? is_regularized()
                                         : !model_.regularization.try_without(w.data, model_.kkt);
    // The scale follows g and the limits too.
    is_reused_ = needs_proximal_term ? model_.regularization.scale.update(w.data, has_same_matrices)
                                     : has_same_matrices;
    if (needs_proximal_term && !is_reused_) {
      if (!has_same_matrices && !model_.regularization.convexify(w.data, model_.kkt))
        return Status::not_convex;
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

  [[nodiscard]] bool is_regularized() const noexcept { return model_.is_regularized(); }
  [[nodiscard]] const auto& ray() const noexcept { return model_.descent; }

  // For work that borrows the KKT solver, after a `reset`.
  [[nodiscard]] Kkt& kkt() noexcept { return model_.kkt; }

 private:
  using Pass = QpPass<Data, Kkt>;
  using Path = penalty::OneRowPath<Data, Kkt>;

  enum class Stage : std::uint8_t { before_pass, in_pass, before_descent };
  // A ray shows only that there is no minimum. `unbounded` needs a feasible point too, and one near
  // the origin, where the rows' allowances are small.
  enum class Goal : std::uint8_t { minimum, feasible_point };

  [[nodiscard]] bool regularize(const Workspace& w, Scalar delta) noexcept {
    w.set.unfactor();
    return model_.regularization.apply(w.data, model_.kkt, delta);
  }

  Verdict start_from_origin(const Workspace& w) noexcept {
    Path(w.data, w.data.limits(), w.set, model_.kkt).renew();
    dense::copy(w.correction.scale, model_.scale());
    w.correction.narrow();
    dense::set_zero(w.candidate.x);
    w.set.scatter(w.candidate.multipliers);
    pose(w);
    check_.restart(w, model_);
    passes_ = stalls_ = 0;
    return begin_pass(w);
  }

  void pose(const Workspace& w) noexcept {
    model_.pose(w);
    // With no force, each pass is a projection.
    if (goal_ == Goal::feasible_point) dense::set_zero(w.candidate.residual);
  }

  Verdict begin_pass(const Workspace& w) noexcept {
    Pass(w.data, w.set, model_.kkt, w.candidate, &w.correction).begin_correction();
    stage_ = Stage::in_pass;
    return go_on;
  }

  template <typename Observer>
  Verdict finish_pass(const Workspace& w, Budget& budget, Observer& observer) noexcept {
    const Outcome outcome = Pass(w.data, w.set, model_.kkt, w.candidate, &w.correction)
                                .run(budget, w.tolerance, observer);
    if (outcome == Outcome::lost) return recover(w);
    if (outcome != Outcome::finished) return status_of_pass(outcome, budget);
    ++passes_;
    // With nothing to minimize, the hard limits' multipliers only balance the proximal term.
    for (int j = 0; !model_.regularization.scale.has_objective() && j < w.data.size();
         j = w.data.next(j)) {
      if (std::isinf(w.data.weight(j))) w.candidate.multipliers[j] = 0;
    }
    const bool has_mended = w.correction.is_mending();
    w.correction.apply(w.data, w.candidate, passes_ > 1);
    w.correction.narrow_after(check_.size_of(w, w.correction.step), w.accuracy());
    pose(w);
    stage_ = Stage::before_pass;
    if (!std::isfinite(w.candidate.objective)) return recover(w);
    if (goal_ == Goal::feasible_point)
      return w.correction.is_feasible() ? Status::unbounded : stall(w);
    return judge(w, has_mended);
  }

  // After a pass. To go on, it sets the stage.
  Verdict judge(const Workspace& w, bool has_mended) noexcept {
    const auto descent = model_.look_down(w);
    if (descent.is_along_line) {
      stage_ = Stage::before_descent;
      return go_on;
    }
    const PassFinding finding = check_.judge(w, model_, descent.slope, passes_ == 1, has_mended);
    if (finding == PassFinding::unsound) return recover(w);
    if (finding == PassFinding::optimal) {
      is_reusable_ = model_.regularization.is_plain();
      return Status::optimal;
    }
    if (finding == PassFinding::needs_mending) {
      w.correction.pose_mending(w.data, w.candidate, w.tolerance);
    } else if (!model_.is_rounding(w, model_.descent)) {
      stage_ = Stage::before_descent;
    }
    return finding == PassFinding::gaining ? go_on : stall(w);
  }

  // One step down the face. A constraint in the way joins, and the descent goes on.
  Verdict descend(const Workspace& w) noexcept {
    const auto descent = model_.look_down(w);
    model_.hessian_product(w)(w.correction.step, model_.descent);
    const Scalar curvature = dense::dot(w.correction.step, model_.descent);
    w.data.evaluate(rates_, model_.descent);
    const Scalar length =
        std::sqrt(std::abs(curvature) +
                  dense::weighted_square(model_.descent, model_.regularization.added()));
    const auto block =
        penalty::find_first_blocker(w.data, w.correction.limits, w.set, rates_,
                                    model_.kkt.inverse_norms, std::sqrt(Kkt::dependence) * length);
    const Scalar to_minimum = curvature > 0 ? -descent.slope / curvature : infinity<Scalar>;
    const Scalar distance = length > 0 ? dense::min(block.length, to_minimum) : 0;
    dense::transform(
        w.correction.step, [distance](auto v) { return distance * v; }, model_.descent);

    // A minimum that keeps half the digits of x is a better answer than a near ray.
    const bool is_endless =
        descent.is_along_line && block.index < 0 &&
        !(std::sqrt(epsilon<Scalar>) * dense::scaled_size(w.correction.step, model_.scale()) <
              dense::scaled_size(w.candidate.x, model_.scale()) &&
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
      model_.path(w).join_if_independent(block.index, block.side);
    if (w.set.size() == members) stage_ = Stage::before_pass;
    return go_on;
  }

  // The direction may lean toward limits by its rounding. If that spoils the proof, they hold it.
  [[nodiscard]] bool finds_ray(const Workspace& w) noexcept {
    const auto refine = [&] {
      return refine_into_ray(w.data, w.set, model_.kkt, model_.scale(), model_.hessian_product(w),
                             model_.descent);
    };
    if (refine()) return true;
    auto path = model_.path(w);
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
      model_.regularization.scale.update(w.data, false);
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
    model_.kkt.reset(w.data);
    model_.face.reset(w.data);
    return regularize(w, delta) ? start_from_origin(w) : Status::numerical_failure;
  }

  QpProximalModel<Data, ActiveKind> model_;
  QpFallbackCheck<Data, ActiveKind> check_;
  typename Data::Stacked rates_;
  int moves_ = 0;   // Passes and descents in this solve,
  int passes_ = 0;  // and passes since the origin.
  int stalls_ = 0;
  int breakdowns_ = 0;
  Stage stage_ = Stage::before_pass;
  Goal goal_ = Goal::minimum;

  bool is_reusable_ = false;  // The scale, the factorization and the working set still fit.
  bool is_reused_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
