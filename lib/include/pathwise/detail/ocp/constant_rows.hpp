// Limits whose values no unknown moves. The methods leave them out.
#pragma once

#include "pathwise/detail/ocp/certificate.hpp"
#include "pathwise/detail/ocp/workspace.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

enum class Constants : std::uint8_t { settled, newly_forced, conflicting };

// Gives the soft ones that the base violates their multipliers. If a hard one conflicts, the
// workspace's forces are the proof.
template <typename Data, typename Scalar>
[[nodiscard]] Constants settle_constant_rows(const Data& data, Workspace<Data>& workspace,
                                             Scalar size, Scalar tolerance) noexcept {
  const auto& limits = workspace.base.limits;
  Constants outcome = Constants::settled;
  for (int j = 0; j < data.limit_count(); ++j) {
    if (workspace.estimate.lengths[j] > 0) continue;
    const Scalar beyond = excess(Scalar(0), limits.lower[j], limits.upper[j]);
    if (!(beyond > 0)) continue;
    const Scalar sign = limits.upper[j] < 0 ? 1 : -1;
    if (!data.is_hard(j)) {
      const Scalar y = sign * (data.penalties[j] + data.quadratic_penalty(j) * beyond);
      if (std::exchange(workspace.multipliers[j], y) == 0 && y != 0)
        outcome = Constants::newly_forced;
    } else if (beyond >
               workspace.allowed_off(data, workspace.base.high, j, sign, size, tolerance) / 2) {
      dense::set_zero(workspace.forces);
      workspace.forces[j] = sign;
      if (Certificate<Data>::check(data, workspace.forces, workspace.sweeps.work).cancels)
        return Constants::conflicting;
    }
  }
  return outcome;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
