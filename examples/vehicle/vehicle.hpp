// A car in the coordinates of a winding road, and a controller that steers it past two obstacles.
#pragma once

#include <algorithm>
#include <cmath>
#include <pathwise/nmpc.hpp>

namespace example {

// The state is the offset from the road's middle, the heading error and the speed. The inputs are
// the acceleration and the steering angle, and the parameter is the road's curvature.
struct Bicycle {
  static constexpr double wheelbase = 2.7;

  template <typename T>
  static T progress(const Eigen::Vector<T, 3>& x, const T& curvature) {
    using std::cos;
    return x[2] * cos(x[1]) / (1 - curvature * x[0]);
  }
  template <typename T>
  Eigen::Vector<T, 3> operator()(const Eigen::Vector<T, 3>& x, const Eigen::Vector<T, 2>& u,
                                 const Eigen::Vector<T, 1>& road) const {
    using std::sin, std::tan;
    return {x[2] * sin(x[1]), x[2] * tan(u[1]) / wheelbase - road[0] * progress(x, road[0]), u[0]};
  }
};

struct BicycleTraits : pathwise::nmpc::DefaultTraits {
  static constexpr auto integrator = pathwise::nmpc::Integrator::euler;
  static constexpr int parameters = 1;
  static constexpr bool has_rate_limits = true;
};

struct Drive {
  static constexpr int horizon = 40, ticks = 600;
  static constexpr double step = 0.05;
  using Solver = pathwise::nmpc::Solver<double, Bicycle, 3, 2, horizon, 1, BicycleTraits>;

  static double curvature(double s) { return 0.04 * std::sin(s / 15); }
  static double right_edge(double s) { return s > 50 && s < 60 ? 0.8 : -1.5; }
  static double left_edge(double s) { return s > 150 && s < 160 ? -0.8 : 1.5; }

  // What the controller knows of the road ahead, if it keeps to the wanted speed.
  struct Preview {
    Eigen::Matrix<double, 1, horizon> curvatures, lower, upper;
    Eigen::Matrix<double, 3, horizon> states;
    Eigen::Matrix<double, 2, horizon> inputs;
  };

  [[nodiscard]] double wanted_speed(double at) const {
    return stops ? std::clamp(std::max(26 - 2 * at, 2 * at - 36), 0.0, 10.0) : 10;
  }

  [[nodiscard]] Preview preview() const {
    Preview ahead;
    double s = distance;
    for (int k = 0; k < horizon; ++k) {
      ahead.curvatures[k] = curvature(s);
      ahead.inputs.col(k) << 0, std::atan(Bicycle::wheelbase * curvature(s));
      ahead.states.col(k) << 0, 0, wanted_speed(time + (k + 1) * step);
      s += step * wanted_speed(time + k * step);
      ahead.lower[k] = right_edge(s);
      ahead.upper[k] = left_edge(s);
    }
    return ahead;
  }

  template <typename Controller>
  static void describe(Controller& nmpc) {
    nmpc.set_step(step);
    nmpc.set_state_weight(Eigen::Vector3d(10, 5, 1).asDiagonal());
    nmpc.set_terminal_weight(Eigen::Vector3d(50, 25, 5).asDiagonal());
    nmpc.set_input_weight(0.1);
    nmpc.set_input_weight(horizon - 1, 0.5);
    nmpc.set_rate_weight(Eigen::Vector2d(1, 100).asDiagonal());
    nmpc.set_input_limits(Eigen::Vector2d(-4, -0.5), Eigen::Vector2d(2, 0.5));
    nmpc.set_rate_limits(Eigen::Vector2d(-0.25, -0.025), Eigen::Vector2d(0.25, 0.025));
    nmpc.set_output_matrix(Eigen::RowVector3d(1, 0, 0));
    nmpc.set_output_penalties(1000);
    nmpc.set_previous_input(Eigen::Vector2d(0, 0));
  }

  template <typename Controller>
  static void describe(Controller& nmpc, const Preview& ahead) {
    nmpc.set_parameters(ahead.curvatures);
    nmpc.set_state_reference(ahead.states);
    nmpc.set_input_reference(ahead.inputs);
    nmpc.set_output_limits(ahead.lower, ahead.upper);
  }

  void move(const Eigen::Vector2d& input) {
    const Eigen::Vector<double, 1> road(curvature(distance));
    distance += step * Bicycle::progress(state, road[0]);
    state += step * Bicycle()(state, input, road);
    time += step;
  }

  bool stops = false;  // From 13 s to 18 s.
  Eigen::Vector3d state{0.5, 0, 10};
  double distance = 0, time = 0;
};

}  // namespace example
