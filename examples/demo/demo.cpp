// Balances a pole on a cart while the cart moves 1 m and a gust strikes. The controller knows the
// linearized model; the simulation is the nonlinear one.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <pathwise/mpc.hpp>

namespace {

using State = Eigen::Vector4d;  // The cart's position, the pole's angle, and their rates.
constexpr double step = 0.05, length = 0.5, gravity = 9.81;
constexpr double most_push = 3, most_speed = 0.8, goal = 1;

// The input is the cart's acceleration.
State simulate(State state, double push) {
  constexpr int substeps = 50;
  for (int i = 0; i < substeps; ++i) {
    const double swing = (gravity * std::sin(state[1]) - push * std::cos(state[1])) / length;
    state += step / substeps * State{state[2], state[3], push, swing};
  }
  return state;
}

}  // namespace

int main() {
  static pathwise::mpc::Solver<double, 4, 1, 40, 1> mpc;  // States, inputs, horizon, outputs.
  const Eigen::Matrix4d a{{0, 0, 1, 0}, {0, 0, 0, 1}, {0, 0, 0, 0}, {0, gravity / length, 0, 0}};
  mpc.set_continuous_model(a, State{0, 0, 1, -1 / length}, step);
  mpc.set_state_weight(State{20, 10, 1, 0.1}.asDiagonal());
  mpc.set_input_weight(Eigen::Matrix<double, 1, 1>{0.05});
  mpc.set_input_limits(-most_push, most_push);
  mpc.set_output_matrix(Eigen::RowVector4d{0, 0, 1, 0});
  mpc.set_output_limits(-most_speed, most_speed);
  mpc.set_output_penalties(1000);  // Soft, so that a gust cannot leave the problem infeasible.
  mpc.set_state_reference(State{goal, 0, 0, 0});
  if (const auto error = mpc.prepare()) {
    std::printf("%s: %s\n", error.field.data(), to_string(error.fault));
    return 1;
  }

  std::printf(
      "A cart moves %g m with a pole upright: push at most %g m/s^2, speed at most %g m/s.\n\n",
      goal, most_push, most_speed);
  std::puts("  time s  position m  speed m/s  pole deg  push m/s^2  iterations  tick us");
  constexpr int ticks = 140, gust_tick = 70;
  State state = State::Zero();
  int solved = 0;
  double times[ticks];
  for (int tick = 0; tick < ticks; ++tick) {
    if (tick == gust_tick) state[3] += 0.7;
    const auto start = std::chrono::steady_clock::now();
    const auto& result = mpc.solve(state);
    const std::chrono::duration<double, std::micro> time = std::chrono::steady_clock::now() - start;

    solved += result.has_solution() ? 1 : 0;
    times[tick] = time.count();
    if (tick % 7 == 0) {
      std::printf("%8.2f %11.3f %10.3f %9.2f %11.3f %11d %8.2f%s\n", tick * step, state[0],
                  state[2], state[1] * 57.2958, result.input[0], result.iterations, time.count(),
                  tick == gust_tick ? "  <- gust" : "");
    }
    state = simulate(state, result.input[0]);
  }

  const double miss = (state - State{goal, 0, 0, 0}).norm();
  std::printf("\n%d of %d ticks were optimal, and the state ended %.1e from its goal.\n", solved,
              ticks, miss);
  std::sort(times, times + ticks);
  std::printf("The median tick took %.2f us and the slowest %.2f us, in %zu bytes and no heap.\n",
              times[ticks / 2], times[ticks - 1], sizeof mpc);
  return solved == ticks && miss < 0.01 ? 0 : 1;
}
