// A car with a new model for every stage on each tick, weights and limits on its moves, and a soft
// corridor. It drives once at a steady speed, and once with a stop. Writes linear_vehicle.svg.
#include "vehicle.hpp"

#include <cstdio>

#include "host/plot.hpp"

int main() {
  using example::Vehicle;
  using namespace pathwise::host;
  Figure figure("Vehicle MPC", 1, 760, 170);
  Panel& offset = figure.add_panel("Offset, and its corridor", "distance (m)", "m");
  Panel& speed = figure.add_panel("Speed", "time (s)", "m/s");
  Panel& steering = figure.add_panel("Steering", "time (s)", "rad");

  static Vehicle::Mpc mpc;
  int unsolved = 0;
  double overshoot = 0;
  for (const bool stops : {false, true}) {
    Vehicle car{stops};
    Vehicle::describe(mpc);
    Points offsets, speeds, angles, least, most;
    for (int tick = 0; tick < Vehicle::ticks; ++tick) {
      car.look_ahead(mpc);
      const auto& result = mpc.solve(car.state);
      car.drive(result.input);

      const double s = car.distance, e = car.state[0];
      unsolved += result.has_solution() ? 0 : 1;
      overshoot = std::max({overshoot, Vehicle::least_offset(s) - e, e - Vehicle::most_offset(s)});
      offsets.push_back({s, e});
      least.push_back({s, Vehicle::least_offset(s)});
      most.push_back({s, Vehicle::most_offset(s)});
      speeds.push_back({car.time, car.state[2]});
      angles.push_back({car.time, result.input[1]});
    }
    const Colour colour = stops ? Colour::orange : Colour::blue;
    offset.line(offsets).label(stops ? "with a stop" : "steady").colour(colour);
    speed.line(speeds).colour(colour);
    steering.steps(angles).colour(colour);
    if (stops) continue;
    offset.line(least).colour(Colour::grey).dashed();
    offset.line(most).colour(Colour::grey).dashed();
  }
  figure.save("linear_vehicle.svg");

  std::printf(
      "%d ticks were not optimal, and the corridor was broken by %.4f m. The controller "
      "takes %zu kB. Wrote linear_vehicle.svg.\n",
      unsolved, overshoot, sizeof mpc / 1000);
  return unsolved == 0 && overshoot <= 0.002 ? 0 : 1;
}
