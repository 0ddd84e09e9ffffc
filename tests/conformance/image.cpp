#include <doctest/doctest.h>

#include "host/pgm.hpp"
#include "support/effort.hpp"
#include "support/shared_data.hpp"
#include "total_variation/denoising.hpp"

namespace pathwise::test {

TEST_CASE("the photograph's path") {
  for (const Reference& reference : references("image")) {
    const Eigen::MatrixXd image = host::read_pgm(data_path("image", "camera.pgm")).levels;
    REQUIRE(image.rows() == std::stoi(reference.at("rows")));
    REQUIRE(image.sum() == std::stod(reference.at("pixel_sum")));
    Denoiser solver(static_cast<int>(image.rows()), static_cast<int>(image.cols()));
    solver.set_image(image);
    for (const auto& [rho, objective] :
         {std::pair{1.0, 158436.919169}, {10.0, 1161851.344555}, {50.0, 3670000.086413}}) {
      solver.set_rho(rho);
      REQUIRE(solver.solve().has_solution());
      CHECK(solver.result().objective == doctest::Approx(objective).epsilon(1e-11));
      CHECK(duality_gap(image, Loss::squared, rho, solver.result()) <= 1e-12 * objective);
      if (!is_optimized) return;
    }
    solver.set_rho(HUGE_VAL);
    REQUIRE(solver.solve().has_solution());
    CHECK(solver.result().rho == doctest::Approx(2102.6382129775).epsilon(1e-12));
  }
}

}  // namespace pathwise::test
