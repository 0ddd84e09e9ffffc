// Settles a blocked pass, in which the entrant seems to be in the members' span and none of them
// can make way. Either that proves the problem infeasible, or the conflict is within the tolerance
// and rows give way, or the entrant is only nearly in that span and joins after all.
#pragma once

#include "pathwise/detail/check/certificates.hpp"
#include "pathwise/detail/check/correction.hpp"
#include "pathwise/detail/penalty/one_row_path.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// Only refers to the pass's state. The correction is null in a pass that solves the QP itself.
template <typename Data, typename Kkt>
class QpConflict {
 public:
  using Scalar = typename Data::Scalar;
  using Set = typename Kkt::Set;
  using Path = penalty::OneRowPath<Data, Kkt>;

  QpConflict(const Data& data, Set& set, Kkt& kkt, Path& path, QpCandidate<Data>& candidate,
             QpCorrection<Data>* correction, Scalar tolerance) noexcept
      : data_(data),
        set_(set),
        kkt_(kkt),
        path_(path),
        candidate_(candidate),
        correction_(correction),
        entrant_(path.entrant()),
        tolerance_(tolerance) {}

  // Returns `finished` to go on. After `blocked` the candidate's multipliers are a verified
  // certificate.
  [[nodiscard]] PATHWISE_RARE Outcome settle() noexcept {
    const bool is_slight = entrant_.violation <= allowance(entrant_.index);
    auto& y = candidate_.multipliers;
    dense::set_zero(y);
    y[entrant_.index] = entrant_.sign;
    constexpr int most_refinements = 3;
    for (int refinement = 0; refinement < most_refinements && !is_slight; ++refinement) {
      refine_combination(refinement == 0);
      if (proves_infeasible(data_, y, certificate_tolerance<Scalar>, candidate_.x.data()))
        return Outcome::blocked;
      // That call filled in the bounds' multipliers; only the members' may stay.
      for (int j = 0; j < data_.bounds(); ++j) {
        if (set_.side(j) == 0) y[j] = j == entrant_.index ? entrant_.sign : 0;
      }
    }
    // Only a correction has limits of its own to move, so another pass leaves the rest to the next.
    if (correction_ == nullptr) {
      path_.excuse();
      return is_slight ? Outcome::finished : Outcome::lost;
    }
    if (is_slight) refine_combination(true);
    // A member that could make way after all has no part in a conflict.
    for (int slot = 0; slot < set_.size(); ++slot) {
      const int j = set_.member(slot);
      if (std::isfinite(y[j] > 0 ? set_.high[slot] : set_.low[slot])) y[j] = 0;
    }
    if (!is_dependent()) return admit_nearly_dependent() ? Outcome::finished : Outcome::lost;
    // What is neither proved nor within the tolerance may be this pass's own noise. The check will
    // tell.
    if (!widen(is_slight)) path_.excuse();
    return Outcome::finished;
  }

 private:
  // Half of what the check allows, since x has yet to be rounded. A bound has to hold exactly.
  [[nodiscard]] PATHWISE_RARE Scalar allowance(int j) const noexcept {
    if (data_.is_bound(j)) return 0;
    const Scalar terms = data_.matrix().terms(j - data_.first_row(), candidate_.x);
    return allowed_violation(data_.value(j, candidate_.x), terms, tolerance_) / 2;
  }

  // The multipliers hold the entrant, less the combination of members that is nearest to it.
  void refine_combination(bool is_first) noexcept {
    auto& y = candidate_.multipliers;
    for (int slot = 0; is_first && slot < set_.size(); ++slot)
      y[set_.member(slot)] = -entrant_.sign * set_.rates[slot];
    data_.combine(candidate_.residual, y);
    kkt_.project_vector(data_, set_, candidate_.residual);
    for (int slot = 0; slot < set_.size(); ++slot) {
      const int j = set_.member(slot);
      y[j] -= set_.rates[slot];
      if (penalty::is_noise(y[j], kkt_.inverse_norms[j], kkt_.inverse_norms[entrant_.index]))
        y[j] = 0;
    }
  }

