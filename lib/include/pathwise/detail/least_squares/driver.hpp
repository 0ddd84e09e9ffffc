// Runs the solves and the paths of nonnegative least squares and the lasso, and gives their results
// in the caller's units.
#pragma once

#include "pathwise/detail/least_squares/path.hpp"
#include "pathwise/detail/results.hpp"
#include "pathwise/lasso_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail::least_squares {

template <typename Problem, typename Options, typename Result>
class Driver {
  using Scalar = typename Problem::Scalar;
  using Loss = typename Problem::Loss;
  static constexpr ConstraintKind kind = Problem::Rows::constraint_kind;

 public:
  // A size that is refused is reported by each solve, and meanwhile the old one stays.
  void resize(int variables, int observations, int rows) {
    const bool is_same = !size_error_ && variables == problem.variables() &&
                         observations == problem.loss.observations() && rows == problem.row_count();
    size_error_ = first_size_error({positive_size_fault<Loss::variable_kind>(variables),
                                    positive_size_fault<Loss::observation_kind>(observations),
                                    size_fault<Problem::Rows::kind>(rows)});
    if (size_error_ || is_same) return;
    problem.reset(variables, observations, rows);
    reset_methods();
    reported_.reset(static_cast<std::size_t>(rows));
    kept_.reset(rows);
    mark_not_run(result_);
    result_.x.setZero(variables);
    multipliers().setZero(rows);
  }

  template <typename Observer>
  void solve(std::optional<Scalar> rho, const Options& options, Observer& observer) noexcept {
    if (!accept(rho, options)) return;
    set_.refines = set_.refines && stage_ == Stage::solving && options.start == Start::warm;
    if (options.start == Start::cold) set_.restart(problem, Start::cold);
    set_rho(*rho);
    Budget budget(options.iteration_limit, most_iterations(), options.deadline);
    const auto observe = [&]([[maybe_unused]] int i, [[maybe_unused]] Scalar violation) {
      if constexpr (!std::is_same_v<std::decay_t<Observer>, NoObserver>)
        observer(iteration(budget.used(), i, violation));
    };
    const Outcome outcome = set_.solve(problem, accuracy_, budget, observe);
    publish(outcome == Outcome::finished      ? Status::optimal
            : outcome == Outcome::interrupted ? budget.stop_status()
                                              : Status::numerical_failure);
    conclude(Stage::solving, budget);
  }

  // Goes to `goal`, or to where x stops for good. An upward path needs a unique fit to start from.
  template <typename Observer>
  void trace(std::optional<Scalar> goal, bool is_downward, const Options& options,
             Observer& observer) noexcept {
    if (!accept(goal, options)) return;
    const bool resumes = std::exchange(stage_, Stage::ready) == Stage::tracing &&
                         options.start == Start::warm && *goal == goal_ &&
                         is_downward == path_.is_downward();
    goal_ = *goal;
    if (!resumes) {
      set_.restart(problem, Start::cold);
      if (!is_downward && !release_all())
        return (void)accept_input({"matrix", Fault::not_supported}, result_);
    }
    Budget budget(options.iteration_limit, most_iterations(), options.deadline);
    if (resumes || start_path(is_downward)) result_.status = follow(budget, observer);
    conclude(Stage::tracing, budget);
  }

  [[nodiscard]] const Result& result() const noexcept { return result_; }

  Problem problem;

 private:
  // Without factors, with them, or part of the way through a call that can resume.
  enum class Stage : std::uint8_t { empty, ready, solving, tracing };

  [[nodiscard]] int most_iterations() const noexcept { return 1000 + 200 * problem.row_count(); }

  // Allocates nothing unless the sizes have changed.
  PATHWISE_RARE void reset_methods() {
    set_.reset(problem);
    path_.reset(problem);
    stage_ = Stage::empty;
  }

