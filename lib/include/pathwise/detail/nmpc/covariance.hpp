// The Kalman filter's covariance, kept as a root L L' so that it stays semidefinite in any
// arithmetic.
#pragma once

#include "pathwise/detail/nmpc/model.hpp"

namespace pathwise::PATHWISE_TARGET::detail::shooting {

// To A L L' A' + G G'. Rotations fold the columns of G into those of A L.
template <typename Square>
void predict_root(Square& root, const Square& a, Square g) noexcept {
  using Scalar = typename Square::Scalar;
  root = a.lazyProduct(root).eval();
  for (int i = 0; i < root.rows(); ++i) {
    const auto fold = [&](auto other) {
      if (other[i] == 0) return;
      const Scalar length = std::hypot(root(i, i), other[i]);
      const Scalar c = root(i, i) / length, s = other[i] / length;
      for (int row = i; row < root.rows(); ++row) {
        const Scalar kept = root(row, i);
        root(row, i) = c * kept + s * other[row];
        other[row] = c * other[row] - s * kept;
      }
      other[i] = 0;
    };
    for (int j = i + 1; j < root.cols(); ++j) fold(root.col(j));
    for (int j = 0; j < g.cols(); ++j) fold(g.col(j));
  }
}

// Potter's update, for measurements h x with independent noise of variance 1.
template <typename Square, typename Slopes>
void correct_root(Square& root, const Slopes& h) noexcept {
  using Scalar = typename Square::Scalar;
  using Column = Vector<Scalar, Square::RowsAtCompileTime>;
  for (int i = 0; i < h.rows(); ++i) {
    const Column seen = root.transpose().lazyProduct(h.row(i).transpose());
    const Scalar variance = 1 + seen.squaredNorm();
    const Column gain = root.lazyProduct(seen) / (variance + std::sqrt(variance));
    root -= gain.lazyProduct(seen.transpose());
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::shooting
