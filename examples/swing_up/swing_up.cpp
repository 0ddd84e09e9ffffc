// Swings a pole up with one step a tick, at four limits on the force, in double and in float. The
// weaker the force, the more swings it needs. Writes swing_up.svg.
#include "swing_up.hpp"

#include <cstdio>
#include <string>

#include "../simulate.hpp"
#include "host/plot.hpp"

namespace {

using pathwise::host::Points;

struct Run {
  Points angle, position, force;
  double upright_from = 0;
  int solved = 0;
};

template <typename Scalar>
Run swing_up(int most_force) {
  example::SwingUp<Scalar> nmpc;
  example::describe(nmpc, Scalar(most_force));
  Eigen::Vector4<Scalar> x(0, std::acos(Scalar(-1)), 0, 0);
  Run run;
  for (int tick = 0; tick < 200; ++tick) {
    const auto& result = nmpc.solve(x);
    const double time = 0.05 * tick;
    run.solved += result.has_solution() ? 1 : 0;
    run.position.push_back({time, double(x[0])});
    run.angle.push_back({time, double(x[1])});
    run.force.push_back({time, double(result.input[0])});
    x = example::simulate(example::CartPole<Scalar>(), x, Scalar(0.05), 1, result.input);
    if (!(std::abs(x[1]) < Scalar(0.05))) run.upright_from = time + 0.1;
  }
  return run;
}

}  // namespace

int main() {
  pathwise::host::Figure figure("Swing-up at four limits on the force", 1, 640, 160);
  auto& angle = figure.add_panel("Pole", "time (s)", "angle (rad)");
  auto& position = figure.add_panel("Cart", "time (s)", "position (m)");
  auto& force = figure.add_panel("Input", "time (s)", "force (N)");
  bool passes = true;
  for (const int most_force : {25, 15, 8, 5}) {
    const Run run = swing_up<double>(most_force), in_float = swing_up<float>(most_force);
    std::printf("With %2d N the pole is upright from %.2f s, and in float from %.2f s.\n",
                most_force, run.upright_from, in_float.upright_from);
    for (const Run* each : {&run, &in_float})
      passes = passes && each->solved == 200 && each->upright_from <= 7;
    angle.line(run.angle).label(std::to_string(most_force) + " N");
    position.line(run.position);
    force.steps(run.force);
  }
  figure.save("swing_up.svg");
  return passes ? 0 : 1;
}
