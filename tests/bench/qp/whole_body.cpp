#include "qp/whole_body.hpp"

#include <stdexcept>

#include "qp/humanoid.hpp"
#include "qp/loops.hpp"
#include "qp/reference.hpp"
#include "whole_body/whole_body.hpp"

namespace pathwise::bench {
namespace {

using Eigen::MatrixXd, Eigen::VectorXd;

// Level 0 is hard and the others are tasks. A swinging foot keeps its rows, with no limits.
TaskProblem quadruped_at(int tick) {
  using Robot = example::WholeBody;
  constexpr int rows = Robot::turning;
  constexpr double weights[Robot::level_count] = {0, 100, 10, 1};
  const Robot robot(tick);
  TaskProblem p;
  p.tasks = robot.matrix.bottomRows(Robot::rows - Robot::feet);
  p.targets = robot.lower.tail(p.tasks.rows());
  p.weights =
      robot.levels.tail(p.tasks.rows()).unaryExpr([&](int level) { return weights[level]; });
  p.damping.setConstant(Robot::variables, 1e-3);
  p.matrix = robot.matrix.topRows(rows);
  const auto is_hard = robot.levels.head(rows).array() == int{Robot::physics};
  p.lower.resize(Robot::variables + rows);
  p.upper.resize(Robot::variables + rows);
  p.lower << robot.x_lower, is_hard.select(robot.lower.head(rows), -no_limit);
  p.upper << robot.x_upper, is_hard.select(robot.upper.head(rows), no_limit);
  p.lower = p.lower.cwiseMax(-no_limit);
  p.upper = p.upper.cwiseMin(no_limit);
  return p;
}

// The reference needs a definite H, so it gets the squares of the equalities too. They are zero
// wherever x is feasible.
VectorXd reference_for(const TaskProblem& p, MatrixXd hessian, VectorXd gradient) {
  MatrixXd constraints = MatrixXd::Identity(p.lower.size(), hessian.cols());
  constraints.bottomRows(p.matrix.rows()) = p.matrix;
  for (int i = 0; i < constraints.rows(); ++i) {
    if (p.lower[i] != p.upper[i]) continue;
    const VectorXd row = constraints.row(i);
    hessian += (row / row.squaredNorm()).lazyProduct(row.transpose());
    gradient -= row / row.squaredNorm() * p.lower[i];
  }
  const auto x = ReferenceSolver(hessian, constraints).solve(gradient, p.lower, p.upper);
  if (!x) throw std::runtime_error("a whole-body tick is infeasible");
  return *x;
}

// The first `undamped` variables have no damping.
void add_tick(Workload& workload, TaskProblem p, int undamped) {
  p.damping.head(undamped).setZero();
  const MatrixXd weighted = p.weights.cwiseSqrt().asDiagonal() * p.tasks;
  MatrixXd hessian = weighted.transpose().lazyProduct(weighted);
  hessian.diagonal() += p.damping;
  const VectorXd gradient = -p.tasks.transpose().lazyProduct(p.weights.cwiseProduct(p.targets));

  Tick& tick = workload.ticks.emplace_back();
  tick.hessian = entries_of(hessian);
  tick.matrix = entries_of(MatrixXd(p.matrix.transpose()));
  tick.gradient = entries_of(gradient);
  tick.lower = entries_of(p.lower);
  tick.upper = entries_of(p.upper);
  tick.solution = entries_of(reference_for(p, hessian, gradient));

  workload.bounds = workload.variables = static_cast<int>(p.matrix.cols());
  workload.rows = static_cast<int>(p.matrix.rows());
  workload.matrix = workload.ticks[0].matrix;
  workload.is_singular = undamped > 0;
}

}  // namespace

// Every tenth tick, so that the data stay in the caches as those of a controller would.
Workload quadruped_workload(const std::string& name, bool is_singular) {
  using Robot = example::WholeBody;
  Workload workload;
  workload.name = name;
  for (int tick = 0; tick < Robot::ticks; tick += 10)
    add_tick(workload, quadruped_at(tick), is_singular ? Robot::forces : 0);
  return workload;
}

Workload humanoid_workload(const std::string& name, bool is_singular) {
  constexpr int undamped = Humanoid::joints + Humanoid::leg_joints;
  Workload workload;
  workload.name = name;
  for (int tick = 0; tick < 100; ++tick)
    add_tick(workload, Humanoid::at(0.01 * tick), is_singular ? undamped : 0);
  return workload;
}

}  // namespace pathwise::bench
