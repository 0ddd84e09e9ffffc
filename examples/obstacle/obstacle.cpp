// Flies a quadrotor to four goals, each of which lies behind a pillar. A tick is split: all that
// can be is done before the state is measured. Writes obstacle.svg.
#include "obstacle.hpp"

#include <array>
#include <cstdio>

#include "../simulate.hpp"
#include "host/plot.hpp"

int main() {
  using example::Drone, example::Flight;
  using namespace pathwise::host;
  static pathwise::nmpc::Solver<double, Drone, 13, 4, Flight::horizon, 1> nmpc;
  Flight::describe(nmpc);

  Flight::State x = Flight::at_rest(0, 0, 1);
  Points path, goals, height, tilt;
  std::array<Points, 4> thrusts;
  int solved = 0;
  double closest = pathwise::infinite_limit<double>, worst_miss = 0;
  for (int tick = 0; tick < Flight::ticks; ++tick) {
    const Flight::State goal = Flight::goal(tick);
    nmpc.set_state_reference(goal);
    nmpc.prepare();
    const auto& result = nmpc.feedback(x);
    solved += result.has_solution() ? 1 : 0;

    const double time = tick * Flight::step;
    path.push_back({x[0], x[1]});
    height.push_back({time, x[2]});
    tilt.push_back({time, 2 * std::asin(x.segment<2>(4).norm())});
    for (int i = 0; i < 4; ++i) thrusts[i].push_back({time, result.input[i]});
    x = example::simulate(Drone(), x, Flight::step, 4, result.input);
    closest = std::min(closest, Drone().output(x, result.input)[0]);
    if (tick % 50 == 49) {
      goals.push_back({goal[0], goal[1]});
      worst_miss = std::max(worst_miss, (x - goal).head<3>().norm());
    }
  }

  Figure figure("A quadrotor flies round a pillar", 2, 420, 240);
  Panel& plane = figure.add_panel("From above", "x (m)", "y (m)");
  plane.has_equal_aspect = true;
  plane.circle({Drone::pillar_x, Drone::pillar_y}, Drone::clearance).colour(Colour::red);
  plane.line(path).colour(Colour::blue);
  plane.markers(goals).label("goals").colour(Colour::orange);
  figure.add_panel("Height", "time (s)", "m").line(height);
  figure.add_panel("Tilt", "time (s)", "rad").line(tilt);
  Panel& rotors = figure.add_panel("Thrusts", "time (s)", "N");
  for (const Points& thrust : thrusts) rotors.steps(thrust).weight(0.7);
  figure.save("obstacle.svg");

  std::printf(
      "It came within %.4f m of the pillar's axis, and missed no goal by more than %.3f m.\n",
      closest, worst_miss);
  const bool grazes = std::abs(closest - Drone::clearance) < 0.005;
  return solved == Flight::ticks && grazes && worst_miss < 0.1 ? 0 : 1;
}
