// Convex functions that a solver knows only by their values and derivatives.
#pragma once

#include <array>

#include "pathwise/convex.hpp"
#include "stress/smooth_case.hpp"

namespace pathwise::test::stress {

// A quadratic plus a convex term in t = direction'(x - centre), which has no value and no slope at
// the centre. So a problem that is built around that point keeps its answer.
struct BentQuadratic : Quadratic {
  enum class Bend : std::uint8_t { none, exponential, quartic, hyperbola, barrier, count };

  Bend bend = Bend::none;
  VectorXd direction, centre;

  BentQuadratic(const Quadratic& quadratic = {})
      : Quadratic(quadratic), direction(VectorXd::Zero(gradient.size())), centre(direction) {}

  // The term and its two derivatives.
  template <typename Scalar>
  [[nodiscard]] std::array<Scalar, 3> term(Scalar t) const {
    if (bend == Bend::exponential) return {std::expm1(t) - t, std::expm1(t), std::exp(t)};
    if (bend == Bend::quartic) return {t * t * t * t / 4, t * t * t, 3 * t * t};
    if (const Scalar root = std::hypot(Scalar(1), t); bend == Bend::hyperbola)
      return {root - 1, t / root, 1 / (root * root * root)};
    if (bend == Bend::none) return {};
    if (t <= -1) return {static_cast<Scalar>(endless)};
    return {t - std::log1p(t), t / (1 + t), 1 / ((1 + t) * (1 + t))};
  }

  [[nodiscard]] double value(const VectorXd& x) const {
    return Quadratic::value(x) + term(direction.dot(x - centre))[0];
  }
  [[nodiscard]] VectorXd slope(const VectorXd& x) const {
    return Quadratic::slope(x) + term(direction.dot(x - centre))[1] * direction;
  }
};

// The term is level in the end only where t stays as it is, or tends to a straight line.
inline double rise_along(const BentQuadratic& q, const VectorXd& ray) {
  using Bend = BentQuadratic::Bend;
  const double rate = q.bend == Bend::none ? 0 : q.direction.dot(ray);
  const bool straightens = q.bend == Bend::hyperbola || (q.bend == Bend::exponential && rate < 0) ||
                           (q.bend == Bend::barrier && rate > 0);
  return std::max({q.gradient.dot(ray) + std::abs(rate), q.hessian.lazyProduct(ray).norm(),
                   straightens ? 0 : std::abs(rate)});
}

// factor * (plain(units * x) - its limit), computed in the solver's scalar.
template <typename Scalar>
struct UserFunction {
  using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
  using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

  BentQuadratic plain;
  Vector units;
  Scalar factor = 1;

  void set(const BentQuadratic& function, const VectorXd& variable_units, double function_unit) {
    plain = function;
    units = variable_units.cast<Scalar>();
    factor = static_cast<Scalar>(function_unit);
  }

  Scalar value(const convex::Point<Scalar>& given, convex::Gradient<Scalar> gradient) const {
    const Vector x = given.cwiseProduct(units);
    const Vector curve = plain.hessian.cast<Scalar>().lazyProduct(x);
    const Vector linear = plain.gradient.cast<Scalar>();
    const auto term = term_at(x);
    gradient =
        factor * (curve + linear + term[1] * plain.direction.cast<Scalar>()).cwiseProduct(units);
    return factor * (x.dot(curve / 2 + linear) + term[0] - static_cast<Scalar>(plain.limit));
  }

  void hessian(const convex::Point<Scalar>& given, convex::Hessian<Scalar> hessian) const {
    const Vector direction = plain.direction.cast<Scalar>();
    const Matrix natural =
        plain.hessian.cast<Scalar>() +
        term_at(given.cwiseProduct(units))[2] * direction.lazyProduct(direction.transpose());
    hessian = factor * natural.cwiseProduct(units.lazyProduct(units.transpose()));
  }

 private:
  [[nodiscard]] std::array<Scalar, 3> term_at(const Vector& x) const {
    return plain.term(plain.direction.cast<Scalar>().dot(x - plain.centre.cast<Scalar>()));
  }
};

// A solver, with a home for the functions that it borrows.
template <typename Solver>
struct WithFunctions : Solver {
  using Function = UserFunction<decltype(Solver::Options::tolerance)>;

  Function objective;
  std::array<Function, SmoothCase<Qcqp>::most_constraints> constraint;
};

template <typename Scalar, typename Solver>
void set_rows_in_units(Solver& solver, const BuiltProblem& p, const QcqpUnits& units,
                       bool only_limits) {
  solver.set_row_limits(p.row_lower.cwiseProduct(units.rows).cast<Scalar>(),
                        p.row_upper.cwiseProduct(units.rows).cast<Scalar>());
  if (only_limits) return;
  solver.set_rows(scaled(units.rows, p.rows, units.variables).cast<Scalar>());
  solver.set_bounds(p.lower.cwiseQuotient(units.variables).cast<Scalar>(),
                    p.upper.cwiseQuotient(units.variables).cast<Scalar>());
}

}  // namespace pathwise::test::stress
