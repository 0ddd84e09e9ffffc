// Leads the smoothed path of a semidefinite program to a claim that passes its check.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/sdp/checks.hpp"
#include "pathwise/detail/sdp/smoothed_path.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Shape>
class SdpDriver {
 public:
  using Scalar = typename Shape::Scalar;
  using Problem = SdpProblem<Shape>;
  using Path = penalty::sdp::SmoothedPath<Shape>;

  void reset(const Problem& problem) {
    path_.reset(problem);
    checks_.reset(problem);
    anchor_.reset(problem.variables());
    has_anchor_ = is_under_way_ = false;
  }

  // report(path) is called once for each Newton system.
  template <typename Options, typename Result, typename Report>
  void solve(Problem& problem, const Options& options, Result& result, Report report) {
    if (problem.take_change()) {
      path_.equilibrate(problem);
      is_under_way_ = false;
    }
    if (options.start == Start::cold) has_anchor_ = is_under_way_ = false;
    if (!is_under_way_) start(Goal::optimum);

    Budget budget(options.iteration_limit, automatic_limit, options.deadline);
    Status status = Status::not_run;
    bool is_linearized = false;
    while (status == Status::not_run && budget.spend()) {
      is_linearized = path_.linearize(problem);
      if (is_linearized) report(budget.used(), path_);
      status = is_linearized ? advance(problem, options.tolerance, result) : failure;
      if (needs_cold_start(status)) {
        has_anchor_ = false;
        start(Goal::optimum);
        status = Status::not_run;
      }
    }
    is_under_way_ = status == Status::not_run || status == Status::optimal;
    if (!is_under_way_) has_anchor_ = false;
    result.status = status == Status::not_run ? budget.stop_status() : status;
    result.iterations = budget.used();
    finish(problem, result);
    if (status == failure) {
      // An overflow may have reached any padding. Nothing is allocated, since no size changes.
      reset(problem);
      path_.equilibrate(problem);
    }
  }

 private:
  static constexpr int automatic_limit = 500;
  static constexpr Status failure = Status::numerical_failure;
  // A warm start that takes longer than this to reach the path is given up.
  static constexpr int most_warm_steps = 12;

  // A ray makes the problem unbounded only if it has a feasible point too.
  enum class Goal : std::uint8_t { optimum, feasible_point };

  void start(Goal goal) noexcept {
    goal_ = goal;
    is_warm_ = has_anchor_ && goal == Goal::optimum;
    warm_steps_left_ = most_warm_steps;
    is_on_path_ = has_multiplier_ = has_anchor_ = false;
    if (!is_warm_) {
      dense::set_zero(anchor_);
      anchor_weights_ = {};
    }
    path_.start(anchor_, anchor_weights_, goal == Goal::optimum);
  }

  bool needs_cold_start(Status status) noexcept {
    return is_warm_ && (status == failure || (!is_on_path_ && --warm_steps_left_ == 0));
  }

  // One step of the method. Returns not_run until there is an outcome.
  template <typename Result>
  Status advance(const Problem& problem, Scalar tolerance, Result& result) noexcept {
    const auto go_on_if = [](bool has_moved) { return has_moved ? Status::not_run : failure; };
    const auto& scales = path_.scaled();
    Scalar* const x = result.x.data();
    Scalar* const y = result.multipliers.data();

    path_.write_x(x);
    if (goal_ == Goal::feasible_point && checks_.is_feasible(problem, scales, x, tolerance)) {
      return Status::unbounded;
    }
    if (finds_ray(problem, result.ray.data())) {
      if (checks_.is_feasible(problem, scales, x, tolerance)) return Status::unbounded;
      start(Goal::feasible_point);
      return Status::not_run;
    }
    if (!path_.is_centred()) {
      return go_on_if(path_.is_running_away() ? path_.raise_penalty() : path_.correct(problem));
    }
    is_on_path_ = true;
    if (path_.needs_more_penalty()) {
      has_multiplier_ = false;
      path_.estimate_certificate(problem, y);
      if (checks_.proves_infeasible(problem, scales, y)) return Status::infeasible;
      return go_on_if(path_.raise_penalty());
    }

    path_.estimate_multiplier(problem, y);
    has_multiplier_ = true;
    const Scalar final_mu = mu_for_gap(problem, tolerance);
    if (goal_ == Goal::optimum && path_.weights().mu <= final_mu &&
        checks_.is_optimal(problem, scales, x, y, tolerance)) {
      // A faint slope takes x too short a way for the ridge to notice.
      return is_ray(problem, result.ray.data()) ? Status::unbounded : Status::optimal;
    }
    if (!has_anchor_ && path_.weights().mu <= mu_for_gap(problem, anchor_gap)) drop_anchor();
    if (path_.is_held_by_ridge()) return go_on_if(path_.loosen_ridge());
    return go_on_if(path_.lower_smoothing(problem, final_mu / 2));
  }

  // On the path the gap is at most 2 mu for each row.
  [[nodiscard]] Scalar mu_for_gap(const Problem& problem, Scalar tolerance) const noexcept {
    const auto& scales = path_.scaled();
    const Scalar gap = SdpChecks<Shape>::allowed_gap(path_.objective(), scales, tolerance);
    return gap * scales.cost_scale() / Scalar(2 * std::max(1, problem.layout().order()));
  }

  // An unbounded problem's x runs off along a ray, as far as the ridge lets it.
  bool finds_ray(const Problem& problem, Scalar* ray) noexcept {
    constexpr Scalar far = -100;
    return path_.objective() * path_.scaled().cost_scale() < far && is_ray(problem, ray);
  }

  bool is_ray(const Problem& problem, Scalar* ray) noexcept {
    path_.write_x(ray);
    return checks_.proves_ray(problem, path_.scaled(), ray);
  }

  // The next problem starts from this point of the path. At its end the penalty is so sharp that
  // the least change in the data would cost more steps than a cold start.
  static constexpr Scalar anchor_gap = Scalar(0.03);
  void drop_anchor() noexcept {
    path_.write_x(anchor_.data());
    anchor_weights_ = path_.weights();
    has_anchor_ = true;
  }

  template <typename Result>
  void finish(const Problem& problem, Result& result) noexcept {
    const Status status = result.status;
    path_.write_x(result.x.data());
    if (status == Status::unbounded || (status != Status::infeasible && !has_multiplier_)) {
      result.multipliers.setZero();
    }
    if (status != Status::unbounded && !(is_under_way_ && goal_ == Goal::feasible_point)) {
      result.ray.setZero();
    }
    const auto residuals = checks_.measure(problem, result.x.data(), result.multipliers.data());
    result.objective = residuals.objective;
    result.primal_residual = residuals.primal;
    result.dual_residual = residuals.dual;
    result.gap = residuals.gap;
  }

  Path path_;
  SdpChecks<Shape> checks_;
  typename Shape::ByVariable anchor_;  // In the caller's units.
  typename Path::Weights anchor_weights_;
  Goal goal_ = Goal::optimum;
  int warm_steps_left_ = 0;
  bool has_anchor_ = false;
  bool is_under_way_ = false;  // The path stands on the present data, and can go on.
  bool is_warm_ = false;
  bool is_on_path_ = false;
  bool has_multiplier_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
