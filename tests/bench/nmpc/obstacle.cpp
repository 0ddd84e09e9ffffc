#include "obstacle/obstacle.hpp"

#include "nmpc/record.hpp"
#include "simulate.hpp"

namespace pathwise::bench {

Loop obstacle_loop(int ticks) {
  using example::Drone, example::Flight;
  Flight::State x = Flight::at_rest(0, 0, 1);
  return record<Drone, 13, 4, Flight::horizon, nmpc::DefaultTraits>(
      ticks, x, [](auto& solver) { Flight::describe(solver); },
      [](auto& solver, int tick) { solver.set_state_reference(Flight::goal(tick)); },
      [&](const auto& u) { return x = example::simulate(Drone(), x, Flight::step, 4, u); });
}

}  // namespace pathwise::bench
