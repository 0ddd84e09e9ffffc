// Newton's method on the active faces, from the central path or from the last answer. An interior
// point is only within the root of its gap from an answer on a cone's side or tip. These steps have
// accurate residuals, so each is the error before it, and the last one is the proof of `optimal`.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/conic/flat.hpp"
#include "pathwise/detail/conic/leftovers.hpp"
#include "pathwise/detail/conic/move.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

template <typename Problem>
class Finish {
 public:
  using Scalar = typename Problem::Scalar;
  using Stacked = typename Problem::Stacked;

  void reset(const Problem& problem) {
    at_.reset(problem);
    residuals_.reset(problem);
    step_.reset(problem.lines());
    ray_.reset(problem.lines());
    leftovers_.reset(problem);
    forget_factors();
  }

  [[nodiscard]] Faces<Problem>& point() noexcept { return at_; }
  [[nodiscard]] Residuals<Problem>& residuals() noexcept { return residuals_; }
  void forget_factors() noexcept { drift_ = infinity<Scalar>; }

  void begin(const Problem& problem, int steps, int changes) noexcept {
    if (at_.conform(problem)) forget_factors();
    at_.clamp_to_bounds(problem);
    steps_left_ = steps;
    changes_left_ = changes;
    has_ray_ = false;
    if (std::exchange(needs_faint_curvature_, false)) forget_factors();
    at_.forget_changes(problem);
    restart();
  }

  // When it is `finished` the point keeps the promise, and the residuals are its own.
  template <typename Observer>
  [[nodiscard]] Outcome run(const Problem& problem, Kkt<Problem>& kkt, Scalar tolerance,
                            Budget& budget, Observer&& observer) noexcept {
    for (; steps_left_ > 0 && changes_left_ >= 0 && !has_ray_; --steps_left_) {
      if (!budget.spend()) return Outcome::interrupted;
      const bool has_step = find_step(problem, kkt);
      Scalar length = 0;
      const bool is_answer = has_step && advance(problem, kkt, tolerance, length);
      observer(length);
      if (!has_step) return Outcome::lost;
      if (is_answer) return Outcome::finished;
    }
    return Outcome::blocked;
  }

  // Whether it was `blocked` by a descent that nothing stops. The point's x is then that ray.
  [[nodiscard]] bool has_ray() const noexcept { return has_ray_; }

  // After a ray that proves nothing, since it is slightly curved: goes on towards the minimum that
  // lies far along it. Returns false if that has been tried.
  [[nodiscard]] bool resume_with_faint_curvature() noexcept {
    if (std::exchange(needs_faint_curvature_, true)) return false;
    swap_point_and_ray();
    has_ray_ = false;
    forget_factors();
    return true;
  }

  [[nodiscard]] Scalar x_error(const Problem& problem, const Kkt<Problem>& kkt) const noexcept {
    if (kkt.is_flat() || problem.has_no_costs()) return infinity<Scalar>;
    return std::max({refinement_.error(), rounding<Scalar>, unseen_error(problem), leftover_error_,
                     touch_error_});
  }

  // The objective less the dual's, to first order in the last step.
  [[nodiscard]] Scalar gap() const noexcept {
    return std::abs(dense::dot(at_.y, step_.values)) +
           std::abs(dense::dot(residuals_.force, step_.values));
  }

 private:
  [[nodiscard]] const Stacked& targets() const noexcept {
    return touch_error_ > 0 ? leftovers_.zeros() : residuals_.targets;
  }

  [[nodiscard]] bool find_step(const Problem& problem, Kkt<Problem>& kkt) noexcept {
    residuals_.measure(problem, at_);
    if (!(drift_ * condition_ <= slowest_contraction<Scalar>)) {
      at_.weigh(problem, residuals_.terms, kkt);
      if (!kkt.factorize(problem)) return false;
      if (needs_faint_curvature_) kkt.use_faint_curvature();
      condition_ = kkt.condition(problem);
      drift_ = 0;
    }
    kkt.solve(problem, residuals_.force, targets(), step_);
    return step_.is_finite() && dense::all_finite(residuals_.force);
  }

