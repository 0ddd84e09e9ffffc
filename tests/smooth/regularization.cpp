// f(x) + rho |Dx|_1 for an f that is not quadratic: the rows of D are equalities.
#include "cases.hpp"
#include "pathwise/total_variation.hpp"

namespace pathwise::test {

// The four edges of four pixels are dependent.
TEST_CASE("the smooth path of Poisson's loss is the total-variation path") {
  const VectorXd counts = vec({1, 3, 5, 11});
  const Function loss{
      [&](At x, Slope gradient) {
        gradient = 1 - counts.array() / x.array();
        return x.sum() - counts.dot(x.array().log().matrix());
      },
      [&](At x, Curvature hessian) { hessian.diagonal() = counts.array() / x.array().square(); }};
  ConvexSolver solver(4, 0, 4);
  solver.borrow_objective(loss);
  solver.set_rows(mat(4, {1, -1, 0, 0, 0, 0, 1, -1, 1, 0, -1, 0, 0, 1, 0, -1}));
  solver.set_row_limits(VectorXd::Zero(4), VectorXd::Zero(4));
  solver.set_start(VectorXd::Ones(4));

  total_variation::Solver<double, 2, 2> denoiser;
  denoiser.set_image(counts.reshaped(2, 2));
  denoiser.set_loss(total_variation::Loss::poisson);
  const auto check_point = [&](double rho, const VectorXd& x) {
    denoiser.set_rho(rho);
    CHECK(distance(x, denoiser.solve().x.reshaped()) < 1e-7);
  };
  solver.trace_path([&](const PathPoint<double>& point) { check_point(point.rho, point.x); });
  CHECK(solver.result().has_solution());

  for (const double rho : {2.0, 0.5, 0.3, 0.1}) {
    solver.set_row_weights(VectorXd::Constant(4, rho));
    REQUIRE(solver.solve().has_solution());
    check_point(rho, solver.result().x);
  }
}

}  // namespace pathwise::test
