// A nonlinear control problem as the caller gave it, with what changed and what is wrong with it.
#pragma once

#include "pathwise/detail/nmpc/arguments.hpp"
#include "pathwise/detail/nmpc/cholesky.hpp"
#include "pathwise/detail/nmpc/plant.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

namespace control_field {
inline constexpr Fields step = 1, state_weight = 2, input_weight = 4, terminal_weight = 8,
                        output_weight = 16, rate_weight = 32, output_matrix = 64, parameters = 128,
                        state_reference = 256, input_reference = 512, output_reference = 1024,
                        input_limits = 2048, rate_limits = 4096, output_limits = 8192,
                        output_penalties = 16384, model = 32768;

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

  explicit ControlData(const Model& model) : plant(model) {}

  // Forgets all but the model. A horizon that cannot be held is an error until the next call.
  void reset(int stages) {
    namespace field = control_field;
    size_error = first_size_error({positive_size_fault<Horizon>(stages)});
    if (!size_error) horizon = Extent<Horizon>(stages);
    changes.reset((Dynamics::needs_step ? field::step : 0) |
                  (Dynamics::needs_output_matrix ? field::output_matrix : 0) |
                  (Traits::parameters > 0 ? field::parameters : 0));
    for (auto* weight : {&state_weight, &terminal_weight}) weight->setZero();
    for (auto* weight : {&input_weight, &rate_weight}) weight->setZero();
    output_weight.setZero();
    parameters.reset(Traits::parameters, horizon);
    state_reference.reset(States, horizon);
    input_reference.reset(Inputs, horizon);
    output_reference.reset(Outputs, horizon);
    input_limits.reset(horizon);
    rate_limits.reset(horizon);
    output_limits.reset(horizon);
    penalties.reset(Outputs, horizon);
    penalties.flat().setConstant(infinity<Scalar>);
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
    const auto check_weight = [&](Fields which, auto& weight) {
      check(which, [&](auto text) { return check_semidefinite(text, weight); });
    };
    const auto check_columns = [&](Fields which, const auto& columns) {
      check(which, [&](auto text) { return stagewise::find_bad_stage(text, columns); });
    };
    check(field::step | field::output_matrix, [&](auto) { return plant.find_error(); });
    check_weight(field::state_weight, state_weight);
    check_weight(field::input_weight, input_weight);
    if (has_terminal_weight) check_weight(field::terminal_weight, terminal_weight);
    check_weight(field::output_weight, output_weight);
    check_weight(field::rate_weight, rate_weight);
    check_columns(field::parameters, parameters);
    check_columns(field::state_reference, state_reference);
    check_columns(field::input_reference, input_reference);
    check_columns(field::output_reference, output_reference);
    check(field::input_limits, [&](auto text) { return input_limits.find_error(text); });
    check(field::rate_limits, [&](auto text) { return rate_limits.find_error(text); });
    check(field::output_limits, [&](auto text) { return output_limits.find_error(text); });
    check(field::output_penalties, [&](auto text) { return find_penalty_error(text); });
    if (!error) survey();
    return error;
  }

  InputError size_error;
  Changes changes;
  Extent<Horizon> horizon;
  Dynamics plant;

  Eigen::Matrix<Scalar, States, States> state_weight, terminal_weight;
  Eigen::Matrix<Scalar, Inputs, Inputs> input_weight, rate_weight;
  Eigen::Matrix<Scalar, Outputs, Outputs> output_weight;
  Columns<Scalar, Traits::parameters, Horizon> parameters;
  Columns<Scalar, States, Horizon> state_reference;
  Columns<Scalar, Inputs, Horizon> input_reference;
  Columns<Scalar, Outputs, Horizon> output_reference, penalties;
  StageLimits<Scalar, Inputs, Horizon> input_limits;
  StageLimits<Scalar, limited_rates, Horizon> rate_limits;
  StageLimits<Scalar, Outputs, Horizon> output_limits;

  Scalar widest_input_range = 0;  // Of those that are finite.
  Fields given_weights = 0;
  bool has_terminal_weight = false, has_output_weight = false;

 private:
  [[nodiscard]] InputError find_penalty_error([[maybe_unused]] std::string_view field) noexcept {
    if constexpr (Outputs > 0) {
      penalties.flat() = penalties.flat().unaryExpr([](Scalar w) { return AsLimit<Scalar>{}(w); });
      const stagewise::Destination<Scalar> in{penalties.data(), penalties.data(), Outputs, horizon,
                                              horizon};
      return stagewise::find_pair_error(field, in, [](Scalar penalty, Scalar /*same*/) {
        if (std::isnan(penalty)) return Fault::not_a_number;
        return penalty < 0 ? Fault::negative : Fault::none;
      });
    }
    return {};
  }

  void survey() noexcept {
    if (!has_terminal_weight) terminal_weight = state_weight;
    has_output_weight = (output_weight.array() != 0).any();
    if (!changes.has(control_field::input_limits)) return;
    widest_input_range = 0;
    for (int j = 0; j < Inputs * horizon; ++j) {
      const Scalar range = input_limits.upper.data()[j] - input_limits.lower.data()[j];
      if (range < infinity<Scalar>) widest_input_range = dense::max(range, widest_input_range);
    }
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
