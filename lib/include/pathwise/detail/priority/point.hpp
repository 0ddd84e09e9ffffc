// The present point, and the limits that it must keep.
//
// The limits of a settled level describe its solutions. Those of the level under way end where the
// cost changes its form, and later levels have none. A coordinate is free, or held on a limit. It
// is locked if it is held between equal limits.
#pragma once

#include "pathwise/detail/check/conditions.hpp"
#include "pathwise/detail/priority/basis.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

template <typename Data>
class Point {
 public:
  using Scalar = typename Data::Scalar;
  using Stacked = typename Data::Stacked;

  // The first limit in the way of a step.
  struct Block {
    int index = -1;
    Scalar length = 0;
    bool is_at_once = false;
  };

  void reset(const Data& data) {
    values_.reset(data.size());
    for (Stacked* vector : {&lower, &upper, &remainders, &doubts, &allowances_, &offsets_})
      vector->reset(data.size());
    for (auto* flags : {&is_held_, &sides_}) flags->reset(static_cast<std::size_t>(data.size()));
    coordinates_.reset(data.variables());
    broken_ = infinity<Scalar>;
  }

  // For `start`, while the caller's limits are still those of this point.
  void remember(const Data& data, const Basis<Data>& basis) noexcept {
    sides_.reset(static_cast<std::size_t>(data.size()));
    broken_ = count_broken(data);
    for (int c = 0; c < data.variables(); ++c) {
      const int j = basis.member(c);
      const int side = value(j) >= data.upper()[j] ? 1 : value(j) <= data.lower()[j] ? -1 : 0;
      sides_[j] = static_cast<std::int8_t>(side);
      offsets_[j] = side == 0 ? 0 : value(j) - data.limit(j, Scalar(side));
    }
  }

  // Whether so many more limits are broken than were at `remember`, that starting cold is quicker.
  [[nodiscard]] bool has_strayed(const Data& data) const noexcept {
    const int tolerated = 1 + data.variables() / stray_share;
    return count_broken(data) > broken_ + Scalar(tolerated);
  }

  // Coordinates that were on or beyond a limit follow it. There are no limits yet.
  PATHWISE_OUT_OF_LINE void start(const Data& data, const Basis<Data>& basis) noexcept {
    for (int c = 0; c < data.variables(); ++c) {
      const int j = basis.member(c);
      const Scalar limit = data.limit(j, Scalar(sides_[j]));
      coordinates_[c] = sides_[j] != 0 && std::isfinite(limit)
                            ? limit + offsets_[j]
                            : std::clamp(value(j), data.lower()[j], data.upper()[j]);
    }
    dense::multiply(values_.high, basis.tableau(), coordinates_);
    for (Stacked* vector : {&values_.low, &values_.noise, &remainders, &doubts})
      dense::set_zero(*vector);
    dense::multiply_by(coordinates_, data_rounding<Scalar>);
    add_magnitudes(values_.noise, basis.tableau(), coordinates_);
    set_allowances(basis);
    dense::fill(lower, -infinity<Scalar>);
    dense::fill(upper, infinity<Scalar>);
    is_held_.reset(static_cast<std::size_t>(data.size()));
    is_restored_ = false;
    unmended = 0;
  }

  // Returns whether x is within the bounds, which are then its limits.
  [[nodiscard]] bool adopt_bounds(const Data& data, const Basis<Data>& basis) noexcept {
    const auto is_within = [](auto least, auto most, auto value, auto allowance) {
      return excess(value, least, most) <= allowance;
    };
    const auto least = data.bounds_of(data.lower()), most = data.bounds_of(data.upper());
    if (!dense::all_of(is_within, least, most, values_.high, allowances_)) return false;
    dense::copy(data.bounds_of(lower), least);
    dense::copy(data.bounds_of(upper), most);
    for (int k = 0; k < data.variables(); ++k) hold_if_on_limit(basis, k);
    return true;
  }

