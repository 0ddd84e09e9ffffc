// The sweeps of inverse.hpp for a target with no vectors. They work on one triangle, which halves
// the arithmetic, and need no memory besides the matrix.
#pragma once

#include "pathwise/detail/dense/blocks.hpp"
#include "pathwise/detail/dense/storage.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// Has the interface of `PanelInverse`.
template <typename Scalar, int Kind>
class ScalarInverse {
 public:
  using Square = Matrix<Scalar, Kind, Kind>;

  void reset(int size) { matrix_.reset(size, size); }
  [[nodiscard]] const Square& matrix() const noexcept { return matrix_; }

  template <typename CopyColumn>
  [[nodiscard]] PATHWISE_INLINE bool invert(CopyColumn copy_column) noexcept {
    for (int j = 0; j < matrix_.cols(); ++j) copy_column(matrix_.col(j), j);
    // The 21 entries of a triangle of order 6 fit in the registers of a Cortex-M.
    if constexpr (is_exact(Kind) && Kind <= 6) {
      return sweep_in_registers();
    } else {
      return sweep_in_place();
    }
  }

 private:
  bool sweep_in_registers() noexcept {
    Scalar lower[Kind][Kind];
    const auto at = [&](int i, int j) PATHWISE_INLINE_LAMBDA -> Scalar& {
      return i < j ? lower[j][i] : lower[i][j];
    };
    const auto for_triangle = [](auto visit) PATHWISE_INLINE_LAMBDA {
      PATHWISE_UNROLL
      for (int j = 0; j < Kind; ++j) {
        PATHWISE_UNROLL
        for (int i = 0; i < Kind; ++i) {
          if (i >= j) visit(i, j);
        }
      }
    };
    for_triangle([&](int i, int j) PATHWISE_INLINE_LAMBDA { at(i, j) = matrix_(i, j); });
    PATHWISE_UNROLL
    for (int p = 0; p < Kind; ++p) {
      if (!(at(p, p) > 0)) return false;
      const Scalar inverse = 1 / at(p, p);
      for_triangle([&](int i, int j) PATHWISE_INLINE_LAMBDA {
        if (i != p && j != p) at(i, j) -= at(i, p) * (at(j, p) * inverse);
      });
      PATHWISE_UNROLL
      for (int i = 0; i < Kind; ++i) at(i, p) = i == p ? -inverse : at(i, p) * inverse;
    }
    for_triangle([&](int i, int j)
                     PATHWISE_INLINE_LAMBDA { matrix_(i, j) = matrix_(j, i) = at(i, j); });
    return true;
  }

  // The pivot's column is completed from its row first; the rest of the upper triangle is stale.
  bool sweep_in_place() noexcept {
    const int size = matrix_.cols();
    for (int p = 0; p < size; ++p) {
      Scalar* const pivots = &matrix_(0, p);
      if (!(pivots[p] > 0)) return false;
      const Scalar inverse = 1 / pivots[p];
      for (int i = 0; i < p; ++i) pivots[i] = matrix_(p, i);
      for (int j = 0; j < size; ++j) {
        if (j == p) continue;
        const Scalar factor = pivots[j] * inverse;
        for (int i = j; i < size; ++i) matrix_(i, j) -= pivots[i] * factor;
      }
      for (int i = 0; i < size; ++i) matrix_(p, i) = pivots[i] *= inverse;
      pivots[p] = -inverse;
    }
    for (int j = 0; j < size; ++j) {
      for (int i = 0; i < j; ++i) matrix_(i, j) = matrix_(j, i);
    }
    return true;
  }

  Square matrix_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
