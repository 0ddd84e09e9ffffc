// How far the cost at the base may be above its least, by the present multipliers. For any plan z
// within the limits,
//
//   cost(base) - cost(z) <= the sum of multiplier times value + r'(base - z),
//
// where r is the Lagrangian's gradient. Each unknown of z is taken to be within its own size of the
// base. All of this is in the unit of the cost, and only the caller's data says what is small.
#pragma once

#include "pathwise/detail/ocp/cones/proofs.hpp"
#include "pathwise/detail/ocp/cones/slope.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// Whether the base is a best plan even with no limits. That bound takes no multipliers, which are
// then nothing but rounding. The slope has found its terms.
template <typename Data>
[[nodiscard]] bool is_best_without_limits(const Data& data, const ConeSystem<Data>& system,
                                          const FlatSlope<Data>& slope) noexcept {
  bool is_best = dense::max_abs(slope.input_terms) == 0 &&
                 (!data.has_free_first_state() || dense::max_abs(slope.state_terms) == 0);
  system.for_each([&](const auto& member, auto /*n*/) {
    is_best = is_best && !(member.is_soft() && system.path.at.x[member.soft] > 0);
  });
  return is_best;
}

// The cost's squares at the base, by the diagonals of its Hessians. No input counts as less than
// least(i).
template <typename Data, typename Least>
[[nodiscard]] auto square_terms(const Data& data, ConeWorkspace<Data>& space,
                                Least least) noexcept {
  using Scalar = typename Data::Scalar;
  const auto& plan = space.base.high;
  auto& pair = space.riccati.cost;
  Scalar sum = 0;
  for (int k = 0; k < data.pairs(); ++k) {
    pair.clear();
    data.add_hessian(k, pair);
    for (int i = 0; i < data.states(); ++i) {
      const Scalar state = state_terms(data, plan, k + Data::lag, i);
      sum += state * pair.xx(i, i) * state;
    }
    for (int i = 0; i < data.inputs(); ++i) {
      const Scalar input = dense::max(std::abs(pair_input(data, plan, k)[i]), least(i));
      sum += input * pair.uu(i, i) * input;
      if constexpr (Data::lag > 0) {
        if (data.has_rate_weight) sum += input * data.rate_weight(k).matrix(i, i) * input;
      }
    }
  }
  return sum;
}

// Whether the gap is within the accuracy, or what rounding the plan can cause. The slope has found
// its terms, and the sweeps have no step.
template <typename Data, typename Scalar>
[[nodiscard]] PATHWISE_OUT_OF_LINE bool closes_gap(const Data& data, ConeWorkspace<Data>& space,
                                                   ConeSystem<Data>& system,
                                                   const FlatSlope<Data>& slope,
                                                   Scalar accuracy) noexcept {
  const auto& at = system.path.at;
  const auto& plan = space.base.high;
  // Only a plan that is near 0 borrows a size.
  const Scalar largest = space.largest_unknown(data, true), size = space.size_of(data, largest);
  const Scalar floor = size > largest ? size : 0;
  const auto least = [&](int i) {
    const Scalar length = std::sqrt(space.estimate.input_variance[i]);
    return length > 0 ? length / space.estimate.reach * floor : 0;
  };

  Scalar products = 0, penalty = 0, noise = 0;
  system.for_each([&](const Member<Scalar>& member, auto n) {
    // A slack and its multiplier have no product.
    Scalar miss[n];
    system.template find_miss<n>(member, at, miss);
    for (int i = 0; i < n; ++i) products += at.y[member.place + i] * miss[i];
    if (!member.is_soft() || at.y[member.place] == 0) return;
    penalty += (member.cap + member.curvature * at.x[member.soft] / 2) * at.x[member.soft];
    noise += std::abs(at.y[member.place] * system.per_force(member)) *
             rounding_of<n>(data, space, member, floor);
  });
  // Below zero, the limits are not met and the cost is too low.
  Scalar gap = std::abs(products) * system.value_unit * system.force_unit;

  system.find_residuals(data, space);
  const auto add_unknown = [&](Scalar residual, Scalar terms, Scalar extent) {
    gap += std::abs(residual) * extent;
    noise += rounding<Scalar> * terms * extent;
  };
  for (int i = 0; i < data.inputs(); ++i) {
    Scalar extent = least(i);
    for (int k = 0; k < data.horizon(); ++k)
      extent = dense::max(std::abs(plan.input(k)[i]), extent);
    add_unknown(system.input_residuals[i], slope.input_terms[i], extent);
  }
  for (int i = 0; data.has_free_first_state() && i < data.states(); ++i) {
    add_unknown(space.base.wide_work().costate.high[i], slope.state_terms[i],
                std::abs(plan.state(0)[i]));
  }
  if (space.has_curvature) noise += epsilon<Scalar> * square_terms(data, space, least);
  const Scalar objective =
      cost_of(data, plan, space.sweeps.work) + penalty * system.value_unit * system.force_unit;
  const Scalar allowed = accuracy * std::abs(objective) + noise;
  return gap <= allowed;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
