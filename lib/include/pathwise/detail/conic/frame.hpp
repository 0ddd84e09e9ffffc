// The orthonormal frame of a cone along the unit vector u: first the normal (1, -u), then the ray
// (1, u), then the directions across u. A cone's curvature on its side, and its scaling on the
// path, are both diagonal in it.
#pragma once

#include <cmath>

#include "pathwise/detail/scalar.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

template <typename Scalar>
class Frame {
 public:
  static constexpr int normal = 0, ray = 1, across = 2;

  // `axis` holds u after its first entry, which is 1 if the cone has a frame and 0 if not.
  Frame(const Scalar* axis, int size) noexcept : u_(axis), size_(size) {}

  [[nodiscard]] bool exists() const noexcept { return u_[0] != 0; }

  void enter(Scalar* a) const noexcept {
    reflect(a);
    const Scalar along = -sign() * a[1];
    a[ray] = (a[0] + along) * half_root;
    a[normal] = (a[0] - along) * half_root;
  }

  void leave(Scalar* a) const noexcept {
    const Scalar along = (a[ray] - a[normal]) * half_root;
    a[0] = (a[ray] + a[normal]) * half_root;
    a[1] = -sign() * along;
    reflect(a);
  }

 private:
  static constexpr Scalar half_root = Scalar(0.70710678118654752440);

  [[nodiscard]] Scalar sign() const noexcept { return u_[1] < 0 ? -1 : 1; }

  // Householder's reflection of the tail, which swaps u and -sign() times the first unit vector.
  void reflect(Scalar* a) const noexcept {
    const Scalar first = u_[1] + sign();
    Scalar inner = first * a[1];
    for (int i = 2; i < size_; ++i) inner += u_[i] * a[i];
    inner /= std::abs(first);
    a[1] -= inner * first;
    for (int i = 2; i < size_; ++i) a[i] -= inner * u_[i];
  }

  const Scalar* u_;
  int size_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
