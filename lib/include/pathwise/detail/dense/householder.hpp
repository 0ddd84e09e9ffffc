// The factorization A = H [C; 0], where H is a product of reflections and C is upper triangular,
// with as many rows as A has rows or columns. A's squares must be far from overflow.
#pragma once

#include "pathwise/detail/dense/triangle.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

template <typename Scalar, int Rows, int Cols, int Lanes>
class Householder {
 public:
  static constexpr int order_kind = min_kind(Rows, Cols);

  void reset(int rows, int cols) {
    normals_.reset(rows, cols);
    triangle_.reset(std::min(rows, cols), cols);
    factors_.reset(order());
  }

  [[nodiscard]] int order() const noexcept { return triangle_.rows(); }
  [[nodiscard]] const auto& triangle() const noexcept { return triangle_; }

  void factorize(const Matrix<Scalar, Rows, Cols, Lanes>& a) noexcept {
    for (int j = 0; j < a.cols(); ++j) {
      const auto column = normals_.col(j);
      const int done = std::min(j, order());
      copy(column, a.col(j));
      for (int k = 0; k < done; ++k) reflect(k, column.data());
      for (int i = 0; i < done; ++i) triangle_(i, j) = std::exchange(column[i], Scalar(0));
      if (j < order()) make_reflection(j);
    }
  }

  // v = H'v
  void apply_transposed(Vector<Scalar, Rows, Lanes>& v) const noexcept {
    for (int k = 0; k < order(); ++k) reflect(k, v.data());
  }

  // v = H v
  void apply(Vector<Scalar, Rows, Lanes>& v) const noexcept {
    for (int k = order() - 1; k >= 0; --k) reflect(k, v.data());
  }

 private:
  void make_reflection(int j) noexcept {
    const auto normal = normals_.col(j);
    const Scalar top = std::exchange(normal[j], Scalar(0));
    const Scalar rest = dot(normal, normal);
    // What is far below the rounding of a column is left out, as its square may underflow.
    constexpr Scalar negligible = std::numeric_limits<Scalar>::min() / epsilon<Scalar>;
    triangle_(j, j) = top;
    factors_[j] = 0;
    if (rest < negligible) return;
    const Scalar diagonal = std::copysign(std::sqrt(top * top + rest), -top);
    triangle_(j, j) = diagonal;
    normal[j] = top - diagonal;
    factors_[j] = 1 / (diagonal * normal[j]);
  }

  PATHWISE_SHARED void reflect(int k, Scalar* v) const noexcept {
    if (factors_[k] == 0) return;
    const int first = k / Lanes * Lanes, count = normals_.rows() - first;
    const Span<const Scalar, at_most(Rows), Lanes> normal(&normals_(first, k), count);
    const Span<Scalar, at_most(Rows), Lanes> part(v + first, count);
    add_scaled(part, factors_[k] * dot(normal, part), normal);
  }

  Matrix<Scalar, Rows, Cols, Lanes> normals_;  // Column k is zero above row k.
  Matrix<Scalar, order_kind, Cols, Lanes> triangle_;
  Vector<Scalar, order_kind, Lanes> factors_;  // Reflection k is I + factor * normal normal'.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
