// Runs the solves and the paths of nonnegative least squares and the lasso, and gives their results
// in the caller's units.
#pragma once

#include "pathwise/detail/least_squares/path.hpp"
#include "pathwise/detail/results.hpp"
#include "pathwise/qp_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail::least_squares {

template <typename Problem>
class Driver {
  using Scalar = typename Problem::Scalar;
  using Loss = typename Problem::Loss;
  static constexpr ConstraintKind kind = Problem::Rows::constraint_kind;

 public:
  void reset(int variables, int observations, int rows) {
    problem.reset(variables, observations, rows);
    reset_methods();
    reported_.reset(static_cast<std::size_t>(rows));
    kept_.reset(rows);
  }

  // After the checks of the data.
  void absorb(bool has_new_rows) noexcept {
    const Fields changed = problem.loss.take_changes();
    if (is_spoilt_) reset_methods();
    const bool has_new_matrix = (changed & Loss::matrix_field) != 0 || !has_factors_;
    if (has_new_matrix) set_.face.absorb_matrix(problem);
    if (has_new_matrix || has_new_rows) {
      problem.rows.scale(problem.loss);
      set_.restart(problem, has_factors_ ? Start::warm : Start::cold);
    }
    if (has_new_matrix || changed != 0) set_.face.absorb_target(problem);
    if (has_new_matrix || has_new_rows || changed != 0) is_tracing_ = is_solving_ = false;
    has_factors_ = true;
  }

  template <typename Options, typename Observer, typename Result>
  void solve(Scalar rho, const Options& options, Observer& observer, Result& result) noexcept {
    accuracy_ = accuracy_for(options.tolerance, Options{}.tolerance);
    is_tracing_ = false;
    set_.refines = set_.refines && is_solving_ && options.start == Start::warm;
    if (options.start == Start::cold) set_.restart(problem, Start::cold);
    set_rho(rho);
    Budget budget(options.iteration_limit, most_iterations(), options.deadline);
    const auto observe = [&]([[maybe_unused]] int i, [[maybe_unused]] Scalar violation) {
      if constexpr (!std::is_same_v<std::decay_t<Observer>, NoObserver>)
        observer(iteration(budget.used(), i, violation));
    };
    const Status status = set_.solve(problem, accuracy_, budget, observe);
    is_solving_ = is_limit(status);
    publish(status, result);
    result.iterations = budget.used();
  }

  // Goes to `goal`, or to where x stops for good. An upward path needs a unique fit to start from.
  template <typename Options, typename Observer, typename Result>
  void trace(Scalar goal, bool is_downward, const Options& options, Observer& observer,
             Result& result) noexcept {
    accuracy_ = accuracy_for(options.tolerance, Options{}.tolerance);
    is_solving_ = false;
    result.iterations = 0;
    const bool resumes = is_tracing_ && options.start == Start::warm && goal == goal_ &&
                         is_downward == path_.is_downward();
    goal_ = goal;
    is_tracing_ = false;
    if (!resumes) {
      set_.restart(problem, Start::cold);
      if (!is_downward && !release_all()) {
        (void)accept_input({"matrix", Fault::not_supported}, result);
        return;
      }
      if (!start_path(is_downward, result)) return;
    }
    Budget budget(options.iteration_limit, most_iterations(), options.deadline);
    result.status = follow(budget, observer, result);
    result.iterations = budget.used();
    is_tracing_ = is_limit(result.status);
    if (!result.has_solution()) result.x_error = infinity<Scalar>;
  }

  Problem problem;

 private:
  [[nodiscard]] int most_iterations() const noexcept { return 1000 + 200 * problem.row_count(); }

  // Allocates nothing unless the sizes have changed.
  PATHWISE_RARE void reset_methods() {
    set_.reset(problem);
    path_.reset(problem);
    has_factors_ = is_spoilt_ = is_tracing_ = is_solving_ = false;
  }

  void set_rho(Scalar rho) noexcept {
    problem.set_rho(rho);
    set_.drop_unreachable_caps(problem);
  }

  template <typename Result>
  static auto& multipliers_in(Result& result) noexcept {
    if constexpr (Problem::is_one_sided) {
      return result.bound_multipliers;
    } else {
      return result.row_multipliers;
    }
  }

