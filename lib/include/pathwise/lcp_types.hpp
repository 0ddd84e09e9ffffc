// What goes into and comes out of the solvers of pathwise/lcp.hpp.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/extent.hpp"
#include "pathwise/kantorovich.hpp"
#include "pathwise/options.hpp"
#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::lcp {

// Derive from this and hide the members to change.
struct DefaultTraits {
  // automatic: block pivots from the last active set, then lemke, then safe_fast.
  // lemke: for frictional contact and other matrices that are not monotone.
  // safe_fast, kantorovich: for a monotone problem.
  static constexpr Method method = Method::automatic;

  static constexpr Storage matrix_storage = Storage::copied;

  // Without it each method gets one attempt, and `automatic` stops after lemke.
  static constexpr bool has_fallback = true;
};

template <typename Scalar>
struct Options {
  // Counts pivots and central-path steps. Every method also ends by itself.
  int iteration_limit = automatic;
  Deadline deadline;

  // `optimal` means that x >= 0, and that no w is negative, or nonzero beside a positive x, by more
  // than this share of its own q and of the violation at x = 0. docs/lcp.md has the exact test.
  Scalar tolerance = detail::by_precision<Scalar>(1e-4, 1e-8);

  Start start = Start::warm;

  // For safe_fast. Without it the steps are those of the paper.
  bool corrector = true;

  KantorovichOptions<Scalar> kantorovich;
};

template <typename Scalar, int Size>
struct Result {
  Status status = Status::not_run;
  InputError error;
  int iterations = 0;

  // The solution, or else the last iterate; x is 0 when infeasible. In a mixed problem the free
  // variables come last.
  detail::EigenVector<Scalar, Size> x;
  detail::EigenVector<Scalar, Size> w;

  // When infeasible, a p with M'p <= 0 and q'p < 0, which is nonnegative but for the rows of
  // equations; M'p is 0 for free variables. For a horizontal problem, Q'p <= 0, R'p <= 0 and
  // b'p > 0. Otherwise zero.
  detail::EigenVector<Scalar, Size> certificate;

  // The largest of |min(x, w)| and the errors of the equations, in the caller's units.
  Scalar residual = 0;

  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }
};

// What an observer sees after each iteration. The numbers are in scaled units.
template <typename Scalar>
struct Iteration {
  int number = 0;
  Method method = Method::automatic;  // `automatic` stands for a block pivot.

  // Falls to 0: the count of wrong signs, Lemke's artificial variable, or the mean of x w.
  Scalar remaining = 0;

  Scalar step_length = 1;
  bool is_fast = false;  // A fast step of safe_fast, or a long one of kantorovich.
};

}  // namespace pathwise::PATHWISE_TARGET::lcp

#include "pathwise/detail/restore_macros.hpp"
