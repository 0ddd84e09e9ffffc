// A plan's states and inputs, and what the problem says of them: the values of its limits, its cost
// and its next states. Each is written once, for plain arithmetic and for twice the digits.
#pragma once

#include "pathwise/detail/check/conditions.hpp"
#include "pathwise/detail/ocp/carried.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

using dense::Into;

template <typename Layout>
struct Plan {
  void reset(const Layout& layout) {
    states.reset(layout.states(), layout.horizon() + 1);
    inputs.reset(layout.inputs(), layout.horizon() + 1);
  }

  void clear() noexcept {
    dense::clear_matrix(states);
    dense::clear_matrix(inputs);
  }
  void add(const Plan& other) noexcept {
    dense::add_matrix(states, other.states);
    dense::add_matrix(inputs, other.inputs);
  }

  [[nodiscard]] auto state(int k) noexcept { return states.col(k); }
  [[nodiscard]] auto state(int k) const noexcept { return states.col(k); }
  // Input -1 is the one before the horizon.
  [[nodiscard]] auto input(int k) noexcept { return inputs.col(k + 1); }
  [[nodiscard]] auto input(int k) const noexcept { return inputs.col(k + 1); }

  template <typename V>
  using Columns = dense::Matrix<typename Layout::Scalar, V::kind, Layout::point_kind, V::lanes>;
  Columns<typename Layout::State> states;
  Columns<typename Layout::Input> inputs;
};

// The sum of two plans.
template <typename Part>
struct WidePlan {
  [[nodiscard]] auto state(int k) const noexcept {
    return dense::Wide<decltype(high.state(k))>{high.state(k), low.state(k)};
  }
  [[nodiscard]] auto input(int k) const noexcept {
    return dense::Wide<decltype(high.input(k))>{high.input(k), low.input(k)};
  }

  Part& high;
  Part& low;
};

// The vectors of one stage, in one arithmetic.
template <typename Layout, bool IsWide>
struct Work {
  template <typename V>
  using As = std::conditional_t<IsWide, dense::Wide<V>, V>;

  void reset(const Layout& layout) {
    for (auto* vector : {&costate, &earlier_costate, &state, &weighted_state})
      vector->reset(layout.states());
    for (auto* vector : {&gradient, &earlier_gradient, &input, &weighted_input})
      vector->reset(layout.inputs());
    for (auto* vector : {&row, &weighted_row}) vector->reset(layout.rows());
    plain_state.reset(layout.states());
    plain_input.reset(layout.inputs());
  }

  // A sweep back keeps the gradients in a stage's next state, state, input and previous input.
  As<typename Layout::State> costate, earlier_costate;
  As<typename Layout::Input> gradient, earlier_gradient;

  // Anything may overwrite the rest.
  As<typename Layout::State> state, weighted_state;
  As<typename Layout::Input> input, weighted_input;
  As<typename Layout::Row> row, weighted_row;
  MemberIf<Layout::Form::has_state_limits || Layout::has_cones, typename Layout::State> plain_state;
  typename Layout::Input plain_input;
};

// A last pair with no input gets the one before the horizon, which is then zero.
template <typename Data, typename AnyPlan>
[[nodiscard]] PATHWISE_INLINE auto pair_input(const Data& data, const AnyPlan& plan,
                                              int k) noexcept {
  return plan.input(Data::lag > 0 || k < data.horizon() ? k : -1);
}

// A plan is absolute, or else a change of one, which has no drift and no offsets.
template <typename Data, typename Out, typename AnyPlan>
PATHWISE_INLINE void find_next_state(const Data& data, Out&& out, const AnyPlan& plan, int k,
                                     bool is_absolute) noexcept {
  dense::product<Into::assign>(out, data.models[k].a, plan.state(k));
  dense::product<Into::add>(out, data.models[k].b, plan.input(k));
  if (is_absolute && data.has_drift) dense::add(out, data.drift.col(k));
}

template <typename Data, typename Out, typename X, typename U>
PATHWISE_INLINE void find_rows(const Data& data, Out& out, int k, const X& x, const U& u,
                               [[maybe_unused]] bool is_absolute) noexcept {
  const auto& rows = data.rows_of(k);
  dense::transposed_product<Into::assign>(out, rows.state, x);
  if (data.has_feedthrough) dense::transposed_product<Into::add>(out, rows.input, u);
  if constexpr (Data::lag > 0) {
    if (is_absolute) dense::add(out, data.row_offsets.col(k));
  }
}

// Calls put(first limit, values) for each section of pair k.
template <typename Data, typename AnyPlan, typename AnyWork, typename Put>
PATHWISE_INLINE void measure_pair(const Data& data, const AnyPlan& plan, int k, bool is_absolute,
                                  [[maybe_unused]] AnyWork& work, Put put) noexcept {
  if (const int move = data.move_at(k); move >= 0) {
    put(data.input_limit(move), plan.input(k));
    if constexpr (Data::Form::has_rate_limits) {
      dense::set_difference(work.input, plan.input(k), plan.input(k - 1));
      put(data.rate_limit(move), work.input);
    }
  }
  if constexpr (Data::Form::has_state_limits) put(data.state_limit(k), plan.state(k));
  if constexpr (Data::has_rows && is_tiny<Data> && !dense::is_wide<decltype(work.row)>) {
    Carried<Data, 1> pair(data);
    pair.state.take(plan.state(k + Data::lag));
    pair.input.take(pair_input(data, plan, k));
    pair.measure_rows(data, k, is_absolute, [&](int j, auto value) PATHWISE_INLINE_LAMBDA {
      put(j, dense::Span<decltype(value), 1, 1>(&value, 1));
    });
  } else if constexpr (Data::has_rows) {
    find_rows(data, work.row, k, plan.state(k + Data::lag), pair_input(data, plan, k), is_absolute);
    put(data.row_limit(k), work.row);
  }
}

