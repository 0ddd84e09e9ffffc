// What goes into and comes out of `total_variation::Solver`.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include <cstdint>

#include "pathwise/detail/extent.hpp"
#include "pathwise/detail/scalar.hpp"
#include "pathwise/options.hpp"
#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::total_variation {

enum class Loss : std::uint8_t {
  squared = 0,  // The sum of (x - w)^2 / 2.
  poisson = 1,  // The sum of x - w ln x, for counts w >= 0 and x >= 0.
};

struct DefaultTraits {
  static constexpr Method method = Method::automatic;  // Or `penalty`, which is the same.
};

template <typename Scalar>
struct Options {
  int iteration_limit = automatic;  // Of events and a jump's rounds; automatic is 200 a pixel.
  Deadline deadline;
  // For `optimal`, a pixel's dual residual is at most this share of rho plus the range of w (with
  // Poisson's loss, plus 1 + w / x), and neighbours that differ by this share of the range have a
  // multiplier of +-rho.
  Scalar tolerance = detail::by_precision<Scalar>(1e-3, 1e-9);
  Start start = Start::warm;  // Warm goes on from the last rho, if that is not too far.
};

// What the observer of `solve` sees.
template <typename Scalar>
struct Iteration {
  int number = 0;  // From 1.
  Scalar rho = 0;
};

template <typename Scalar, int Height, int Width>
struct Result {
  Status status = Status::not_run;
  InputError error;
  int iterations = 0;
  Scalar objective = 0;
  // x is the solution for this rho. It is less than the one asked for after an early stop, and
  // when x became flat there, as it then stays.
  Scalar rho = 0;
  detail::EigenMatrix<Scalar, Height, Width> x;
  // For pixel p, counted column by column, entry 2p belongs to x_p less the pixel below it and
  // 2p + 1 to x_p less the pixel to its right. Each is within +-rho, and 0 at the border.
  detail::EigenVector<Scalar, detail::product_kind(2, detail::product_kind(Height, Width))>
      row_multipliers;
  Scalar dual_residual = 0;

  [[nodiscard]] bool has_solution() const noexcept { return pathwise::has_solution(status); }
};

}  // namespace pathwise::PATHWISE_TARGET::total_variation

#include "pathwise/detail/restore_macros.hpp"
