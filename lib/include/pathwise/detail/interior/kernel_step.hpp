// One step of a kernel-function method. With v = sqrt(zs / mu), the barrier Psi = sum of psi(v)
// measures the distance from the point of the central path whose products are all mu.
#pragma once

#include "pathwise/detail/interior/newton_system.hpp"
#include "pathwise/detail/interior/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

// The memory that the published algorithm and the predictor and corrector share.
template <typename Point>
struct KernelPath {
  using Scalar = typename Point::Scalar;

  Point at;
  Point direction;
  Point alternative;
  typename Point::Products right_side;
  Scalar target = 1;  // The published algorithm's mu.
  StallWatch<Scalar> watch;

  // Begins a run. Then fill `point()`.
  void reset(int pairs, int free) {
    for (Point* each : {&at, &direction, &alternative}) each->reset(pairs, free);
    right_side.reset(pairs);
    target = 1;
    watch = {};
  }
  [[nodiscard]] Point& point() noexcept { return at; }

  // Returns false, and stays, if the direction has overflowed.
  [[nodiscard]] bool move(Scalar length) noexcept {
    if (!direction.is_finite()) return false;
    at.move(length, direction);
    watch.record(at.mean_product(), Scalar(0.5));
    return true;
  }

  [[nodiscard]] Scalar boundary(const Point& along) const noexcept {
    return Orthant(at.x, at.y).step_to_boundary(along.x, along.y);
  }

  // Whether mu is spent, or has not halved in so many steps.
  [[nodiscard]] bool has_stalled(int patience) const noexcept {
    return !(at.mean_product() > smallest_mu<Scalar>) || watch.slow_steps() >= patience;
  }
};

template <typename Scalar>
struct LineSearch {
  int bisections;
  Scalar reach;  // As a share of the step to the boundary.
};

template <typename Point, typename Kernel, typename Scalar>
[[nodiscard]] Scalar barrier(const Point& at, const Kernel& kernel, Scalar mu) noexcept {
  Scalar sum = 0;
  for (int i = 0; i < at.pairs(); ++i) sum += kernel.value(std::sqrt(at.x[i] * at.y[i] / mu));
  return sum;
}

// Twice the slope of Psi along the direction, at this length.
template <typename Point, typename Kernel, typename Scalar>
[[nodiscard]] Scalar barrier_slope(const Point& from, const Point& direction, Scalar length,
                                   const Kernel& kernel, Scalar mu) noexcept {
  Scalar sum = 0;
  for (int i = 0; i < from.pairs(); ++i) {
    const Scalar z = from.x[i] + length * direction.x[i];
    const Scalar s = from.y[i] + length * direction.y[i];
    const Scalar v = std::sqrt(z * s / mu);
    sum += kernel.slope(v) * v * (direction.x[i] / z + direction.y[i] / s);
  }
  return sum;
}

// Finds the kernel's direction towards mu, and returns the length that minimizes Psi along it. The
// paper gives no rule for the length; this one reproduces its tables.
template <typename Point, typename System, typename Kernel, typename Scalar>
[[nodiscard]] Scalar find_kernel_step(KernelPath<Point>& path, System& system, const Kernel& kernel,
                                      Scalar mu, LineSearch<Scalar> search) noexcept {
  const Point& point = path.at;
  for (int i = 0; i < point.pairs(); ++i) {
    const Scalar v = std::sqrt(point.x[i] * point.y[i] / mu);
    path.right_side[i] = -mu * v * kernel.slope(v);
  }
  system.solve(point, path.right_side, 1, path.direction);

  constexpr Scalar longest = 1000;  // For a direction that meets no boundary.
  Scalar low = 0;
  Scalar high = std::min(longest, search.reach * path.boundary(path.direction));
  for (int halving = 0; halving < search.bisections; ++halving) {
    const Scalar length = (low + high) / 2;
    // A slope that overflows is near the boundary, and so counts as rising.
    const Scalar slope = barrier_slope(point, path.direction, length, kernel, mu);
    (slope < 0 && std::isfinite(slope) ? low : high) = length;
  }
  return (low + high) / 2;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
