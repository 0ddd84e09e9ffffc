// A complementary pair x, y in the half-line or a second-order cone of size N, and its face:
//
//   inside   y = 0
//   tip      x = 0
//   side     x = x_0 (1, n) and y = y_0 (1, -n), with |n| = 1. The half-line has none.
#pragma once

#include "pathwise/detail/interior/second_order.hpp"
#include "pathwise/detail/ocp/cones/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

enum class ConeFace : std::uint8_t { inside, tip, side };

template <typename Scalar, int N>
struct FacePair {
  using Geometry = interior::SecondOrder<Scalar, N>;

  [[nodiscard]] ConeFace face() const noexcept {
    return y[0] == 0 ? ConeFace::inside : x[0] == 0 ? ConeFace::tip : ConeFace::side;
  }

  [[nodiscard]] static Scalar radius_of(const Scalar* vector) noexcept {
    return Geometry::radius(interior::piece<N>(vector, N));
  }

  // Makes any two vectors such a pair, with the same x - y / ratio. That is Moreau's decomposition.
  void split(Scalar ratio) const noexcept {
    Scalar v[N];
    for (int i = 0; i < N; ++i) v[i] = x[i] - y[i] / ratio;
    const Scalar radius = radius_of(v);
    if (v[0] >= radius || v[0] <= -radius) {
      const bool is_inside = v[0] >= radius;
      for (int i = 0; i < N; ++i) {
        x[i] = is_inside ? v[i] : 0;
        y[i] = is_inside ? 0 : -ratio * v[i];
      }
    } else {
      put_on_side((radius + v[0]) / 2, ratio * (radius - v[0]) / 2, v, 1 / radius);
    }
  }

  // n is the tail of a vector, times a factor.
  void put_on_side(Scalar x_head, Scalar y_head, const Scalar* along,
                   Scalar factor) const noexcept {
    for (int i = 1; i < N; ++i) {
      const Scalar n = along[i] * factor;
      x[i] = x_head * n;
      y[i] = -y_head * n;
    }
    x[0] = x_head;
    y[0] = y_head;
  }

  // Writes the root of the face's weight. A tip is held in every direction, and a side along y.
  // Across n a side bends, with the weight y_0 / x_0.
  void find_root(Scalar compliance, Scalar* root) const noexcept {
    const Scalar held = 1 / std::sqrt(compliance);
    std::fill_n(root, N * N, Scalar(0));
    if (face() == ConeFace::tip) {
      for (int i = 0; i < N; ++i) root[i * N + i] = held;
      return;
    }
    const Scalar per_head = 1 / y[0], bent = 1 / std::sqrt(x[0] * per_head + compliance);
    for (int r = 0; r < N; ++r) {
      for (int i = 0; i < N; ++i) {
        const Scalar product = (y[r] * per_head) * (y[i] * per_head);
        root[r * N + i] = held / 2 * product;
        if (r > 0 && i > 0) root[r * N + i] += bent * ((r == i ? 1 : 0) - product);
      }
    }
  }

  // The length of step at which one of them leaves its face, by more than the margin.
  [[nodiscard]] Scalar room(const Scalar* dx, const Scalar* dy, Scalar margin) const noexcept {
    const auto of_head = [](Scalar head, Scalar rate) {
      return rate < 0 ? head / -rate : infinity<Scalar>;
    };
    const bool is_inside = face() == ConeFace::inside;
    const Scalar* const from = is_inside ? x : y;
    const Scalar* const along = is_inside ? dx : dy;
    if constexpr (N == 1) {
      return of_head(from[0] + margin, along[0]);
    } else {
      if (face() == ConeFace::side)
        return dense::min(of_head(x[0] + margin, dx[0]), of_head(y[0] + margin, dy[0]));
      // In units of its head, since the margin alone may underflow when it is squared.
      const Scalar per_head = 1 / (from[0] * (1 + rounding<Scalar>)+margin);
      Scalar within[N] = {1}, rate[N], scaling[Geometry::scaling_size(N)];
      for (int i = 1; i < N; ++i) within[i] = from[i] * per_head;
      for (int i = 0; i < N; ++i) rate[i] = along[i] * per_head;
      const Geometry cone(within, within, scaling, N);
      return cone.scale() ? cone.step_to_boundary(rate, rate) : infinity<Scalar>;
    }
  }

  Scalar* x;
  Scalar* y;
};

template <int N, typename Point>
[[nodiscard]] auto pair_at(Point& point, int place) noexcept {
  return FacePair<typename Point::Scalar, N>{&point.x[place], &point.y[place]};
}

template <int N, typename Scalar>
[[nodiscard]] PATHWISE_INLINE Scalar largest_of(const Scalar* entries) noexcept {
  Scalar largest = 0;
  for (int i = 0; i < N; ++i) largest = dense::max(std::abs(entries[i]), largest);
  return largest;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