  template <typename Result>
  void publish(Status status, Result& result) noexcept {
    const Loss& loss = problem.loss;
    auto& minimum = set_.minimum;
    result.dual_residual = 0;
    for (int j = 0; j < problem.variables(); ++j) {
      const Scalar x = scaled(minimum.x()[j], loss.variable_exponent(j));
      result.x(j) = std::isfinite(x) ? x : 0;
      if (!std::isfinite(x) && status == Status::optimal) status = Status::numerical_failure;
      const int exponent = loss.target_exponent() + loss.column_exponent(j);
      result.dual_residual =
          dense::max(scaled(std::abs(minimum.imbalance()[j]), exponent), result.dual_residual);
    }
    for (int i = 0; i < problem.row_count(); ++i)
      multipliers_in(result)(i) = scaled(minimum.y()[i], problem.multiplier_exponent(i));
    result.objective = scaled(minimum.objective(problem, accuracy_), 2 * loss.target_exponent());
    result.status = status;
    result.x_error = status == Status::optimal ? set_.x_error() : infinity<Scalar>;
    // An overflow may have reached any vector's padding.
    is_spoilt_ = status == Status::numerical_failure;
  }

  [[nodiscard]] ConstraintState state_of(int i) const noexcept {
    const RowState state = set_.face.state(i);
    if (state == RowState::below) return ConstraintState::below;
    if (state == RowState::held) {
      return Problem::is_one_sided || set_.minimum.y()[i] < 0 ? ConstraintState::at_lower
                                                              : ConstraintState::at_upper;
    }
    return state == RowState::above && !Problem::is_one_sided ? ConstraintState::above
                                                              : ConstraintState::inside;
  }

  [[nodiscard]] qp::Iteration<Scalar> iteration(int number, int i,
                                                Scalar violation) const noexcept {
    int held = 0;
    for (int k = 0; k < problem.row_count(); ++k) held += set_.face.is_held(k) ? 1 : 0;
    return {number, scaled(violation, problem.value_exponent(i)), kind, i, state_of(i), held};
  }

  // Returns false if the columns are dependent.
  bool release_all() noexcept {
    auto& face = set_.face;
    for (int i = 0; i < problem.row_count(); ++i) {
      if (!face.is_held(i) || face.release(problem, i, RowState::above)) continue;
      face.hold(problem, i);
      return false;
    }
    return !face.has_lost_directions();
  }

  // Solves at a rho on the path. Its own few changes are no events to the caller's budget.
  template <typename Result>
  PATHWISE_OUT_OF_LINE bool settle_at(Scalar rho, Result& result) noexcept {
    set_rho(rho);
    set_.refines = path_.needs_refinement(set_, accuracy_);
    const Deadline none;
    Budget budget(automatic, most_iterations(), none);
    bool has_mended = false;
    const Status status =
        set_.solve(problem, accuracy_, budget, [&](int /*i*/, Scalar) { has_mended = true; });
    publish(status == Status::optimal ? status : Status::numerical_failure, result);
    path_.stand_at(set_.minimum);
    path_.note_mending(has_mended);
    if (has_mended) path_.forget_passed(problem);
    return result.has_solution();
  }

  // Downward from the least rho that bounds the multipliers of Dx = 0. With dependent rows, x may
  // stand still for some way below it.
  template <typename Result>
  bool start_path(bool is_downward, Result& result) noexcept {
    path_.start(problem, is_downward);
    has_set_out_ = false;
    resting_directions_ = set_.face.free_directions();
    return settle_at(is_downward ? path_.least_rho(problem, set_, accuracy_) : 0, result);
  }

  template <typename Observer, typename Result>
  Status follow(Budget& budget, Observer& observer, Result& result) noexcept {
    const bool is_downward = path_.is_downward();
    for (;;) {
      const auto event = path_.next_event(problem, set_, accuracy_);
      const bool arrives = event.row < 0 || (is_downward ? event.rho <= goal_ : event.rho >= goal_);
      const bool moves = set_.face.free_directions() > resting_directions_ &&
                         (arrives ? goal_ : event.rho) < problem.rho;
      if (!has_set_out_ && (moves || !is_downward)) set_out(observer, result);
      if (arrives) return arrive(is_downward || event.row >= 0, observer, result);
      if (!budget.spend()) return budget.stop_status();
      if (!cross(event, result)) return Status::numerical_failure;
      if (has_set_out_) report_changes(observer, result);
    }
  }

