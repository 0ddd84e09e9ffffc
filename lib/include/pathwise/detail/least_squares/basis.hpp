// An orthonormal basis [Z Y] of the variables' space, in which Z spans the directions that keep the
// held rows W at zero, and D_W' = Y U for an upper triangular U. After Gill, Hammarling, Murray,
// Saunders and Wright, "User's guide for LSSOL" (1986).
//
// `hold` rotates Z until only its last direction moves the row, and calls turn(j, rotation) for
// each rotation of directions j + 1 and j. `release` adds a last direction.
#pragma once

#include "pathwise/detail/check/promise.hpp"
#include "pathwise/detail/dense/products.hpp"
#include "pathwise/detail/least_squares/problem.hpp"
#include "pathwise/detail/least_squares/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::least_squares {

// For a `hold` that nothing follows, and that may therefore rotate any two directions.
struct NoFollower {};

// With D = I the directions are variables, and U = I.
template <typename Problem>
class BoundBasis {
  using Scalar = typename Problem::Scalar;
  using ByVariable = typename Problem::ByVariable;

 public:
  void reset(const Problem& problem) { free_.reset(static_cast<std::size_t>(problem.variables())); }

  void release_all(const Problem& problem) noexcept {
    size_ = problem.variables();
    for (int j = 0; j < size_; ++j) free_[j] = j;
  }

  [[nodiscard]] int size() const noexcept { return size_; }
  [[nodiscard]] bool is_independent(const Problem& /*problem*/, int /*i*/,
                                    Scalar /*least_reach*/ = 0) const noexcept {
    return true;
  }
  [[nodiscard]] Scalar least_singular_value() const noexcept { return 1; }

  template <typename Turn>
  void hold(const Problem& /*problem*/, int i, Turn turn) noexcept {
    int slot = --size_;
    while (slot > 0 && free_[slot] != i) --slot;
    for (; slot < size_; ++slot) {
      free_[slot] = free_[slot + 1];
      // An exchange that keeps the sign of the direction that stays.
      if constexpr (!std::is_same_v<Turn, NoFollower>) turn(slot, dense::Rotation<Scalar>{0, -1});
    }
  }
  void release(int i) noexcept { free_[size_++] = i; }
  void discard(int slot) noexcept { free_[slot] = free_[--size_]; }

  // out = C z, for one direction z.
  template <typename Out, typename M>
  void multiply_direction(Out& out, const M& c, int slot) const noexcept {
    dense::copy(out, c.col(free_[slot]));
  }

  // out = Z'g
  void gather(ByVariable& out, const ByVariable& g) const noexcept {
    dense::set_zero(out);
    for (int slot = 0; slot < size_; ++slot) out[slot] = g[free_[slot]];
  }

  // x += Z t
  void add_free(ByVariable& x, const ByVariable& t) const noexcept {
    for (int slot = 0; slot < size_; ++slot) x[free_[slot]] += t[slot];
  }

  // The y_W with D_W'y_W nearest to g. The other entries of y mean nothing.
  void find_multipliers(ByVariable& y, const ByVariable& g) const noexcept { dense::copy(y, g); }

 private:
  dense::Array<int, Problem::Loss::variable_kind> free_;
  int size_ = 0;
};

template <typename Problem>
class RowBasis {
  using Scalar = typename Problem::Scalar;
  using ByVariable = typename Problem::ByVariable;
  using ByRow = typename Problem::ByRow;
  using Rotation = dense::Rotation<Scalar>;

 public:
  void reset(const Problem& problem) {
    const int n = problem.variables(), most_held = std::min(n, problem.row_count());
    directions_.reset(n, n);
    triangle_.reset(most_held, most_held);
    members_.reset(static_cast<std::size_t>(most_held));
    for (ByVariable* vector : {&work_, &more_work_}) vector->reset(n);
  }

  void release_all(const Problem& problem) noexcept {
    size_ = problem.variables();
    held_ = 0;
    for (int j = 0; j < size_; ++j) {
      dense::set_zero(directions_.col(j));
      directions_(j, j) = 1;
    }
  }

  [[nodiscard]] int size() const noexcept { return size_; }

  // Whether row i's reach, |Z'd_i|, is above `least_reach`, and above the rounding of the
  // combination of held rows that comes nearest to it.
  [[nodiscard]] bool is_independent(const Problem& problem, int i,
                                    Scalar least_reach = 0) noexcept {
    project_on_free(problem, i);
    const Scalar found = dense::length(work_);
    if (!(found > dense::max(least_reach, rounding<Scalar>))) return false;
    if (found > ample_reach<Scalar>) return true;
    dense::set_zero(work_);
    for (int s = 0; s < held_; ++s) work_[s] = problem.rows.value(i, held_direction(s));
    dense::solve_upper(triangle_, held_, work_);
    return found > data_rounding<Scalar> * dense::length(work_);
  }

