// How long the plan in an MPC's result lasts, and the inputs of a tick that has no usable state.
//
// Those come from the last plan while it lasts, and then move to the input reference within the
// rate limits. A plan lasts a tick for each of its stages.
#pragma once

#include "pathwise/detail/mpc/saturation.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

class LastPlan {
 public:
  void forget() noexcept { *this = {}; }

  // A new tick has begun. If ticks are shorter than stages, the plan ages but does not move on.
  void begin_tick(bool has_stage_passed) noexcept {
    if (age_ >= 0 && age_ < std::numeric_limits<int>::max()) ++age_;
    is_behind_ = has_stage_passed;
  }

  // The result's plan is this tick's.
  void renew() noexcept {
    age_ = 0;
    is_behind_ = false;
  }

  // In ticks, or -1 if there has been no plan.
  [[nodiscard]] int age() const noexcept { return age_; }
  [[nodiscard]] bool lasts(int horizon) const noexcept { return age_ >= 0 && age_ < horizon; }

  // What the plan has for stage k from now. Its last stage is held.
  template <typename Matrix>
  [[nodiscard]] auto entry(const Matrix& matrix, int i, int k) const noexcept {
    return matrix(i, is_behind_ && k + 1 < matrix.cols() ? k + 1 : k);
  }

  template <typename Data, typename Qp, typename Result>
  PATHWISE_RARE void follow(const Data& data, Saturation<Data, Qp>& saturation,
                            Result& result) noexcept {
    const auto advance = [&](auto& matrix) {
      for (int k = 0; k < matrix.cols(); ++k) {
        for (int i = 0; i < matrix.rows(); ++i) matrix(i, k) = entry(matrix, i, k);
      }
    };
    advance(result.inputs);
    advance(result.states);
    advance(result.outputs);
    is_behind_ = false;
    for (int k = 0; k < data.horizon(); ++k) {
      for (int i = 0; !lasts(data.horizon() - k) && i < data.inputs(); ++i) {
        // The reference may be the very thing that is wrong.
        const auto reference = data.input_cost.reference(i, k);
        result.inputs(i, k) = std::isfinite(reference) ? reference : 0;
      }
      auto* const input = result.inputs.data() + k * data.inputs();
      saturation.apply(data, k, input, k > 0 ? input - data.inputs() : data.previous_input.data());
    }
  }

 private:
  int age_ = -1;
  bool is_behind_ = false;  // Whether the result's plan starts a stage before this tick.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::control
