// A check of a total-variation answer that shares no code with the solver.
#pragma once

#include "pathwise/total_variation.hpp"

namespace pathwise::test {

using Denoiser = total_variation::Solver<double, dynamic, dynamic>;
using total_variation::Loss;

// The objective at x less the dual's at the multipliers, which bounds how far x is from optimal.
template <typename Result>
double duality_gap(const Eigen::MatrixXd& w, Loss loss, double rho, const Result& result) {
  const Eigen::MatrixXd x = result.x.template cast<double>();
  Eigen::MatrixXd pull = Eigen::MatrixXd::Zero(w.rows(), w.cols());
  double gap = 0;
  for (int edge = 0; edge < 2 * w.size(); ++edge) {
    const int from = edge / 2;
    const auto to = from + (edge % 2 == 0 ? 1 : w.rows());
    if (edge % 2 == 0 ? to % w.rows() == 0 : to >= w.size()) continue;
    const double y = std::clamp(static_cast<double>(result.row_multipliers(edge)), -rho, rho);
    pull(from) += y;
    pull(to) -= y;
    gap += rho * std::abs(x(from) - x(to)) - y * (x(from) - x(to));
  }
  for (int p = 0; p < w.size(); ++p) {
    if (loss == Loss::poisson && w(p) == 0) {
      // No pixel of the answer is above the brightest count.
      gap += x(p) * (1 + pull(p)) - w.maxCoeff() * std::min(1 + pull(p), 0.0);
      continue;
    }
    const double ratio = x(p) * (1 + pull(p)) / w(p);
    gap += loss == Loss::poisson ? w(p) * (ratio - 1 - std::log(ratio))
                                 : std::pow(x(p) - w(p) + pull(p), 2) / 2;
  }
  return gap;
}

}  // namespace pathwise::test
