// The sizes of an MPC problem, and the order of its limited signals.
//
// Each stage has its inputs, then their rates if the traits have them, then its outputs. The
// stages follow one another, and each signal is one row of the condensed QP.
#pragma once

#include "pathwise/detail/dense/storage.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename ScalarType, int States, int Inputs, int Horizon, int Outputs, bool HasRates>
class MpcLayout : dense::Sized<States, 0>,
                  dense::Sized<Inputs, 1>,
                  dense::Sized<Horizon, 2>,
                  dense::Sized<Outputs, 3> {
 public:
  using Scalar = ScalarType;
  static constexpr int state_kind = States, input_kind = Inputs, horizon_kind = Horizon,
                       output_kind = Outputs;
  static constexpr bool has_rates = HasRates, has_outputs = capacity(Outputs) > 0;
  static constexpr int variable_kind = product_kind(Inputs, Horizon);
  static constexpr int stage_row_kind = sum_kind(sum_kind(Inputs, HasRates ? Inputs : 0), Outputs);
  static constexpr int row_kind = product_kind(stage_row_kind, Horizon);

  using State = dense::Vector<Scalar, States>;
  using Input = dense::Vector<Scalar, Inputs>;
  using Variables = dense::Vector<Scalar, variable_kind>;
  using Signals = dense::Vector<Scalar, row_kind>;

  MpcLayout() = default;
  MpcLayout(int states, int inputs, int horizon, int outputs) noexcept
      : dense::Sized<States, 0>(states),
        dense::Sized<Inputs, 1>(inputs),
        dense::Sized<Horizon, 2>(horizon),
        dense::Sized<Outputs, 3>(outputs) {}

  [[nodiscard]] int states() const noexcept { return dense::Sized<States, 0>::extent(); }
  [[nodiscard]] int inputs() const noexcept { return dense::Sized<Inputs, 1>::extent(); }
  [[nodiscard]] int horizon() const noexcept { return dense::Sized<Horizon, 2>::extent(); }
  [[nodiscard]] int outputs() const noexcept { return dense::Sized<Outputs, 3>::extent(); }
  [[nodiscard]] int rates() const noexcept { return HasRates ? inputs() : 0; }

  [[nodiscard]] int variables() const noexcept { return inputs() * horizon(); }
  [[nodiscard]] int stage_rows() const noexcept { return inputs() + rates() + outputs(); }
  [[nodiscard]] int rows() const noexcept { return stage_rows() * horizon(); }
  [[nodiscard]] int input_row(int stage, int i) const noexcept { return stage * stage_rows() + i; }
  [[nodiscard]] int rate_row(int stage, int i) const noexcept {
    return input_row(stage, inputs() + i);
  }
  [[nodiscard]] int output_row(int stage, int i) const noexcept {
    return rate_row(stage, rates() + i);
  }
  [[nodiscard]] bool is_input(int row) const noexcept { return row % stage_rows() < inputs(); }
  [[nodiscard]] bool is_output(int row) const noexcept {
    return row % stage_rows() >= output_row(0, 0);
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail
