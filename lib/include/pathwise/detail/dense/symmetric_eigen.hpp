// The decomposition M = Q diag(values) Q' of a symmetric matrix: Householder reflections make it
// tridiagonal, and implicit QR steps with Wilkinson's shift make that diagonal. Golub and Van Loan,
// "Matrix Computations", section 8.3.
#pragma once

#include "pathwise/detail/dense/products.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

template <typename Scalar, int Kind>
class SymmetricEigen {
 public:
  // A dynamic kind allocates only for a size larger than any before.
  void reset(int size) {
    q_.reset(size, size);
    diagonal_.reset(size);
    coupling_.reset(size);
    work_.reset(size);
  }

  // Write M's lower triangle here before each `decompose`, which overwrites it. The upper
  // triangle may hold anything.
  [[nodiscard]] Matrix<Scalar, Kind, Kind>& matrix() noexcept { return q_; }

  // Rising, each right to a small multiple of epsilon times the largest in magnitude.
  [[nodiscard]] const Vector<Scalar, Kind>& values() const noexcept { return diagonal_; }

  // Orthonormal columns, in the order of the values.
  [[nodiscard]] const Matrix<Scalar, Kind, Kind>& vectors() const noexcept { return q_; }

  // Fails if M is not finite.
  [[nodiscard]] bool decompose() noexcept {
    const Scalar scale = mirror_and_normalize();
    if (!(scale < infinity<Scalar>)) return false;
    tridiagonalize();
    accumulate_reflections();
    if (!diagonalize()) return false;
    sort();
    for (int i = 0; i < size(); ++i) diagonal_[i] *= scale;
    return all_finite(diagonal_);
  }

 private:
  // Beside a largest entry of 1, a smaller sum of squares is negligible, and may have underflowed.
  static constexpr Scalar least_square = std::numeric_limits<Scalar>::min() / epsilon<Scalar>;

  [[nodiscard]] int size() const noexcept { return q_.cols(); }

  // Divides by the largest entry, so that no square overflows, and returns it.
  Scalar mirror_and_normalize() noexcept {
    Scalar largest = std::numeric_limits<Scalar>::min();
    for (int j = 0; j < size(); ++j) {
      for (int i = j; i < size(); ++i) {
        if (!std::isfinite(q_(i, j))) return infinity<Scalar>;
        largest = max(std::abs(q_(i, j)), largest);
      }
    }
    const Scalar inverse = 1 / largest;
    for (int j = 0; j < size(); ++j) {
      for (int i = j; i < size(); ++i) q_(j, i) = q_(i, j) *= inverse;
    }
    return largest;
  }

  // Works from the last column to the first, so that what remains is a corner, which the kernels
  // take. Column k then holds the v of its reflection I - vv', and coupling k joins k - 1 and k.
  void tridiagonalize() noexcept {
    for (int k = size() - 1; k >= 0; --k) {
      const auto v = q_.corner(k, size()).col(k);
      diagonal_[k] = q_(k, k);
      for (int i = k; i < size(); ++i) q_(i, k) = 0;
      if (k == 0) break;
      const Scalar last = std::exchange(v[k - 1], Scalar(0));
      const Scalar rest = dot(v, v);
      coupling_[k] = last;
      if (rest < least_square) {
        set_zero(v);
        continue;
      }
      const Scalar norm = std::copysign(std::sqrt(rest + last * last), last);
      coupling_[k] = -norm;
      v[k - 1] = last + norm;
      const Scalar factor = 1 / std::sqrt(norm * v[k - 1]);
      transform(
          v, [factor](auto a) { return a * factor; }, v);
      reflect_both_sides(k, v);
    }
  }

