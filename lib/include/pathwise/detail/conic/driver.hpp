// One solve. A warm one takes Newton steps from the last answer. Otherwise, or if those fail, the
// central path is followed, and at each checkpoint what it shows is tried: the faces of an answer,
// or a certificate. A ray proves `unbounded` only once a second solve has found a feasible point.
#pragma once

#include "pathwise/conic_types.hpp"
#include "pathwise/detail/conic/certificates.hpp"
#include "pathwise/detail/conic/convexity.hpp"
#include "pathwise/detail/conic/finish.hpp"
#include "pathwise/detail/conic/path.hpp"
#include "pathwise/detail/conic/publish.hpp"
#include "pathwise/detail/input/constraints.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

template <typename Data>
class Driver {
 public:
  using Scalar = typename Data::Scalar;
  using Options = pathwise::conic::Options<Scalar>;

  void reset(const Data& data) {
    problem_.reset(data);
    kkt_.reset(problem_);
    path_.reset(problem_);
    finish_.reset(problem_);
    certificates_.reset(problem_);
    stage_ = Stage::none;
    is_semidefinite_ = false;
  }

  template <typename Observer, typename Result>
  void solve(Data& data, const Options& options, Observer& observer, Result& result) noexcept {
    Budget budget(options.iteration_limit, path_steps + 4 * last_steps(), options.deadline);
    const auto report = [&](bool is_on_faces, Scalar mean_product, Scalar length) {
      observer(
          pathwise::conic::Iteration<Scalar>{budget.used(), is_on_faces, mean_product, length});
    };
    Verdict verdict = begin(data, options);
    while (!verdict) {
      verdict = stage_ == Stage::path ? follow_path(budget, report)
                                      : try_faces(data, options, budget, report);
    }
    result.status = *verdict;
    result.iterations = budget.used();
    conclude(data, result);
  }

 private:
  using Scaled = Problem<Data>;
  using ConeChange = typename Data::AllCones::Change;

  enum class Stage : std::uint8_t {
    none,        // Nothing is worth keeping.
    warm,        // On the faces, from an answer.
    path,        // Between two checkpoints.
    checkpoint,  // On the faces, from the path.
    last,        // The same, where the path has ended.
  };

  [[nodiscard]] int last_steps() const noexcept {
    return warm_steps + last_steps_per_line * problem_.lines();
  }

  [[nodiscard]] Verdict begin(Data& data, const Options& options) noexcept {
    const Changes& changes = data.changes();
    const ConeChange cones = data.cones().take_change();
    const bool has_new_hessian = changes.has(field::hessian);
    const bool has_new_lines = changes.has(field::rows) || cones >= ConeChange::matrices;
    const bool is_same = !changes.has(field::any) && cones == ConeChange::none;
    data.changes().clear();
    if (has_new_hessian) is_semidefinite_ = false;
    if (options.start == Start::cold || cones == ConeChange::orders) stage_ = Stage::none;
    if (is_same && is_interrupted_ && stage_ != Stage::none) return go_on;

    has_doubted_ = false;
    if (stage_ != Stage::warm) return begin_cold(data, options);
    if (has_new_hessian) problem_.load_hessian(data);
    if (has_new_lines) problem_.load_lines(data);
    if (has_new_hessian || has_new_lines) {
      if (problem_.has_outgrown_units()) return begin_cold(data, options);
      finish_.forget_factors();
    }
    if (!problem_.load_vectors(data) || !is_convex(data)) return begin_cold(data, options);
    finish_.begin(problem_, warm_steps, warm_steps);
    return go_on;
  }

  PATHWISE_OUT_OF_LINE Verdict begin_cold(const Data& data, const Options& options) noexcept {
    problem_.choose_units(data);
    problem_.load_lines(data);
    load_objective(data);
    has_ray_ = false;
    kkt_.reset(problem_);
    finish_.reset(problem_);
    stage_ = Stage::none;
    if (!is_convex(data)) return Status::not_convex;
    const Verdict found = certificates_.screen(problem_, kkt_, options.tolerance, finish_.point());
    if (found == Status::infeasible) return found;
    if (found) seek_feasible_point();
    begin_path();
    return go_on;
  }

