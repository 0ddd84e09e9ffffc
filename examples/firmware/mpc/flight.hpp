// Flies the quadrotor for 100 ticks, with any MPC that has been set up for it.
#pragma once

#include <cstdint>

#include "../../quadrotor/quadrotor.hpp"
#include "frame.hpp"

enum class Flight : std::uint8_t {
  hover,  // From 1 m aside, tilted and drifting, to a point 2 m up, as in TinyMPC's example.
  tour,   // Four goals up to 7 m apart, so that limits bind on three ticks in four.
};

template <typename Scalar, typename Mpc>
void fly(Mpc& mpc, Flight flight) {
  using Plant = example::Quadrotor<Scalar>;
  typename Plant::State state = Plant::State::Zero(), goal = Plant::State::Zero();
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
  frame::check((state - goal).template head<3>().norm() < Scalar(0.05), "it reaches its goal");
}
