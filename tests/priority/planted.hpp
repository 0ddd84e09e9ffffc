// A hierarchy that is built around its answer, in small whole numbers and so with no rounding.
//
// Each level's rows get forces, and some limits that hold at x get multipliers. The level's last
// row is then the one that balances them. So levels conflict, lack rank and are degenerate.
#pragma once

#include "priority/hierarchy.hpp"

namespace pathwise::test {

class Planted {
 public:
  Planted(Random& random, int n, int m)
      : hierarchy{QpProblem(n, m), Eigen::VectorXi(m)}, x(n), random_(random) {
    QpProblem& qp = hierarchy.qp;
    for (double& entry : x) entry = random.integer(-3, 3);
    for (int j = 0; j < n; ++j) {
      if (random.chance(0.4)) surround(VectorXd::Unit(n, j), qp.lower[j], qp.upper[j]);
    }
    for (int& level : hierarchy.levels) level = random.integer(0, Hierarchy::level_count - 1);
    for (int level = 0; level < Hierarchy::level_count; ++level) build(level);
    MatrixXd root(n, n);
    for (auto column : root.colwise()) column = sparse_vector();
    qp.h = root.lazyProduct(root.transpose()) + MatrixXd::Identity(n, n);
    qp.g = -qp.h.lazyProduct(x) - reaction();
  }

  Hierarchy hierarchy;
  VectorXd x;

 private:
  // A limit that x is on. Its multiplier has this sign, or any if that is 0.
  struct Support {
    VectorXd normal;
    int sign;
  };

  int any_sign() { return random_.chance(0.5) ? 1 : -1; }

  VectorXd sparse_vector() {
    VectorXd vector(x.size());
    for (double& entry : vector) entry = random_.chance(0.5) ? 0 : random_.integer(-2, 2);
    return vector;
  }

  // Limits that x meets.
  void surround(const VectorXd& normal, double& lower, double& upper) {
    const auto room = [&] { return std::array{0.0, 0.0, 1.0, endless}[random_.integer(0, 3)]; };
    const double below = room(), above = room();
    lower = normal.dot(x) - below;
    upper = normal.dot(x) + above;
    if (below == 0 || above == 0) supports_.push_back({normal, (above == 0) - (below == 0)});
  }

  VectorXd reaction() {
    VectorXd sum = VectorXd::Zero(x.size());
    for (const auto& [normal, sign] : supports_) {
      if (random_.chance(0.3)) sum += (sign == 0 ? any_sign() : sign) * normal;
    }
    return sum;
  }

  // Limits that x passes by this signed distance. Returns the row's force.
  double violate(int i, int level, int distance) {
    QpProblem& qp = hierarchy.qp;
    const int sign = distance > 0 ? 1 : -1;
    const double limit = qp.a.row(i).dot(x) - distance;
    const double width = std::array{0.0, 0.0, 1.0, endless}[random_.integer(0, 3)];
    qp.row_lower[i] = sign > 0 ? limit - width : limit;
    qp.row_upper[i] = sign > 0 ? limit : limit + width;
    if (!hierarchy.is_squared[level]) return hierarchy.weights[i] * sign;
    const bool may_gain = hierarchy.dampings[level] > 0 && width > 0;
    supports_.push_back({qp.a.row(i), may_gain ? sign : 0});
    return hierarchy.weights[i] * distance;
  }

  void build(int level) {
    QpProblem& qp = hierarchy.qp;
    int left = static_cast<int>((hierarchy.levels.array() == level).count());
    hierarchy.is_squared[level] = random_.chance(0.75);
    const bool is_damped = hierarchy.is_squared[level] && random_.chance(0.2);
    const bool is_met = !is_damped && random_.chance(0.3);
    hierarchy.dampings[level] = is_damped ? 1 : 0;
    VectorXd force = reaction() + hierarchy.dampings[level] * x;
    for (int i = 0; i < qp.rows(); ++i) {
      if (hierarchy.levels[i] != level) continue;
      if (--left == 0 && !is_met) {
        qp.a.row(i) = -force;
        violate(i, level, 1);
        continue;
      }
      qp.a.row(i) = sparse_vector();
      hierarchy.weights[i] = random_.integer(1, 3);
      if (is_met || random_.chance(0.6)) {
        surround(qp.a.row(i), qp.row_lower[i], qp.row_upper[i]);
      } else {
        force += violate(i, level, any_sign() * random_.integer(1, 2)) * qp.a.row(i).transpose();
      }
    }
  }

  Random& random_;
  std::vector<Support> supports_;
};

}  // namespace pathwise::test
