// The KKT solver that lets the one-row path run on Riccati sweeps: the range-space method, in which
// a sweep back and forth gives a column of C H^-1 C'.
#pragma once

#include "pathwise/detail/ocp/gram.hpp"
#include "pathwise/detail/ocp/kept_columns.hpp"
#include "pathwise/detail/ocp/path_limits.hpp"
#include "pathwise/detail/ocp/workspace.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// Only twins can be more members than there are variables, and a fallback takes over from many.
template <typename Form>
constexpr int most_members(int horizon, int variables, int twins) noexcept {
  if (Form::max_active != automatic) return std::min(int{Form::max_active}, variables + twins);
  int root = least_root_of_horizon;
  while (root * root < horizon) ++root;
  const int least = members_per_root_stage * least_root_of_horizon;
  return std::min({members_per_root_stage * root, variables + twins,
                   Form::has_fallback ? std::max(variables, least) : variables + twins});
}

// What the KKT solver keeps between calls.
template <typename Data>
struct KktMemory {
  using Scalar = typename Data::Scalar;
  using Form = typename Data::Form;
  using Limits = PathLimits<Data>;
  static constexpr int member_kind =
      Data::is_dynamic
          ? dynamic
          : up_to(most_members<Form>(capacity(Data::horizon_kind), Data::most_variables(),
                                     std::min(Data::most_variables(), capacity(Data::soft_kind))));
  using Set = penalty::WorkingSet<Limits, member_kind>;
  static constexpr int gram_kind =
      Data::is_dynamic ? dynamic
                       : std::min(capacity(member_kind),
                                  most_gram_limits_per_stage* capacity(Data::horizon_kind));
  using AtOnce = MemberIf<has_gram<Data>, Gram<Data, gram_kind, Set::Factor::lanes>>;

  void reset(const Data& data) {
    // A dynamic solver must not allocate when it gains twins.
    if constexpr (Data::is_dynamic) reset_iterates(data, Data::has_soft);
    reset_iterates(data, false);
  }

  void reset_iterates(const Data& data, bool has_twins) {
    limits.reset(data, has_twins);
    const int twins = limits.size() - data.limit_count();
    set.reset(limits, Data::is_dynamic
                          ? most_members<Form>(data.horizon(), limits.variables() - twins, twins)
                          : capacity(member_kind));
    for (auto* vector : {&values, &moved}) vector->reset(limits.size());
    pending.reset(set.y.size());
  }

  Limits limits;
  Set set;
  typename Limits::Stacked values;
  typename Limits::Stacked moved;  // How far each multiplier has come in this pass.
  typename Set::Slots pending;     // Changes of the members' multipliers that the values lack.
  Scalar noise = 0;
  Scalar squared_detours = 0;  // Of the forces of constraints that are no longer members.
  int last_pair = 0;           // That any multiplier has been at.
  int most_iterations = 0;
};

template <typename Data>
using ColumnsFor = KeptColumns<Data, typename KktMemory<Data>::AtOnce>;

// Only refers to the state, which outlives it.
template <typename Data>
class RiccatiKkt {
 public:
  using Scalar = typename Data::Scalar;
  using Limits = PathLimits<Data>;
  using Set = typename KktMemory<Data>::Set;

  RiccatiKkt(const Data& data, Workspace<Data>& workspace, KktMemory<Data>& memory,
             ColumnsFor<Data>& columns) noexcept
      : values(memory.values),
        inverse_norms(memory.limits.inverse_norms),
        data_(data),
        sweeps_(workspace.sweeps),
        scratch_(workspace.values),
        unapplied_(workspace.forces),
        memory_(memory),
        columns_(columns) {
    dense::set_zero(unapplied_);
  }

  void fill_cache() noexcept {
    for (int j = 0; j < data_.limit_count() && !columns_.is_full(); ++j) (void)column(j);
  }

  [[nodiscard]] bool complete_norms(const Limits& /*limits*/, int /*j*/) const noexcept {
    return false;
  }

