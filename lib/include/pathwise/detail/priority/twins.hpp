// A second look at a faint entry of the tableau. Its noise lets every coefficient err by itself.
// But a row may be a copy of another with a few changes, and what they share to the last bit
// has the same rounding. Then the entry is as certain as those changes.
#pragma once

#include "pathwise/detail/priority/data.hpp"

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

template <typename Data, typename Basis, typename Rates>
[[nodiscard]] bool stands_out(const Data& data, const Basis& basis, int j,
                              const Rates& rates) noexcept {
  return stands_out(data, basis, j, rates, [](int /*k*/) { return typename Data::Scalar(0); });
}

// The terms of entry k of A'y, where coefficients of the same size make one term. Row j has the
// accurate sum force(j) in y.
template <typename Data, typename Basis, typename Force, typename Scalar = typename Data::Scalar>
[[nodiscard]] Scalar unshared_terms(const Data& data, const Basis& basis, int k,
                                    Force force) noexcept {
  const auto coefficient = [&](int j) { return basis.rows()(j - data.first_row(), k); };
  Scalar terms = 0;
  for (int j = data.first_row(); j < data.size(); ++j) {
    if (coefficient(j) == 0 || force(j).high == 0) continue;
    AccurateSum<Scalar> sum;
    int twin = data.first_row();
    for (; twin < data.size(); ++twin) {
      if (std::abs(coefficient(twin)) != std::abs(coefficient(j))) continue;
      const auto y = force(twin);
      if (twin < j && y.high != 0) break;  // Counted with that row.
      sum.add_product(coefficient(twin), y);
    }
    if (twin == data.size()) terms += std::abs(sum.value());
  }
  return terms;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
