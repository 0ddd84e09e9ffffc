// Solves a definite QP by raising one constraint's penalty at a time.
//
// The paper raises all penalties together, which visits several times as many events. Here the
// most violated constraint's multiplier moves alone, with the members kept on their limits, until
// that constraint reaches its limit or its weight. A member whose multiplier runs out of range on
// the way leaves. With hard rows this is Goldfarb and Idnani's method.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/check/conditions.hpp"
#include "pathwise/detail/penalty/working_set.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

// A constraint whose multiplier moves up (sign +1) or down (-1).
template <typename Scalar>
struct Entrant {
  int index = -1;
  int side = 0;  // The limit that it heads for.
  Scalar sign = 0;
  Scalar violation = 0;
};

// Whether a member's share in a combination that equals the entrant is only rounding error.
template <typename Scalar>
[[nodiscard]] bool is_noise(Scalar share, Scalar member_inverse_norm,
                            Scalar entrant_inverse_norm) noexcept {
  return share * entrant_inverse_norm * share <= squared_share_noise<Scalar> * member_inverse_norm;
}

// Only refers to the state, which outlives it.
template <typename Data, typename Kkt>
class OneRowPath {
 public:
  using Scalar = typename Data::Scalar;
  using Set = typename Kkt::Set;

  // The limits are the data's own, or those of a correction.
  OneRowPath(const Data& data, const typename Data::Limits& limits, Set& set, Kkt& kkt) noexcept
      : data_(data), limits_(limits), set_(set), kkt_(kkt) {}

  // For a KKT solver that keeps equalities which are no members. They may have a part in the value
  // of a dependent constraint, so the members' limits do not give that.
  void allow_for_equalities() noexcept { has_hidden_members_ = true; }

  // Readies the last working set for new data: every multiplier is zero or at its cap.
  PATHWISE_INLINE void renew() noexcept {
    for (int j = data_.first_row(); set_.may_hold() && j < data_.size(); ++j) {
      const Scalar held = set_.held(j);
      if (held == 0) continue;
      const bool stays = set_.side(j) == 0 && std::isfinite(data_.weight(j)) &&
                         std::isfinite(data_.limit(j, held));
      set_.hold(j, stays ? std::copysign(data_.weight(j), held) : 0);
    }
    kkt_.enlist(data_, set_);
    for (int slot = set_.size() - 1; slot >= 0; --slot) {
      if (!set_.renew(data_, slot)) kkt_.remove(data_, set_, slot);
    }
    dense::set_zero(set_.y.head(set_.size()));
    // Of those that are only listed, some may have lost their limit or their independence.
    set_.relist([&](int j, int side) PATHWISE_INLINE_LAMBDA {
      if (std::isfinite(data_.limit(j, Scalar(side)))) join_if_independent(j, side);
    });
  }

  // An equality that happened to hold was never violated, and so is no member. Makes it one.
  // Returns false if there is no room.
  [[nodiscard]] bool join_equalities() noexcept {
    for (int j = 0; j < data_.size(); j = data_.next(j)) {
      const bool holds =
          data_.is_equality(j) && data_.weight(j) > 0 && set_.state(j) == ConstraintState::inside;
      if (holds && !join_if_independent(j, 1)) return false;
    }
    return true;
  }

  // Puts the members on their limits, and lets go of those whose multipliers are then out of range.
  PATHWISE_INLINE void restore() noexcept {
    set_.iterations = 0;
    set_.has_excused = false;
    move_members();
  }

  // The same within a pass, after their limits have moved.
  PATHWISE_SHARED void move_members() noexcept {
    if (set_.size() == 0) return;
    move_members_to(data_, set_, kkt_, [&](int slot) { return set_.limits[slot]; });
    while (set_.size() > 0) {
      const int slot = most_out_of_range();
      if (slot < 0) break;
      release(slot);
    }
    kkt_.update_values(data_, set_);
  }

