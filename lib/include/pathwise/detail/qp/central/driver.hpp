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
    Status status = stage_ == Stage::idle || options.start == Start::cold ? begin(data, options)
                                                                          : Status::not_run;
    Budget budget(options.iteration_limit, bound_, options.deadline);
    const auto on_step = [&](const interior::Step<Scalar>& step) {
      observer(report(step, budget.used()));
    };
    while (status == Status::not_run) {
      status = stage_ == Stage::path ? follow_path(data, budget, options, on_step)
               : stage_ == Stage::feasibility
                   ? test_feasibility(data, budget, options, on_step)
                   : penalty_.run(workspace(data, options), budget, observer);
    }
    conclude(data, status, result);
    result.iterations = budget.used();
    if (!is_limit(result.status)) stage_ = Stage::idle;
  }

 private:
  enum class Stage : std::uint8_t { idle, path, feasibility, penalty };
  static constexpr int unlimited = std::numeric_limits<int>::max();  // Each stage ends by itself.
  static constexpr int most_attempts = 3;
  static constexpr Scalar first_tolerance = by_precision<Scalar>(1e-4, 1e-8);
  static constexpr Scalar last_tolerance = by_precision<Scalar>(1e-13, 1e-23);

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
    return {data, set_, candidate_, correction_, options.tolerance};
  }

  void forget_iterates(const Data& data) {
    set_.reset(data);
    candidate_.reset(data);
    correction_.reset(data);
    penalty_.reset(data);
  }

  Status begin(const Data& data, const Options& options) noexcept {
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
    return Status::not_run;
  }

  void start_path(const Options& options) noexcept {
    path_.restart(system_, attempt_, options);
    system_.tolerance = first_tolerance;
    stage_ = Stage::path;
  }

  // Each stage returns `not_run` to go on.
  template <typename OnStep>
  Status follow_path(const Data& data, Budget& budget, const Options& options,
                     OnStep& on_step) noexcept {
    const Outcome outcome = path_.run(system_, budget, options, on_step);
    if (outcome == Outcome::interrupted) return budget.stop_status();
    if (const Status status = cross_over(data, options); status != Status::not_run) return status;
    system_.tolerance /= 100;
    if (outcome == Outcome::finished && system_.tolerance > last_tolerance) return Status::not_run;
    if (!Traits::has_fallback) return Status::numerical_failure;

    if (++attempt_ == 1) {
      feasibility_.reset(data);
      stage_ = Stage::feasibility;
    } else if (attempt_ < most_attempts) {
      start_path(options);
    } else {
      return start_penalty(data, options);
    }
    return Status::not_run;
  }

  template <typename OnStep>
  Status test_feasibility(const Data& data, Budget& budget, const Options& options,
                          OnStep& on_step) noexcept {
    if constexpr (Traits::has_fallback) {
      const Status status = feasibility_.run(data, budget, on_step);
      if (status == Status::infeasible || is_limit(status)) return status;
      start_path(options);
    }
    return Status::not_run;
  }

  // An interior point is off by as much as the root of its gap, but shows which sides are active.
  // From those the penalty method needs few exchanges, which do not count as iterations.
  Status cross_over(const Data& data, const Options& options) noexcept {
    forget_iterates(data);
    interior::list_active_sides(data, system_.qp, path_.point(), set_);
    const Deadline never;
    Budget exchanges(automatic, 20 + 2 * data.size(), never);
    NoObserver silent;
    Status status = penalty_.start(workspace(data, options));
    if (status == Status::not_run)
      status = penalty_.run(workspace(data, options), exchanges, silent);
    return is_limit(status) || status == Status::numerical_failure ? Status::not_run : status;
  }

  Status start_penalty(const Data& data, const Options& options) noexcept {
    forget_iterates(data);
    stage_ = Stage::penalty;
    return penalty_.start(workspace(data, options));
  }

  template <typename Result>
  void conclude(const Data& data, Status status, Result& result) noexcept {
    result.status = status;
    result.objective_bound = status == Status::optimal      ? candidate_.objective
                             : status == Status::infeasible ? infinity<Scalar>
                                                            : -infinity<Scalar>;
    if (stage_ != Stage::penalty && (is_limit(status) || status == Status::numerical_failure)) {
      candidate_.reset(data);
      interior::unscale(data, system_.qp, path_.point(), candidate_.x, candidate_.multipliers);
      candidate_.measure(data);
      if (is_limit(status) && attempt_ == 0 && path_.is_guaranteed())
        result.objective_bound = candidate_.lagrangian(data);
    }
    if constexpr (Traits::has_fallback) {
      if (status == Status::infeasible && stage_ == Stage::feasibility) {
        candidate_.reset(data);
        dense::copy(candidate_.multipliers, feasibility_.certificate());
      }
    }
    if (status == Status::unbounded) dense::copy_out(result.ray, penalty_.ray());
    if (status != Status::optimal) candidate_.make_safe(data);
    candidate_.publish(data, result);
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
  typename Penalty::Set set_;
  QpCandidate<Data> candidate_;
  QpCorrection<Data> correction_;
  int bound_ = unlimited;
  int attempt_ = 0;  // How many paths have failed.
  Stage stage_ = Stage::idle;
  bool is_known_convex_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
