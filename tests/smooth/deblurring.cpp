// Deblurring against the smooth path, which is given the same problem with K written out.
#include "cases.hpp"
#include "pathwise/deblur.hpp"
#include "support/random.hpp"

namespace pathwise::test {
namespace {

MatrixXd blur_matrix(const MatrixXd& kernel, int height, int width) {
  const auto mirrored = [](int i, int size) {
    while (i < 0 || i >= size) i = i < 0 ? -1 - i : 2 * size - 1 - i;
    return i;
  };
  const int side = int(kernel.rows()), pixels = height * width;
  MatrixXd k = MatrixXd::Zero(pixels, pixels);
  for (int p = 0; p < pixels; ++p) {
    for (int tap = 0; tap < side * side; ++tap) {
      const int row = mirrored(p % height + side / 2 - tap % side, height);
      k(p, row + height * mirrored(p / height + side / 2 - tap / side, width)) += kernel(tap);
    }
  }
  return k;
}

MatrixXd differences_of_neighbours(int height, int width) {
  MatrixXd d = MatrixXd::Zero(2 * height * width - height - width, height * width);
  for (int p = 0, row = 0; p < height * width; ++p) {
    if (p % height + 1 < height) d(row, p) = 1, d(row++, p + 1) = -1;
    if (p / height + 1 < width) d(row, p) = 1, d(row++, p + height) = -1;
  }
  return d;
}

Function blurred_loss(const MatrixXd& k, const VectorXd& w, bool is_poisson) {
  return {
      [=](At x, Slope gradient) {
        double sum = 0;
        for (int i = 0; i < w.size(); ++i) {
          const double z = k.row(i).dot(x), ratio = w[i] > 0 ? w[i] / z : 0;
          if (is_poisson && w[i] > 0 && z <= 0) return inf;
          sum += !is_poisson ? (z - w[i]) * (z - w[i]) / 2 : w[i] > 0 ? z - w[i] * std::log(z) : z;
          gradient += (is_poisson ? 1 - ratio : z - w[i]) * k.row(i).transpose();
        }
        return sum;
      },
      [=](At x, Curvature hessian) {
        for (int i = 0; i < w.size(); ++i) {
          const double bend = !is_poisson ? 1 : w[i] > 0 ? w[i] / std::pow(k.row(i).dot(x), 2) : 0;
          hessian += bend * k.row(i).transpose().lazyProduct(k.row(i));
        }
      }};
}

}  // namespace

TEST_CASE("a deblurred image has the objective that the smooth path finds") {
  int with_dark_pixels = 0;
  for (int seed = 0; seed < (is_optimized ? 60 : 12); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const bool is_poisson = seed % 2 == 1;
    const int height = random.integer(1, 4), width = random.integer(2, 4), pixels = height * width;
    const int side = 1 + 2 * random.integer(0, 2);
    MatrixXd kernel = random.matrix(side, side).cwiseAbs(), image(height, width);
    if (seed % 3 == 0) kernel = kernel.col(0).lazyProduct(kernel.row(0)).eval();
    for (double& level : image.reshaped()) level = std::max(random.integer(-8, 9), 0);
    image(0) += 1;
    const double rho = 0.1 * random.scale(1);

    const MatrixXd d = differences_of_neighbours(height, width);
    const Function loss =
        blurred_loss(blur_matrix(kernel, height, width), image.reshaped(), is_poisson);
    ConvexSolver other(pixels, 0, int(d.rows()));
    other.borrow_objective(loss);
    other.set_rows(d);
    other.set_row_limits(VectorXd::Zero(d.rows()), VectorXd::Zero(d.rows()));
    other.set_row_weights(VectorXd::Constant(d.rows(), rho));
    other.set_bounds(VectorXd::Constant(pixels, is_poisson ? 0 : -inf),
                     VectorXd::Constant(pixels, inf));
    other.set_start(VectorXd::Ones(pixels));
    REQUIRE(other.solve().has_solution());

    deblur::Solver<double, dynamic, dynamic, dynamic> solver(height, width, side);
    solver.set_image(image);
    solver.set_kernel(kernel);
    solver.set_loss(is_poisson ? deblur::Loss::poisson : deblur::Loss::squared);
    solver.set_rho(rho);
    const double least = other.result().objective;
    deblur::Options<double> brief;
    brief.iteration_limit = 20;
    CHECK(solver.solve(brief).objective_bound <= least + 1e-9);
    const auto& result = solver.solve();
    REQUIRE(result.has_solution());
    CHECK(result.objective_bound <= least + 1e-9);
    CHECK(result.objective == doctest::Approx(least).epsilon(1e-6).scale(image.squaredNorm()));
    VectorXd unused = VectorXd::Zero(pixels);
    const VectorXd x = result.x.reshaped();
    CHECK(result.objective ==
          doctest::Approx(loss.value({x.data(), pixels}, {unused.data(), pixels}) +
                          rho * d.lazyProduct(x).lpNorm<1>()));
    with_dark_pixels += is_poisson && x.minCoeff() == 0 ? 1 : 0;
  }
  CHECK(with_dark_pixels > 0);
}

}  // namespace pathwise::test
