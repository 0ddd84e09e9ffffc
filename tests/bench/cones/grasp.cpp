// Four fingers hold a ball at the corners of a tetrahedron, with the least sum of squared forces.
// The wrench that they must give turns once round, so each finger sticks, slides and lets go.
#include <Eigen/Geometry>

#include "pathwise/conic.hpp"
#include "program.hpp"

namespace pathwise::bench {
namespace {

struct Grasp {
  static constexpr int fingers = 4, forces = 3 * fingers, ticks = 200;
  static constexpr double friction = 0.5, radius = 0.05;
  using Wrench = Eigen::Matrix<double, 6, 1>;
  using Forces = Eigen::Matrix<double, forces, 1>;

  // From each finger's two tangential forces and its normal one, to the wrench.
  Eigen::Matrix<double, 6, forces> map;
  std::vector<Wrench> wrenches;

  Grasp() {
    const Eigen::Matrix<double, 3, fingers> corners{{1, 1, -1, -1}, {1, -1, 1, -1}, {1, -1, -1, 1}};
    for (int finger = 0; finger < fingers; ++finger) {
      const Eigen::Vector3d out = corners.col(finger).normalized(), along = out.unitOrthogonal();
      int column = 3 * finger;
      for (const Eigen::Vector3d& axis : {along, out.cross(along).eval(), (-out).eval()})
        map.col(column++) << axis, radius * out.cross(axis);
    }
    for (int tick = 0; tick < ticks; ++tick) {
      const double angle = 2 * static_cast<double>(EIGEN_PI) * tick / ticks;
      const double c = std::cos(angle), s = std::sin(angle);
      wrenches.emplace_back(10 * c, 10 * s, 5, -0.1 * s, 0.1 * c, 0.05);
    }
  }

  // The finger's cone, as rows of all the forces.
  static Eigen::Matrix<double, 3, forces> cone(int finger) {
    Eigen::Matrix<double, 3, forces> rows = decltype(rows)::Zero();
    rows.middleCols<3>(3 * finger) << 0, 0, friction, 1, 0, 0, 0, 1, 0;
    return rows;
  }

  [[nodiscard]] Program program(int tick) const {
    Program made(forces);
    made.weights.setOnes();
    made.equalities.push_back(made.blank(6));
    made.equalities[0] << map, -wrenches[tick];
    for (int finger = 0; finger < fingers; ++finger)
      made.cones.emplace_back(made.blank(3)).leftCols(forces) = cone(finger);
    return made;
  }

  // The answer is the projection of -map'y on the cones, for the y at which it gives the wrench.
  [[nodiscard]] double residual(int tick, const Forces& x, const Wrench& y) const {
    Forces nearest = -map.transpose() * y;
    for (int first = 0; first < forces; first += 3) {
      auto force = nearest.segment<3>(first);
      const double across = force.head<2>().norm();
      if (across <= friction * force.z()) continue;
      force.z() = std::max(0.0, (friction * across + force.z()) / (1 + friction * friction));
      force.head<2>() *= friction * force.z() / across;
    }
    return ((x - nearest).norm() + (map * x - wrenches[tick]).norm() / radius) / x.norm();
  }
};

class GraspLoop {
 public:
  GraspLoop(const Grasp& grasp, Start start) : grasp_(grasp) {
    options_.start = start;
    solver_.set_hessian(Grasp::Forces::Ones().asDiagonal());
    solver_.set_gradient(Grasp::Forces::Zero());
    solver_.set_rows(grasp.map);
    for (int finger = 0; finger < Grasp::fingers; ++finger) {
      const auto rows = Grasp::cone(finger);
      solver_.set_cone(finger, rows.bottomRows<2>(), Eigen::Vector2d::Zero(), rows.row(0), 0);
    }
  }

  const Grasp::Forces& solve(int tick) {
    solver_.set_row_limits(grasp_.wrenches[tick], grasp_.wrenches[tick]);
    return solver_.solve(options_).x;
  }

  [[nodiscard]] double error(int tick) const {
    const auto& result = solver_.result();
    return result.has_solution() ? grasp_.residual(tick, result.x, result.row_multipliers)
                                 : no_answer;
  }

 private:
  const Grasp& grasp_;
  conic::Solver<double, Grasp::forces, 6, Grasp::fingers, 2 * Grasp::fingers> solver_;
  conic::Options<double> options_;
};

}  // namespace

void measure_grasp(Benchmark& benchmark) {
  const Grasp grasp;
  const auto reference = std::make_shared<GraspLoop>(grasp, Start::cold);
  std::vector<Contender> contenders{
      contender_of("pathwise", std::make_shared<GraspLoop>(grasp, Start::warm)),
      contender_of("pathwise cold", reference)};
  add_peers(
      contenders, Grasp::ticks, [&](int tick) { return grasp.program(tick); },
      [&](int tick, const Eigen::VectorXd& x) {
        const Grasp::Forces& exact = reference->solve(tick);
        return (x - exact).cwiseAbs().maxCoeff() / exact.cwiseAbs().maxCoeff();
      });
  benchmark.measure("grasp", Grasp::ticks, contenders);
}

}  // namespace pathwise::bench
