// The lines as linear constraints, for the checks of check/certificates.hpp. A cone's lines are
// equalities for multipliers and free for a ray, and whether either is in the cone is checked
// apart.
#pragma once

#include "pathwise/detail/conic/problem.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

template <typename Problem>
struct AsLinear {
  using Scalar = typename Problem::Scalar;

  const Problem& problem;
  bool frees_cones;

  [[nodiscard]] int variables() const noexcept { return problem.variables(); }
  [[nodiscard]] int bounds() const noexcept { return variables(); }
  [[nodiscard]] int first_row() const noexcept { return variables(); }
  [[nodiscard]] int size() const noexcept {
    return frees_cones ? problem.linear() : problem.used_lines();
  }
  [[nodiscard]] int rows() const noexcept { return size() - variables(); }
  [[nodiscard]] static int next(int i) noexcept { return i + 1; }
  [[nodiscard]] bool is_bound(int i) const noexcept { return i < variables(); }
  [[nodiscard]] Scalar weight(int i) const noexcept { return problem.weight(i); }
  [[nodiscard]] Scalar limit(int i, Scalar sign) const noexcept {
    return sign > 0 ? problem.upper(i) : problem.lower(i);
  }
  [[nodiscard]] auto matrix() const noexcept {
    return [this](int i, int j) { return problem.normals()(variables() + i, j); };
  }
  template <typename Stacked>
  [[nodiscard]] auto rows_of(Stacked& stacked) const noexcept {
    return Lines{variables(), rows()}.of(stacked);
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