  // Of U.
  [[nodiscard]] Scalar least_singular_value() noexcept {
    return dense::least_singular_value(triangle_, held_, work_, more_work_);
  }

  template <typename Turn>
  void hold(const Problem& problem, int i, Turn turn) noexcept {
    constexpr bool is_followed = !std::is_same_v<Turn, NoFollower>;
    project_on_free(problem, i);
    const int last = --size_;
    for (int slot = 0; slot < last; ++slot) {
      if (work_[slot] == 0) continue;
      const int into = is_followed ? slot + 1 : last;
      const auto rotation = Rotation::gathering(work_[into], work_[slot]);
      rotation.turn(work_[into], work_[slot]);
      rotation.turn_columns(directions_.col(into), directions_.col(slot));
      if constexpr (is_followed) turn(slot, rotation);
    }
    dense::copy(held_direction(held_), directions_.col(last));
    dense::set_zero(triangle_.col(held_));
    for (int s = 0; s <= held_; ++s) triangle_(s, held_) = problem.rows.value(i, held_direction(s));
    members_[held_++] = i;
  }

  void release(int i) noexcept {
    int s = --held_;
    while (s > 0 && members_[s] != i) --s;
    for (int c = s; c < held_; ++c) {
      members_[c] = members_[c + 1];
      dense::copy(triangle_.col(c), triangle_.col(c + 1));
    }
    for (; s < held_; ++s) {
      const auto rotation = Rotation::gathering(triangle_(s, s), triangle_(s + 1, s));
      for (int c = s; c < held_; ++c) rotation.turn(triangle_(s, c), triangle_(s + 1, c));
      triangle_(s + 1, s) = 0;
      rotation.turn_columns(held_direction(s), held_direction(s + 1));
    }
    dense::copy(directions_.col(size_++), held_direction(held_));
  }

  // Gives up a direction of Z for good. The last takes its place.
  void discard(int slot) noexcept { dense::copy(directions_.col(slot), directions_.col(--size_)); }

  template <typename Out, typename M>
  void multiply_direction(Out& out, const M& c, int slot) const noexcept {
    dense::multiply_sparse<dense::Into::assign>(out, c, directions_.col(slot));
  }

  void gather(ByVariable& out, const ByVariable& g) noexcept {
    dense::set_zero(out);
    if (size_ > 0) dense::multiply_transposed(out, directions_.columns(0, size_), g);
  }

  void add_free(ByVariable& x, const ByVariable& t) noexcept {
    if (size_ > 0) dense::multiply<dense::Into::add>(x, directions_.columns(0, size_), t);
  }

  void find_multipliers(ByRow& y, const ByVariable& g) noexcept {
    if (held_ == 0) return;
    dense::multiply_transposed(more_work_, directions_.columns(work_.size() - held_, held_), g);
    dense::set_zero(work_);
    for (int s = 0; s < held_; ++s) work_[s] = more_work_[held_ - 1 - s];
    dense::solve_upper(triangle_, held_, work_);
    for (int s = 0; s < held_; ++s) y[members_[s]] = work_[s];
  }

  // x += the shortest move that cancels these values of the held rows. Returns whether there is
  // one.
  bool cancel_values(ByVariable& x, const ByRow& values) noexcept {
    dense::set_zero(work_);
    for (int s = 0; s < held_; ++s) work_[s] = values[members_[s]];
    if (dense::max_abs(work_) == 0) return false;
    dense::solve_upper_transposed(triangle_, held_, work_, more_work_);
    for (int s = 0; s < held_; ++s) dense::add_scaled(x, -more_work_[s], held_direction(s));
    return true;
  }

 private:
  static constexpr int variable_kind = Problem::Loss::variable_kind, lanes = Problem::Loss::lanes;
  static constexpr int held_kind = at_most(min_kind(variable_kind, Problem::Rows::kind));

  [[nodiscard]] auto held_direction(int s) noexcept {
    return directions_.col(directions_.cols() - 1 - s);
  }

  void project_on_free(const Problem& problem, int i) noexcept {
    dense::set_zero(work_);
    for (int slot = 0; slot < size_; ++slot)
      work_[slot] = problem.rows.value(i, directions_.col(slot));
  }

  // Z from the left, and Y from the right.
  dense::Matrix<Scalar, variable_kind, variable_kind, lanes> directions_;
  dense::Matrix<Scalar, held_kind, held_kind, lanes> triangle_;
  dense::Array<int, held_kind> members_;
  ByVariable work_, more_work_;
  int size_ = 0;
  int held_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::least_squares
