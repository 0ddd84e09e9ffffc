// What the tests of the smooth solvers share.
#pragma once

#include <doctest/doctest.h>

#include <functional>
#include <string>
#include <vector>

#include "pathwise/gp.hpp"
#include "pathwise/projection.hpp"
#include "pathwise/qcqp.hpp"
#include "support/effort.hpp"
#include "support/smooth_problems.hpp"

namespace pathwise::test {

// All four share one instantiation of the method.
using ConvexSolver = convex::Solver<double, dynamic, dynamic, dynamic>;
using QcqpSolver = qcqp::Solver<double, dynamic, dynamic, dynamic>;
using GpSolver = gp::Solver<double, dynamic, dynamic, dynamic, dynamic>;
using Projector = projection::Solver<double, dynamic, dynamic, dynamic>;
using SmoothResult = ConvexSolver::Result;
using SmoothOptions = ConvexSolver::Options;

using Eigen::MatrixXd;
using Eigen::VectorXd;
using At = const convex::Point<double>&;
using Slope = convex::Gradient<double>;
using Curvature = convex::Hessian<double>;

inline constexpr double inf = std::numeric_limits<double>::infinity();
inline constexpr double nan = std::numeric_limits<double>::quiet_NaN();

// Row by row.
inline MatrixXd mat(int rows, std::initializer_list<double> entries) {
  MatrixXd result(rows, static_cast<int>(entries.size()) / rows);
  int k = 0;
  for (const double entry : entries) result(k / result.cols(), k % result.cols()) = entry, ++k;
  return result;
}
inline VectorXd vec(std::initializer_list<double> entries) {
  return mat(static_cast<int>(entries.size()), entries);
}
inline MatrixXd identity(int n, double factor = 1) { return factor * MatrixXd::Identity(n, n); }
inline double distance(const VectorXd& a, const VectorXd& b) {
  return (a - b).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

struct Function {
  std::function<double(At, Slope)> value;
  std::function<void(At, Curvature)> hessian;
};

// The sum of term(x_j), where term(t) gives the value and two derivatives.
inline Function separable(const std::function<Eigen::Vector3d(double)>& term, double constant = 0) {
  return {[=](At x, Slope gradient) {
            double sum = constant;
            for (int j = 0; j < x.size(); ++j) sum += term(x[j])[0], gradient[j] = term(x[j])[1];
            return sum;
          },
          [=](At x, Curvature hessian) {
            for (int j = 0; j < x.size(); ++j) hessian(j, j) = term(x[j])[2];
          }};
}

inline Function function_of(const Quadratic& q) {
  return {[=](At x, Slope gradient) {
            gradient = q.slope(x);
            return q.value(x) - q.limit;
          },
          [=](At /*x*/, Curvature hessian) { hessian = q.hessian; }};
}

// |x - centre|^2 <= radius^2
inline void set_disc(QcqpSolver& solver, int i, const VectorXd& centre, double radius = 1) {
  solver.set_constraint_hessian(i, identity(solver.variables(), 2));
  solver.set_constraint_gradient(i, VectorXd(-2 * centre));
  solver.set_constraint_limit(i, radius * radius - centre.squaredNorm());
}

// The paper's problem (19).
inline QcqpSolver three_discs() {
  QcqpSolver solver(2, 3);
  solver.set_hessian(mat(2, {1, -1, -1, 2}));
  solver.set_gradient(vec({0.5, -2}));
  set_disc(solver, 0, vec({0.5, 0}));
  set_disc(solver, 1, vec({-0.5, 0}));
  set_disc(solver, 2, vec({0, 0.5}));
  return solver;
}

// The paper's example 4.4.
inline GpSolver small_gp(int equalities = 0) {
  GpSolver solver(2, 1, 3, equalities);
  solver.set_objective(vec({1, 3, 1}), mat(3, {-3, 0, -1, -2, 1, 1}));
  solver.set_constraint(0, vec({1.0 / 6, 2.0 / 3}), mat(2, {0.5, 0, 0, 1}));
  return solver;
}

inline QcqpSolver solver_for(const Qcqp& problem) {
  QcqpSolver solver(problem.shape.variables, problem.shape.constraints, problem.shape.rows);
  problem.load(solver);
  return solver;
}

inline GpSolver solver_for(const GeometricProgram& problem) {
  GpSolver solver(problem.shape.variables, problem.shape.constraints, problem.most_terms(),
                  problem.shape.rows);
  problem.load(solver);
  return solver;
}

// Keeps a path's points, but for the steps between events.
struct Recording {
  struct Point {
    PathEvent event;
    double rho;
    ConstraintKind kind;
    int index;
    ConstraintState state;
    VectorXd x;
  };
  std::vector<Point> points;

  void operator()(const PathPoint<double>& at) {
    if (at.event != PathEvent::step)
      points.push_back({at.event, at.rho, at.kind, at.index, at.state, at.x});
  }

  // As "hit function 2 at_upper".
  void expect(std::size_t k, const std::string& words, double rho) const {
    REQUIRE(k < points.size());
    const Point& point = points[k];
    CHECK(std::string(to_string(point.event)) + ' ' + to_string(point.kind) + ' ' +
              std::to_string(point.index) + ' ' + to_string(point.state) ==
          words);
    CHECK(std::abs(point.rho - rho) <= 1e-8);
  }
};

inline void expect_error(const SmoothResult& result, Status status, const std::string& field,
                         Fault fault, int index = -1) {
  CHECK(std::string(to_string(result.status)) == to_string(status));
  CHECK(std::string(result.error.field) == field);
  CHECK(std::string(to_string(result.error.fault)) == to_string(fault));
  CHECK(result.error.index == index);
}

}  // namespace pathwise::test
