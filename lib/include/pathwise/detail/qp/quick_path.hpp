// The one-row path on the range-space KKT solver, for a safely definite H. Its answer is proved by
// the error bound or, failing that, refined until the corrections show the error to be small.
#pragma once

#include "pathwise/detail/check/error_bound.hpp"
#include "pathwise/detail/penalty/range_space_kkt.hpp"
#include "pathwise/detail/qp/pass.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data, int ActiveKind, int CachedColumns, bool Refines>
class QpQuickPath {
 public:
  using Scalar = typename Data::Scalar;
  using Kkt = penalty::RangeSpaceKkt<Data, ActiveKind, CachedColumns>;
  using Workspace = QpWorkspace<Data, ActiveKind, Refines>;

  void reset(const Data& data, const typename Kkt::Set& set) {
    kkt.reset(data, set);
    bound_.reset(data);
  }

  // After a change of H or A, which `changed` names.
  PATHWISE_INLINE void take_matrices(const Data& data, Fields changed) noexcept {
    if ((changed & field::hessian) != 0) {
      is_definite_ = kkt.factorize(data) && bound_.take_hessian(data, kkt.negated_inverse());
      kkt.take_bound_norms(data, bound_.inverse_diagonal());
    }
    if ((changed & field::rows) != 0) bound_.take_rows(data);
    kkt.forget_columns(data);
    bound_.combine();
  }
  // The same with another matrix in the place of H^-1, whose diagonal is summed from `terms`. Then
  // only `kkt` and `bound` may be used.
  template <typename Invert>
  [[nodiscard]] bool take_projection(const Data& data, Invert invert,
                                     const typename Data::VariableVector& terms) noexcept {
    is_definite_ =
        kkt.factorize_by(invert) && bound_.take_hessian(data, kkt.negated_inverse(), terms);
    kkt.take_bound_norms(data, bound_.inverse_diagonal());
    take_matrices(data, field::rows);
    return is_definite_;
  }
  [[nodiscard]] const ErrorBound<Data>& bound() const noexcept { return bound_; }

  // If not, nothing else here may be called.
  [[nodiscard]] bool is_definite() const noexcept { return is_definite_; }

  // Whether the error bound proves a clamped candidate. gram_trace() is as `ErrorBound` has it.
  template <typename GramTrace>
  [[nodiscard]] PATHWISE_INLINE bool proves(const Workspace& w, GramTrace gram_trace) noexcept {
    const auto step_for = [&](const auto& force) -> const auto& { return kkt.step_for(force); };
    return bound_.proves_optimal(w.data, w.candidate, w.tolerance, gram_trace, step_for);
  }

  // From the working set.
  PATHWISE_INLINE void start(const Workspace& w) noexcept {
    corrections_ = 0;
    pass(w).begin();
  }

  // Leaves the point, or the certificate of `infeasible`, in the candidate.
  template <typename Observer>
  [[nodiscard]] PATHWISE_INLINE Status run(const Workspace& w, Budget& budget,
                                           Observer& observer) noexcept {
    if constexpr (Refines) {
      return run_and_refine(w, budget, observer);
    } else {
      const Outcome outcome = pass(w).run(budget, w.tolerance, observer);
      if (outcome != Outcome::finished) return status_of_pass(outcome, budget);
      w.candidate.clamp(w.data);
      return proves(w, [&] { return w.set.factor.trace(); }) ? Status::optimal
                                                             : Status::numerical_failure;
    }
  }

  Kkt kkt;

 private:
  using Pass = QpPass<Data, Kkt, Refines>;

  [[nodiscard]] PATHWISE_INLINE Pass pass(const Workspace& w) noexcept {
    QpCorrection<Data>* correction = nullptr;
    if constexpr (Refines) correction = corrections_ > 0 ? &w.correction : nullptr;
    return {w.data, w.set, kkt, w.candidate, correction};
  }

  template <typename Observer>
  [[nodiscard]] PATHWISE_INLINE Status run_and_refine(const Workspace& w, Budget& budget,
                                                      Observer& observer) noexcept {
    for (; corrections_ <= most_quick_corrections; ++corrections_, begin_correction(w)) {
      const Outcome outcome = pass(w).run(budget, w.tolerance, observer);
      if (outcome != Outcome::finished) return status_of_pass(outcome, budget);
      if (corrections_ == 0) {
        w.candidate.clamp(w.data);
      } else {
        w.correction.apply(w.data, w.candidate, true);
      }
      if (proves(w, [&] { return w.set.factor.trace(); })) return Status::optimal;
      if (const Verdict verdict = refine(w)) return *verdict;
    }
    return Status::numerical_failure;
  }

  PATHWISE_RARE void begin_correction(const Workspace& w) noexcept {
    Pass(w.data, w.set, kkt, w.candidate, &w.correction).begin_correction();
  }

  // Judges a pass by the size of its correction, and poses the next.
  [[nodiscard]] PATHWISE_RARE Verdict refine(const Workspace& w) noexcept {
    QpCorrection<Data>& correction = w.correction;
    // The bound may have doubted only the objective.
    bool is_accurate = w.candidate.x_error <= w.accuracy();
    if (corrections_ == 0) {
      dense::gather(correction.scale, [&](int j) { return std::sqrt(w.data.hessian()(j, j)); });
      refinement_.restart();
      correction.narrow();
    } else {
      if (!kkt.is_sound(w.data, w.set)) return Status::numerical_failure;
      const Scalar unconstrained_step = dense::max_abs(kkt.step_for(w.data.gradient()));
      const Scalar step =
          correction.relative_size(w.data, correction.step, w.candidate.x, unconstrained_step);
      correction.narrow_after(step, w.accuracy());
      correction.is_mending() ? refinement_.add(step) : refinement_.record(step);
      w.candidate.x_error = Pass::error(w.set, correction, refinement_, w.accuracy());
      // An exchange moves whole multipliers, whose rounding reaches x on this KKT solver.
      is_accurate = refinement_.has_reached(w.accuracy()) && w.set.iterations == 0;
    }
    correction.pose(w.data, w.candidate, w.tolerance);
    if (corrections_ > 0 && refinement_.is_gaining() &&
        correction.may_hide_violation(refinement_.error()))
      return go_on;
    if (is_accurate && correction.conditions_hold(w.candidate, w.tolerance)) return Status::optimal;
    if (is_accurate && corrections_ > 0 && !correction.is_complementary())
      correction.pose_mending(w.data, w.candidate, w.tolerance);
    return go_on;
  }

  ErrorBound<Data> bound_;
  Refinement<Scalar> refinement_;
  std::uint8_t corrections_ = 0;  // The pass under way solves the QP itself while there are none.
  bool is_definite_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
