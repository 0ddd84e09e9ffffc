// The default QP driver. `solve` is the whole of a tick.
#pragma once

#include "pathwise/detail/input/constraints.hpp"
#include "pathwise/detail/qp/equality_block.hpp"
#include "pathwise/detail/qp/fallback.hpp"
#include "pathwise/detail/qp/quick_path.hpp"
#include "pathwise/detail/qp/sensitivity.hpp"
#include "pathwise/detail/qp/short_cut.hpp"
#include "pathwise/detail/qp/trace.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data, typename Traits>
class QpDriver {
 public:
  using Scalar = typename Data::Scalar;
  using Options = qp::Options<Scalar>;

  // Each stage either ends the solve, with a claim that it has checked or at a limit, or names the
  // next. Fills in all of the result but its `error`.
  template <typename Observer, typename Result>
  PATHWISE_INLINE void solve(const Data& data, const Options& options, Observer& observer,
                             Result& result) noexcept {
    if (options.start == Start::cold || stage_ == Stage::trace) start_cold();
    Budget budget(options.iteration_limit, automatic_qp_iterations(data.size()), options.deadline);
    const auto work = [&] { return Workspace(data, iterate_, options.tolerance); };
    Verdict verdict = go_on;
    if constexpr (has_block) verdict = try_block(work(), budget, observer);
    if (!verdict && stage_ == Stage::start) verdict = start(work(), budget, observer);
    if (!verdict && stage_ <= Stage::path) verdict = follow_path(work(), budget, observer);
    if (!verdict) verdict = fall_back(work(), budget, observer);
    conclude(data, *verdict, budget, result);
  }

  void reset(const Data& data) {
    iterate_.reset(data);
    quick_.reset(data, iterate_.set);
    short_cut_.reset(data);
    block_.reset(data);
    fallback_.reset(data);
    trace_.reset(data);
    warm_.reset(data);
    stage_ = Stage::start;
    factor_ = Factor::none;
    has_equalities_ = false;
  }

  // Takes in what changed. The caller then clears the changes.
  PATHWISE_SHARED void absorb(const Data& data) noexcept {
    if (data.changes().has(field::any)) stage_ = Stage::start;
    if constexpr (lists_equalities) {
      if (data.changes().has(field::row_limits)) has_equalities_ = data.has_equality_rows();
    }
    if constexpr (has_block) {
      block_.absorb(data);
    } else if (data.changes().has(field::hessian | field::rows)) {
      quick_.take_matrices(data, data.changes().fields());
      unfactor();
    }
  }

  void prepare(const Data& data) noexcept {
    if constexpr (has_block) {
      if (block_.prepare(data, quick_)) unfactor();
    }
    if (quick_.is_definite()) quick_.kkt.fill_cache(data, iterate_.set);
  }

  void shift(const Data& /*data*/, int variables, int rows) noexcept {
    stage_ = Stage::start;
    drop_factor();
    warm_.shift(variables, rows);
  }

  // Follows the paper's path, and has `solve` check its end.
  template <typename Observer, typename Result>
  void trace(const Data& data, const Options& options, Observer& observer,
             Result& result) noexcept {
    const Workspace work(data, iterate_, options.tolerance);
    leave_block(data);
    Verdict verdict = go_on;
    if (stage_ != Stage::trace || options.start == Start::cold) {
      forget_iterates(data);
      factor_ = Factor::null_space;
      verdict = trace_.start(work, fallback_.kkt(), observer);
    }
    Budget budget(options.iteration_limit, trace_.automatic_iterations(data), options.deadline);
    if (!verdict) verdict = trace_.run(work, fallback_.kkt(), budget, observer);
    stage_ = verdict && is_limit(*verdict) ? Stage::trace : Stage::start;
    warm_.record(data, iterate_.set, false);
    if (verdict) {
      trace_.publish(work, *verdict, result);
      if (verdict == Status::numerical_failure) forget_iterates(data);
    } else {
      drop_factor();
      Options finish;
      finish.tolerance = options.tolerance;
      typename SilentObserver<Traits>::Type silent{};
      solve(data, finish, silent, result);
    }
    result.iterations = budget.used();
  }

  // After an optimal solve. Returns dx, or null.
  template <typename GradientChange, typename LimitChange>
  [[nodiscard]] const Scalar* sensitivity(const Data& data, GradientChange gradient_change,
                                          LimitChange limit_change) noexcept {
    if constexpr (has_block) {
      if (block_.is_in_force() && !solve_without_block(data)) return nullptr;
    }
    if constexpr (has_short_cut) {
      if (factor_ == Factor::none) {
        short_cut_.hand_over(iterate_.set);
        penalty::OneRowPath(data, data.limits(), iterate_.set, quick_.kkt).renew();
        factor_ = Factor::range_space;
      }
    }
    const auto differentiate_on = [&](auto& kkt, bool is_definite) {
      if (differentiate(data, iterate_.set, kkt, iterate_.candidate, is_definite, gradient_change,
                        limit_change))
        return static_cast<const Scalar*>(iterate_.candidate.x.data());
      forget_iterates(data);
      return static_cast<const Scalar*>(nullptr);
    };
    if constexpr (Traits::has_fallback) {
      if (factor_ == Factor::null_space)
        return differentiate_on(fallback_.kkt(),
                                quick_.is_definite() || !fallback_.is_regularized());
    }
    return differentiate_on(quick_.kkt, true);
  }

