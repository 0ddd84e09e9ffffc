// Turns a flat direction that falls into a verified ray.
#pragma once

#include "pathwise/detail/check/certificates.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// Whether H ray = 0.
template <typename Data, typename Ray>
[[nodiscard]] bool is_flat(const Data& data, const Ray& ray) noexcept {
  using Scalar = typename Data::Scalar;
  for (int i = 0; i < data.variables(); ++i) {
    if (!row_times(data.hessian(), i, ray).is_zero(certificate_tolerance<Scalar>)) return false;
  }
  return true;
}

// Takes out of `ray` what has curvature or moves a member, and tests what is left. multiply(out, v)
// gives Hv accurately.
template <typename Data, typename Kkt, typename VariableVector, typename Multiply>
[[nodiscard]] bool refine_into_ray(const Data& data, typename Kkt::Set& set, Kkt& kkt,
                                   const VariableVector& scale, Multiply multiply,
                                   VariableVector& ray) noexcept {
  using Scalar = typename Data::Scalar;
  constexpr int most_refinements = 5;
  for (int refinement = 0; refinement < most_refinements; ++refinement) {
    multiply(kkt.scratch(), ray);
    kkt.project_vector(data, set, kkt.scratch());
    kkt.free_part(set);
    dense::add_scaled(ray, Scalar(-1), kkt.direction());
    set.solve([&](int slot) {
      const int j = set.member(slot);
      return data.is_bound(j) ? ray[j] : row_times(data.matrix(), j - data.first_row(), ray).value;
    });
    kkt.subtract_member_move(ray, set);

    const Scalar size = dense::scaled_size(ray, scale);
    const Scalar longest = dense::max_abs(ray);
    if (!(size > 0)) return false;
    for (int j = 0; j < data.variables(); ++j) {
      const bool is_held =
          j < data.bounds() && (set.side(j) != 0 || std::isfinite(data.limit(j, ray[j])));
      const bool is_noise = std::abs(ray[j] * scale[j]) < certificate_tolerance<Scalar> * size;
      ray[j] = is_held || is_noise ? 0 : ray[j] / longest;
    }
    if (is_flat(data, ray) &&
        is_descending_ray(data, data.gradient(), ray, certificate_tolerance<Scalar>))
      return true;
  }
  return false;
}

}  // namespace pathwise::PATHWISE_TARGET::detail
