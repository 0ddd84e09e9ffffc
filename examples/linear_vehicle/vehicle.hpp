// A car that follows a winding road and swerves round two obstacles. Its state is the offset e from
// the centre line, the heading from it, and the speed. Its inputs are acceleration and steering.
#pragma once

#include <algorithm>
#include <cmath>
#include <pathwise/mpc.hpp>

namespace example {

struct Vehicle {
  static constexpr int horizon = 40, ticks = 600;
  static constexpr double step = 0.05, wheelbase = 2.7;

  struct Traits : pathwise::mpc::DefaultTraits {
    static constexpr bool has_rate_limits = true;
  };
  using Mpc = pathwise::mpc::Solver<double, 3, 2, horizon, 1, Traits>;

  static double curvature(double s) { return 0.04 * std::sin(s / 15); }
  static double least_offset(double s) { return s > 50 && s < 60 ? 0.8 : -1.5; }
  static double most_offset(double s) { return s > 150 && s < 160 ? -0.8 : 1.5; }
  [[nodiscard]] double wanted_speed(double t) const {
    return stops ? std::clamp(std::max(10 - 2 * (t - 8), 2 * (t - 18)), 0.0, 10.0) : 10;
  }

  template <typename AnyMpc>
  static void describe(AnyMpc& mpc) {
    mpc.set_state_weight(Eigen::Vector3d(10, 5, 1).asDiagonal());
    mpc.set_terminal_weight(Eigen::Vector3d(50, 25, 5).asDiagonal());
    mpc.set_input_weight(0.1);
    mpc.set_input_weight(horizon - 1, 0.5);
    mpc.set_rate_weight(Eigen::Vector2d(1, 100).asDiagonal());
    mpc.set_input_limits(Eigen::Vector2d(-4, -0.5), Eigen::Vector2d(2, 0.5));
    mpc.set_rate_limits(Eigen::Vector2d(-0.25, -0.025), Eigen::Vector2d(0.25, 0.025));
    mpc.set_output_matrix(Eigen::RowVector3d(1, 0, 0));
    mpc.set_output_penalties(1e3);
    mpc.set_previous_input(Eigen::Vector2d::Zero());
  }

  // Each stage is linearized on the centre line, where the car will be at the wanted speed.
  template <typename AnyMpc>
  void look_ahead(AnyMpc& mpc) const {
    Eigen::Matrix<double, 3, horizon> states, affine;
    Eigen::Matrix<double, 2, horizon> inputs;
    Eigen::Matrix<double, 1, horizon> lower, upper;
    double s = distance;
    for (int k = 0; k < horizon; ++k) {
      const double v = wanted_speed(time + k * step), kappa = curvature(s);
      const double steering = std::atan(wheelbase * kappa);
      const double turn = step * v * (1 / wheelbase + wheelbase * kappa * kappa);
      mpc.set_model(k,
                    Eigen::Matrix3d{{1, step * v, 0}, {-step * v * kappa * kappa, 1, 0}, {0, 0, 1}},
                    Eigen::Matrix<double, 3, 2>{{0, 0}, {0, turn}, {step, 0}});
      affine.col(k) << 0, -turn * steering, 0;
      inputs.col(k) << 0, steering;
      states.col(k) << 0, 0, wanted_speed(time + (k + 1) * step);
      s += step * v;
      lower[k] = least_offset(s);
      upper[k] = most_offset(s);
    }
    mpc.set_disturbance(affine);
    mpc.set_input_reference(inputs);
    mpc.set_state_reference(states);
    mpc.set_output_limits(lower, upper);
  }

  // The plant is the nonlinear bicycle.
  void drive(const Eigen::Vector2d& input) {
    const double kappa = curvature(distance), v = state[2];
    const double progress = v * std::cos(state[1]) / (1 - kappa * state[0]);
    state +=
        step * Eigen::Vector3d(v * std::sin(state[1]),
                               v * std::tan(input[1]) / wheelbase - kappa * progress, input[0]);
    distance += step * progress;
    time += step;
  }

  bool stops = false;  // From 8 s on it brakes to a stop, and from 18 s on it leaves again.
  Eigen::Vector3d state{0.5, 0, 10};
  double distance = 0, time = 0;
};

}  // namespace example