 private:
  static constexpr int most_active_kind =
      Traits::max_active == automatic
          ? at_most(Data::active_kind)
          : up_to(std::min(Traits::max_active, capacity(Data::active_kind)));
  static constexpr int active_kind =
      is_exact(Data::active_kind) ? dense::cheapest_kind(most_active_kind) : most_active_kind;
  static constexpr bool has_short_cut =
      penalty::suits_tableau<Data> && Traits::max_active == automatic;
  // On a target with no vectors, members join one by one in any case.
  static constexpr bool lists_equalities =
      Data::has_rows && capacity(Data::variable_kind) > most_variables_without_block;
  static constexpr bool has_block =
      suits_equality_block<Data> && Traits::has_fallback && Traits::max_active == automatic;
  static constexpr bool refines = Traits::has_refinement || Traits::has_fallback;
  using Workspace = QpWorkspace<Data, active_kind, refines>;
  using Quick = QpQuickPath<Data, active_kind, Traits::cached_columns, refines>;

  // Where the solve is, and so where one that stopped at a limit resumes.
  enum class Stage : std::uint8_t { start, block, path, fallback, trace };
  // The KKT solver in which the working set is factored. With none the set is empty, and with a
  // stale one its members are only listed.
  enum class Factor : std::uint8_t { none, stale, range_space, null_space };

  template <typename Observer>
  [[nodiscard]] PATHWISE_INLINE Verdict try_block(const Workspace& w, Budget& budget,
                                                  Observer& observer) noexcept {
    if (stage_ == Stage::start && (has_equalities_ || !block_.is_idle())) {
      if (block_.choose(w.data, quick_, has_equalities_)) unfactor();
      if (!block_.is_in_force()) return go_on;
      load_warm_start(w, Factor::range_space);
      block_.start(w, quick_);
      factor_ = Factor::range_space;
      stage_ = Stage::block;
    }
    if (stage_ != Stage::block) return go_on;
    if (const Verdict verdict = block_.run(w, quick_, budget, observer)) {
      warm_.record(w.data, w.set, verdict == Status::optimal);
      return verdict;
    }
    stage_ = Stage::start;
    forget_iterates(w.data);
    leave_block(w.data);
    return go_on;
  }

  void leave_block([[maybe_unused]] const Data& data) noexcept {
    if constexpr (has_block) {
      if (block_.leave(data, quick_)) unfactor();
    }
  }

  // For factors that hold all active constraints.
  [[nodiscard]] bool solve_without_block(const Data& data) noexcept {
    const Workspace w(data, iterate_, qp_tolerance<Scalar>);
    const Deadline none;
    Budget budget(automatic, automatic_qp_iterations(data.size()), none);
    typename SilentObserver<Traits>::Type silent{};
    leave_block(data);
    list_equalities(w);
    const Verdict verdict = follow_path(w, budget, silent);
    const bool is_solved = (verdict ? *verdict : fall_back(w, budget, silent)) == Status::optimal;
    stage_ = Stage::start;
    if (!is_solved) forget_iterates(data);
    return is_solved;
  }

  // Tries the tableau, and otherwise puts the warm start into the working set.
  template <typename Observer>
  [[nodiscard]] PATHWISE_INLINE Verdict start(const Workspace& w, [[maybe_unused]] Budget& budget,
                                              [[maybe_unused]] Observer& observer) noexcept {
    if constexpr (has_short_cut) {
      if (quick_.is_definite() && !(lists_equalities && has_equalities_) &&
          short_cut_.is_promising(w.data, quick_, warm_)) {
        drop_factor();
        if (short_cut_.solve(w, quick_, warm_, budget, observer)) return Status::optimal;
        short_cut_.hand_over(w.set);
        return go_on;
      }
    }
    load_warm_start(w, quick_.is_definite() ? Factor::range_space : Factor::null_space);
    list_equalities(w);
    return go_on;
  }

  PATHWISE_INLINE void load_warm_start(const Workspace& w, Factor needed) noexcept {
    if ((factor_ != needed && factor_ != Factor::stale) || !warm_.repeats()) {
      drop_factor();
      warm_.load(w.data, w.set);
    }
  }

  // They are then factored with the warm start, and cost no iteration.
  PATHWISE_INLINE void list_equalities([[maybe_unused]] const Workspace& w) noexcept {
    for (int j = 0; lists_equalities && has_equalities_ && w.set.size() == 0 && j < w.data.size();
         j = w.data.next(j)) {
      if (w.data.is_hard_equality(j) && w.set.side(j) == 0) w.set.list(j, 1);
    }
  }

