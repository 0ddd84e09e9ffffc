// Conic programs that are built around their answers. Their numbers lie on a coarse binary grid, so
// that even in float the answer is exact for the data as it is stored, and so is every degeneracy.
#pragma once

#include <Eigen/Eigenvalues>

#include "conic/problem.hpp"

namespace pathwise::test::cones {

struct Recipe {
  int variables = 6;
  int rows = 3;
  std::vector<int> orders = {2, 3};
  Status status = Status::optimal;
  int rank = 6;            // Of H.
  int curvature_bits = 0;  // Its terms' weights fall by this power of two.
  int faint_bits = 0;      // Some slacks and multipliers are smaller by up to this one.
  double weak = 0;         // The chance that both of a pair are zero.
  double gap = 1;          // Of a conflict.
  bool is_on_grid = true;  // If not, the answer is exact only before the data is rounded.
};

class Built {
 public:
  Problem problem;
  VectorXd x;
  // Where it is not 0, x is the only answer. The least curvature with H at a unit diagonal,
  double curvature = 0;
  // and the same with the faces that press counted as curved.
  double firmness = 0;

  Built(Random& random, const Recipe& recipe)
      : problem(recipe.variables, recipe.rows), random_(&random), recipe_(recipe) {
    const int n = recipe.variables;
    x = numbers(n, 0.3) / 4;
    pressed_ = MatrixXd::Zero(n, n);
    ray_ = VectorXd::Zero(n);
    if (recipe.status == Status::unbounded) {
      ray_ = numbers(n, 0.3);
      ray_[0] = 1;
    }
    for (int i = 0; i < recipe.rank; ++i) {
      const VectorXd root = line(0, 0.1);
      const int bits = recipe.curvature_bits * i / std::max(1, recipe.rank - 1);
      problem.hessian += std::ldexp(1.0, -bits) * root * root.transpose();
    }
    for (int i = 0; i < n + recipe.rows; ++i) add_line(i);
    for (const int order : recipe.orders) add_cone(order);
    if (recipe.status == Status::infeasible) {
      close_conflict();
      return;
    }
    problem.gradient -= problem.hessian * x;
    if (recipe.status == Status::unbounded) problem.gradient = line(-size(), 0);
    curvature = least_curvature(problem.hessian);
    firmness = least_curvature(problem.hessian + pressed_);
  }

 private:
  [[nodiscard]] VectorXd numbers(int count, double zeros) {
    VectorXd result(count);
    for (double& each : result) {
      each = recipe_.is_on_grid ? random_->integer(-3, 3) : 2 * random_->normal();
      if (random_->chance(zeros)) each = 0;
    }
    return result;
  }

  [[nodiscard]] double size() {
    const int bits = random_->chance(0.2) ? random_->integer(0, recipe_.faint_bits) : 0;
    return std::ldexp(recipe_.is_on_grid ? random_->integer(1, 4) : random_->uniform(1, 4),
                      -1 - bits);
  }
  [[nodiscard]] double size_or_zero() { return random_->chance(recipe_.weak) ? 0 : size(); }

  // It changes at this rate along the ray, if there is one.
  [[nodiscard]] VectorXd line(double rate, double zeros) {
    VectorXd a = numbers(recipe_.variables, zeros);
    a[0] += ray_[0] * (rate - a.dot(ray_));
    return a;
  }

  // (|u|, u), with whole numbers on the grid.
  [[nodiscard]] VectorXd on_boundary(int order) {
    VectorXd a = numbers(order + 1, 0.1);
    for (;; a = numbers(order + 1, 0.3)) {
      if (order > 1 && random_->chance(0.5)) a[1] = std::copysign(4, a[1]);
      a[0] = a.tail(order).norm();
      if (a[0] > 0 && (!recipe_.is_on_grid || a[0] == std::round(a[0]))) return a / 2;
    }
  }
  [[nodiscard]] VectorXd within(int order) {
    VectorXd a = order == 0 ? VectorXd::Zero(1) : on_boundary(order);
    a[0] += size();
    return a;
  }

