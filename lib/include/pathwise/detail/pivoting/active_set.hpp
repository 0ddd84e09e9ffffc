// Solves w = 0 on a guess of the set where x is positive, and moves every index with a wrong sign
// at once: the block principal pivots of J. Judice and F. Pires, 1994. It is the warm start, and
// the last refinement of every other method.
#pragma once

#include <cstdint>

#include "pathwise/detail/dense/lu.hpp"
#include "pathwise/detail/pivoting/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::pivoting {

template <typename Problem, int LuKind>
class ActiveSet {
 public:
  using Scalar = typename Problem::Scalar;
  using Vector = typename Problem::Vector;
  using Lu = dense::Lu<Scalar, LuKind>;

  void reset(int size) {
    x_.reset(size);
    w_.reset(size);
    step_.reset(size);
    is_active_.reset(static_cast<std::size_t>(size));
    members_.reset(static_cast<std::size_t>(size));
  }

  // Where the matrix of the set is singular, the solution taken is the one nearest to this.
  [[nodiscard]] Vector& x() noexcept { return x_; }

  // is_active(i) is asked for the pairs; free variables always belong.
  template <typename IsActive>
  void choose(const Problem& problem, IsActive is_active) noexcept {
    for (int i = 0; i < problem.size(); ++i) is_active_[i] = i >= problem.pairs || is_active(i);
  }

  [[nodiscard]] bool is_active(int i) const noexcept { return is_active_[i] != 0; }

  // Starts to watch for cycling: the count of wrong signs may fail to reach a new low this many
  // times in a row.
  void allow_setbacks(int count) noexcept {
    allowed_setbacks_ = count;
    fewest_wrong_ = x_.size() + 1;
    setbacks_ = 0;
  }
  [[nodiscard]] bool is_progressing() const noexcept { return setbacks_ <= allowed_setbacks_; }

  // Solves for the set, and changes it. Returns how many indices had a wrong sign.
  [[nodiscard]] int pivot(const Problem& problem, Lu& lu) noexcept {
    setbacks_ = std::min(setbacks_, allowed_setbacks_) + 1;
    if (!factorize(problem, lu)) return problem.size() + 1;
    Scalar residual = measure(problem);
    for (int pass = 0; pass < most_passes && residual > epsilon<Scalar>; ++pass) {
      lu.solve(step_);
      for (int k = 0; k < count_; ++k) x_[members_[k]] -= step_[k];
      const Scalar last_residual = std::exchange(residual, measure(problem));
      if (!(2 * residual < last_residual) ||
          count_wrong(problem, plainly_wrong<Scalar> * residual) > 0)
        break;
    }
    int wrong = 0;
    for (int i = 0; i < problem.pairs; ++i) {
      if (!is_wrong(i, 0)) continue;
      is_active_[i] = !is_active_[i];
      ++wrong;
    }
    if (wrong < fewest_wrong_) {
      fewest_wrong_ = wrong;
      setbacks_ = 0;
    }
    return wrong;
  }

 private:
  static constexpr int most_passes = 5;

  bool factorize(const Problem& problem, Lu& lu) noexcept {
    count_ = 0;
    for (int i = 0; i < problem.size(); ++i) {
      members_[count_] = i;
      count_ += is_active_[i];
      if (!is_active_[i]) x_[i] = 0;
    }
    const auto block = lu.matrix(count_);
    for (int j = 0; j < count_; ++j) {
      const auto from = problem.matrix.col(members_[j]);
      const auto to = block.col(j);
      for (int i = 0; i < count_; ++i) to[i] = from[members_[i]];
      to[j] += damping<Scalar>;
    }
    return lu.factorize();
  }

  // Computes w, puts the set's part of it in `step_`, and returns the largest of that over |x|.
  Scalar measure(const Problem& problem) noexcept {
    dense::set_zero(step_);
    for (int k = 0; k < count_; ++k) step_[k] = x_[members_[k]];
    const Scalar size = dense::max_abs(step_);
    const auto column = [&](int k) { return problem.matrix.col(members_[k]).data(); };
    dense::copy(w_, problem.offset);
    if (size > 0) dense::combine_columns<dense::Into::add>(w_, count_, column, step_.data());
    Scalar largest = 0;
    for (int k = 0; k < count_; ++k) {
      step_[k] = w_[members_[k]];
      largest = std::max(largest, std::abs(step_[k]));
    }
    return largest / (2 + 4 * size);
  }

  [[nodiscard]] bool is_wrong(int i, Scalar margin) const noexcept {
    return (is_active_[i] ? x_[i] : w_[i]) < -(noise<Scalar> + margin);
  }

  [[nodiscard]] int count_wrong(const Problem& problem, Scalar margin) const noexcept {
    int wrong = 0;
    for (int i = 0; i < problem.pairs; ++i) wrong += is_wrong(i, margin) ? 1 : 0;
    return wrong;
  }

  Vector x_;
  Vector w_;
  dense::Vector<Scalar, at_most(Problem::kind), Lu::lanes> step_;
  dense::Array<std::uint8_t, Problem::kind> is_active_;
  dense::Array<int, Problem::kind> members_;
  int count_ = 0;
  int fewest_wrong_ = 0;
  int setbacks_ = 0;
  int allowed_setbacks_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::pivoting
