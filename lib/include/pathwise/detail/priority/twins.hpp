// A second look at a faint entry of the tableau. Its noise lets every coefficient err by itself.
// But a row may be a copy of another with a few changes, and what they share to the last bit
// has the same rounding. Then the entry is as certain as those changes.
#pragma once

#include "pathwise/detail/priority/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

// Whether row j, or its difference from a twin that stays, moves by more than the rounding of its
// own terms along these rates. The rate of variable k may be off by doubt(k).
template <typename Data, typename Basis, typename Rates, typename Doubt>
[[nodiscard]] PATHWISE_RARE bool stands_out(const Data& data, const Basis& basis, int j,
                                            const Rates& rates, Doubt doubt) noexcept {
  using Scalar = typename Data::Scalar;
  constexpr int none = -1;
  const auto moves_beside = [&](int twin) {
    Scalar difference = 0, noise = 0;
    for (int k = 0; k < data.variables() && noise < 2 * std::abs(rates[j]); ++k) {
      const Scalar own = basis.rows()(j - data.first_row(), k);
      const Scalar other = twin == none ? 0 : basis.rows()(twin - data.first_row(), k);
      if (own == other) continue;
      difference += (own - other) * rates[k];
      noise += rounding<Scalar> * (std::abs(own) + std::abs(other)) * std::abs(rates[k]) +
               std::abs(own - other) * doubt(k);
    }
    return noise < 2 * std::abs(rates[j]) && std::abs(difference) > noise;
  };
  for (int twin = data.first_row(); twin < data.size(); ++twin) {
    if (2 * std::abs(rates[twin]) < std::abs(rates[j]) && moves_beside(twin)) return true;
  }
  return moves_beside(none);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
