// The multipliers that prove a level's violation least, without those that are only noise.
//
// No size tells noise from a faint true multiplier. So each starts at the nearest value that holds
// nothing, which is 0 or a soft row's weight of 1, and gets its own back only if A'y + z = 0 needs
// it. What is kept then proves the level within the rounding of each slope's own terms.
#pragma once

#include "pathwise/detail/check/promise.hpp"
#include "pathwise/detail/dense/accurate.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data>
class PriorityProof {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) {
    for (auto* vector : {&kept_, &holds_}) vector->reset(data.size());
    slack_.reset(data.variables());
  }

  // Takes the multipliers of the linear program in which the rows that are `is_soft` count. Returns
  // whether they prove it.
  template <typename Multiplier, typename IsSoft>
  [[nodiscard]] bool find(const Data& data, Multiplier multiplier, IsSoft is_soft) noexcept {
    dense::set_zero(slack_);
    dense::set_zero(holds_);
    for (int j = 0; j < data.size(); j = data.next(j)) {
      const Scalar y = multiplier(j);
      keep(data, j, is_soft(j) && 2 * std::abs(y) > 1 ? std::copysign(Scalar(1), y) : 0);
    }
    for (int round = 0; round < data.size() && restores_some(data, multiplier);) ++round;
    for (int column = 0; column < data.variables(); ++column) {
      const Slope slope = slope_in(data, column);
      if (!is_slight(slope) && !is_taken_up(data, column, std::abs(slope.value))) return false;
    }
    return true;
  }

  // Positive at an upper limit, negative at a lower one, and 0 for a constraint that takes no part.
  [[nodiscard]] Scalar multiplier(int j) const noexcept { return kept_[j]; }
  // Whether j must stay on its limit. Any other row with a multiplier may also go beyond.
  [[nodiscard]] bool holds(int j) const noexcept { return holds_[j] > 0; }

 private:
  struct Slope {
    Scalar value, terms;
  };

  struct Need {
    int index = -1;     // Of the multiplier that an entry of A'y + z misses most.
    Scalar excess = 1;  // How many times its slack that entry is off.
    bool is_plain = false;
  };

  // Meets the plain needs, or else the largest slight one, since each may explain a fainter one.
  template <typename Multiplier>
  [[nodiscard]] bool restores_some(const Data& data, Multiplier multiplier) noexcept {
    const auto restore = [&](int j) {
      holds_[j] = std::abs(multiplier(j) - kept_[j]);
      keep(data, j, multiplier(j));
      if (data.is_bound(j)) slack_[j] += holds_[j] / 2;
    };
    Need largest;
    bool has_restored = false;
    for (int column = 0; column < data.variables(); ++column) {
      const Need need = need_of(data, column, multiplier);
      if (need.is_plain) restore(need.index);
      has_restored = has_restored || need.is_plain;
      if (need.excess > largest.excess) largest = need;
    }
    if (!has_restored && largest.index >= 0) restore(largest.index);
    return has_restored || largest.index >= 0;
  }

  void keep(const Data& data, int j, Scalar y) noexcept {
    kept_[j] = y;
    if (y == 0 || data.is_bound(j)) return;
    for (int k = 0; k < data.variables(); ++k)
      slack_[k] += data_rounding<Scalar> * std::abs(y * data.matrix()(j - data.first_row(), k));
  }

  // Calls visit(j, entry) down a column of the stacked constraints.
  template <typename Visit>
  static void for_each_entry(const Data& data, int column, Visit visit) noexcept {
    if (data.is_bound(column)) visit(column, Scalar(1));
    for (int i = 0; i < data.rows(); ++i) visit(data.first_row() + i, data.matrix()(i, column));
  }

  // An entry of A'y + z, for the multipliers that are kept.
  [[nodiscard]] Slope slope_in(const Data& data, int column) const noexcept {
    AccurateSum<Scalar> slope;
    Scalar terms = 0;
    for_each_entry(data, column, [&](int j, Scalar entry) {
      if (kept_[j] == 0) return;
      slope.add_product(entry, kept_[j]);
      terms += std::abs(entry * kept_[j]);
    });
    return {slope.value(), terms};
  }

  // Whether the error of the multipliers could explain it.
  [[nodiscard]] static bool is_slight(const Slope& slope) noexcept {
    return std::abs(slope.value) <= default_accuracy<Scalar> * slope.terms;
  }

  template <typename Multiplier>
  [[nodiscard]] Need need_of(const Data& data, int column, Multiplier multiplier) const noexcept {
    Scalar missing = 0, most = 0;
    int index = -1;
    for_each_entry(data, column, [&](int j, Scalar entry) {
      const Scalar force = entry * (multiplier(j) - kept_[j]);
      missing += force;
      if (std::abs(force) > most) most = std::abs(force), index = j;
    });
    if (std::abs(missing) <= slack_[column]) return {};
    const Slope slope = slope_in(data, column);
    const Scalar curable = dense::min(std::abs(slope.value), std::abs(missing));
    if (is_taken_up(data, column, curable)) return {};
    const bool is_plain = !is_slight({curable, slope.terms});
    if (!is_plain && is_unopposed(data, index, multiplier)) return {};
    return {index, curable / dense::max(slack_[column], std::numeric_limits<Scalar>::min()),
            is_plain};
  }

  // Whether j's force is alone in some column, as that of no true multiplier is.
  template <typename Multiplier>
  [[nodiscard]] bool is_unopposed(const Data& data, int j, Multiplier multiplier) const noexcept {
    for (int k = 0; !data.is_bound(j) && k < data.variables(); ++k) {
      Scalar own = 0, others = 0;
      for_each_entry(data, k, [&](int i, Scalar entry) {
        (i == j ? own : others) += std::abs(multiplier(i) * entry);
      });
      if (own > 2 * others) return true;
    }
    return false;
  }

  // Whether this force is within a column's slack, or a row that holds already could give it and
  // stay within the slack of the other columns.
  [[nodiscard]] bool is_taken_up(const Data& data, int column, Scalar force) const noexcept {
    if (force <= slack_[column]) return true;
    for (int i = 0; i < data.rows(); ++i) {
      const Scalar entry = std::abs(data.matrix()(i, column));
      bool can = force < entry * holds_[data.first_row() + i] / 2;
      for (int k = 0; can && k < data.variables(); ++k)
        can = k == column || force / entry * std::abs(data.matrix()(i, k)) <= slack_[k];
      if (can) return true;
    }
    return false;
  }

  typename Data::Stacked kept_;
  typename Data::Stacked holds_;  // How far each is from holding nothing.
  // How far each entry of A'y + z may be off: its rounding, and what its bound could take up.
  typename Data::VariableVector slack_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