  // Returns true, and stays, if the point is the answer.
  [[nodiscard]] bool advance(const Problem& problem, Kkt<Problem>& kkt, Scalar tolerance,
                             Scalar& length) noexcept {
    const bool takes_any =
        problem.seeks_point() ? 2 * relative_size(problem, step_) <= 1 : problem.has_no_costs();
    if (takes_any && residuals_.is_feasible(problem, tolerance)) {
      at_.let_go(problem);
      residuals_.measure(problem, at_);
      forget_factors();
      return true;
    }
    // While a slope is left, the multiplier of the line that has stopped a descent means nothing.
    if (std::exchange(is_descending_, false)) {
      residuals_.find_force_terms(problem, at_);
      if (descends(problem, kkt)) return false;
    }
    const Scalar accuracy = accuracy_for(tolerance, qp_tolerance<Scalar>);
    Move newton(problem, at_, residuals_, step_,
                touch_error_ > 0 ? Stride::balance : Stride::newton);
    refinement_.record(relative_size(problem, step_));
    length = newton.length();
    if (!newton.is_blocked() && is_at_touch(problem, tolerance, refinement_.error())) {
      touch_error_ = 2 * refinement_.error();
      last_dual_step_ = infinity<Scalar>;
      return false;
    }
    if (newton.is_blocked() || !refinement_.has_reached(accuracy / tangency_margin<Scalar>) ||
        !are_multipliers_settled(problem, tolerance))
      return take(newton);
    residuals_.find_force_terms(problem, at_);

    // Dependent lines that disagree: one must let go, unless they conflict within the tolerance.
    const auto allowed = [&](int i) { return rounding<Scalar> * residuals_.terms[i]; };
    if (kkt.find_conflict(problem, allowed, ray_)) {
      Move release(problem, at_, residuals_, ray_, Stride::ray);
      if (release.is_blocked()) return take(release);
    }
    if (descends(problem, kkt)) return false;
    const bool is_answer =
        newton.keeps_every_sign() && residuals_.is_feasible(problem, tolerance) &&
        residuals_.is_on_faces(problem, at_, tolerance) &&
        residuals_.is_stationary(at_, tolerance, kkt.is_flat()) &&
        leftovers_.are_multipliers_sound(problem, at_, residuals_, step_, tolerance, accuracy) &&
        (kkt.is_flat() ? is_gap_closed(problem, accuracy) : is_accurate(problem, kkt, accuracy));
    if (is_answer) return !can_gain_by_faint_curvature(problem, kkt, accuracy);
    if (unseen_error(problem) > accuracy) forget_factors();
    return take(newton);
  }

  // Follows a slope along a flat direction, if there is one.
  [[nodiscard]] bool descends(const Problem& problem, Kkt<Problem>& kkt) noexcept {
    if (!kkt.find_flat_direction(
            problem, ray_, [&] { return turn_downhill(problem, at_, residuals_, ray_.values); }))
      return false;
    Move descent(problem, at_, residuals_, ray_, Stride::ray);
    has_ray_ = !descent.is_blocked();
    if (has_ray_) {
      swap_point_and_ray();
    } else {
      take(descent);
      is_descending_ = descent.is_blocked_by_line();
    }
    return true;
  }

  void swap_point_and_ray() noexcept {
    std::swap_ranges(at_.x.data(), at_.x.data() + at_.x.size(), ray_.values.data());
  }

  [[nodiscard]] bool is_accurate(const Problem& problem, Kkt<Problem>& kkt,
                                 Scalar accuracy) noexcept {
    leftover_error_ = 0;
    leftovers_.for_each_correction(problem, at_, residuals_, step_, kkt, ray_, [&] {
      leftover_error_ = std::max(leftover_error_, relative_size(problem, ray_));
    });
    return std::max(leftover_error_, unseen_error(problem)) <= accuracy;
  }

  // A slope within the rounding of large terms can still be worth much of a small objective.
  [[nodiscard]] bool can_gain_by_faint_curvature(const Problem& problem, Kkt<Problem>& kkt,
                                                 Scalar accuracy) noexcept {
    if (!kkt.is_flat() || !kkt.use_faint_curvature()) return false;
    forget_factors();
    kkt.solve(problem, residuals_.force, targets(), ray_);
    needs_faint_curvature_ =
        dense::dot(residuals_.force, ray_.values) > allowed_gap(problem, accuracy);
    return needs_faint_curvature_;
  }

  bool take(Move<Problem>& move) noexcept {
    drift_ += move.take();
    if (move.is_blocked()) {
      --changes_left_;
      forget_factors();
      restart();
    }
    return false;
  }

  void restart() noexcept {
    refinement_.restart();
    last_dual_step_ = infinity<Scalar>;
    touch_error_ = 0;
    is_descending_ = false;
  }

