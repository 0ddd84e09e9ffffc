// Notices when warm starts do not pay.
//
// Dropping a stale constraint costs more than adding a right one. Where the active set moves on
// every tick, as along a horizon that nobody shifts, a cold start is therefore quicker.
#pragma once

#include <cstdint>

#include "pathwise/detail/target.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

class WarmStartRecord {
 public:
  // After each solution. Constraints share the bits of a fingerprint, so a large set looks steady.
  template <typename Set>
  void note(const Set& set) noexcept {
    std::uint32_t fingerprint = 0;
    int kept = 0;
    for (int slot = 0; slot < set.size(); ++slot) {
      const int bit = set.member(slot) & 31;
      fingerprint |= std::uint32_t{1} << bit;
      kept += static_cast<int>(fingerprint_ >> bit & 1);
    }
    misses_ = static_cast<std::uint8_t>(2 * kept >= size_ ? 0 : misses_ == 0 ? 1 : 2);
    fingerprint_ = fingerprint;
    size_ = set.size();
  }

  // Once may be a disturbance; twice in a row is a habit.
  [[nodiscard]] bool advises_cold() const noexcept { return misses_ == 2; }

 private:
  std::uint32_t fingerprint_ = 0;
  int size_ = 0;
  std::uint8_t misses_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