  // Finishes when nothing is violated by more than rounding. It is blocked by a hard constraint
  // that cannot be met, and `set.rates` then says which members oppose it. after_iteration(entrant)
  // is called whenever one has been dealt with.
  template <typename AfterIteration>
  [[nodiscard]] PATHWISE_INLINE Outcome follow(Budget& budget,
                                               AfterIteration&& after_iteration) noexcept {
    // More iterations than these are a cycle that rounding has made.
    const int most_iterations = 32 + 8 * data_.size();
    // Between two iterations a constraint gets its norm once at most, and is excused once at most.
    for (int searches = 0; searches <= 2 * data_.size() && set_.iterations < most_iterations;
         ++searches) {
      const int j = most_violated();
      if (j < 0 || set_.side(j) != 0) return Outcome::finished;
      if (kkt_.complete_norms(data_, j)) continue;
      entrant_ = describe(j);
      const Scalar pivot = kkt_.project(data_, set_, j);
      if (is_dependent(pivot) && is_implied()) {
        excuse();
        continue;
      }
      if (!budget.spend()) return Outcome::interrupted;
      if (const Outcome outcome = admit(pivot, false); outcome != Outcome::finished) return outcome;
      kkt_.update_values(data_, set_);
      after_iteration(entrant_);
      searches = 0;
      ++set_.iterations;
    }
    return Outcome::lost;
  }

  [[nodiscard]] const Entrant<Scalar>& entrant() const noexcept { return entrant_; }

  // After `blocked`, for an entrant that was only nearly in the members' span, and has since been
  // projected more accurately.
  [[nodiscard]] PATHWISE_RARE bool admit_after_all(Scalar pivot, Scalar violation) noexcept {
    entrant_.violation = violation;
    if (admit(pivot, true) != Outcome::finished) return false;
    kkt_.update_values(data_, set_);
    ++set_.iterations;
    return true;
  }

  // Takes the entrant to be on its limit.
  void excuse() noexcept {
    set_.has_excused = true;
    kkt_.values[entrant_.index] = limits_.at(entrant_.index, Scalar(entrant_.side));
  }

  // Gives the members these multipliers, corrected for as much of the residual as they can take up.
  void take_up(const typename Data::Stacked& multipliers,
               const typename Data::VariableVector& residual) noexcept {
    set_.go_on_from(data_, limits_, multipliers);
    kkt_.project_vector(data_, set_, residual);
    dense::add_scaled(set_.y.head(set_.size()), Scalar(-1), set_.rates);
  }

  // As far as a force of length `noise` could explain.
  [[nodiscard]] bool multipliers_are_in_range(Scalar noise) const noexcept {
    for (int slot = 0; slot < set_.size(); ++slot) {
      const Scalar beyond = excess(set_.y[slot], set_.low[slot], set_.high[slot]);
      if (beyond > 0 && beyond > noise * std::sqrt(set_.factor.diagonal(slot))) return false;
    }
    return true;
  }

  // Lets go of the members whose multipliers, times their lengths, are within `noise` of an end.
  void release_weak_members(Scalar noise) noexcept {
    for (int slot = set_.size() - 1; slot >= 0; --slot) {
      const Scalar room = -excess(set_.y[slot], set_.low[slot], set_.high[slot]);
      if (room <= noise * std::sqrt(kkt_.inverse_norms[set_.member(slot)]))
        kkt_.remove(data_, set_, slot);
    }
  }

  // With the multiplier that it holds. Returns false if there is no room.
  PATHWISE_SHARED bool join_if_independent(int j, int side) noexcept {
    const Scalar pivot = kkt_.project(data_, set_, j);
    if (is_dependent(pivot)) return true;
    if (set_.is_full()) return false;
    kkt_.joining(set_, 0, pivot);
    set_.add(limits_, j, side, set_.range_from_held(data_, limits_, j, side), 0, pivot);
    return true;
  }

 private:
  [[nodiscard]] PATHWISE_INLINE int most_violated() const noexcept {
    if constexpr (Data::has_soft_rows) {
      const auto score = [](auto inverse_norm, auto... state) PATHWISE_INLINE_LAMBDA {
        return normalized(excess(state...), inverse_norm);
      };
      if (data_.any_soft()) {
        return dense::find_largest(kkt_.noise(), score, kkt_.inverse_norms, kkt_.values,
                                   limits_.lower, limits_.upper, set_.capped, data_.weights());
      }
    }
    return dense::find_farthest_outside(kkt_.noise(), kkt_.values, limits_.lower, limits_.upper,
                                        kkt_.inverse_norms);
  }

