// L D L' of a semidefinite matrix, with the pivot that has lost the fewest digits first. It can
// stop early, and the coordinates that are then left stand for the flat directions.
#pragma once

#include "pathwise/detail/dense/vector_ops.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

template <typename Scalar, int Kind>
class Curvature {
 public:
  using Vector = dense::Vector<Scalar, Kind>;

  void reset(int most) {
    matrix_.reset(most, most);
    for (Vector* each : {&left_, &per_sizes_, &per_pivots_}) each->reset(most);
    order_.reset(most);
  }

  // Then give each coordinate its column and its size.
  void begin(int size) noexcept {
    size_ = size;
    rank_ = 0;
    for (int q = 0; q < left_.size(); ++q) left_[q] = q < size ? 1 : 0;
  }

  // Of what is left, a column of the Schur complement.
  [[nodiscard]] auto column(int q) noexcept { return matrix_.col(q); }
  // The terms of its diagonal entry.
  void set_size(int q, Scalar size) noexcept { per_sizes_[q] = size > 0 ? 1 / size : Scalar(0); }

  // Takes the pivots above this share of their size. Returns whether none is left.
  bool eliminate(Scalar least_share) noexcept {
    for (; rank_ < size_; ++rank_) {
      int p = -1;
      Scalar best = least_share;
      for (int q = 0; q < size_; ++q) {
        if (const Scalar share = matrix_(q, q) * per_sizes_[q] * left_[q]; share > best) {
          best = share;
          p = q;
        }
      }
      if (p < 0) return false;
      take(p);
    }
    return true;
  }

  [[nodiscard]] int size() const noexcept { return size_; }
  [[nodiscard]] bool is_left(int q) const noexcept { return left_[q] != 0; }
  [[nodiscard]] int rank() const noexcept { return rank_; }

  [[nodiscard]] Scalar per_least_pivot() const noexcept {
    Scalar largest = 0;
    for (int k = 0; k < rank_; ++k) largest = std::max(largest, per_pivots_[k]);
    return largest;
  }

  // The solution that is zero in the coordinates left.
  void solve(Vector& b) const noexcept {
    solve_lower(b);
    for (int k = 0; k < rank_; ++k) b[order_[k]] *= per_pivots_[k];
    dense::transform(
        b, [](P a, P left) { return left > P{} ? P{} : a; }, b, left_);
    solve_upper(b);
  }

  void solve_lower(Vector& b) const noexcept {
    for (int k = 0; k < rank_; ++k) dense::add_scaled(b, -b[order_[k]], matrix_.col(order_[k]));
  }

  // For the unit vector of a coordinate that is left, this gives its flat direction.
  void solve_upper(Vector& b) const noexcept {
    for (int k = rank_ - 1; k >= 0; --k) b[order_[k]] -= dense::dot(matrix_.col(order_[k]), b);
  }

 private:
  using P = dense::PacketIn<Vector>;

  void take(int p) noexcept {
    const Scalar pivot = matrix_(p, p), per_pivot = 1 / pivot;
    order_[rank_] = p;
    per_pivots_[rank_] = per_pivot;
    left_[p] = 0;
    const auto factor = matrix_.col(p);
    dense::transform(
        factor, [per_pivot](P a, P left) { return a * left * per_pivot; }, factor, left_);
    for (int q = 0; q < size_; ++q) {
      if (factor[q] != 0) dense::add_scaled(matrix_.col(q), -factor[q] * pivot, factor);
    }
  }

  dense::Matrix<Scalar, Kind, Kind> matrix_;  // A pivot's column holds that of L, less its 1.
  Vector left_;                               // 1 or 0.
  Vector per_sizes_;
  Vector per_pivots_;  // In the order in which they were taken.
  dense::Array<int, Kind> order_;
  int size_ = 0;
  int rank_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
