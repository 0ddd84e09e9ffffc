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

#include "pathwise/detail/input/constraints.hpp"
#include "pathwise/detail/interior/kantorovich.hpp"
#include "pathwise/detail/interior/predictor_corrector.hpp"
#include "pathwise/detail/interior/safe_fast.hpp"
#include "pathwise/detail/lp/embedded.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

template <typename Constraints, Method Chosen = Method::self_dual>
class Driver {
 public:
  using Scalar = typename Constraints::Scalar;
  using Problem = lp::Problem<Constraints>;

  void reset(const Constraints& constraints) {
    lp_.reset(constraints);
    loop_.reset(embedding_order(constraints.variables(), constraints.rows()), 0);
    finish_.reset(constraints);
    no_objective_.reset(constraints.variables());
    stage_ = Stage::unloaded;
  }

  // Call before a solve, with the fields that were set since the last one.
  void note_changes(const Changes& changes) noexcept {
    if (changes.has(field::rows)) stage_ = Stage::unloaded;
    if (changes.has(field::any)) forget();
  }

  // Makes the next solve start cold.
  void forget() noexcept { stage_ = std::min(stage_, Stage::idle); }

  void prepare(const Constraints& constraints, Scaling scaling = Scaling::ruiz) noexcept {
    if (stage_ != Stage::unloaded && lp_.lines().scaling() == scaling) return;
    lp_.load_rows(constraints, scaling);
    stage_ = Stage::idle;
  }

  // The observer sees the loop's step and the LP's progress. `steps` are the options of
  // Kantorovich's method, or the published algorithm with its kernel, which starts unscaled.
  template <typename Observer, typename Steps = KantorovichOptions<Scalar>>
  [[nodiscard]] Status solve(const Problem& problem, Budget& budget, Observer&& observer,
                             const Steps& steps = {}) {
    if (stage_ <= Stage::idle) {
      scaling_ = is_published<Steps> ? Scaling::none : Scaling::ruiz;
      prepare(problem.constraints, scaling_);
      near_.restart(problem.constraints, lp_.lines());
      has_ray_ = false;
    }
    const Problem feasibility{problem.constraints, no_objective_, problem.tolerance};
    Verdict verdict;
    while (!verdict) {
      const Problem& posed = has_ray_ ? feasibility : problem;
      verdict = stage_ == Stage::idle   ? start(posed, steps)
                : stage_ == Stage::path ? follow_path(posed, budget, observer, steps)
                                        : finish_.run(posed, lp_.space(), budget, lp_.answer());
      has_ray_ |= verdict == Status::unbounded;
      if (verdict == Status::unbounded ||
          (verdict == Status::numerical_failure && take_more_care(problem.constraints))) {
        stage_ = Stage::idle;
        verdict = go_on;
      }
    }
    return conclude(problem, verdict == Status::optimal && has_ray_ ? Status::unbounded : *verdict);
  }

  [[nodiscard]] const Answer<Constraints>& answer() const noexcept { return lp_.answer(); }

 private:
  using Lp = EmbeddedLp<Constraints>;
  using Point = typename Lp::Point;
  using Loop =
      std::conditional_t<Chosen == Method::kantorovich, interior::Kantorovich<Point>,
                         std::conditional_t<Chosen == Method::safe_fast, interior::SafeFast<Point>,
                                            interior::KernelPath<Point>>>;
  template <typename Steps>
  static constexpr bool is_published = !std::is_same_v<Steps, KantorovichOptions<Scalar>>;

  // A solution stays in `finish`, where solving again only confirms it.
  enum class Stage : std::uint8_t { unloaded, idle, path, finish };

  template <typename Steps>
  Verdict start(const Problem& problem, [[maybe_unused]] const Steps& steps) noexcept {
    if (find_broken_empty_row(problem)) return Status::infeasible;
    lp_.build(problem, near_);
    loop_.reset(lp_.order(), 0);
    if constexpr (Chosen == Method::kantorovich) loop_.restart(1, interior::Coupling::skew, steps);
    lp_.start(loop_.point());
    stage_ = Stage::path;
    return go_on;
  }

