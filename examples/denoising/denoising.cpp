// Zhou and Lange's example 4.7: snapshots along the total-variation path of a noisy picture.
// Writes denoising.svg.
#include <cmath>
#include <cstdio>
#include <random>

#include "host/plot.hpp"
#include "host/text.hpp"
#include "pathwise/total_variation.hpp"
#include "scene.hpp"

int main() {
  using namespace pathwise;
  using namespace example;
  constexpr double noise = 25;
  std::mt19937 engine(1);
  Eigen::MatrixXd truth(height, width);
  Eigen::MatrixXd noisy(height, width);
  for (int row = 0; row < height; ++row) {
    for (int column = 0; column < width; ++column) {
      truth(row, column) = scene(row, column);
      noisy(row, column) = std::round(truth(row, column) + noise * random_deviate(engine));
    }
  }

  total_variation::Solver<double, dynamic, dynamic> solver(height, width);
  solver.set_image(noisy);

  host::Figure figure("Along the total-variation path", 3, 3 * width, 3 * height);
  double least_error = noise;
  int events = 0;
  // Each solve goes on from where the last one stopped.
  for (const double rho : {0, 5, 10, 20, 60, 150}) {
    solver.set_rho(rho);
    const auto& result = solver.solve();
    if (!result.has_solution()) return 1;
    events += result.iterations;
    const double error = (result.x - truth).norm() / std::sqrt(height * width);
    least_error = std::min(least_error, error);
    std::printf("rho %3g  after %5d events  error %4.1f levels\n", rho, events, error);

    const Eigen::MatrixXd by_rows = result.x.transpose();
    figure
        .add_panel("ρ = " + host::format_number(rho, 3) + ", error " +
                   host::format_number(error, 2))
        .image(width, height, by_rows.data(), 0, 255);
  }
  figure.save("denoising.svg");
  return least_error < noise / 2 ? 0 : 1;
}
