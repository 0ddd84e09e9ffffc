// One tick of a humanoid's inverse dynamics, as a QP. The variables are the accelerations of the
// trunk and of five limbs of six joints, and the forces on the four corners of each foot.
#pragma once

#include <Eigen/Core>

namespace pathwise::bench {

// Minimize the sum of weight * (task * x - target)^2 / 2 and of damping * x^2 / 2, subject to
// lower <= [x; matrix * x] <= upper.
struct TaskProblem {
  Eigen::MatrixXd tasks, matrix;
  Eigen::VectorXd targets, weights, damping, lower, upper;
};

struct Humanoid {
  static constexpr int joints = 6, leg_joints = 12, forces = 36, variables = 60;

  // It stands on both feet, sways its weight and turns its trunk, while both hands draw circles.
  static TaskProblem at(double time);
};

}  // namespace pathwise::bench
