// The factorization A = Q U of a tall matrix by modified Gram-Schmidt: Q has orthogonal columns
// and U is unit upper triangular, so A'A = U' D U with D = Q'Q, without squaring A's condition.
// A. Bjorck, "Numerics of Gram-Schmidt orthogonalization", 1994.
#pragma once

#include "pathwise/detail/dense/products.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

template <typename Scalar, int Rows, int Cols>
class GramSchmidt {
 public:
  void reset(int rows, int cols) {
    q_.reset(rows, cols);
    u_.reset(cols, cols);
    inverse_squares_.reset(cols);
  }

  // Write A here before each `factorize`, which overwrites it.
  [[nodiscard]] Matrix<Scalar, Rows, Cols>& matrix() noexcept { return q_; }

  // Fails if a column is not finite, or is spanned by those before it.
  [[nodiscard]] bool factorize() noexcept {
    const int cols = q_.cols();
    for (int first = 0; first < cols; first += panel) {
      const int end = std::min(first + panel, cols);
      for (int j = first; j < end; ++j) {
        const Scalar square = dot(q_.col(j), q_.col(j));
        inverse_squares_[j] = 1 / square;
        if (!(square < infinity<Scalar> && inverse_squares_[j] < infinity<Scalar>)) {
          return abandon();
        }
        for (int later = j + 1; later < end; ++later) {
          u_(j, later) = dot(q_.col(j), q_.col(later)) * inverse_squares_[j];
          add_scaled(q_.col(later), -u_(j, later), q_.col(j));
        }
      }
      if (end < cols) project_out_panel(first);
    }
    return true;
  }

  // A'A x = b is solved in two halves. This one makes b = U'^-1 b, and returns b'(A'A)^-1 b.
  template <typename B>
  Scalar solve_lower(B& b) const noexcept {
    Scalar form = 0;
    for (int j = 0; j < q_.cols(); ++j) {
      b[j] -= dot(u_.col(j), b);
      form += b[j] * b[j] * inverse_squares_[j];
    }
    return form;
  }

  // The second half: b = U^-1 D^-1 b.
  template <typename B>
  void solve_upper(B& b) const noexcept {
    for (int j = 0; j < q_.cols(); ++j) b[j] *= inverse_squares_[j];
    for (int j = q_.cols() - 1; j > 0; --j) add_scaled(b, -b[j], u_.col(j));
  }

  // z = A x, from the first half's result. Each step corrects for the orthogonality that Q has
  // lost, so A'z = b holds to rounding however ill-conditioned A is. Multiplying x would not.
  template <typename Z, typename B>
  void least_norm_solution(Z& z, const B& half_solved) const noexcept {
    set_zero(z);
    for (int j = q_.cols() - 1; j >= 0; --j) {
      add_scaled(z, (half_solved[j] - dot(q_.col(j), z)) * inverse_squares_[j], q_.col(j));
    }
  }

 private:
  static constexpr int lanes = lanes_for<Scalar>(Rows);
  static constexpr int panel = 4;
  using P = Packet<Scalar, lanes>;

  // Takes the panel out of each later column in two passes over it. The overlaps within the panel
  // turn the products with the column as it stands into those of one projection after another.
  void project_out_panel(int first) noexcept {
    Scalar overlaps[panel][panel] = {};
    for (int k = 1; k < panel; ++k) multiply_panel(first, first + k, overlaps[k]);
    const auto panel_column = [&](int k) PATHWISE_INLINE_LAMBDA { return &q_(0, first + k); };
    for (int j = first + panel; j < q_.cols(); ++j) {
      Scalar* const factors = &u_(first, j);
      multiply_panel(first, j, factors);
      for (int k = 0; k < panel; ++k) {
        for (int l = 0; l < k; ++l) factors[k] -= overlaps[k][l] * factors[l];
        factors[k] *= inverse_squares_[first + k];
      }
      combine_columns<Into::subtract>(q_.col(j), panel, panel_column, factors);
    }
  }

  void multiply_panel(int first, int column, Scalar* products) const noexcept {
    P sums[panel] = {};
    const auto add = [&](int i, P entry) PATHWISE_INLINE_LAMBDA {
      PATHWISE_UNROLL
      for (int k = 0; k < panel; ++k) sums[k] += load<lanes>(&q_(i, first + k)) * entry;
    };
    for_each_packet(add, q_.col(column));
    PATHWISE_UNROLL
    for (int k = 0; k < panel; ++k) products[k] = lane_sum(sums[k]);
  }

  // A NaN may have reached the padding, which the next matrix would not overwrite.
  bool abandon() noexcept {
    for (int j = 0; j < q_.cols(); ++j) set_zero(q_.col(j));
    return false;
  }

  Matrix<Scalar, Rows, Cols> q_;
  Matrix<Scalar, Cols, Cols> u_;  // Zero on the diagonal and below.
  Vector<Scalar, Cols> inverse_squares_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