  // Once the path has had its iterations nothing counts as violated, so that it ends.
  [[nodiscard]] Scalar noise() const noexcept {
    return memory_.set.iterations < memory_.most_iterations ? memory_.noise : infinity<Scalar>;
  }

  PATHWISE_INLINE void enlist(const Limits& limits, Set& set) noexcept {
    if (set.listed() < 2) return;
    if (!columns_.is_on()) return enlist_by_one_sweep(limits, set);
    if (set.listed() > penalty::most_factored_at_once || limits.size() > data_.limit_count())
      return;
    const auto fill = [&](auto out, int c) PATHWISE_INLINE_LAMBDA {
      const Scalar* const change = column(set.member(c));
      dense::gather(out, [&](int slot) { return -change[set.member(slot)]; });
    };
    set.enlist(fill, [&](int c) { return -dependence * column(set.member(c))[set.member(c)]; });
  }

  // Sets set.rates for constraint j, and returns its squared length off the working set.
  PATHWISE_SHARED Scalar project(const Limits& limits, Set& set, int j) noexcept {
    const Scalar* const change = column(limits.source(j));
    squared_length_ = limits.compliance(data_, j) - change[limits.source(j)];
    has_stepped_ = has_stepped_ && j == projected_;
    projected_ = j;
    if (set.size() == 0) return squared_length_;
    return squared_length_ -
           set.solve([&](int slot) { return -change[limits.source(set.member(slot))]; });
  }

  [[nodiscard]] Scalar squared_length() const noexcept { return squared_length_; }
  [[nodiscard]] Scalar least_pivot() const noexcept { return dependence * squared_length_; }
  // Whether the multipliers are halfway through an iteration.
  [[nodiscard]] bool has_stepped() const noexcept { return has_stepped_; }

  PATHWISE_INLINE void members_moved(const Limits& /*limits*/, const Set& set) noexcept {
    step(set, -1, false);
  }

  PATHWISE_INLINE void step(const Set& set, Scalar length, bool /*moves_x*/) noexcept {
    dense::add_scaled(memory_.pending.head(set.size()), -length, set.rates);
    has_stepped_ = true;
  }

  PATHWISE_INLINE void joining(const Set& set, Scalar change, Scalar /*pivot*/) noexcept {
    dense::set_entry(memory_.pending, set.size(), change);
  }

  // The multiplier of j, which is not a member, has risen by `change` in all.
  PATHWISE_SHARED void settle(int j, Scalar change) noexcept {
    const Scalar before = memory_.moved[j];
    memory_.moved[j] += change;
    if (memory_.limits.has_length(j)) memory_.squared_detours += before / inverse_norms[j] * before;
    if (change == 0) return;
    const int source = memory_.limits.source(j);
    if (columns_.contains(source)) {
      dense::add_scaled(own_values(), change, Column(columns_.column(source), count()));
    } else {
      unapplied_[source] += change;
      has_unapplied_ = true;
    }
    note(source);
  }

  Scalar remove(const Limits& /*limits*/, Set& set, int slot) noexcept {
    settle(set.member(slot), memory_.pending[slot]);
    dense::move_last_to(memory_.pending, slot, set.size() - 1);
    return set.remove(slot, [](const auto& /*reflection*/) {});
  }

  PATHWISE_OUT_OF_LINE void update_values(const Limits& limits, const Set& set) noexcept {
    const auto source = [&](int slot)
                            PATHWISE_INLINE_LAMBDA { return limits.source(set.member(slot)); };
    bool needs_sweep = has_unapplied_;
    for (int slot = 0; slot < set.size(); ++slot) {
      memory_.moved[set.member(slot)] += memory_.pending[slot];
      needs_sweep |= !columns_.contains(source(slot));
    }
    if (needs_sweep) {
      for (int slot = 0; slot < set.size(); ++slot)
        unapplied_[source(slot)] += memory_.pending[slot];
      apply_by_sweep();
    } else {
      const auto cached = [&](int slot)
                              PATHWISE_INLINE_LAMBDA { return columns_.column(source(slot)); };
      dense::combine_columns<Into::add>(own_values(), set.size(), cached, memory_.pending.data());
    }
    dense::set_zero(memory_.pending.head(set.size()));
    for (int j = count(); j < limits.size(); ++j) {
      const Scalar moved = memory_.moved[j];
      values[j] = values[limits.source(j)] - (moved == 0 ? 0 : moved * limits.compliance(data_, j));
    }
    has_stepped_ = false;
  }

