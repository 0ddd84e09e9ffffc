// Random LPs that are built around their answer, in small integers so that it is exact.
#pragma once

#include <Eigen/Core>
#include <limits>

#include "pathwise/status.hpp"
#include "support/random.hpp"

namespace pathwise::test {

inline constexpr double no_limit = std::numeric_limits<double>::infinity();

// The members are named as a `host::MpsModel`'s, so that the same checks serve both.
struct Lp {
  Eigen::VectorXd gradient;
  Eigen::MatrixXd rows;
  Eigen::VectorXd row_lower, row_upper;
  Eigen::VectorXd lower, upper;
  Status status = Status::optimal;
  double objective = 0;  // Where it is `optimal`.
};

struct LpShape {
  int variables = 0;
  int rows = 0;
  double density = 1;
  double dependent = 0;   // The chance that a row is the sum or difference of two others.
  double degenerate = 0;  // The chance that an active limit has a multiplier of 0.
  double active = 0.5;    // The chance that a row or variable is at a limit.
};

inline LpShape random_lp_shape(Random& random, int largest) {
  LpShape shape{random.integer(1, largest), random.integer(0, largest)};
  if (random.chance(0.5)) shape.density = random.uniform(0.15, 0.6);
  if (random.chance(0.5)) shape.dependent = 0.3;
  if (random.chance(0.5)) shape.degenerate = 0.4;
  shape.active = random.uniform(0.2, 0.9);
  return shape;
}

inline double small_integer(Random& random, double density) {
  return random.chance(density) ? random.integer(1, 9) * (random.chance(0.5) ? 1 : -1) : 0;
}

// Puts limits of a random kind around a value, and returns a multiplier that suits them.
inline double surround(Random& random, const LpShape& shape, double value, double& lower,
                       double& upper) {
  lower = random.chance(0.6) ? value - random.integer(1, 9) : -no_limit;
  upper = random.chance(0.6) ? value + random.integer(1, 9) : no_limit;
  if (!random.chance(shape.active)) return 0;
  const double sign = random.chance(0.5) ? 1 : -1;
  (sign > 0 ? upper : lower) = value;
  if (random.chance(0.25)) lower = upper = value;
  return random.chance(shape.degenerate) ? 0 : sign * random.integer(1, 9);
}

inline Lp solvable_lp(Random& random, const LpShape& shape) {
  const int n = shape.variables;
  const int m = shape.rows;
  Lp lp{Eigen::VectorXd(n), Eigen::MatrixXd(m, n), Eigen::VectorXd(m),
        Eigen::VectorXd(m), Eigen::VectorXd(n),    Eigen::VectorXd(n)};
  Eigen::VectorXd x(n);
  for (int j = 0; j < n; ++j) {
    x(j) = small_integer(random, 0.6);
    lp.gradient(j) = -surround(random, shape, x(j), lp.lower(j), lp.upper(j));
  }
  for (int i = 0; i < m; ++i) {
    const bool is_dependent = i >= 2 && random.chance(shape.dependent);
    const int first = is_dependent ? random.integer(0, i - 1) : 0;
    const int second = is_dependent ? random.integer(0, i - 1) : 0;
    double value = 0;
    for (int j = 0; j < n; ++j) {
      lp.rows(i, j) = is_dependent ? lp.rows(first, j) + (i % 2 == 0 ? 1 : -1) * lp.rows(second, j)
                                   : small_integer(random, shape.density);
      value += lp.rows(i, j) * x(j);
    }
    const double y = surround(random, shape, value, lp.row_lower(i), lp.row_upper(i));
    for (int j = 0; j < n; ++j) lp.gradient(j) -= y * lp.rows(i, j);
  }
  lp.objective = lp.gradient.dot(x);
  return lp;
}

// The last row is a sum of other limits, and asks for `margin` more than they allow.
inline Lp infeasible_lp(Random& random, LpShape shape, double margin = 1) {
  const int last = shape.rows++;
  Lp lp = solvable_lp(random, shape);
  lp.status = Status::infeasible;
  lp.rows.row(last).setZero();
  lp.row_lower(last) = margin;
  lp.row_upper(last) = no_limit;
  for (int i = 0; i < last; ++i) {
    if (lp.row_upper(i) == no_limit || random.chance(0.5)) continue;
    for (int j = 0; j < shape.variables; ++j) lp.rows(last, j) += lp.rows(i, j);
    lp.row_lower(last) += lp.row_upper(i);
  }
  for (int j = 0; j < shape.variables; ++j) {
    if (lp.upper(j) == no_limit || random.chance(0.5)) continue;
    lp.rows(last, j) += 1;
    lp.row_lower(last) += lp.upper(j);
  }
  return lp;
}

// Opens every limit in the way of a random direction. The last variable moves by 1 along it, and
// its column is changed so that many rows do not move at all. The objective falls by 1 to 9, or
// else by the share `faintness` of the terms of its slope.
inline Lp unbounded_lp(Random& random, LpShape shape, double faintness = 0) {
  const int last = shape.variables;
  Lp lp = solvable_lp(random, shape);
  lp.status = Status::unbounded;
  Eigen::VectorXd ray(last);
  for (int j = 0; j < last; ++j) {
    ray(j) = small_integer(random, 0.4);
    if (ray(j) > 0) lp.upper(j) = no_limit;
    if (ray(j) < 0) lp.lower(j) = -no_limit;
  }
  const double slope = lp.gradient.dot(ray);
  const double terms = lp.gradient.cwiseAbs().dot(ray.cwiseAbs()) + std::abs(slope);
  for (Eigen::VectorXd* vector : {&lp.gradient, &lp.lower, &lp.upper})
    vector->conservativeResize(last + 1);
  lp.gradient(last) =
      -slope - (faintness > 0 ? faintness * std::max(1.0, terms) : random.integer(1, 9));
  lp.lower(last) = 0;
  lp.upper(last) = no_limit;
  lp.rows.conservativeResize(shape.rows, last + 1);
  for (int i = 0; i < shape.rows; ++i) {
    lp.rows(i, last) = lp.row_upper(i) == no_limit ? random.integer(0, 3) : 0;
    for (int j = 0; j < last; ++j) lp.rows(i, last) -= lp.rows(i, j) * ray(j);
  }
  return lp;
}

// Adds a row that the direction of `unbounded_lp` meets after a step of `distance`. There may be
// other rays.
inline Lp with_end_to_ray(Lp lp, double distance) {
  const auto m = lp.rows.rows(), n = lp.rows.cols();
  lp.rows.conservativeResize(m + 1, n);
  lp.rows.row(m).setZero();
  lp.rows(m, n - 1) = 1;
  for (Eigen::VectorXd* limits : {&lp.row_lower, &lp.row_upper}) limits->conservativeResize(m + 1);
  lp.row_lower(m) = -no_limit;
  lp.row_upper(m) = distance;
  lp.status = Status::not_run;
  return lp;
}

// Three in five have a solution.
inline Lp any_lp(Random& random, int largest) {
  const LpShape shape = random_lp_shape(random, largest - 1);
  const int kind = random.integer(0, 4);
  if (kind == 0) return infeasible_lp(random, shape);
  return kind == 1 ? unbounded_lp(random, shape) : solvable_lp(random, shape);
}

// The same LP in other units, for each row and variable.
inline Lp rescaled(Random& random, Lp lp, double decades) {
  for (int i = 0; i < lp.rows.rows(); ++i) {
    const double factor = random.scale(decades);
    lp.rows.row(i) *= factor;
    lp.row_lower(i) *= factor;
    lp.row_upper(i) *= factor;
  }
  for (int j = 0; j < lp.rows.cols(); ++j) {
    const double factor = random.scale(decades);
    lp.rows.col(j) *= factor;
    lp.gradient(j) *= factor;
    lp.lower(j) /= factor;
    lp.upper(j) /= factor;
  }
  return lp;
}

// Puts a large number in the place of every missing limit.
inline Lp with_far_limits(Lp lp, double far) {
  for (Eigen::VectorXd* limits : {&lp.row_lower, &lp.row_upper, &lp.lower, &lp.upper}) {
    for (double& limit : *limits) limit = std::isinf(limit) ? std::copysign(far, limit) : limit;
  }
  return lp;
}

template <typename Scalar = double, typename Solver, typename Model>
void load(Solver& solver, const Model& lp) {
  solver.resize(static_cast<int>(lp.rows.cols()), static_cast<int>(lp.rows.rows()));
  solver.set_gradient(lp.gradient.template cast<Scalar>());
  solver.set_rows(lp.rows.template cast<Scalar>());
  solver.set_row_limits(lp.row_lower.template cast<Scalar>(), lp.row_upper.template cast<Scalar>());
  solver.set_bounds(lp.lower.template cast<Scalar>(), lp.upper.template cast<Scalar>());
}

}  // namespace pathwise::test
