// Drives a winding road on the car's nonlinear model, once at a steady speed and once with a stop.
// The curvature is a parameter of each stage, and the inputs have rate limits. Writes vehicle.svg.
#include "vehicle.hpp"

#include <cstdio>

#include "host/plot.hpp"

int main() {
  using example::Drive;
  using namespace pathwise::host;
  Figure figure("A car on a winding road", 1, 640, 150);
  Panel& offsets = figure.add_panel("Offset from the middle", "distance (m)", "m");
  Panel& angles = figure.add_panel("Steering", "distance (m)", "rad");
  Panel& speeds = figure.add_panel("Speed", "time (s)", "m/s");

  bool passes = true;
  static Drive::Solver nmpc;
  for (const bool stops : {false, true}) {
    Drive drive{stops};
    Drive::describe(nmpc);
    nmpc.set_guess(drive.state, 0);
    Points offset, steering, speed;
    double overshoot = 0;
    for (int tick = 0; tick < Drive::ticks; ++tick) {
      Drive::describe(nmpc, drive.preview());
      const auto& result = nmpc.solve(drive.state);
      passes = passes && result.has_solution();
      drive.move(result.input);
      const double s = drive.distance, e = drive.state[0];
      overshoot = std::max({overshoot, Drive::right_edge(s) - e, e - Drive::left_edge(s)});
      offset.push_back({s, e});
      steering.push_back({s, result.input[1]});
      speed.push_back({drive.time, drive.state[2]});
    }
    const char* const name = stops ? "with a stop" : "steady";
    std::printf("%s: the car left its corridor by at most %.4f m.\n", name, overshoot);
    passes = passes && overshoot <= 0.002;
    offsets.line(offset).label(name);
    angles.line(steering);
    speeds.line(speed);
  }
  offsets.polygon({{50, -1.5}, {60, -1.5}, {60, 0.8}, {50, 0.8}}).colour(Colour::red);
  offsets.polygon({{150, 1.5}, {160, 1.5}, {160, -0.8}, {150, -0.8}}).colour(Colour::red);
  figure.save("vehicle.svg");
  return passes ? 0 : 1;
}
