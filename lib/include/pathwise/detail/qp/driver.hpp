// The default QP driver: the one-row path on the range-space KKT solver, proved by the error bound
// or else refined, with the fallback behind it.
#pragma once

#include "pathwise/detail/check/error_bound.hpp"
#include "pathwise/detail/input/constraints.hpp"
#include "pathwise/detail/penalty/range_space_kkt.hpp"
#include "pathwise/detail/penalty/tableau.hpp"
#include "pathwise/detail/penalty/warm_start_record.hpp"
#include "pathwise/detail/qp/fallback.hpp"
#include "pathwise/detail/qp/sensitivity.hpp"
#include "pathwise/detail/qp/trace.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// A base for the traits of a solver that is built on the QP's, and finds its own objective.
struct IgnoresObjective {};

template <typename Data, typename Traits>
class QpPenalty {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) {
    set_.reset(data);
    kkt_.reset(data, set_);
    candidate_.reset(data);
    bound_.reset(data);
    correction_.reset(data);
    fallback_.reset(data);
    trace_.reset(data);
    tableau_.reset(data);
    record_ = {};
    sides_are_tableaus_ = false;
    tableau_rest_ = 0;
    stage_ = Stage::idle;
  }

  // Takes in what changed. The caller then clears the changes.
  PATHWISE_SHARED void absorb(const Data& data) noexcept {
    if (data.changes().has(field::any)) stage_ = Stage::idle;
    if (data.changes().has(field::hessian)) {
      is_definite_ = kkt_.factorize(data) && bound_.take_hessian(data, kkt_.negated_inverse());
      kkt_.take_bound_norms(data, bound_.inverse_diagonal());
    }
    if (data.changes().has(field::rows)) bound_.take_rows(data);
    if (data.changes().has(field::hessian | field::rows)) {
      kkt_.forget_columns(data);
      bound_.combine();
      if constexpr (has_tableau) tableau_.forget_terms();
      unfactor();
    }
  }

  void prepare(const Data& data) noexcept {
    if (is_definite_) kkt_.fill_cache(data, set_);
  }

  void shift(const Data& data, int variables, int rows) noexcept {
    stage_ = Stage::idle;
    if constexpr (has_tableau) {
      if (sides_are_tableaus_) return tableau_.shift(data, variables, rows);
    }
    unfactor();
    set_.shift(data, variables, rows);
    record_ = {};
  }

  // Fills in all of the result but its `error`.
  template <typename Observer, typename Result>
  PATHWISE_INLINE void solve(const Data& data, const qp::Options<Scalar>& options,
                             Observer& observer, Result& result) noexcept {
    if (options.start == Start::cold || stage_ == Stage::tracing) {
      unfactor();
      set_.clear();
      if constexpr (has_tableau) {
        tableau_.clear();
        if (leaves_out_rows) sides_are_tableaus_ = false;
        tableau_rest_ = 0;
      }
      stage_ = Stage::idle;
    }
    Budget budget(options.iteration_limit, automatic_qp_iterations(data.size()), options.deadline);
    Status status = Status::numerical_failure;
    if (is_definite_ && stage_ == Stage::idle &&
        solve_on_tableau(data, budget, options.tolerance, observer)) {
      status = Status::optimal;
    } else {
      leave_tableau();
      if (is_definite_ && stage_ != Stage::fallback)
        status = solve_quickly(data, budget, options.tolerance, observer);
    }
    if (status == Status::optimal) {
      stage_ = Stage::idle;
      result.objective_bound = candidate_.objective;
      candidate_.publish(data, result);
    } else {
      status = conclude(data, status, budget, options.tolerance, observer, result);
    }
    result.status = status;
    result.iterations = budget.used();
  }

  template <typename Observer, typename Result>
  void trace(const Data& data, const qp::Options<Scalar>& options, Observer& observer,
             Result& result) noexcept {
    const typename Trace::Workspace workspace{data, set_, fallback_.kkt(), candidate_};
    Status status = Status::not_run;
    if (stage_ != Stage::tracing || options.start == Start::cold) {
      forget_iterates(data);
      set_is_fallbacks_ = true;
      status = trace_.start(workspace, observer);
    }
    Budget budget(options.iteration_limit, 1000 + 200 * data.size(), options.deadline);
    if (status == Status::not_run) status = trace_.run(workspace, budget, observer);
    if (status == Status::not_run) {
      stage_ = Stage::idle;
      unfactor();
      qp::Options<Scalar> finish;
      finish.tolerance = options.tolerance;
      NoObserver silent;
      solve(data, finish, silent, result);
      result.iterations = budget.used();
      return;
    }
    stage_ = is_limit(status) ? Stage::tracing : Stage::idle;
    result.status = status;
    result.iterations = budget.used();
    if (status == Status::invalid_input) {
      result.error = {"hessian", Fault::not_supported};
      return;
    }
    candidate_.measure(data);
    candidate_.x_error = infinity<Scalar>;
    candidate_.publish(data, result);
    result.objective_bound = status == Status::infeasible ? infinity<Scalar>
                             : is_limit(status)           ? candidate_.lagrangian(data)
                                                          : -infinity<Scalar>;
    result.has_least_violation = status == Status::infeasible;
    if (status == Status::numerical_failure) forget_iterates(data);
  }

  // After an optimal solve. Returns dx, or null.
  template <typename GradientChange, typename LimitChange>
  [[nodiscard]] const Scalar* sensitivity(const Data& data, GradientChange gradient_change,
                                          LimitChange limit_change) noexcept {
    if (sides_are_tableaus_) {
      leave_tableau();
      penalty::OneRowPath<Data, Kkt>(data, data.limits(), set_, kkt_).renew();
    }
    bool is_definite = true;
    if constexpr (Traits::has_fallback) is_definite = is_definite_ || !fallback_.is_regularized();
    const auto on = [&](auto& kkt) {
      return differentiate(data, set_, kkt, candidate_, is_definite, gradient_change, limit_change);
    };
    bool found = false;
    if constexpr (Traits::has_fallback) {
      found = set_is_fallbacks_ ? on(fallback_.kkt()) : on(kkt_);
    } else {
      found = on(kkt_);
    }
    if (found) return candidate_.x.data();
    forget_iterates(data);
    return nullptr;
  }

  // After an optimal solve with no bounds: about how far x would move, in the norm of H, if the
  // limit of each active row i were off by error(i).
  template <typename Error>
  [[nodiscard]] Scalar response_to_limits(Error error) noexcept {
    static_assert(!Data::has_bounds);
    dense::gather(set_.scratch.head(set_.size()),
                  [&](int slot) { return error(set_.member(slot)); });
    return std::sqrt(set_.factor.mean_square(set_.scratch));
  }

 private:
  static constexpr int all_kind = Data::active_kind;
  static constexpr int most_active_kind =
      Traits::max_active == automatic ? at_most(all_kind)
                                      : up_to(std::min(Traits::max_active, capacity(all_kind)));
  // With no vectors, an exact kind spares each of the working set's vectors a stored size.
  static constexpr int active_kind =
      Data::lanes == 1 && is_exact(all_kind) ? capacity(most_active_kind) : most_active_kind;
  using Kkt = penalty::RangeSpaceKkt<Data, active_kind, Traits::cached_columns>;
  static constexpr bool has_tableau =
      penalty::suits_tableau<Data> && Traits::max_active == automatic;
  using Tableau = penalty::Tableau<Data>;
  static constexpr bool leaves_out_rows = Data::has_rows && !Tableau::has_rows;
  using Trace = QpTrace<Data, active_kind>;
  using Fallback = QpFallback<Data, active_kind>;

  // Where a solve that stopped at a limit will resume.
  enum class Stage : std::uint8_t { idle, in_pass, fallback, tracing };

  PATHWISE_INLINE void unfactor() noexcept {
    set_.unfactor();
    set_is_fallbacks_ = false;
    if constexpr (Traits::has_fallback) fallback_.forget();
  }

  template <typename Observer>
  [[nodiscard]] PATHWISE_INLINE bool solve_on_tableau(const Data& data, Budget& budget,
                                                      Scalar tolerance,
                                                      Observer& observer) noexcept {
    if constexpr (has_tableau) {
      if (Tableau::has_rows && data.any_soft()) return false;
      if (!sides_are_tableaus_ && !enter_tableau(data)) return false;
      const auto before_exchange = [&](int j, int side, Scalar violation) PATHWISE_INLINE_LAMBDA {
        if (!budget.spend()) return false;
        if constexpr (!std::is_same_v<std::decay_t<Observer>, NoObserver>) {
          observer(describe_iteration(data, budget, j, violation,
                                      static_cast<ConstraintState>(side),
                                      tableau_.held() + (side == 0 ? -1 : 1)));
        }
        return true;
      };
      if (tableau_.solve(data, kkt_, set_, before_exchange)) {
        tableau_.extract(data, kkt_.inverse_norms, candidate_.x, candidate_.multipliers);
        const auto gram_trace = [&] { return tableau_.gram_trace(data, kkt_.inverse_norms); };
        if (is_proved(data, tolerance, gram_trace)) return true;
      }
      tableau_rest_ = ticks_after_failure;
    }
    return false;
  }

  template <typename GramTrace>
  [[nodiscard]] PATHWISE_INLINE bool is_proved(const Data& data, Scalar tolerance,
                                               GramTrace gram_trace) noexcept {
    const auto step_for = [&](const auto& force) -> const auto& { return kkt_.step_for(force); };
    return bound_.proves_optimal(data, candidate_, tolerance,
                                 !std::is_base_of_v<IgnoresObjective, Traits>, gram_trace,
                                 step_for);
  }

  // The warm start is kept by whichever of the tableau and the working set ran last.
  [[nodiscard]] PATHWISE_OUT_OF_LINE bool enter_tableau(const Data& data) noexcept {
    if (tableau_rest_ > 0 && --tableau_rest_ > 0) return false;
    if (set_.may_hold()) return false;
    const int members = std::max(set_.size(), set_.listed());
    if (leaves_out_rows && members == 0 && !rows_allow_minimizer(data)) return false;
    tableau_.clear();
    for (int slot = 0; slot < members; ++slot) {
      const int j = set_.member(slot);
      if (leaves_out_rows && !data.is_bound(j)) return false;
      tableau_.list(j, set_.side(j));
    }
    unfactor();
    set_.clear();
    sides_are_tableaus_ = true;
    return true;
  }

  // With no warm start to go by, this is the sign that no row will be active.
  [[nodiscard]] bool rows_allow_minimizer(const Data& data) noexcept {
    data.evaluate(kkt_.values, kkt_.minimize(data.gradient()));
    const auto is_within = [](auto... state) { return excess(state...) <= 0; };
    return dense::all_of(is_within, data.rows_of(kkt_.values), data.rows_of(data.lower()),
                         data.rows_of(data.upper()));
  }

  void leave_tableau() noexcept {
    if constexpr (has_tableau) {
      if (std::exchange(sides_are_tableaus_, false))
        tableau_.for_each_held([&](int j, int side) { set_.list(j, side); });
    }
  }

  template <typename Observer>
  [[nodiscard]] PATHWISE_OUT_OF_LINE Status solve_quickly(const Data& data, Budget& budget,
                                                          Scalar tolerance,
                                                          Observer& observer) noexcept {
    if (stage_ == Stage::idle) {
      corrections_ = 0;
      if (record_.advises_cold()) set_.clear();
    }
    if (Traits::has_fallback && set_is_fallbacks_) unfactor();
    Status status = Status::not_run;
    while (status == Status::not_run) {
      QpPass<Data, Kkt> pass(data, set_, kkt_, candidate_,
                             corrections_ > 0 ? &correction_ : nullptr);
      if (stage_ != Stage::in_pass) pass.begin();
      stage_ = Stage::in_pass;
      const Outcome outcome = pass.run(budget, tolerance, observer);
      if (outcome == Outcome::interrupted) return budget.stop_status();
      if (outcome == Outcome::blocked) return Status::infeasible;
      if (outcome == Outcome::lost) return Status::numerical_failure;
      stage_ = Stage::idle;
      if (corrections_ == 0) {
        candidate_.clamp(data);
      } else {
        correction_.apply(data, candidate_, true);
      }
      const auto gram_trace = [&] { return set_.factor.trace(); };
      if (is_proved(data, tolerance, gram_trace)) break;
      status = refine(data, tolerance);
      if (status == Status::numerical_failure) return status;
    }
    record_.note(set_);
    return Status::optimal;
  }

  // After a pass that the quick bound does not prove. Returns `not_run` for a correction.
  [[nodiscard]] PATHWISE_RARE Status refine(const Data& data, Scalar tolerance) noexcept {
    const Scalar accuracy = accuracy_for(tolerance, qp_tolerance<Scalar>);
    // The bound may have doubted only the objective.
    bool is_accurate = candidate_.x_error <= accuracy;
    if (corrections_ == 0) {
      dense::gather(correction_.scale, [&](int j) { return std::sqrt(data.hessian()(j, j)); });
      refinement_.restart();
      correction_.narrow();
    } else {
      if (!kkt_.is_sound(set_)) return Status::numerical_failure;
      const Scalar unconstrained_step = dense::max_abs(kkt_.step_for(data.gradient()));
      const Scalar step =
          correction_.relative_size(data, correction_.step, candidate_.x, unconstrained_step);
      correction_.is_mending() ? refinement_.add(step) : refinement_.record(step);
      candidate_.x_error = QpPass<Data, Kkt>::error(set_, correction_, refinement_, accuracy);
      // An exchange moves whole multipliers, whose rounding reaches x on this KKT solver.
      is_accurate = refinement_.has_reached(accuracy) && set_.iterations == 0;
    }
    correction_.pose(data, candidate_, tolerance);
    if (is_accurate && correction_.conditions_hold(candidate_, tolerance)) return Status::optimal;
    if (is_accurate && corrections_ > 0 && !correction_.is_complementary())
      correction_.pose_mending(data, candidate_, tolerance);
    return ++corrections_ > most_corrections ? Status::numerical_failure : Status::not_run;
  }

  // Everything but a quick success.
  template <typename Observer, typename Result>
  PATHWISE_RARE Status conclude(const Data& data, Status status, [[maybe_unused]] Budget& budget,
                                [[maybe_unused]] Scalar tolerance,
                                [[maybe_unused]] Observer& observer, Result& result) noexcept {
    bool is_stationary = true;
    if constexpr (Traits::has_fallback) {
      if (status == Status::numerical_failure) {
        status = fall_back(data, budget, tolerance, observer);
        is_stationary = !fallback_.is_regularized();
        if (status == Status::unbounded) dense::copy_out(result.ray, fallback_.ray());
      }
    }

    result.objective_bound = status == Status::optimal      ? candidate_.objective
                             : status == Status::infeasible ? infinity<Scalar>
                                                            : -infinity<Scalar>;
    if (is_limit(status) && is_stationary) {
      candidate_.measure(data);
      result.objective_bound = candidate_.lagrangian(data);
      // Huge multipliers leave a residual, and then x is not where the Lagrangian is least.
      if (is_definite_) {
        const Scalar least = result.objective_bound + kkt_.newton_step(candidate_.residual) / 2;
        result.objective_bound = dense::max(least, -infinity<Scalar>);
      }
    }
    if (status != Status::optimal) candidate_.make_safe(data);
    candidate_.publish(data, result);
    if (!is_limit(status)) stage_ = Stage::idle;
    if (status == Status::numerical_failure || status == Status::unbounded) forget_iterates(data);
    return status;
  }

  template <typename Observer>
  [[nodiscard]] Status fall_back(const Data& data, Budget& budget, Scalar tolerance,
                                 Observer& observer) noexcept {
    Status status = Status::not_run;
    const typename Fallback::Workspace workspace{data, set_, candidate_, correction_, tolerance};
    if (stage_ != Stage::fallback) {
      if (is_definite_) forget_iterates(data);
      status = fallback_.start(workspace);
      stage_ = Stage::fallback;
    }
    set_is_fallbacks_ = true;
    return status == Status::not_run ? fallback_.run(workspace, budget, observer) : status;
  }

  // An overflow may have reached any padding. Nothing is allocated, since no size changes.
  PATHWISE_RARE void forget_iterates(const Data& data) noexcept {
    sides_are_tableaus_ = false;
    set_.reset(data);
    kkt_.reset_iterates(data, set_);
    tableau_.reset(data);
    candidate_.reset(data);
    correction_.reset(data);
    fallback_.reset(data);
  }

  // Each halves the error at least, and as a rule gains several digits.
  static constexpr int most_corrections = 6;
  // What defeats the tableau is likely to be there on the next ticks too.
  static constexpr std::uint8_t ticks_after_failure = 16;

  typename Kkt::Set set_;
  Kkt kkt_;
  QpCandidate<Data> candidate_;
  ErrorBound<Data> bound_;
  QpCorrection<Data> correction_;
  Refinement<Scalar> refinement_;

  MemberIf<Traits::has_fallback, Fallback> fallback_;
  MemberIf<Traits::has_fallback, Trace> trace_;
  MemberIf<has_tableau, Tableau> tableau_;
  penalty::WarmStartRecord record_;
  bool sides_are_tableaus_ = false;
  std::uint8_t tableau_rest_ = 0;  // Ticks until it is tried again.
  Stage stage_ = Stage::idle;
  std::uint8_t corrections_ = 0;
  bool is_definite_ = false;
  bool set_is_fallbacks_ = false;  // Its factor belongs to the other kkt.
};

}  // namespace pathwise::PATHWISE_TARGET::detail