  // Where a cone only touches what the rest allows, no multipliers exist. Each step halves the
  // error in x and doubles them. So once x is close enough the limits stay as they are, wider by
  // the square of that error, and the steps that follow find the multipliers for those.
  [[nodiscard]] bool is_at_touch(const Problem& problem, Scalar tolerance, Scalar size) noexcept {
    const Scalar dual_step = dense::max_abs(step_.multipliers);
    const Scalar goal = accuracy_for(tolerance, qp_tolerance<Scalar>) / tangency_margin<Scalar>;
    if (2 * dual_step <= std::exchange(last_dual_step_, dual_step) || touch_error_ > 0 ||
        size > goal || are_multipliers_settled(problem, tolerance) ||
        !residuals_.is_on_faces(problem, at_, tolerance))
      return false;
    // An objective that is small beside its terms gets a few more steps.
    return size * deepest_touch<Scalar> <= goal ||
           std::abs(residuals_.gradient.dot(step_.values).value()) <=
               goal * std::abs(residuals_.objective(problem, at_));
  }

  // In our units and in the caller's. Near 0 the size of x is the rounding of the step that the
  // objective alone would take.
  [[nodiscard]] Scalar relative_size(const Problem& problem,
                                     const Step<Stacked>& step) const noexcept {
    const auto& sizes = problem.units().sizes();
    Scalar ours = 0, theirs = 0, least_unit = infinity<Scalar>;
    for (int j = 0; j < problem.variables(); ++j) {
      ours = std::max(ours, std::abs(step.values[j]));
      theirs = std::max(theirs, std::abs(step.values[j]) * sizes[j]);
      least_unit = std::min(least_unit, sizes[j]);
    }
    const Scalar free_step = problem.free_step(), none = 0;
    return std::max(
        ours / size_of_point(dense::max_abs(at_.x), none, free_step),
        theirs / size_of_point(dense::scaled_size(at_.x, sizes), none, free_step * least_unit));
  }

  // Even accurate residuals have a rounding, and old factors misplace a share of that of x. These
  // show where the variables' units differ by as much.
  [[nodiscard]] Scalar unseen_error(const Problem& problem) const noexcept {
    const auto& sizes = problem.units().sizes();
    const auto if_in_use = [](auto x, auto size) { return x != 0 ? size : decltype(x){}; };
    const Scalar unit = dense::max_of(if_in_use, at_.x, sizes);
    if (unit == 0) return 0;
    const Scalar share = resolution<Scalar> + epsilon<Scalar> * drift_ * condition_;
    return share * dense::max_abs(at_.x) * unit / dense::scaled_size(at_.x, sizes);
  }

  [[nodiscard]] bool are_multipliers_settled(const Problem& problem,
                                             Scalar tolerance) const noexcept {
    const Scalar size = std::max(dense::max_abs(at_.y), dense::max_abs(problem.gradient()));
    return dense::max_abs(step_.multipliers) <=
           std::max(tolerance, rounding<Scalar>) * size +
               rounding<Scalar> * problem.curvature() * dense::max_abs(at_.x);
  }

  // With what rounding x can cost along the faces.
  [[nodiscard]] Scalar allowed_gap(const Problem& problem, Scalar accuracy) const noexcept {
    const Scalar size = dense::max_abs(at_.x);
    return accuracy / 2 * std::abs(residuals_.objective(problem, at_)) +
           resolution<Scalar> * problem.curvature() * size * size;
  }

  // And across them.
  [[nodiscard]] bool is_gap_closed(const Problem& problem, Scalar accuracy) const noexcept {
    const auto work = [](auto y, auto terms) { return dense::abs(y) * terms; };
    return gap() <= allowed_gap(problem, accuracy) +
                        rounding<Scalar> * dense::sum_of(work, at_.y, residuals_.terms);
  }

  Faces<Problem> at_;
  Residuals<Problem> residuals_;
  Step<Stacked> step_, ray_;
  Leftovers<Problem> leftovers_;
  Refinement<Scalar> refinement_;
  Scalar leftover_error_ = 0;
  Scalar touch_error_ = 0;  // Of x, where the limits have been left wider. Otherwise 0.
  Scalar last_dual_step_ = 0;
  Scalar drift_ = 0;  // How much the faces have changed since they were factorized.
  Scalar condition_ = 1;
  int steps_left_ = 0;
  int changes_left_ = 0;
  bool has_ray_ = false;
  bool is_descending_ = false;  // Whether a line has just stopped a descent.
  bool needs_faint_curvature_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
