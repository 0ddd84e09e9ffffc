// A QP in plain Eigen types, and checks of a result that share no code with the library.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>

#include "pathwise/status.hpp"
#include "support/random.hpp"

namespace pathwise::test {

inline constexpr double endless = std::numeric_limits<double>::infinity();

struct QpProblem {
  Eigen::MatrixXd h;
  Eigen::VectorXd g;
  Eigen::MatrixXd a;
  Eigen::VectorXd row_lower, row_upper, weights;
  Eigen::VectorXd lower, upper;

  QpProblem() = default;
  // Zero matrices, no limits and hard rows.
  QpProblem(int n, int m)
      : h(Eigen::MatrixXd::Zero(n, n)),
        g(Eigen::VectorXd::Zero(n)),
        a(Eigen::MatrixXd::Zero(m, n)),
        row_lower(Eigen::VectorXd::Constant(m, -endless)),
        row_upper(-row_lower),
        weights(row_upper),
        lower(Eigen::VectorXd::Constant(n, -endless)),
        upper(-lower) {}

  [[nodiscard]] int variables() const { return static_cast<int>(g.size()); }
  [[nodiscard]] int rows() const { return static_cast<int>(a.rows()); }

  [[nodiscard]] double objective(const Eigen::VectorXd& x) const {
    double sum = x.dot(h.lazyProduct(x)) / 2 + g.dot(x);
    for (int i = 0; i < rows(); ++i) {
      if (weights(i) < endless) sum += weights(i) * violation(i, x);
    }
    return sum;
  }

  [[nodiscard]] double violation(int i, const Eigen::VectorXd& x) const {
    const double value = a.row(i).dot(x);
    return std::max({0.0, value - row_upper(i), row_lower(i) - value});
  }
};

// From anything with the fields of a host::MpsModel.
template <typename Model>
QpProblem problem_of(const Model& model) {
  QpProblem problem(model.variable_count(), model.row_count());
  const auto limit = [](double value) { return std::abs(value) >= 1e20 ? value * endless : value; };
  problem.h = model.dense_hessian();
  problem.g = model.gradient;
  problem.a = model.rows;
  problem.row_lower = model.row_lower.unaryExpr(limit);
  problem.row_upper = model.row_upper.unaryExpr(limit);
  problem.lower = model.lower.unaryExpr(limit);
  problem.upper = model.upper.unaryExpr(limit);
  return problem;
}

template <typename Solver>
void load_vectors(Solver& solver, const QpProblem& problem) {
  using Vector = Eigen::Matrix<decltype(solver.result().objective), Eigen::Dynamic, 1>;
  const auto cast = [](const Eigen::VectorXd& v) -> Vector {
    return v.cast<typename Vector::Scalar>();
  };
  solver.set_gradient(cast(problem.g));
  solver.set_row_limits(cast(problem.row_lower), cast(problem.row_upper));
  solver.set_row_weights(cast(problem.weights));
  solver.set_bounds(cast(problem.lower), cast(problem.upper));
}

template <typename Solver>
void load(Solver& solver, const QpProblem& problem) {
  using Matrix = Eigen::Matrix<decltype(solver.result().objective), Eigen::Dynamic, Eigen::Dynamic>;
  solver.resize(problem.variables(), problem.rows());
  solver.set_hessian(Matrix(problem.h.cast<typename Matrix::Scalar>()));
  solver.set_rows(Matrix(problem.a.cast<typename Matrix::Scalar>()));
  load_vectors(solver, problem);
}

// A result of any size and scalar.
struct QpAnswer {
  Eigen::VectorXd x, y, z, ray;

  template <typename Result>
  QpAnswer(const Result& result)
      : x(widen(result.x)),
        y(widen(result.row_multipliers)),
        z(widen(result.bound_multipliers)),
        ray(widen(result.ray)) {}

