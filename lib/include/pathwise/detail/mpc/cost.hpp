// An MPC problem's weights and references, as the cost of a stage-wise problem.
#pragma once

#include "pathwise/detail/dense/ldlt.hpp"
#include "pathwise/detail/mpc/fields.hpp"
#include "pathwise/detail/mpc/terminal_cost.hpp"
#include "pathwise/detail/ocp/packed_weights.hpp"
#include "pathwise/detail/ocp/plan.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

// Half the weighted square of a signal's distance from its reference, at each stage.
template <typename Layout, int Kind>
struct Tracking {
  using Scalar = typename Layout::Scalar;

  void reset(int size, int horizon) {
    weights.reset(horizon, size);
    reference.reset(size, horizon);
    is_weighted = false;
  }

  stagewise::StagedWeights<Scalar, Kind, Layout::stored_kind> weights;
  dense::Matrix<Scalar, Kind, Layout::horizon_kind> reference;
  bool is_weighted = false;  // Whether a weight was set.
};

template <typename LayoutType>
class MpcCost : public stagewise::Stages<LayoutType> {
 public:
  using Layout = LayoutType;
  using Scalar = typename Layout::Scalar;
  using StateWeight = stagewise::Weight<Scalar, Layout::state_kind>;
  using InputWeight = stagewise::Weight<Scalar, Layout::input_kind>;
  static constexpr bool is_convex = true;
  static constexpr bool has_state_weight = Layout::Form::has_state_weight;
  using Scratch =
      MemberIf<has_state_weight, TerminalCost<Scalar, Layout::state_kind, Layout::input_kind>>;

  void reset(int states, int inputs, int horizon, int outputs) {
    stagewise::Stages<Layout>::reset(states, inputs, horizon, outputs);
    state_cost.reset(this->states(), this->horizon());
    input_cost.reset(this->inputs(), this->horizon());
    output_cost.reset(this->rows(), this->horizon());
    rate_weights.reset(this->horizon(), this->inputs());
    terminal.reset(this->states());
    test_.reset(std::max({has_state_weight ? this->states() : 0, this->inputs(), this->rows()}));
    has_terminal_weight = false;
  }

  template <typename X, typename U, typename StateGradient, typename InputGradient, typename Work>
  PATHWISE_INLINE Scalar add_cost(int k, [[maybe_unused]] const X& x, const U& u,
                                  [[maybe_unused]] StateGradient& state_gradient,
                                  [[maybe_unused]] InputGradient& input_gradient,
                                  Work& work) const noexcept {
    constexpr bool is_wanted = stagewise::is_wanted<StateGradient>;
    dense::set_difference(work.input, u, input_cost.reference.col(k));
    Scalar cost = input_cost.weights[k].weigh(work.weighted_input, work.input);
    if constexpr (is_wanted) dense::add(input_gradient, work.weighted_input);
    if constexpr (has_state_weight) {
      dense::set_difference(work.state, x, state_cost.reference.col(k));
      cost += state_weight(k).weigh(work.weighted_state, work.state);
      if constexpr (is_wanted) dense::add(state_gradient, work.weighted_state);
    }
    if constexpr (Layout::has_rows) {
      if (output_cost.is_weighted)
        cost += add_output_cost(k, x, u, state_gradient, input_gradient, work);
    }
    return cost;
  }

  void add_hessian(int k, stagewise::Hessian<Layout>& out) const noexcept {
    dense::add_matrix(out.uu, input_cost.weights[k].matrix);
    if constexpr (has_state_weight) dense::add_matrix(out.xx, state_weight(k).matrix);
    if constexpr (Layout::has_rows) {
      if (!output_cost.is_weighted) return;
      const auto& weights = output_cost.weights[k].matrix;
      for (int j = 0; j < this->rows(); ++j) {
        for (int i = 0; i < this->rows(); ++i) {
          if (const Scalar weight = weights(i, j); weight != 0)
            out.add_rows(this->rows_of(k), i, j, weight, this->has_feedthrough);
        }
      }
    }
  }

  [[nodiscard]] Scalar squared_references() const noexcept {
    Scalar sum = 0;
    for (int k = 0; k < this->horizon(); ++k) {
      sum += dense::weighted_square(input_cost.reference.col(k), input_cost.weights[k].diagonal);
      if constexpr (has_state_weight)
        sum += dense::weighted_square(state_cost.reference.col(k), state_weight(k).diagonal);
      if constexpr (Layout::has_rows) {
        if (!output_cost.is_weighted) continue;
        for (const auto* matrix : {&output_cost.reference, &this->row_offsets})
          sum += dense::weighted_square(matrix->col(k), output_cost.weights[k].diagonal);
      }
    }
    return sum;
  }

  [[nodiscard]] const InputWeight& rate_weight(int k) const noexcept { return rate_weights[k]; }

