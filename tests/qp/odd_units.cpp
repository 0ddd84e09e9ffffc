// Variables whose units differ by many decades, and which few rows or none tie together.
#include <memory>

#include "solvers.hpp"

namespace pathwise::test {
namespace {

// The status of a float solver that gets x_j in units of units(j).
std::string status_in_units(const QpProblem& plain, const Eigen::VectorXd& units) {
  QpProblem p = plain;
  p.h = units.asDiagonal() * plain.h * units.asDiagonal();
  p.g = plain.g.cwiseProduct(units);
  p.a = plain.a * units.asDiagonal();
  p.lower = plain.lower.cwiseQuotient(units);
  p.upper = plain.upper.cwiseQuotient(units);
  const auto solver = std::make_unique<FloatQp>();
  load(*solver, p);
  return name_of(solver->solve().status);
}

// minimize x1^2 + x1 - x0, where every row on x0 lets it rise.
TEST_CASE("rows on one variable do not hide the descent along it") {
  QpProblem p(2, 9);
  p.h(1, 1) = 2;
  p.g << -1, 1;
  p.a.col(0).setOnes();
  p.row_lower.setConstant(-1);
  CHECK(status_in_units(p, Eigen::Vector2d(0x1p-20, 0x1p20)) == "unbounded");
}

// minimize -x0 with x0 <= -2. A row holds x1, which costs nothing, at 3 or above.
TEST_CASE("the scale of a variable with no cost and a row of its own follows its unit") {
  const auto scale_in = [](double unit) {
    detail::QpData<double, dynamic, dynamic, Storage::copied, Storage::copied, true, true> data;
    data.reset(2, 2);
    data.set_gradient(Eigen::Vector2d(-1, 0));
    data.set_rows(Eigen::Matrix2d{{1, 0}, {0, unit}});
    data.set_row_limits(Eigen::Vector2d(-endless, 3), Eigen::Vector2d(-2, endless));
    detail::penalty::VariableScale<decltype(data)> scale;
    scale.reset(data);
    scale.update(data, false);
    return Eigen::Vector2d(scale.vector()[0], scale.vector()[1] / unit);
  };
  CHECK(scale_in(0x1p-30).isApprox(scale_in(1)));
  CHECK(scale_in(0x1p30).isApprox(scale_in(1)));
}

}  // namespace
}  // namespace pathwise::test
