// A plan that is carried to twice the digits on the caller's own data, so that the problem can be
// solved for a change of it. That is a step of iterative refinement, and near a set point it is how
// small inputs keep their digits beside large states.
//
// The gains only choose the coordinates of a change. Their errors slow refinement down, but do not
// move the plan at which it ends.
#pragma once

#include "pathwise/detail/ocp/estimate.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// Adds to a feedforward the descent on the sum of some functions, and returns its terms. Calls
// visit(move, gradient) at each move.
template <typename Data, typename AnyWork, typename Visit, typename... Functions>
auto find_descent(const Data& data, Sweeps<Data>& sweeps, const Estimate<Data>& estimate,
                  AnyWork& work, Feedforward<typename Data::Layout>& out, Visit visit,
                  const Functions&... functions) noexcept {
  using Scalar = typename Data::Scalar;
  const Scalar share = dense::is_wide<decltype(work.costate)> ? epsilon<Scalar> : 1;
  Terms<Scalar> terms;
  auto& scratch = sweeps.work;
  const auto at_stage = [&](int /*k*/, int move, const auto& gradient, const auto& costate) {
    terms.of_forces += dense::sum_of(
        [share](auto p, auto variance) { return (share * p) * variance * (share * p); }, costate,
        estimate.state_variance);
    if (move < 0) return;
    descend(out.inputs.col(move), sweeps.gains.moves[move].root, gradient, scratch.input);
    terms.of_plan += dense::dot(scratch.input, scratch.input);
    visit(move, gradient);
  };
  sweep_back(data, sweeps.gains, work, data.pairs() - 1, at_stage, functions...);
  if constexpr (Data::lag == 0) {
    if (data.has_free_first_state()) {
      descend(out.first_state, sweeps.gains.first_root, dense::rounded(work.costate),
              scratch.state);
      terms.of_plan += dense::dot(scratch.state, scratch.state);
    }
  }
  return terms;
}

template <typename Data>
class Base {
 public:
  using Scalar = typename Data::Scalar;
  using Layout = typename Data::Layout;

  void reset(const Data& data) {
    high.reset(data);
    low_.reset(data);
    limits.reset(data.limit_count());
    feedforward.reset(data);
    work_.reset(data);
    is_active = false;
  }

  // The plan is a change of this one, or else absolute. Then `simulate` is due.
  PATHWISE_OUT_OF_LINE void take(const Data& data, const Plan<Layout>& plan) noexcept {
    if (!is_active) start_from_zero();
    for (int k = 0; k <= data.horizon(); ++k) {
      dense::add(wide().state(k), plan.state(k));
      dense::add(wide().input(k - 1), plan.input(k - 1));
    }
  }

  void start_from_zero() noexcept {
    high.clear();
    low_.clear();
    is_active = true;
  }

  // Runs the model from the given first state, with feedback on how far that takes it from the
  // states that it had, and measures the limits from the result. An input with held(j) other than 0
  // is put on its limit of that sign. To coast is to have no other inputs.
  template <typename Held>
  PATHWISE_RARE void simulate(const Data& data, Sweeps<Data>& sweeps, Held held,
                              bool coasts = false) noexcept {
    auto& gaps = sweeps.work;
    const auto replace = [&](auto&& old, const auto& fresh, auto& gap) {
      dense::transform(
          gap, [](auto a, auto a_low, auto b, auto b_low) { return (a - b) + (a_low - b_low); },
          fresh.high, fresh.low, old.high, old.low);
      dense::set(old, fresh);
    };
    dense::set(work_.state, wide().state(0));
    if (!data.has_free_first_state()) dense::set(work_.state, data.first_state);
    replace(wide().state(0), work_.state, gaps.state);
    dense::set(work_.input, data.previous_input);
    replace(wide().input(-1), work_.input, gaps.input);
    for (int k = 0; k < data.horizon(); ++k) {
      const int move = data.move_at(k);
      dense::set(work_.input, wide().input(move < 0 ? k - 1 : k));
      if (move >= 0) {
        dense::set_zero(gaps.plain_input);
        sweeps.gains.add_feedback(gaps.plain_input, move, gaps.state, gaps.input);
        dense::add(work_.input, gaps.plain_input);
        if (coasts) dense::clear(work_.input);
        for (int i = 0, j = data.input_limit(move); i < data.inputs(); ++i, ++j) {
          if (held(j) == 0) continue;
          work_.input.high[i] = data.limits.at(j, Scalar(held(j)));
          work_.input.low[i] = 0;
        }
      }
      replace(wide().input(k), work_.input, gaps.input);
      find_next_state(data, work_.state, wide(), k, true);
      replace(wide().state(k + 1), work_.state, gaps.state);
    }
    measure(data);
  }