  [[nodiscard]] InputError check(std::optional<Scalar> rho, const Options& options) noexcept {
    if (size_error_) return size_error_;
    if (const InputError error = check_options(options)) return error;
    if constexpr (!Problem::is_one_sided) {
      if (options.direction > lasso::Direction::upward) return {"direction", Fault::out_of_range};
    }
    if (const InputError error = problem.loss.check()) return error;
    if (!rho) return {"rho", Fault::not_set};
    if (!(*rho >= 0)) return {"rho", *rho < 0 ? Fault::negative : Fault::not_a_number};
    return problem.rows.check();
  }

  // Checks the input, and redoes the work that its changes require.
  [[nodiscard]] bool accept(std::optional<Scalar> rho, const Options& options) noexcept {
    result_.x_error = infinity<Scalar>;
    if (!accept_input(check(rho, options), result_)) return false;
    accuracy_ = accuracy_for(options.tolerance, Options{}.tolerance);
    const Fields changed = problem.loss.take_changes();
    const bool has_new_matrix = (changed & Loss::matrix_field) != 0 || stage_ == Stage::empty;
    const bool has_new_face = has_new_matrix || problem.rows.has_changed();
    if (has_new_matrix) set_.face.absorb_matrix(problem);
    if (has_new_face) {
      problem.rows.scale(problem.loss);
      set_.restart(problem, stage_ == Stage::empty ? Start::cold : Start::warm);
    }
    if (has_new_matrix || changed != 0) set_.face.absorb_target(problem);
    if (has_new_face || changed != 0) stage_ = Stage::ready;
    return true;
  }

  void conclude(Stage if_stopped, const Budget& budget) noexcept {
    result_.iterations = budget.used();
    if constexpr (!Problem::is_one_sided) result_.rho = problem.rho;
    if (!result_.has_solution()) result_.x_error = infinity<Scalar>;
    stage_ = is_limit(result_.status) ? if_stopped : Stage::ready;
    // An overflow may have reached any vector's padding.
    if (result_.status == Status::numerical_failure) reset_methods();
  }

  void set_rho(Scalar rho) noexcept {
    problem.set_rho(rho);
    set_.drop_unreachable_caps(problem);
  }

  [[nodiscard]] auto& multipliers() noexcept {
    if constexpr (Problem::is_one_sided) {
      return result_.bound_multipliers;
    } else {
      return result_.row_multipliers;
    }
  }

