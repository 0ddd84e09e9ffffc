// The limits on an MPC problem's signals, and the penalties that make outputs soft.
#pragma once

#include "pathwise/detail/mpc/fields.hpp"
#include "pathwise/options.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// All three vectors are in the layout's order, and hold true infinities.
template <typename Layout>
struct MpcLimits {
  using Scalar = typename Layout::Scalar;

  void reset(const Layout& layout) {
    for (auto* vector : {&lower, &upper, &penalties}) vector->reset(layout.rows());
    dense::fill(lower, -infinity<Scalar>);
    dense::fill(upper, infinity<Scalar>);
    dense::fill(penalties, infinity<Scalar>);
  }

  // Writes an argument to the signals from `first` on, in every stage.
  template <typename Derived>
  static void scatter(const Layout& layout, typename Layout::Signals& out, int first,
                      const Eigen::MatrixBase<Derived>& argument) noexcept {
    for (int k = 0; k < layout.horizon(); ++k) {
      for (int i = 0; i < argument.rows(); ++i) {
        const Scalar value = mpc_field::entry_at_stage(argument, i, k);
        out[layout.input_row(k, first + i)] = AsLimit<Scalar>{}(value);
      }
    }
  }

  // The error's column is the stage.
  [[nodiscard]] InputError find_error(const Layout& layout) const noexcept {
    for (int row = 0; row < layout.rows(); ++row) {
      if (upper[row] - lower[row] >= 0 && penalties[row] >= 0) continue;
      const int stage = row / layout.stage_rows();
      const int rate = row - layout.rate_row(stage, 0), output = row - layout.output_row(stage, 0);
      const Fault fault = limit_fault(lower[row], upper[row]);
      if (rate < 0) return {"input_limits", fault, rate + layout.inputs(), stage};
      if (output < 0) return {"rate_limits", fault, rate, stage};
      if (fault != Fault::none) return {"output_limits", fault, output, stage};
      return {"output_penalties", penalties[row] < 0 ? Fault::negative : Fault::not_a_number,
              output, stage};
    }
    return {};
  }

  [[nodiscard]] bool is_hard(int row) const noexcept { return penalties[row] == infinity<Scalar>; }

  // After a change of the input limits.
  void survey_inputs(const Layout& layout) noexcept {
    widest_input_range = 0;
    for (int k = 0; k < layout.horizon(); ++k) {
      for (int row = layout.input_row(k, 0); row < layout.rate_row(k, 0); ++row) {
        const Scalar range = upper[row] - lower[row];
        if (range < infinity<Scalar>) widest_input_range = dense::max(range, widest_input_range);
      }
    }
  }

  // The nearest value to `input` that its limits allow, and its rate limits where those agree.
  // Limits that are not valid are passed over.
  [[nodiscard]] Scalar clamp_input(const Layout& layout, int stage, int i, Scalar input,
                                   [[maybe_unused]] Scalar before) const noexcept {
    const auto clamp = [&](int row, Scalar origin) {
      const Scalar least = origin + lower[row], most = origin + upper[row];
      if (most - least >= 0) input = dense::min(dense::max(input, least), most);
    };
    if constexpr (Layout::has_rates) clamp(layout.rate_row(stage, i), before);
    clamp(layout.input_row(stage, i), 0);
    return input;
  }

  typename Layout::Signals lower, upper, penalties;
  Scalar widest_input_range = 0;  // Of those that are finite.
};

}  // namespace pathwise::PATHWISE_TARGET::detail
