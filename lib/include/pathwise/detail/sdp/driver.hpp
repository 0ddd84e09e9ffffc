// Leads the self-dual path of a semidefinite program to a claim that passes its check, and starts
// it again in another way where it ends with none.
#pragma once

#include "pathwise/detail/interior/predictor_corrector.hpp"
#include "pathwise/detail/sdp/judge.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Shape>
class Driver {
 public:
  using Scalar = typename Shape::Scalar;
  using Problem = SdpProblem<Shape>;

  void reset(const Problem& problem) {
    embedding_.reset(problem);
    gauge_.reset(problem);
    judge_.reset(problem);
    stage_ = Stage::idle;
    can_start_warm_ = false;
  }

  // report(number, objective, 1 / tau, mu, distance from the path) is called after each step.
  template <typename Options, typename Result, typename Report>
  void solve(Problem& problem, const Options& options, Result& result, Report report) {
    const Call<Shape> call{problem,           embedding_,      gauge_,
                           options.tolerance, result.x.data(), result.multipliers.data(),
                           result.ray.data()};
    const bool is_new = problem.take_change();
    if (is_new) embedding_.equilibrate(problem);
    if (is_new || stage_ == Stage::idle || options.start == Start::cold) {
      if (can_start_warm_ && options.start == Start::warm) {
        start(call, Stage::warm);
      } else {
        start_cold(call);
      }
    }

    Budget budget(options.iteration_limit, automatic_limit, options.deadline);
    System system{*this, call};
    const auto observer = [&](const interior::Step<Scalar>& step) {
      embedding_.note_move();
      report(budget.used(), embedding_.objective(problem), 1 / embedding_.tau(problem),
             step.mean_product, system.distance_from_path);
    };
    Verdict verdict;
    while (!verdict) {
      interior::PredictorCorrector loop(embedding_.path(), 0, least_share_of_step<Scalar>);
      const Outcome outcome = loop.run(system, embedding_.cone(problem), budget, observer);
      verdict = outcome == Outcome::interrupted ? budget.stop_status()
                                                : conclude(call, system.verdict.value_or(failure));
    }
    result.status = *verdict;
    result.iterations = budget.used();
    complete(call, result);
  }

 private:
  using Point = typename Embedding<Shape>::Point;

  static constexpr int automatic_limit = 500;
  static constexpr Status failure = Status::numerical_failure;

  enum class Stage : std::uint8_t {
    idle,
    warm,
    far,  // Where x has far to go, a path that starts near takes twice the steps.
    cold,
    careful,  // With no Schur complement, whose last steps may have led astray.
    widened,  // Constraints that conflict by less than the tolerance may have no proof of it.
    widest,
    feasibility,  // A ray makes the problem unbounded only if it has a feasible point too.
  };

  // As the predictor and corrector take it.
  struct System {
    Driver& driver;
    const Call<Shape>& call;
    Verdict verdict = go_on;
    Scalar distance_from_path = 0;

    bool measure(const Point& /*at*/) noexcept {
      verdict = driver.judge(call);
      distance_from_path = call.embedding.distance_from_path(call.problem);
      return verdict.has_value();
    }
    bool factorize(const Point& /*at*/) noexcept { return call.embedding.factorize(call.problem); }
    void solve(const Point& /*at*/, const typename Shape::InCone& a, Scalar /*share*/,
               Point& direction) noexcept {
      call.embedding.find_direction(call.problem, a, direction);
    }
  };

  Verdict start(const Call<Shape>& call, Stage stage) noexcept {
    const Problem& problem = call.problem;
    stage_ = stage;
    gauge_.reset(problem);
    judge_.reset(problem);
    embedding_.start(problem, stage != Stage::feasibility, stage != Stage::careful);
    if (stage == Stage::warm) embedding_.lean_towards(problem, call.x, call.y);
    if (stage == Stage::far) embedding_.start_further_out(far_start<Scalar>);
    if (stage == Stage::widened) widen(problem, first_widening<Scalar> * call.tolerance);
    if (stage == Stage::widest) widen(problem, last_widening<Scalar> * call.tolerance);
    return go_on;
  }

  // Only in a large program are the steps worth a look at where to start.
  Verdict start_cold(const Call<Shape>& call) noexcept {
    start(call, Stage::cold);
    const bool may_gain = far_start<Scalar> > 1 && NewtonSystem<Shape>::prefers_schur(call.problem);
    return may_gain && !judge_.has_inner_multiplier(call) ? start(call, Stage::far) : go_on;
  }

  void widen(const Problem& problem, Scalar share) noexcept {
    problem.layout().for_each_entry([&](int i, int j, int at) {
      if (i != j) return;
      const Scalar scale = embedding_.scales().row_scale(i);
      embedding_.widening()[at] = share * row_unit(problem.constant()[at], scale);
    });
  }

  Verdict judge(const Call<Shape>& call) noexcept {
    if (!embedding_.measure(call.problem)) return failure;
    return stage_ == Stage::feasibility ? judge_.judge_without_cost(call)
                                        : judge_.judge_with_cost(call, stage_ >= Stage::widened);
  }

  // After a path has ended so. It may start another.
  Verdict conclude(const Call<Shape>& call, Status status) noexcept {
    const bool has_answer = judge_.kept() == Kept::answer;
    if (status == Status::unbounded && !has_answer) return start(call, Stage::feasibility);
    if (status != failure) return status;

    // Whatever follows, this path cannot be resumed.
    const Stage ended = std::exchange(stage_, Stage::idle);
    if (ended == Stage::feasibility) return has_answer ? Status::unbounded : failure;
    if (judge_.upholds_answer(call)) return Status::optimal;
    if (ended == Stage::warm) return start_cold(call);
    if (ended == Stage::far) return start(call, Stage::cold);
    if (judge_.suspects_conflict() && ended != Stage::widest)
      return start(call, ended == Stage::widened ? Stage::widest : Stage::widened);
    return ended == Stage::cold && NewtonSystem<Shape>::prefers_schur(call.problem)
               ? start(call, Stage::careful)
               : failure;
  }

  template <typename Result>
  void complete(const Call<Shape>& call, Result& result) noexcept {
    const Problem& problem = call.problem;
    const Status status = result.status;
    const bool has_ray =
        status == Status::unbounded || (is_limit(status) && stage_ == Stage::feasibility);
    if (judge_.kept() == Kept::nothing) {
      embedding_.write_x(result.x.data(), 1 / embedding_.tau(problem));
      if (is_limit(status)) embedding_.write_multiplier(problem, result.multipliers.data());
      if (status == failure) result.multipliers.setZero();
    }
    if (has_ray) result.multipliers.setZero();
    if (!has_ray) result.ray.setZero();
    measure(call, result);

    can_start_warm_ = (status == Status::optimal || is_limit(status)) && !has_ray &&
                      judge_.kept() == Kept::answer;
    if (status != Status::optimal && !is_limit(status)) stage_ = Stage::idle;
  }

  Embedding<Shape> embedding_;
  Gauge<Shape> gauge_;
  Judge<Shape> judge_;
  Stage stage_ = Stage::idle;
  bool can_start_warm_ = false;  // From the result.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
