// Semidefinite programs built around their outcomes, and checks that share no code with the solver.
#pragma once

#include <vector>

#include "host/sdpa.hpp"
#include "pathwise/sdp.hpp"
#include "support/random.hpp"

namespace pathwise::test {

using DynamicSdp = sdp::Solver<double, dynamic, dynamic>;
using FloatSdp = sdp::Solver<float, up_to(10), up_to(20)>;
using BlockMatrix = std::vector<Eigen::MatrixXd>;

inline double inner(const BlockMatrix& a, const BlockMatrix& b) {
  double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) sum += a[k].cwiseProduct(b[k]).sum();
  return sum;
}

inline void add_to(BlockMatrix& sum, double factor, const BlockMatrix& term) {
  for (std::size_t b = 0; b < sum.size(); ++b) sum[b] += factor * term[b];
}

// Whether each block plus slack * I has only positive pivots.
inline bool is_above(const BlockMatrix& matrix, double slack) {
  for (Eigen::MatrixXd m : matrix) {
    m.diagonal().array() += slack;
    for (int j = 0; j < m.cols(); ++j) {
      if (!(m(j, j) > 0)) return false;
      for (int k = j + 1; k < m.cols(); ++k) m.col(k) -= m(j, k) / m(j, j) * m.col(j);
    }
  }
  return true;
}

struct SdpUnits {
  BlockMatrix entries;
  double cost;
  Eigen::VectorXd variables;

  SdpUnits(Random& random, int count, const std::vector<int>& orders, double decades)
      : variables(count) {
    for (const int n : orders) {
      Eigen::VectorXd rows(n);
      for (double& row : rows) row = random.scale(decades / 2);
      entries.emplace_back(rows.lazyProduct(rows.transpose()));
    }
    cost = random.scale(decades);
    for (double& variable : variables) variable = random.scale(decades);
  }
};

struct SdpCase {
  std::vector<int> orders;
  Eigen::VectorXd cost;
  std::vector<BlockMatrix> coefficients;
  BlockMatrix constant;
  Status status = Status::optimal;
  double objective = 0;

  [[nodiscard]] int variables() const { return static_cast<int>(cost.size()); }

  // sum_k x_k F_k - constant_weight * F_0
  [[nodiscard]] BlockMatrix at(const Eigen::VectorXd& x, double constant_weight = 1) const {
    BlockMatrix sum = constant;
    for (auto& block : sum) block *= -constant_weight;
    for (int k = 0; k < variables(); ++k) add_to(sum, x(k), coefficients[k]);
    return sum;
  }

  [[nodiscard]] Eigen::VectorXd traces(const BlockMatrix& y) const {
    Eigen::VectorXd result(variables());
    for (int k = 0; k < variables(); ++k) result(k) = inner(coefficients[k], y);
    return result;
  }

  // The same problem with each row, each variable and the cost in other units.
  [[nodiscard]] SdpCase rescaled(const SdpUnits& units) const {
    SdpCase other = *this;
    for (std::size_t b = 0; b < orders.size(); ++b) {
      other.constant[b].array() *= units.entries[b].array();
      for (auto& matrix : other.coefficients) matrix[b].array() *= units.entries[b].array();
    }
    other.objective *= units.cost;
    for (int k = 0; k < variables(); ++k) {
      other.cost(k) *= units.variables(k) * units.cost;
      for (auto& block : other.coefficients[k]) block *= units.variables(k);
    }
    return other;
  }
  [[nodiscard]] SdpCase rescaled(Random& random, double decades) const {
    return rescaled(SdpUnits(random, variables(), orders, decades));
  }

  template <typename Solver>
  void set_data(Solver& solver) const {
    using Scalar = decltype(solver.result().objective);
    solver.set_gradient(cost.cast<Scalar>());
    for (int b = 0; b < static_cast<int>(orders.size()); ++b) {
      solver.set_constant(b, constant[b].cast<Scalar>());
      for (int k = 0; k < variables(); ++k) {
        solver.set_coefficient(k, b, coefficients[k][b].cast<Scalar>());
      }
    }
  }
};

inline SdpCase dense_form(const host::SdpaModel& model) {
  BlockMatrix zero;
  for (const int n : model.block_orders) zero.emplace_back(Eigen::MatrixXd::Zero(n, n));
  SdpCase made{model.block_orders, model.cost, std::vector(model.variable_count(), zero), zero};
  for (const auto& [matrix, block, row, column, value] : model.entries) {
    Eigen::MatrixXd& target = (matrix == 0 ? made.constant : made.coefficients[matrix - 1])[block];
    target(row, column) = target(column, row) = value;
  }
  return made;
}

