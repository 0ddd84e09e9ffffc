// The QP driver of safe_fast and kantorovich: follows the central path until the active sides show,
// and crosses over from them to the exact answer.
//
// A path that stalls is seldom a certificate itself. The fallbacks are, in order: the self-dual
// method on the constraints alone, paths from larger starts, and the penalty method from no active
// set, which also finds the ray of an unbounded problem.
#pragma once

#include "pathwise/detail/qp/central/crossover.hpp"
#include "pathwise/detail/qp/central/feasibility.hpp"
#include "pathwise/detail/qp/central/paths.hpp"
#include "pathwise/detail/qp/fallback.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data, typename Traits, typename Path>
class QpCentralPath {
 public:
  using Scalar = typename Data::Scalar;
  using Options = qp::Options<Scalar>;

  void reset(const Data& data) {
    system_.qp.reset(data);
    path_.reset(system_);
    scale_.reset(data);
    feasibility_.reset(data);
    forget_iterates(data);
    stage_ = Stage::idle;
  }

  void absorb(const Data& data) noexcept {
    if (data.changes().has(field::any)) stage_ = Stage::idle;
    if (data.changes().has(field::hessian)) is_known_convex_ = false;
  }

  // The scaling depends on all the data, and every solve starts afresh.
  void prepare(const Data& /*data*/) noexcept {}
  void shift(const Data& /*data*/, int /*variables*/, int /*rows*/) noexcept {}

  template <typename Observer, typename Result>
  void solve(const Data& data, const Options& options, Observer& observer,
             Result& result) noexcept {
    Verdict verdict = go_on;
    if (stage_ == Stage::idle || options.start == Start::cold) verdict = begin(data, options);
    Budget budget(options.iteration_limit, bound_, options.deadline);
    const auto on_step = [&](const interior::Step<Scalar>& step) {
      observer(report(step, budget.used()));
    };
    while (!verdict) {
      verdict = stage_ == Stage::path ? follow_path(data, budget, options, on_step)
                : stage_ == Stage::feasibility
                    ? test_feasibility(data, budget, options, on_step)
                    : penalty_.run(workspace(data, options), budget, observer);
    }
    conclude(data, *verdict, result);
    result.iterations = budget.used();
    if (!is_limit(result.status)) stage_ = Stage::idle;
  }

 private:
  enum class Stage : std::uint8_t { idle, path, feasibility, penalty };
  static constexpr int unlimited = std::numeric_limits<int>::max();  // Each stage ends by itself.
  static constexpr int most_attempts = 3;

  // What the test of convexity asks of a factorization. It passes unscaled amounts.
  struct HessianFactor {
    typename Path::System& system;
    const typename Data::VariableVector& d;

    template <typename Added>
    bool factorize(const Data& /*data*/, Added added, Scalar least) noexcept {
      return system.reduced.factorize_hessian(
          system.qp, [&](int j) { return added(j) / d[j] / d[j]; }, least);
    }
  };

  using Penalty = QpFallback<Data, at_most(Data::active_kind)>;

  [[nodiscard]] typename Penalty::Workspace workspace(const Data& data,
                                                      const Options& options) noexcept {
    return {data, iterate_, options.tolerance};
  }

  void forget_iterates(const Data& data) {
    iterate_.reset(data);
    penalty_.reset(data);
  }

  Verdict begin(const Data& data, const Options& options) noexcept {
    scale_.reset(data);
    scale_.update(data, false);
    system_.qp.load(data, scale_.vector());
    HessianFactor factor{system_, scale_.vector()};
    is_known_convex_ = is_known_convex_ || penalty::is_semidefinite(data, factor);
    bound_ = unlimited;
    // There is no central path, but the problem may be convex on its equalities.
    if (!is_known_convex_) return start_penalty(data, options);
    attempt_ = 0;
    start_path(options);
    bound_ = path_.is_guaranteed()
                 ? qp_iteration_bound(data.variables(), data.rows(), options.kantorovich)
                 : unlimited;
    return go_on;
  }

  void start_path(const Options& options) noexcept {
    path_.restart(system_, attempt_, options);
    system_.tolerance = interior::crossover_gap<Scalar>;
    stage_ = Stage::path;
  }

