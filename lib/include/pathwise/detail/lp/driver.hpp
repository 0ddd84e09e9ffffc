// Solves an LP on the self-dual embedding, by a run along its central path and a finish.
//
// The run ends with a certificate or a rough solution, and only the finish makes a solution of
// that. If it cannot, another run takes more care. In turn, it scales data that was unscaled, lets
// in far limits, and scales in a costlier way. A ray shows only that the dual is infeasible, so it
// is followed by a run with no objective, which finds a point or a certificate.
//
// Changed data always starts from the centre. A start near the last solution saved at most a
// quarter of the iterations after small changes, and doubled them after large ones.
//
// Soft rows are left out, so that a QP's driver can have its hard constraints judged here.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/input/constraints.hpp"
#include "pathwise/detail/lp/embedded.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

inline constexpr int lp_iteration_limit = 400;

template <typename Constraints>
class LpDriver {
 public:
  using Scalar = typename Constraints::Scalar;
  using Lp = EmbeddedLp<Constraints>;
  using Point = typename Lp::Point;
  using Problem = typename Lp::Problem;
  using Scaling = interior::Scaling;

  void reset(const Constraints& constraints) {
    lp_.reset(constraints);
    finish_.reset(constraints);
    no_objective_.reset(constraints.variables());
    has_rows_ = false;
    last_run_ = Run::none;
  }

  // Call before a solve, with the fields that were set since the last one.
  void note_changes(const Changes& changes) noexcept {
    if (changes.has(field::rows)) has_rows_ = false;
    if (changes.has(field::rows | field::gradient | field::row_limits | field::bounds |
                    field::row_weights))
      forget();
  }

  [[nodiscard]] bool has_stopped() const noexcept { return last_run_ == Run::stopped; }

  // Makes the next solve start cold.
  void forget() noexcept { last_run_ = Run::none; }

  void prepare(const Constraints& constraints, Scaling scaling = Scaling::ruiz) noexcept {
    if (has_rows_ && lp_.lines().scaling() == scaling) return;
    lp_.load_rows(constraints, scaling);
    has_rows_ = true;
    forget();
  }

  // `path` is one of `lp_paths.hpp`. The observer sees the loop's step and the LP's progress.
  template <typename Path, typename Observer>
  [[nodiscard]] Status solve(const Problem& problem, Path path, Budget& budget,
                             Observer&& observer) {
    const Problem feasibility{problem.constraints, no_objective_, problem.tolerance};
    if (last_run_ == Run::none) {
      prepare(problem.constraints, Path::first_scaling);
      near_.restart(problem.constraints, lp_.lines());
      scaling_ = Path::first_scaling;
      has_ray_ = find_ray_in_empty_column(problem);
      start(has_ray_ ? feasibility : problem, path);
    }
    Status status = Status::not_run;
    while (status == Status::not_run) {
      const Problem& posed = has_ray_ ? feasibility : problem;
      if (!is_finishing_) status = run(posed, path, budget, observer);
      if (is_finishing_) status = finish_.run(posed, lp_.space(), budget, lp_.answer());
      const bool found_ray = status == Status::unbounded;
      has_ray_ |= found_ray;
      if (found_ray ||
          (status == Status::numerical_failure && take_more_care(problem.constraints))) {
        start(has_ray_ ? feasibility : problem, path);
        status = Status::not_run;
      }
    }
    if (status == Status::optimal && has_ray_) status = Status::unbounded;
    conclude(problem, status);
    return status;
  }

  [[nodiscard]] const LpAnswer<Constraints>& answer() const noexcept { return lp_.answer(); }

 private:
  enum class Run : std::uint8_t { none, stopped, solved };

  template <typename Path>
  void start(const Problem& problem, Path& path) noexcept {
    is_finishing_ = false;
    lp_.build(problem, near_);
    path.restart(lp_.order());
    lp_.start(path.point());
  }

