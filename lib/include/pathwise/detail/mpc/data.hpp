// An MPC problem as the caller gave it, with what changed and what is wrong with it. Its outputs
// are the rows of a stage-wise problem.
#pragma once

#include "pathwise/detail/mpc/cost.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// Outputs can always be soft, since the least violation needs that.
template <typename Traits>
struct MpcForm : Traits {
  static constexpr int lag = 1;
  static constexpr bool has_state_limits = false, has_soft_rows = true;
};

// `Cost` has the models, the weights and the references.
template <typename Scalar, int States, int Inputs, int Horizon, int Outputs, typename Traits,
          typename Cost = control::MpcCost<
              stagewise::Layout<Scalar, States, Inputs, Horizon, Outputs, MpcForm<Traits>>>>
class MpcData : public Cost {
 public:
  using Layout = typename Cost::Layout;
  using Destination = stagewise::Destination<Scalar>;
  static constexpr bool has_rate_limits = Traits::has_rate_limits;

  void reset(int states, int inputs, int horizon, int outputs) {
    Cost::reset(states, inputs, horizon, outputs);
    this->changes.reset(mpc_field::model | (this->rows() > 0 ? mpc_field::output_matrix : 0));
    const auto clear = [](auto& range, int size) {
      range.reset(size);
      dense::fill(range.lower, -infinity<Scalar>);
      dense::fill(range.upper, infinity<Scalar>);
    };
    clear(input_limits_, this->inputs() * this->horizon());
    if constexpr (has_rate_limits) clear(rate_limits_, this->inputs() * this->horizon());
    output_penalties_.reset(this->rows() * this->horizon());
    dense::fill(output_penalties_, infinity<Scalar>);
    moves_error_ = {};
    has_previous_input = false;
  }

  [[nodiscard]] Destination input_limits() noexcept { return staged(input_limits_); }
  [[nodiscard]] Destination rate_limits() noexcept { return staged(rate_limits_); }
  [[nodiscard]] Destination output_limits() noexcept {
    const int first = this->row_limit(0);
    return of_outputs(this->limits.lower.data() + first, this->limits.upper.data() + first);
  }
  [[nodiscard]] Destination output_penalties() noexcept {
    if constexpr (Layout::has_rows)
      return of_outputs(output_penalties_.data(),
                        this->quadratic_penalties.data() + this->row_limit(0));
    return of_outputs(nullptr, nullptr);
  }

  // Each of the moves lasts length(move) stages. Returns whether they are now others.
  template <typename Length>
  [[nodiscard]] bool set_move_blocks(std::string_view field, int count, Length length) noexcept {
    this->changes.record(mpc_field::terminal_weight,
                         this->changes.are_set(mpc_field::terminal_weight));
    moves_error_ = {};
    if (count < 1) moves_error_ = {field, Fault::not_positive};
    if (count > this->most_moves())
      moves_error_ = {field, Fault::over_capacity, -1, -1, {this->most_moves()}, {count}};
    bool differs = count != this->moves();
    for (int move = 0, stage = 0; !moves_error_ && move < count; ++move) {
      differs = differs || this->stage_of(move) != stage;
      if (length(move) < 1) moves_error_ = {field, Fault::not_positive, move};
      if (length(move) > this->horizon() - stage) moves_error_ = {field, Fault::out_of_range, move};
      if (!moves_error_) stage += length(move);
    }
    if (moves_error_ || !differs) return false;
    this->set_moves(count, length);
    return true;
  }

  [[nodiscard]] bool needs_check() const noexcept {
    if constexpr (Layout::has_cones) {
      if (this->cones.needs_check()) return true;
    }
    return this->changes.has(mpc_field::any) || !this->changes.is_complete();
  }

  // Looks only at what changed.
  [[nodiscard]] PATHWISE_OUT_OF_LINE InputError find_error() noexcept {
    namespace field = mpc_field;
    if (this->size_error) return this->size_error;
    InputError error = this->changes.find_error(field::name);
    if (error) error.stage = error.index;
    if (!error) error = moves_error_;
    const auto check = [&](Fields fields, auto find) {
      if (!error && this->changes.has(fields)) error = find(field::name(fields));
    };
    check(field::model, [&](auto) { return this->find_model_error(); });
    check(field::any, [&](auto) { return this->find_cost_error(); });
    check(field::disturbance, [&](auto) { return this->find_drift_error(); });
    check(field::input_limits, [&](auto name) { return find_limit_error(name, input_limits()); });
    if constexpr (has_rate_limits)
      check(field::rate_limits, [&](auto name) { return find_limit_error(name, rate_limits()); });
    if constexpr (Layout::has_rows) {
      check(field::output_matrix, [&](auto name) { return this->find_rows_error(name); });
      check(field::output_disturbance,
            [&](auto name) { return stagewise::find_bad_stage(name, this->row_offsets); });
      check(field::output_limits,
            [&](auto name) { return find_limit_error(name, output_limits()); });
      check(field::output_penalties,
            [&](auto name) { return find_penalty_error(name, output_penalties()); });
    }
    if constexpr (Layout::has_cones) {
      if (!error) error = this->cones.find_error();
    }
    return error;
  }

