// Counts a solve's iterations against its limit and its deadline.
#pragma once

#include "pathwise/detail/verdict.hpp"
#include "pathwise/options.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

class Budget {
 public:
  Budget(int limit, int automatic_limit, const Deadline& deadline) noexcept
      : limit_(limit == automatic ? automatic_limit : limit), deadline_(deadline) {}

  // Takes one iteration, or says that none is left. The first is never refused for time, so that
  // a solve that is resumed again and again ends.
  [[nodiscard]] bool spend() noexcept {
    if (used_ >= limit_ || (used_ > 0 && deadline_.has_passed())) return false;
    ++used_;
    return true;
  }

  // For work that has a bound of its own, and is not counted in iterations.
  [[nodiscard]] bool is_late() const noexcept { return deadline_.has_passed(); }

  // The status after `spend` has refused.
  [[nodiscard]] Status stop_status() const noexcept {
    return used_ >= limit_ ? Status::iteration_limit : Status::time_limit;
  }

  [[nodiscard]] int used() const noexcept { return used_; }

 private:
  int used_ = 0;
  int limit_;
  const Deadline& deadline_;
};

// The automatic limit of the one-row path, and of an MPC tick, which may run several.
[[nodiscard]] constexpr int automatic_qp_iterations(int constraints) noexcept {
  return 200 + 40 * constraints;
}

// Checks the fields that every solver's options have.
template <typename Options>
[[nodiscard]] constexpr InputError check_options(const Options& options) noexcept {
  if (options.iteration_limit < automatic) return {"iteration_limit", Fault::out_of_range};
  if (!(options.tolerance > 0 && options.tolerance < 1)) return {"tolerance", Fault::out_of_range};
  return {};
}

}  // namespace pathwise::PATHWISE_TARGET::detail
