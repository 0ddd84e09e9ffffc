// Drives a cart 2 m and stops it there, with a motor that gives at most 1 m/s^2.
#include <cstdio>
#include <pathwise/mpc.hpp>

int main() {
  static pathwise::mpc::Solver<double, 2, 1, 20> mpc;  // States, inputs, horizon. No heap.
  mpc.set_continuous_model(Eigen::Matrix2d{{0, 1}, {0, 0}}, Eigen::Vector2d{0, 1}, 0.1);
  mpc.set_state_weight(Eigen::Vector2d{10, 1}.asDiagonal());
  mpc.set_input_weight(0.1);
  mpc.set_input_limits(-1, 1);
  mpc.set_state_reference(Eigen::Vector2d{2, 0});

  Eigen::Vector2d state{0, 0};  // Position and speed.
  for (int tick = 0; tick < 50; ++tick) {
    const auto& result = mpc.solve(state);  // result.input is within its limits on every tick.
    std::printf("%5.2f m  %5.2f m/s  push %5.2f\n", state[0], state[1], result.input[0]);
    state = result.states.col(1);  // A real loop would apply the input and measure.
  }
  return state.isApprox(Eigen::Vector2d{2, 0}, 0.01) ? 0 : 1;
}