  // `not_run` means that it has started the finish.
  template <typename Path, typename Observer>
  Status run(const Problem& problem, Path& path, Budget& budget, Observer& observer) {
    if (find_broken_empty_row(problem)) return Status::infeasible;
    typename Lp::System system{lp_, problem};
    const Outcome outcome = path.run(system, budget, [&](const interior::Step<Scalar>& step) {
      if constexpr (!std::is_same_v<std::decay_t<Observer>, NoObserver>)
        observer(step, lp_.progress(path.point()));
    });
    const bool is_cut_short = outcome == Outcome::interrupted;
    if (!is_cut_short &&
        (system.verdict == Status::infeasible || system.verdict == Status::unbounded))
      return system.verdict;
    lp_.read_solution(problem, path.point());
    // From a point that is no use the finish has far to go, so it waits for a better run.
    const bool can_do_better = scaling_ == Scaling::none || near_.has_left_out();
    if (is_cut_short || (can_do_better && !lp_.leans_to_solution(path.point()))) {
      finish_.complete(problem, lp_.space(), lp_.answer());
      return is_cut_short ? budget.stop_status() : Status::numerical_failure;
    }
    if (scaling_ == Scaling::none) lp_.load_rows(problem.constraints, Scaling::ruiz);
    finish_.start(problem, lp_.space(), lp_.answer(), lp_.balance());
    is_finishing_ = true;
    return Status::not_run;
  }

  bool take_more_care(const Constraints& constraints) noexcept {
    if (scaling_ != Scaling::none && near_.has_left_out()) {
      near_.take_next_group(constraints, lp_.lines());
      return true;
    }
    if (scaling_ == Scaling::balanced_ruiz) return false;
    scaling_ = scaling_ == Scaling::none ? Scaling::ruiz : Scaling::balanced_ruiz;
    lp_.load_rows(constraints, scaling_);
    near_.restart(constraints, lp_.lines());
    return true;
  }

  // The embedding leaves out empty lines, which have no scale to be measured against.
  bool find_ray_in_empty_column(const Problem& problem) noexcept {
    for (int j = 0; j < problem.gradient.size(); ++j) {
      const Scalar cost = problem.gradient[j];
      if (cost == 0 || !lp_.lines().is_empty(lp_.lines().column_line(j))) continue;
      const auto bounds = interior::bounds_of(problem.constraints, j);
      if (cost > 0 ? bounds.has_lower() : bounds.has_upper()) continue;
      dense::set_zero(lp_.answer().ray);
      lp_.answer().ray[j] = cost > 0 ? -1 : 1;
      return true;
    }
    return false;
  }

  bool find_broken_empty_row(const Problem& problem) noexcept {
    constexpr Scalar forgiven = zero_row_tolerance<Scalar>;
    for (int i = 0; i < problem.constraints.rows(); ++i) {
      if (!lp_.lines().is_empty(lp_.lines().row_line(i))) continue;
      const auto [lower, upper] = interior::row_limits_of(problem.constraints, i);
      if (lower <= forgiven && upper >= -forgiven) continue;
      dense::set_zero(lp_.answer().multipliers);
      problem.constraints.rows_of(lp_.answer().multipliers)[i] = lower > 0 ? -1 : 1;
      return true;
    }
    return false;
  }

  void conclude(const Problem& problem, Status status) noexcept {
    LpAnswer<Constraints>& answer = lp_.answer();
    if (status == Status::infeasible) {
      dense::set_zero(answer.x);
      answer.primal_residual = answer.dual_residual = 0;
      normalize(answer.multipliers);
    }
    if (status == Status::unbounded) normalize(answer.ray);
    if (status != Status::optimal) answer.x_error = infinity<Scalar>;
    answer.objective = accurate_dot(problem.gradient, answer.x).value();
    last_run_ = is_limit(status)            ? Run::stopped
                : status == Status::optimal ? Run::solved
                                            : Run::none;
  }

  // By a power of two, so that the certificate stays the one that was checked.
  template <typename Vector>
  static void normalize(Vector& certificate) noexcept {
    const int exponent = std::ilogb(dense::max_abs(certificate));
    for (int i = 0; i < certificate.size(); ++i)
      certificate[i] = std::scalbn(certificate[i], -exponent);
  }

  Lp lp_;
  LpFinish<Constraints> finish_;
  interior::NearLimits<Constraints> near_;
  typename Constraints::VariableVector no_objective_;
  Run last_run_ = Run::none;
  Scaling scaling_ = Scaling::ruiz;  // Of the present run.
  bool has_rows_ = false;
  bool has_ray_ = false;
  bool is_finishing_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
