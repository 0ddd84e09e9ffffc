// What every stage-wise problem has: models, rows and limits. A problem derives from this, and adds
// its cost in the caller's own terms, so that a residual can be exact for the data as stored:
//
//   Scalar add_cost(k, x, u, state_gradient, input_gradient, work)
//     Adds the gradient of pair k's cost, in the arithmetic of `work`, and returns that cost.
//   void add_hessian(k, Hessian&)
//   Scalar squared_references()
//     The sum of the weighted squares of the constants that the gradient subtracts.
//   const Weight& rate_weight(k), with a lag
//   static constexpr bool is_convex
//     Whether each pair's Hessian is known to be semidefinite.
//
// At a solution the multipliers y are positive at an upper limit and negative at a lower one. That
// of a soft limit stops at its linear penalty, and rises beyond it with the quadratic one.
#pragma once

#include "pathwise/detail/input/constraints.hpp"
#include "pathwise/detail/ocp/arguments.hpp"
#include "pathwise/detail/ocp/layout.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// The next state is a * state + b * input.
template <typename Scalar, int States, int Inputs>
struct Model {
  void reset(int states, int inputs) {
    a.reset(states, states);
    b.reset(states, inputs);
    fault = Fault::not_set;
  }

  dense::Matrix<Scalar, States, States> a;
  dense::Matrix<Scalar, States, Inputs> b;
  Fault fault = Fault::not_set;  // Any other is that of the step by which it was discretized.
};

// C' and D', a row to a column.
template <typename Layout>
struct RowBlock {
  void reset(const Layout& layout) {
    state.reset(layout.states(), layout.rows());
    input.reset(layout.inputs(), layout.rows());
    is_set = false;
  }

  dense::Matrix<typename Layout::Scalar, Layout::state_kind, Layout::row_kind> state;
  dense::Matrix<typename Layout::Scalar, Layout::input_kind, Layout::row_kind> input;
  bool is_set = false;
};

// A quadratic in a state and an input.
template <typename Layout>
struct Hessian {
  void reset(const Layout& layout) {
    xx.reset(layout.states(), layout.states());
    xu.reset(layout.states(), layout.inputs());
    uu.reset(layout.inputs(), layout.inputs());
    state_.reset(layout.states());
    input_.reset(layout.inputs());
  }

  void clear() noexcept {
    dense::clear_matrix(xx);
    dense::clear_matrix(xu);
    dense::clear_matrix(uu);
  }

  // Adds weight times the product of two rows of a block.
  PATHWISE_OUT_OF_LINE void add_rows(const RowBlock<Layout>& rows, int i, int j,
                                     typename Layout::Scalar weight, bool has_inputs) noexcept {
    const auto negated = [weight](auto entry) { return -weight * entry; };
    dense::transform(state_, negated, rows.state.col(i));
    dense::subtract_outer_product(xx, state_, rows.state.col(j));
    if (!has_inputs) return;
    dense::transform(input_, negated, rows.input.col(i));
    dense::subtract_outer_product(xu, state_, rows.input.col(j));
    dense::subtract_outer_product(uu, input_, rows.input.col(j));
  }

  typename Layout::StateSquare xx;
  typename Layout::Tall xu;
  typename Layout::InputSquare uu;

 private:
  typename Layout::State state_;
  typename Layout::Input input_;
};

template <typename Layout, bool = Layout::has_cones>
struct ConesOf {
  using Type = Absent;
};
template <typename Layout>
struct ConesOf<Layout, true> {
  using Type = typename Layout::Form::Cones::template Data<Layout>;
};

template <typename LayoutType>
class Stages : public LayoutType {
 public:
  using Layout = LayoutType;
  using Scalar = typename Layout::Scalar;
  using Signals = typename Layout::Signals;
  using Limits = StackedLimits<Signals>;
  using Model = stagewise::Model<Scalar, Layout::state_kind, Layout::input_kind>;
  using Rows = RowBlock<Layout>;
  // What a problem needs only to work out its matrices. The driver finds room for it.
  using Scratch = Absent;