  // The same for a level's rows.
  [[nodiscard]] PATHWISE_OUT_OF_LINE bool adopt_rows(const Data& data, const Basis<Data>& basis,
                                                     int level) noexcept {
    int first = data.size(), end = 0;
    for (int j = data.first_row(); j < data.size(); ++j) {
      if (data.levels.of_row(j - data.first_row()) != level) continue;
      if (excess(value(j), data.lower()[j], data.upper()[j]) > allowances_[j]) return false;
      first = std::min(j, first);
      end = j + 1;
    }
    for (int j = first; j < end; ++j) {
      if (data.levels.of_row(j - data.first_row()) != level) continue;
      lower[j] = data.lower()[j];
      upper[j] = data.upper()[j];
      hold_if_on_limit(basis, j);
    }
    return true;
  }

  // Rids the values of the errors that steps have left.
  [[nodiscard]] bool restore(const Data& data, Basis<Data>& basis) noexcept {
    if (is_restored_) return true;
    is_restored_ = basis.refine(data, values_);
    set_allowances(basis);
    return is_restored_;
  }

  // The same after a correction, if that took away so much of x that its own error matters.
  [[nodiscard]] bool restore_after(const Data& data, Basis<Data>& basis,
                                   const Stacked& correction) noexcept {
    if (basis.wear() * basis.extent(correction) <= converged<Scalar> * basis.extent(values_.high))
      return true;
    is_restored_ = false;
    return restore(data, basis);
  }

  // Whether every limit holds, as far as rounding can tell.
  [[nodiscard]] bool keeps_limits() const noexcept {
    return dense::all_of(
        [](auto value, auto least, auto most, auto noise, auto allowance) {
          return excess(value, least, most) <= Scalar(noise_margin) * dense::max(noise, allowance);
        },
        values_.high, lower, upper, values_.noise, allowances_);
  }

  [[nodiscard]] Scalar value(int j) const noexcept { return values_.high[j]; }
  [[nodiscard]] const Values<Stacked>& values() const noexcept { return values_; }
  // A distance that counts as none.
  [[nodiscard]] const Stacked& allowances() const noexcept { return allowances_; }

  // How far j is above its upper limit, or minus how far below its lower, to twice the digits.
  [[nodiscard]] Scalar overshoot(int j) const noexcept {
    const Scalar low = values_.low[j] - remainders[j];
    const Scalar above = as_rounded(value(j) - upper[j]) + low;
    const Scalar below = as_rounded(value(j) - lower[j]) + low;
    const Scalar error = rounding<Scalar> * values_.noise[j] + doubts[j];
    return above > error ? above : below < -error ? below : 0;
  }

  // Calls visit(j) for each constraint that may have an overshoot.
  template <typename Visit>
  void for_each_near_limit(Visit visit) const noexcept {
    const auto visit_packet = [&](int first, auto high, auto low, auto least, auto most,
                                  auto rest) {
      unsigned bits = dense::mask_bits(excess(high, least, most) + dense::abs(low - rest) > 0);
      for (int j = first; bits != 0; ++j, bits >>= 1) {
        if ((bits & 1) != 0) visit(j);
      }
    };
    dense::for_each_packet(visit_packet, values_.high, values_.low, lower, upper, remainders);
  }

  [[nodiscard]] bool is_held(int j) const noexcept { return is_held_[j] != 0; }
  [[nodiscard]] bool is_pinned(int j) const noexcept { return is_held(j) && lower[j] == upper[j]; }
  void release(int j) noexcept { is_held_[j] = 0; }

  // Moves coordinate j the last bit to a limit, and holds it there.
  void hold_at(const Basis<Data>& basis, int j, Scalar limit) noexcept {
    is_held_[j] = 1;
    if (value(j) == limit && values_.low[j] == remainders[j]) return;
    const Scalar distance = (limit - value(j)) + (remainders[j] - values_.low[j]);
    dense::add_scaled(values_.high, distance, basis.tableau().col(basis.place(j)));
    values_.high[j] = limit;
    values_.low[j] = remainders[j];
    is_restored_ = false;
  }

  // The limit of j that is nearer to its value.
  [[nodiscard]] Scalar nearer_limit(int j) const noexcept {
    return upper[j] - value(j) < value(j) - lower[j] ? upper[j] : lower[j];
  }

  void hold_if_on_limit(const Basis<Data>& basis, int j) noexcept {
    is_held_[j] = 0;
    if (basis.is_member(j) && excess(value(j), lower[j], upper[j]) >= -allowances_[j])
      hold_at(basis, j, nearer_limit(j));
  }

