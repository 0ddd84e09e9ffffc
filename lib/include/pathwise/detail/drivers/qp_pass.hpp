// One pass along the one-row path. It solves the QP itself, from the origin, or the QP for a
// correction, which is a step of iterative refinement or a proximal step.
#pragma once

#include "pathwise/detail/check/certificates.hpp"
#include "pathwise/detail/check/correction.hpp"
#include "pathwise/detail/penalty/one_row_path.hpp"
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

template <typename Data, typename Geometry>
class QpPass {
 public:
  using Scalar = typename Data::Scalar;
  using Set = typename Geometry::Set;
  using Outcome = penalty::Outcome;

  // With no correction, it solves the QP itself.
  QpPass(const Data& data, Set& set, Geometry& geometry, QpCandidate<Data>& candidate,
         QpCorrection<Data>* correction) noexcept
      : data_(data),
        set_(set),
        geometry_(geometry),
        candidate_(candidate),
        correction_(correction),
        unknown_(correction != nullptr ? correction->step : candidate.x),
        path_(data, correction != nullptr ? correction->limits : data.limits(), set, geometry) {}

  // A correction must have been posed. The QP itself starts from the last working set, with no
  // multipliers but capped ones.
  PATHWISE_INLINE void begin() noexcept {
    if (correction_ != nullptr) {
      set_.go_on_from(data_, correction_->limits, candidate_.multipliers);
      absorb_force();
    } else {
      path_.renew();
      dense::copy(candidate_.residual, data_.gradient());
      for (int j = data_.first_row(); set_.may_hold() && j < data_.size(); ++j) {
        if (set_.held(j) != 0) data_.add_constraint(candidate_.residual, set_.held(j), j);
      }
    }
    dense::set_zero(unknown_);
    geometry_.anchor(data_, set_, unknown_, candidate_.residual);
    path_.restore();
  }

  // Runs until the pass ends. After `finished` and `interrupted` the candidate holds the point,
  // not yet clamped. After `blocked` its multipliers are a verified certificate.
  template <typename Observer>
  [[nodiscard]] PATHWISE_INLINE Outcome run(Budget& budget, Scalar tolerance,
                                            Observer& observer) noexcept {
    const auto report = [&](const penalty::Entrant<Scalar>& entrant) {
      if constexpr (!std::is_same_v<std::decay_t<Observer>, NoObserver>)
        observer(describe_iteration(data_, budget, entrant.index, entrant.violation,
                                    set_.state(entrant.index), set_.size()));
    };
    for (int conflicts = 0; conflicts <= 4 * data_.size(); ++conflicts) {
      const Outcome outcome = path_.follow(budget, report);
      geometry_.locate(data_, unknown_);
      if (correction_ != nullptr) add_step();
      if (outcome != Outcome::blocked) {
        set_.scatter(candidate_.multipliers);
        return outcome;
      }
      if (const Outcome settled = settle_conflict(tolerance); settled != Outcome::finished)
        return settled;
    }
    return Outcome::lost;
  }

  // The estimate of the error after a correction. Where dependent limits meet within rounding,
  // which of them holds x is beyond the data's digits, and no more than the accuracy can be said.
  [[nodiscard]] static Scalar error(const Set& set, const QpCorrection<Data>& correction,
                                    const Refinement<Scalar>& refinement,
                                    Scalar accuracy) noexcept {
    return dense::max(set.has_excused || correction.is_widened() ? accuracy : rounding<Scalar>,
                      refinement.error());
  }