  // Gives each move the limits of all the stages that it lasts, and the outputs their penalties.
  [[nodiscard]] PATHWISE_OUT_OF_LINE InputError pose_limits() noexcept {
    if constexpr (Layout::has_cones) this->cones.relax(infinity<Scalar>, true);
    auto& [lower, upper] = this->limits;
    std::fill_n(lower.data(), this->row_limit(0), -infinity<Scalar>);
    std::fill_n(upper.data(), this->row_limit(0), infinity<Scalar>);
    for (int k = 0, move = 0, given = 0; k < this->horizon(); ++k) {
      const bool holds = this->move_at(k) < 0;
      if (!holds) move = this->move_at(k);
      for (int i = 0; i < this->inputs(); ++i, ++given) {
        const int j = this->input_limit(move) + i;
        lower[j] = dense::max(input_limits_.lower[given], lower[j]);
        upper[j] = dense::min(input_limits_.upper[given], upper[j]);
        if (lower[j] > upper[j]) return {"input_limits", Fault::lower_above_upper, i, k, {}, {}, k};
        if constexpr (has_rate_limits) {
          const Scalar least = rate_limits_.lower[given], most = rate_limits_.upper[given];
          if (holds && (least > 0 || most < 0))
            return {"rate_limits", Fault::out_of_range, i, k, {}, {}, k};
          if (holds || (k == 0 && !has_previous_input)) continue;
          lower[this->rate_limit(move) + i] = least;
          upper[this->rate_limit(move) + i] = most;
        }
      }
    }
    if constexpr (Layout::has_rows) {
      for (int j = this->row_limit(0); j < this->limit_count(); ++j) {
        this->penalties[j] = output_penalty(j);
        if (this->is_hard(j)) this->quadratic_penalties[j] = 0;
      }
    }
    return {};
  }

  // The caller's, for limit j.
  [[nodiscard]] Scalar output_penalty(int j) const noexcept {
    return output_penalties_[j - this->row_limit(0)];
  }

  // Whether limit j is hard, and that of an output which reads the inputs alone.
  [[nodiscard]] bool is_row_of_inputs(int j) const noexcept {
    const stagewise::Place place = this->place(j);
    const auto& rows = this->rows_of(place.stage);
    return output_penalty(j) == infinity<Scalar> &&
           dense::max_abs(rows.state.col(place.entry)) == 0 &&
           dense::max_abs(rows.input.col(place.entry)) > 0;
  }

  [[nodiscard]] Scalar input_limit_at(int k, int i, Scalar sign) const noexcept {
    return input_limits_.at(k * this->inputs() + i, sign);
  }

  // How far an input's rate is outside its limits.
  [[nodiscard]] Scalar rate_excess([[maybe_unused]] int k, [[maybe_unused]] int i,
                                   [[maybe_unused]] Scalar rate) const noexcept {
    if constexpr (has_rate_limits) {
      const int given = k * this->inputs() + i;
      return dense::max(excess(rate, rate_limits_.lower[given], rate_limits_.upper[given]),
                        Scalar(0));
    }
    return 0;
  }

  // The nearest value to `input` that its limits allow, and its rate limits where those agree.
  // Limits that are not valid are passed over, and so are those of the rate if `before` is NaN.
  [[nodiscard]] Scalar clamp_input(int k, int i, Scalar input,
                                   [[maybe_unused]] Scalar before) const noexcept {
    const int given = k * this->inputs() + i;
    if constexpr (has_rate_limits) {
      input = stagewise::within(input, before + rate_limits_.lower[given],
                                before + rate_limits_.upper[given]);
    }
    return stagewise::within(input, input_limits_.lower[given], input_limits_.upper[given]);
  }

  // Without one, `previous_input` is the input reference, and only the rate's weight sees it.
  bool has_previous_input = false;

 private:
  using Range = StackedLimits<dense::Vector<Scalar, product_kind(Inputs, Horizon)>>;

  [[nodiscard]] Destination staged(Range& range) noexcept {
    return {range.lower.data(), range.upper.data(), this->inputs(), this->horizon(),
            this->horizon()};
  }
  [[nodiscard]] Destination of_outputs(Scalar* first, Scalar* second) noexcept {
    return {first, second, this->rows(), this->horizon(), this->horizon()};
  }

  Range input_limits_;
  MemberIf<has_rate_limits, Range> rate_limits_;
  dense::Vector<Scalar, Layout::row_limit_kind> output_penalties_;
  InputError moves_error_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
