// Zhou and Lange's example 4.7 with a blur: a picture is smeared sideways, recorded with normal
// noise and as a few photons a pixel, and restored. Writes deblurring.svg.
#include <algorithm>
#include <cstdio>

#include "host/plot.hpp"
#include "host/text.hpp"
#include "pathwise/deblur.hpp"
#include "scene.hpp"

namespace {

using namespace pathwise;
using namespace example;

constexpr int smear = 9;
constexpr double photons_per_level = 0.1;

double smeared(int row, int column) {
  double sum = 0;
  for (int k = -smear / 2; k <= smear / 2; ++k)
    sum += scene(row, std::clamp(column + k, 0, width - 1));
  return sum / smear;
}

// Poisson's distribution, the same with every standard library.
int count_photons(std::mt19937& engine, double mean) {
  int count = -1;
  for (double left = mean; left > 0; ++count) left += std::log((double(engine()) + 1) * 0x1p-32);
  return count;
}

}  // namespace

int main() {
  deblur::Solver<double, dynamic, dynamic, dynamic> solver(height, width, smear);
  Eigen::MatrixXd kernel = Eigen::MatrixXd::Zero(smear, smear);
  kernel.row(smear / 2).setConstant(1.0 / smear);
  solver.set_kernel(kernel);

  const Eigen::MatrixXd truth = Eigen::MatrixXd::NullaryExpr(
      height, width, [](auto row, auto column) { return scene(int(row), int(column)); });
  host::Figure figure("Deblurring", 2, 3 * width, 3 * height);
  const auto show = [&](const std::string& title, const Eigen::MatrixXd& levels) {
    const double error = (levels - truth).norm() / std::sqrt(height * width);
    std::printf("%-12s error %4.1f levels\n", title.c_str(), error);
    const Eigen::MatrixXd by_rows = levels.transpose();
    figure.add_panel(title + ", error " + host::format_number(error, 2))
        .image(width, height, by_rows.data(), 0, 255);
    return error;
  };

  std::mt19937 engine(1);
  bool passes = true;
  for (const bool counts : {false, true}) {
    Eigen::MatrixXd recorded(height, width);
    for (int p = 0; p < recorded.size(); ++p) {
      const double level = smeared(p % height, p / height);
      recorded(p) = counts ? count_photons(engine, photons_per_level * level)
                           : level + 3 * random_deviate(engine);
    }
    solver.set_image(recorded);
    solver.set_loss(counts ? deblur::Loss::poisson : deblur::Loss::squared);
    solver.set_rho(counts ? 0.08 : 0.5);
    const auto& result = solver.solve();
    const double unit = counts ? 1 / photons_per_level : 1;
    const double before = show(counts ? "Photons" : "Blurred", unit * recorded);
    const double after = show("Restored", unit * result.x);
    passes = passes && result.has_solution() && after < before / 2;
  }
  figure.save("deblurring.svg");
  return passes ? 0 : 1;
}
