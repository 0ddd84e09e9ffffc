// Tries a small QP on the tableau, ahead of the path, on the ticks where that is likely to pay.
#pragma once

#include "pathwise/detail/penalty/tableau.hpp"
#include "pathwise/detail/penalty/warm_start.hpp"
#include "pathwise/detail/qp/pass.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// `Quick` is the `QpQuickPath` whose inverse and error bound it shares.
template <typename Data, typename Quick>
class QpShortCut {
 public:
  using Scalar = typename Data::Scalar;
  using Workspace = typename Quick::Workspace;
  using WarmStart = penalty::WarmStart<Data>;

  void reset(const Data& data) {
    tableau_.reset(data);
    restart();
  }

  // The same, but a rest goes on.
  void reset_iterates(const Data& data) {
    tableau_.reset(data);
    if (rest_ == 0) restart();
  }

  // For a cold start.
  void restart() noexcept {
    tableau_.forget_terms();
    rest_ = 1;
  }

  // After a change of H or A.
  void forget_terms() noexcept { tableau_.forget_terms(); }

  [[nodiscard]] PATHWISE_INLINE bool is_promising(const Data& data, Quick& quick,
                                                  const WarmStart& warm) noexcept {
    const bool has_rows = Tableau::Terms::has_rows(data);
    if (!Tableau::Terms::fits(data) || (has_rows && data.any_soft())) return false;
    if (rest_ == 0) return true;
    if (rest_ > 1) return --rest_, false;
    if constexpr (Data::has_rows) {
      if (!has_rows && data.rows() > 0)
        return !warm.has_rows() && (warm.has_bounds() || rows_allow_minimizer(data, quick.kkt));
    }
    return true;
  }

  // Returns whether the candidate is proved optimal.
  template <typename Observer>
  [[nodiscard]] PATHWISE_INLINE bool solve(const Workspace& w, Quick& quick, WarmStart& warm,
                                           Budget& budget, Observer& observer) noexcept {
    const auto before_exchange = [&](int j, int side, Scalar violation) PATHWISE_INLINE_LAMBDA {
      if (!budget.spend()) return false;
      if constexpr (!std::is_same_v<std::decay_t<Observer>, NoObserver>) {
        observer(describe_iteration(w.data, budget, j, violation,
                                    static_cast<ConstraintState>(side),
                                    tableau_.held() + (side == 0 ? -1 : 1)));
      }
      return true;
    };
    const auto& norms = quick.kkt.inverse_norms;
    const auto start = warm.sides_for(w.data, tableau_);
    if (tableau_.solve(w.data, quick.kkt, w.set, start, before_exchange)) {
      tableau_.extract(w.data, norms, w.candidate.x, w.candidate.multipliers);
      if (quick.proves(w, [&] { return tableau_.gram_trace(w.data, norms); })) {
        warm.record(w.data, tableau_);
        rest_ = 0;
        return true;
      }
    }
    rest_ = ticks_after_short_cut_failure;
    return false;
  }

  // Lists the constraints that it ended on in an empty working set.
  template <typename Set>
  void hand_over(Set& set) const noexcept {
    tableau_.for_each_held([&](int j, int side) { set.list(j, side); });
  }

 private:
  using Tableau = penalty::Tableau<Data>;

  // With no warm start to go by, this is the sign that no row will be active.
  [[nodiscard]] PATHWISE_OUT_OF_LINE static bool rows_allow_minimizer(
      const Data& data, typename Quick::Kkt& kkt) noexcept {
    data.evaluate(kkt.values, kkt.minimize(data.gradient()));
    const auto is_within = [](auto... state) { return excess(state...) <= 0; };
    return dense::all_of(is_within, data.rows_of(kkt.values), data.rows_of(data.lower()),
                         data.rows_of(data.upper()));
  }

  Tableau tableau_;
  std::uint8_t rest_ = 1;  // The tick at which it is weighed again; 0 while it is succeeding.
};

}  // namespace pathwise::PATHWISE_TARGET::detail
