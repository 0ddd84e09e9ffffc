// A trotting robot, as one rigid body. Its state is its roll, pitch and yaw, position, angular rate
// and velocity, and its inputs are the forces on its four feet.
#pragma once

#include <Eigen/Geometry>
#include <pathwise/mpc.hpp>

namespace example {

struct Trot {
  static constexpr int horizon = 10, ticks = 300, ticks_per_phase = 5, push_tick = 100;
  static constexpr int angles = 0, position = 3, rates = 6, velocity = 9;
  static constexpr double step = 0.03, mass = 12, height = 0.29, friction = 0.4;

  using Mpc = pathwise::mpc::Solver<double, 12, 12, horizon, 16>;
  using Vector = Eigen::Matrix<double, 12, 1>;
  using Square = Eigen::Matrix<double, 12, 12>;
  using Stages = Eigen::Matrix<double, 12, horizon>;

  template <typename AnyMpc>
  static void describe_body(AnyMpc& mpc) {
    const Vector weights{25, 25, 10, 2, 2, 50, 0, 0, 0.3, 0.2, 0.2, 0.1};
    mpc.set_state_weight(weights.asDiagonal());
    mpc.set_terminal_weight(weights.asDiagonal());
    mpc.set_input_weight(1e-5);
    mpc.set_disturbance(-9.81 * step *
                        (Vector::Unit(velocity + 2) + step / 2 * Vector::Unit(position + 2)));
  }

  // The outputs are the four sides of each foot's friction pyramid.
  template <typename AnyMpc>
  static void describe(AnyMpc& mpc) {
    describe_body(mpc);
    Eigen::Matrix<double, 16, 12> sides = Eigen::Matrix<double, 16, 12>::Zero();
    for (int foot = 0; foot < 4; ++foot)
      sides.block<4, 3>(4 * foot, 3 * foot) << 1, 0, -friction, -1, 0, -friction, 0, 1, -friction,
          0, -1, -friction;
    mpc.set_output_matrix(Eigen::Matrix<double, 16, 12>::Zero(), sides);
    mpc.set_output_limits(-pathwise::infinite_limit<double>, 0);
  }

  // The model turns with the body. A foot that swings has equal limits of zero.
  template <typename AnyMpc>
  void look_ahead(AnyMpc& mpc) const {
    const Eigen::Matrix3d turn =
        Eigen::AngleAxisd(state[angles + 2], Eigen::Vector3d::UnitZ()).matrix();
    const Eigen::Matrix3d mobility =
        turn * Eigen::Vector3d(1 / 0.07, 1 / 0.26, 1 / 0.24).asDiagonal() * turn.transpose();
    Square a = Square::Zero(), b = Square::Zero();
    a.block<3, 3>(angles, rates) = turn.transpose();
    a.block<3, 3>(position, velocity).setIdentity();
    Stages lower = Stages::Zero(), upper = Stages::Zero(), reference;
    for (int foot = 0; foot < 4; ++foot) {
      const Eigen::Vector3d r =
          turn * Eigen::Vector3d(foot < 2 ? 0.19 : -0.19, foot % 2 == 0 ? 0.11 : -0.11, -height);
      b.block<3, 3>(rates, 3 * foot) =
          mobility * Eigen::Matrix3d{{0, -r.z(), r.y()}, {r.z(), 0, -r.x()}, {-r.y(), r.x(), 0}};
      b.block<3, 3>(velocity, 3 * foot) = Eigen::Matrix3d::Identity() / mass;
      for (int k = 0; k < horizon; ++k) {
        if ((foot % 3 == 0) != ((tick + k) / ticks_per_phase % 2 == 0)) continue;
        constexpr double any = pathwise::infinite_limit<double>;
        lower.block<3, 1>(3 * foot, k) << -any, -any, 0;
        upper.block<3, 1>(3 * foot, k) << any, any, 150;
      }
    }
    for (int k = 0; k < horizon; ++k) {
      const double time = (tick + k + 1) * step;
      reference.col(k) << 0, 0, 0.3 * time, 0.5 * time, 0, height, 0, 0, 0.3, 0.5, 0, 0;
    }
    mpc.set_continuous_model(a, b, step);
    mpc.set_input_limits(lower, upper);
    mpc.set_state_reference(reference);
  }

  // The plant is the model, and is once pushed sideways.
  void move_to(const Vector& next) {
    state = next;
    if (++tick == push_tick) state[velocity + 1] += 0.8;
  }

  Vector state = height * Vector::Unit(position + 2);
  int tick = 0;
};

}  // namespace example