  // Leaves the remainder of that combination in the residual. It should cancel entry by entry, as
  // the scales of H can hide a real one. But a projection on several members spreads their rounding
  // over all entries, so where the conflict is only rounding too, it need cancel only as a whole.
  [[nodiscard]] bool is_dependent() noexcept {
    auto& remainder = candidate_.residual;
    const auto& terms = correction_->terms;
    correction_->combine(data_, remainder, candidate_.multipliers);
    const auto cancels = [](auto left, auto size) {
      return dense::abs(left) <= certificate_tolerance<Scalar> * size;
    };
    if (dense::all_of(cancels, remainder, terms)) return true;
    const auto work = [](auto force, auto x) { return force * dense::abs(x); };
    return entrant_.violation <= data_rounding<Scalar> * dense::sum_of(work, terms, candidate_.x) &&
           correction_->cancels(remainder, 2 * data_rounding<Scalar>) && is_spread_rounding();
  }

  // Whether each entry of the remainder could be the rounding of another, which a member has
  // carried there. Unlike a norm, this does not depend on the scales of H.
  [[nodiscard]] bool is_spread_rounding() noexcept {
    const auto entry = [&](int slot, int i) {
      const int j = set_.member(slot);
      if (candidate_.multipliers[j] == 0) return Scalar(0);
      return data_.is_bound(j) ? Scalar(i == j)
                               : std::abs(data_.matrix()(j - data_.first_row(), i));
    };
    const auto& terms = correction_->terms;
    // The multiplier with which a member would match the terms of one of its entries.
    dense::gather(set_.scratch.head(set_.size()), [&](int slot) {
      Scalar most = 0;
      for (int i = 0; i < data_.variables(); ++i) {
        if (const Scalar a = entry(slot, i); a > 0) most = dense::max(terms[i] / a, most);
      }
      return most;
    });
    for (int i = 0; i < data_.variables(); ++i) {
      Scalar allowed = certificate_tolerance<Scalar> * terms[i];
      for (int slot = 0; slot < set_.size(); ++slot)
        allowed += data_rounding<Scalar> * set_.scratch[slot] * entry(slot, i);
      if (std::abs(candidate_.residual[i]) > allowed) return false;
    }
    return true;
  }

  void take_rates() noexcept {
    dense::gather(set_.rates.head(set_.size()), [&](int slot) {
      return -entrant_.sign * candidate_.multipliers[set_.member(slot)];
    });
  }

  // The residual holds the accurate remainder of that combination. Its projection has the digits
  // that the entrant's own lacks, for a KKT solver that can use them.
  [[nodiscard]] bool admit_nearly_dependent() noexcept {
    if constexpr (Kkt::has_basis) {
      auto& remainder = candidate_.residual;
      const Scalar violation = entrant_.violation + dense::dot(remainder, correction_->step);
      dense::transform(
          remainder, [&](auto a) { return entrant_.sign * a; }, remainder);
      const Scalar pivot = kkt_.project_remainder(data_, set_, remainder);
      for (int slot = 0; slot < set_.size(); ++slot)
        candidate_.multipliers[set_.member(slot)] -= entrant_.sign * set_.rates[slot];
      take_rates();
      if (violation > 0) return path_.admit_after_all(pivot, violation);
      path_.excuse();
      return true;
    }
    return false;
  }

  // Settles a conflict that is within the tolerance. The entrant gives way alone if it can, and
  // otherwise with the rows that oppose it, each by the same share of its allowance.
  [[nodiscard]] bool widen(bool is_alone) noexcept {
    Scalar room = allowance(entrant_.index);
    take_rates();
    for (int slot = 0; !is_alone && slot < set_.size(); ++slot)
      room += std::abs(set_.rates[slot]) * allowance(set_.member(slot));
    // Rows that are nearly parallel could give way so far that x is no longer theirs.
    const Scalar reach = accuracy_for(tolerance_, qp_tolerance<Scalar>) *
                         correction_->reach_of(data_, entrant_.index, candidate_.x);
    if (!(entrant_.violation <= room && entrant_.violation <= reach)) return false;
    // More than they must, or the next limit through this corner would conflict too.
    const Scalar share = dense::min(2 * entrant_.violation / room, Scalar(1));
    const auto give_way = [&](int j) { correction_->widen(data_, j, share * allowance(j)); };
    give_way(entrant_.index);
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
  Kkt& kkt_;
  Path& path_;
  QpCandidate<Data>& candidate_;
  QpCorrection<Data>* correction_;
  penalty::Entrant<Scalar> entrant_;
  Scalar tolerance_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
