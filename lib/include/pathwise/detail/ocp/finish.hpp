// Turns the plan that a method proposes into one that can be returned, and checks it on the data.
#pragma once

#include "pathwise/detail/ocp/workspace.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// Puts a move's inputs exactly within their hard limits, and on those that have a multiplier.
template <typename Data, typename Scalar>
PATHWISE_INLINE void put_on_limits(const Data& data, Plan<typename Data::Layout>& plan, int k,
                                   int move, const Scalar* y) noexcept {
  const auto& [lower, upper] = data.limits;
  for (int i = 0, j = data.input_limit(move); i < data.inputs(); ++i, ++j) {
    if (Data::lag == 0 && !data.is_hard(j)) continue;
    Scalar input = y == nullptr || y[j] == 0 ? plan.input(k)[i] : data.limits.at(j, y[j]);
    if constexpr (Data::Form::has_rate_limits) {
      const int rate = data.rate_limit(move) + i;
      const Scalar before = plan.input(k - 1)[i];
      input = within(input, before + lower[rate], before + upper[rate]);
    }
    plan.input(k)[i] = dense::min(dense::max(input, lower[j]), upper[j]);
  }
}

// Does that to the workspace's absolute plan, and measures it. The states stay, since with no
// feedback an unstable model would magnify a rounding, unless one would miss its own equation.
// Returns the most that it has moved an input. The limits cut the feedback, so that can grow along
// the horizon.
template <typename Data, typename AnyWorkspace, typename Scalar>
PATHWISE_OUT_OF_LINE Scalar settle(const Data& data, AnyWorkspace& workspace, const Scalar* y,
                                   Scalar tolerance) noexcept {
  auto& [gains, plan, response, work] = workspace.sweeps;
  auto &predicted = work.weighted_state, &gap = work.costate;
  if (!data.has_free_first_state()) workspace.sweeps.start_from(data);
  if constexpr (Data::Form::has_state_limits) {
    for (int i = 0, j = data.state_limit(0); i < data.states(); ++i, ++j) {
      if (data.is_hard(j))
        plan.states(i, 0) = within(plan.states(i, 0), data.limits.lower[j], data.limits.upper[j]);
    }
  }
  dense::set_zero(work.gradient);
  bool has_gap = false;
  Scalar moved = 0;
  for (int k = 0; k < data.pairs(); ++k) {
    if (const int move = data.move_at(k); move >= 0) {
      dense::copy(work.input, plan.input(k));
      if (has_gap) gains.add_feedback(plan.input(k), move, gap, work.gradient);
      put_on_limits(data, plan, k, move, y);
      for (int i = 0; i < data.inputs(); ++i)
        moved = dense::max(std::abs(plan.input(k)[i] - work.input[i]), moved);
    } else if (Data::lag > 0) {
      dense::copy(plan.input(k), plan.input(k - 1));
    }
    if (k < data.horizon()) {
      find_next_state(data, predicted, plan, k, true);
      const auto is_near = [=](auto a, auto b) {
        return dense::abs(a - b) <= tolerance / 2 * dense::abs(b);
      };
      has_gap = !dense::all_of(is_near, predicted, plan.state(k + 1));
      if (has_gap) dense::set_zero(gap);
      for (int i = 0; has_gap && i < data.states(); ++i) {
        Scalar& state = plan.states(i, k + 1);
        const Scalar miss = predicted[i] - state;
        if (is_near(predicted[i], state) ||
            std::abs(miss) <=
                allowed_violation(state, state_terms(data, plan, k + 1, i), tolerance) / 2)
          continue;
        gap[i] = miss;
        state = predicted[i];
      }
    }
    measure_pair(data, plan, k, true, work, PutInto<Scalar>{workspace.values.data()});
  }
  return moved;
}

// Settles an answer on its multipliers, and counts that in its relative error. Returns false if it
// has moved by too much of the accuracy.
template <typename Data, typename AnyWorkspace, typename Scalar>
[[nodiscard]] bool settle_answer(const Data& data, AnyWorkspace& workspace, Scalar size,
                                 Scalar tolerance, Scalar& error) noexcept {
  const Scalar moved = settle(data, workspace, workspace.multipliers.data(), tolerance) / size;
  error = dense::max(moved, error);
  return estimate_margin * moved <= accuracy_for(tolerance, qp_tolerance<Scalar>);
}

// For a measured absolute plan, whose inputs have this size.
template <typename Data, typename AnyWorkspace, typename Scalar>
[[nodiscard]] bool meets_hard_limits(const Data& data, const AnyWorkspace& workspace, Scalar size,
                                     Scalar tolerance) noexcept {
  const auto& [lower, upper] = data.limits;
  const auto is_near = [=](auto value, auto least, auto most, auto penalty) {
    const auto beyond = excess(value, least, most) - tolerance * dense::abs(value);
    return (penalty == infinity<Scalar> ? beyond : decltype(value){}) <= 0;
  };
  if (dense::all_of(is_near, workspace.values, lower, upper, data.penalties)) return true;
  for (int j = 0; j < data.limit_count(); ++j) {
    const Scalar value = workspace.values[j];
    if (is_near(value, lower[j], upper[j], data.penalties[j])) continue;
    const Scalar side = value > upper[j] ? 1 : -1;
    if (!(excess(value, lower[j], upper[j]) <=
          workspace.allowed_off(data, workspace.sweeps.plan, j, side, size, tolerance)))
      return false;
  }
  return true;
}

// For an absolute plan with its multipliers: gives the fixed inputs theirs, and calls visit(k,
// multipliers of the model at stage k).
template <typename Data, typename AnyWorkspace, typename Visit>
PATHWISE_OUT_OF_LINE void find_costates(const Data& data, AnyWorkspace& workspace,
                                        Visit visit) noexcept {
  auto& y = workspace.multipliers;
  auto& sweeps = workspace.sweeps;
  const auto at_stage = [&](int k, int move, const auto& gradient, const auto& costate) {
    for (int i = 0; data.any_fixed && move >= 0 && i < data.inputs(); ++i) {
      if (const int j = data.input_limit(move) + i; data.is_fixed(j)) y[j] -= gradient[i];
    }
    visit(k, costate);
  };
  const Cost<Data, Plan<typename Data::Layout>> cost{sweeps.plan};
  if constexpr (Data::has_cones) {
    sweep_back(data, sweeps.gains, sweeps.work, data.pairs() - 1, at_stage, cost,
               Forces<Data>{y.data()}, workspace.forces_of(workspace.cone_multipliers));
  } else {
    sweep_back(data, sweeps.gains, sweeps.work, data.pairs() - 1, at_stage, cost,
               Forces<Data>{y.data()});
  }
}

// Copies the columns of a matrix from `first` on, or a section of the limits, to an Eigen matrix.
template <typename Out, typename M>
void copy_columns(Out& out, const M& matrix, int first) noexcept {
  using Column = dense::Span<typename M::Scalar, M::row_kind, 1>;
  for (int k = 0; k < out.cols(); ++k) {
    Column column(out.data() + k * out.rows(), matrix.rows());
    dense::copy_out(column, matrix.col(first + k));
  }
}
template <typename Out, typename Signals>
void copy_section(Out& out, const Signals& signals, int first) noexcept {
  if constexpr (Out::MaxSizeAtCompileTime != 0)
    out = Eigen::Map<const Out>(signals.data() + first, out.rows(), out.cols());
}

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