// For `measure_pair`, in plain arithmetic.
template <typename Scalar>
struct PutInto {
  Scalar* values;

  template <typename V>
  PATHWISE_INLINE void operator()(int first, const V& vector) const noexcept {
    dense::Span<Scalar, V::kind, 1> out(values + first, vector.size());
    dense::copy_out(out, vector);
  }
};

// Leaves the gradient of the cost of a move's rate in work.weighted_input, and returns that cost.
template <typename Data, typename AnyPlan, typename AnyWork>
PATHWISE_INLINE auto weigh_rate(const Data& data, const AnyPlan& plan, int k,
                                AnyWork& work) noexcept {
  dense::set_difference(work.input, plan.input(k), plan.input(k - 1));
  return data.rate_weight(k).weigh(work.weighted_input, work.input);
}

// With no penalties.
template <typename Data, typename AnyPlan, typename AnyWork>
[[nodiscard]] PATHWISE_OUT_OF_LINE auto cost_of(const Data& data, const AnyPlan& plan,
                                                AnyWork& work) noexcept {
  typename Data::Scalar sum = 0;
  Absent unwanted;
  for (int k = 0; k < data.pairs(); ++k) {
    sum += data.add_cost(k, plan.state(k + Data::lag), pair_input(data, plan, k), unwanted,
                         unwanted, work);
    if constexpr (Data::lag > 0) {
      if (data.has_rate_weight && data.move_at(k) >= 0) sum += weigh_rate(data, plan, k, work);
    }
  }
  return sum;
}

template <typename Gradient>
inline constexpr bool is_wanted = !std::is_same_v<Gradient, Absent>;

template <typename Data>
[[nodiscard]] auto penalty_of([[maybe_unused]] const Data& data,
                              [[maybe_unused]] const typename Data::Signals& values) noexcept {
  using Scalar = typename Data::Scalar;
  if constexpr (Data::has_soft) {
    const auto charge = [](auto value, auto lower, auto upper, auto linear, auto quadratic) {
      const decltype(value) zero{};
      const auto beyond = dense::max(excess(value, lower, upper), zero);
      return linear < infinity<Scalar> ? (linear + quadratic * beyond / 2) * beyond : zero;
    };
    if (data.any_soft) {
      return dense::sum_of(charge, values, data.limits.lower, data.limits.upper, data.penalties,
                           data.quadratic_penalties);
    }
  }
  return Scalar(0);
}

template <typename Data>
[[nodiscard]] auto largest_hard_violation(const Data& data,
                                          const typename Data::Signals& values) noexcept {
  const auto violation = [](auto value, auto lower, auto upper, auto penalty) {
    return penalty == infinity<typename Data::Scalar> ? excess(value, lower, upper)
                                                      : decltype(value){};
  };
  return dense::max_of(violation, values, data.limits.lower, data.limits.upper, data.penalties);
}

// The size of the terms of a limit's value, given those of its pair's states and inputs.
template <typename Data, typename OfState, typename OfInput>
[[nodiscard]] auto terms_of(const Data& data, Place place, OfState of_state,
                            OfInput of_input) noexcept {
  const int i = place.entry;
  if (place.section == Section::states) return of_state(i);
  if (place.section == Section::inputs) return of_input(i);
  if (place.section == Section::rates) return 2 * of_input(i);
  typename Data::Scalar sum = 0;
  if constexpr (Data::has_rows) {
    const auto& rows = data.rows_of(place.stage);
    for (int c = 0; c < data.states(); ++c) {
      if (rows.state(c, i) != 0) sum += std::abs(rows.state(c, i)) * of_state(c);
    }
    for (int c = 0; data.has_feedthrough && c < data.inputs(); ++c)
      sum += std::abs(rows.input(c, i)) * of_input(c);
  }
  return sum;
}

// The same for entry i of state k of an absolute plan.
template <typename Data, typename AnyPlan>
[[nodiscard]] PATHWISE_OUT_OF_LINE auto state_terms(const Data& data, const AnyPlan& plan, int k,
                                                    int i) noexcept {
  if (k == 0) return std::abs(plan.state(0)[i]);
  const auto& model = data.models[k - 1];
  auto sum = std::abs(data.drift(i, k - 1));
  for (int c = 0; c < data.states(); ++c) sum += std::abs(model.a(i, c) * plan.state(k - 1)[c]);
  for (int c = 0; c < data.inputs(); ++c) sum += std::abs(model.b(i, c) * plan.input(k - 1)[c]);
  return sum;
}

// How far an absolute plan may be off a hard limit that it has come to.
template <typename Data, typename AnyPlan, typename Scalar>
[[nodiscard]] PATHWISE_OUT_OF_LINE Scalar allowance(const Data& data, const AnyPlan& plan, int j,
                                                    Scalar limit, Scalar tolerance) noexcept {
  const Place place = data.place(j);
  const int k = place.stage;
  const Scalar terms = terms_of(
      data, place, [&](int i) { return state_terms(data, plan, k + Data::lag, i); },
      [&](int i) { return std::abs(pair_input(data, plan, k)[i]); });
  return allowed_violation(limit, terms, tolerance);
}

// The nearest value within two limits. Limits that are not valid are passed over.
template <typename Scalar>
[[nodiscard]] PATHWISE_INLINE Scalar within(Scalar value, Scalar lower, Scalar upper) noexcept {
  return upper - lower >= 0 ? dense::min(dense::max(value, lower), upper) : value;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
