// Tells whether the next tick's warm start should move one stage earlier.
//
// Limits that bind at fixed moments move through the horizon, and then a shift saves iterations.
// Those that bind at fixed stages, as in a steady cruise, do not, and a shift costs iterations. So
// each tick looks back at which of the two guesses would have come nearer.
#pragma once

#include <cstdint>

#include "pathwise/detail/dense/array.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

template <int Rows>
class ShiftAdvisor {
 public:
  void reset(int rows) {
    sides_.reset(static_cast<std::size_t>(rows));
    forget();
  }

  void forget() noexcept {
    has_sides_ = false;
    evidence_ = 1;
  }

  // Takes the multipliers that the last tick ended with.
  template <typename Scalar>
  [[nodiscard]] bool favours_shift(const Scalar* multipliers, int rows, int stage_rows) noexcept {
    int gain = 0;
    for (int i = 0; i < rows; ++i) {
      const int side = (multipliers[i] > 0 ? 1 : 0) - (multipliers[i] < 0 ? 1 : 0);
      const int later = i + stage_rows < rows ? i + stage_rows : i;
      gain += (side == sides_[later] ? 1 : 0) - (side == sides_[i] ? 1 : 0);
      sides_[i] = static_cast<std::int8_t>(side);
    }
    if (has_sides_) evidence_ = evidence_ / 2 + gain;
    has_sides_ = true;
    // A tie goes against a shift, after which the working set must be factorized again.
    return evidence_ > 0;
  }

 private:
  dense::Array<std::int8_t, Rows> sides_;
  int evidence_ = 1;
  bool has_sides_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::control
