// An estimate of the least eigenvalue of a symmetric matrix, by Lanczos' method. K.-C. Toh, "A note
// on the calculation of step-lengths in interior-point methods for semidefinite programming", 2002.
#pragma once

#include "pathwise/detail/dense/products.hpp"
#include "pathwise/detail/dense/triangle.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

template <typename Scalar, int Kind>
class Lanczos {
 public:
  void reset(int size) {
    for (auto& vector : vectors_) vector.reset(size);
  }

  // Or `ceiling`, if that is less. Both triangles are read. For a small matrix it is right to about
  // four digits; for a large one it may be too high.
  template <typename M>
  [[nodiscard]] Scalar least_eigenvalue(const M& matrix, Scalar ceiling) noexcept {
    if (gershgorin_bound(matrix) >= ceiling) return ceiling;
    tridiagonalize(matrix);
    // By Gershgorin's circles and Rayleigh's quotient.
    Scalar low = ceiling, high = ceiling;
    for (int k = 0; k < steps_; ++k) {
      low = std::min(low, diagonal_[k] - coupling_[k] - coupling_[k + 1]);
      high = std::min(high, diagonal_[k]);
    }
    // Each lane tries a shift of its own.
    const P shares = (lane_numbers<Scalar, lanes>() + 1) / Scalar(lanes + 1);
    for (int round = 0; round < most_rounds && high - low > precision * std::abs(low); ++round) {
      const P shifts = low + (high - low) * shares;
      const P pivots = least_pivots(shifts);
      low = lane_max(pivots > 0 ? shifts : P{} + low);
      high = lane_min(pivots > 0 ? P{} + high : shifts);
    }
    return low;
  }

 private:
  static constexpr int lanes = lanes_for<Scalar>(Kind);
  using P = Packet<Scalar, lanes>;

  static constexpr int most_steps = std::min(capacity(Kind), 16);
  static constexpr int most_rounds = 40;
  static constexpr Scalar precision = Scalar(1e-4);

  template <typename M>
  static Scalar gershgorin_bound(const M& matrix) noexcept {
    Scalar bound = infinity<Scalar>;
    for (int j = 0; j < matrix.cols(); ++j) {
      const Scalar sum = sum_of([](auto entry) { return abs(entry); }, matrix.col(j));
      bound = std::min(bound, matrix(j, j) + std::abs(matrix(j, j)) - sum);
    }
    return bound;
  }

  template <typename M>
  void tridiagonalize(const M& matrix) noexcept {
    // Multiples of the golden ratio, to which no pattern in the data is orthogonal.
    constexpr auto stride = Scalar(0.6180339887498949);
    auto *previous = &vectors_[0], *current = &vectors_[1], *next = &vectors_[2];
    Scalar entry = 0;
    for (int i = 0; i < matrix.cols(); ++i)
      (*current)[i] = entry += entry > 0 ? stride - 1 : stride;
    set_zero(*previous);
    Scalar norm = length(*current);
    const int steps = std::min(matrix.cols(), most_steps);
    for (steps_ = 0; steps_ < steps;) {
      multiply_by(*current, 1 / norm);
      multiply(*next, matrix, *current);
      add_scaled(*next, -coupling_[steps_], *previous);
      const Scalar along = diagonal_[steps_] = dot(*next, *current);
      add_scaled(*next, -along, *current);
      coupling_[++steps_] = norm = length(*next);
      if (!(norm > epsilon<Scalar> * std::abs(along))) break;
      previous = std::exchange(current, std::exchange(next, previous));
    }
    coupling_[steps_] = 0;
  }

  // Positive where the shift is below every eigenvalue.
  [[nodiscard]] P least_pivots(P shifts) const noexcept {
    P pivots = P{} + 1, least = pivots;
    for (int k = 0; k < steps_; ++k) {
      pivots = diagonal_[k] - shifts - coupling_[k] * coupling_[k] / pivots;
      least = min(pivots, least);
    }
    return least;
  }

  Vector<Scalar, Kind> vectors_[3];
  Scalar diagonal_[std::max(1, most_steps)] = {};
  Scalar coupling_[most_steps + 1] = {};  // Number k joins k - 1 and k.
  int steps_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
