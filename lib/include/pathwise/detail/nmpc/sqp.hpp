// Gauss-Newton steps on a multiple-shooting problem: one full step, as in Diehl's real-time
// iteration, or as many as it takes, with a line search.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/input/layout.hpp"
#include "pathwise/detail/nmpc/anderson.hpp"
#include "pathwise/detail/nmpc/subproblem.hpp"
#include "pathwise/detail/results.hpp"
#include "pathwise/nmpc_types.hpp"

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
    error = subproblem.linearize(problem, iterate, Linearization::single);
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
    last_square_ = 0;
    iterate.state(0) = first_state;
    if (!renew_matrices(problem)) return Status::invalid_input;
    const int limit = options.step_limit == automatic ? automatic_steps : options.step_limit;
    Budget budget(limit, limit, effort.deadline);
    Status status = Status::not_run;
    for (;;) {
      if (!budget.spend()) return give_up(budget.stop_status());
      const Status outcome = solve_qp(problem, first_state, effort);
      // What is wrong with a QP on old matrices may be their fault.
      if (subproblem.has_old_matrices && outcome != Status::stepped && !is_limit(outcome) &&
          renew_matrices(problem))
        continue;
      const Status before = std::exchange(status, outcome);
      if (!has_step(status)) return budget.used() > 1 ? give_up(status) : status;
      if (status != before) {
        merit_.forget();
        anderson_.forget();
      }
      const bool has_proposal = anderson_.extrapolate(iterate, end, subproblem.stiffness);
      if (!subproblem.has_old_matrices && is_at_rest(problem, has_proposal, options.tolerance) &&
          measure_end(problem, visit)) {
        if (status != Status::stepped) return status;
        if (is_feasible(measure, options.tolerance)) return Status::converged;
      }
      if (!search(problem, has_proposal, options.tolerance))
        return give_up(Status::numerical_failure);
    }
  }

  Subproblem<Problem, Qp, Traits> subproblem;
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
    if (effort.observer.call != nullptr) {
      const nmpc::Iteration<Scalar> report{effort.steps, subproblem.measure.cost,
                                           subproblem.measure.largest_violation(), step_size};
      effort.observer.call(effort.observer.context, &report);
    }
    return status;
  }

  [[nodiscard]] bool renew_matrices(Problem& problem) noexcept {
    error = subproblem.linearize(problem, iterate, Linearization::on_new_matrices);
    return !error;
  }

  // Factors serve further steps while the inputs stay near and the steps keep shrinking.
  // Only a step on new ones can be the last, so one that is likely to be gets them.
  [[nodiscard]] Linearization next_linearization(Scalar square, Scalar tolerance) noexcept {
    const bool were_old = subproblem.has_old_matrices;
    drift_ = (were_old ? drift_ : 0) + step_size;
    const Scalar share = square < last_square_ ? square / last_square_ : 1;
    last_square_ = square;
    const bool shrinks = least_shrinking * share <= 1;
    const bool ends = step_margin<Scalar> * step_size * std::sqrt(share) <= tolerance;
    const bool serve = subproblem.elastic_weight == 0 && drift_ < most_drift<Scalar> &&
                       (shrinks || !were_old) && !ends;
    return serve ? Linearization::on_old_matrices : Linearization::on_new_matrices;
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
  [[nodiscard]] bool search(Problem& problem, bool has_proposal, Scalar tolerance) noexcept {
    merit_.update(subproblem.measure, subproblem.qp.result(), subproblem.elastic_weight);
    const Scalar ceiling = merit_.ceiling(subproblem.gap_terms, end.horizon());
    const bool is_doubtful = subproblem.has_old_matrices;
    const Scalar square = squared_step();
    Scalar decrease = least_decrease<Scalar> * square;
    Linearization kind = next_linearization(square, tolerance);
    const auto moves_to = [&](const Trajectory<S>& trial) {
      if (subproblem.linearize(problem, trial, std::exchange(kind, Linearization::on_new_matrices)))
        return false;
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
      if (is_doubtful) return renew_matrices(problem);  // Such a step need not lead downhill.
      halve();
    }
    return false;
  }

  MemberIf<Traits::can_converge, Merit<S>> merit_;
  MemberIf<Traits::can_converge, Anderson<S>> anderson_;
  Scalar drift_ = 0, last_square_ = 0;
  bool is_prepared_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
