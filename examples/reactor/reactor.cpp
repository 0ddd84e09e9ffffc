// Holds the product of a stirred reactor at a set point, though only its temperature is measured.
// An estimator finds the concentrations, and a controller sets the cooling. Writes reactor.svg.
//
// A feed A turns into an intermediate I, which turns into the product B within a millisecond and
// gives off heat. A stage is 6 s long, so the model is stiff.
#include <cstdio>
#include <pathwise/mhe.hpp>
#include <pathwise/nmpc.hpp>
#include <random>

#include "../simulate.hpp"
#include "host/plot.hpp"

namespace {

// The state is A and I in mol/l and the temperature in K, and the input is the coolant's
// temperature. Time is in minutes. The feed has 1 mol/l, so B is what A and I leave of that.
struct Reactor {
  template <typename T>
  Eigen::Vector<T, 3> operator()(const Eigen::Vector<T, 3>& x, const Eigen::Vector<T, 1>& u) const {
    using std::exp;
    const T first = 7.2e10 * exp(-8750 / x[2]) * x[0], second = 6e4 * x[1];
    return {1 - x[0] - first, first - second - x[1],
            350 - x[2] + 209 * second + 2.09 * (u[0] - x[2])};
  }
};

struct Stiff : pathwise::nmpc::DefaultTraits {
  static constexpr auto integrator = pathwise::nmpc::Integrator::implicit;
};

constexpr double step = 0.1, noise = 0.3, wanted = 0.5;
constexpr int ticks = 100;

}  // namespace

int main() {
  static pathwise::mhe::Estimator<double, Reactor, 3, 1, 10, 1, Stiff> estimator;
  estimator.set_step(step, 2);
  estimator.set_output_matrix(Eigen::RowVector3d(0, 0, 1));
  estimator.set_process_noise(Eigen::Vector3d(1e-6, 0, 1e-2).asDiagonal());
  estimator.set_measurement_noise(noise * noise);
  estimator.set_state_limits(0, Eigen::Vector3d(1, 1, 500));
  Eigen::Vector3d estimate(0.4, 0, 325);
  estimator.set_prior(estimate, Eigen::Vector3d(0.25, 0, 1).asDiagonal());

  // Half of the feed reacts at 350 K, where the reactor is unstable.
  static pathwise::nmpc::Solver<double, Reactor, 3, 1, 15, 0, Stiff> nmpc;
  nmpc.set_step(step, 2);
  nmpc.set_state_weight(Eigen::Vector3d(100, 0, 0.1).asDiagonal());
  nmpc.set_state_reference(Eigen::Vector3d(1 - wanted, 0, 350));
  nmpc.set_input_weight(0.01);
  nmpc.set_input_reference(300);
  nmpc.set_input_limits(280, 315);

  using namespace pathwise::host;
  Points product, estimated, temperature, measured, coolant;
  std::mt19937 engine(1);
  Eigen::Vector3d x(0.877, 0, 324.5);
  int solved = 0;
  double estimate_error = 0, control_error = 0;
  for (int tick = 0; tick < ticks; ++tick) {
    const auto& plan = nmpc.solve(estimate);
    x = example::simulate(Reactor(), x, step, 3000, plan.input);
    const double error = noise * std::sqrt(3.0) * (double(engine() % 2001) / 1000 - 1);
    const double reading = tick % 7 == 6 ? pathwise::mhe::missing<double> : x[2] + error;
    estimate = estimator.update(plan.input, reading).state;
    solved += plan.has_solution() && estimator.result().has_solution() ? 1 : 0;

    const double time = (tick + 1) * step;
    product.push_back({time, 1 - x[0] - x[1]});
    estimated.push_back({time, 1 - estimate[0] - estimate[1]});
    temperature.push_back({time, x[2]});
    measured.push_back({time, reading});
    coolant.push_back({time - step, plan.input[0]});
    if (tick < ticks / 2) continue;
    estimate_error = std::max(estimate_error, std::abs(estimated.back().y - product.back().y));
    control_error = std::max(control_error, std::abs(product.back().y - wanted));
  }

  Figure figure("A stiff reactor, controlled from its temperature alone", 1, 640, 150);
  Panel& products = figure.add_panel("Product", "time (min)", "mol/l");
  products.line(product).label("true");
  products.line(estimated).label("estimated").dashed();
  Panel& temperatures = figure.add_panel("Temperature", "time (min)", "K");
  temperatures.line(temperature).label("true");
  temperatures.markers(measured).label("measured").weight(0.5);
  figure.add_panel("Coolant", "time (min)", "K").steps(coolant);
  figure.save("reactor.svg");

  std::printf(
      "From 5 minutes on, the product was within %.4f mol/l of its estimate, and within "
      "%.4f of its set point.\n",
      estimate_error, control_error);
  return solved == ticks && estimate_error < 0.01 && control_error < 0.02 ? 0 : 1;
}
