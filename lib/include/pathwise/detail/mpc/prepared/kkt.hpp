// The KKT solver that lets the one-row path run on a stored C H^-1 C', the Gram matrix of the
// limits. It keeps only how far each multiplier has moved in a pass, and the values follow from
// that.
#pragma once

#include "pathwise/detail/dense/growing_ldlt.hpp"
#include "pathwise/detail/mpc/prepared/format.hpp"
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

  PATHWISE_OUT_OF_LINE void enlist(const Limits& limits, Set& set) const noexcept {
    if (set.listed() == 0 || limits.size() > count) return;
    const auto fill = [&](auto out, int c) PATHWISE_INLINE_LAMBDA {
      const Scalar* const gram = column(set.member(c));
      dense::gather(out, [&](int slot) { return gram[set.member(slot)]; });
    };
    set.enlist(fill, [&](int c) { return dependence * column(set.member(c))[set.member(c)]; });
  }

  // Sets set.rates for constraint j, and returns its squared length off the working set.
  PATHWISE_OUT_OF_LINE Scalar project(const Limits& limits, Set& set, int j) noexcept {
    const Scalar* const gram = column(limits.source(j));
    squared_length_ = limits.compliance(data_, j) + gram[limits.source(j)];
    has_stepped_ = has_stepped_ && j == projected_;
    projected_ = j;
    const Scalar pivot = squared_length_ -
                         set.solve([&](int slot) { return gram[limits.source(set.member(slot))]; });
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

  void members_moved(const Limits& /*limits*/, const Set& set) noexcept { step(set, -1, false); }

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
  PATHWISE_OUT_OF_LINE void update_values(const Limits& limits, const Set& set) noexcept {
    has_stepped_ = false;
    if (Data::has_rows || 2 * set.size() <= count) return find_all_values(limits);
    for (int j = 0; j < count; ++j) {
      values[j] =
          set.side(j) != 0 ? limits.limit(j, Scalar(set.side(j))) : -product_with_moved(column(j));
    }
  }

  PATHWISE_OUT_OF_LINE void find_all_values(const Limits& limits) noexcept {
    const Scalar* forces = moved_.data();
    if (limits.size() > count) {
      limits.fold(scratch_, moved_);
      forces = scratch_.data();
    }
    dense::set_zero(limits.own(values));
    dense::multiply_scalars<dense::Into::subtract, count, true>(values.data(), column(0), forces,
                                                                count, count, count);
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

  [[nodiscard]] static const Scalar* column(int j) noexcept {
    return Data::Tables::gram[0] + j * count;
  }

  [[nodiscard]] PATHWISE_INLINE Scalar product_with_moved(const Scalar* entries) const noexcept {
    Scalar sum = 0;
    dense::for_each_run<8, count, 1>(count, [&](auto length, int first) PATHWISE_INLINE_LAMBDA {
      dense::read_scalars<decltype(length)::value>(
          entries, [&](int i, Scalar entry)
                       PATHWISE_INLINE_LAMBDA { return sum += entry * moved_[first + i]; });
    });
    return sum;
  }

  const Data& data_;
  Stacked& moved_;
  typename Data::Signals& scratch_;
  Scalar noise_;
  Scalar squared_length_ = 0, least_pivot_ = 0;
  int projected_ = -1;
  bool has_stepped_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