  template <typename Vector>
  static Eigen::VectorXd widen(const Vector& vector) {
    Eigen::VectorXd wide(vector.size());
    std::copy_n(vector.data(), vector.size(), wide.data());
    return wide;
  }
};

inline double largest(const Eigen::VectorXd& v) {
  return v.size() == 0 ? 0 : v.cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

inline double relative_error(const Eigen::VectorXd& x, const Eigen::VectorXd& expected) {
  return largest(x - expected) / std::max(1.0, largest(expected));
}

// How far a value is from those that go with its multiplier.
inline double mismatch(double value, double lower, double upper, double y, double weight) {
  if (std::abs(y) > weight * (1 + 1e-7)) return endless;
  const bool is_capped = std::abs(y) >= weight * (1 - 1e-7);
  const double least = y > 0 ? upper : is_capped ? -endless : lower;
  const double most = y < 0 ? lower : is_capped ? endless : upper;
  return std::max({0.0, value - most, least - value});
}

// The largest relative residual of the optimality conditions.
inline double optimality_error(const QpProblem& p, const QpAnswer& answer) {
  const Eigen::VectorXd hx = p.h.lazyProduct(answer.x);
  const Eigen::VectorXd pull = p.a.transpose().lazyProduct(answer.y);
  const Eigen::VectorXd values = p.a.lazyProduct(answer.x);
  double error = largest(hx + p.g + pull + answer.z) /
                 std::max({1.0, largest(hx), largest(p.g), largest(pull)});
  const double size = std::max({1.0, largest(values), largest(answer.x)});
  for (int i = 0; i < p.rows(); ++i) {
    error = std::max(
        error,
        mismatch(values(i), p.row_lower(i), p.row_upper(i), answer.y(i), p.weights(i)) / size);
  }
  for (int j = 0; j < p.variables(); ++j) {
    error =
        std::max(error, mismatch(answer.x(j), p.lower(j), p.upper(j), answer.z(j), endless) / size);
  }
  return error;
}

// The limits that the multipliers select, each times its multiplier. A wrong sign gives infinity.
inline double weighted_limits(const QpProblem& p, const QpAnswer& answer) {
  double sum = 0;
  for (int i = 0; i < p.rows(); ++i) {
    if (answer.y(i) != 0) sum += answer.y(i) * (answer.y(i) > 0 ? p.row_upper(i) : p.row_lower(i));
  }
  for (int j = 0; j < p.variables(); ++j) {
    if (answer.z(j) != 0) sum += answer.z(j) * (answer.z(j) > 0 ? p.upper(j) : p.lower(j));
  }
  return sum;
}

inline bool is_farkas_certificate(const QpProblem& p, const QpAnswer& answer, double tolerance) {
  for (int i = 0; i < p.rows(); ++i) {
    if (answer.y(i) != 0 && p.weights(i) < endless) return false;
  }
  for (int j = 0; j < p.variables(); ++j) {
    const double terms = p.a.col(j).cwiseAbs().dot(answer.y.cwiseAbs());
    if (!(std::abs(p.a.col(j).dot(answer.y) + answer.z(j)) <= tolerance * terms)) return false;
  }
  return weighted_limits(p, answer) < 0;
}

inline bool falls_along_ray(const QpProblem& p, const QpAnswer& answer, double tolerance) {
  const Eigen::VectorXd& ray = answer.ray;
  const Eigen::VectorXd sizes = ray.cwiseAbs();
  double slope = p.g.dot(ray);
  for (int i = 0; i < p.rows(); ++i) {
    const double rate = p.a.row(i).dot(ray);
    if (std::abs(rate) <= tolerance * p.a.row(i).cwiseAbs().dot(sizes)) continue;
    if (std::isfinite(rate > 0 ? p.row_upper(i) : p.row_lower(i)))
      slope += p.weights(i) * std::abs(rate);
  }
  for (int j = 0; j < p.variables(); ++j) {
    if (!(std::abs(p.h.row(j).dot(ray)) <= tolerance * p.h.row(j).cwiseAbs().dot(sizes)))
      return false;
    if (ray(j) != 0 && std::isfinite(ray(j) > 0 ? p.upper(j) : p.lower(j))) return false;
  }
  return slope < 0;
}

inline bool is_unbounded_ray(const QpProblem& p, const QpAnswer& answer, double tolerance) {
  for (int i = 0; i < p.rows(); ++i) {
    const double terms = p.a.row(i).cwiseAbs().dot(answer.x.cwiseAbs());
    if (p.weights(i) == endless && p.violation(i, answer.x) > 1000 * tolerance * terms)
      return false;
  }
  return falls_along_ray(p, answer, tolerance);
}

// The same problem with its rows and variables shuffled, negated and put in other units.
struct Disguise {
  QpProblem problem;
  std::vector<int> variable_order;
  Eigen::VectorXd variable_scales;

  enum class Units : std::uint8_t { any, powers_of_two };

  Disguise(const QpProblem& p, Random& random, double decades, Units units = Units::any)
      : problem(p),
        variable_order(random.permutation(p.variables())),
        variable_scales(p.variables()) {
    const auto scale = [&] {
      const double drawn = random.scale(decades) * (random.chance(0.5) ? 1 : -1);
      return units == Units::any ? drawn : std::copysign(std::exp2(std::logb(drawn)), drawn);
    };
    const auto set_limits = [](double& lower, double& upper, double first, double second) {
      lower = std::min(first, second);
      upper = std::max(first, second);
    };
    const std::vector<int>& from = variable_order;
    for (int j = 0; j < p.variables(); ++j) variable_scales(j) = scale();
    for (int j = 0; j < p.variables(); ++j) {
      const double s = variable_scales(j);
      for (int i = 0; i < p.variables(); ++i)
        problem.h(i, j) = p.h(from[i], from[j]) * (variable_scales(i) * s);
      problem.g(j) = p.g(from[j]) * s;
      set_limits(problem.lower(j), problem.upper(j), p.lower(from[j]) / s, p.upper(from[j]) / s);
    }
    const std::vector<int> row_order = random.permutation(p.rows());
    for (int i = 0; i < p.rows(); ++i) {
      const double s = scale();
      const int row = row_order[i];
      for (int j = 0; j < p.variables(); ++j)
        problem.a(i, j) = p.a(row, from[j]) * s * variable_scales(j);
      set_limits(problem.row_lower(i), problem.row_upper(i), p.row_lower(row) * s,
                 p.row_upper(row) * s);
      problem.weights(i) = p.weights(row) / std::abs(s);
    }
  }

  [[nodiscard]] Eigen::VectorXd original_x(const Eigen::VectorXd& x) const {
    Eigen::VectorXd original(x.size());
    for (int j = 0; j < x.size(); ++j) original(variable_order[j]) = x(j) * variable_scales(j);
    return original;
  }
};

}  // namespace pathwise::test
