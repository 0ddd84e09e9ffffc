// Runs a trot, plots it, and returns 0 if the robot stayed level and up.
#pragma once

#include <algorithm>
#include <cstdio>
#include <string>

#include "host/plot.hpp"

namespace example {

template <typename Trot>
int run_trot(const std::string& heading, const std::string& file) {
  using namespace pathwise::host;
  static typename Trot::Mpc mpc;
  Trot::describe(mpc);

  Trot robot;
  Points tilts[2], speeds[2], forces[2];
  int unsolved = 0;
  double tilt = 0, lowest = Trot::height;
  while (robot.tick < Trot::ticks) {
    robot.look_ahead(mpc);
    const auto& result = mpc.solve(robot.state);
    robot.move_to(result.states.col(1));

    unsolved += result.has_solution() ? 0 : 1;
    tilt = std::max(tilt, robot.state.template segment<2>(Trot::angles).cwiseAbs().maxCoeff());
    lowest = std::min(lowest, robot.state[Trot::position + 2]);
    for (int i = 0; i < 2; ++i) {
      const double time = robot.tick * Trot::step;
      tilts[i].push_back({time, robot.state[Trot::angles + i]});
      speeds[i].push_back({time, robot.state[Trot::velocity + i]});
      forces[i].push_back({time, result.input[3 * i + 2]});
    }
  }

  Figure figure(heading, 1, 760, 170);
  const auto add_panel = [&](const char* title, const char* unit, const Points* series,
                             const char* first, const char* second) {
    Panel& panel = figure.add_panel(title, "time (s)", unit);
    panel.line(series[0]).label(first).colour(Colour::blue);
    panel.line(series[1]).label(second).colour(Colour::orange);
    panel.event(Trot::push_tick * Trot::step, "push");
  };
  add_panel("Tilt", "rad", tilts, "roll", "pitch");
  add_panel("Velocity", "m/s", speeds, "x", "y");
  add_panel("Vertical force on the front feet", "N", forces, "left", "right");
  figure.save(file);

  std::printf(
      "%d ticks were not optimal; it tilted by %.4f rad and sank to %.4f m. The controller "
      "takes %zu kB. Wrote %s.\n",
      unsolved, tilt, lowest, sizeof mpc / 1000, file.c_str());
  return unsolved == 0 && tilt <= 0.011 && lowest >= 0.289 ? 0 : 1;
}

}  // namespace example
