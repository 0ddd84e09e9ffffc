// Whether the objective is convex on the points that the levels leave.
#pragma once

#include "pathwise/detail/penalty/convexity.hpp"
#include "pathwise/detail/priority/walk.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

template <typename Data>
class Convexity {
 public:
  using Scalar = typename Data::Scalar;

  void take_hessian(const Data& data, Walk<Data>& walk) noexcept {
    ShiftedHessian shifted{walk.directions.lend_room()};
    is_convex_everywhere_ =
        walk.cost.objective.has_dominant_diagonal() || penalty::is_semidefinite(data, shifted);
  }

  // After the last level.
  [[nodiscard]] bool holds(const Data& data, Walk<Data>& walk) noexcept {
    return is_convex_everywhere_ || holds_on_face(data, walk);
  }

 private:
  // What the tests of penalty/convexity.hpp factorize.
  struct ShiftedHessian {
    typename Directions<Data>::Factor& factor;

    template <typename Shift>
    [[nodiscard]] bool factorize(const Data& data, Shift shift, Scalar /*least_pivot*/) noexcept {
      for (int k = 0; k < data.variables(); ++k) {
        dense::copy(factor.matrix().col(k), data.hessian().transposed().col(k));
        factor.matrix()(k, k) += shift(k);
      }
      return factor.factorize();
    }
  };

  [[nodiscard]] PATHWISE_RARE bool holds_on_face(const Data& data, Walk<Data>& walk) noexcept {
    auto& factor = walk.directions.lend_room();
    if (ShiftedHessian shifted{factor}; penalty::find_shift(data, shifted) > 0) return true;
    for (int j = 0; j < data.size(); j = data.next(j)) lock_if_equality(data, walk, j);
    // Between levels these hold nothing.
    auto &direction = walk.directions.step, &product = walk.slopes.values;
    const auto is_locked = [&](int c) { return walk.point.is_pinned(walk.basis.member(c)); };
    for (int c = 0; c < data.variables(); ++c) {
      dense::copy(direction, walk.basis.tableau().col(c));
      if (is_locked(c)) dense::set_zero(direction);
      data.multiply_hessian(product, direction, walk.slopes.noise);
      for (int k = c; k < data.variables(); ++k)
        factor.matrix()(k, c) = is_locked(k) ? 0 : dense::dot(product, walk.basis.tableau().col(k));
      dense::set_zero(product);
      add_magnitudes(product, data.hessian().transposed(), direction);
      factor.matrix()(c, c) += allowance(data, dense::absolute_dot(product, direction));
    }
    return factor.factorize();
  }

  // A diagonal entry of 0 then passes only in a row of zeros.
  [[nodiscard]] static Scalar allowance(const Data& data, Scalar terms) noexcept {
    return penalty::arithmetic_doubt<Scalar>(data.variables()) * terms + least_size<Scalar>;
  }

  // An equality need not have become a coordinate, if it never was in the way.
  static void lock_if_equality(const Data& data, Walk<Data>& walk, int j) noexcept {
    auto& basis = walk.basis;
    if (walk.point.lower[j] < walk.point.upper[j]) return;
    int best = -1;
    for (int c = 0; !basis.is_member(j) && c < data.variables(); ++c) {
      if (walk.point.is_pinned(basis.member(c))) continue;
      if (best < 0 || basis.share(j, c) > basis.share(j, best)) best = c;
    }
    if (best >= 0 && basis.confirms(data, j, best)) {
      walk.point.release(basis.member(best));
      basis.exchange(j, best);
    }
    if (basis.is_member(j)) walk.point.hold_at(basis, j, walk.point.lower[j]);
  }

  bool is_convex_everywhere_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