  // Forgets all data. Sizes that cannot be held are an error until the next call, and meanwhile the
  // old ones stay.
  void reset(int states, int inputs, int horizon, int rows) {
    size_error = first_size_error({positive_size_fault<Layout::state_kind>(states),
                                   positive_size_fault<Layout::input_kind>(inputs),
                                   positive_size_fault<Layout::horizon_kind>(horizon),
                                   size_fault<Layout::row_kind>(rows)});
    if (size_error) {
      this->set_sizes(this->states(), this->inputs(), this->horizon(), this->rows());
    } else {
      this->set_sizes(states, inputs, horizon, rows);
    }
    models.reset(this->horizon(), this->states(), this->inputs());
    row_blocks.reset(this->horizon(), *this);
    terminal_rows.reset(*this);
    cones.reset(*this);
    drift.reset(this->states(), this->horizon());
    row_offsets.reset(this->rows(), this->horizon());
    limits.reset(this->limit_count());
    penalties.reset(this->limit_count());
    quadratic_penalties.reset(this->limit_count());
    is_fixed_.reset(static_cast<std::size_t>(this->rate_limit(0)));
    dense::fill(limits.lower, -infinity<Scalar>);
    dense::fill(limits.upper, infinity<Scalar>);
    dense::fill(penalties, infinity<Scalar>);
    first_state.reset(this->states());
    previous_input.reset(this->inputs());
    is_first_state_free = has_drift = has_feedthrough = has_rate_weight = false;
  }

  [[nodiscard]] bool has_sizes(int states, int inputs, int horizon, int rows) const noexcept {
    return !size_error && states == this->states() && inputs == this->inputs() &&
           horizon == this->horizon() && rows == this->rows();
  }

  // Returns the model that was written, or null.
  template <typename A, typename B>
  Model* set_model(Fields field, Stage stage, const A& a, const B& b) noexcept {
    if constexpr (takes<decltype(Model::a), A>() && takes<decltype(Model::b), B>()) {
      const Fit fits = fits_matrix<Scalar>(a, this->states(), this->states())
                           .and_also(fits_matrix<Scalar>(b, this->states(), this->inputs()));
      if (!accept(changes, field, stage, this->horizon(), fits)) return nullptr;
      Model& model = models.claim(stage);
      copy_matrix(model.a, a);
      copy_matrix(model.b, b);
      model.fault = Fault::none;
      return &model;
    } else {
      return nullptr;
    }
  }

  // With no D, it is zero. claim() returns the block to write to.
  template <typename Claim, typename C, typename... D>
  void set_rows(Fields field, Stage stage, Claim claim, const C& c, const D&... d) noexcept {
    using OfState = dense::Matrix<Scalar, Layout::row_kind, Layout::state_kind>;
    using OfInput = dense::Matrix<Scalar, Layout::row_kind, Layout::input_kind>;
    if constexpr (takes<OfState, C>() && (takes<OfInput, D>() && ...)) {
      Fit fits = fits_matrix<Scalar>(c, this->rows(), this->states());
      ((fits = fits.and_also(fits_matrix<Scalar>(d, this->rows(), this->inputs()))), ...);
      if (!accept(changes, field, stage, this->horizon(), fits)) return;
      Rows& block = claim();
      copy_transpose(block.state, c);
      if constexpr (sizeof...(D) == 0) dense::clear_matrix(block.input);
      (copy_transpose(block.input, d), ...);
      block.is_set = true;
    }
  }

  // A coefficient's column counts along [A B], and on through the stages' models side by side.
  [[nodiscard]] InputError find_model_error() noexcept {
    InputError error = models.find_error([](const Model& model) -> InputError {
      if (model.fault != Fault::none)
        return {model.fault == Fault::not_set ? "model" : "step", model.fault};
      if (const InputError in_a = find_bad_entry("model", model.a)) return in_a;
      InputError in_b = find_bad_entry("model", model.b);
      in_b.column += model.a.cols();
      return in_b;
    });
    if (error.index < 0) {
      error.index = error.stage;
    } else {
      error.column += std::max(error.stage, 0) * (this->states() + this->inputs());
    }
    return error;
  }

