// The KKT solver that lets the one-row path run on a stored C H^-1 C', the Gram matrix of the
// limits. It keeps only how far each multiplier has moved in a pass, and the values follow from
// that.
#pragma once

#include "pathwise/detail/dense/growing_ldlt.hpp"
#include "pathwise/detail/mpc/prepared/gram.hpp"
#include "pathwise/detail/mpc/prepared/thresholds.hpp"
#include "pathwise/detail/ocp/path_limits.hpp"

namespace pathwise::PATHWISE_TARGET::detail::prepared {

template <typename Data>
class Kkt {
 public:
  using Scalar = typename Data::Scalar;
  using Limits = stagewise::PathLimits<Data>;
  using Stacked = typename Limits::Stacked;
  using Set =
      penalty::WorkingSet<Limits, Data::member_kind, dense::GrowingLdlt<Scalar, Data::member_kind>>;

  // The limits of inputs alone are independent, but the factor needs room for them all.
  static constexpr bool can_guess =
      !Data::can_conflict && capacity(Data::member_kind) == Data::limit_kind;

  // Only refers to the state, which outlives it. `scratch` has an entry for each limit.
  Kkt(const Data& data, const Limits& limits, Stacked& own_values, Stacked& moved,
      typename Data::Signals& scratch, Scalar noise) noexcept
      : values(own_values),
        inverse_norms(limits.inverse_norms),
        data_(data),
        moved_(moved),
        scratch_(scratch),
        noise_(noise) {}

  [[nodiscard]] static bool complete_norms(const Limits& /*limits*/, int /*j*/) noexcept {
    return false;
  }
  [[nodiscard]] Scalar noise() const noexcept { return noise_; }

  PATHWISE_KERNEL void enlist(const Limits& limits, Set& set) const noexcept {
    if (set.listed() == 0 || limits.size() > count) return;
    // They are listed in their order, so a row's leading part has the entries.
    const auto fill = [&](auto out, int c) PATHWISE_INLINE_LAMBDA {
      const Scalar* const gram = dense::hidden(Table::row(set.member(c)));
      PATHWISE_UNROLL_A_LITTLE
      for (int slot = 0; slot <= c; ++slot) out[slot] = gram[set.member(slot)];
    };
    set.enlist(fill, [&](int c) { return least_pivot_of(set.member(c)); });
  }

  // As if no multiplier had moved.
  PATHWISE_OUT_OF_LINE void start_over() noexcept {
    dense::set_zero(values);
    dense::set_zero(moved_);
  }

  // Fills an empty set, and spends the values. A member costs a column of a factorization, which is
  // a third of an iteration, and few have to leave again.
  PATHWISE_KERNEL void guess(const Limits& limits, Set& set) noexcept {
    Chooser chooser{limits, set, values, noise_};
    set.factor.assign_chosen(chooser);
    set.enlist();
    doubts_members_ = false;
  }

  // Sets set.rates for constraint j, and returns its squared length off the working set.
  PATHWISE_KERNEL Scalar project(const Limits& limits, Set& set, int j) noexcept {
    const auto gram = [&](int i) { return Table::at(limits.source(j), limits.source(i)); };
    squared_length_ = limits.compliance(data_, j) + gram(j);
    has_stepped_ = has_stepped_ && j == projected_;
    projected_ = j;
    const Scalar pivot =
        squared_length_ - set.solve([&](int slot) { return gram(set.member(slot)); });
    least_pivot_ = dependence * squared_length_;
    // Only rates and outputs can depend on other limits. The pivot is then a rounding of the parts
    // that the members make up, which may be far longer than the whole.
    if constexpr (Data::can_conflict) {
      Scalar parts = squared_length_;
      for (int slot = 0; slot < set.size(); ++slot)
        parts += set.rates[slot] / inverse_norms[set.member(slot)] * set.rates[slot];
      least_pivot_ = dense::max(pivot_rounding<Scalar> * parts, least_pivot_);
    }
    return pivot;
  }

  [[nodiscard]] Scalar squared_length() const noexcept { return squared_length_; }
  [[nodiscard]] Scalar least_pivot() const noexcept { return least_pivot_; }
  // Whether the multipliers are halfway through an iteration.
  [[nodiscard]] bool has_stepped() const noexcept { return has_stepped_; }

