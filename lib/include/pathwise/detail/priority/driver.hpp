// Strict priorities: the bounds, each level in turn and the objective, on one set of coordinates.
//
// A warm tick starts from the last one's coordinates, so it builds one tableau, and most levels
// then have nothing to do but show that they are least.
#pragma once

#include "pathwise/detail/priority/answer.hpp"
#include "pathwise/detail/priority/convexity.hpp"
#include "pathwise/detail/priority/descent.hpp"
#include "pathwise/detail/priority/face.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

template <typename Data>
class Driver {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) {
    descent_.reset(data);
    answer_.reset(data);
    is_under_way_ = false;
  }

  // Takes in what changed. The caller then clears the changes.
  void absorb(const Data& data) noexcept {
    if (data.changes().has(field::any) || data.levels.has_changes()) is_under_way_ = false;
    if (data.changes().has(field::hessian)) {
      walk().cost.objective.take_hessian(data);
      convexity_.take_hessian(data, walk());
    }
    if (data.changes().has(field::hessian | field::rows)) walk().basis.take_matrices(data);
  }

  // Fills in all of the result but its `error`.
  template <typename Observer, typename Result>
  void solve(const Data& data, const priority::Options<Scalar>& options, Observer& observer,
             Result& result) noexcept {
    if (options.start == Start::cold) forget(data);
    if (!std::exchange(is_under_way_, true)) begin_attempt(data, 0);
    Budget budget(options.iteration_limit, automatic_qp_iterations(data.size()), options.deadline);
    Verdict verdict = go_on;
    while (!verdict) {
      const int before = budget.used();
      verdict = advance(data, budget, options.tolerance);
      if (budget.used() == before || std::is_same_v<std::decay_t<Observer>, NoObserver>) continue;
      const priority::Iteration<Scalar> iteration = describe(data, budget.used());
      observer(iteration);
    }
    result.status = *verdict;
    result.iterations = budget.used();
    publish(data, options.tolerance, result);
    is_under_way_ = is_limit(*verdict);
    walk().point.remember(data, walk().basis);
    if (verdict == Status::numerical_failure) forget(data);
  }

 private:
  [[nodiscard]] Walk<Data>& walk() noexcept { return descent_.walk; }

  // Also after an overflow, which may have reached any padding.
  PATHWISE_RARE void forget(const Data& data) noexcept {
    descent_.reset(data);
    answer_.reset(data);
    walk().cost.objective.take_hessian(data);
    walk().basis.take_matrices(data);
    is_under_way_ = false;
  }

  void begin_attempt(const Data& data, int attempt) noexcept {
    attempt_ = attempt;
    walk().basis.rebuild(data);
    walk().point.start(data, walk().basis);
    if (attempt == 0 && walk().point.has_strayed(data)) {
      walk().basis.forget(data);
      walk().basis.rebuild(data);
      walk().point.reset(data);
      walk().point.start(data, walk().basis);
    }
    walk().directions.is_careful = attempt > 0;
    descent_.is_strict = 2 * attempt < most_attempts;
    const bool is_within_bounds = walk().point.adopt_bounds(data, walk().basis);
    begin_level(data, is_within_bounds ? data.levels.after(bounds_level) : bounds_level);
  }

  [[nodiscard]] Verdict advance(const Data& data, Budget& budget, Scalar tolerance) noexcept {
    if (!is_convex_) return Status::not_convex;
    const Scalar accuracy = accuracy_for(tolerance, qp_tolerance<Scalar>);
    const Progress progress = descent_.advance(data, budget, accuracy);
    if (progress == Progress::iterated) return go_on;
    if (progress == Progress::interrupted) return budget.stop_status();
    if (progress == Progress::lost) return try_again(data);
    if (!walk().cost.is_objective()) return next_level(data, budget);
    const auto& [basis, point, cost, slopes, directions] = walk().parts();
    if (progress == Progress::unbounded &&
        !answer_.is_endless(data, basis, point, directions.rates))
      return try_again(data);
    if (answer_.take(data, basis, point, objective_level, tolerance) != objective_level)
      return try_again(data);
    return progress == Progress::unbounded ? Status::unbounded : Status::optimal;
  }

  [[nodiscard]] Verdict next_level(const Data& data, const Budget& budget) noexcept {
    const int settled = walk().cost.level();
    if (settled == bounds_level && !descent_.is_met() && descent_.is_strict) return try_again(data);
    settle_level(data, walk(), descent_.is_met() || settled == bounds_level);
    begin_level(data, data.levels.after(settled));
    return budget.is_late() ? Verdict(Status::time_limit) : go_on;
  }

  // Passes over the levels that x meets.
  void begin_level(const Data& data, int level) noexcept {
    while (level != bounds_level && level != objective_level &&
           data.levels.style(level).damping == 0 &&
           walk().point.adopt_rows(data, walk().basis, level))
      level = data.levels.after(level);
    is_convex_ = level != objective_level || convexity_.holds(data, walk());
    descent_.begin(data, level);
  }

  [[nodiscard]] PATHWISE_RARE Verdict try_again(const Data& data) noexcept {
    if (attempt_ + 1 == most_attempts) return Status::numerical_failure;
    walk().point.remember(data, walk().basis);
    walk().basis.distrust();
    // The last attempt owes nothing to the others.
    if (attempt_ + 2 == most_attempts || !dense::all_finite(walk().point.values().high))
      forget(data);
    is_under_way_ = true;
    begin_attempt(data, attempt_ + 1);
    return go_on;
  }

  [[nodiscard]] priority::Iteration<Scalar> describe(const Data& data, int number) noexcept {
    const auto& point = walk().point;
    const int j = walk().changed;
    const Scalar value = point.value(j), lower = data.lower()[j], upper = data.upper()[j];
    const int side = upper - value < value - lower ? 1 : -1;
    priority::Iteration<Scalar> iteration;
    iteration.number = number;
    iteration.primal_residual = dense::max(excess(value, lower, upper), Scalar(0));
    iteration.kind = data.is_bound(j) ? ConstraintKind::bound : ConstraintKind::row;
    iteration.index = data.is_bound(j) ? j : j - data.first_row();
    iteration.state = ConstraintState(point.is_held(j) ? side : 2 * walk().cost.piece(j));
    for (int c = 0; c < data.variables(); ++c)
      iteration.active += point.is_held(walk().basis.member(c)) ? 1 : 0;
    return iteration;
  }

  template <typename Result>
  PATHWISE_OUT_OF_LINE void publish(const Data& data, Scalar tolerance, Result& result) noexcept {
    auto& [basis, point, cost, slopes, directions] = walk().parts();
    result.unsettled_level = objective_level;
    if (result.status != Status::optimal && result.status != Status::unbounded) {
      result.unsettled_level =
          std::max(0, answer_.take(data, basis, point, cost.level(), tolerance));
    }
    dense::copy_out(result.x, data.bounds_of(answer_.x));
    for (int i = 0; i < data.rows(); ++i) result.violations.data()[i] = answer_.violation(data, i);
    result.objective = cost.objective.value(data, answer_.x);
    result.ray.setZero();
    if (result.status == Status::unbounded)
      dense::copy_out(result.ray, data.bounds_of(directions.rates));
    if (result.status == Status::optimal) {
      const Scalar error = descent_.correction() + point.error(data, basis, answer_.x);
      result.x_error = dense::max(error / cost.objective.size_of_x(data, point), rounding<Scalar>);
    }
  }

  Descent<Data> descent_;
  Convexity<Data> convexity_;
  Answer<Data> answer_;
  int attempt_ = 0;
  bool is_convex_ = true;
  bool is_under_way_ = false;  // Whether a solve that stopped at a limit can be resumed.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