  // A coefficient's column counts along [C D].
  [[nodiscard]] InputError find_block_error(std::string_view field, const Rows& block) noexcept {
    has_feedthrough = has_feedthrough || dense::largest_entry(block.input) > 0;
    if (dense::all_entries_finite(block.state) && dense::all_entries_finite(block.input)) return {};
    const int states = this->states();
    return find_non_finite(field, this->rows(), states + this->inputs(), [&](int i, int j) {
      return j < states ? block.state(j, i) : block.input(j - states, i);
    });
  }

  [[nodiscard]] InputError find_rows_error(std::string_view field) noexcept {
    has_feedthrough = false;
    return row_blocks.find_error([&](const Rows& block) {
      if (!block.is_set && this->rows() > 0) return InputError{field, Fault::not_set};
      return find_block_error(field, block);
    });
  }

  [[nodiscard]] InputError find_drift_error() noexcept {
    has_drift = dense::largest_entry(drift) > 0;
    return find_bad_stage("disturbance", drift);
  }

  // After a change of the limits or penalties. Returns whether other inputs are now fixed.
  [[nodiscard]] bool survey_limits() noexcept {
    bool has_changed = false;
    any_fixed = false;
    widest_input_range = 0;
    for (int j = 0; j < this->rate_limit(0); ++j) {
      const Scalar range = is_hard(j) ? limits.upper[j] - limits.lower[j] : infinity<Scalar>;
      if (range < infinity<Scalar>) widest_input_range = dense::max(range, widest_input_range);
      has_changed = has_changed || is_fixed(j) != (range == 0);
      is_fixed_[j] = range == 0 ? 1 : 0;
      any_fixed = any_fixed || range == 0;
    }
    any_soft = any_quadratic = false;
    for (int j = this->first_soft(); j < this->limit_count(); ++j) {
      any_soft = any_soft || !is_hard(j);
      any_quadratic = any_quadratic || quadratic_penalty(j) > 0;
    }
    return has_changed;
  }

  [[nodiscard]] const Rows& rows_of(int pair) const noexcept {
    if constexpr (Layout::lag == 0) {
      if (pair == this->horizon()) return terminal_rows;
    }
    return row_blocks[pair];
  }

  [[nodiscard]] bool is_hard(int j) const noexcept {
    return !Layout::has_soft || penalties[j] == infinity<Scalar>;
  }
  [[nodiscard]] Scalar quadratic_penalty([[maybe_unused]] int j) const noexcept {
    if constexpr (Layout::has_soft) return is_hard(j) ? 0 : quadratic_penalties[j];
    return 0;
  }
  [[nodiscard]] bool is_equality(int j) const noexcept {
    return limits.lower[j] == limits.upper[j];
  }
  // An input with equal hard limits. The recursion leaves it out.
  [[nodiscard]] bool is_fixed(int j) const noexcept { return is_fixed_[j] != 0; }
  [[nodiscard]] bool has_free_first_state() const noexcept {
    return Layout::lag == 0 && is_first_state_free;
  }

  InputError size_error;
  Changes changes;

  Staged<Model, Layout::stored_kind> models;
  Staged<Rows, Layout::has_rows ? Layout::stored_kind : 1> row_blocks;
  MemberIf<Layout::lag == 0, Rows> terminal_rows;
  dense::Matrix<Scalar, Layout::state_kind, Layout::horizon_kind> drift;
  MemberIf<(Layout::lag > 0), dense::Matrix<Scalar, Layout::row_kind, Layout::horizon_kind>>
      row_offsets;

  Limits limits;  // All of these hold true infinities.
  Signals penalties;
  MemberIf<Layout::has_soft, Signals> quadratic_penalties;

  typename Layout::State first_state;
  typename Layout::Input previous_input;  // Zero with no lag.

  Scalar widest_input_range = 0;  // Of those that are finite.
  bool is_first_state_free = false;
  bool has_drift = false;
  bool has_feedthrough = false;  // Whether any D is other than zero.
  bool has_rate_weight = false;
  bool any_soft = false, any_quadratic = false, any_fixed = false;
  typename ConesOf<Layout>::Type cones;

 private:
  dense::Array<std::uint8_t, Layout::input_limit_kind> is_fixed_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
