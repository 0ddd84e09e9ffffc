// The objective of a deblurred image, and a bound that no image is under.
//
// Any p and |y| <= rho with K'p + D'y = 0 give the bound -loss*(p). With Poisson's loss the sum may
// also be positive, since x >= 0. An iterate misses that equation, so its miss is carried off along
// the edges, and the multipliers are then scaled back within their limits.
#pragma once

#include "pathwise/detail/dense/accurate.hpp"
#include "pathwise/detail/total_variation/primal_dual.hpp"

namespace pathwise::PATHWISE_TARGET::detail::total_variation {

// Both values are less `floor`, the sum of each pixel's least loss.
template <typename Scalar>
struct Gap {
  Scalar objective = 0, bound = 0, floor = 0;
};

// The largest |y| once it has changed by the flows that take `miss`, whose sum is 0, away. Those to
// the right carry each column's sum, in equal parts, and those downward the rest.
template <typename Point, typename Scalar>
[[nodiscard]] Scalar largest_mended_multiplier(Point& point,
                                               const ImageView<Scalar>& miss) noexcept {
  Scalar largest = 0, across = 0;
  for (int j = 0; j < miss.cols(); ++j) {
    const Scalar mean = miss.col(j).mean();
    across -= mean;
    Scalar along = 0;
    for (int i = 0; i < miss.rows(); ++i) {
      along -= miss(i, j) - mean;
      if (i + 1 < miss.rows()) largest = std::max(largest, std::abs(point.down()(i, j) + along));
      if (j + 1 < miss.cols()) largest = std::max(largest, std::abs(point.right()(i, j) + across));
    }
  }
  return largest;
}

// `first` and `second` are scratch.
template <typename Problem, typename Point, typename Scalar>
[[nodiscard]] Gap<Scalar> measure_gap(Problem& problem, Point& point, ImageView<Scalar> first,
                                      ImageView<Scalar> second) noexcept {
  const auto w = problem.image(), x = point.x();
  const bool is_poisson = problem.loss == Loss::poisson;
  AccurateSum<Scalar> objective, floor, bound;
  problem.blur.apply(first, x);
  for (int i = 0; i < w.size(); ++i) {
    floor.add(loss_at(problem.loss, w(i), w(i)));
    // As a deviance, whose terms do not cancel.
    objective.add(is_poisson && w(i) > 0
                      ? first(i) - w(i) - w(i) * std::log1p((first(i) - w(i)) / w(i))
                      : loss_at(problem.loss, first(i), w(i)));
  }
  const auto rows = x.rows() - 1, cols = x.cols() - 1;
  objective.add(problem.rho * ((x.topRows(rows) - x.bottomRows(rows)).abs().sum() +
                               (x.leftCols(cols) - x.rightCols(cols)).abs().sum()));

  auto &p = first, &miss = second;
  problem.blur.template apply<true>(miss, point.p());
  point.add_divergence(miss);
  if (is_poisson) miss = (x == 0).select(miss.min(Scalar(0)), miss);
  // The constant that p lacks for the miss to sum to 0.
  p.setConstant(-miss.mean() / problem.blur.sum);
  problem.blur.template apply<true, true>(miss, p);
  p += point.p();

  const Scalar largest = largest_mended_multiplier(point, miss);
  Scalar scale = largest > problem.rho ? problem.rho / largest : 1;
  if (is_poisson && scale * p.maxCoeff() > 1) scale = 1 / p.maxCoeff();
  for (int i = 0; i < w.size(); ++i) {
    const Scalar slope = scale * p(i);
    if (!is_poisson) bound.add(-slope * (slope / 2 + w(i)));
    if (is_poisson && w(i) > 0) bound.add(w(i) * std::log1p(-slope));
  }
  return {objective.value(), std::max(Scalar(0), bound.value()), floor.value()};
}

}  // namespace pathwise::PATHWISE_TARGET::detail::total_variation