  void load_objective(const Data& data) noexcept {
    problem_.load_hessian(data);
    problem_.load_vectors(data);
  }

  void begin_path() noexcept {
    path_.begin(problem_);
    stage_ = Stage::path;
  }

  void seek_feasible_point() noexcept {
    has_ray_ = true;
    problem_.keep_only_constraints();
  }

  [[nodiscard]] bool is_convex(const Data& data) noexcept {
    if (is_semidefinite_) return true;
    finish_.forget_factors();
    const Convexity found = convexify(data, problem_, kkt_);
    is_semidefinite_ = found == Convexity::of_hessian;
    return found != Convexity::none;
  }

  template <typename Report>
  PATHWISE_OUT_OF_LINE Verdict follow_path(Budget& budget, const Report& report) noexcept {
    const Outcome outcome = path_.run(problem_, kkt_, budget, [&](const auto& step) {
      report(false, step.mean_product, step.length);
    });
    if (outcome == Outcome::interrupted) return budget.stop_status();
    const bool has_ended = outcome != Outcome::finished;
    const bool is_promising = path_.leads_to_solution();
    stage_ = has_ended ? Stage::last : Stage::checkpoint;
    if (!has_ended && !is_promising) return leave_checkpoint();
    if (has_ray_ || path_.tau() < doubtful_tau<Scalar>) {
      if (const Verdict verdict = try_certificates(); verdict || stage_ == Stage::path)
        return verdict;
    }
    path_.read_faces(problem_, path_.tau(), finish_.point());
    if (has_ended) return begin_last_steps();
    finish_.forget_factors();
    finish_.begin(problem_, checkpoint_steps, checkpoint_changes);
    return go_on;
  }

  // If the point's x leads to a proven ray, begins the search for a feasible point.
  PATHWISE_OUT_OF_LINE bool try_ray() noexcept {
    if (has_ray_ || !certificates_.prove_ray(problem_, kkt_, finish_.point())) return false;
    seek_feasible_point();
    begin_path();
    return true;
  }

  // An answer that is far out is doubted once in a solve. A conflict may be within the tolerance
  // there, and its multipliers then prove that. A flat cost may have an answer nearer to 0, and if
  // the steps from there fail, a cold start finds the far one again.
  [[nodiscard]] Verdict judge_answer(const Options& options) noexcept {
    Faces<Scaled>& at = finish_.point();
    const Scalar accuracy = accuracy_for(options.tolerance, qp_tolerance<Scalar>);
    const bool may_be_nearer =
        kkt_.is_flat() && is_far_out(problem_, at, finish_.residuals(), accuracy);
    const bool may_conflict = stage_ != Stage::warm && path_.tau() < doubtful_tau<Scalar> &&
                              dense::max_abs(at.x) * doubtful_tau<Scalar> > 1;
    if (has_doubted_ || !(may_be_nearer || may_conflict)) return Status::optimal;
    has_doubted_ = true;
    if (may_conflict && certificates_.prove_infeasible(problem_, kkt_, at))
      return Status::infeasible;
    if (may_be_nearer) at.go_to_origin(problem_);
    stage_ = Stage::warm;
    return begin_last_steps();
  }

  // A path that has run off and proves nothing left no digits for the faces. They may have an
  // answer near 0, where the search for a feasible point has looked already.
  [[nodiscard]] PATHWISE_RARE Verdict leave_path() noexcept {
    if (has_ray_ || path_.tau() >= doubtful_tau<Scalar> || std::exchange(has_doubted_, true))
      return Status::numerical_failure;
    path_.read_faces(problem_, path_.tau(), finish_.point());
    finish_.point().go_to_origin(problem_);
    return begin_last_steps();
  }

