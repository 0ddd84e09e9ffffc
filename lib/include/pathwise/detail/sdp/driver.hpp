// Leads the smoothed path of a semidefinite program to a claim that passes its check.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/sdp/checks.hpp"
#include "pathwise/detail/sdp/smoothed_path.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Shape>
class Driver {
 public:
  using Scalar = typename Shape::Scalar;
  using Problem = SdpProblem<Shape>;
  using Path = SmoothedPath<Shape>;

  void reset(const Problem& problem) {
    path_.reset(problem);
    checks_.reset(problem);
    anchor_.reset(problem.variables());
    has_anchor_ = false;
    stage_ = Stage::idle;
  }

  // report(number, path) is called once for each Newton system.
  template <typename Options, typename Result, typename Report>
  void solve(Problem& problem, const Options& options, Result& result, Report report) {
    const bool is_new = problem.take_change() || stage_ == Stage::idle;
    if (is_new) path_.equilibrate(problem);
    if (is_new || options.start == Start::cold)
      start(has_anchor_ && options.start == Start::warm ? Stage::returning : Stage::cold, result);

    Budget budget(options.iteration_limit, automatic_limit, options.deadline);
    Verdict verdict;
    while (!verdict && budget.spend()) {
      const bool is_linearized = path_.linearize(problem);
      if (is_linearized) report(budget.used(), path_);
      verdict = is_linearized ? advance(problem, options.tolerance, result) : failure;
      const bool is_late = stage_ == Stage::returning && --warm_steps_left_ == 0;
      if (is_late || (verdict == failure && (stage_ == Stage::returning || stage_ == Stage::warm)))
        verdict = start(Stage::cold, result);
    }
    result.status = verdict.value_or(budget.stop_status());
    result.iterations = budget.used();
    path_.write_x(result.x.data());
    if (verdict == Status::unbounded) {
      result.multipliers.setZero();
    } else if (verdict || stage_ != Stage::feasibility) {
      result.ray.setZero();
    }
    checks_.measure(problem, result);
    // An overflow may have reached any padding. Nothing is allocated, since no size changes.
    if (verdict && verdict != Status::optimal) reset(problem);
  }

 private:
  static constexpr int automatic_limit = 500;
  static constexpr Status failure = Status::numerical_failure;
  // A warm start that takes longer than this to reach the path is given up.
  static constexpr int most_warm_steps = 12;

  enum class Stage : std::uint8_t {
    idle,
    returning,  // From the anchor to the path.
    warm,
    cold,
    feasibility,  // A ray makes the problem unbounded only if it has a feasible point too.
  };

  template <typename Result>
  Verdict start(Stage stage, Result& result) noexcept {
    stage_ = stage;
    warm_steps_left_ = most_warm_steps;
    has_anchor_ = false;
    if (stage != Stage::returning) {
      dense::set_zero(anchor_);
      anchor_weights_ = {};
    }
    path_.start(anchor_, anchor_weights_, stage != Stage::feasibility);
    result.multipliers.setZero();
    return go_on;
  }

  // One step of the method.
  template <typename Result>
  Verdict advance(const Problem& problem, Scalar tolerance, Result& result) noexcept {
    const auto go_on_if = [](bool has_moved) { return has_moved ? go_on : failure; };
    const auto& scales = path_.scaled();
    Scalar *const x = result.x.data(), *const y = result.multipliers.data();
    const auto take_ray = [&] {
      return checks_.is_feasible(problem, scales, x, tolerance) ? Status::unbounded
                                                                : start(Stage::feasibility, result);
    };
    const bool has_cost = stage_ != Stage::feasibility;

    path_.write_x(x);
    if (!has_cost && checks_.is_feasible(problem, scales, x, tolerance)) return Status::unbounded;
    if (is_on_ray(problem, result.ray.data())) return take_ray();
    if (!path_.is_centred())
      return go_on_if(path_.is_running_away() ? path_.raise_penalty() : path_.correct(problem));
    if (stage_ == Stage::returning) stage_ = Stage::warm;
    if (path_.needs_more_penalty()) {
      path_.estimate_certificate(problem, y);
      if (checks_.proves_infeasible(problem, scales, y)) return Status::infeasible;
      result.multipliers.setZero();
      return go_on_if(path_.raise_penalty());
    }

    path_.estimate_multiplier(problem, y);
    const Scalar final_mu = mu_for_gap(problem, tolerance);
    const bool passes = has_cost && path_.weights().mu <= final_mu &&
                        checks_.is_optimal(problem, scales, x, y, tolerance);
    if (passes || (has_cost && path_.is_held_by_ridge())) {
      const Ray ray = find_faint_ray(problem, result.ray.data(), y);
      if (ray == Ray::proved) return take_ray();
      if (passes) return ray == Ray::held ? failure : Status::optimal;
    }
    if (!has_anchor_ && path_.weights().mu <= mu_for_gap(problem, anchor_gap<Scalar>))
      drop_anchor();
    if (path_.is_held_by_ridge()) return go_on_if(path_.loosen_ridge());
    return go_on_if(path_.lower_smoothing(problem, final_mu / 2));
  }

  // On the path the gap is at most 2 mu for each row.
  [[nodiscard]] Scalar mu_for_gap(const Problem& problem, Scalar tolerance) const noexcept {
    const auto& scales = path_.scaled();
    const Scalar gap = Checks<Shape>::allowed_gap(path_.objective(), scales, tolerance);
    return gap * scales.cost_scale() / Scalar(2 * std::max(1, problem.layout().order()));
  }

  // An unbounded problem's x runs off along a ray, as far as the ridge lets it.
  bool is_on_ray(const Problem& problem, Scalar* ray) noexcept {
    if (!(path_.objective() * path_.scaled().cost_scale() < runaway_objective<Scalar>))
      return false;
    path_.write_x(ray);
    return checks_.judge_ray(problem, path_.scaled(), ray, nullptr) == Ray::proved;
  }

  // A faint slope takes x too short a way for that.
  Ray find_faint_ray(const Problem& problem, Scalar* ray, const Scalar* y) noexcept {
    Ray found = Ray::none;
    for (const Scalar tilt : {Scalar(0), Scalar(0.5)}) {
      if (found == Ray::proved || !path_.estimate_ray(tilt, ray)) break;
      found = std::max(found, checks_.judge_ray(problem, path_.scaled(), ray, y));
    }
    return found;
  }

  void drop_anchor() noexcept {
    path_.write_x(anchor_.data());
    anchor_weights_ = path_.weights();
    has_anchor_ = true;
  }

  Path path_;
  Checks<Shape> checks_;
  typename Shape::ByVariable anchor_;  // In the caller's units.
  typename Path::Weights anchor_weights_;
  Stage stage_ = Stage::idle;
  int warm_steps_left_ = 0;
  bool has_anchor_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