  // (I - vv') M (I - vv') = M - vw' - wv', where w = Mv - (v'Mv / 2) v.
  // The rows from k to the end of the packet are reflected too, and never read again.
  template <typename V>
  void reflect_both_sides(int k, const V& v) noexcept {
    const auto corner = q_.corner(k, k);
    const auto w = work_.head(k);
    multiply(w, corner, v);
    add_scaled(w, -dot(w, v) / 2, v);
    subtract_outer_product(corner, v, w);
    subtract_outer_product(corner, w, v);
  }

  void accumulate_reflections() noexcept {
    for (int k = 0; k < size(); ++k) {
      const auto v = q_.corner(k, size()).col(k);
      if (k > 1) {
        multiply_transposed(work_, q_.corner(k, k), v);
        subtract_outer_product(q_.corner(k, k), v, work_);
      }
      set_zero(v);
      q_(k, k) = 1;
    }
  }

  [[nodiscard]] bool is_split_at(int k) const noexcept {
    const Scalar beside = std::abs(diagonal_[k - 1]) + std::abs(diagonal_[k]) + epsilon<Scalar>;
    return std::abs(coupling_[k]) <= epsilon<Scalar> / 2 * beside;
  }

  bool diagonalize() noexcept {
    // Two or three steps settle an eigenvalue.
    int steps_left = 30 * size();
    for (int last = size() - 1; last > 0;) {
      int first = last;
      while (first > 0 && !is_split_at(first)) --first;
      coupling_[first] = 0;
      if (first == last) {
        --last;
      } else {
        if (steps_left-- == 0) return false;
        chase_bulge(first, last);
      }
    }
    return true;
  }

  // The eigenvalue of the trailing 2 x 2 block that is nearer to its last entry.
  [[nodiscard]] Scalar wilkinson_shift(int last) const noexcept {
    const Scalar half_gap = (diagonal_[last - 1] - diagonal_[last]) / 2;
    const Scalar square = coupling_[last] * coupling_[last];
    const Scalar root = std::copysign(std::sqrt(half_gap * half_gap + square), half_gap);
    return diagonal_[last] - square / (half_gap + root);
  }

  // One QR step on rows first to last.
  void chase_bulge(int first, int last) noexcept {
    Scalar kept = diagonal_[first] - wilkinson_shift(last);
    Scalar bulge = coupling_[first + 1];
    Scalar between = bulge;
    for (int k = first; k < last; ++k) {
      const Scalar square = kept * kept + bulge * bulge;
      const Scalar length = std::sqrt(square);
      const Scalar c = square < least_square ? 1 : kept / length;
      const Scalar s = square < least_square ? 0 : bulge / length;
      if (k > first) coupling_[k] = length;
      const Scalar mixed = s * (diagonal_[k + 1] - diagonal_[k]) + 2 * c * between;
      diagonal_[k] += s * mixed;
      diagonal_[k + 1] -= s * mixed;
      kept = c * mixed - between;
      if (k + 1 < last) {
        bulge = s * coupling_[k + 2];
        between = c * coupling_[k + 2];
      }
      rotate_columns(k, c, s);
    }
    coupling_[last] = kept;
  }

  void rotate_columns(int k, Scalar c, Scalar s) noexcept {
    const auto left = q_.col(k);
    const auto right = q_.col(k + 1);
    const auto rotate = [&](int i, auto a, auto b) PATHWISE_INLINE_LAMBDA {
      store(left.data() + i, c * a + s * b);
      store(right.data() + i, c * b - s * a);
    };
    for_each_packet(rotate, left, right);
  }

  void sort() noexcept {
    Scalar* const values = diagonal_.data();
    for (int k = 0; k + 1 < size(); ++k) {
      const auto least = static_cast<int>(std::min_element(values + k, values + size()) - values);
      if (least == k) continue;
      std::swap(values[k], values[least]);
      std::swap_ranges(&q_(0, k), &q_(0, k) + size(), &q_(0, least));
    }
  }

  Matrix<Scalar, Kind, Kind> q_;
  Vector<Scalar, Kind> diagonal_;
  Vector<Scalar, Kind> coupling_;
  Vector<Scalar, Kind> work_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
