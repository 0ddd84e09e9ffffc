// The claims of a solver with stage cones, each checked on the caller's data.
#pragma once

#include "pathwise/detail/ocp/cones/pair.hpp"
#include "pathwise/detail/ocp/cones/system.hpp"
#include "pathwise/detail/ocp/constant_rows.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// How far an absolute plan, whose inputs have this size, may be outside a hard cone. At the tip its
// own terms may all vanish, and then the rounding of the inputs counts.
template <typename Data, typename Scalar>
[[nodiscard]] PATHWISE_OUT_OF_LINE Scalar allowed_outside(const Data& data,
                                                          const ConeWorkspace<Data>& space,
                                                          const Plan<typename Data::Layout>& plan,
                                                          int number, Scalar size,
                                                          Scalar tolerance) noexcept {
  const auto& cone = data.cones[number];
  const int k = number / data.cones.count;
  const Scalar terms = cone.terms([&](int i) { return state_terms(data, plan, k + Data::lag, i); },
                                  [&](int i) { return std::abs(pair_input(data, plan, k)[i]); });
  const Scalar length = space.cone_lengths[number];
  return allowed_violation(dense::max_abs(cone.offset), terms, tolerance) +
         (length > 0 ? length / space.estimate.reach * epsilon<Scalar> * size : 0);
}

// What the rounding of a member's own terms at the base may leave of its value, in the caller's
// units.
template <int N, typename Data, typename Scalar>
[[nodiscard]] Scalar rounding_of(const Data& data, const ConeWorkspace<Data>& space,
                                 const Member<Scalar>& member, Scalar size) noexcept {
  const auto& plan = space.base.high;
  const int j = member.source;
  return N > 1 ? allowed_outside(data, space, plan, j, size, rounding<Scalar>)
               : space.allowed_off(data, plan, j, member.per_value, size, rounding<Scalar>);
}

// For the workspace's absolute plan.
template <typename Data, typename Scalar>
[[nodiscard]] bool meets_hard_cones(const Data& data, ConeWorkspace<Data>& space, Scalar size,
                                    Scalar tolerance) noexcept {
  bool meets = true;
  data.cones.for_each([&](int number, int k, const auto& cone) {
    if (!data.cones.penalty(number).is_hard()) return;
    cone.evaluate(space.cone_value, data, space.sweeps.plan, k, true);
    const Scalar beyond = cone.excess(space.cone_value.data());
    meets = meets &&
            (beyond <= tolerance / 10 * space.cone_value[0] ||
             beyond <= allowed_outside(data, space, space.sweeps.plan, number, size, tolerance));
  });
  return meets;
}

// As `settle_constant_rows`, and for the cones too. Returns false if the forces prove a conflict.
template <typename Data, typename Scalar>
[[nodiscard]] bool settle_constants(const Data& data, ConeWorkspace<Data>& space, Scalar size,
                                    Scalar tolerance) noexcept {
  dense::set_zero(space.cone_forces);
  bool holds = settle_constant_rows(data, space, size, tolerance) != Constants::conflicting;
  data.cones.for_each([&](int number, int k, const auto& cone) {
    if (!holds || space.cone_lengths[number] > 0) return;
    auto& value = space.cone_value;
    cone.evaluate(value, data, space.base.high, k, true);
    const Scalar beyond = cone.excess(value.data());
    if (!(beyond > 0)) return;
    const Scalar radius = FacePair<Scalar, ConeWorkspace<Data>::size>::radius_of(value.data());
    const auto write = [&](auto& z, Scalar head) {
      z[number * cone.size] = head;
      for (int i = 1; i < cone.size; ++i)
        z[number * cone.size + i] = radius > 0 ? -head * value[i] / radius : 0;
    };
    if (const auto penalty = data.cones.penalty(number); !penalty.is_hard()) {
      write(space.cone_multipliers, penalty.linear + penalty.quadratic * beyond);
    } else if (beyond >
               allowed_outside(data, space, space.base.high, number, size, tolerance) / 2) {
      dense::set_zero(space.forces);
      dense::set_zero(space.cone_forces);
      write(space.cone_forces, 1);
      holds =
          !Certificate<Data>::check(data, space.forces, space.sweeps.work, space.cone_forces.data())
               .cancels;
    }
  });
  return holds;
}

// Tries the members' multipliers, or a step of them. If they prove it, they are the forces.
template <typename Data, typename Scalar>
[[nodiscard]] PATHWISE_RARE bool proves_conflict(const Data& data, ConeWorkspace<Data>& space,
                                                 const ConeSystem<Data>& system,
                                                 const typename ConeSystem<Data>::Vector& y,
                                                 Scalar tolerance) noexcept {
  const Scalar largest = dense::max_abs(y);
  for (const Scalar share : noise_shares<Scalar>) {
    dense::set_zero(space.forces);
    dense::set_zero(space.cone_forces);
    system.for_each([&](const Member<Scalar>& member, auto n) {
      Scalar z[n];
      for (int i = 0; i < n; ++i) z[i] = y[member.place + i] / largest;
      if ((member.is_soft() && !system.is_elastic) || largest_of<n>(z) <= share) return;
      if (!member.is_equality) {
        const Scalar radius = FacePair<Scalar, n>::radius_of(z);
        if (z[0] <= 0) return;
        z[0] = dense::max(radius * (1 + data_rounding<Scalar>), z[0]);
      }
      system.template scatter<n>(member, z, space.forces, space.cone_forces);
    });
    // The two sides of a limit may cancel.
    for (int j = 0; j < data.limit_count(); ++j) {
      if (std::abs(space.forces[j]) * space.estimate.lengths[j] <= share * system.force_unit)
        space.forces[j] = 0;
    }
    if (Certificate<Data>::check(data, space.forces, space.sweeps.work, space.cone_forces.data())
            .is_beyond(tolerance))
      return true;
  }
  return false;
}

// Whether misses that the steps no longer shrink are the data's rounding, or the last step proves
// them a conflict. Any other only waits for its multiplier, which an unstable plant makes huge.
template <typename Data, typename Scalar>
[[nodiscard]] PATHWISE_RARE bool misses_are_conflict(const Data& data, ConeWorkspace<Data>& space,
                                                     const ConeSystem<Data>& system,
                                                     Scalar size) noexcept {
  bool is_rounding = true;
  system.for_each([&](const Member<Scalar>& member, auto n) {
    if (system.weights[member.place] == 0) return;
    Scalar miss[n];
    system.template find_miss<n>(member, system.path.at, miss);
    is_rounding =
        is_rounding && largest_of<n>(miss) <=
                           std::abs(member.per_value) * rounding_of<n>(data, space, member, size);
  });
  return is_rounding || proves_conflict(data, space, system, system.path.direction.y, Scalar(0));
}

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
