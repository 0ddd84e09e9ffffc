// Strict priorities, by a series of QPs in one solver.
//
// If all rows can hold, one QP gives the answer. Otherwise the levels are settled in turn, each by
// a linear program with its rows soft, in which the objective has no say. The last QP has the
// caller's objective, on the face that the levels leave.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/check/conditions.hpp"
#include "pathwise/detail/input/constraints.hpp"
#include "pathwise/detail/priority/face.hpp"
#include "pathwise/qp_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Options>
[[nodiscard]] auto qp_options_from(const Options& options) noexcept {
  qp::Options<decltype(options.tolerance)> passed;
  passed.iteration_limit = options.iteration_limit;
  passed.deadline = options.deadline;
  passed.tolerance = options.tolerance;
  passed.start = options.start;
  return passed;
}

// `levels[i]` is row i's.
template <typename Data, typename Qp>
class PriorityDriver {
 public:
  using Scalar = typename Data::Scalar;
  static constexpr int past_last_level = std::numeric_limits<int>::max();

  void reset(const Data& data) {
    qp_.resize(data.variables(), data.rows());
    face_.reset(data);
    reached_.reset(data.size());
    for (auto* vector : {&x_, &scratch_}) vector->reset(data.variables());
    stage_ = Stage::idle;
  }

  // Takes in what changed. The caller then clears the changes.
  void absorb(const Data& data) noexcept {
    stage_ = Stage::idle;
    if (data.changes().has(field::hessian)) has_hessian_ = false;
    for (int i = 0; data.changes().has(field::rows) && i < data.rows(); ++i) {
      qp_.set_row(i, data.matrix().transposed().col(i).eigen());
    }
  }

  // Each QP gets what is left of the iteration limit, and one that stops is resumed by the next
  // call.
  template <typename Observer>
  [[nodiscard]] Status solve(const Data& data, const int* levels, qp::Options<Scalar> options,
                             Observer& observer, int& iterations) noexcept {
    if (options.start == Start::cold) dense::set_zero(x_);
    if (options.start == Start::cold || stage_ == Stage::idle) begin(data, levels);
    const int limit = options.iteration_limit;
    Verdict verdict = go_on;
    while (!verdict) {
      if (limit != automatic) options.iteration_limit = limit - iterations;
      const Status outcome = qp_.solve(options, observer).status;
      iterations += qp_.result().iterations;
      if (is_limit(outcome)) return outcome;
      verdict = advance(data, levels, outcome, options.tolerance);
      if (!verdict && options.deadline.has_passed()) return Status::time_limit;
      options.start = Start::warm;
    }
    stage_ = Stage::idle;
    return *verdict;
  }

  template <typename Result>
  void publish(const Data& data, Result& result) noexcept {
    result.unsettled_level = level_;
    dense::copy_out(result.x, x_);
    if (result.has_solution()) {
      result.objective = qp_.result().objective;
      result.x_error = qp_.result().x_error;
    } else {
      data.hessian().multiply_symmetric(scratch_, x_);
      result.objective = dense::dot(x_, scratch_) / 2 + dense::dot(x_, data.gradient());
    }
    for (int i = 0; i < data.rows(); ++i) result.violations.data()[i] = violation(data, i, x_);
    result.ray = qp_.result().ray;
  }

 private:
  using Point = typename Data::VariableVector;

  enum class Stage : std::uint8_t { idle, all_rows, level, objective };

  void begin(const Data& data, const int* levels) noexcept {
    for (int j = 0; j < data.bounds(); ++j)
      x_[j] = std::clamp(x_[j], data.lower()[j], data.upper()[j]);
    stage_ = Stage::all_rows;
    level_ = 0;
    pose_objective(data);
    pose_limits(data, levels, data.lower(), data.upper(), past_last_level);
  }

  // Takes a finished QP, and poses the next.
  Verdict advance(const Data& data, const int* levels, Status outcome, Scalar tolerance) noexcept {
    const bool has_point =
        outcome == Status::optimal || (outcome == Status::unbounded && stage_ != Stage::level);
    if (outcome == Status::not_convex) return outcome;
    if (stage_ == Stage::all_rows && !has_point) {
      face_.begin(data);
      dense::set_zero(reached_);
      return next_level(data, levels, -1);
    }
    if (!has_point) return Status::numerical_failure;
    const auto& solution = qp_.result();
    if (stage_ == Stage::objective && !keeps_levels(data, levels, solution.x, tolerance))
      return Status::numerical_failure;
    dense::assign(x_, solution.x);
    if (stage_ != Stage::level) {
      level_ = past_last_level;
      return outcome;
    }
    if (!settles_level(data, levels, tolerance)) return Status::numerical_failure;
    return next_level(data, levels, level_);
  }