  // A multiplier times its length does not depend on the units, and leads to fewer events. Packets
  // would have to gather the lengths.
  [[nodiscard]] PATHWISE_INLINE int most_out_of_range() const noexcept {
    if constexpr (Set::Slots::lanes == 1) {
      int farthest = -1;
      Scalar largest = 0;
      for (int slot = 0; slot < set_.size(); ++slot) {
        const Scalar y = set_.y[slot];
        if (!(y < set_.low[slot]) && !(y > set_.high[slot])) continue;
        const Scalar force = excess(y, set_.low[slot], set_.high[slot]) /
                             std::sqrt(kkt_.inverse_norms[set_.member(slot)]);
        if (force < largest) continue;
        largest = force;
        farthest = slot;
      }
      return farthest;
    } else {
      const auto beyond = [](auto y, auto low, auto high) { return excess(y, low, high); };
      return dense::find_largest(Scalar(0), beyond, set_.y.head(set_.size()), set_.low, set_.high);
    }
  }

  // A row that is held at its cap, but is no longer beyond its limit, heads back to that limit.
  [[nodiscard]] PATHWISE_INLINE Entrant<Scalar> describe(int j) const noexcept {
    const Scalar value = kkt_.values[j];
    const Scalar held = set_.held(j);
    const int side = (held == 0 ? value > limits_.upper[j] : held > 0) ? 1 : -1;
    const Scalar distance = value - limits_.at(j, Scalar(side));
    return {j, side, std::copysign(Scalar(1), distance), std::abs(distance)};
  }

  [[nodiscard]] PATHWISE_INLINE bool is_dependent(Scalar pivot) const noexcept {
    return !(pivot > kkt_.least_pivot()) || set_.size() == data_.variables();
  }

  // A dependent constraint's value follows from the members' limits, free of the errors in x.
  [[nodiscard]] PATHWISE_RARE bool is_implied() noexcept {
    drop_noise_from_rates();
    if (has_hidden_members_) return false;
    const Scalar limit = limits_.at(entrant_.index, Scalar(entrant_.side));
    Scalar gap = -limit;
    Scalar terms = std::abs(limit);
    for (int slot = 0; slot < set_.size(); ++slot) {
      gap += set_.rates[slot] * set_.limits[slot];
      terms += std::abs(set_.rates[slot] * set_.limits[slot]);
    }
    const bool is_zero_row = kkt_.squared_length() <= std::numeric_limits<Scalar>::min();
    entrant_.violation = entrant_.sign * gap;
    return entrant_.violation <=
           (is_zero_row ? zero_row_tolerance<Scalar> : certificate_tolerance<Scalar> * terms);
  }

  void drop_noise_from_rates() noexcept {
    for (int slot = 0; slot < set_.size(); ++slot) {
      const Scalar inverse_norm = kkt_.inverse_norms[set_.member(slot)];
      if (is_noise(set_.rates[slot], inverse_norm, kkt_.inverse_norms[entrant_.index]))
        set_.rates[slot] = 0;
    }
  }

