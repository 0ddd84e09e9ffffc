// The calls of the dynamic MPC solver that is ready in the archive, in lib/src/ready.
#pragma once

#include "pathwise/detail/input/engine.hpp"

namespace pathwise::detail_abi {

class MpcEngine : public Engine {
 public:
  // The setters that take a stage too,
  enum class StageField : std::uint8_t {
    model,
    continuous_model,
    output_matrix,
    state_weight,
    input_weight,
    output_weight,
    rate_weight,
  };
  // and the others.
  enum class Field : std::uint8_t {
    terminal_weight,
    state_reference,
    input_reference,
    output_reference,
    disturbance,
    output_disturbance,
    input_limits,
    output_limits,
    output_penalties,
    move_blocks,
    previous_input,
  };
  static constexpr int size_count = 4;

  // For the widest vectors that may be used.
  [[nodiscard]] static MpcEngine* make();

  // A field that is added to the result must be named here, or this does not compile.
  template <typename Result, typename Visit>
  static void with_fields(Result& result, Visit visit) {
    auto& [status, error, iterations, plan_age, has_least_violation, terminal_weight, objective,
           objective_bound, primal_residual, x_error, input, inputs, states, outputs,
           input_multipliers, rate_multipliers, output_multipliers] = result;
    visit(status, error, iterations, plan_age, has_least_violation, terminal_weight, objective,
          objective_bound, primal_residual, x_error, input, inputs, states, outputs,
          input_multipliers, rate_multipliers, output_multipliers);
  }

  // No stage means all.
  virtual void set(StageField field, const int* stage, const Argument& first,
                   const Argument& second, double step) noexcept = 0;
  virtual void set(Field field, const Argument& first, const Argument& second) noexcept = 0;
  virtual void set_control_horizon(int moves) noexcept = 0;
  virtual void clear_terminal_weight() noexcept = 0;
  [[nodiscard]] virtual Argument terminal_weight() const noexcept = 0;
  // As `MpcInspector::read`.
  [[nodiscard]] virtual double read(int part, int k, int i, int j) noexcept = 0;
  // With no state it resumes.
  virtual void solve(const Argument& state, const void* options, Callback observer,
                     Places result) noexcept = 0;
  virtual Status feedback_gain(double* gain, Dimensions shape) noexcept = 0;
};

}  // namespace pathwise::detail_abi