  // For the cost plus the limits' values times the sum of two vectors of multipliers, of which the
  // second may be null. Calls visit(move, gradient) at each move.
  template <typename Visit>
  PATHWISE_INLINE void find_feedforward(const Data& data, Sweeps<Data>& sweeps,
                                        const Estimate<Data>& estimate, const Scalar* y,
                                        const Scalar* more, Visit visit) noexcept {
    feedforward.clear();
    const Wide plan = wide();
    terms = find_descent(data, sweeps, estimate, work_, feedforward, visit, Cost<Data, Wide>{plan},
                         BothForces{y, more});
  }

  // Begins a change of this plan at the data's first state and previous input.
  void start_change(const Data& data, Plan<Layout>& change) const noexcept {
    const auto rest = [](auto given, auto leading, auto low) { return (given - leading) - low; };
    dense::transform(change.state(0), rest, data.first_state, high.state(0), low_.state(0));
    dense::transform(change.input(-1), rest, data.previous_input, high.input(-1), low_.input(-1));
  }

  // Makes a change absolute, and returns its cost, which keeps the digits that this rounds away.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar make_absolute(const Data& data, Plan<Layout>& change,
                                                          Work<Layout, false>& work) noexcept {
    change.add(low_);
    const Scalar cost = cost_of(data, Wide{high, change}, work);
    change.add(high);
    return cost;
  }

  [[nodiscard]] WidePlan<Plan<Layout>> wide() noexcept { return {high, low_}; }
  [[nodiscard]] Work<Layout, true>& wide_work() noexcept { return work_; }

  Plan<Layout> high;             // The plan, rounded.
  typename Data::Limits limits;  // Less their values.
  Feedforward<Layout> feedforward;
  Terms<Scalar> terms;
  bool is_active = false;

 private:
  using Wide = WidePlan<Plan<Layout>>;

  struct BothForces {
    const Scalar* first;
    const Scalar* second;

    template <typename... Arguments>
    void add_pair(Arguments&... arguments) const noexcept {
      for (const Scalar* y : {first, second}) {
        if (y != nullptr) Forces<Data>{y}.add_pair(arguments...);
      }
    }
    template <typename... Arguments>
    void add_move(Arguments&... arguments) const noexcept {
      for (const Scalar* y : {first, second}) {
        if (y != nullptr) Forces<Data>{y}.add_move(arguments...);
      }
    }
  };

  PATHWISE_RARE void measure(const Data& data) noexcept {
    limits = data.limits;
    const auto put = [&](int first, const auto& values) {
      for (int i = 0, j = first; i < values.size(); ++i, ++j) {
        const AccurateSum<Scalar> value{values.high[i], values.low[i]};
        limits.lower[j] = -value.minus(limits.lower[j]);
        limits.upper[j] = -value.minus(limits.upper[j]);
      }
    };
    for (int k = 0; k < data.pairs(); ++k) measure_pair(data, wide(), k, true, work_, put);
  }

  Plan<Layout> low_;
  Work<Layout, true> work_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
