// The default way along the central path, in any cone: S. Mehrotra's predictor and corrector (SIAM
// J. Optimization 2, 1992), then J. Gondzio's centrality correctors (Computational Optimization and
// Applications 6, 1996). Where those give only a short step, a kernel step takes their place.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/interior/kernel_step.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

template <typename Point>
class PredictorCorrector {
 public:
  using Scalar = typename Point::Scalar;

  // A centrality corrector costs a solve, and saves a small part of a factorization of this order.
  // The share of the way to the boundary that a step takes falls with its length, to `least_share`.
  PredictorCorrector(KernelPath<Point>& path, int order,
                     Scalar least_share = share_of_step) noexcept
      : path_(path),
        centrality_correctors_(order < 16 ? 0 : std::min(1 + order / 64, 3)),
        least_share_(least_share) {}

  template <typename System, typename Observer>
  [[nodiscard]] Outcome run(System& system, Budget& budget, Observer&& observer) {
    return run(system, Orthant(path_.at.x, path_.at.y), budget, observer);
  }

  // `cone` views the path's point. It is scaled before each factorization.
  template <typename System, typename Cone, typename Observer>
  [[nodiscard]] Outcome run(System& system, Cone&& cone, Budget& budget, Observer&& observer) {
    while (!system.measure(path_.at)) {
      if (path_.has_stalled(patience)) return Outcome::blocked;
      if (!budget.spend()) return Outcome::interrupted;
      if (!cone.scale() || !system.factorize(path_.at)) return Outcome::lost;

      const Scalar mu = mean_product(cone);
      Scalar length = find_corrected_step(system, cone, mu);
      const bool is_corrected = length >= shortest_corrected_step<Scalar>;
      if (!is_corrected) length = find_safe_step(system, cone, mu);
      if (!path_.move(length)) return Outcome::lost;
      observer(Step<Scalar>{mean_product(cone), length, is_corrected});
    }
    return Outcome::finished;
  }

 private:
  using P = dense::PacketIn<typename Point::Products>;

  static constexpr int patience = 12;
  static constexpr Scalar share_of_step = Scalar(0.999);
  static constexpr LineSearch<Scalar> coarse_search{10, Scalar(0.99)};

  // psi7 with q = 2, written out so that firmware links no `pow`.
  struct FallbackKernel {
    [[nodiscard]] Scalar slope(Scalar t) const noexcept { return t - 1 / (t * t); }
  };

  template <typename Cone>
  [[nodiscard]] Scalar mean_product(const Cone& cone) const noexcept {
    return dense::dot(path_.at.x, path_.at.y) / Scalar(cone.degree());
  }

  template <typename System, typename Cone>
  Scalar find_corrected_step(System& system, Cone& cone, Scalar mu) noexcept {
    auto& a = path_.right_side;
    Point& direction = path_.direction;
    cone.aim(a, 0);
    system.solve(path_.at, a, 1, direction);
    const Scalar predicted = std::min(Scalar(1), cone.step_to_boundary(direction.x, direction.y));
    if (predicted < shortest_corrected_step<Scalar>) return 0;

    const Scalar left = 1 - predicted;
    const Scalar target = left * left * left * mu;
    cone.aim(a, target);
    cone.subtract_product(a, direction.x, direction.y);
    system.solve(path_.at, a, 1, direction);
    if constexpr (is_orthant<Cone>) {
      for (int corrector = 0; corrector < centrality_correctors_; ++corrector) {
        if (!correct_centrality(system, target)) break;
      }
    }
    return longest_central_step(cone, shortest_corrected_step<Scalar>);
  }

  // Other cones take the step of the logarithmic kernel, which needs no eigenvalues.
  template <typename System, typename Cone>
  Scalar find_safe_step(System& system, Cone& cone, Scalar mu) noexcept {
    if constexpr (is_orthant<Cone>) {
      return find_kernel_step(path_, system, FallbackKernel{}, mu / 10, coarse_search);
    } else {
      cone.aim(path_.right_side, mu / 2);
      system.solve(path_.at, path_.right_side, 1, path_.direction);
      return longest_central_step(cone, shortest_safe_step<Scalar>);
    }
  }

  // Shorter than `shortest` if there is none.
  template <typename Cone>
  [[nodiscard]] Scalar longest_central_step(Cone& cone, Scalar shortest) const noexcept {
    const Point& along = path_.direction;
    const Scalar boundary = cone.step_to_boundary(along.x, along.y);
    const Scalar share =
        least_share_ + (share_of_step - least_share_) * std::min(Scalar(1), boundary);
    Scalar length = std::min(Scalar(1), share * boundary);
    for (; length >= shortest; length *= Scalar(0.9)) {
      const Products<Scalar> products = cone.products_after(length, along.x, along.y);
      if (products.least * Scalar(cone.degree()) >= least_product<Scalar> * products.sum) break;
    }
    return length;
  }

  // Looks a little beyond the boundary, and moves the outlying products there back towards the
  // target. Returns whether that lengthened the step enough to try again.
  template <typename System>
  bool correct_centrality(System& system, Scalar target) noexcept {
    const Scalar length = path_.boundary(path_.direction);
    if (length >= 1) return false;
    const Scalar hoped = std::min(Scalar(1), length + Scalar(0.3));
    const P low = P{} + target / 10;
    const P high = P{} + target * 10;
    const auto corrected = [&](P a, P z, P u, P s, P v) {
      const P product = (z + hoped * u) * (s + hoped * v);
      const P shift = dense::min(dense::max(product, low), high) - product;
      return z > P{} ? a + dense::max(shift, -high) : P{};
    };
    auto& a = path_.right_side;
    const Point& point = path_.at;
    dense::transform(a, corrected, a, point.x, path_.direction.x, point.y, path_.direction.y);
    system.solve(point, a, 1, path_.alternative);
    const Scalar gain = path_.boundary(path_.alternative) - length;
    if (!(gain > 0)) return false;
    path_.direction.assign(path_.alternative);
    return gain >= (hoped - length) / 10;
  }

  KernelPath<Point>& path_;
  int centrality_correctors_;
  Scalar least_share_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