// Semidefinite, with slack * multiplier = 0. A degenerate pair shares a null vector.
struct ComplementaryPair {
  BlockMatrix slack, multiplier;

  ComplementaryPair(Random& random, const std::vector<int>& orders, bool is_degenerate) {
    for (const int n : orders) {
      // Each is needed somewhere: the first block has a multiplier, and the last a slack.
      const int rank =
          random.integer(slack.empty() ? 1 : 0, n - (slack.size() + 1 == orders.size()));
      const Eigen::MatrixXd range = random.semidefinite(n, rank, 1);
      const Eigen::MatrixXd rest = Eigen::MatrixXd::Identity(n, n) - range;
      const int slack_rank = is_degenerate ? std::max(1, n - rank - 1) : n;
      multiplier.push_back(squeezed(range, random.semidefinite(n, n, 10)));
      // As a square it is semidefinite to the rounding of its own entries, however small they are.
      const Eigen::MatrixXd root =
          rest.lazyProduct(random.semidefinite(n, slack_rank, std::sqrt(10.0)));
      slack.emplace_back(root.lazyProduct(root.transpose()));
      if (rank == n) slack.back().setZero();
    }
  }

  static Eigen::MatrixXd squeezed(const Eigen::MatrixXd& outer, const Eigen::MatrixXd& middle) {
    const Eigen::MatrixXd half = outer.lazyProduct(middle);
    const Eigen::MatrixXd whole = half.lazyProduct(outer);
    return (whole + whole.transpose()) / 2;
  }
};

// `orders` has two blocks or more.
inline SdpCase random_sdp(Random& random, int variables, const std::vector<int>& orders,
                          Status status, bool is_degenerate = false) {
  const auto symmetric = [&] {
    BlockMatrix matrix;
    for (const int n : orders) {
      const Eigen::MatrixXd half = random.matrix(n, n);
      matrix.emplace_back((half + half.transpose()) / 2);
    }
    return matrix;
  };
  SdpCase made{orders, random.vector(variables), {}, symmetric(), status};
  for (int k = 0; k < variables; ++k) made.coefficients.push_back(symmetric());
  const auto [slack, y] = ComplementaryPair(random, orders, is_degenerate);
  const Eigen::VectorXd x = random.vector(variables);

  if (status == Status::infeasible) {
    for (auto& matrix : made.coefficients) add_to(matrix, -inner(matrix, y) / inner(y, y), y);
    add_to(made.constant, (1 - inner(made.constant, y)) / inner(y, y), y);
    return made;
  }
  if (status == Status::unbounded) {
    // The first variable alone is a ray.
    made.coefficients[0] = slack;
    if (!is_degenerate) add_to(made.coefficients[0], 1, y);
    made.cost(0) = -1;
  } else {
    made.cost = made.traces(y);
    made.objective = made.cost.dot(x);
  }
  made.constant = made.at(x, 0);
  add_to(made.constant, -1, slack);
  if (status == Status::unbounded) add_to(made.constant, -1, y);
  return made;
}

template <typename Solver>
BlockMatrix multiplier_of(const Solver& solver) {
  BlockMatrix y;
  for (int b = 0; b < solver.blocks(); ++b) {
    y.emplace_back(solver.multiplier(b).template cast<double>());
  }
  return y;
}

// Whether the result proves its own status, on data of ordinary size.
template <typename Solver>
bool is_proved(const SdpCase& problem, const Solver& solver, double tolerance) {
  const auto& result = solver.result();
  const Eigen::VectorXd x = result.x.template cast<double>();
  const Eigen::VectorXd ray = result.ray.template cast<double>();
  const BlockMatrix y = multiplier_of(solver);
  const double y_slack = tolerance * (1 + std::sqrt(inner(y, y)));
  const double bound = inner(problem.constant, y);
  if (result.status == Status::infeasible) {
    return is_above(y, y_slack) && problem.traces(y).norm() <= tolerance &&
           std::abs(bound - 1) <= tolerance;
  }
  if (!is_above(problem.at(x),
                tolerance * (1 + std::sqrt(inner(problem.constant, problem.constant))))) {
    return false;
  }
  if (result.status == Status::unbounded) {
    return is_above(problem.at(ray, 0), tolerance) &&
           std::abs(problem.cost.dot(ray) + 1) <= tolerance;
  }
  const double objective = problem.cost.dot(x);
  return result.status == Status::optimal && is_above(y, y_slack) &&
         (problem.traces(y) - problem.cost).norm() <= y_slack &&
         std::abs(objective - bound) <= tolerance * (1 + std::abs(objective));
}

}  // namespace pathwise::test
