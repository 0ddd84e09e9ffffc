// `mpc::Solver` for dynamic sizes in double. Each call means what it does in mpc.hpp, and is passed
// on to that same template as the archive has it compiled.
#pragma once

#include <initializer_list>

#include "pathwise/detail/input/engine_link.hpp"
#include "pathwise/detail/mpc/engine.hpp"
#include "pathwise/detail/ocp/arguments.hpp"
#include "pathwise/mpc_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// The argument's type delays the sentence until a call needs it.
template <bool HasRateLimits, typename Argument>
constexpr bool takes_rate_limits() noexcept {
  static_assert(HasRateLimits,
                "pathwise: set_rate_limits needs has_rate_limits = true in the traits");
  return HasRateLimits;
}

// `Outputs` is `dynamic` or 0.
template <int Outputs>
class ReadyMpc : public NoCones::MpcSetters<ReadyMpc<Outputs>> {
 public:
  using Options = mpc::Options<double>;
  using Result = mpc::Result<double, dynamic, dynamic, dynamic, Outputs>;
  using Iteration = mpc::Iteration<double>;

  ReadyMpc() : ReadyMpc(0, 0, 0) {}
  ReadyMpc(int states, int inputs, int horizon, int outputs = 0) {
    resize(states, inputs, horizon, outputs);
  }

  void resize(int states, int inputs, int horizon, int outputs = 0) {
    if (!link_.resize({states, inputs, horizon, outputs})) return;
    const std::ptrdiff_t longest = std::max({this->states(), this->inputs(), this->outputs()});
    for (ArgumentRoom* room : {&link_.first, &link_.second})
      room->reset(longest * std::max<std::ptrdiff_t>(longest, this->horizon()));
  }
  [[nodiscard]] int states() const noexcept { return link_.sizes[0]; }
  [[nodiscard]] int inputs() const noexcept { return link_.sizes[1]; }
  [[nodiscard]] int horizon() const noexcept { return link_.sizes[2]; }
  [[nodiscard]] int outputs() const noexcept { return link_.sizes[3]; }

  template <typename A, typename B>
  void set_model(const A& a, const B& b) noexcept {
    set_matrices<dynamic>(StageField::model, nullptr, a, b);
  }
  template <typename A, typename B>
  void set_model(int stage, const A& a, const B& b) noexcept {
    set_matrices<dynamic>(StageField::model, &stage, a, b);
  }
  template <typename A, typename B>
  void set_continuous_model(const A& a, const B& b, double step) noexcept {
    set_matrices<dynamic>(StageField::continuous_model, nullptr, a, b, step);
  }
  template <typename A, typename B>
  void set_continuous_model(int stage, const A& a, const B& b, double step) noexcept {
    set_matrices<dynamic>(StageField::continuous_model, &stage, a, b, step);
  }
  template <typename C>
  void set_output_matrix(const C& c) noexcept {
    if constexpr (takes<Outputs, C>())
      link_.engine->set(StageField::output_matrix, nullptr, matrix(link_.first, c), {}, 0);
  }
  template <typename C, typename D>
  void set_output_matrix(const C& c, const D& d) noexcept {
    set_matrices<Outputs>(StageField::output_matrix, nullptr, c, d);
  }
  template <typename C, typename D>
  void set_output_matrix(int stage, const C& c, const D& d) noexcept {
    set_matrices<Outputs>(StageField::output_matrix, &stage, c, d);
  }

  template <typename W>
  void set_state_weight(const W& weight) noexcept {
    set_weight<dynamic>(StageField::state_weight, nullptr, weight);
  }
  template <typename W>
  void set_state_weight(int stage, const W& weight) noexcept {
    set_weight<dynamic>(StageField::state_weight, &stage, weight);
  }
  template <typename W>
  void set_input_weight(const W& weight) noexcept {
    set_weight<dynamic>(StageField::input_weight, nullptr, weight);
  }
  template <typename W>
  void set_input_weight(int stage, const W& weight) noexcept {
    set_weight<dynamic>(StageField::input_weight, &stage, weight);
  }
  template <typename W>
  void set_output_weight(const W& weight) noexcept {
    set_weight<Outputs>(StageField::output_weight, nullptr, weight);
  }
  template <typename W>
  void set_output_weight(int stage, const W& weight) noexcept {
    set_weight<Outputs>(StageField::output_weight, &stage, weight);
  }
  template <typename W>
  void set_rate_weight(const W& weight) noexcept {
    set_weight<dynamic>(StageField::rate_weight, nullptr, weight);
  }
  template <typename W>
  void set_rate_weight(int stage, const W& weight) noexcept {
    set_weight<dynamic>(StageField::rate_weight, &stage, weight);
  }
  template <typename P>
  void set_terminal_weight(const P& weight) noexcept {
    set_values<dynamic>(Field::terminal_weight, weight);
  }
  void clear_terminal_weight() noexcept { link_.engine->clear_terminal_weight(); }
  [[nodiscard]] auto terminal_weight() const noexcept {
    const Argument p = link_.engine->terminal_weight();
    return dense::Panel<const double, dynamic, dynamic, 1, dynamic>(p.data, p.rows, p.cols,
                                                                    int(p.stride))
        .eigen();
  }

  template <typename Values>
  void set_state_reference(const Values& values) noexcept {
    set_values<dynamic>(Field::state_reference, values);
  }
  template <typename Values>
  void set_input_reference(const Values& values) noexcept {
    set_values<dynamic>(Field::input_reference, values);
  }
  template <typename Values>
  void set_output_reference(const Values& values) noexcept {
    set_values<Outputs>(Field::output_reference, values);
  }
  template <typename Values>
  void set_disturbance(const Values& values) noexcept {
    set_values<dynamic>(Field::disturbance, values);
  }
  template <typename Values>
  void set_output_disturbance(const Values& values) noexcept {
    set_values<Outputs>(Field::output_disturbance, values);
  }

