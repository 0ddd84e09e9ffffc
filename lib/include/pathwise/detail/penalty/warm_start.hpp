// Carries the active set from one solve to the next, whichever of the tableau and the working set
// found it.
#pragma once

#include "pathwise/detail/input/layout.hpp"
#include "pathwise/detail/penalty/side_history.hpp"
#include "pathwise/detail/penalty/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

// On the tableau a mistake costs an exchange and a search, and a guess only the exchange.
inline constexpr StartCosts tableau_costs{2, false};

// On the path it costs a pass over all constraints too.
[[nodiscard]] constexpr StartCosts path_costs(bool keeps_factor) noexcept {
  return {8, keeps_factor};
}

template <typename Data>
class WarmStart {
 public:
  void reset(const Data& data) {
    bounds_.reset(data.bounds());
    rows_.reset(data.rows());
  }

  PATHWISE_SHARED void forget() noexcept {
    for_each_run([](auto& run) { run.forget(); });
  }

  void shift([[maybe_unused]] int variables, [[maybe_unused]] int rows) noexcept {
    if constexpr (Data::has_bounds) bounds_.shift(variables);
    if constexpr (Data::has_rows) rows_.shift(rows);
  }

  // Whether a working set that holds the last record is a better start than the guess. Its factor
  // is, if most of its members would be guessed again.
  [[nodiscard]] PATHWISE_INLINE bool repeats() const noexcept {
    if constexpr (!Data::has_bounds && Data::has_rows) return rows_.repeats();
    if constexpr (Data::has_bounds && !Data::has_rows) return bounds_.repeats();
    int balance = 0;
    const auto weigh = [&](const auto& run) {
      balance += run.repeats() ? run.count() : -run.count();
    };
    if constexpr (Data::has_bounds) weigh(bounds_);
    if constexpr (Data::has_rows) weigh(rows_);
    return balance >= 0;
  }

  // Lists the guess in an empty working set.
  template <typename Set>
  PATHWISE_SHARED void load(const Data& data, Set& set) const noexcept {
    if constexpr (Data::has_rows) {
      rows_.for_each_guess([&](int i, int side, bool is_capped) {
        const int j = data.first_row() + i;
        is_capped ? set.hold(j, static_cast<typename Data::Scalar>(side)) : set.list(j, side);
      });
    }
    if constexpr (Data::has_bounds)
      bounds_.for_each_guess([&](int j, int side, bool /*is_capped*/) { set.list(j, side); });
  }

  // After a solve that ended on a working set. Only a solution's is evidence for the next guess. A
  // shift costs the path its factor, so it shifts only when it is told to.
  template <typename Set>
  PATHWISE_SHARED void record(const Data& data, const Set& set, bool is_solution) noexcept {
    for (int slot = 0; slot < set.size(); ++slot) {
      const int j = set.member(slot);
      if constexpr (Data::has_bounds) {
        if (data.is_bound(j)) bounds_.mark(j, set.side(j) > 0);
      }
      if constexpr (Data::has_rows) {
        if (!data.is_bound(j)) rows_.mark(j - data.first_row(), set.side(j) > 0);
      }
    }
    if constexpr (Data::has_rows) {
      for (int j = data.first_row(); set.may_hold() && j < data.size(); ++j) {
        if (set.held(j) != 0 && set.side(j) == 0)
          rows_.mark(j - data.first_row(), set.held(j) > 0, true);
      }
    }
    for_each_run([&](auto& run) {
      if (is_solution) run.judge(path_costs(true), 1, 0);
      run.keep();
    });
  }

  // The same two for a tableau, whose sides are one word over the stacked constraints.
  template <typename Tableau>
  [[nodiscard]] PATHWISE_INLINE auto sides_for(const Data& data,
                                               const Tableau& tableau) const noexcept {
    const auto start = [&](const auto& run) PATHWISE_INLINE_LAMBDA {
      return (tableau.is_judged() ? run.guess() : run.last()).template as<typename Tableau::Word>();
    };
    auto sides = start(bounds_);
    if constexpr (Data::has_rows) {
      if (Tableau::Terms::has_rows(data) && data.rows() > 0)
        sides = sides | start(rows_) << data.first_row();
    }
    return sides;
  }

  template <typename Tableau>
  PATHWISE_INLINE void record(const Data& data, const Tableau& tableau) noexcept {
    const auto record = [&](auto& run, auto sides) PATHWISE_INLINE_LAMBDA {
      run.mark(sides.template as<typename std::decay_t<decltype(run)>::Word>());
      if (tableau.is_judged()) run.judge(tableau_costs, 1, longest_found_stage);
      run.keep();
    };
    record(bounds_, tableau.sides() & dense::first_bits<typename Tableau::Word>(data.bounds()));
    if constexpr (Data::has_rows) {
      if (Tableau::Terms::has_rows(data) && data.rows() > 0)
        record(rows_, tableau.sides() >> data.first_row());
    }
  }

  [[nodiscard]] bool has_bounds() const noexcept { return !bounds_.is_empty(); }
  [[nodiscard]] bool has_rows() const noexcept { return !rows_.is_empty(); }

 private:
  template <typename Visit>
  PATHWISE_INLINE void for_each_run(Visit visit) noexcept {
    if constexpr (Data::has_bounds) visit(bounds_);
    if constexpr (Data::has_rows) visit(rows_);
  }

  MemberIf<Data::has_bounds, SideHistory<Data::variable_kind>> bounds_;
  MemberIf<Data::has_rows, SideHistory<Data::row_kind>> rows_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