 private:
  // Most of a residual is the rounding of the members' multipliers. A share of that would leak into
  // the step, the same on every pass, so the members take it up first.
  PATHWISE_OUT_OF_LINE void absorb_force() noexcept {
    geometry_.project_vector(data_, set_, candidate_.residual);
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

  // Half of what the check allows, since x has yet to be rounded. A bound has to hold exactly.
  [[nodiscard]] PATHWISE_RARE Scalar allowance(int j, Scalar tolerance) const noexcept {
    if (data_.is_bound(j)) return 0;
    const Scalar terms = data_.matrix().terms(j - data_.first_row(), candidate_.x);
    return allowed_violation(data_.value(j, candidate_.x), terms, tolerance) / 2;
  }

  // The entrant is in the members' span, and none of them can make way. Returns `finished` to go
  // on.
  [[nodiscard]] PATHWISE_RARE Outcome settle_conflict(Scalar tolerance) noexcept {
    const penalty::Entrant<Scalar> entrant = path_.entrant();
    const bool is_slight = entrant.violation <= allowance(entrant.index, tolerance);
    auto& y = candidate_.multipliers;
    dense::set_zero(y);
    y[entrant.index] = entrant.sign;
    constexpr int most_refinements = 3;
    for (int refinement = 0; refinement < most_refinements && !is_slight; ++refinement) {
      refine_combination(entrant, refinement == 0);
      if (proves_infeasible(data_, y, certificate_tolerance<Scalar>, candidate_.x.data()))
        return Outcome::blocked;
      // That call filled in the bounds' multipliers; only the members' may stay.
      for (int j = 0; j < data_.bounds(); ++j) {
        if (set_.side(j) == 0) y[j] = j == entrant.index ? entrant.sign : 0;
      }
    }
    // Only a correction has limits of its own to move, so another pass leaves the rest to the next.
    if (correction_ == nullptr) {
      path_.excuse();
      return is_slight ? Outcome::finished : Outcome::lost;
    }
    if (is_slight) refine_combination(entrant, true);
    // A member that could make way after all has no part in a conflict.
    for (int slot = 0; slot < set_.size(); ++slot) {
      const int j = set_.member(slot);
      if (std::isfinite(y[j] > 0 ? set_.high[slot] : set_.low[slot])) y[j] = 0;
    }
    if (!is_dependent(entrant))
      return admit_nearly_dependent(entrant) ? Outcome::finished : Outcome::lost;
    // What is neither proved nor within the tolerance may be this pass's own noise. The check will
    // tell.
    if (!widen(entrant, is_slight, tolerance)) path_.excuse();
    return Outcome::finished;
  }

  // The multipliers hold the entrant, less the combination of members that is nearest to it.
  void refine_combination(penalty::Entrant<Scalar> entrant, bool is_first) noexcept {
    auto& y = candidate_.multipliers;
    for (int slot = 0; is_first && slot < set_.size(); ++slot)
      y[set_.member(slot)] = -entrant.sign * set_.rates[slot];
    data_.combine(candidate_.residual, y);
    geometry_.project_vector(data_, set_, candidate_.residual);
    for (int slot = 0; slot < set_.size(); ++slot) {
      const int j = set_.member(slot);
      y[j] -= set_.rates[slot];
      if (penalty::is_noise(y[j], geometry_.prices[j], geometry_.prices[entrant.index])) y[j] = 0;
    }
  }

  // Leaves the remainder of that combination in the residual. The scales of H can hide a real one,
  // so
  // a conflict beyond rounding must cancel in the caller's units too.
  [[nodiscard]] bool is_dependent(penalty::Entrant<Scalar> entrant) noexcept {
    constexpr Scalar share = certificate_tolerance<Scalar>;
    auto& remainder = candidate_.residual;
    correction_->combine(data_, remainder, candidate_.multipliers);
    const auto work = [](auto force, auto x) { return force * dense::abs(x); };
    return correction_->cancels(remainder, share) &&
           (entrant.violation <=
                data_rounding<Scalar> * dense::sum_of(work, correction_->terms, candidate_.x) ||
            dense::max_abs(remainder) <= share * dense::max_abs(correction_->terms));
  }

  void take_rates(penalty::Entrant<Scalar> entrant) noexcept {
    dense::gather(set_.rates.head(set_.size()), [&](int slot) {
      return -entrant.sign * candidate_.multipliers[set_.member(slot)];
    });
  }

  // The residual holds the accurate remainder of that combination. Its projection has the digits
  // that the entrant's own lacks, for a geometry that can use them.
  [[nodiscard]] bool admit_nearly_dependent(
      [[maybe_unused]] penalty::Entrant<Scalar> entrant) noexcept {
    if constexpr (Geometry::has_basis) {
      auto& remainder = candidate_.residual;
      const Scalar violation = entrant.violation + dense::dot(remainder, unknown_);
      dense::transform(
          remainder, [&](auto a) { return entrant.sign * a; }, remainder);
      const Scalar pivot = geometry_.project_remainder(data_, set_, remainder);
      for (int slot = 0; slot < set_.size(); ++slot)
        candidate_.multipliers[set_.member(slot)] -= entrant.sign * set_.rates[slot];
      take_rates(entrant);
      if (violation > 0) return path_.admit_after_all(pivot, violation);
      path_.excuse();
      return true;
    }
    return false;
  }

  // Settles a conflict that is within the tolerance. The entrant gives way alone if it can, and
  // otherwise with the rows that oppose it, each by the same share of its allowance.
  [[nodiscard]] bool widen(penalty::Entrant<Scalar> entrant, bool is_alone,
                           Scalar tolerance) noexcept {
    Scalar room = allowance(entrant.index, tolerance);
    take_rates(entrant);
    for (int slot = 0; !is_alone && slot < set_.size(); ++slot)
      room += std::abs(set_.rates[slot]) * allowance(set_.member(slot), tolerance);
    // Rows that are nearly parallel could give way so far that x is no longer theirs.
    const Scalar reach = accuracy_for(tolerance, qp_tolerance<Scalar>) *
                         correction_->reach_of(data_, entrant.index, candidate_.x);
    if (!(entrant.violation <= room && entrant.violation <= reach)) return false;
    // More than they must, or the next limit through this corner would conflict too.
    const Scalar share = dense::min(2 * entrant.violation / room, Scalar(1));
    const auto give_way = [&](int j) {
      correction_->widen(data_, j, share * allowance(j, tolerance));
    };
    give_way(entrant.index);
    if (is_alone) return true;
    for (int slot = 0; slot < set_.size(); ++slot) {
      if (set_.rates[slot] != 0) give_way(set_.member(slot));
    }
    set_.scatter(candidate_.multipliers);
    set_.go_on_from(data_, correction_->limits, candidate_.multipliers);
    path_.move_members();
    return true;
  }

  const Data& data_;
  Set& set_;
  Geometry& geometry_;
  QpCandidate<Data>& candidate_;
  QpCorrection<Data>* correction_;
  typename Data::VariableVector& unknown_;
  penalty::OneRowPath<Data, Geometry> path_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
