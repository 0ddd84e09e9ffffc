#include "qp/humanoid.hpp"

#include <Eigen/Geometry>
#include <array>
#include <cmath>

#include "qp/workload.hpp"

namespace pathwise::bench {
namespace {

using Eigen::Matrix3d, Eigen::MatrixXd, Eigen::Vector3d, Eigen::VectorXd;

constexpr int speeds = Humanoid::forces, limb_joints = 6, corners = 8;
constexpr double gravity = 9.81, trunk_mass = 20, trunk_inertia = 0.6, rotor = 0.05;
constexpr double gyration = 0.06;  // Each link's radius.
constexpr double friction = 0.6, most_force = 400, most_acceleration = 60;
constexpr double foot_length = 0.2, foot_width = 0.1;
// Where each group of rows begins.
constexpr int dynamics = 0, torques = 6, feet = 36, pyramids = 48, rows = 80;

// Its joints turn about z, x, y, y, y and x. The second to fourth links are `length` long.
struct Limb {
  double x, y, z, length, link_mass, bend, most_torque;
};
constexpr std::array<Limb, 5> limbs = {{{0, 0.1, -0.2, -0.27, 1.8, 0.4, 90},
                                        {0, -0.1, -0.2, -0.27, 1.8, 0.4, 90},
                                        {0, 0.22, 0.25, -0.18, 0.6, 0.8, 12},
                                        {0, -0.22, 0.25, -0.18, 0.6, 0.8, 12},
                                        {0, 0, 0.3, 0.06, 0.5, 0.3, 8}}};

Matrix3d cross(const Vector3d& r) {
  return Matrix3d{{0, -r.z(), r.y()}, {r.z(), 0, -r.x()}, {-r.y(), r.x(), 0}};
}

// How fast a link turns, and how fast a point of it moves, for each speed of the robot.
struct Jacobian {
  MatrixXd angular = MatrixXd::Identity(3, speeds), linear = MatrixXd::Zero(3, speeds);

  Jacobian() { linear.middleCols(3, 3).setIdentity(); }
  [[nodiscard]] Jacobian moved_by(const Vector3d& offset) const {
    Jacobian moved = *this;
    moved.linear -= cross(offset).lazyProduct(angular);
    return moved;
  }
  [[nodiscard]] MatrixXd both() const {
    return (MatrixXd(6, speeds) << angular, linear).finished();
  }
};

struct Body {
  MatrixXd inertia = MatrixXd::Zero(speeds, speeds), momentum = MatrixXd::Zero(3, speeds);
  double mass = 0;
  std::array<Jacobian, limbs.size()> tips;

  explicit Body(double time) {
    add_link({}, trunk_mass, trunk_inertia);
    inertia.diagonal().tail(speeds - Humanoid::joints).array() += rotor;
    for (int l = 0; l < int{limbs.size()}; ++l) tips[l] = add_limb(l, time);
  }

 private:
  void add_link(const Jacobian& link, double link_mass, double link_inertia) {
    inertia += link_mass * link.linear.transpose().lazyProduct(link.linear) +
               link_inertia * link.angular.transpose().lazyProduct(link.angular);
    momentum += link_mass * link.linear;
    mass += link_mass;
  }

  Jacobian add_limb(int l, double time) {
    constexpr int axes[limb_joints] = {2, 0, 1, 1, 1, 0};
    constexpr double bends[limb_joints] = {0, 0, -1, 2, -1, 0};
    const Limb& limb = limbs[l];
    Jacobian link = Jacobian().moved_by({limb.x, limb.y, limb.z});
    Matrix3d turn = Matrix3d::Identity();
    for (int k = 0; k < limb_joints; ++k) {
      const int joint = Humanoid::joints + limb_joints * l + k;
      const double angle = limb.bend * bends[k] + 0.1 * std::sin((2 + k) * time + l);
      turn *= Eigen::AngleAxisd(angle, Vector3d::Unit(axes[k])).matrix();
      link.angular.col(joint) = turn.col(axes[k]);
      if (k >= 1 && k <= 3) link = link.moved_by(limb.length * turn.col(2));
      add_link(link, limb.link_mass, limb.link_mass * gyration * gyration);
    }
    return link;
  }
};

void add_constraints(const Body& body, TaskProblem& p) {
  p.matrix.setZero(rows, Humanoid::variables);
  p.upper.setZero(Humanoid::variables + rows);
  p.upper.head(Humanoid::variables).setConstant(no_limit);
  p.upper.segment(Humanoid::joints, speeds - Humanoid::joints).setConstant(most_acceleration);
  auto lower = (p.lower = -p.upper).tail(rows), upper = p.upper.tail(rows);

  p.matrix.block(dynamics, 0, speeds, speeds) = body.inertia;
  lower.head(speeds) = upper.head(speeds) = -gravity * body.momentum.row(2).transpose();
  for (int i = torques; i < feet; ++i) {
    lower[i] -= limbs[(i - torques) / limb_joints].most_torque;
    upper[i] += limbs[(i - torques) / limb_joints].most_torque;
  }
  for (int foot = 0; foot < 2; ++foot)
    p.matrix.block(feet + 6 * foot, 0, 6, speeds) = body.tips[foot].both();

  for (int c = 0; c < corners; ++c) {
    const int force = Humanoid::forces + 3 * c;
    const Vector3d corner(foot_length * (c % 2 - 0.5), foot_width * (c % 4 < 2 ? -0.5 : 0.5), 0);
    p.matrix.block(dynamics, force, speeds, 3) =
        -body.tips[c / 4].moved_by(corner).linear.transpose();
    p.matrix.block(pyramids + 4 * c, force, 4, 3) << 1, 0, -friction, -1, 0, -friction, 0, 1,
        -friction, 0, -1, -friction;
    lower.segment(pyramids + 4 * c, 4).setConstant(-no_limit);
    p.lower[force + 2] = 0;
    p.upper[force + 2] = most_force;
  }
}

}  // namespace

TaskProblem Humanoid::at(double time) {
  const Body body(time);
  TaskProblem p;
  add_constraints(body, p);

  const auto wave = [time](double size, double rate, double phase = 0) {
    return size * std::sin(rate * time + phase);
  };
  p.tasks.setZero(18, variables);
  p.tasks.leftCols(speeds) << body.momentum / body.mass, Jacobian().angular, body.tips[2].both(),
      body.tips[3].both();
  p.weights.setOnes(18).head(6) << 100, 100, 100, 10, 10, 10;
  p.targets.setZero(18).head(6) << wave(1.2, 4), wave(2, 3, 1), wave(2, 7), wave(3, 5), wave(3, 2),
      wave(5, 6);
  p.targets.segment(9, 3) << wave(8, 9), 0, wave(8, 9, 1.5);
  p.targets.segment(15, 3) << wave(8, 8), wave(8, 8, 1.5), 0;
  p.damping.setConstant(variables, 1e-3).head(speeds).setConstant(1e-2);
  return p;
}

}  // namespace pathwise::bench
