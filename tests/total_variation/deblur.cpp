// The contracts of deblurring. tests/smooth compares its answers with another solver's.
#include "pathwise/deblur.hpp"

#include <doctest/doctest.h>

#include "support/heap_watch.hpp"
#include "support/refusal.hpp"

namespace pathwise::test {
namespace {

using Sharpener = deblur::Solver<float, up_to(6), up_to(2), 3>;

// A step from 0 to 8 between the third pixel and the fourth.
Sharpener blurred_step() {
  Sharpener solver(6, 1, 3);
  solver.set_kernel(Eigen::Matrix3f{{0, 0.25F, 0}, {0, 0.5F, 0}, {0, 0.25F, 0}});
  solver.set_image(Eigen::Vector<float, 6>(0, 0, 2, 6, 8, 8));
  solver.set_rho(0.01F);
  return solver;
}

}  // namespace

TEST_CASE("deblurring resumes, does not allocate, and takes either loss in float") {
  for (const auto loss : {deblur::Loss::squared, deblur::Loss::poisson}) {
    Sharpener solver = blurred_step();
    solver.set_loss(loss);
    Sharpener::Options brief;
    brief.iteration_limit = 5;
    CHECK(solver.solve(brief).status == Status::iteration_limit);
    CHECK(allocations_during([&] { solver.solve(); }) == 0);
    CHECK(solver.result().has_solution());
    CHECK((solver.result().x - Eigen::Vector<float, 6>(0, 0, 0, 8, 8, 8)).norm() < 0.1F);

    for (const float level : {0.0F, 3.0F}) {
      solver.set_image(Eigen::Vector<float, 6>::Constant(level));
      CHECK(solver.solve().has_solution());
      CHECK((solver.result().x.array() - level).abs().maxCoeff() < 1e-3F);
    }
  }
}

TEST_CASE("deblurring names bad data") {
  Sharpener solver = blurred_step();
  solver.set_rho(0);
  check_refusal(solver.solve(), {"rho", Fault::not_positive});
  solver.set_rho(1);
  solver.set_kernel(Eigen::Matrix3f{{0, 0, 0}, {0, 1, -1}, {0, 0, 0}});
  check_refusal(solver.solve(), {"kernel", Fault::negative, 1, 2});
  solver.set_kernel(Eigen::Matrix3f::Zero());
  check_refusal(solver.solve(), {"kernel", Fault::not_positive});
  solver.set_kernel(Eigen::Matrix3f::Ones());
  solver.set_image(Eigen::Vector<float, 6>(0, -1, 2, 6, 8, 8));
  CHECK(solver.solve().has_solution());
  solver.set_loss(deblur::Loss::poisson);
  check_refusal(solver.solve(), {"image", Fault::negative, 1, 0});
  solver.resize(6, 3, 3);
  check_refusal(solver.solve(), {"size", Fault::over_capacity, 1});
}

}  // namespace pathwise::test
