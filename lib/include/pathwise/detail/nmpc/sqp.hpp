// Gauss-Newton steps on a multiple-shooting problem: one full step, as in Diehl's real-time
// iteration, or as many as it takes, with a line search.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/input/layout.hpp"
#include "pathwise/detail/nmpc/anderson.hpp"
#include "pathwise/detail/nmpc/subproblem.hpp"
#include "pathwise/detail/results.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

template <typename Options>
[[nodiscard]] InputError check_step_options(const Options& options, bool can_converge) noexcept {
  if (options.step_limit < 1 && options.step_limit != automatic)
    return {"step_limit", Fault::out_of_range};
  if (options.converge && !can_converge) return {"converge", Fault::not_supported};
  return check_options(options);
}

template <typename Problem, typename Qp, typename Traits>
class Sqp {
 public:
  using S = typename Problem::Shape;
  using Scalar = typename S::Scalar;
  using State = typename S::State;

  void reset(int horizon) {
    subproblem.reset(horizon);
    iterate.reset(horizon);
    end.reset(horizon);
    anderson_.reset(horizon);
    is_prepared_ = false;
  }

  // The problem or the iterate is no longer the one that was linearized.
  void note_change() noexcept { is_prepared_ = false; }

  void shift() noexcept {
    iterate.shift();
    subproblem.shift();
    note_change();
  }

  // Does all of a step that does not depend on the first state.
  InputError prepare(Problem& problem) noexcept {
    if (is_prepared_) return {};
    error = subproblem.linearize(problem, iterate, false);
    if (!error) subproblem.prepare();
    is_prepared_ = !error;
    return error;
  }

  // Leaves `end` as the end of one full step, to be taken by `accept`.
  [[nodiscard]] Status step(Problem& problem, const State& first_state, Effort& effort) noexcept {
    if (prepare(problem)) return Status::invalid_input;
    return solve_qp(problem, first_state, effort);
  }

  // Whether a step that ended so is one to take.
  [[nodiscard]] bool has_step(Status status) const noexcept {
    return has_solution(status) ||
           (status == Status::infeasible_linearization && subproblem.elastic_weight > 0);
  }

  void accept() noexcept {
    iterate = end;
    note_change();
  }

  // Measures the end of the step, which is halved while the model has no value there.
  template <typename Visit>
  [[nodiscard]] bool measure_end(Problem& problem, Visit visit) noexcept {
    for (int halvings = 0; halvings < most_halvings; ++halvings) {
      error = shooting::measure(problem, end, measure, visit);
      if (!error || error.stage == 0) break;
      const State first_state = end.state(0);
      halve();
      end.state(0) = first_state;
    }
    return !error;
  }

  // If it `has_step`, `end` is measured. If not, `end` is the last iterate.
  template <typename Options, typename Visit>
  [[nodiscard]] Status converge(Problem& problem, const State& first_state, const Options& options,
                                Effort& effort, Visit visit) noexcept {
    note_change();
    iterate.state(0) = first_state;
    error = subproblem.linearize(problem, iterate, true);
    if (error) return Status::invalid_input;
    const int limit = options.step_limit == automatic ? automatic_steps : options.step_limit;
    Budget budget(limit, limit, effort.deadline);
    Status status = Status::not_run;
    for (;;) {
      if (!budget.spend()) return give_up(budget.stop_status());
      const Status before = std::exchange(status, solve_qp(problem, first_state, effort));
      if (!has_step(status)) return budget.used() > 1 ? give_up(status) : status;
      if (status != before) {
        merit_.forget();
        anderson_.forget();
      }
      const bool has_proposal = anderson_.extrapolate(iterate, end, subproblem.stiffness);
      if (is_at_rest(problem, has_proposal, options.tolerance) && measure_end(problem, visit)) {
        if (status != Status::stepped) return status;
        if (is_feasible(measure, options.tolerance)) return Status::converged;
      }
      if (!search(problem, has_proposal)) return give_up(Status::numerical_failure);
    }
  }

  Subproblem<Problem, Qp, Traits::has_soft_rows> subproblem;
  Trajectory<S> iterate, end;
  Measure<S> measure;    // Of `end`.
  InputError error;      // With `invalid_input`.
  Scalar step_size = 0;  // The last step's largest change of an input, relative to their size.

