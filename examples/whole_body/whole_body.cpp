// A trotting robot's tasks in strict order: physics, turning, moving, swinging its feet. On two
// feet it cannot do them all, and each level gives way by least squares. Writes whole_body.svg.
#include <algorithm>
#include <array>
#include <cstdio>

#include "controller.hpp"
#include "host/plot.hpp"

int main() {
  using example::WholeBody;
  using namespace pathwise::host;
  static example::WholeBodyController controller;

  std::array<Points, WholeBody::level_count> errors;
  std::array<Points, WholeBody::legs> loads;
  Points torques;
  int unsolved = 0;
  double physics_error = 0;
  for (int tick = 0; tick < WholeBody::ticks; ++tick) {
    const WholeBody robot(tick);
    const auto& result = controller.solve(robot);
    unsolved += result.has_solution() ? 0 : 1;

    const double time = tick * WholeBody::step;
    for (int level = 0; level < WholeBody::level_count; ++level) {
      const auto own = (robot.levels.array() == level).cast<double>();
      errors[level].push_back({time, (own * result.violations.array()).matrix().norm()});
    }
    physics_error = std::max(physics_error, errors[WholeBody::physics].back().y);
    for (int leg = 0; leg < WholeBody::legs; ++leg)
      loads[leg].push_back({time, result.x[WholeBody::forces + 3 * leg + 2]});
    const auto torque = robot.matrix.middleRows<12>(WholeBody::torques).lazyProduct(result.x);
    torques.push_back({time, torque.cwiseAbs().maxCoeff()});
  }

  Figure figure("Whole-body control by least-squares priorities", 1, 760, 170);
  Panel& tasks = figure.add_panel("What each level gives up", "time (s)", "rad/s² or m/s²");
  tasks.line(errors[WholeBody::turn]).label("1: turning").colour(Colour::blue);
  tasks.line(errors[WholeBody::move]).label("2: moving").colour(Colour::orange);
  tasks.line(errors[WholeBody::swing]).label("3: swinging").colour(Colour::red);
  Panel& feet = figure.add_panel("Vertical force on the front feet", "time (s)", "N");
  feet.line(loads[0]).label("left").colour(Colour::blue);
  feet.line(loads[1]).label("right").colour(Colour::orange);
  figure.add_panel("The largest torque", "time (s)", "N m").line(torques);
  figure.save("whole_body.svg");

  std::printf(
      "%d ticks were not optimal, and level 0 was off by %.1e at most. The controller takes %zu "
      "kB. Wrote whole_body.svg.\n",
      unsolved, physics_error, sizeof controller / 1000);
  return unsolved == 0 && physics_error < 1e-9 ? 0 : 1;
}
