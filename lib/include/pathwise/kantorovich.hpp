// The settings of Method::kantorovich, for every solver that takes it.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/scalar.hpp"

namespace pathwise {

template <typename Scalar>
struct KantorovichOptions {
  // The path ends when the sum of the complementary products, which each start at 1 on average,
  // has fallen to this. Above 0 and below 1.
  Scalar epsilon = detail::by_precision<Scalar>(1e-14, 1e-24);

  // Iterates lie within kappa1 of the path, and aim at a point kappa2 away. Either
  // 0 < kappa1 < kappa2 < 1/2, or both 0 for the widest pair that needs one Newton step.
  Scalar kappa1 = 0;
  Scalar kappa2 = 0;

  // Follow a curve of fourth order as far as it stays within kappa1. The bound still holds.
  bool long_steps = true;

  // Where a pair needs several Newton steps, take them all with one factorization.
  bool simplified_newton = false;
};

}  // namespace pathwise

#include "pathwise/detail/restore_macros.hpp"