  // Each turn but the last removes a member.
  [[nodiscard]] PATHWISE_INLINE Outcome admit(Scalar pivot, bool is_independent) noexcept {
    const int j = entrant_.index;
    const Scalar sign = entrant_.sign;
    const Range<Scalar> range = set_.range_from_held(data_, limits_, j, entrant_.side);
    const Scalar end = sign > 0 ? range.high : range.low;
    Scalar violation = entrant_.violation;
    Scalar travelled = 0;
    for (int turns = set_.size(); turns >= 0; --turns) {
      const bool moves_x = is_independent || !is_dependent(pivot);
      const Scalar to_limit = moves_x ? violation / pivot : infinity<Scalar>;
      const Scalar to_end = Data::has_soft_rows ? std::abs(end) - travelled : infinity<Scalar>;
      Scalar length = dense::min(to_limit, to_end);
      const int blocker = moves_x ? find_blocker(sign, length) : find_exchange(sign, length);
      if (!(length < infinity<Scalar>)) return moves_x ? Outcome::lost : Outcome::blocked;

      step(sign * length, moves_x);
      travelled += length;
      if (blocker >= 0) {
        if (moves_x) violation = dense::max(violation - length * pivot, Scalar(0));
        pivot = remove_blocker(blocker);

      } else if (to_limit <= to_end) {
        if (set_.is_full()) return Outcome::lost;
        kkt_.joining(set_, sign * travelled, pivot);
        set_.add(limits_, j, entrant_.side, range, sign * travelled, pivot);
        return Outcome::finished;
      } else {
        kkt_.settle(j, end);
        set_.hold(j, set_.held(j) + end);
        return Outcome::finished;
      }
    }
    return Outcome::lost;
  }

  // The member whose multiplier first runs out of range, if one does within `length`, which is
  // then cut short. The entrant wins a tie, or feasible problems would be found infeasible.
  [[nodiscard]] PATHWISE_INLINE int find_blocker(Scalar sign, Scalar& length) const noexcept {
    if (set_.size() == 0) return -1;
    // Among members with no room left, the fastest is the safest to pivot on.
    const auto room = [sign](auto rate, auto y, auto low, auto high)
                          PATHWISE_INLINE_LAMBDA { return sign * rate > 0 ? y - low : high - y; };
    const auto haste = [&](auto rate, auto... state) PATHWISE_INLINE_LAMBDA {
      using P = decltype(rate);
      return dense::abs(rate) / dense::max(room(rate, state...), P{} + least_room<Scalar>);
    };
    const int slot = dense::find_largest(1 / length, haste, set_.rates.head(set_.size()), set_.y,
                                         set_.low, set_.high);
    if (slot >= 0) {
      const Scalar left = room(set_.rates[slot], set_.y[slot], set_.low[slot], set_.high[slot]);
      length = dense::max(left, Scalar(0)) / std::abs(set_.rates[slot]);
    }
    return slot;
  }

  // The same for a dependent entrant. A member that it would still depend on the others without has
  // a rate of only noise, and would block it after a step of astronomic length.
  [[nodiscard]] PATHWISE_RARE int find_exchange(Scalar sign, Scalar& length) noexcept {
    const Scalar whole = length;
    for (int turns = set_.size(); turns > 0; --turns) {
      const int slot = find_blocker(sign, length);
      if (slot < 0) break;
      const Scalar pivot = set_.rates[slot] / set_.factor.diagonal(slot) * set_.rates[slot];
      if (pivot > kkt_.least_pivot()) return slot;
      set_.rates[slot] = 0;
      length = whole;
    }
    return -1;
  }

  PATHWISE_INLINE void step(Scalar length, bool moves_x) noexcept {
    dense::add_scaled(set_.y.head(set_.size()), -length, set_.rates);
    kkt_.step(set_, length, moves_x);
  }

  // Returns the entrant's new pivot.
  PATHWISE_RARE Scalar remove_blocker(int slot) noexcept {
    const int j = set_.member(slot);
    set_.hold(j, set_.held(j) +
                     (entrant_.sign * set_.rates[slot] > 0 ? set_.low[slot] : set_.high[slot]));
    kkt_.remove(data_, set_, slot);
    return kkt_.project(data_, set_, entrant_.index);
  }

  // Removes a member, and moves its multiplier back to the end of its range.
  PATHWISE_RARE void release(int slot) noexcept {
    const int j = set_.member(slot);
    const Scalar end = set_.y[slot] > set_.high[slot] ? set_.high[slot] : set_.low[slot];
    const Scalar change = end - set_.y[slot];
    kkt_.remove(data_, set_, slot);
    step(change, true);
    kkt_.settle(j, change);
    set_.hold(j, set_.held(j) + end);
  }

  const Data& data_;
  const typename Data::Limits& limits_;
  Set& set_;
  Kkt& kkt_;
  Entrant<Scalar> entrant_;
  bool has_hidden_members_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
