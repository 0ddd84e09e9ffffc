// Units in which each line's largest entry, the answer and its cost are all about 1. They are
// powers of two, and a cone's lines share theirs.
#pragma once

#include "pathwise/detail/scaling/powers_of_two.hpp"
#include "pathwise/detail/scaling/sinkhorn.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

template <typename Variables, typename Stacked>
class Units {
 public:
  using Scalar = typename Variables::Scalar;

  void reset(int variables, int lines) {
    for (Variables* each : {&sizes_, &curvatures_, &row_, &sums_, &counts_}) each->reset(variables);
    factors_.reset(lines);
  }

  template <typename Data>
  void choose(const Data& data) noexcept {
    balance_variables(data);
    find_factors(data);
    const Scalar length = power_near(likely_length(data));
    for (int j = 0; j < sizes_.size(); ++j) sizes_[j] *= length;
    for (int i = 0; i < factors_.size(); ++i) factors_[i] /= length;
    cost_ = power_near(likely_cost(data));
    for (int j = 0; j < sizes_.size(); ++j)
      curvatures_[j] = std::abs(data.hessian()(j, j)) * sizes_[j] * (sizes_[j] / cost_);
  }

  // The caller's x_j is size(j) times ours, our line i is factor(i) times the caller's, and the
  // caller's objective is cost() times ours.
  [[nodiscard]] Scalar size(int j) const noexcept { return sizes_[j]; }
  [[nodiscard]] const Variables& sizes() const noexcept { return sizes_; }
  [[nodiscard]] Scalar factor(int i) const noexcept { return factors_[i]; }
  [[nodiscard]] const Stacked& factors() const noexcept { return factors_; }
  [[nodiscard]] Scalar cost() const noexcept { return cost_; }
  // Our |H_jj|, when the units were chosen.
  [[nodiscard]] Scalar curvature(int j) const noexcept { return curvatures_[j]; }

 private:
  [[nodiscard]] static Scalar power_near(Scalar value) noexcept {
    return std::isnormal(value) ? scaling::scaled(Scalar(1), std::ilogb(value)) : Scalar(1);
  }

  // Leaves in `row_` the largest magnitudes of these lines, which are numbered from the first row.
  template <typename Data>
  void gather(const Data& data, int first, int end) noexcept {
    dense::set_zero(row_);
    for (int i = first; i < end; ++i) {
      for (int j = 0; j < row_.size(); ++j) {
        const Scalar a = i < data.rows() ? data.matrix()(i, j) : data.cones()(i - data.rows(), j);
        row_[j] = std::max(row_[j], std::abs(a));
      }
    }
  }

  // Calls visit(first, end) for each row and each cone, with its magnitudes in `row_`.
  template <typename Data, typename Visit>
  void for_each_group(const Data& data, Visit visit) noexcept {
    const int rows = data.rows();
    for (int group = 0; group < rows + data.cones().count(); ++group) {
      const int first = group < rows ? group : rows + data.cones().start(group - rows);
      const int end = group < rows ? group + 1 : rows + data.cones().start(group - rows + 1);
      gather(data, first, end);
      visit(first, end);
    }
  }

  template <typename Data>
  void balance_variables(const Data& data) noexcept {
    const auto for_each_row = [&](auto visit) {
      for_each_group(data, [&](int /*first*/, int /*end*/) { visit(row_); });
      visit(data.gradient());
      for (int j = 0; j < row_.size(); ++j) row_[j] = std::sqrt(std::abs(data.hessian()(j, j)));
      visit(row_);
    };
    dense::fill(sizes_, Scalar(1));
    scaling::sinkhorn(for_each_row, sizes_, sums_, counts_);
    for (int j = 0; j < sizes_.size(); ++j) sizes_[j] = power_near(sizes_[j]);
  }

  template <typename Data>
  void find_factors(const Data& data) noexcept {
    const int n = sizes_.size();
    dense::fill(factors_, Scalar(1));
    for (int j = 0; j < n; ++j) factors_[j] = 1 / sizes_[j];
    for_each_group(data, [&](int first, int end) {
      const Scalar factor = 1 / power_near(dense::scaled_size(row_, sizes_));
      std::fill(factors_.data() + n + first, factors_.data() + n + end, factor);
    });
  }

  // x must be long enough to meet the hard limits, and goes no further than the objective takes it
  // or than limits usually are.
  template <typename Data>
  [[nodiscard]] Scalar likely_length(const Data& data) noexcept {
    const int n = sizes_.size(), linear = n + data.rows();
    scaling::TypicalSize<Scalar> limits;
    Scalar needed = 0;
    for (int i = 0; i < linear; ++i) {
      const int given = i < n ? i : data.first_row() + i - n;
      if (i >= n && data.matrix().is_zero_row(i - n)) continue;
      const Scalar lower = data.lower()[given] * factors_[i];
      const Scalar upper = data.upper()[given] * factors_[i];
      limits.add(lower);
      limits.add(upper);
      if (std::isinf(data.weight(given))) needed = std::max({needed, lower, -upper});
    }
    for (int k = 0; k < data.cones().count(); ++k) {
      const int first = data.cones().start(k);
      gather(data, data.rows() + first, data.rows() + data.cones().start(k + 1));
      if (dense::max_abs(row_) == 0) continue;
      const Scalar factor = factors_[linear + first], head = data.cones().offset(first) * factor;
      Scalar tail = 0;
      for (int i = first + 1; i < data.cones().start(k + 1); ++i)
        tail = std::max(tail, std::abs(data.cones().offset(i)) * factor);
      limits.add(std::max(std::abs(head), tail));
      needed = std::max(needed, tail - head);
    }
    const Scalar slope = dense::scaled_size(data.gradient(), sizes_);
    const Scalar step = slope > 0 ? slope / largest_curvature(data) : Scalar(0);
    return std::max(needed, limits.is_known() ? std::min(step, limits.value()) : step);
  }

  template <typename Data>
  [[nodiscard]] Scalar largest_curvature(const Data& data) const noexcept {
    Scalar largest = 0;
    for (int j = 0; j < sizes_.size(); ++j)
      largest = std::max(largest, std::abs(data.hessian()(j, j)) * sizes_[j] * sizes_[j]);
    return largest;
  }

  template <typename Data>
  [[nodiscard]] Scalar likely_cost(const Data& data) const noexcept {
    const Scalar cost =
        std::max(dense::scaled_size(data.gradient(), sizes_), largest_curvature(data));
    if (cost > 0) return cost;
    scaling::TypicalSize<Scalar> penalties;
    for (int i = 0; i < data.rows(); ++i)
      penalties.add(data.weight(data.first_row() + i) / factors_[sizes_.size() + i]);
    return penalties.value();
  }

  Variables sizes_, curvatures_, row_, sums_, counts_;
  Stacked factors_;
  Scalar cost_ = 1;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
