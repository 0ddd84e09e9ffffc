// Least-squares levels: their answers, their continuity, and damping.
#include <doctest/doctest.h>

#include <Eigen/LU>

#include "priority/planted.hpp"
#include "priority/solvers.hpp"
#include "support/heap_watch.hpp"
#include "whole_body/whole_body.hpp"

namespace pathwise::test {
namespace {

// One squared level of equalities, and then the least norm.
Hierarchy least_squares(const MatrixXd& a, const VectorXd& b) {
  const auto m = static_cast<int>(a.rows());
  Hierarchy hierarchy{QpProblem(static_cast<int>(a.cols()), m), Eigen::VectorXi::Zero(m)};
  hierarchy.is_squared.fill(true);
  hierarchy.qp.h.setIdentity();
  hierarchy.qp.a = a;
  hierarchy.qp.row_lower = hierarchy.qp.row_upper = b;
  return hierarchy;
}

template <typename Solver>
VectorXd solution_of(Solver& solver, const Hierarchy& hierarchy) {
  hierarchy.load(solver);
  CHECK(outcome_of(solver.solve()) == "optimal");
  return QpAnswer::widen(solver.result().x);
}

// Level 0: x = 0 and x >= 4, with weights 1 and 3. Level 1: x + y = 0 and y >= 1.
TEST_CASE("squared levels: a case by hand, with each norm and a row left out") {
  Hierarchy hierarchy =
      least_squares(MatrixXd{{1, 0}, {1, 0}, {1, 1}, {0, 1}}, VectorXd{{0, 4, 0, 1}});
  hierarchy.qp.row_upper[1] = hierarchy.qp.row_upper[3] = endless;
  hierarchy.levels << 0, 0, 1, 1;
  hierarchy.weights[1] = 3;
  DynamicPriorities solver;
  CHECK(distance(solution_of(solver, hierarchy), VectorXd{{3, -1}}) < 1e-14);
  CHECK(distance(solver.result().violations, VectorXd{{3, 1, 2, 2}}) < 1e-14);
  solver.set_level_norm(0, priority::Norm::absolute);
  CHECK(distance(solver.solve().x, VectorXd{{4, -1.5}}) < 1e-14);
  solver.set_row_weight(1, 0);
  CHECK(distance(solver.solve().x, VectorXd{{0, 0.5}}) < 1e-14);
  CHECK(solver.result().violations[1] == 4);
}

TEST_CASE("squared levels: hierarchies built around their answers") {
  Random random(11);
  DynamicPriorities solver;
  static FloatPriorities in_float;
  for (int trial = 0; trial < trials(400); ++trial) {
    CAPTURE(trial);
    const Planted large(random, random.integer(1, 30), random.integer(0, 60));
    CHECK(relative_error(solution_of(solver, large.hierarchy), large.x) < 1e-9);
    const Planted small(random, random.integer(1, 8), random.integer(0, 16));
    CHECK(allocations_during([&] { small.hierarchy.load(in_float), in_float.solve(); }) == 0);
    CHECK(relative_error(solution_of(in_float, small.hierarchy), small.x) < 1e-3);
  }
}

TEST_CASE("squared levels: random hierarchies equal their levels solved in turn") {
  Random random(12);
  DynamicPriorities solver;
  static FloatPriorities in_float;
  for (int trial = 0; trial < trials(200); ++trial) {
    CAPTURE(trial);
    Hierarchy hierarchy = random_hierarchy(random, trial % 2 == 0);
    draw_norms(random, hierarchy);
    CHECK(flaw_in_solving(solver, hierarchy) == "");
    CHECK(flaw_in_solving(in_float, hierarchy) == "");
  }
}

MatrixXd orthonormal(Random& random, int rows, int columns) {
  MatrixXd q = random.matrix(rows, columns);
  for (int j = 0; j < columns; ++j) {
    for (int k = 0; k < j; ++k) q.col(j) -= q.col(k).dot(q.col(j)) * q.col(k);
    q.col(j).normalize();
  }
  return q;
}

// A = BC has rank k but for its rounding, and b = Bc + r with B'r = 0, so the level asks Cx = c.
TEST_CASE("squared levels: a rank that is only rounding is none") {
  Random random(13);
  DynamicPriorities solver;
  static FloatPriorities in_float;
  for (int trial = 0; trial < trials(300); ++trial) {
    CAPTURE(trial);
    const int k = random.integer(1, 4), n = random.integer(k + 1, 8), m = random.integer(k + 1, 12);
    const MatrixXd left = orthonormal(random, m, k + 1),
                   right = orthonormal(random, n, k).transpose();
    const VectorXd c = random.vector(k);
    const Hierarchy hierarchy = least_squares(left.leftCols(k).lazyProduct(right),
                                              left.leftCols(k).lazyProduct(c) + left.col(k));
    const VectorXd expected = right.transpose().lazyProduct(c);
    CHECK(relative_error(solution_of(solver, hierarchy), expected) < 1e-9);
    CHECK(relative_error(solution_of(in_float, hierarchy), expected) < 1e-3);
  }
}

// x is piecewise linear in the limits, so halving a step soon halves its change. A jump would stay.
TEST_CASE("squared levels: x does not jump as the limits move") {
  Random random(14);
  DynamicPriorities solver;
  for (int trial = 0; trial < trials(60); ++trial) {
    CAPTURE(trial);
    Hierarchy hierarchy = random_hierarchy(random, trial % 2 == 0);
    draw_norms(random, hierarchy);
    hierarchy.is_squared.fill(true);
    const VectorXd shift = 3 * random.vector(hierarchy.qp.rows());
    const auto x_at = [&](double t) {
      Hierarchy moved = hierarchy;
      moved.qp.row_lower += t * shift;
      moved.qp.row_upper += t * shift;
      return solution_of(solver, moved);
    };
    double from = 0, to = 1;
    for (int halving = 0; halving < 30; ++halving) {
      const double middle = (from + to) / 2;
      const VectorXd x = x_at(middle);
      (distance(x_at(from), x) > distance(x, x_at(to)) ? to : from) = middle;
    }
    CHECK(distance(x_at(from), x_at(to)) < 1e-5);
  }
}

// Two links of length 1, at an elbow angle q. The hand is to move outwards, which takes speeds of
// 1 / q. With damping d they are J'(JJ' + d^2 I)^-1 v, and so at most |v| / 2d.
TEST_CASE("squared levels: damping bounds x through a singular posture") {
  constexpr double damping = 0.125;
  DynamicPriorities solver;
  static FloatPriorities in_float;
  for (const double q : {1.0, 0.1, 1e-3, 1e-6, 1e-10, 1e-15, 0.0, -1e-12, -1e-4}) {
    CAPTURE(q);
    const double s = std::sin(0.3), c = std::cos(0.3);
    const Eigen::Matrix2d jacobian{{-s - std::sin(0.3 + q), -std::sin(0.3 + q)},
                                   {c + std::cos(0.3 + q), std::cos(0.3 + q)}};
    const Eigen::Vector2d velocity(c, s);
    Hierarchy hierarchy = least_squares(jacobian, velocity);
    if (q == 1e-6) CHECK(largest(solution_of(solver, hierarchy)) > 1e5);
    hierarchy.dampings[0] = damping;
    const Eigen::Matrix2d gram =
        jacobian * jacobian.transpose() + damping * damping * Eigen::Matrix2d::Identity();
    const VectorXd expected = jacobian.transpose() * (gram.inverse() * velocity);
    CHECK(distance(solution_of(solver, hierarchy), expected) < 1e-12);
    CHECK(distance(solution_of(in_float, hierarchy), expected) < 1e-5);
    CHECK(solver.result().x.norm() <= 0.5 / damping);
  }
}

TEST_CASE("squared levels: the whole-body ticks are exact, and most take no iteration") {
  using example::WholeBody;
  CHECK(sizeof(priority::Solver<double, WholeBody::variables, WholeBody::rows>) < 100'000);
  DynamicPriorities solver;
  int ticks = 0, idle = 0;
  for (int tick = 0; tick < WholeBody::ticks; tick += is_optimized ? 5 : 125, ++ticks) {
    CAPTURE(tick);
    const WholeBody robot(tick);
    Hierarchy hierarchy = least_squares(robot.matrix, robot.lower);
    hierarchy.qp.row_upper = robot.upper;
    hierarchy.qp.lower = robot.x_lower;
    hierarchy.qp.upper = robot.x_upper;
    hierarchy.levels = robot.levels;
    solution_of(solver, hierarchy);
    idle += solver.result().iterations == 0 ? 1 : 0;
    if (tick % (is_optimized ? 350 : 1750) == 0) CHECK(flaw_in(solver, hierarchy) == "");
  }
  if (is_optimized) CHECK(10 * idle > 8 * ticks);
}

}  // namespace
}  // namespace pathwise::test
