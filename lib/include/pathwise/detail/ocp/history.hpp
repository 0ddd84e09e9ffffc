// Moves a warm start one stage earlier, in those sections of the limits where that has been
// helping.
#pragma once

#include "pathwise/detail/ocp/stages.hpp"
#include "pathwise/detail/penalty/warm_start.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
class History {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) {
    for_each_section(data, [](auto& section, int /*first*/, int length, int stage) {
      section.reset(length);
      section.forget(stage);
    });
  }

  // Takes a tick's multipliers, and leaves a guess of the next one's. Returns whether they changed.
  [[nodiscard]] PATHWISE_OUT_OF_LINE bool advance(const Data& data, typename Data::Signals& all,
                                                  bool keeps_factor) noexcept {
    bool has_changed = false;
    for_each_section(data, [&](auto& section, int first, int length, int stage) {
      Scalar* const y = all.data() + first;
      const Scalar* const caps = data.penalties.data() + first;
      for (int i = 0; i < length; ++i) {
        if (y[i] != 0) section.mark(i, y[i] > 0, std::abs(y[i]) >= caps[i]);
      }
      section.judge(penalty::path_costs(keeps_factor), stage, stage);
      section.keep();
      if (section.repeats() || section.is_empty()) return;
      has_changed = true;
      std::fill_n(y, length, Scalar(0));
      section.for_each_guess([&](int i, int side, bool is_capped) {
        const bool has_cap = is_capped && caps[i] < infinity<Scalar>;
        y[i] = Scalar(side) * dense::max(has_cap ? caps[i] : 0, std::numeric_limits<Scalar>::min());
      });
    });
    return has_changed;
  }

 private:
  template <typename Visit>
  void for_each_section(const Data& data, Visit visit) {
    const auto take = [&](auto& section, int first, int end, int stage) {
      if constexpr (!std::is_same_v<std::decay_t<decltype(section)>, Absent>) {
        if (stage > 0) visit(section, first, end - first, stage);
      }
    };
    take(inputs_, 0, data.rate_limit(0), data.inputs());
    take(rates_, data.rate_limit(0), data.state_limit(0), data.inputs());
    take(states_, data.state_limit(0), data.row_limit(0), data.states());
    take(rows_, data.row_limit(0), data.limit_count(), data.rows());
  }

  template <int Kind>
  using Of = MemberIf<(capacity(Kind) > 0), penalty::SideHistory<Kind>>;

  Of<Data::input_limit_kind> inputs_;
  Of<Data::rate_limit_kind> rates_;
  Of<Data::state_limit_kind> states_;
  Of<Data::row_limit_kind> rows_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
