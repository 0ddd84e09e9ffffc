// A planar arm of six unit links reaches for a goal. Each tick finds the joint steps that bring
// its tip nearest, within a speed limit, while a soft row holds the tip below a ceiling. The
// Hessian changes each tick. The solver has its default traits, and a deadline.
#include <chrono>

#include "frame.hpp"
#include "pathwise/qp.hpp"

namespace {

using Scalar = IMAGE_SCALAR;
constexpr int joints = 6;
constexpr int ticks = 80;
constexpr Scalar max_step = Scalar(0.02), damping = Scalar(0.1);
constexpr Scalar ceiling = 3, ceiling_weight = 10;
constexpr Scalar tolerance = Scalar(std::is_same_v<Scalar, float> ? 1e-3 : 1e-9);

using Point = Eigen::Matrix<Scalar, 2, 1>;
using Steps = Eigen::Matrix<Scalar, joints, 1>;
using Columns = Eigen::Matrix<Scalar, 2, joints>;

pathwise::qp::Solver<Scalar, joints, 1> solver;

Point turned_left(const Point& point) { return {-point.y(), point.x()}; }

struct Arm {
  Columns links = Point::UnitX().replicate<1, joints>();

  [[nodiscard]] Point tip() const { return links.rowwise().sum(); }

  [[nodiscard]] Columns jacobian() const {
    Columns columns;
    Point to_tip = Point::Zero();
    for (int j = joints - 1; j >= 0; --j) {
      to_tip += links.col(j);
      columns.col(j) = turned_left(to_tip);
    }
    return columns;
  }

  void move(const Steps& steps) {
    Scalar angle = 0;
    for (int j = 0; j < joints; ++j) {
      angle += steps[j];
      links.col(j) = (links.col(j) + angle * turned_left(links.col(j))).normalized();
    }
  }
};

void plan(const Arm& arm, const Point& goal) {
  const Columns jacobian = arm.jacobian();
  const Point tip = arm.tip();
  Eigen::Matrix<Scalar, joints, joints> hessian = jacobian.transpose().lazyProduct(jacobian);
  hessian.diagonal().array() += damping;
  solver.set_hessian(hessian);
  solver.set_gradient(jacobian.transpose() * (tip - goal));
  solver.set_row(0, jacobian.row(1));
  solver.set_row_limits(0, -pathwise::infinite_limit<Scalar>, ceiling - tip.y());

  pathwise::qp::Options<Scalar> options;
  options.deadline = pathwise::Deadline::after(std::chrono::seconds(10));
  solver.solve(options);
}

// A step down the Lagrangian's slope, cut back to the speed limit, must go nowhere; the same for
// a step of the ceiling's multiplier, cut back to its weight.
FRAME_TEST_CODE void check_optimality(const Arm& arm, const Point& goal) {
  const auto& result = solver.result();
  frame::check(result.has_solution(), to_string(result.status));
  const Columns jacobian = arm.jacobian();
  const Point next_tip = arm.tip() + jacobian * result.x;
  const Scalar push = result.row_multipliers[0];
  const Steps slope =
      jacobian.transpose() * (next_tip - goal + Point(0, push)) + damping * result.x;
  const Steps cut = (result.x - slope).cwiseMax(-max_step).cwiseMin(max_step);
  frame::check((cut - result.x).norm() < tolerance, "no step is better");
  const Scalar cut_push = std::clamp(push + next_tip.y() - ceiling, Scalar(0), ceiling_weight);
  frame::check(std::abs(cut_push - push) < tolerance, "the ceiling pushes only at contact");
}

}  // namespace

int main() {
  Arm arm;
  const Point goal(2, 4);
  frame::set_up([] {
    solver.set_bounds(Steps::Constant(-max_step), Steps::Constant(max_step));
    solver.set_row_weight(0, ceiling_weight);
  });
  for (int tick = 0; tick < ticks; ++tick) {
    frame::tick([&] { plan(arm, goal); });
    check_optimality(arm, goal);
    frame::answer(solver.result().status, arm.tip());
    arm.move(solver.result().x);
  }
  frame::check((arm.tip() - Point(goal.x(), ceiling)).norm() < Scalar(1e-3),
               "the tip rests at the ceiling, under the goal");
}
