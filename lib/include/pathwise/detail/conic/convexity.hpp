// Whether a conic program is convex, with the QP's allowances for an indefinite H.
#pragma once

#include "pathwise/detail/conic/kkt.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

enum class Convexity : std::uint8_t { none, of_hessian, within_limits };

// The factorization that penalty/convexity.hpp tries its shifts with.
template <typename Data>
struct ShiftTrial {
  template <typename Added>
  [[nodiscard]] bool factorize(const Data& data, Added added, int /*least_pivot*/) const noexcept {
    problem.load_hessian(data);
    problem.shift_hessian(added);
    kkt.clear();
    return kkt.is_convex(problem);
  }

  Problem<Data>& problem;
  Kkt<Problem<Data>>& kkt;
};

// An H that is not semidefinite may be so on the equalities, or with a shift that stays in
// `problem`.
template <typename Data>
[[nodiscard]] Convexity convexify(const Data& data, Problem<Data>& problem,
                                  Kkt<Problem<Data>>& kkt) noexcept {
  if (dense::max_abs(problem.shifts()) > 0) problem.load_hessian(data);
  kkt.clear();
  if (kkt.is_convex(problem)) return Convexity::of_hessian;
  for (int i = 0; i < problem.linear(); ++i) {
    if (problem.is_equality(i)) kkt.hold(i);
  }
  if (kkt.is_convex(problem)) return Convexity::within_limits;
  const ShiftTrial<Data> trial{problem, kkt};
  const auto shift = penalty::find_shift(data, trial);
  if (shift > 0 && penalty::is_semidefinite(data, trial, shift)) return Convexity::within_limits;
  problem.load_hessian(data);
  return Convexity::none;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
