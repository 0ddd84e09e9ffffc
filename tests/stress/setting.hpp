// How hard a drawn problem is, and the pieces that all families draw and change problems with.
#pragma once

#include <algorithm>

#include "support/random.hpp"

namespace pathwise::test::stress {

using Eigen::MatrixXd;
using Eigen::VectorXd;

struct Setting {
  bool is_float = false;
  bool is_exact = false;  // The solver takes one size only.
  bool is_harsh = false;
  // Also harsh, and of the kinds in which a small residual is not a small error. Only for a family
  // that has `has_extremes`.
  bool is_extreme = false;
  double condition = 1;
  double decades = 0;  // Rows, variables and the objective each get a unit within 10^+-decades.
  double gap = 1;      // By which an infeasible problem is so.

  // A claim is false if it is off by more than this in the problem's natural units, in which the
  // data and the answer are of order 1.
  [[nodiscard]] double accuracy() const { return is_float ? 1e-2 : 1e-6; }
  // The share of their terms to which the sums in a certificate or along a ray must cancel.
  [[nodiscard]] double cancellation() const { return is_float ? 1e-4 : 1e-8; }
  [[nodiscard]] bool is_well_conditioned() const { return condition <= (is_float ? 1e2 : 1e4); }

  [[nodiscard]] int size(Random& random, int least, int most, int exact) const {
    return is_exact ? exact : random.integer(least, most);
  }

  // Powers of two, which keep a singular matrix singular.
  [[nodiscard]] double unit(Random& random) const {
    return std::exp2(std::round(std::log2(random.scale(decades))));
  }
  [[nodiscard]] VectorXd units(Random& random, Eigen::Index count) const {
    VectorXd result(count);
    for (double& each : result) each = unit(random);
    return result;
  }

  // From 10 up, evenly in logarithm.
  [[nodiscard]] double up_to_decades(Random& random, double in_float, double in_double) const {
    return std::pow(10, random.uniform(1, is_float ? in_float : in_double));
  }

  // The condition goes beyond flat.
  void draw_extreme(Random& random) {
    is_harsh = is_extreme = true;
    condition = std::pow(10, is_float ? random.uniform(3, 8) : random.uniform(8, 16));
    decades = random.chance(0.7) ? 0 : random.uniform(0, 4);
    gap = std::pow(10, random.uniform(-9, 0));
  }

  void draw(Random& random, double most_condition_decades) {
    is_harsh = random.chance(0.5);
    condition = std::pow(10, random.uniform(0, is_harsh ? most_condition_decades : 2));
    decades = is_harsh ? std::min(8.0, random.uniform(0, 12)) : 0;
    gap = std::pow(10, random.uniform(is_harsh ? -9 : -1, 0));
  }
};

// In place of a field's number: the sizes and all of the data.
inline constexpr int every_field = -1;

// Moves one entry, or all, by about `step`. Returns whether there is an entry.
template <typename Matrix>
bool nudge(Matrix&& matrix, Random& random, double step) {
  if (matrix.size() == 0) return false;
  const auto rows = static_cast<int>(matrix.rows()), cols = static_cast<int>(matrix.cols());
  if (random.chance(0.5)) {
    matrix += step * random.matrix(rows, cols);
  } else {
    const int row = random.integer(0, rows - 1), col = random.integer(0, cols - 1);
    matrix(row, col) += step * random.normal();
  }
  return true;
}

inline bool nudge_limits(VectorXd& lower, VectorXd& upper, Random& random, double step) {
  VectorXd shift = VectorXd::Zero(lower.size());
  if (!nudge(shift, random, step)) return false;
  lower += shift;
  upper += shift;
  return true;
}

// Keeps a semidefinite or monotone matrix so, and makes it well conditioned.
inline bool stiffen(MatrixXd& matrix, Random& random, double step) {
  const auto n = static_cast<int>(matrix.rows());
  matrix = (matrix + (0.1 + step) * random.semidefinite(n, n, 10)) / (1.1 + step);
  return n > 0;
}

inline MatrixXd scaled(const VectorXd& rows, const MatrixXd& matrix, const VectorXd& columns) {
  return matrix.cwiseProduct(rows.lazyProduct(columns.transpose()));
}

// A copy with a dynamic size, so that the checks are compiled once.
template <typename Matrix>
MatrixXd wide(const Matrix& matrix) {
  MatrixXd result(matrix.rows(), matrix.cols());
  for (int j = 0; j < matrix.cols(); ++j) {
    for (int i = 0; i < matrix.rows(); ++i) result(i, j) = static_cast<double>(matrix(i, j));
  }
  return result;
}

}  // namespace pathwise::test::stress