  [[nodiscard]] bool settles_level(const Data& data, const int* levels, Scalar tolerance) noexcept {
    const Scalar accuracy = accuracy_for(tolerance, qp_tolerance<Scalar>);
    bool is_met = true;
    for (int i = 0; i < data.rows(); ++i) {
      if (levels[i] != level_) continue;
      const Scalar own = violation(data, i, x_);
      reached_[data.first_row() + i] = (1 + accuracy) * own + allowance(data, i, x_, tolerance);
      is_met = is_met && own <= allowance(data, i, x_, 0);
    }
    // The rows of a level that is met describe its solutions themselves.
    if (is_met) return true;
    const auto& solution = qp_.result();
    const auto multiplier = [&](int j) {
      return data.is_bound(j) ? solution.bound_multipliers.data()[j]
                              : solution.row_multipliers.data()[j - data.first_row()];
    };
    return face_.narrow(data, multiplier, [&](int j) {
      return !data.is_bound(j) && levels[j - data.first_row()] == level_;
    });
  }

  // A face's limits hold only within the tolerance, which large multipliers can magnify.
  template <typename Proposed>
  [[nodiscard]] bool keeps_levels(const Data& data, const int* levels, const Proposed& point,
                                  Scalar tolerance) noexcept {
    dense::assign(scratch_, point);
    for (int level = next_after(data, levels, -1); level != past_last_level;
         level = next_after(data, levels, level)) {
      Scalar loss = 0;
      for (int i = 0; i < data.rows(); ++i) {
        if (levels[i] != level) continue;
        loss += violation(data, i, scratch_) - reached_[data.first_row() + i] -
                allowance(data, i, scratch_, tolerance);
      }
      if (loss > 0) return false;
    }
    return true;
  }

  [[nodiscard]] static int next_after(const Data& data, const int* levels, int level) noexcept {
    int next = past_last_level;
    for (int i = 0; i < data.rows(); ++i) {
      if (levels[i] > level) next = std::min(levels[i], next);
    }
    return next;
  }

  // Twice what the QP allows a hard row, since the sums here are plain ones.
  [[nodiscard]] static Scalar allowance(const Data& data, int row, const Point& x,
                                        Scalar tolerance) noexcept {
    const Scalar value = data.value(data.first_row() + row, x);
    return 2 * allowed_violation(value, data.matrix().terms(row, x), tolerance);
  }

  // Passes over the levels that x already meets.
  Verdict next_level(const Data& data, const int* levels, int settled) noexcept {
    level_ = past_last_level;
    for (int i = 0; i < data.rows(); ++i) {
      if (levels[i] > settled && levels[i] < level_ && violation(data, i, x_) > 0)
        level_ = levels[i];
    }
    if (level_ == past_last_level) {
      stage_ = Stage::objective;
      pose_objective(data);
    } else if (std::exchange(stage_, Stage::level) != Stage::level) {
      pose_no_objective(data);
    }
    pose_limits(data, levels, face_.lower, face_.upper, level_);
    return go_on;
  }

  void pose_objective(const Data& data) noexcept {
    if (!std::exchange(has_hessian_, true)) qp_.set_hessian(data.hessian().transposed().eigen());
    qp_.set_gradient(data.gradient().eigen());
  }

  void pose_no_objective(const Data& data) noexcept {
    has_hessian_ = false;
    qp_.set_hessian(0 * data.hessian().transposed().eigen());
    qp_.set_gradient(0 * data.gradient().eigen());
  }

  // The rows of the levels before `soft_level` are hard, and those after it are left out.
  void pose_limits(const Data& data, const int* levels, const typename Data::Stacked& lower,
                   const typename Data::Stacked& upper, int soft_level) noexcept {
    if constexpr (Data::has_bounds) {
      qp_.set_bounds(data.bounds_of(lower).eigen(), data.bounds_of(upper).eigen());
    }
    for (int i = 0; i < data.rows(); ++i) {
      const int j = data.first_row() + i;
      const bool counts = levels[i] <= soft_level;
      qp_.set_row_limits(i, counts ? lower[j] : -infinity<Scalar>,
                         counts ? upper[j] : infinity<Scalar>);
      qp_.set_row_weight(i, levels[i] == soft_level ? 1 : infinity<Scalar>);
    }
  }

  [[nodiscard]] static Scalar violation(const Data& data, int row, const Point& x) noexcept {
    const int j = data.first_row() + row;
    return dense::max(excess(data.value(j, x), data.lower()[j], data.upper()[j]), Scalar(0));
  }

  Qp qp_;
  PriorityFace<Data> face_;
  Point x_;  // Always within the bounds.
  Point scratch_;
  typename Data::Stacked reached_;  // Each row's violation when its level was settled, with slack.
  Stage stage_ = Stage::idle;
  int level_ = 0;
  bool has_hessian_ = false;  // Whether the QP holds the caller's.
};

}  // namespace pathwise::PATHWISE_TARGET::detail
