// The derivative of a QP's solution, from the factors that its solve left behind.
//
// While the same constraints stay active, a change dg of the gradient and db of their limits gives
//   H dx + dg + C_W' dy = 0,   C_W dx = db.
#pragma once

#include "pathwise/detail/check/candidate.hpp"
#include "pathwise/detail/check/certificates.hpp"
#include "pathwise/detail/penalty/one_row_path.hpp"
#include "pathwise/qp_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// gradient_change(i) and limit_change(j) are entries of dg and db. Leaves dx in candidate.x, and
// spends the multipliers. Returns false if the residual does not vanish, as along a flat direction.
template <typename Data, typename Kkt, typename GradientChange, typename LimitChange>
[[nodiscard]] bool differentiate(const Data& data, typename Kkt::Set& set, Kkt& kkt,
                                 QpCandidate<Data>& candidate, bool is_definite,
                                 GradientChange gradient_change,
                                 LimitChange limit_change) noexcept {
  using Scalar = typename Data::Scalar;
  if (!penalty::OneRowPath<Data, Kkt>(data, data.limits(), set, kkt).join_equalities())
    return false;
  auto& dx = candidate.x;
  auto& force = candidate.residual;
  dense::set_zero(dx);
  dense::set_zero(set.y);
  dense::gather(force, gradient_change);
  Scalar terms = dense::max_abs(force);
  constexpr int most_refinements = 12;
  for (int round = 0; round <= most_refinements; ++round) {
    kkt.anchor(data, set, dx, force);
    penalty::move_members_to(data, set, kkt,
                             [&](int slot) { return limit_change(set.member(slot)); });
    kkt.update_values(data, set);
    kkt.locate(data, dx);

    data.hessian().multiply_symmetric(force, dx);
    terms = dense::max(dense::max_abs(force), terms);
    for (int i = 0; i < data.variables(); ++i) force[i] += gradient_change(i);
    for (int slot = 0; slot < set.size(); ++slot)
      data.add_constraint(force, set.y[slot], set.member(slot));
    if (!dense::all_finite(force)) return false;
    const Scalar residual = dense::max_abs(force);
    if (round == 0) {
      terms = dense::max(residual, terms);
      continue;
    }
    // With a singular H, dx may be running away, and then its size must not excuse the residual.
    Scalar of_curvature = 0;
    for (int i = 0; is_definite && i < data.variables(); ++i) {
      of_curvature = dense::max(row_times(data.hessian(), i, dx).magnitude, of_curvature);
    }
    if (residual <= qp_tolerance<Scalar> * terms + rounding<Scalar> * of_curvature) return true;
  }
  return false;
}

}  // namespace pathwise::PATHWISE_TARGET::detail
