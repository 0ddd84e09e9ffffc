// The form in which the methods see a complementarity problem: w = Mx + q, where the first `pairs`
// entries of x and w are nonnegative and complementary, and in the rest x is free and w is zero.
#pragma once

#include "pathwise/detail/dense/products.hpp"
#include "pathwise/detail/lcp/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lcp {

// Scaled so that the largest entries of M, and the largest violation at x = 0, are about 1.
template <typename ScalarType, int Pairs, int Free>
struct MixedLcp {
  using Scalar = ScalarType;
  static constexpr int pair_kind = Pairs;
  static constexpr int free_kind = Free;
  static constexpr int kind = sum_kind(Pairs, Free);
  using Vector = dense::Vector<Scalar, kind>;

  dense::Matrix<Scalar, kind, kind> matrix;
  Vector offset;
  Extent<Pairs> pairs;

  void reset(int pair_count, int free_count) {
    pairs = Extent<Pairs>(pair_count);
    matrix.reset(pair_count + free_count, pair_count + free_count);
    offset.reset(pair_count + free_count);
  }

  [[nodiscard]] int size() const noexcept { return offset.size(); }
  [[nodiscard]] int free() const noexcept { return size() - pairs; }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lcp
