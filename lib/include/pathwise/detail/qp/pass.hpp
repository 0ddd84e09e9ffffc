// One pass along the one-row path. It solves the QP itself, from the origin, or the QP for a
// correction, which is a step of iterative refinement or a proximal step.
#pragma once

#include "pathwise/detail/qp/conflict.hpp"
#include "pathwise/detail/qp/thresholds.hpp"
#include "pathwise/detail/qp/workspace.hpp"
#include "pathwise/qp_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data, typename Scalar>
[[nodiscard]] qp::Iteration<Scalar> describe_iteration(const Data& data, const Budget& budget,
                                                       int j, Scalar violation,
                                                       ConstraintState state, int active) noexcept {
  qp::Iteration<Scalar> iteration;
  iteration.number = budget.used();
  iteration.primal_residual = violation;
  iteration.kind = data.is_bound(j) ? ConstraintKind::bound : ConstraintKind::row;
  iteration.index = data.is_bound(j) ? j : j - data.first_row();
  iteration.state = state;
  iteration.active = active;
  return iteration;
}

// Follows the path, and shows the observer each iteration.
template <typename Data, typename Set, typename Path, typename Observer>
[[nodiscard]] PATHWISE_INLINE Outcome follow_and_report(const Data& data, const Set& set,
                                                        Path& path, Budget& budget,
                                                        Observer& observer) noexcept {
  return path.follow(budget, [&]([[maybe_unused]] const auto& entrant) {
    if constexpr (!std::is_same_v<std::decay_t<Observer>, NoObserver>)
      observer(describe_iteration(data, budget, entrant.index, entrant.violation,
                                  set.state(entrant.index), set.size()));
  });
}

// Adds the forces of the soft rows whose multipliers are held at their caps.
template <typename Data, typename Set>
PATHWISE_INLINE void add_held_rows(const Data& data, const Set& set,
                                   typename Data::VariableVector& force) noexcept {
  for (int j = data.first_row(); set.may_hold() && j < data.size(); ++j) {
    if (set.held(j) != 0) data.add_constraint(force, set.held(j), j);
  }
}

// For a pass that did not finish.
[[nodiscard]] inline Status status_of_pass(Outcome outcome, const Budget& budget) noexcept {
  if (outcome == Outcome::interrupted) return budget.stop_status();
  return outcome == Outcome::blocked ? Status::infeasible : Status::numerical_failure;
}

// Unless it `Refines`, it has no correction, and gives up on any conflict.
template <typename Data, typename Kkt, bool Refines = true>
class QpPass {
 public:
  using Scalar = typename Data::Scalar;
  using Set = typename Kkt::Set;

  // With no correction, it solves the QP itself.
  QpPass(const Data& data, Set& set, Kkt& kkt, QpCandidate<Data>& candidate,
         QpCorrection<Data>* correction) noexcept
      : data_(data),
        set_(set),
        kkt_(kkt),
        candidate_(candidate),
        correction_(correction),
        unknown_(correction != nullptr ? correction->step : candidate.x),
        path_(data, correction != nullptr ? correction->limits : data.limits(), set, kkt) {}

  // The QP itself starts from the last working set, with no multipliers but capped ones.
  PATHWISE_INLINE void begin() noexcept {
    path_.renew();
    dense::copy(candidate_.residual, data_.gradient());
    add_held_rows(data_, set_, candidate_.residual);
    start_from_residual();
  }

  // After it has been posed.
  PATHWISE_INLINE void begin_correction() noexcept {
    set_.go_on_from(data_, correction_->limits, candidate_.multipliers);
    absorb_force();
    start_from_residual();
  }

  // Runs until the pass ends. After `finished` and `interrupted` the candidate holds the point,
  // not yet clamped. After `blocked` its multipliers are a verified certificate.
  template <typename Observer>
  [[nodiscard]] PATHWISE_INLINE Outcome run(Budget& budget, Scalar tolerance,
                                            Observer& observer) noexcept {
    for (int conflicts = 0; conflicts <= 4 * data_.size(); ++conflicts) {
      const Outcome outcome = follow_and_report(data_, set_, path_, budget, observer);
      kkt_.locate(data_, unknown_);
      if (Refines && correction_ != nullptr) add_step();
      if (!Refines || outcome != Outcome::blocked) {
        set_.scatter(candidate_.multipliers);
        return outcome == Outcome::blocked ? Outcome::lost : outcome;
      }
      QpConflict<Data, Kkt> conflict(data_, set_, kkt_, path_, candidate_, correction_, tolerance);
      if (const Outcome settled = conflict.settle(); settled != Outcome::finished) return settled;
    }
    return Outcome::lost;
  }

  // The estimate of the error after a correction. Where dependent limits meet within rounding,
  // which of them holds x is beyond the data's digits, and no more than the accuracy can be said.
  // Nor can it after corrections that stall above the rounding of x.
  [[nodiscard]] static Scalar error(const Set& set, const QpCorrection<Data>& correction,
                                    const Refinement<Scalar>& refinement,
                                    Scalar accuracy) noexcept {
    const bool has_stalled = !refinement.is_shrinking() && refinement.error() > rounding<Scalar>;
    const bool is_vague = set.has_excused || correction.is_widened() ||
                          correction.has_opposed_forces() || has_stalled;
    return dense::max(is_vague ? accuracy / 2 : rounding<Scalar>, refinement.error());
  }

 private:
  PATHWISE_INLINE void start_from_residual() noexcept {
    dense::set_zero(unknown_);
    kkt_.anchor(data_, set_, unknown_, candidate_.residual);
    path_.restore();
  }

  // Most of a residual is the rounding of the members' multipliers. A share of that would leak into
  // the step, the same on every pass, so the members take it up first.
  PATHWISE_OUT_OF_LINE void absorb_force() noexcept {
    kkt_.project_vector(data_, set_, candidate_.residual);
    for (int slot = 0; slot < set_.size(); ++slot) {
      data_.add_constraint(candidate_.residual, -set_.rates[slot], set_.member(slot));
      set_.y[slot] -= set_.rates[slot];
    }
  }

  void add_step() noexcept {
    dense::transform(
        candidate_.x, [](auto from, auto step) { return from + step; }, correction_->centre,
        unknown_);
  }

  const Data& data_;
  Set& set_;
  Kkt& kkt_;
  QpCandidate<Data>& candidate_;
  QpCorrection<Data>* correction_;
  typename Data::VariableVector& unknown_;
  penalty::OneRowPath<Data, Kkt> path_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
