// A nonlinear control problem as the caller gave it, with what changed and what is wrong with it.
#pragma once

#include "pathwise/detail/nmpc/arguments.hpp"
#include "pathwise/detail/nmpc/plant.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

namespace control_field {
inline constexpr Fields step = 1, state_weight = 2, input_weight = 4, terminal_weight = 8,
                        output_weight = 16, rate_weight = 32, output_matrix = 64, parameters = 128,
                        state_reference = 256, input_reference = 512, output_reference = 1024,
                        input_limits = 2048, rate_limits = 4096, output_limits = 8192,
                        output_penalties = 16384, model = 32768, any = 0xFFFF;

constexpr std::string_view name(Fields field) noexcept {
  constexpr std::string_view names[] = {"step",
                                        "state_weight",
                                        "input_weight",
                                        "terminal_weight",
                                        "output_weight",
                                        "rate_weight",
                                        "output_matrix",
                                        "parameters",
                                        "state_reference",
                                        "input_reference",
                                        "output_reference",
                                        "input_limits",
                                        "rate_limits",
                                        "output_limits",
                                        "output_penalties",
                                        "model"};
  return names[place_of(field)];
}
}  // namespace control_field

template <typename ScalarType, typename Model, int States, int Inputs, int Horizon, int Outputs,
          typename TraitsType>
struct ControlData {
  using Scalar = ScalarType;
  using Traits = TraitsType;
  using Dynamics = Plant<Scalar, Model, States, Inputs, Outputs, Traits>;
  static constexpr int states = States, inputs = Inputs, horizon_kind = Horizon, outputs = Outputs;
  static constexpr int limited_rates = Traits::has_rate_limits ? Inputs : 0;
  static constexpr int weight_kind = Traits::has_stage_weights ? Horizon : 1;

  explicit ControlData(const Model& model) : plant(model) {}

  // Forgets all but the model. A horizon that cannot be held is an error until the next call.
  void reset(int stages) {
    namespace field = control_field;
    size_error = first_size_error({positive_size_fault<Horizon>(stages)});
    if (!size_error) horizon = Extent<Horizon>(stages);
    changes.reset((Dynamics::needs_step ? field::step : 0) |
                  (Dynamics::needs_output_matrix ? field::output_matrix : 0) |
                  (Traits::parameters > 0 ? field::parameters : 0));
    state_weight.reset(horizon);
    input_weight.reset(horizon);
    rate_weight.reset(horizon);
    output_weight.reset(horizon);
    terminal_weight.setZero();
    parameters.reset(Traits::parameters, horizon);
    state_reference.reset(States, horizon);
    input_reference.reset(Inputs, horizon);
    output_reference.reset(Outputs, horizon);
    input_limits.reset(horizon);
    rate_limits.reset(horizon);
    output_limits.reset(horizon);
    penalties.reset(horizon);
    has_terminal_weight = false;
    given_weights = 0;
  }

  template <typename M, typename Argument>
  void set_columns(Fields field, M& out, const Argument& argument,
                   stagewise::Stage stage = stagewise::all_stages) noexcept {
    stagewise::set_columns(changes, field, stage, out, argument);
  }

  // Looks only at what changed.
  [[nodiscard]] PATHWISE_OUT_OF_LINE InputError find_error() noexcept {
    namespace field = control_field;
    if (size_error) return size_error;
    InputError error = changes.find_error(field::name);
    if (error) error.stage = error.index;
    const auto require = [&](Fields which, int or_else) {
      if (!error && (given_weights & (which | or_else)) == 0)
        error = {field::name(which), Fault::not_set};
    };
    require(field::state_weight, field::output_weight);
    require(field::input_weight, field::output_weight | field::rate_weight);
    const auto check = [&](Fields which, auto find) {
      if (!error && changes.has(which)) error = find(field::name(which));
    };
    const auto check_own = [&](Fields which, auto& values) {
      check(which, [&](auto text) { return values.find_error(text); });
    };
    const auto check_columns = [&](Fields which, const auto& columns) {
      check(which, [&](auto text) { return stagewise::find_bad_stage(text, columns); });
    };
    check(field::step | field::output_matrix, [&](auto) { return plant.find_error(); });
    check_own(field::state_weight, state_weight);
    check_own(field::input_weight, input_weight);
    if (has_terminal_weight) {
      check(field::terminal_weight,
            [&](auto text) { return check_semidefinite(text, terminal_weight); });
    }
    check_own(field::output_weight, output_weight);
    check_own(field::rate_weight, rate_weight);
    check_columns(field::parameters, parameters);
    check_columns(field::state_reference, state_reference);
    check_columns(field::input_reference, input_reference);
    check_columns(field::output_reference, output_reference);
    check_own(field::input_limits, input_limits);
    check_own(field::rate_limits, rate_limits);
    check_own(field::output_limits, output_limits);
    check_own(field::output_penalties, penalties);
    if (!error) survey();
    return error;
  }

  InputError size_error;
  Changes changes;
  Extent<Horizon> horizon;
  Dynamics plant;

  StageWeights<Scalar, States, weight_kind> state_weight;
  StageWeights<Scalar, Inputs, weight_kind> input_weight, rate_weight;
  StageWeights<Scalar, Outputs, weight_kind> output_weight;
  Eigen::Matrix<Scalar, States, States> terminal_weight;
  Columns<Scalar, Traits::parameters, Horizon> parameters;
  Columns<Scalar, States, Horizon> state_reference;
  Columns<Scalar, Inputs, Horizon> input_reference;
  Columns<Scalar, Outputs, Horizon> output_reference;
  StagePenalties<Scalar, Outputs, Horizon> penalties;
  StageLimits<Scalar, Inputs, Horizon> input_limits;
  StageLimits<Scalar, limited_rates, Horizon> rate_limits;
  StageLimits<Scalar, Outputs, Horizon> output_limits;

  Scalar widest_input_range = 0;  // Of those that are finite.
  Fields given_weights = 0;
  bool has_terminal_weight = false, has_output_weight = false, has_stage_hessians = false;

 private:
  void survey() noexcept {
    if (!has_terminal_weight) terminal_weight = state_weight[horizon - 1];
    has_output_weight = output_weight.varies() || (output_weight[0].array() != 0).any();
    has_stage_hessians =
        has_output_weight || state_weight.varies() || input_weight.varies() || rate_weight.varies();
    if (!changes.has(control_field::input_limits)) return;
    widest_input_range = 0;
    for (int j = 0; j < Inputs * horizon; ++j) {
      const Scalar range = input_limits.upper.data()[j] - input_limits.lower.data()[j];
      if (range < infinity<Scalar>) widest_input_range = dense::max(range, widest_input_range);
    }
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
