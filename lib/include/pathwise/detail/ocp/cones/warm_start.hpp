// Moves the last plan and its multipliers one stage earlier, if on the last tick that would have
// been the better guess of the inputs.
#pragma once

#include "pathwise/detail/ocp/cones/workspace.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
class ConeWarmStart {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) {
    last_.reset(data.inputs(), data.horizon() + 1);
    has_last_ = false;
  }

  // The base is the plan of the tick that has ended.
  PATHWISE_OUT_OF_LINE void advance(const Data& data, ConeWorkspace<Data>& space) noexcept {
    auto& plan = space.sweeps.plan = space.base.high;
    const auto distance = [](auto a, auto b) { return dense::abs(a - b); };
    Scalar gain = 0;
    for (int k = 1; has_last_ && k < data.horizon(); ++k) {
      gain += dense::sum_of(distance, plan.inputs.col(k), last_.col(k)) -
              dense::sum_of(distance, plan.inputs.col(k), last_.col(k + 1));
    }
    last_ = plan.inputs;
    has_last_ = true;
    if (gain < 0) return;

    for (int k = 0; k < data.horizon(); ++k) {
      dense::copy(plan.states.col(k), plan.states.col(k + 1));
      dense::copy(plan.inputs.col(k), plan.inputs.col(k + 1));
    }
    space.base.start_from_zero();
    space.base.take(data, plan);
    // The last stage keeps its own, and so does the terminal one.
    const auto shift = [&](Scalar* first, int per_stage) {
      std::copy_n(first + per_stage, (data.horizon() - 1) * per_stage, first);
    };
    Scalar* const y = space.multipliers.data();
    if (data.moves() == data.horizon()) {
      shift(y, data.inputs());
      if constexpr (Data::Form::has_rate_limits) shift(y + data.rate_limit(0), data.inputs());
    }
    if constexpr (Data::Form::has_state_limits) shift(y + data.state_limit(0), data.states());
    shift(y + data.row_limit(0), data.rows());
    shift(space.cone_multipliers.data(), data.cones.count * data.cones.size);
    shift(space.heights.data(), data.cones.count);
  }

 private:
  decltype(Plan<typename Data::Layout>::inputs) last_;
  bool has_last_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
