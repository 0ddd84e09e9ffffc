// What the checks and searches of one call of `solve` work on.
#pragma once

#include "pathwise/detail/sdp/data.hpp"
#include "pathwise/detail/sdp/embedding.hpp"
#include "pathwise/detail/sdp/gauge.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Shape>
struct Call {
  using Scalar = typename Shape::Scalar;

  const SdpProblem<Shape>& problem;
  Embedding<Shape>& embedding;
  Gauge<Shape>& gauge;
  Scalar tolerance;
  Scalar *x, *y, *ray;  // The result's.

  [[nodiscard]] const ScaledProblem<Shape>& scales() const noexcept { return embedding.scales(); }

  // Moves a multiplier to the nearest with tr(F_k Y) = weight c_k, which may have left the cone.
  // Needs the factors.
  void project(Scalar* multiplier, Scalar weight) const noexcept {
    gauge.find_traces(problem, multiplier);
    embedding.correct_multiplier(problem, multiplier, [&](int k) {
      return -gauge.trace(k, weight * problem.cost()[k]).value;
    });
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
