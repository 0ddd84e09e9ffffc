// Builds the dense QP of a problem over a horizon, in quadruple precision. Each state or signal is
// an affine map of the unknowns: a matrix with a column for each, and a last one for the constant.
#pragma once

#include <utility>
#include <vector>

#include "support/exact_qp.hpp"

// Widening a double to a Quad is the point here.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdouble-promotion"

namespace pathwise::test {

template <typename Scalar, typename Matrix>
void round_to(Matrix& matrix) {
  for (double& entry : matrix.reshaped()) {
    // GCC 12 can vectorize the two conversions away.
    const volatile auto stored = static_cast<Scalar>(entry);
    entry = static_cast<double>(stored);
  }
}

class CondensedQp {
 public:
  explicit CondensedQp(int unknowns) : n_(unknowns), cost_(QuadMatrix::Zero(n_ + 1, n_ + 1)) {}

  [[nodiscard]] QuadMatrix unknowns(int first, int count) const {
    QuadMatrix map = QuadMatrix::Zero(count, n_ + 1);
    for (int i = 0; i < count; ++i) map(i, first + i) = 1;
    return map;
  }
  [[nodiscard]] QuadMatrix constant(const Eigen::VectorXd& value) const {
    QuadMatrix map = QuadMatrix::Zero(value.size(), n_ + 1);
    map.col(n_) = value.cast<Quad>();
    return map;
  }
  [[nodiscard]] static QuadMatrix times(const Eigen::MatrixXd& matrix, const QuadMatrix& map) {
    return product(matrix.cast<Quad>(), map);
  }

  // Adds half of left' weight right to the cost.
  void charge(const QuadMatrix& left, const Eigen::MatrixXd& weight, const QuadMatrix& right) {
    cost_ += product(left.transpose(), times(weight, right));
  }
  void charge(const QuadMatrix& map, const Eigen::MatrixXd& weight) { charge(map, weight, map); }

  // Each call makes a row, in order.
  void limit(const QuadMatrix& map, int i, double lower, double upper, double linear = endless,
             double quadratic = 0) {
    rows_.push_back({map.row(i), lower, upper, linear, linear < endless ? quadratic : 0});
  }

  // A quadratic penalty becomes a later variable, and a later hard row that gives way by it.
  [[nodiscard]] QuadQp qp() const {
    const auto rows = static_cast<int>(rows_.size());
    int slacks = 0;
    for (const Row& row : rows_) slacks += row.quadratic > 0 ? 1 : 0;
    QuadQp qp(n_ + slacks, rows + slacks);
    const QuadMatrix cost = (cost_ + cost_.transpose()) / Quad(2);
    qp.h.topLeftCorner(n_, n_) = cost.topLeftCorner(n_, n_);
    qp.g.head(n_) = cost.col(n_).head(n_);
    qp.constant = cost(n_, n_) / 2;
    const auto write = [&](int i, const Row& row) {
      qp.a.row(i).head(n_) = row.map.leftCols(n_);
      qp.set_limits(qp.variables() + i, row.lower - row.map(0, n_), row.upper - row.map(0, n_));
    };
    for (int i = 0, slack = 0; i < rows; ++i) {
      write(i, rows_[i]);
      qp.weights[i] = rows_[i].linear;
      if (rows_[i].quadratic == 0) continue;
      write(rows + slack, rows_[i]);
      qp.a(rows + slack, n_ + slack) = -1;
      qp.h(n_ + slack, n_ + slack) = rows_[i].quadratic;
      ++slack;
    }
    return qp;
  }

 private:
  struct Row {
    QuadMatrix map;
    double lower, upper, linear, quadratic;
  };

  static QuadMatrix product(const QuadMatrix& left, const QuadMatrix& right) {
    if (left.cols() == 0) return QuadMatrix::Zero(left.rows(), right.cols());
    return left.lazyProduct(right);
  }

  int n_;
  QuadMatrix cost_;
  std::vector<Row> rows_;
};

// The size that the promise of `optimal` gives the first unknowns of such a QP.
inline double promised_size(const QuadQp& qp, const Eigen::VectorXd& unknowns, double widest_range,
                            const Promise& promise) {
  QuadQp free(qp.variables(), 0);
  free.h = qp.h;
  free.g = qp.g;
  const double step = largest(solve_exactly(free).x.cast<double>());
  const double floor =
      widest_range > 0 ? std::min(widest_range, step) / 10 : promise.epsilon * step;
  return std::max({largest(unknowns), floor, promise.least_size()});
}

// Whether it stays feasible when each row loses this share of its terms.
inline bool is_well_feasible(QuadQp qp, const QuadVector& x, double share) {
  for (int k = qp.variables(); k < qp.limits(); ++k) {
    if (qp.least(k) == qp.most(k)) continue;
    const Quad room = share * qp.value(k, x).terms;
    qp.set_limits(k, qp.least(k) + room, std::max(qp.most(k) - room, qp.least(k) + room));
  }
  return solve_exactly(qp).status == Status::optimal;
}

inline std::string off_by(const std::string& what, double share) {
  return what + " is off by " + std::to_string(share) + " times what is allowed";
}

}  // namespace pathwise::test

#pragma GCC diagnostic pop
