// QPs of the kinds in which a small residual is not a small error. None needs a known answer.
#pragma once

#include <array>

#include "stress/setting.hpp"
#include "support/qp_generator.hpp"

namespace pathwise::test::stress {

class ExtremeQp {
 public:
  ExtremeQp(const QpRecipe& recipe, const Setting& setting, Random& random)
      : recipe_(recipe), setting_(setting), random_(random), n_(recipe.variables), m_(recipe.rows) {
    recipe_.condition = std::pow(10, random.uniform(0, 2));
    const BuiltQp built = build_qp(recipe_, random);
    p_ = built.problem;
    x_ = built.x;
  }

  QpProblem draw() {
    constexpr std::array kinds{
        &ExtremeQp::flatten,     &ExtremeQp::send_goal_far,  &ExtremeQp::move_far_out,
        &ExtremeQp::weigh_tasks, &ExtremeQp::oppose_weights, &ExtremeQp::saturate,
        &ExtremeQp::align_rows,  &ExtremeQp::move_to_origin, &ExtremeQp::tilt_faintly};
    (this->*kinds[random_.integer(0, static_cast<int>(kinds.size()) - 1)])();
    return p_;
  }

 private:
  double up_to_decades(double in_float, double in_double) {
    return setting_.up_to_decades(random_, in_float, in_double);
  }

  // New limits and a new gradient, which make x a solution for the present H and A.
  void build_around_x() {
    p_.g = -p_.h.lazyProduct(x_);
    for (int i = 0; i < m_; ++i) {
      p_.g -=
          p_.a.row(i).transpose() * place_limits(recipe_, random_, p_.a.row(i).dot(x_),
                                                 p_.weights(i), p_.row_lower(i), p_.row_upper(i));
    }
    for (int j = 0; recipe_.has_bounds && j < n_; ++j)
      p_.g(j) -= place_limits(recipe_, random_, x_(j), endless, p_.lower(j), p_.upper(j));
  }

  void move_by(const VectorXd& shift) {
    p_.g -= p_.h.lazyProduct(shift);
    for (VectorXd* limits : {&p_.row_lower, &p_.row_upper}) *limits += p_.a.lazyProduct(shift);
    for (VectorXd* limits : {&p_.lower, &p_.upper}) *limits += shift;
  }

  void flatten() {
    p_.h = random_.semidefinite(n_, n_, setting_.condition);
    recipe_.active /= 2;
    build_around_x();
  }

  void send_goal_far() {
    p_.h = random_.semidefinite(n_, n_, std::sqrt(setting_.condition));
    build_around_x();
    const double distance = up_to_decades(6, 12);
    // Where the limits take the whole pull, what is left of it decides x.
    if (random_.chance(0.5)) {
      p_.g -= distance * p_.h.lazyProduct(random_.vector(n_));
    } else if (m_ > 0 && random_.chance(0.5)) {
      p_.row_upper(0) = p_.a.row(0).dot(x_);
      p_.row_lower(0) = -endless;
      p_.g -= distance * p_.a.row(0).transpose();
    } else {
      p_.upper(0) = x_(0);
      p_.lower(0) = x_(0) - 2;
      p_.g(0) -= distance;
    }
  }

  // Along the flattest directions the objective stays small while its terms grow.
  void move_far_out() {
    const VectorXd along = random_.vector(n_).normalized();
    const double distance = up_to_decades(3, 7);
    if (random_.chance(0.5)) {
      const MatrixXd across = MatrixXd::Identity(n_, n_) - along.lazyProduct(along.transpose());
      p_.h = across + along.lazyProduct(along.transpose()) / (distance * distance);
      build_around_x();
    }
    move_by(distance * along);
  }

  void weigh_tasks() {
    p_.h.setIdentity();
    for (int tasks = random_.integer(1, std::max(1, n_ - 1)); tasks > 0; --tasks) {
      const VectorXd task = random_.vector(n_);
      p_.h += up_to_decades(6.5, 14) * task.lazyProduct(task.transpose());
    }
    build_around_x();
  }

