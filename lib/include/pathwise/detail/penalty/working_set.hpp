// The active constraints W with their multipliers, the factor of their Gram matrix C_W H^-1 C_W',
// and the capped multipliers of the soft rows that are outside their limits.
#pragma once

#include <cstdint>

#include "pathwise/detail/dense/inverse_factor.hpp"
#include "pathwise/detail/input/layout.hpp"
#include "pathwise/detail/penalty/thresholds.hpp"
#include "pathwise/path.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

// Where a multiplier may move while its constraint is active.
template <typename Scalar>
struct Range {
  Scalar low;
  Scalar high;
};

template <typename Scalar>
[[nodiscard]] Scalar inverse_norm_of(Scalar squared_length) noexcept {
  return 1 / dense::max(squared_length, std::numeric_limits<Scalar>::min());
}

// Members sit in slots 0 to size() - 1, in no order. `Kind` bounds their number.
template <typename Data, int Kind,
          typename FactorType = dense::InverseFactor<typename Data::Scalar, Kind>>
class WorkingSet {
 public:
  using Scalar = typename Data::Scalar;
  using Factor = FactorType;
  using Slots = typename Factor::Slots;
  using Limits = typename Data::Limits;

  PATHWISE_RARE void reset(const Data& data, int most_members = capacity(Kind)) {
    const int slots = std::min({most_members, data.variables(), data.bounds() + data.rows()});
    factor.reset(slots);
    for (Slots* vector : {&y, &low, &high, &limits, &rates, &scratch}) vector->reset(slots);
    members_.reset(static_cast<std::size_t>(slots));
    sides_.reset(static_cast<std::size_t>(data.size()));
    capped.reset(data.size());
    listed_ = 0;
    any_capped_ = false;
  }

  [[nodiscard]] int size() const noexcept { return factor.size(); }
  [[nodiscard]] bool is_full() const noexcept { return size() == y.size(); }
  [[nodiscard]] int member(int slot) const noexcept { return members_[slot]; }
  // +1 for a member at its upper limit, -1 at its lower, and 0 for any other constraint.
  [[nodiscard]] int side(int j) const noexcept { return static_cast<int>(sides_[j]); }

  // An equality's multiplier passes through zero; any other stops there.
  [[nodiscard]] static Range<Scalar> range(const Limits& all_limits, int j, int side,
                                           Scalar cap) noexcept {
    const bool is_equality = all_limits.lower[j] == all_limits.upper[j];
    return {side < 0 || is_equality ? -cap : 0, side > 0 || is_equality ? cap : 0};
  }

  // The same for the weight, and measured from what j holds.
  [[nodiscard]] PATHWISE_INLINE Range<Scalar> range_from_held(const Data& data,
                                                              const Limits& all_limits, int j,
                                                              int side) const noexcept {
    const Range<Scalar> ends = range(all_limits, j, side, data.weight(j));
    if constexpr (Data::has_soft_rows) return {ends.low - held(j), ends.high - held(j)};
    return ends;
  }

  // Needs `rates` to be G^-1 times the Gram column of j, and `pivot` the rest of its diagonal.
  PATHWISE_SHARED void add(const Limits& all_limits, int j, int side, Range<Scalar> range,
                           Scalar multiplier, Scalar pivot) noexcept {
    const int slot = size();
    factor.append(rates, pivot);
    members_[slot] = j;
    sides_[j] = static_cast<std::int8_t>(side);
    dense::set_entry(y, slot, multiplier);
    dense::set_entry(low, slot, range.low);
    dense::set_entry(high, slot, range.high);
    dense::set_entry(limits, slot, all_limits.at(j, Scalar(side)));
  }

  // Reads a member's limit and weight again. Returns whether it still has that limit.
  [[nodiscard]] PATHWISE_INLINE bool renew(const Data& data, int slot) noexcept {
    const int j = members_[slot];
    const Range<Scalar> ends = range_from_held(data, data.limits(), j, sides_[j]);
    low[slot] = ends.low;
    high[slot] = ends.high;
    limits[slot] = data.limit(j, Scalar(sides_[j]));
    return std::isfinite(limits[slot]);
  }

  // Readies the members for a correction to a point with these multipliers.
  PATHWISE_OUT_OF_LINE void go_on_from(const Data& data, const Limits& all_limits,
                                       const typename Data::Stacked& multipliers) noexcept {
    for (int slot = 0; slot < size(); ++slot) {
      const int j = members_[slot];
      if (multipliers[j] != 0) sides_[j] = multipliers[j] > 0 ? 1 : -1;
      const bool is_near_cap = 2 * std::abs(multipliers[j]) > data.weight(j);
      hold(j, is_near_cap ? std::copysign(data.weight(j), multipliers[j]) : 0);
      const Range<Scalar> ends = range_from_held(data, all_limits, j, sides_[j]);
      y[slot] = multipliers[j] - held(j);
      low[slot] = ends.low;
      high[slot] = ends.high;
      limits[slot] = all_limits.at(j, Scalar(sides_[j]));
    }
  }

  // Sets `rates` and returns the pivot with which `add` would take the leaver back.
  template <typename Reflect>
  Scalar remove(int slot, Reflect reflect) noexcept {
    const int last = size() - 1;
    sides_[members_[slot]] = 0;
    members_[slot] = members_[last];
    for_each_member_vector([&](Slots& vector)
                               PATHWISE_INLINE_LAMBDA { dense::move_last_to(vector, slot, last); });
    const Scalar pivot = 1 / factor.remove(slot, rates, scratch, reflect);
    dense::transform(
        rates.head(last), [pivot](auto entry) { return -pivot * entry; }, rates);
    return pivot;
  }