  [[nodiscard]] Verdict begin_last_steps() noexcept {
    finish_.forget_factors();
    finish_.begin(problem_, last_steps(), last_steps());
    return go_on;
  }

  // After a ray the stage is `path`.
  PATHWISE_OUT_OF_LINE Verdict try_certificates() noexcept {
    path_.read_faces(problem_, 1, finish_.point());
    if (certificates_.prove_infeasible(problem_, kkt_, finish_.point())) return Status::infeasible;
    try_ray();
    return go_on;
  }

  [[nodiscard]] Verdict leave_checkpoint() noexcept {
    if (const Verdict verdict = try_certificates(); verdict || stage_ == Stage::path)
      return verdict;
    if (stage_ == Stage::last) return leave_path();
    path_.pass_checkpoint(problem_);
    stage_ = Stage::path;
    return go_on;
  }

  template <typename Report>
  [[nodiscard]] Verdict try_faces(const Data& data, const Options& options, Budget& budget,
                                  const Report& report) noexcept {
    const Outcome outcome = finish_.run(problem_, kkt_, options.tolerance, budget,
                                        [&](Scalar length) { report(true, 0, length); });
    if (outcome == Outcome::interrupted) return budget.stop_status();
    if (outcome == Outcome::finished) return has_ray_ ? Status::unbounded : judge_answer(options);
    if (stage_ == Stage::warm) return begin_cold(data, options);
    if (finish_.has_ray() && (try_ray() || finish_.resume_with_faint_curvature())) return go_on;
    return leave_checkpoint();
  }

  template <typename Result>
  void conclude(const Data& data, Result& result) noexcept {
    is_interrupted_ = is_limit(result.status);
    if (result.status != Status::optimal) return conclude_without_answer(data, result);
    stage_ = Stage::warm;
    publish(problem_, finish_.point(), finish_.residuals(), result);
    result.objective_bound = result.objective - finish_.gap() * problem_.units().cost();
    result.x_error = finish_.x_error(problem_, kkt_);
    if (!result.x.allFinite()) {
      result.status = Status::numerical_failure;
      conclude_without_answer(data, result);
    }
  }

  template <typename Result>
  PATHWISE_RARE void conclude_without_answer(const Data& data, Result& result) noexcept {
    Faces<Scaled>& at = finish_.point();
    const Status status = result.status;
    if (stage_ == Stage::path || status == Status::numerical_failure)
      path_.read_point(problem_, path_.tau(), at);
    const bool is_usable = dense::all_finite(at.x) && dense::all_finite(at.y) &&
                           std::isfinite(dense::scaled_size(at.x, problem_.units().sizes()));
    if (status == Status::infeasible || !is_usable) at.reset(problem_);
    at.clamp_to_bounds(problem_);

    if (has_ray_) load_objective(data);
    finish_.residuals().measure(problem_, at);
    publish(problem_, at, finish_.residuals(), result);
    if (status == Status::infeasible)
      publish_multipliers(problem_, certificates_.multipliers(), result);
    for (int j = 0; j < problem_.variables(); ++j) {
      const Scalar x = std::isfinite(result.x[j]) ? result.x[j] : 0;
      result.x[j] = std::clamp(x, data.lower()[j], data.upper()[j]);
      if (status == Status::unbounded)
        result.ray[j] = certificates_.ray()[j] * problem_.units().size(j);
    }
    if (has_ray_) problem_.keep_only_constraints();
    if (!is_interrupted_) stage_ = Stage::none;
  }

  Scaled problem_;
  Kkt<Scaled> kkt_;
  Path<Scaled> path_;
  Finish<Scaled> finish_;
  Certificates<Scaled> certificates_;
  Stage stage_ = Stage::none;
  bool is_semidefinite_ = false;  // Known of H.
  bool has_ray_ = false;          // The problem is now the search for a feasible point.
  bool is_interrupted_ = false;
  bool has_doubted_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