  template <typename Lower, typename Upper>
  void set_input_limits(const Lower& lower, const Upper& upper) noexcept {
    set_pair<dynamic>(Field::input_limits, lower, upper);
  }
  template <typename Lower, typename Upper>
  void set_rate_limits(const Lower& /*lower*/, const Upper& /*upper*/) noexcept {
    takes_rate_limits<false, Lower>();
  }
  template <typename Lower, typename Upper>
  void set_output_limits(const Lower& lower, const Upper& upper) noexcept {
    set_pair<Outputs>(Field::output_limits, lower, upper);
  }
  template <typename Linear, typename Quadratic = double>
  void set_output_penalties(const Linear& linear, const Quadratic& quadratic = 0) noexcept {
    set_pair<Outputs>(Field::output_penalties, linear, quadratic);
  }

  void set_control_horizon(int moves) noexcept { link_.engine->set_control_horizon(moves); }
  template <typename Lengths = std::initializer_list<int>>
  void set_move_blocks(const Lengths& lengths) noexcept {
    const auto length = [&](Eigen::Index move) {
      return static_cast<double>(static_cast<int>(*(std::begin(lengths) + move)));
    };
    set_values<dynamic>(Field::move_blocks, EigenVector<double, dynamic>::NullaryExpr(
                                                Eigen::Index(std::size(lengths)), length));
  }

  template <typename Input>
  void set_previous_input(const Input& input) noexcept {
    if constexpr (takes_vector<double, dynamic, stagewise::Expression<double, Input>>())
      link_.engine->set(Field::previous_input, vector(input), {});
  }

  InputError prepare() noexcept { return link_.prepare(); }

  template <typename State, typename Observer = NoObserver>
  const Result& solve(const State& state, const Options& options = {},
                      Observer&& observer = {}) noexcept {
    if constexpr (takes_vector<double, dynamic, stagewise::Expression<double, State>>())
      run(vector(state), options, observer);
    return link_.result;
  }
  template <typename Observer = NoObserver>
  const Result& resume(const Options& options = {}, Observer&& observer = {}) noexcept {
    return run({}, options, observer);
  }

  template <typename Out>
  Status feedback_gain(Eigen::MatrixBase<Out>& gain) noexcept {
    if constexpr (takes_matrix<double, dynamic, dynamic, Out>()) {
      double* const entries = link_.first.data();
      const Status status =
          link_.engine->feedback_gain(entries, {int(gain.rows()), int(gain.cols())});
      if (status == Status::optimal)
        gain = Eigen::Map<EigenMatrix<double, dynamic, dynamic>>(entries, inputs(), states());
      return status;
    }
    return Status::invalid_input;
  }

  [[nodiscard]] const Result& result() const noexcept { return link_.result; }

 private:
  friend struct MpcInspector;

  using Argument = detail_abi::Argument;
  using Field = detail_abi::MpcEngine::Field;
  using StageField = detail_abi::MpcEngine::StageField;

  // A number's size is left to the engine.
  template <int Rows, typename Given>
  static constexpr bool takes() noexcept {
    if constexpr (stagewise::is_number<Given>) {
      return true;
    } else {
      return takes_matrix<double, Rows, dynamic, stagewise::Expression<double, Given>>();
    }
  }

  template <typename Given>
  [[nodiscard]] static Argument matrix([[maybe_unused]] ArgumentRoom& room,
                                       const Given& given) noexcept {
    if constexpr (stagewise::is_number<Given>) {
      return ArgumentRoom::number(static_cast<double>(given));
    } else {
      return room.matrix(stagewise::as_expression<double>(given));
    }
  }

  template <typename Given>
  [[nodiscard]] Argument vector(const Given& given) noexcept {
    if constexpr (stagewise::is_number<Given>) {
      return matrix(link_.first, given);
    } else {
      return link_.first.vector(stagewise::as_expression<double>(given));
    }
  }

  template <int Rows, typename First, typename Second>
  void set_matrices(StageField field, const int* stage, const First& first, const Second& second,
                    double step = 0) noexcept {
    if constexpr (takes<Rows, First>() && takes<Rows, Second>())
      link_.engine->set(field, stage, matrix(link_.first, first), matrix(link_.second, second),
                        step);
  }

  template <int Rows, typename Weight>
  void set_weight(StageField field, const int* stage, const Weight& weight) noexcept {
    if constexpr (takes<Rows, Weight>())
      link_.engine->set(field, stage, matrix(link_.first, weight), {}, 0);
  }

  template <int Rows, typename Values>
  void set_values(Field field, const Values& values) noexcept {
    if constexpr (takes<Rows, Values>()) link_.engine->set(field, matrix(link_.first, values), {});
  }

  template <int Rows, typename First, typename Second>
  void set_pair(Field field, const First& first, const Second& second) noexcept {
    if constexpr (takes<Rows, First>() && takes<Rows, Second>())
      link_.engine->set(field, matrix(link_.first, first), matrix(link_.second, second));
  }

  template <typename Observer>
  const Result& run(const Argument& state, const Options& options, Observer& observer) noexcept {
    return link_.fill_result([&](detail_abi::Places result) {
      solve_observed<Iteration>(observer, [&](detail_abi::Callback callback) {
        link_.engine->solve(state, &options, callback, result);
      });
    });
  }

  EngineLink<detail_abi::MpcEngine, Result, Outputs> link_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
