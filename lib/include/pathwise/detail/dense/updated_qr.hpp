// The factorization B = Q R of a tall matrix whose columns come, turn and go, after Daniel, Gragg,
// Kaufman and Stewart, "Reorthogonalization and stable algorithms for updating the Gram-Schmidt QR
// factorization" (1976). The last column may depend on the others, for a while.
#pragma once

#include "pathwise/detail/dense/products.hpp"
#include "pathwise/detail/dense/triangle.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

template <typename Scalar, int Rows, int Cols, int Lanes>
class UpdatedQr {
 public:
  using Column = Vector<Scalar, Rows, Lanes>;
  using Coefficients = Vector<Scalar, Cols, Lanes>;  // One for each column, and then zeros.

  void reset(int rows, int most_columns) {
    const int room = std::min(rows + 1, most_columns);
    q_.reset(rows, room);
    r_.reset(room, room);
    work_.reset(most_columns);
    size_ = 0;
  }

  void clear() noexcept { size_ = 0; }
  void drop_last() noexcept { --size_; }
  [[nodiscard]] int size() const noexcept { return size_; }

  // Returns the new column's distance from the span of the others, and gives the combination of
  // them all that leaves just that distance. Its last coefficient is 1.
  template <typename In>
  Scalar append(const In& column, Coefficients& combination) noexcept {
    const auto q = q_.col(size_);
    copy(q, column);
    set_zero(combination);
    Scalar distance = length(q);
    // A pass that cancels little leaves the column orthogonal. If two do not, it was rounding.
    bool is_orthogonal = size_ == 0;
    for (int pass = 0; pass < 2 && !is_orthogonal; ++pass) {
      project(q, work_);
      multiply<Into::subtract>(q, q_.columns(0, size_), work_);
      add_scaled(combination, Scalar(1), work_);
      const Scalar before = std::exchange(distance, length(q));
      is_orthogonal = 2 * distance > before;
    }
    if (!is_orthogonal || size_ == q_.rows()) distance = 0;
    multiply_by(q, distance > 0 ? 1 / distance : 0);
    copy(r_.col(size_), combination);
    r_(size_, size_) = distance;
    multiply_by(combination, Scalar(-1));
    solve_upper(r_, size_, combination);
    combination[size_++] = 1;
    return distance;
  }

  // Follows a rotation of B's columns j + 1 and j.
  void turn(int j, const Rotation<Scalar>& rotation) noexcept {
    using Part = Span<Scalar, room_kind, Lanes>;
    rotation.turn_columns(Part(&r_(0, j + 1), j + 2), Part(&r_(0, j), j + 2));
    if (r_(j + 1, j) == 0) return;
    const auto back = Rotation<Scalar>::gathering(r_(j, j), r_(j + 1, j));
    for (int c = j; c < size_; ++c) back.turn(r_(j, c), r_(j + 1, c));
    r_(j + 1, j) = 0;
    back.turn_columns(q_.col(j), q_.col(j + 1));
  }

  // Solves r + B x = f and B'r = g. Leaves r in f, and x in g.
  void solve(Column& f, Coefficients& g) noexcept {
    if (size_ == 0) return;
    const bool is_plain_fit = max_abs(g) == 0;
    if (!is_plain_fit) solve_upper_transposed(r_, size_, g, work_);
    project(f, g);
    if (!is_plain_fit) add_scaled(g, Scalar(-1), work_);
    multiply<Into::subtract>(f, q_.columns(0, size_), g);
    solve_upper(r_, size_, g);
  }

  // The most that g'x changes for a unit change of Bx.
  [[nodiscard]] Scalar sensitivity(const Coefficients& g) noexcept {
    solve_upper_transposed(r_, size_, g, work_);
    return length(work_);
  }

  [[nodiscard]] Scalar least_singular_value(Coefficients& work) noexcept {
    return dense::least_singular_value(r_, size_, work, work_);
  }

 private:
  static constexpr int room_kind = at_most(min_kind(sum_kind(Rows, 1), Cols));

  template <typename In>
  PATHWISE_SHARED void project(const In& column, Coefficients& out) noexcept {
    set_zero(out);
    multiply_transposed(out, q_.columns(0, size_), column);
  }

  Matrix<Scalar, Rows, room_kind, Lanes> q_;
  Matrix<Scalar, room_kind, room_kind, Lanes> r_;
  Coefficients work_;
  int size_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