  // The method proper. What it cannot solve is left to the fallback, from no active set.
  template <typename Observer>
  [[nodiscard]] PATHWISE_HOT Verdict follow_path(const Workspace& w, Budget& budget,
                                                 Observer& observer) noexcept {
    if (!quick_.is_definite()) return go_on;
    if (std::exchange(stage_, Stage::path) == Stage::start) quick_.start(w);
    factor_ = Factor::range_space;
    const Status status = quick_.run(w, budget, observer);
    if (status == Status::numerical_failure) {
      if (Traits::has_fallback) forget_iterates(w.data);
      return go_on;
    }
    warm_.record(w.data, w.set, status == Status::optimal);
    return status;
  }

  template <typename Observer>
  [[nodiscard]] PATHWISE_RARE Status fall_back([[maybe_unused]] const Workspace& w,
                                               [[maybe_unused]] Budget& budget,
                                               [[maybe_unused]] Observer& observer) noexcept {
    if constexpr (Traits::has_fallback) {
      const bool is_new = std::exchange(stage_, Stage::fallback) != Stage::fallback;
      const bool has_factor = std::exchange(factor_, Factor::null_space) == Factor::null_space;
      const Verdict refusal = is_new ? fallback_.start(w, has_factor) : go_on;
      const Status status = refusal ? *refusal : fallback_.run(w, budget, observer);
      warm_.forget();
      warm_.record(w.data, w.set, false);
      return status;
    }
    return Status::numerical_failure;
  }

  template <typename Result>
  PATHWISE_INLINE void conclude(const Data& data, Status status, const Budget& budget,
                                Result& result) noexcept {
    result.status = status;
    result.iterations = budget.used();
    if (status != Status::optimal) return conclude_without_solution(data, status, result);
    stage_ = Stage::start;
    result.objective_bound = iterate_.candidate.objective;
    iterate_.candidate.publish(data, result);
  }

  template <typename Result>
  PATHWISE_RARE void conclude_without_solution(const Data& data, Status status,
                                               Result& result) noexcept {
    QpCandidate<Data>& candidate = iterate_.candidate;
    bool is_stationary = true;
    if constexpr (Traits::has_fallback) {
      is_stationary = stage_ != Stage::fallback || !fallback_.is_regularized();
      if (status == Status::unbounded) dense::copy_out(result.ray, fallback_.ray());
    }
    result.objective_bound = status == Status::infeasible ? infinity<Scalar> : -infinity<Scalar>;
    if (is_limit(status) && is_stationary) {
      candidate.measure(data);
      // Huge multipliers leave a residual, and then x is not where the Lagrangian is least.
      const Scalar rest = quick_.is_definite() ? quick_.kkt.newton_step(candidate.residual) / 2 : 0;
      result.objective_bound = dense::max(candidate.lagrangian(data) + rest, -infinity<Scalar>);
    }
    candidate.make_safe(data);
    candidate.publish(data, result);
    if (!is_limit(status)) stage_ = Stage::start;
    if (status == Status::numerical_failure || status == Status::unbounded) forget_iterates(data);
  }

  // After the KKT solver has taken other matrices.
  PATHWISE_INLINE void unfactor() noexcept {
    if constexpr (has_short_cut) short_cut_.forget_terms();
    iterate_.set.unfactor();
    if (factor_ != Factor::none) factor_ = Factor::stale;
  }

  PATHWISE_INLINE void drop_factor() noexcept {
    if (std::exchange(factor_, Factor::none) != Factor::none) iterate_.set.clear();
  }

  PATHWISE_INLINE void start_cold() noexcept {
    stage_ = Stage::start;
    drop_factor();
    warm_.forget();
    if constexpr (has_short_cut) short_cut_.restart();
    if constexpr (has_block) block_.restart();
  }

  PATHWISE_RARE void forget_iterates(const Data& data) noexcept {
    factor_ = Factor::none;
    warm_.forget();
    iterate_.reset(data);
    quick_.kkt.reset_iterates(data, iterate_.set);
    if constexpr (has_short_cut) short_cut_.reset_iterates(data);
    fallback_.reset(data);
  }

  QpIterate<Data, active_kind, refines> iterate_;
  penalty::WarmStart<Data> warm_;
  Quick quick_;
  MemberIf<has_short_cut, QpShortCut<Data, Quick>> short_cut_;
  MemberIf<has_block, QpEqualityBlock<Data, Quick>> block_;
  MemberIf<Traits::has_fallback, QpFallback<Data, active_kind>> fallback_;
  MemberIf<Traits::has_fallback, QpTrace<Data, active_kind>> trace_;
  Stage stage_ = Stage::start;
  Factor factor_ = Factor::none;
  bool has_equalities_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
