// A check of a lasso's optimality conditions that shares no code with the solver.
#pragma once

#include "pathwise/lasso.hpp"
#include "support/random.hpp"

namespace pathwise::test {

using Lasso = lasso::Solver<double, dynamic, dynamic, dynamic>;

struct LassoCase {
  Eigen::MatrixXd a;
  Eigen::VectorXd b;
  Eigen::MatrixXd d;

  template <typename Solver>
  void set_data(Solver& solver, double rho) const {
    using Scalar = decltype(Solver::Result::rho);
    solver.resize(static_cast<int>(a.cols()), static_cast<int>(a.rows()),
                  static_cast<int>(d.rows()));
    solver.set_matrix(a.cast<Scalar>());
    solver.set_target(b.cast<Scalar>());
    solver.set_rows(d.cast<Scalar>());
    solver.set_rho(static_cast<Scalar>(rho));
  }

  [[nodiscard]] Lasso solver(double rho) const {
    Lasso made;
    set_data(made, rho);
    return made;
  }

  // The worst breach of the conditions, for data of ordinary size.
  [[nodiscard]] double error(double rho, const Eigen::VectorXd& x, const Eigen::VectorXd& y) const {
    const Eigen::VectorXd misfit = a.lazyProduct(x) - b;
    const Eigen::VectorXd values = d.lazyProduct(x);
    const Eigen::VectorXd balance =
        a.transpose().lazyProduct(misfit) + d.transpose().lazyProduct(y);
    return std::max({balance.norm(), y.lpNorm<Eigen::Infinity>() - rho,
                     (rho * values.lpNorm<1>() - y.dot(values)) / (1 + rho)}) /
           (1 + b.norm() + x.norm());
  }
};

// Differences of the given order along a signal.
inline Eigen::MatrixXd differences(int size, int order) {
  Eigen::MatrixXd d = Eigen::MatrixXd::Identity(size, size);
  for (int k = 1; k <= order; ++k) d = (d.topRows(size - k) - d.bottomRows(size - k)).eval();
  return d;
}

// One row for each pair of neighbours, with the pixels counted column by column.
inline Eigen::MatrixXd grid_differences(int height, int width) {
  Eigen::MatrixXd d = Eigen::MatrixXd::Zero(2 * height * width - height - width, height * width);
  int row = 0;
  for (int p = 0; p < height * width; ++p) {
    for (const int next : {(p + 1) % height != 0 ? p + 1 : height * width, p + height}) {
      if (next >= height * width) continue;
      d(row, p) = 1;
      d(row++, next) = -1;
    }
  }
  return d;
}

enum class Family { tall, wide, repeated_columns, trend, blurred_image, dependent_rows, count };

inline LassoCase random_lasso(Random& random, Family family) {
  const int height = random.integer(2, 4);
  const int n = height * random.integer(2, 4);
  const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(n, n);
  LassoCase made{random.matrix(n + 3, n), {}, identity};
  if (family == Family::wide || family == Family::repeated_columns) {
    made.a = random.matrix(random.integer(1, n), n);
    if (random.chance(0.3)) made.d = differences(n, 1);
  }
  if (family == Family::repeated_columns) {
    made.a = made.a.array().round();
    made.a.col(0) = made.a.col(n - 1);
    made.a.col(1).setZero();
  }
  if (family == Family::trend) made = {identity, {}, differences(n, random.integer(1, 3))};
  if (family == Family::blurred_image) {
    made.d = grid_differences(height, n / height);
    made.a = identity - random.integer(0, 2) / 9.0 * made.d.transpose().lazyProduct(made.d);
  }
  if (family == Family::dependent_rows) {
    const int rank = random.integer(1, n);
    const Eigen::MatrixXd left = random.matrix(n + 4, rank).array().round();
    made.d = left.lazyProduct(random.matrix(rank, n).array().round().matrix().eval());
  }
  // Whole numbers make ties.
  made.b = 2 * random.vector(static_cast<int>(made.a.rows()));
  if (random.chance(0.5)) made.b = made.b.array().round();
  return made;
}

}  // namespace pathwise::test