  void put(int j, Scalar value) noexcept {
    values_.high[j] = value;
    values_.low[j] = 0;
  }

  // After a step that is only a correction, the values are still good.
  void move(Scalar length, const Stacked& rates, bool is_correction = false) noexcept {
    if (length == 0) return;
    add_and_round(values_.high, values_.low, length, rates);
    is_restored_ = is_restored_ && is_correction;
  }

  // Harris's ratio test: of the limits that come first within their allowances, the one that is
  // met most squarely, or else the first in order.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Block find_block(const Basis<Data>& basis,
                                                      const Stacked& rates, Scalar longest,
                                                      bool takes_first) const noexcept {
    const auto room = [](auto rate, auto value, auto least, auto most) {
      return rate > 0 ? most - value : value - least;
    };
    const auto is_clear = [&](auto rate, auto value, auto least, auto most, auto allowance) {
      using P = decltype(rate);
      return longest * dense::abs(rate) <=
             dense::max(room(rate, value, least, most), P{}) + allowance;
    };
    if (dense::all_of(is_clear, rates, values_.high, lower, upper, allowances_)) return {};
    const auto room_of = [&](int j) { return room(rates[j], value(j), lower[j], upper[j]); };
    Scalar reach = longest;
    for (int j = 0; j < rates.size(); ++j) {
      if (rates[j] == 0) continue;
      const Scalar slack = room_of(j) + allowances_[j];
      reach = dense::min(dense::max(slack, Scalar(0)) / std::abs(rates[j]), reach);
    }
    Block block;
    Scalar steepest = 0;
    for (int j = 0; reach < longest && j < rates.size(); ++j) {
      if (rates[j] == 0) continue;
      const Scalar length = dense::max(room_of(j), Scalar(0)) / std::abs(rates[j]);
      const Scalar steepness = std::abs(rates[j]) / basis.sizes()[j];
      if (length > reach || steepness <= steepest) continue;
      block = {j, length, room_of(j) <= allowances_[j]};
      steepest = steepness;
      if (takes_first) break;
    }
    return block;
  }

  // How far x may be from the point that the levels' exact limits and these coordinates give.
  [[nodiscard]] Scalar error(const Data& data, const Basis<Data>& basis,
                             const Stacked& x) noexcept {
    dense::transform(
        coordinates_, [](auto own, auto value) { return dense::abs(own - value); }, x,
        values_.high);
    for (int c = 0; c < data.variables(); ++c) {
      const Scalar doubt = is_held(basis.member(c)) ? doubts[basis.member(c)] : 0;
      if (doubt == 0) continue;
      dense::transform(
          coordinates_, [doubt](auto sum, auto z) { return sum + doubt * dense::abs(z); },
          coordinates_, basis.tableau().col(c));
    }
    // Even twice the digits end somewhere.
    const Scalar floor = epsilon<Scalar> * dense::max_abs(data.bounds_of(values_.noise));
    return dense::max_abs(coordinates_) + values_.error + floor + unmended;
  }

  Stacked lower, upper;
  Scalar unmended = 0;  // The change of x that overshoots and unfollowed slopes stand for.
  Stacked remainders,
      doubts;  // Of a limit that a squared level has computed: more digits, and the error.

 private:
  [[nodiscard]] Scalar count_broken(const Data& data) const noexcept {
    const auto one_if_broken = [](auto value, auto least, auto most, auto allowance) {
      return dense::zero_where(excess(value, least, most) <= allowance, 1 - decltype(value){});
    };
    return dense::sum_of(one_if_broken, values_.high, data.lower(), data.upper(), allowances_);
  }

  // Ill-conditioned coordinates make the noise large, but it must not excuse more than rounding.
  void set_allowances(const Basis<Data>& basis) noexcept {
    const Scalar share = data_rounding<Scalar> * basis.extent(values_.high);
    const auto allowance = [share](auto noise, auto size) {
      return dense::min(noise, share * size) + least_size<Scalar> * size;
    };
    dense::transform(allowances_, allowance, values_.noise, basis.sizes());
  }

  Values<Stacked> values_;
  Stacked allowances_, offsets_;
  dense::Array<std::int8_t, Data::kind> is_held_, sides_;
  typename Data::VariableVector coordinates_;
  Scalar broken_ = 0;
  bool is_restored_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
