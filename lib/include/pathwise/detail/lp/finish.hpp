// Hands a caller's LP and a rough answer to the out-of-kilter method, and judges what comes back.
#pragma once

#include "pathwise/detail/lp/check.hpp"
#include "pathwise/detail/lp/finish/kilter.hpp"
#include "pathwise/lp_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

template <typename Constraints>
struct Problem {
  const Constraints& constraints;
  const typename Constraints::VariableVector& gradient;
  typename Constraints::Scalar tolerance;
};

template <typename Constraints>
class Finish {
 public:
  using Scalar = typename Constraints::Scalar;
  using Method = OutOfKilter<Scalar, Constraints::variable_kind, Constraints::row_kind>;
  using Space = typename Method::Space;
  using Problem = lp::Problem<Constraints>;
  using Answer = lp::Answer<Constraints>;

  void reset(const Constraints& constraints) {
    method_.reset(constraints.variables(), constraints.rows());
    check_.reset(constraints.variables());
  }

  // From the answer's x and row multipliers. `balance` is the size of the limits over that of the
  // costs, in scaled units.
  void start(const Problem& problem, Space space, const Answer& answer, Scalar balance,
             bool may_widen = true) noexcept {
    const Constraints& constraints = problem.constraints;
    const auto& lines = space.matrix;
    const auto usable = [](Scalar value) { return std::isfinite(value) ? value : 0; };
    for (int j = 0; j < constraints.variables(); ++j) {
      const int line = lines.column_line(j);
      const Scalar scale = lines.scale(line);
      const auto [lower, upper] = bounds_of(constraints, j);
      method_.set_line(line, {lower / scale, upper / scale}, problem.gradient[j] * scale);
      method_.set_value(line, usable(answer.x[j] / scale));
      method_.set_multiplier(line, 0);
    }
    for (int i = 0; i < constraints.rows(); ++i) {
      const int line = lines.row_line(i);
      const Scalar scale = lines.scale(line);
      const auto [lower, upper] =
          lines.is_empty(line) ? Interval<Scalar>{} : row_limits_of(constraints, i);
      method_.set_line(line, {lower * scale, upper * scale}, 0);
      method_.set_value(line, 0);
      method_.set_multiplier(line, usable(constraints.rows_of(answer.multipliers)[i] / scale));
    }
    balance_ = balance;
    method_.start(space, balance, may_widen);
  }

  // `unbounded` stands for a ray alone.
  [[nodiscard]] Status run(const Problem& problem, Space space, const Budget& budget,
                           Answer& answer) noexcept {
    Status status = attempt(problem, space, budget, answer);
    // Rows that gave way by too much for the point where the walk ended do conflict after all.
    if (status == Status::numerical_failure && method_.has_widened()) {
      start(problem, space, answer, balance_, false);
      status = attempt(problem, space, budget, answer);
    }
    return status;
  }

  // Fills in the rest of an answer from its x and row multipliers, and says whether it is optimal.
  bool complete(const Problem& problem, Space space, Answer& answer) noexcept {
    return check_.passes(problem.constraints, problem.gradient, space.matrix, problem.tolerance,
                         answer);
  }

 private:
  [[nodiscard]] static Scalar accuracy(const Problem& problem) noexcept {
    return accuracy_for(problem.tolerance, pathwise::lp::Options<Scalar>{}.tolerance);
  }

  Status attempt(const Problem& problem, Space space, const Budget& budget,
                 Answer& answer) noexcept {
    const Outcome outcome = method_.run(space, problem.tolerance, budget);
    if (outcome == Outcome::blocked) {
      const bool is_ray = method_.driven_side(space) == Side::primal;
      if (is_ray && proves_ray(problem, space, answer)) return Status::unbounded;
      if (!is_ray && proves_conflict(problem, space, answer)) return Status::infeasible;
    }
    read_columns(space, answer.x, &Method::value);
    read_rows(space, problem.constraints.rows_of(answer.multipliers), &Method::multiplier);
    const bool passes = complete(problem, space, answer);
    if (outcome == Outcome::interrupted) return budget.stop_status();
    // A walk that could not put every row in kilter may still have met them within the tolerance.
    if (!passes || !method_.is_stationary(space, accuracy(problem)))
      return Status::numerical_failure;
    answer.x_error =
        outcome == Outcome::finished ? error_in_x(problem, space, answer) : infinity<Scalar>;
    return Status::optimal;
  }

  bool proves_ray(const Problem& problem, Space space, Answer& answer) const noexcept {
    read_columns(space, answer.ray, &Method::direction);
    return is_descending_ray(problem.constraints, problem.gradient, answer.ray,
                             certificate_tolerance<Scalar>, Proposal::refined);
  }

  bool proves_conflict(const Problem& problem, Space space, Answer& answer) const noexcept {
    read_rows(space, problem.constraints.rows_of(answer.multipliers), &Method::direction);
    return proves_infeasible(problem.constraints, answer.multipliers,
                             certificate_tolerance<Scalar>);
  }

  Scalar error_in_x(const Problem& problem, Space space, const Answer& answer) const noexcept {
    if (!method_.is_unique()) return infinity<Scalar>;
    const auto& errors = method_.errors();
    Scalar error = 0;
    for (int j = 0; j < answer.x.size(); ++j) {
      const int line = space.matrix.column_line(j);
      error = std::max(error, errors[line] * space.matrix.scale(line));
    }
    // What refinement leaves of an x that is all 0 has nothing to be compared with.
    const Scalar largest = dense::max_abs(answer.x), widest = problem.constraints.widest_range();
    error = epsilon<Scalar> + (largest > 0 ? error / size_of_point(largest, widest, widest) : 0);
    return error <= accuracy(problem) ? error : infinity<Scalar>;
  }

  using Reading = Scalar (Method::*)(int) const noexcept;

  void read_columns(Space space, typename Constraints::VariableVector& out,
                    Reading reading) const noexcept {
    for (int j = 0; j < out.size(); ++j) {
      const int line = space.matrix.column_line(j);
      out[j] = (method_.*reading)(line)*space.matrix.scale(line);
    }
  }

  template <typename Out>
  void read_rows(Space space, Out out, Reading reading) const noexcept {
    for (int i = 0; i < out.size(); ++i) {
      const int line = space.matrix.row_line(i);
      out[i] = (method_.*reading)(line)*space.matrix.scale(line);
    }
  }

  Method method_;
  Check<Constraints> check_;
  Scalar balance_ = 1;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