  void oppose_weights() {
    const double weight = std::pow(10, random_.integer(2, setting_.is_float ? 8 : 12));
    for (int i = 0; i < m_; ++i) {
      if (random_.chance(0.3)) p_.weights(i) = weight;
      if (i == 0 || random_.chance(0.6)) continue;
      p_.a.row(i) = p_.a.row(i - 1);
      p_.weights(i) = p_.weights(i - 1) = weight;
      p_.row_lower(i - 1) = p_.a.row(i).dot(x_) + random_.uniform(0, 2);
      p_.row_upper(i) = p_.a.row(i).dot(x_) - random_.uniform(0, 2);
      p_.row_upper(i - 1) = endless;
      p_.row_lower(i) = -endless;
    }
  }

  // The condensed MPC of an unstable plant, from a state that needs most of the inputs' range.
  void saturate() {
    const double growth = std::pow(setting_.condition, 0.5 / n_);
    const double state = random_.uniform(0, 1.5) / (growth - 1 + 1.0 / n_);
    p_.h = random_.scale(1) * MatrixXd::Identity(n_, n_);
    p_.g.setZero();
    VectorXd response = VectorXd::Zero(n_);
    for (int stage = 0; stage < n_; ++stage) {
      response *= growth;
      response(stage) = 1;
      p_.h += response.lazyProduct(response.transpose());
      p_.g += state * growth * response(0) * response;
    }
    p_.upper.setOnes();
    p_.lower = -p_.upper;
    for (int i = 0; i < m_; ++i) {
      p_.row_upper(i) = random_.uniform(0.5, 1.5) * p_.a.row(i).lpNorm<1>();
      p_.row_lower(i) = -p_.row_upper(i);
    }
  }

  void align_rows() {
    for (int i = 1; i < m_; ++i) {
      if (random_.chance(0.5)) continue;
      p_.a.row(i) = p_.a.row(i - 1) + random_.matrix(1, n_) / up_to_decades(4, 9);
      if (random_.chance(0.5)) p_.a.row(i) *= -1;
      ++i;
    }
    recipe_.active = random_.uniform(0.4, 0.9);
    build_around_x();
    if (m_ > 1 && random_.chance(0.3)) meet_in_a_corner();
  }

  // Whole numbers, so that many limits meet exactly, and among them two equalities that differ in
  // one entry. H has scales of its own.
  void meet_in_a_corner() {
    VectorXd scales(n_);
    for (double& scale : scales) scale = random_.scale(setting_.is_float ? 1.5 : 3);
    p_.h = scaled(scales, random_.semidefinite(n_, n_, 100), scales);
    for (double& entry : p_.a.reshaped()) entry = random_.integer(-1, 1);
    for (double& entry : x_) entry = random_.integer(-1, 1);
    const int j = random_.integer(0, n_ - 1);
    x_(j) = 0;
    p_.a.row(1) = p_.a.row(0);
    p_.a(1, j) += 1 / up_to_decades(5, 11);
    build_around_x();
    p_.row_lower.head(2) = p_.row_upper.head(2) = p_.a.topRows(2).lazyProduct(x_);
    p_.weights.head(2).setConstant(endless);
    p_.g = p_.h.lazyProduct(random_.vector(n_));
  }

  void move_to_origin() {
    x_ *= random_.chance(0.5) ? 0 : 1 / up_to_decades(8, 16);
    build_around_x();
  }

  // Nothing but a faint slope, and perhaps a distant bound, acts along a ray.
  void tilt_faintly() {
    VectorXd ray(n_);
    for (int j = 0; j < n_; ++j) ray(j) = j == 0 ? 1 : random_.integer(-1, 1);
    MatrixXd root = (8 * random_.matrix(random_.integer(0, n_ - 1), n_)).array().round() / 8;
    for (MatrixXd* rows : {&root, &p_.a}) rows->col(0) -= rows->lazyProduct(ray).eval();
    p_.h = root.transpose().lazyProduct(root);
    recipe_.has_bounds = false;
    p_.upper.setConstant(endless);
    p_.lower = -p_.upper;
    build_around_x();
    p_.g(0) -= 1 / up_to_decades(6, 14);
    if (random_.chance(0.6)) p_.upper(0) = x_(0) + up_to_decades(4, 8);
  }

  QpRecipe recipe_;
  const Setting& setting_;
  Random& random_;
  int n_, m_;
  QpProblem p_;
  VectorXd x_;
};

}  // namespace pathwise::test::stress