  template <typename OnStep>
  Verdict follow_path(const Data& data, Budget& budget, const Options& options,
                      OnStep& on_step) noexcept {
    const Outcome outcome = path_.run(system_, budget, options, on_step);
    if (outcome == Outcome::interrupted) return budget.stop_status();
    if (const Verdict verdict = cross_over(data, options)) return verdict;
    system_.tolerance /= 100;
    if (outcome == Outcome::finished && system_.tolerance > last_crossover_gap<Scalar>)
      return go_on;
    if (!Traits::has_fallback) return Status::numerical_failure;

    if (++attempt_ == 1) {
      feasibility_.reset(data);
      stage_ = Stage::feasibility;
    } else if (attempt_ < most_attempts) {
      start_path(options);
    } else {
      return start_penalty(data, options);
    }
    return go_on;
  }

  template <typename OnStep>
  Verdict test_feasibility(const Data& data, Budget& budget, const Options& options,
                           OnStep& on_step) noexcept {
    if constexpr (Traits::has_fallback) {
      const Status status = feasibility_.run(data, budget, on_step);
      if (status == Status::infeasible || is_limit(status)) return status;
      start_path(options);
    }
    return go_on;
  }

  // An interior point is off by as much as the root of its gap, but shows which sides are active.
  // From those the penalty method needs few exchanges, which do not count as iterations.
  Verdict cross_over(const Data& data, const Options& options) noexcept {
    forget_iterates(data);
    interior::list_active_sides(data, system_.qp, path_.point(), iterate_.set);
    const Deadline never;
    Budget exchanges(automatic, 20 + 2 * data.size(), never);
    NoObserver silent;
    const Verdict refusal = penalty_.start(workspace(data, options), false);
    const Status status =
        refusal ? *refusal : penalty_.run(workspace(data, options), exchanges, silent);
    return is_limit(status) || status == Status::numerical_failure ? go_on : status;
  }

  Verdict start_penalty(const Data& data, const Options& options) noexcept {
    forget_iterates(data);
    stage_ = Stage::penalty;
    return penalty_.start(workspace(data, options), false);
  }

  template <typename Result>
  void conclude(const Data& data, Status status, Result& result) noexcept {
    QpCandidate<Data>& candidate = iterate_.candidate;
    result.status = status;
    result.objective_bound = status == Status::optimal      ? candidate.objective
                             : status == Status::infeasible ? infinity<Scalar>
                                                            : -infinity<Scalar>;
    if (stage_ != Stage::penalty && (is_limit(status) || status == Status::numerical_failure)) {
      candidate.reset(data);
      interior::unscale(data, system_.qp, path_.point(), candidate.x, candidate.multipliers);
      candidate.measure(data);
      if (is_limit(status) && attempt_ == 0 && path_.is_guaranteed())
        result.objective_bound = candidate.lagrangian(data);
    }
    if constexpr (Traits::has_fallback) {
      if (status == Status::infeasible && stage_ == Stage::feasibility) {
        candidate.reset(data);
        dense::copy(candidate.multipliers, feasibility_.certificate());
      }
    }
    if (status == Status::unbounded) dense::copy_out(result.ray, penalty_.ray());
    if (status != Status::optimal) candidate.make_safe(data);
    candidate.publish(data, result);
  }

  [[nodiscard]] qp::Iteration<Scalar> report(const interior::Step<Scalar>& step,
                                             int number) const noexcept {
    qp::Iteration<Scalar> iteration;
    iteration.number = number;
    iteration.primal_residual = system_.infeasibility();
    iteration.mean_product = step.mean_product;
    iteration.step_length = step.length;
    iteration.is_fast = step.is_fast;
    return iteration;
  }

  typename Path::System system_;
  Path path_;
  penalty::VariableScale<Data> scale_;
  MemberIf<Traits::has_fallback, QpFeasibility<Data>> feasibility_;
  Penalty penalty_;
  QpIterate<Data, at_most(Data::active_kind)> iterate_;
  int bound_ = unlimited;
  int attempt_ = 0;  // How many paths have failed.
  Stage stage_ = Stage::idle;
  bool is_known_convex_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
