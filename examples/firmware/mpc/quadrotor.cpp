// A quadrotor MPC of 12 states, 4 inputs and 10 stages, with limits on the inputs, and soft limits
// on tilt and speed unless OUTPUTS is 0.
#include <pathwise/mpc.hpp>

#include "../../quadrotor/controller.hpp"
#include "frame.hpp"

namespace {

using Scalar = IMAGE_SCALAR;
using Plant = example::Quadrotor<Scalar>;

enum class Flight {
  hover,  // From 1 m aside, tilted and drifting, to a point 2 m up, as in TinyMPC's example.
  tour,   // Four goals up to 7 m apart, so that limits bind on three ticks in four.
};

// The plant is well conditioned, so double does not need the fallback.
struct Traits : pathwise::mpc::DefaultTraits {
  static constexpr bool has_stage_models = false;
  static constexpr bool has_fallback = std::is_same_v<Scalar, float>;
};

template <int Outputs>
void fly(Flight flight) {
  static pathwise::mpc::Solver<Scalar, Plant::states, Plant::inputs, 10, Outputs, Traits> mpc;
  frame::set_up([] {
    example::describe_quadrotor<Scalar>(mpc);
    if constexpr (Outputs > 0) example::limit_tilt_and_speed<Scalar>(mpc);
    frame::check(!mpc.prepare(), "the data is valid");
  });

  Plant::State state = Plant::State::Zero(), goal = Plant::State::Zero();
  if (flight == Flight::hover) {
    state[Plant::position + 1] = 1;
    state[Plant::angles] = Scalar(0.2);
    state[Plant::velocity] = Scalar(0.1);
    goal[Plant::position + 2] = 2;
  }
  const auto& result = mpc.result();
  for (int tick = 0; tick < 100; ++tick) {
    if (flight == Flight::tour) goal = Plant::goal(tick);
    frame::tick([&] {
      mpc.set_state_reference(goal);
      mpc.solve(state);
    });
    frame::check(result.has_solution(), "every tick is optimal");
    frame::check(result.input.cwiseAbs().maxCoeff() <= 1, "the inputs are within their limits");
    frame::answer(result.status, result.input);
    state = result.states.col(1);
  }
  frame::check((state - goal).head<3>().norm() < Scalar(0.05), "it reaches its goal");
}

}  // namespace

int main() { fly<OUTPUTS>(Flight::FLIGHT); }
