// A quadrotor with a quaternion for its attitude, and a controller that flies it from goal to goal
// round a pillar.
#pragma once

#include <pathwise/nmpc.hpp>

namespace example {

// The state is the position, the quaternion (w, x, y, z), the velocity and the body's rates. The
// inputs are the rotors' thrusts in newtons, and the mass is 1 kg.
struct Drone {
  static constexpr double g = 9.81, arm = 0.15, twist = 0.016;
  static constexpr double roll_inertia = 0.008, yaw_inertia = 0.014;
  static constexpr double pillar_x = 2, pillar_y = 0.2, clearance = 0.8;

  template <typename T>
  Eigen::Vector<T, 13> operator()(const Eigen::Vector<T, 13>& s,
                                  const Eigen::Vector<T, 4>& u) const {
    const T &w = s[3], &x = s[4], &y = s[5], &z = s[6], &p = s[10], &q = s[11], &r = s[12];
    const T thrust = u[0] + u[1] + u[2] + u[3];
    constexpr double coupling = yaw_inertia / roll_inertia - 1;
    return {s[7],
            s[8],
            s[9],
            -0.5 * (x * p + y * q + z * r),
            0.5 * (w * p + y * r - z * q),
            0.5 * (w * q + z * p - x * r),
            0.5 * (w * r + x * q - y * p),
            2 * thrust * (x * z + w * y),
            2 * thrust * (y * z - w * x),
            thrust * (1 - 2 * (x * x + y * y)) - g,
            arm / roll_inertia * (u[1] - u[3]) - coupling * q * r,
            arm / roll_inertia * (u[2] - u[0]) + coupling * p * r,
            twist / yaw_inertia * (u[0] - u[1] + u[2] - u[3])};
  }

  // The distance from the pillar's axis.
  template <typename T>
  [[nodiscard]] Eigen::Vector<T, 1> output(const Eigen::Vector<T, 13>& s,
                                           const Eigen::Vector<T, 4>& /*u*/) const {
    using std::sqrt;
    const T dx = s[0] - pillar_x, dy = s[1] - pillar_y;
    return Eigen::Vector<T, 1>(sqrt(dx * dx + dy * dy));
  }
};

struct Flight {
  using State = Eigen::Vector<double, 13>;
  static constexpr int horizon = 20, ticks = 200;
  static constexpr double step = 0.05, most_thrust = 4, input_weight = 0.2, penalty = 1000;

  static State at_rest(double x, double y, double z) {
    return {x, y, z, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0};
  }
  static State goal(int tick) {
    const State goals[] = {at_rest(4, 0, 2), at_rest(0, 1, 1), at_rest(3.5, -1, 1.5),
                           at_rest(0, 0, 1)};
    return goals[tick / 50];
  }
  static State weights() { return {10, 10, 10, 5, 5, 5, 5, 1, 1, 1, 0.2, 0.2, 0.2}; }

  template <typename Solver>
  static void describe(Solver& nmpc) {
    nmpc.set_step(step);
    nmpc.set_state_weight(weights().asDiagonal());
    nmpc.set_terminal_weight((5 * weights()).asDiagonal());
    nmpc.set_input_weight(input_weight);
    nmpc.set_input_reference(Drone::g / 4);
    nmpc.set_input_limits(0, most_thrust);
    nmpc.set_output_limits(Drone::clearance, pathwise::infinite_limit<double>);
    nmpc.set_output_penalties(penalty);
  }
};

}  // namespace example