  // The point is found while the row is held, so that it is exactly zero.
  template <typename Event, typename Result>
  bool cross(const Event& event, Result& result) noexcept {
    auto& face = set_.face;
    const int i = event.row;
    if (event.state == RowState::held) face.hold(problem, i);
    if (!settle_at(event.rho, result)) return false;
    if (event.state != RowState::held && face.is_held(i) &&
        !face.release(problem, i, event.state)) {
      face.hold(problem, i);
      path_.pass(i);
    } else {
      path_.forget_passed(problem);
    }
    return true;
  }

  template <typename Observer, typename Result>
  Status arrive(bool goes_on, Observer& observer, Result& result) noexcept {
    if (goes_on && goal_ < infinity<Scalar> && !settle_at(goal_, result))
      return Status::numerical_failure;
    if (has_set_out_) {
      report_changes(observer, result);
    } else {
      report(PathEvent::start, -1, observer, result);
    }
    report(PathEvent::end, -1, observer, result);
    return goes_on ? Status::optimal : confirm_rest(result);
  }

  // That the point at which x came to rest is also the solution at the goal. Its multipliers stay.
  template <typename Result>
  Status confirm_rest(Result& result) noexcept {
    const Scalar rho = problem.rho;
    const auto& multipliers = multipliers_in(result);
    for (int i = 0; i < problem.row_count(); ++i) kept_[i] = multipliers(i);
    if (!settle_at(goal_, result)) return Status::numerical_failure;
    if (path_.was_mended()) return Status::optimal;
    problem.set_rho(rho);
    dense::copy_out(multipliers_in(result), kept_);
    return Status::optimal;
  }

  // On the way down, the rows that have left zero so far do so here, as far as x shows.
  template <typename Observer, typename Result>
  void set_out(Observer& observer, Result& result) noexcept {
    has_set_out_ = true;
    for (int i = 0; i < problem.row_count(); ++i) {
      const RowState state = set_.face.state(i);
      reported_[i] = path_.is_downward() && state != RowState::idle ? RowState::held : state;
    }
    report(PathEvent::start, -1, observer, result);
    report_changes(observer, result);
  }

  template <typename Observer, typename Result>
  void report_changes(Observer& observer, Result& result) noexcept {
    for (int i = 0; i < problem.row_count(); ++i) {
      const RowState state = set_.face.state(i);
      // With no penalty, a loose row changes sides at no event.
      const bool was_held = reported_[i] == RowState::held;
      if (std::exchange(reported_[i], state) == state) continue;
      if (state == RowState::held) {
        report(PathEvent::hit, i, observer, result);
      } else if (was_held || problem.rho > 0) {
        report(PathEvent::exit, i, observer, result);
      }
    }
  }

  template <typename Observer, typename Result>
  void report(PathEvent event, int i, Observer& observer, Result& result) const noexcept {
    const Scalar* const y = multipliers_in(result).data();
    const int bounds = Problem::is_one_sided ? problem.row_count() : 0;
    const PathPoint<Scalar> point{event,
                                  problem.rho,
                                  i < 0 ? ConstraintKind::none : kind,
                                  i,
                                  i < 0 ? ConstraintState::inside : state_of(i),
                                  {result.x.data(), problem.variables()},
                                  {y, problem.row_count() - bounds},
                                  {y, bounds}};
    observer(point);
  }

  ActiveSet<Problem> set_;
  Path<Problem> path_;
  dense::Array<RowState, Problem::Rows::kind> reported_;  // As the path's observer knows them.
  typename Problem::ByRow kept_;
  Scalar accuracy_ = 0;
  Scalar goal_ = 0;
  int resting_directions_ = 0;  // Those that keep Dx = 0.
  bool has_factors_ = false;
  bool is_spoilt_ = false;
  bool has_set_out_ = false;
  bool is_solving_ = false, is_tracing_ = false;  // One stopped early, and can resume.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::least_squares
