// Predictive control of a cart of 1 kg, which should go to 0.1 m with a force of at most 1 N.
#include "controller.hpp"

#include <pathwise/mpc.hpp>

static pathwise::mpc::Solver<float, 2, 1, 10> mpc;  // states, inputs, horizon

bool control_set_up() {
  mpc.set_continuous_model(Eigen::Matrix2f{{0, 1}, {0, 0}}, Eigen::Vector2f(0, 1),
                           1.0F / control_hertz);
  mpc.set_state_weight(Eigen::Vector2f(100, 1).asDiagonal());
  mpc.set_input_weight(0.01F);
  mpc.set_input_limits(-1, 1);
  mpc.set_state_reference(Eigen::Vector2f(0.1F, 0));
  return !mpc.prepare();
}

void control_tick() {
  pathwise::mpc::Options<float> options;
  options.deadline = pathwise::Deadline::after(std::chrono::milliseconds(8));
  const auto& result = mpc.solve(Eigen::Vector2f(read_position(), read_speed()), options);
  write_force(result.input[0]);  // Within its limits, whatever the status.
}
