// One tick of a four-legged robot's whole-body control, as rows with limits and levels. The
// variables are the body's angular and linear acceleration, the accelerations of the twelve joints,
// and the forces on the four feet. Velocity terms are left out. No solver is named here.
#pragma once

#include <Eigen/Geometry>
#include <cmath>
#include <limits>

namespace example {

struct WholeBody {
  static constexpr int ticks = 2000, ticks_per_phase = 250, legs = 4;
  static constexpr double step = 0.001, mass = 12, gravity = 9.81, link = 0.2, rotor = 0.02;
  static constexpr double friction = 0.4, most_force = 150, most_torque = 17;
  static constexpr double any = std::numeric_limits<double>::infinity();

  // Where each group of variables, and of rows, begins.
  static constexpr int angular = 0, linear = 3, joints = 6, forces = 18, variables = 30;
  static constexpr int dynamics = 0, pyramids = 6, torques = 22, feet = 34, turning = 46,
                       moving = 49, rows = 52;
  // The rows of later levels are equalities. After the last level comes the least norm of x.
  enum Level : int { physics, turn, move, swing, level_count };

  using Point = Eigen::Matrix<double, variables, 1>;
  using Limits = Eigen::Matrix<double, rows, 1>;

  Eigen::Matrix<double, rows, variables> matrix = Eigen::Matrix<double, rows, variables>::Zero();
  Limits lower = Limits::Zero(), upper = Limits::Zero();
  Eigen::Matrix<int, rows, 1> levels = Eigen::Matrix<int, rows, 1>::Constant(physics);
  Point x_lower = Point::Constant(-any), x_upper = Point::Constant(any);

  explicit WholeBody(int tick) {
    const double t = tick * step;
    matrix.block<3, 3>(dynamics, angular).diagonal() << 0.07, 0.26, 0.24;
    matrix.block<3, 3>(dynamics + 3, linear).diagonal().setConstant(mass);
    ask(dynamics + 3, physics, {0, 0, -mass * gravity});
    for (int leg = 0; leg < legs; ++leg) add_leg(leg, t, stands(leg, tick));

    matrix.block<6, 6>(turning, angular).setIdentity();
    ask(turning, turn, {10 * std::sin(4 * t), 10 * std::cos(3 * t), 5 * std::sin(2 * t)});
    ask(moving, move, {6 * std::sin(2 * t), 6 * std::cos(2 * t), 2 * std::sin(7 * t)});
  }

  // The legs are front left, front right, rear left and rear right. All four stand, then 0 and 3,
  // then all four, then 1 and 2.
  static bool stands(int leg, int tick) {
    const int phase = tick / ticks_per_phase % 4;
    return phase % 2 == 0 || (leg % 3 == 0) == (phase == 1);
  }

 private:
  static Eigen::Matrix3d cross(const Eigen::Vector3d& r) {
    return Eigen::Matrix3d{{0, -r.z(), r.y()}, {r.z(), 0, -r.x()}, {-r.y(), r.x(), 0}};
  }

  void ask(int row, Level level, const Eigen::Vector3d& value) {
    lower.segment<3>(row) = upper.segment<3>(row) = value;
    levels.segment<3>(row).setConstant(level);
  }

  // A leg has joints about x, y and y, and hangs straight down when their angles are 0.
  void add_leg(int leg, double t, bool is_standing) {
    using Eigen::AngleAxisd, Eigen::Matrix3d, Eigen::Vector3d;
    const Vector3d q(0.1 * std::sin(3 * t + leg), 0.8 + 0.2 * std::sin(5 * t + leg), -1.6);
    const Matrix3d roll = AngleAxisd(q[0], Vector3d::UnitX()).matrix();
    const auto limb = [&](double pitch) -> Vector3d {
      return roll * Vector3d(-link * std::sin(pitch), 0, -link * std::cos(pitch));
    };
    const Vector3d shank = limb(q[1] + q[2]), reach = limb(q[1]) + shank;
    const Vector3d hip(leg < 2 ? 0.19 : -0.19, leg % 2 == 0 ? 0.11 : -0.11, 0);
    Matrix3d jacobian;
    jacobian << Vector3d::UnitX().cross(reach), roll.col(1).cross(reach), roll.col(1).cross(shank);

    const int joint = joints + 3 * leg, force = forces + 3 * leg;
    matrix.block<3, 3>(dynamics, force) = -cross(hip + reach);
    matrix.block<3, 3>(dynamics + 3, force).diagonal().setConstant(-1);

    const int pyramid = pyramids + 4 * leg;
    matrix.block<4, 3>(pyramid, force) << 1, 0, -friction, -1, 0, -friction, 0, 1, -friction, 0, -1,
        -friction;
    lower.segment<4>(pyramid).setConstant(-any);

    const int torque = torques + 3 * leg;
    matrix.block<3, 3>(torque, joint).diagonal().setConstant(rotor);
    matrix.block<3, 3>(torque, force) = -jacobian.transpose();
    lower.segment<3>(torque).setConstant(-most_torque);
    upper.segment<3>(torque).setConstant(most_torque);

    const int foot = feet + 3 * leg;
    matrix.block<3, 3>(foot, angular) = -cross(hip + reach);
    matrix.block<3, 3>(foot, linear).setIdentity();
    matrix.block<3, 3>(foot, joint) = jacobian;
    if (is_standing) {
      x_lower[force + 2] = 0;
      x_upper[force + 2] = most_force;
    } else {
      x_lower.segment<3>(force).setZero();
      x_upper.segment<3>(force).setZero();
      ask(foot, swing, {20 * std::sin(25 * t), 0, 40 * std::cos(25 * t)});
    }
  }
};

}  // namespace example
