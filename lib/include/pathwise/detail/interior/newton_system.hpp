// What the central-path loops know of a problem. They look for x, y >= 0 with xy = 0, and a free z,
// that meet some linear equations. A Newton system holds those equations, and has:
//
//   bool measure(const Point& at);
//     Computes the residuals of the equations, and says whether `at` is good enough to stop.
//   bool factorize(const Point& at);
//   void solve(const Point& at, const Point::Products& a, Scalar share, Point& direction);
//     With `at` the point last factorized: the direction (u, v) with y u + x v = a, along which a
//     whole step takes away `share` times the residuals last measured.
//
// In another cone than the orthant, the products are those of cone.hpp.
//
// A loop's run is `finished` when `measure` says so, `blocked` when the path has ended or stalled
// short of that, and `lost` when a factorization fails or a direction overflows.
#pragma once

#include "pathwise/detail/interior/orthant.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

// An iterate or a direction.
template <typename ScalarType, int Pairs, int Free = 0>
struct PrimalDual {
  using Scalar = ScalarType;
  using Products = dense::Vector<Scalar, Pairs>;

  Products x;
  Products y;
  dense::Vector<Scalar, Free> z;

  void reset(int pairs, int free) {
    x.reset(pairs);
    y.reset(pairs);
    z.reset(free);
  }

  void assign(const PrimalDual& other) noexcept {
    dense::copy(x, other.x);
    dense::copy(y, other.y);
    dense::copy(z, other.z);
  }

  void move(Scalar length, const PrimalDual& direction) noexcept {
    dense::add_scaled(x, length, direction.x);
    dense::add_scaled(y, length, direction.y);
    dense::add_scaled(z, length, direction.z);
  }

  [[nodiscard]] int pairs() const noexcept { return x.size(); }
  [[nodiscard]] Scalar mean_product() const noexcept { return dense::dot(x, y) / Scalar(pairs()); }
  [[nodiscard]] bool is_finite() const noexcept {
    return dense::all_finite(x) && dense::all_finite(y) && dense::all_finite(z);
  }
};

// out = target - xy
template <typename Point>
void distance_to_target(typename Point::Products& out, typename Point::Scalar target,
                        const Point& at) noexcept {
  Orthant(at.x, at.y).aim(out, target);
}

// Finds v from y u + x v = a. `a` may be the direction's own y.
template <typename Point>
void complete_direction(const Point& at, const typename Point::Products& a,
                        Point& direction) noexcept {
  const auto from_products = [](auto target, auto x, auto y, auto u) {
    return quotient(target - y * u, x);
  };
  dense::transform(direction.y, from_products, a, at.x, at.y, direction.x);
}

// Counts the steps since mu last fell by a given factor.
template <typename Scalar>
class StallWatch {
 public:
  void record(Scalar mu, Scalar factor) noexcept {
    ++slow_steps_;
    if (!(mu < mu_to_beat_)) return;
    mu_to_beat_ = factor * mu;
    slow_steps_ = 0;
  }
  [[nodiscard]] int slow_steps() const noexcept { return slow_steps_; }

 private:
  Scalar mu_to_beat_ = infinity<Scalar>;
  int slow_steps_ = 0;
};

// What a loop's observer sees after each iteration.
template <typename Scalar>
struct Step {
  Scalar mean_product = 0;
  Scalar length = 0;     // For Kantorovich's method, the share by which the target was cut.
  bool is_fast = false;  // A fast step, or a long one.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
