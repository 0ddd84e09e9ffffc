// Four landings with the least fuel, each inside a glide cone and with its thrust between two
// spheres. Writes landing.svg.
#include "landing.hpp"

#include <cmath>
#include <cstdio>

#include "host/plot.hpp"

int main() {
  using Landing = example::Landing<double>;
  using namespace pathwise::host;
  static Landing::Solver ocp;
  Landing::describe(ocp);

  Figure figure("Landing with the least fuel", 2, 380, 260);
  Panel& paths = figure.add_panel("Path", "distance from the pad (m)", "height (m)");
  Panel& thrusts = figure.add_panel("Thrust", "time (s)", "m/s²");
  bool passes = true;
  for (int which = 0; which < Landing::cases; ++which) {
    ocp.set_first_state(Landing::start(which));
    const auto& result = ocp.solve();
    std::printf("Landing %d is %s after %d iterations, and takes %.5f m/s of fuel.\n", which,
                to_string(result.status), result.iterations, result.objective);
    passes = passes && result.has_solution() &&
             std::abs(result.objective - Landing::least_fuel[which]) < 1e-5;

    Points path, thrust;
    for (int k = 0; k <= Landing::horizon; ++k) {
      const auto position = result.states.col(k).head<3>();
      path.push_back({position.head<2>().norm(), position.z()});
      thrust.push_back({static_cast<double>(k),
                        result.inputs.col(std::min(k, Landing::horizon - 1)).head<3>().norm()});
    }
    paths.line(path).label("case " + std::to_string(which)).colour(nth_colour(which));
    thrusts.steps(thrust).colour(nth_colour(which));
  }
  paths.line({{0, 0}, {250, 250}}).label("glide cone").colour(Colour::grey).dashed();
  for (const double limit : {Landing::least_throttle, Landing::most_throttle})
    thrusts.level(limit).colour(Colour::grey).dashed();
  figure.save("landing.svg");

  std::printf("The solver takes %zu kB. Wrote landing.svg.\n", sizeof ocp / 1000);
  return passes ? 0 : 1;
}
