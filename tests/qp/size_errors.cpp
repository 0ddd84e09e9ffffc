// What a size error says, and what `prepare` reports.
#include "solvers.hpp"

namespace pathwise::test {
namespace {

std::string sizes_in(const InputError& error) {
  std::string text(error.field);
  for (const Dimensions& of : {error.expected, error.given})
    text += " " + std::to_string(of.rows) + "x" + std::to_string(of.columns);
  return text;
}

TEST_CASE("a size error names both sizes") {
  DynamicQp solver(3, 2);
  solver.set_rows(Eigen::MatrixXd::Zero(3, 2));
  CHECK(sizes_in(solver.solve().error) == "rows 2x3 3x2");
  solver.set_gradient(Eigen::VectorXd::Zero(4));
  solver.set_row_limits(Eigen::VectorXd::Zero(2), Eigen::VectorXd::Zero(5));
  CHECK(sizes_in(solver.solve().error) == "gradient 3x-1 4x-1");
  solver.set_gradient(Eigen::VectorXd::Zero(3));
  solver.set_rows(Eigen::MatrixXd::Zero(2, 3));
  solver.set_row_limits(Eigen::VectorXd::Zero(2), Eigen::VectorXd::Zero(5));
  CHECK(sizes_in(solver.solve().error) == "row_limits 2x-1 5x-1");
  solver.set_row(1, Eigen::RowVectorXd::Zero(7));
  CHECK(sizes_in(solver.solve().error) == "rows 3x-1 7x-1");

  TableauQp bounded(4, 17);
  CHECK(sizes_in(bounded.solve().error) == "size 16x-1 17x-1");
}

TEST_CASE("prepare reports bad data, but not vectors that are yet to come") {
  DynamicQp solver(2, 1);
  CHECK(solver.prepare().fault == Fault::not_set);
  solver.set_hessian(Eigen::Matrix2d{{1, 1}, {0, 1}});
  solver.set_rows(Eigen::RowVector2d(1, 1));
  CHECK(solver.prepare().fault == Fault::not_symmetric);
  solver.set_hessian(Eigen::Matrix2d::Identity());
  CHECK_FALSE(solver.prepare());
  solver.set_gradient(Eigen::Vector2d(0, std::nan("")));
  CHECK(solver.prepare().field == "gradient");
  solver.set_gradient(Eigen::Vector2d(0, 1));
  solver.set_row_limits(0, -1, 1);
  solver.set_bounds(2, 0, 1);
  CHECK(solver.prepare().fault == Fault::out_of_range);
  CHECK(solver.solve().error.fault == Fault::out_of_range);
  CHECK(solver.solve().has_solution());
}

}  // namespace
}  // namespace pathwise::test