  // rates = G^-1 b, for b(slot). Returns b' G^-1 b.
  template <typename RightSide>
  PATHWISE_INLINE Scalar solve(RightSide b) noexcept {
    dense::gather(scratch.head(size()), b);
    return factor.solve(scratch, rates);
  }

  [[nodiscard]] ConstraintState state(int j) const noexcept {
    return static_cast<ConstraintState>(side(j) != 0  ? side(j)
                                        : held(j) > 0 ? 2
                                        : held(j) < 0 ? -2
                                                      : 0);
  }

  // The multiplier of a constraint that is not a member: 0 or its cap. A member's `y` is measured
  // from this, so that a small distance from a large cap keeps its digits.
  [[nodiscard]] Scalar held([[maybe_unused]] int j) const noexcept {
    if constexpr (Data::has_soft_rows) return capped[j];
    return 0;
  }
  void hold([[maybe_unused]] int j, [[maybe_unused]] Scalar multiplier) noexcept {
    if constexpr (Data::has_soft_rows) {
      if (multiplier == 0 && !any_capped_) return;
      capped[j] = multiplier;
      any_capped_ = true;
    }
  }
  [[nodiscard]] bool may_hold() const noexcept { return Data::has_soft_rows && any_capped_; }

  // Empties the factor. The members stay listed, for `relist` to offer again.
  PATHWISE_SHARED void unfactor() noexcept {
    if (size() == 0) return;
    listed_ = size();
    for (int slot = 0; may_hold() && slot < listed_; ++slot) hold(members_[slot], 0);
    const auto clear = [&](int slot, auto /*packet*/) PATHWISE_INLINE_LAMBDA {
      const dense::PacketIn<Slots> zero{};
      for_each_member_vector([&](Slots& vector)
                                 PATHWISE_INLINE_LAMBDA { dense::store(&vector[slot], zero); });
      dense::store(&rates[slot], zero);
    };
    dense::for_each_packet(clear, rates.head(listed_));
    factor.clear();
  }

  // Adds to the list, while the factor is empty.
  void list(int j, int sign) noexcept {
    if (listed_ == y.size()) return;
    members_[listed_++] = j;
    sides_[j] = sign > 0 ? 1 : -1;
  }

  [[nodiscard]] int listed() const noexcept { return listed_; }

  // Makes all listed constraints members at once, if they are independent. Each then needs `renew`.
  template <typename Fill, typename LeastPivot>
  PATHWISE_INLINE void enlist(Fill fill, LeastPivot least_pivot) noexcept {
    if (factor.assign(listed_, fill, least_pivot)) listed_ = 0;
  }

  // The same where the factor has taken them in as they were listed.
  void enlist() noexcept { listed_ = 0; }

  // Calls offer(j, side) for each listed constraint; it may `add` that one.
  template <typename Offer>
  PATHWISE_INLINE void relist(Offer offer) noexcept {
    const int count = listed_;
    listed_ = 0;
    for (int i = 0; i < count; ++i) {
      const int j = members_[i];
      const int side = this->side(j);
      sides_[j] = 0;
      offer(j, side);
    }
  }

  PATHWISE_SHARED void clear() noexcept {
    unfactor();
    relist([](int /*j*/, int /*side*/) {});
    if constexpr (Data::has_soft_rows) {
      if (any_capped_) dense::set_zero(capped);
      any_capped_ = false;
    }
  }

  // All multipliers, stacked.
  template <typename Stacked>
  PATHWISE_SHARED void scatter(Stacked& multipliers) const noexcept {
    if constexpr (Data::has_soft_rows) {
      dense::copy(multipliers, capped);
    } else {
      dense::set_zero(multipliers);
    }
    for (int slot = 0; slot < size(); ++slot) {
      Scalar multiplier = dense::max(low[slot], dense::min(y[slot], high[slot]));
      if constexpr (Data::has_soft_rows) multiplier += held(members_[slot]);
      dense::set_entry(multipliers, members_[slot], multiplier);
      PATHWISE_PLAIN_LOOP;
    }
  }

  Factor factor;
  Slots y;    // The members' multipliers,
  Slots low;  // the ends of their ranges,
  Slots high;
  Slots limits;  // and the limits that they are on.
  Slots rates;   // How fast each falls as the multiplier of the projected constraint rises.
  Slots scratch;
  MemberIf<Data::has_soft_rows, typename Data::Stacked> capped;
  int iterations = 0;        // In this pass, however often it is interrupted,
  bool has_excused = false;  // and whether it has let a dependent constraint be off its limit.

 private:
  template <typename Visit>
  PATHWISE_INLINE void for_each_member_vector(Visit visit) noexcept {
    visit(y);
    visit(low);
    visit(high);
    visit(limits);
  }

  dense::Array<int, Kind> members_;
  dense::Array<std::int8_t, Data::kind> sides_;
  int listed_ = 0;
  bool any_capped_ = false;
};

// Changes the members' multipliers so that each one's value will be target(slot).
template <typename Data, typename Set, typename Kkt, typename Target>
PATHWISE_INLINE void move_members_to(const Data& data, Set& set, Kkt& kkt, Target target) noexcept {
  set.solve([&](int slot) { return kkt.values[set.member(slot)] - target(slot); });
  dense::add_scaled(set.y.head(set.size()), typename Data::Scalar(1), set.rates);
  kkt.members_moved(data, set);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
