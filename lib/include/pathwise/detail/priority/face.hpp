// The points that are best for the levels settled so far, as limits on the rows and bounds.
//
// A level's least violation is a linear program, and its multipliers describe all its solutions:
// a constraint with a multiplier stays on its limit, and a row whose multiplier has reached its
// weight of 1 stays on or beyond it. So no violation is ever carried over as a rounded number.
#pragma once

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/priority/proof.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data>
class PriorityFace {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) {
    for (auto* vector : {&lower, &upper}) vector->reset(data.size());
    proof_.reset(data);
  }

  // Starts from the caller's limits.
  void begin(const Data& data) noexcept {
    dense::copy(lower, data.lower());
    dense::copy(upper, data.upper());
  }

  // Takes the multipliers of a level's linear program, in which the rows that are `is_soft` count.
  // Returns whether they prove it.
  template <typename Multiplier, typename IsSoft>
  [[nodiscard]] bool narrow(const Data& data, Multiplier multiplier, IsSoft is_soft) noexcept {
    if (!proof_.find(data, multiplier, is_soft)) return false;
    for (int j = 0; j < data.size(); j = data.next(j)) {
      const Scalar y = proof_.multiplier(j);
      if (y == 0) continue;
      lower[j] = upper[j] = y > 0 ? upper[j] : lower[j];
      if (proof_.holds(j)) continue;
      (y > 0 ? upper[j] : lower[j]) = y * infinity<Scalar>;
    }
    return true;
  }

  typename Data::Stacked lower, upper;

 private:
  PriorityProof<Data> proof_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