 private:
  [[nodiscard]] Status solve_qp(const Problem& problem, const State& first_state,
                                Effort& effort) noexcept {
    const Status status = subproblem.solve(problem, iterate, first_state, effort, end);
    error = status == Status::invalid_input ? subproblem.qp.result().error : InputError{};
    if (!has_step(status)) return status;
    ++effort.steps;
    step_size = distance(problem, end);
    return status;
  }

  [[nodiscard]] Status give_up(Status status) noexcept {
    end = iterate;
    if (status != Status::invalid_input) error = {};
    return status;
  }

  void halve() noexcept { end.flat() = (end.flat() + iterate.flat()) / 2; }

  [[nodiscard]] Scalar distance(const Problem& problem, const Trajectory<S>& to) const noexcept {
    typename S::Input largest = S::Input::Zero();
    for (int k = 0; k < to.horizon(); ++k)
      largest = largest.cwiseMax((to.input(k) - iterate.input(k)).cwiseAbs());
    return largest.maxCoeff() == 0 ? 0 : largest.maxCoeff() / subproblem.input_size(problem);
  }

  // The square of the step and of the iterate, by the weights that the costs give them.
  [[nodiscard]] Scalar squared_step() const noexcept {
    Scalar sum = 0;
    for (int k = 0; k < end.cols(); ++k)
      sum += subproblem.stiffness.dot((end[k] - iterate[k]).cwiseAbs2());
    return sum;
  }
  [[nodiscard]] Scalar squared_iterate() const noexcept {
    Scalar sum = 0;
    for (int k = 0; k < end.cols(); ++k) sum += subproblem.stiffness.dot(iterate[k].cwiseAbs2());
    return sum;
  }

  [[nodiscard]] bool has_no_gaps(const Measure<S>& at, Scalar tolerance) const noexcept {
    const auto allowed = tolerance * subproblem.gap_terms.array() + least_size<Scalar>;
    return (at.largest_gaps.array() <= allowed).all();
  }
  [[nodiscard]] bool is_feasible(const Measure<S>& at, Scalar tolerance) const noexcept {
    const auto allowed = tolerance * subproblem.row_terms.array() + least_size<Scalar>;
    return has_no_gaps(at, tolerance) && (at.largest_violations.array() <= allowed).all();
  }

  // Whether the iterate follows the model, and neither the step nor its extrapolation leads away.
  // Inputs that vanish have no size, and then the step must be one that rounding could cause.
  [[nodiscard]] bool is_at_rest(const Problem& problem, bool has_proposal,
                                Scalar tolerance) const noexcept {
    if (!has_no_gaps(subproblem.measure, tolerance)) return false;
    const Scalar ahead = has_proposal ? distance(problem, anderson_.proposal) : 0;
    if (step_margin<Scalar> * dense::max(ahead, step_size) <= tolerance) return true;
    return squared_step() <= rounding<Scalar> * rounding<Scalar> * squared_iterate();
  }

  // Moves to the proposal or along the step. Most first trials succeed, so each is linearized at
  // once.
  [[nodiscard]] bool search(Problem& problem, bool has_proposal) noexcept {
    merit_.update(subproblem.measure, subproblem.qp.result(), subproblem.elastic_weight);
    const Scalar ceiling = merit_.ceiling(subproblem.gap_terms, end.horizon());
    Scalar decrease = least_decrease<Scalar> * squared_step();
    const auto moves_to = [&](const Trajectory<S>& trial) {
      if (subproblem.linearize(problem, trial, true)) return false;
      if (!(merit_(subproblem.measure) <= ceiling - decrease)) return false;
      iterate = trial;
      return true;
    };
    if (has_proposal) {
      Trajectory<S>& proposal = anderson_.proposal;
      for (int k = 0; k < end.horizon(); ++k)
        proposal.input(k) = problem.input_limits(k).clamp(proposal.input(k));
      if (moves_to(proposal)) return true;
      anderson_.forget();
    }
    for (int halvings = 0; halvings < most_halvings; ++halvings, decrease /= 2) {
      if (moves_to(end)) return true;
      halve();
    }
    return false;
  }

  MemberIf<Traits::can_converge, Merit<S>> merit_;
  MemberIf<Traits::can_converge, Anderson<S>> anderson_;
  bool is_prepared_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
