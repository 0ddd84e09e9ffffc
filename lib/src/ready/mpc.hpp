// The engine of the ready MPC solver, at the width of the unit that includes this.
#pragma once

#include "engine.hpp"
#include "pathwise/detail/mpc/prepared/inspector.hpp"
#include "pathwise/mpc.hpp"

namespace pathwise::PATHWISE_TARGET::detail::archived {

class Mpc final : public EngineOf<Mpc, detail_abi::MpcEngine,
                                  mpc::Solver<double, dynamic, dynamic, dynamic, dynamic>> {
 public:
  void resize(const int* sizes) override { solver_.resize(sizes[0], sizes[1], sizes[2], sizes[3]); }
  void get_sizes(int* sizes) const noexcept override {
    sizes[0] = solver_.states();
    sizes[1] = solver_.inputs();
    sizes[2] = solver_.horizon();
    sizes[3] = solver_.outputs();
  }

  void set(StageField field, const int* stage, const Argument& first, const Argument& second,
           double step) noexcept override {
    if (stage != nullptr) {
      set_at(field, first, second, step, *stage);
    } else if (field == StageField::output_matrix && second.form == Argument::Form::absent) {
      solver_.set_output_matrix(matrix(first));
    } else {
      set_at(field, first, second, step);
    }
  }

  void set(Field field, const Argument& first, const Argument& second) noexcept override {
    auto& s = solver_;
    switch (field) {
      case Field::terminal_weight:
        return as_given([&](const auto& p) { s.set_terminal_weight(p); }, first);
      case Field::state_reference:
        return as_given([&](const auto& r) { s.set_state_reference(r); }, first);
      case Field::input_reference:
        return as_given([&](const auto& r) { s.set_input_reference(r); }, first);
      case Field::output_reference:
        return as_given([&](const auto& r) { s.set_output_reference(r); }, first);
      case Field::disturbance:
        return as_given([&](const auto& d) { s.set_disturbance(d); }, first);
      case Field::output_disturbance:
        return as_given([&](const auto& d) { s.set_output_disturbance(d); }, first);
      case Field::input_limits:
        return as_given([&](const auto&... pair) { s.set_input_limits(pair...); }, first, second);
      case Field::output_limits:
        return as_given([&](const auto&... pair) { s.set_output_limits(pair...); }, first, second);
      case Field::output_penalties:
        return as_given([&](const auto&... pair) { s.set_output_penalties(pair...); }, first,
                        second);
      case Field::move_blocks:
        return s.set_move_blocks(Lengths{first});
      case Field::previous_input:
        return with_vectors([&](const auto& u) { s.set_previous_input(u); }, first);
    }
  }

  void set_control_horizon(int moves) noexcept override { solver_.set_control_horizon(moves); }
  void clear_terminal_weight() noexcept override { solver_.clear_terminal_weight(); }
  [[nodiscard]] Argument terminal_weight() const noexcept override {
    return as_argument(solver_.terminal_weight());
  }
  [[nodiscard]] double read(int part, int k, int i, int j) noexcept override {
    return MpcInspector::read(solver_, static_cast<MpcPart>(part), k, i, j);
  }

  void solve(const Argument& state, const void* bytes, Callback observer,
             Places result) noexcept override {
    const auto options = from_bytes<mpc::Options<double>>(bytes);
    Relay relay{observer};
    if (state.form == Argument::Form::absent) {
      solver_.resume(options, relay);
    } else {
      with_vectors([&](const auto& x) { solver_.solve(x, options, relay); }, state);
    }
    get_result(result);
  }

  Status feedback_gain(double* gain, Dimensions shape) noexcept override {
    Eigen::Map<EigenMatrix<double, dynamic, dynamic>> out(gain, shape.rows, shape.columns);
    return solver_.feedback_gain(out);
  }

 private:
  struct Lengths {
    const Argument& lengths;
    [[nodiscard]] const double* begin() const noexcept { return lengths.data; }
    [[nodiscard]] int size() const noexcept { return lengths.rows; }
  };

  // Each as a number or as a matrix.
  template <typename Set>
  static void as_given(Set set, const Argument& argument) noexcept {
    argument.form == Argument::Form::number ? set(argument.number) : set(matrix(argument));
  }
  template <typename Set>
  static void as_given(Set set, const Argument& first, const Argument& second) noexcept {
    as_given([&](const auto& a) { as_given([&](const auto& b) { set(a, b); }, second); }, first);
  }

  template <typename... Stage>
  void set_at(StageField field, const Argument& first, const Argument& second, double step,
              Stage... stage) noexcept {
    auto& s = solver_;
    switch (field) {
      case StageField::model:
        return s.set_model(stage..., matrix(first), matrix(second));
      case StageField::continuous_model:
        return s.set_continuous_model(stage..., matrix(first), matrix(second), step);
      case StageField::output_matrix:
        return s.set_output_matrix(stage..., matrix(first), matrix(second));
      case StageField::state_weight:
        return as_given([&](const auto& w) { s.set_state_weight(stage..., w); }, first);
      case StageField::input_weight:
        return as_given([&](const auto& w) { s.set_input_weight(stage..., w); }, first);
      case StageField::output_weight:
        return as_given([&](const auto& w) { s.set_output_weight(stage..., w); }, first);
      case StageField::rate_weight:
        return as_given([&](const auto& w) { s.set_rate_weight(stage..., w); }, first);
    }
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::archived