  // After a new goal, most of a warm start may pull the wrong way. Then `guess` is far quicker than
  // letting those go one by one.
  void doubt_members() noexcept { doubts_members_ = true; }

  void members_moved(const Limits& /*limits*/, Set& set) noexcept {
    if (can_guess && std::exchange(doubts_members_, false)) {
      int wrong = 0;
      for (int slot = 0; slot < set.size(); ++slot)
        wrong += set.y[slot] < set.low[slot] || set.y[slot] > set.high[slot] ? 1 : 0;
      if (2 * wrong > set.size()) return set.clear();
    }
    step(set, -1, false);
  }

  PATHWISE_OUT_OF_LINE void step(const Set& set, Scalar length, bool /*moves_x*/) noexcept {
    Scalar* const moved = moved_.data();
    for (int slot = 0; slot < set.size(); ++slot)
      moved[set.member(slot)] -= length * set.rates[slot];
    has_stepped_ = true;
  }

  void joining(const Set& /*set*/, Scalar change, Scalar /*pivot*/) noexcept {
    settle(projected_, change);
  }
  void settle(int j, Scalar change) noexcept { moved_[j] += change; }

  PATHWISE_OUT_OF_LINE static Scalar remove(const Limits& /*limits*/, Set& set, int slot) noexcept {
    return set.remove(slot, Absent{});
  }

  // Where most limits are members, and so have not moved, only the others are measured.
  PATHWISE_KERNEL void update_values(const Limits& limits, const Set& set) noexcept {
    has_stepped_ = false;
    if (Data::has_rows || 2 * set.size() <= count) return find_all_values(limits);
    for (int j = 0; j < count; ++j) {
      values[j] =
          set.side(j) != 0 ? limits.limit(j, Scalar(set.side(j))) : -Table::dot(j, moved_.data());
    }
  }

  PATHWISE_KERNEL void find_all_values(const Limits& limits) noexcept {
    const Scalar* forces = moved_.data();
    if (limits.size() > count) {
      limits.fold(scratch_, moved_);
      forces = scratch_.data();
    }
    dense::set_zero(limits.own(values));
    Table::subtract_product(values.data(), forces);
    for (int j = count; j < limits.size(); ++j) {
      const Scalar moved = moved_[j];
      values[j] = values[limits.source(j)] - (moved == 0 ? 0 : moved * limits.compliance(data_, j));
    }
  }

  Stacked& values;
  const Stacked& inverse_norms;

 private:
  static constexpr int count = Data::limit_kind;
  static constexpr Scalar dependence = penalty::range_space_dependence<Scalar>;

  using Table = Gram<typename Data::Tables, count>;

  [[nodiscard]] static Scalar least_pivot_of(int j) noexcept {
    return dependence * Table::at(j, j);
  }

  // Puts the limit that is farthest off on its value, whatever that does to the multipliers.
  struct Chooser {
    static void fill(Scalar* out, int j) noexcept { Table::copy_row(out, j); }

    [[nodiscard]] bool take(int j, Scalar pivot) noexcept {
      if (!(pivot > least_pivot_of(j))) return false;
      const int side = values[j] > limits.limits().upper[j] ? 1 : -1;
      set.list(j, side);
      step = (limits.limit(j, Scalar(side)) - values[j]) / pivot;
      largest = noise;
      return true;
    }

    [[nodiscard]] PATHWISE_INLINE bool prefers(int j, Scalar entry) noexcept {
      const Scalar value = values[j] += entry * step;
      const auto& [lower, upper] = limits.limits();
      if (value <= upper[j] && value >= lower[j]) return false;
      const Scalar off = value - (value > upper[j] ? upper[j] : lower[j]);
      const Scalar score = off * limits.inverse_norms[j] * off;
      if (!(score > largest)) return false;
      largest = score;
      return true;
    }

    const Limits& limits;
    Set& set;
    Stacked& values;
    Scalar noise, largest = noise, step = 0;
  };

  const Data& data_;
  Stacked& moved_;
  typename Data::Signals& scratch_;
  Scalar noise_;
  Scalar squared_length_ = 0, least_pivot_ = 0;
  int projected_ = -1;
  bool has_stepped_ = false, doubts_members_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
