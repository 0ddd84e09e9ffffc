// The exact penalty rho * max(0, -lambda) of an eigenvalue, smoothed by mu. Write lambda = S - T
// with S, T > 0, charge rho T, and add the barrier -mu ln(ST). With r = mu / rho the best split is
//
//   S, T = r + (sqrt(lambda^2 + 4 r^2) +- lambda) / 2,
//
// and the multiplier is mu / S, between 0 and rho.
#pragma once

#include <cmath>

#include "pathwise/detail/target.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Scalar>
struct Split {
  Scalar surplus = 0;    // S
  Scalar shortfall = 0;  // T

  Split() = default;

  // The two added terms multiply to r^2, so the smaller comes by division and not cancellation.
  Split(Scalar lambda, Scalar r) noexcept {
    const Scalar larger = (std::sqrt(lambda * lambda + 4 * r * r) + std::abs(lambda)) / 2;
    const Scalar smaller = r * (r / larger);
    surplus = r + (lambda >= 0 ? larger : smaller);
    shortfall = r + (lambda >= 0 ? smaller : larger);
  }

  // The penalty over mu, less a term in r alone. It uses ST = r (S + T).
  [[nodiscard]] Scalar merit(Scalar r) const noexcept {
    return shortfall / r - std::log(surplus + shortfall);
  }
};

// V_jk: the penalty's second derivative over mu, along entry (j, k) in the eigenvectors' basis.
template <typename Scalar>
[[nodiscard]] Scalar curvature(const Split<Scalar>& j, const Split<Scalar>& k) noexcept {
  return 1 / (j.surplus * k.surplus + j.shortfall * k.shortfall);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