  // Looks only at what changed.
  [[nodiscard]] InputError find_cost_error() noexcept {
    namespace field = mpc_field;
    InputError error;
    const auto check_weights = [&](Fields which, auto& weights) {
      if (error || !this->changes.has(which)) return;
      error = weights.find_error([&](auto& weight) { return find_weight_error(which, weight); });
    };
    const auto check = [&](Fields weight, Fields reference, auto& cost) {
      check_weights(weight, cost.weights);
      if (!error && this->changes.has(reference))
        error = stagewise::find_bad_stage(field::name(reference), cost.reference);
    };
    const bool weighs_outputs = output_cost.is_weighted;
    if constexpr (has_state_weight) {
      if (!state_cost.is_weighted && !weighs_outputs) return {"state_weight", Fault::not_set};
      check(field::state_weight, field::state_reference, state_cost);
      if (!error && has_terminal_weight && this->changes.has(field::terminal_weight))
        error = find_weight_error(field::terminal_weight, terminal);
    }
    if (!input_cost.is_weighted && !this->has_rate_weight && !weighs_outputs)
      return {"input_weight", Fault::not_set};
    check(field::input_weight, field::input_reference, input_cost);
    if constexpr (Layout::has_rows)
      check(field::output_weight, field::output_reference, output_cost);
    check_weights(field::rate_weight, rate_weights);
    return error;
  }

  MemberIf<has_state_weight, Tracking<Layout, Layout::state_kind>> state_cost;
  Tracking<Layout, Layout::input_kind> input_cost;
  Tracking<Layout, Layout::row_kind> output_cost;
  stagewise::StagedWeights<Scalar, Layout::input_kind, Layout::stored_kind> rate_weights;
  MemberIf<has_state_weight, StateWeight> terminal;  // The caller's, or else the one last found.
  bool has_terminal_weight = false;                  // Whether it is the caller's.

 private:
  // Of the state after a stage.
  [[nodiscard]] const StateWeight& state_weight(int k) const noexcept {
    return k + 1 < this->horizon() ? state_cost.weights[k] : terminal;
  }

  template <typename X, typename U, typename StateGradient, typename InputGradient, typename Work>
  PATHWISE_OUT_OF_LINE Scalar add_output_cost(int k, const X& x, const U& u,
                                              [[maybe_unused]] StateGradient& state_gradient,
                                              [[maybe_unused]] InputGradient& input_gradient,
                                              Work& work) const noexcept {
    stagewise::find_rows(*this, work.row, k, x, u, true);
    dense::add_multiple(work.row, Scalar(-1), output_cost.reference.col(k));
    const Scalar cost = output_cost.weights[k].weigh(work.weighted_row, work.row);
    if constexpr (stagewise::is_wanted<StateGradient>) {
      dense::product<dense::Into::add>(state_gradient, this->rows_of(k).state, work.weighted_row);
      if (this->has_feedthrough)
        dense::product<dense::Into::add>(input_gradient, this->rows_of(k).input, work.weighted_row);
    }
    return cost;
  }

  // A matrix is semidefinite to rounding if it factorizes with its diagonal a little larger. A zero
  // on the diagonal needs a row of zeros. The error's index is the row at which this fails.
  template <typename Weight>
  [[nodiscard]] PATHWISE_OUT_OF_LINE InputError find_weight_error(Fields field,
                                                                  Weight& weight) noexcept {
    const std::string_view name = mpc_field::name(field);
    if (const InputError error = weight.survey(name)) return error;
    const int size = weight.diagonal.size();
    if (weight.is_diagonal) {
      for (int j = 0; j < size; ++j) {
        if (weight.diagonal[j] < 0) return {name, Fault::not_semidefinite, j};
      }
      return {};
    }
    test_.reset(size);
    for (int j = 0; j < size; ++j) {
      for (int i = j; i < size; ++i) test_.matrix()(i, j) = weight.matrix(i, j);
      test_.matrix()(j, j) *= 1 + symmetry_tolerance<Scalar>;
      if (dense::max_abs(weight.matrix.col(j)) == 0) test_.matrix()(j, j) = 1;
    }
    const int row = find_failing_row();
    return row < 0 ? InputError{} : InputError{name, Fault::not_semidefinite, row};
  }

  [[nodiscard]] int find_failing_row() noexcept {
    int row = 0;
    const bool holds = test_.factorize([&row](int j, Scalar pivot) {
      row = j;
      return dense::max(pivot, Scalar(0));
    });
    return holds ? -1 : row;
  }

  static constexpr int larger_kind(int a, int b) noexcept {
    return combined_kind(a, b, [](int x, int y) { return std::max(x, y); });
  }

  dense::Ldlt<Scalar, at_most(larger_kind(has_state_weight ? Layout::state_kind : 0,
                                          larger_kind(Layout::input_kind, Layout::row_kind)))>
      test_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::control