  void add_line(int i) {
    const bool is_bound = i < recipe_.variables;
    if (!is_bound) problem.lines.row(i) = line(random_->integer(-1, 1), 0.3);
    if (i > recipe_.variables && random_->chance(0.1))
      problem.lines.row(i) = problem.lines.row(i - 1);
    if (is_bound && random_->chance(0.5)) return;
    const VectorXd a = problem.lines.row(i);
    const double value = a.dot(x), sign = random_->chance(0.5) ? 1 : -1;
    double& near = sign > 0 ? problem.upper[i] : problem.lower[i];
    double& far = sign > 0 ? problem.lower[i] : problem.upper[i];
    const int kind = random_->integer(0, 5);
    const bool is_soft = !is_bound && recipe_.status == Status::optimal && random_->chance(0.25);
    const double y = kind < 3 ? 0 : size_or_zero();
    near = value + sign * (kind < 3 ? size() : 0);
    if (random_->chance(0.5)) far = value - sign * (random_->chance(0.1) ? 0x1p20 : size());
    if (kind == 5) far = near;
    if (is_soft) problem.weights[i] = y + size_or_zero();
    if (is_soft && kind == 4) {
      problem.weights[i] = y;
      near -= sign * size();
      far = -sign * none;
    } else if (y > 0 && y < problem.weights[i]) {
      pressed_ += a * a.transpose();
    }
    problem.gradient -= sign * y * a;
    const double rate = a.dot(ray_);
    if (std::abs(rate) > 1e-9) (rate > 0 ? problem.upper[i] : problem.lower[i]) = rate * none;
  }

  void add_cone(int order) {
    const int kind = random_->integer(0, 2), n = recipe_.variables;
    VectorXd s = VectorXd::Zero(order + 1), z = s;
    const bool is_inside = kind == 0, is_at_tip = kind == 1 || (order == 0 && !is_inside);
    if (is_inside) {
      s = within(order);
    } else if (is_at_tip) {
      z = (order > 0 && random_->chance(recipe_.weak) ? on_boundary(order) : within(order)) *
          (random_->chance(recipe_.weak) ? 0 : 1);
    } else {
      const VectorXd u = on_boundary(order);
      s = size() * u;
      z = -size_or_zero() * u;
      z[0] *= -1;
    }
    const VectorXd rates = random_->chance(0.5) ? within(order) : VectorXd::Zero(order + 1);
    Cone cone{MatrixXd(order + 1, n), {}};
    const double zeros = random_->chance(0.5) ? 0.7 : 0.1;
    for (int i = 0; i <= order; ++i) cone.lines.row(i) = line(rates[i], zeros);
    cone.offset = s - cone.lines * x;
    problem.gradient += cone.lines.transpose() * z;
    if (z[0] > 0) {
      // Only a cone's own ray is free of curvature on its side.
      const VectorXd free = is_at_tip ? VectorXd(z) : s;
      MatrixXd across = MatrixXd::Identity(order + 1, order + 1);
      if (!is_at_tip) across -= free * free.transpose() / free.squaredNorm();
      if (!is_at_tip || room_in_cone(z) > 1e-9)
        pressed_ += cone.lines.transpose() * across * cone.lines;
    }
    problem.cones.push_back(cone);
  }

  // The multipliers so far prove that gradient'x cannot fall below its value at x. The last cone,
  // of order 0, asks for just that. Then the objective is free to be anything.
  void close_conflict() {
    const auto without_rounding = [](double entry) { return std::abs(entry) < 1e-13 ? 0 : -entry; };
    const VectorXd a = problem.gradient.unaryExpr(without_rounding);
    problem.cones.push_back({a.transpose(), VectorXd::Constant(1, -a.dot(x) - recipe_.gap)});
    problem.gradient = numbers(recipe_.variables, 0.2);
  }

  [[nodiscard]] static double least_curvature(const MatrixXd& matrix) {
    if (matrix.diagonal().minCoeff() <= 0) return 0;
    const VectorXd scale = matrix.diagonal().cwiseSqrt().cwiseInverse();
    const MatrixXd unit = matrix.cwiseProduct(scale * scale.transpose());
    return Eigen::SelfAdjointEigenSolver<MatrixXd>(unit, Eigen::EigenvaluesOnly).eigenvalues()[0];
  }

  Random* random_;
  Recipe recipe_;
  VectorXd ray_;
  MatrixXd pressed_;
};

}  // namespace pathwise::test::cones
