// Flies the controller that was designed in Python, on its own model, and logs each input.
#include <pathwise/log.hpp>
#include <pathwise/mpc_prepared.hpp>

#include "quadrotor.hpp"

static pathwise::mpc::PreparedSolver<quadrotor_data, float, 12, 4, 10, 2> mpc;

int main() {
  Eigen::Vector<float, 12> state = Eigen::Vector<float, 12>::Zero();
  for (int tick = 0; tick < 60; ++tick) {
    if (tick == 30) mpc.set_state_reference(0);
    const auto& result = mpc.solve(state);
    pathwise::log_line(result.status, " ", result.input);
    state = result.states.col(1);
  }
}