  template <typename OnStep, typename Steps>
  Outcome run(typename Lp::System& system, Budget& budget, OnStep on_step,
              [[maybe_unused]] const Steps& steps) {
    if constexpr (is_published<Steps>) {
      return steps.run(loop_, system, budget, on_step);
    } else if constexpr (Chosen == Method::kantorovich) {
      return loop_.run(system, budget, on_step);
    } else if constexpr (Chosen == Method::safe_fast) {
      return loop_.run(system, budget, true, on_step);
    } else {
      return interior::PredictorCorrector(loop_, lp_.lines().short_size())
          .run(system, budget, on_step);
    }
  }

  template <typename Observer, typename Steps>
  Verdict follow_path(const Problem& problem, Budget& budget, Observer& observer,
                      const Steps& steps) {
    typename Lp::System system{lp_, problem};
    const auto on_step = [&]([[maybe_unused]] const interior::Step<Scalar>& step) {
      if constexpr (!std::is_same_v<std::decay_t<Observer>, NoObserver>)
        observer(step, lp_.progress(loop_.point()));
    };
    const bool is_cut_short = run(system, budget, on_step, steps) == Outcome::interrupted;
    if (!is_cut_short &&
        (system.verdict == Status::infeasible || system.verdict == Status::unbounded))
      return system.verdict;
    lp_.read_solution(problem, loop_.point());
    // From a point that is no use the finish has far to go, so it waits for a better run.
    const bool can_do_better = scaling_ == Scaling::none || near_.has_left_out();
    if (is_cut_short || (can_do_better && !lp_.leans_to_solution(loop_.point()))) {
      finish_.complete(problem, lp_.space(), lp_.answer());
      return is_cut_short ? budget.stop_status() : Status::numerical_failure;
    }
    if (scaling_ == Scaling::none) lp_.load_rows(problem.constraints, Scaling::ruiz);
    finish_.start(problem, lp_.space(), lp_.answer(), lp_.balance());
    stage_ = Stage::finish;
    return go_on;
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

  // The embedding leaves out empty rows, which have no scale to be measured against.
  bool find_broken_empty_row(const Problem& problem) noexcept {
    constexpr Scalar forgiven = zero_row_tolerance<Scalar>;
    for (int i = 0; i < problem.constraints.rows(); ++i) {
      if (!lp_.lines().is_empty(lp_.lines().row_line(i))) continue;
      const auto [lower, upper] = row_limits_of(problem.constraints, i);
      if (lower <= forgiven && upper >= -forgiven) continue;
      dense::set_zero(lp_.answer().multipliers);
      problem.constraints.rows_of(lp_.answer().multipliers)[i] = lower > 0 ? -1 : 1;
      return true;
    }
    return false;
  }

  Status conclude(const Problem& problem, Status status) noexcept {
    Answer<Constraints>& answer = lp_.answer();
    // By a power of two, so that a certificate stays the one that was checked.
    if (status == Status::infeasible) {
      dense::set_zero(answer.x);
      answer.primal_residual = answer.dual_residual = 0;
      scaling::divide_by_power(answer.multipliers, dense::max_abs(answer.multipliers));
    }
    if (status == Status::unbounded)
      scaling::divide_by_power(answer.ray, dense::max_abs(answer.ray));
    if (status != Status::optimal) answer.x_error = infinity<Scalar>;
    answer.objective = accurate_dot(problem.gradient, answer.x).value();
    if (!is_limit(status) && status != Status::optimal) forget();
    return status;
  }

  Lp lp_;
  Loop loop_;
  Finish<Constraints> finish_;
  NearLimits<Constraints> near_;
  typename Constraints::VariableVector no_objective_;
  Stage stage_ = Stage::unloaded;
  Scaling scaling_ = Scaling::ruiz;  // Of the present run.
  bool has_ray_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