  void publish(Status status) noexcept {
    const Loss& loss = problem.loss;
    auto& minimum = set_.minimum;
    result_.dual_residual = 0;
    for (int j = 0; j < problem.variables(); ++j) {
      const Scalar x = scaled(minimum.x()[j], loss.variable_exponent(j));
      result_.x(j) = std::isfinite(x) ? x : 0;
      if (!std::isfinite(x) && status == Status::optimal) status = Status::numerical_failure;
      const int exponent = loss.target_exponent() + loss.column_exponent(j);
      result_.dual_residual =
          dense::max(scaled(std::abs(minimum.imbalance()[j]), exponent), result_.dual_residual);
    }
    for (int i = 0; i < problem.row_count(); ++i)
      multipliers()(i) = scaled(minimum.y()[i], problem.multiplier_exponent(i));
    result_.objective = scaled(minimum.objective(problem, accuracy_), 2 * loss.target_exponent());
    result_.status = status;
    result_.x_error = set_.x_error();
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
  PATHWISE_OUT_OF_LINE bool settle_at(Scalar rho) noexcept {
    set_rho(rho);
    set_.refines = path_.needs_refinement(set_, accuracy_);
    const Deadline none;
    Budget budget(automatic, most_iterations(), none);
    bool has_mended = false;
    const Outcome outcome =
        set_.solve(problem, accuracy_, budget, [&](int /*i*/, Scalar) { has_mended = true; });
    publish(outcome == Outcome::finished ? Status::optimal : Status::numerical_failure);
    path_.stand_at(problem, set_.minimum, has_mended);
    return result_.has_solution();
  }

  // Downward from the least rho that bounds the multipliers of Dx = 0. With dependent rows, x may
  // stand still for some way below it.
  bool start_path(bool is_downward) noexcept {
    path_.start(problem, is_downward);
    has_set_out_ = false;
    resting_directions_ = set_.face.free_directions();
    return settle_at(is_downward ? path_.least_rho(problem, set_, accuracy_) : 0);
  }

  template <typename Observer>
  Status follow(Budget& budget, Observer& observer) noexcept {
    const bool is_downward = path_.is_downward();
    for (;;) {
      const auto event = path_.next_event(problem, set_, accuracy_);
      const bool arrives = event.row < 0 || (is_downward ? event.rho <= goal_ : event.rho >= goal_);
      const bool moves = set_.face.free_directions() > resting_directions_ &&
                         (arrives ? goal_ : event.rho) < problem.rho;
      if (!has_set_out_ && (moves || !is_downward)) set_out(observer);
      if (arrives) return arrive(is_downward || event.row >= 0, observer);
      if (!budget.spend()) return budget.stop_status();
      if (!cross(event)) return Status::numerical_failure;
      if (has_set_out_) report_changes(observer);
    }
  }

  // The point is found while the row is held, so that it is exactly zero.
  bool cross(const typename Path<Problem>::Event& event) noexcept {
    auto& face = set_.face;
    const int i = event.row;
    if (event.state == RowState::held) face.hold(problem, i);
    if (!settle_at(event.rho)) return false;
    if (event.state != RowState::held && face.is_held(i) &&
        !face.release(problem, i, event.state)) {
      face.hold(problem, i);
      path_.pass(i);
    } else {
      path_.forget_passed(problem);
    }
    return true;
  }

  template <typename Observer>
  Status arrive(bool goes_on, Observer& observer) noexcept {
    if (goes_on && goal_ < infinity<Scalar> && !settle_at(goal_)) return Status::numerical_failure;
    if (has_set_out_) {
      report_changes(observer);
    } else {
      report(PathEvent::start, -1, observer);
    }
    report(PathEvent::end, -1, observer);
    return goes_on ? Status::optimal : confirm_rest();
  }

  // That the point at which x came to rest is also the solution at the goal. Its multipliers stay.
  Status confirm_rest() noexcept {
    const Scalar rho = problem.rho;
    for (int i = 0; i < problem.row_count(); ++i) kept_[i] = multipliers()(i);
    if (!settle_at(goal_)) return Status::numerical_failure;
    if (path_.was_mended()) return Status::optimal;
    problem.set_rho(rho);
    dense::copy_out(multipliers(), kept_);
    return Status::optimal;
  }

  // On the way down, the rows that have left zero so far do so here, as far as x shows.
  template <typename Observer>
  void set_out(Observer& observer) noexcept {
    has_set_out_ = true;
    for (int i = 0; i < problem.row_count(); ++i) {
      const RowState state = set_.face.state(i);
      reported_[i] = path_.is_downward() && state != RowState::idle ? RowState::held : state;
    }
    report(PathEvent::start, -1, observer);
    report_changes(observer);
  }

  template <typename Observer>
  void report_changes(Observer& observer) noexcept {
    for (int i = 0; i < problem.row_count(); ++i) {
      const RowState state = set_.face.state(i);
      // With no penalty, a loose row changes sides at no event.
      const bool was_held = reported_[i] == RowState::held;
      if (std::exchange(reported_[i], state) == state) continue;
      if (state == RowState::held) {
        report(PathEvent::hit, i, observer);
      } else if (was_held || problem.rho > 0) {
        report(PathEvent::exit, i, observer);
      }
    }
  }

  template <typename Observer>
  void report(PathEvent event, int i, Observer& observer) noexcept {
    const Scalar* const y = multipliers().data();
    const int bounds = Problem::is_one_sided ? problem.row_count() : 0;
    const PathPoint<Scalar> point{event,
                                  problem.rho,
                                  i < 0 ? ConstraintKind::none : kind,
                                  i,
                                  i < 0 ? ConstraintState::inside : state_of(i),
                                  {result_.x.data(), problem.variables()},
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
  Stage stage_ = Stage::empty;
  bool has_set_out_ = false;  // The observer has seen the path's start.
  InputError size_error_{"size", Fault::not_set};
  Result result_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::least_squares
