// A semidefinite program in units that suit the path's start: with x = s o x^ and a diagonal D,
//
//   minimize c^'x^ = gamma c'x   subject to   F^(x^) = D F(x) D >= 0,   and Y = D Y^ D / gamma.
//
// Newton's method does not see such a change; its start at the identity does.
#pragma once

#include "pathwise/detail/dense/triangle.hpp"
#include "pathwise/detail/scaling/equilibration.hpp"
#include "pathwise/detail/scaling/sinkhorn.hpp"
#include "pathwise/detail/sdp/data.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Shape>
class ScaledProblem {
 public:
  using Scalar = typename Shape::Scalar;
  using Problem = SdpProblem<Shape>;

  void reset(const Problem& problem) {
    rows_.reset(problem.layout().order() + 1);
    columns_.reset(problem.variables() + 1);
    for (auto* each : {&entry_scales_, &sums_, &counts_})
      each->reset(problem.layout().packed_size());
  }

  // Sinkhorn's balancing, with each entry as a row of its own, undoes any scaling of the caller's.
  // From there Ruiz's passes bring the largest entry of each row and matrix to 1.
  void equilibrate(const Problem& problem) noexcept {
    scaling::sinkhorn_factors(problem.matrices(), entry_scales_, columns_.factors, sums_, counts_);
    problem.layout().for_each_entry([&](int i, int j, int at) {
      if (i == j) rows_.factors[i] = std::sqrt(entry_scales_[at]);
    });
    rows_.factors[problem.layout().order()] = 1;
    for (int pass = 0; pass < 3; ++pass) {
      for_each_magnitude(problem, [&](int, int i, int j, Scalar size) {
        rows_.note(i, size);
        rows_.note(j, size);
      });
      rows_.update();
      for_each_magnitude(problem, [&](int k, int, int, Scalar size) { columns_.note(k, size); });
      columns_.update();
    }
    take_factors(problem);
  }

  [[nodiscard]] Scalar row_scale(int i) const noexcept { return rows_[i]; }
  [[nodiscard]] Scalar variable_scale(int k) const noexcept { return columns_[k]; }
  [[nodiscard]] Scalar cost_scale() const noexcept { return cost_scale_; }

 private:
  // Calls visit(matrix, row, column, the scaled magnitude) for each nonzero.
  template <typename Visit>
  void for_each_magnitude(const Problem& problem, Visit visit) const noexcept {
    const auto visit_nonzero = [&](int k, int i, int j, Scalar value) {
      if (value != 0) visit(k, i, j, std::abs(value) * columns_[k] * rows_[i] * rows_[j]);
    };
    const int cost_row = problem.layout().order();
    problem.for_each_nonzero([&](int k, const Block& block, int i, int j, Scalar value) {
      visit_nonzero(k, block.first_row + i, block.first_row + j, value);
    });
    for (int k = 0; k < problem.variables(); ++k)
      visit_nonzero(k, cost_row, cost_row, problem.cost()[k]);
  }

  // F_0 has no variable to scale, so its factor moves into the rows.
  void take_factors(const Problem& problem) noexcept {
    const Scalar of_constant = columns_[problem.variables()];
    dense::multiply_by(rows_.factors, std::sqrt(of_constant));
    dense::multiply_by(columns_.factors, 1 / of_constant);
    rows_.round();
    columns_.round();
    Scalar largest = 0;
    for (int k = 0; k < problem.variables(); ++k)
      largest = std::max(largest, std::abs(problem.cost()[k]) * variable_scale(k));
    cost_scale_ = largest >= std::numeric_limits<Scalar>::min() ? 1 / largest : 1;
  }

  scaling::Scale<Scalar, sum_kind(Shape::order, 1)> rows_;         // The cost is the last,
  scaling::Scale<Scalar, sum_kind(Shape::variables, 1)> columns_;  // and here F_0.
  typename Shape::Packed entry_scales_, sums_, counts_;
  Scalar cost_scale_ = 1;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
