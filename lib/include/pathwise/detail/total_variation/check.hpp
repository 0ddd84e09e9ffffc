// Checks the optimality conditions of a total-variation problem on the caller's own image.
#pragma once

#include <algorithm>
#include <cmath>

#include "pathwise/detail/scalar.hpp"
#include "pathwise/detail/total_variation/grid.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Scalar>
struct TotalVariationCheck {
  Scalar objective = 0;
  Scalar dual_residual = 0;
  bool holds = true;
};

// The multipliers y, by edge, lie within +-rho. They must balance the loss's gradient, and be at
// the cap of the right sign wherever neighbours differ.
template <typename Scalar>
TotalVariationCheck<Scalar> check_total_variation(const penalty::total_variation::Grid& grid,
                                                  bool is_poisson, Scalar rho, const Scalar* w,
                                                  const Scalar* u, const Scalar* y,
                                                  Scalar tolerance) noexcept {
  TotalVariationCheck<Scalar> check;
  if (grid.pixels() == 0) return check;
  const auto [least, most] = std::minmax_element(w, w + grid.pixels());
  const Scalar rounding = 4 * epsilon<Scalar> * std::max(std::abs(*least), std::abs(*most));
  const Scalar negligible = tolerance * (*most - *least) + rounding;

  for (int p = 0; p < grid.pixels(); ++p) {
    Scalar residual = is_poisson ? 1 - w[p] / u[p] : u[p] - w[p];
    for (int direction = 0; direction < grid.directions; ++direction) {
      if (!grid.has_neighbour(p, direction)) continue;
      residual += direction < 2 ? y[grid.edge(p, direction)] : -y[grid.edge(p, direction)];
    }
    const Scalar allowed =
        tolerance * rho + (is_poisson ? tolerance * (1 + w[p] / u[p]) : negligible);
    check.holds = check.holds && std::abs(residual) <= allowed;
    check.dual_residual = std::max(check.dual_residual, std::abs(residual));
    check.objective +=
        is_poisson ? u[p] - w[p] * std::log(u[p]) : (u[p] - w[p]) * (u[p] - w[p]) / 2;
  }
  Scalar variation = 0;
  grid.for_each_edge([&](int edge, int start, int end) {
    const Scalar jump = u[start] - u[end];
    variation += std::abs(jump);
    check.holds =
        check.holds && (std::abs(jump) <= negligible || y[edge] == std::copysign(rho, jump));
  });
  check.objective += rho * variation;
  check.holds = check.holds && std::isfinite(check.objective);
  return check;
}

}  // namespace pathwise::PATHWISE_TARGET::detail