  typename Limits::Stacked& values;
  const typename Limits::Stacked& inverse_norms;

 private:
  using Column = dense::Span<const Scalar, Data::limit_kind, Limits::lanes>;
  static constexpr Scalar dependence = penalty::range_space_dependence<Scalar>;

  [[nodiscard]] int count() const noexcept { return data_.limit_count(); }
  [[nodiscard]] auto own_values() const noexcept { return memory_.limits.own(values); }

  int note(int j) noexcept {
    const int pair = data_.place(j).stage;
    memory_.last_pair = std::max(memory_.last_pair, pair);
    return pair;
  }

  void enlist_by_one_sweep([[maybe_unused]] const Limits& limits,
                           [[maybe_unused]] Set& set) noexcept {
    if constexpr (has_gram<Data>) {
      using AtOnce = typename KktMemory<Data>::AtOnce;
      const int last = set.listed() - 1;
      if (last >= AtOnce::most_limits(data_) || data_.has_free_first_state()) return;
      const auto source = [&](int c) { return limits.source(set.member(c)); };
      // The sweep fills all columns together, once it has been shown the last.
      Scalar* first = nullptr;
      const auto fill = [&](auto out, int c) {
        note(source(c));
        if (c == 0) first = out.data();
        if (c < last) return;
        const std::ptrdiff_t stride = (out.data() - first) / last;
        columns_.template lend<AtOnce>(data_).add_to(first, stride, data_, sweeps_.gains, last + 1,
                                                     source);
        for (int i = 0; i <= last; ++i)
          set.rates[i] = first[i * stride + i] += limits.compliance(data_, set.member(i));
      };
      set.enlist(fill, [&](int c) { return dependence * set.rates[c]; });
      dense::set_zero(set.rates.head(last + 1));
    }
  }

  void apply_by_sweep() noexcept {
    sweeps_.find_change(data_, unapplied_.data(), memory_.last_pair, scratch_.data(),
                        data_.pairs());
    dense::add(own_values(), scratch_);
    dense::set_zero(unapplied_);
    has_unapplied_ = false;
    in_scratch_ = -1;
  }

  // How the values change with multiplier j. One that is not cached ends with the last member.
  [[nodiscard]] PATHWISE_INLINE const Scalar* column(int j) noexcept {
    const int pair = note(j);
    if (columns_.contains(j)) return columns_.column(j);
    return j == in_scratch_ ? scratch_.data() : find_column(j, pair);
  }

  [[nodiscard]] PATHWISE_OUT_OF_LINE const Scalar* find_column(int j, int pair) noexcept {
    if (has_unapplied_) apply_by_sweep();
    const auto is_member = [&](int owner) { return memory_.set.side(owner) != 0; };
    Scalar* const out = columns_.is_on() ? columns_.claim(data_, j, is_member) : scratch_.data();
    in_scratch_ = columns_.is_on() ? -1 : j;
    unapplied_[j] = 1;
    sweeps_.find_change(data_, unapplied_.data(), pair, out,
                        columns_.is_on() ? data_.pairs() : memory_.last_pair + 1);
    unapplied_[j] = 0;
    return out;
  }

  const Data& data_;
  Sweeps<Data>& sweeps_;
  typename Data::Signals& scratch_;
  typename Data::Signals& unapplied_;  // Changes of multipliers that the next sweep is to apply.
  KktMemory<Data>& memory_;
  ColumnsFor<Data>& columns_;
  Scalar squared_length_ = 0;
  int projected_ = -1;
  int in_scratch_ = -1;
  bool has_unapplied_ = false;
  bool has_stepped_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
