// What goes into and comes out of `deblur::Solver`.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/thresholds.hpp"
#include "pathwise/total_variation_types.hpp"

namespace pathwise::PATHWISE_TARGET::deblur {

using Loss = total_variation::Loss;

struct DefaultTraits {};

template <typename Scalar>
struct Options {
  int iteration_limit = automatic;  // Automatic is a million.
  Deadline deadline;
  // For `optimal`, the bound is under the objective by at most this share of what the objective is
  // above the least loss.
  Scalar tolerance = detail::default_accuracy<Scalar>;
  Start start = Start::warm;  // Warm goes on from the last image, whatever has changed.
};

// What the observer sees, each time that the gap is measured.
template <typename Scalar>
struct Iteration {
  int number = 0;
  Scalar gap = 0;  // As `tolerance` counts it.
};

template <typename Scalar, int Height, int Width>
struct Result {
  Status status = Status::not_run;
  InputError error;
  int iterations = 0;
  Scalar objective = 0;
  Scalar objective_bound = 0;  // No image is under it, whatever the status.
  detail::EigenMatrix<Scalar, Height, Width> x;

  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }
};

}  // namespace pathwise::PATHWISE_TARGET::deblur

#include "pathwise/detail/restore_macros.hpp"
