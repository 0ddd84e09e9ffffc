// Checks what a solver with stage cones claims, by its own multipliers or its ray.
#pragma once

#include "stage_cones/problem.hpp"

namespace pathwise::test {

// A result in plain types, so that the checks are compiled once.
struct ConeAnswer {
  Status status;
  double objective, x_error;
  MatrixXd inputs, states, costates, input_y, state_y, row_y, z, input_ray, state_ray;

  template <typename Result>
  explicit ConeAnswer(const Result& result)
      : status(result.status),
        objective(static_cast<double>(result.objective)),
        x_error(static_cast<double>(result.x_error)),
        inputs(result.inputs.template cast<double>()),
        states(result.states.template cast<double>()),
        costates(result.costates.template cast<double>()),
        input_y(result.input_multipliers.template cast<double>()),
        state_y(result.state_multipliers.template cast<double>()),
        row_y(result.row_multipliers.template cast<double>()),
        z(result.cone_multipliers.template cast<double>()),
        input_ray(result.input_ray.template cast<double>()),
        state_ray(result.state_ray.template cast<double>()) {}
};

// Every sum must cancel to a share of its terms, so that units do not matter.
class ConeClaims {
 public:
  ConeClaims(const ConeProblem& problem, double share) : p_(problem), share_(share) {}

  // The first condition that the answer breaks, if any. The promise asks of an optimum's forces
  // only that they give a dual bound. Where no limits merely touch, each of them should also
  // balance.
  [[nodiscard]] std::string flaw_of(const ConeAnswer& answer, bool balances_each = true) {
    flaw_.clear();
    if (answer.status == Status::optimal) check_plan(answer.states, answer.inputs, 1);
    if (answer.status == Status::optimal) check_optimum(answer, balances_each);
    if (answer.status == Status::infeasible) check_conflict(answer);
    if (answer.status == Status::unbounded) check_ray(answer);
    return flaw_;
  }

  // With the penalties.
  [[nodiscard]] double objective_of(const MatrixXd& states, const MatrixXd& inputs) const {
    const VectorXd from_mean = states.col(0) - p_.first_state;
    double sum = p_.is_free() ? from_mean.dot(product(p_.arrival, from_mean).col(0)) / 2 : 0;
    for (int k = 0; k <= p_.horizon; ++k) {
      const VectorXd w = pair_of(states, inputs, k, 1);
      sum += w.dot(product(cost_of(k), w).col(0)) / 2;
      for (const Limit& limit : limits_of(k)) sum += limit.toll(limit.excess(w));
    }
    return sum;
  }

  // The size of the terms of the cost.
  [[nodiscard]] double terms_of(const MatrixXd& states, const MatrixXd& inputs) const {
    double sum = 0;
    for (int k = 0; k <= p_.horizon; ++k) {
      const VectorXd w = pair_of(states, inputs, k, 1).cwiseAbs();
      sum += w.dot(product(cost_of(k).cwiseAbs(), w).col(0));
    }
    return sum;
  }

 private:
  // A cone's [C D e], and its multiplier. A side of a limit is a cone of one row.
  struct Limit {
    MatrixXd rows;
    Eigen::Vector2d penalty;
    VectorXd z;

    static double outside(const VectorXd& v) { return v.tail(v.size() - 1).norm() - v[0]; }
    [[nodiscard]] double excess(const VectorXd& w) const { return outside(product(rows, w)); }
    [[nodiscard]] double terms(const VectorXd& w) const {
      return product(rows.cwiseAbs(), w.cwiseAbs()).sum();
    }
    [[nodiscard]] bool is_hard() const { return penalty[0] == endless; }
    [[nodiscard]] double toll(double v) const {
      return is_hard() || v <= 0 ? 0 : (penalty[0] + penalty[1] * v / 2) * v;
    }
  };

  void require(bool holds, const char* otherwise) {
    if (!holds && flaw_.empty()) flaw_ = otherwise;
  }

  [[nodiscard]] int width() const { return p_.states + p_.inputs + 1; }

  // (x, u, last)
  [[nodiscard]] VectorXd pair_of(const MatrixXd& states, const MatrixXd& inputs, int k,
                                 double last) const {
    VectorXd w = VectorXd::Unit(width(), width() - 1) * last;
    w.head(p_.states) = states.col(k);
    if (k < p_.horizon) w.segment(p_.states, p_.inputs) = inputs.col(k);
    return w;
  }

  [[nodiscard]] MatrixXd cost_of(int k) const {
    const int n = p_.states, m = p_.inputs;
    MatrixXd lower = MatrixXd::Zero(width(), width());
    lower.topLeftCorner(n, n) = p_.q[k];
    lower.bottomLeftCorner(1, n) = p_.state_gradient.col(k).transpose();
    if (k < p_.horizon) {
      lower.block(n, 0, m, n + m) << p_.s[k], p_.r[k];
      lower.block(n + m, n, 1, m) = p_.input_gradient.col(k).transpose();
    }
    return lower.selfadjointView<Eigen::Lower>();
  }

  [[nodiscard]] MatrixXd model_of(int k) const {
    MatrixXd model = MatrixXd::Zero(p_.states, width());
    if (k < p_.horizon) model << p_.a[k], p_.b[k], p_.drift.col(k);
    return model;
  }

  [[nodiscard]] std::vector<Limit> limits_of(int k, const ConeAnswer* answer = nullptr) const {
    std::vector<Limit> all;
    const auto add = [&](const MatrixXd& rows, const OcpLimits& limits, MatrixXd ConeAnswer::*y) {
      for (int i = 0; i < rows.rows(); ++i) {
        for (const double sign : {1, -1}) {
          MatrixXd row = -sign * rows.row(i);
          row(width() - 1) = sign > 0 ? limits.upper(i, k) : -limits.lower(i, k);
          const double z = answer == nullptr ? 0 : std::max(sign * (answer->*y)(i, k), 0.0);
          if (row(width() - 1) < endless)
            all.push_back(
                {row, {limits.linear(i, k), limits.quadratic(i, k)}, VectorXd::Constant(1, z)});
        }
      }
    };
    const MatrixXd identity = MatrixXd::Identity(width(), width());
    MatrixXd rows = MatrixXd::Zero(p_.rows, width());
    rows.leftCols(p_.states) = p_.c[k];
    if (k < p_.horizon) rows.middleCols(p_.states, p_.inputs) = p_.d[k];
    add(rows, p_.row_limits, &ConeAnswer::row_y);
    if (k > 0 || p_.is_free())
      add(identity.topRows(p_.states), p_.state_limits, &ConeAnswer::state_y);
    if (k < p_.horizon)
      add(identity.middleRows(p_.states, p_.inputs), p_.input_limits, &ConeAnswer::input_y);
    for (int i = 0, number = k * cones_per_stage; i < cones_per_stage; ++i, ++number) {
      const MatrixXd& cone = p_.cones[number];
      if (cone.rows() == 0) continue;
      all.push_back({cone, p_.penalty_of(number), VectorXd::Zero(cone.rows())});
      if (answer != nullptr) all.back().z = answer->z.col(k).segment(i * cone_size, cone.rows());
    }
    return all;
  }

  void check_plan(const MatrixXd& states, const MatrixXd& inputs, double last) {
    require(p_.is_free() ||
                largest(states.col(0) - last * p_.first_state) <= share_ * largest(states.col(0)),
            "the plan starts elsewhere");
    for (int k = 0; k <= p_.horizon; ++k) {
      const VectorXd w = pair_of(states, inputs, k, last);
      VectorXd sizes = w.cwiseAbs();
      if (k > 0) {
        const VectorXd before = pair_of(states, inputs, k - 1, last);
        sizes.head(p_.states) = product(model_of(k - 1).cwiseAbs(), before.cwiseAbs());
        const VectorXd miss = product(model_of(k - 1), before) - states.col(k);
        require((miss.cwiseAbs() - share_ * sizes.head(p_.states)).maxCoeff() <= 0,
                "the model is broken");
      }
      for (const Limit& limit : limits_of(k))
        require(!limit.is_hard() || limit.excess(w) <= share_ * limit.terms(sizes),
                "a hard limit is broken");
    }
  }

  // Adds the limits' part of the Lagrangian's gradient in (x, u, 1), beside the size of its terms.
  void add_forces(const std::vector<Limit>& limits, MatrixXd& gradient) {
    for (const Limit& limit : limits) {
      require(Limit::outside(limit.z) <= share_ * limit.z[0], "a multiplier is outside its cone");
      gradient.col(0) -= product(limit.rows.transpose(), limit.z);
      gradient.col(1) += limit.z[0] * limit.rows.cwiseAbs().colwise().sum().transpose();
    }
  }
  static void add_product(const MatrixXd& matrix, const VectorXd& v, MatrixXd& gradient) {
    gradient.col(0).head(matrix.rows()) += product(matrix, v);
    gradient.col(1).head(matrix.rows()) += product(matrix.cwiseAbs(), v.cwiseAbs());
  }
  void require_cancelled(const MatrixXd& gradient, int first, const char* otherwise) {
    for (int i = first; i < width() - 1; ++i)
      require(std::abs(gradient(i, 0)) <= share_ * gradient(i, 1), otherwise);
  }

  void check_optimum(const ConeAnswer& answer, bool balances_each) {
    double gap = 0, terms = 0;
    VectorXd extents(width());
    extents << answer.states.cwiseAbs().rowwise().maxCoeff(),
        answer.inputs.cwiseAbs().rowwise().maxCoeff(), 1;
    for (int k = 0; k <= p_.horizon; ++k) {
      const VectorXd w = pair_of(answer.states, answer.inputs, k, 1);
      const std::vector<Limit> limits = limits_of(k, &answer);
      MatrixXd gradient = MatrixXd::Zero(width(), 2);
      add_forces(limits, gradient);
      add_product(cost_of(k), w, gradient);
      if (k < p_.horizon) add_product(model_of(k).transpose(), answer.costates.col(k), gradient);
      if (k > 0)
        add_product(MatrixXd::Identity(p_.states, p_.states), -answer.costates.col(k - 1),
                    gradient);
      if (k == 0 && p_.is_free())
        add_product(p_.arrival, answer.states.col(0) - p_.first_state, gradient);
      for (int i = k == 0 && !p_.is_free() ? p_.states : 0; i < width() - 1; ++i) {
        const double beyond = std::abs(gradient(i, 0)) - share_ * gradient(i, 1);
        require(beyond <= 0 || !balances_each, "the forces do not balance");
        gap += std::max(beyond, 0.0) * extents[i];
      }
      terms += gradient.col(1).dot(w.cwiseAbs());
      for (const Limit& limit : limits) {
        const double beyond = std::max(limit.z[0] - limit.penalty[0], 0.0);
        require(limit.penalty[1] > 0 || beyond <= share_ * limit.z[0],
                "a multiplier is over its penalty");
        gap += std::abs(limit.z.dot(product(limit.rows, w).col(0)) + limit.toll(limit.excess(w)) +
                        (limit.penalty[1] > 0 ? beyond * beyond / (2 * limit.penalty[1]) : 0));
      }
    }
    require(gap <= share_ * terms, "there is a gap");
    require(
        std::abs(answer.objective - objective_of(answer.states, answer.inputs)) <= share_ * terms,
        "the objective is not the plan's");
  }

  void check_conflict(const ConeAnswer& answer) {
    MatrixXd later = MatrixXd::Zero(p_.states, 2);
    double margin = 0;
    for (int k = p_.horizon; k >= 0; --k) {
      const std::vector<Limit> limits = limits_of(k, &answer);
      for (const Limit& limit : limits)
        require(limit.is_hard() || limit.z[0] == 0, "a soft limit conflicts");
      MatrixXd gradient(width(), 2);
      gradient << product(model_of(k).transpose(), later.col(0)),
          product(model_of(k).transpose().cwiseAbs(), later.col(1));
      add_forces(limits, gradient);
      require_cancelled(gradient, k == 0 && p_.is_free() ? 0 : p_.states,
                        "the proof does not cancel");
      margin += gradient(width() - 1, 0);
      later = gradient.topRows(p_.states);
    }
    require(margin + (p_.is_free() ? 0 : later.col(0).dot(p_.first_state.col(0))) > 0,
            "the proof has no margin");
  }

  void check_ray(const ConeAnswer& answer) {
    check_plan(answer.states, answer.inputs, 1);
    check_plan(answer.state_ray, answer.input_ray, 0);
    double slope = 0;
    for (int k = 0; k <= p_.horizon; ++k) {
      const VectorXd w = pair_of(answer.state_ray, answer.input_ray, k, 0);
      MatrixXd gradient = MatrixXd::Zero(width(), 2);
      add_product(cost_of(k), w, gradient);
      if (k == 0 && p_.is_free()) add_product(p_.arrival, answer.state_ray.col(0), gradient);
      require_cancelled(gradient, 0, "the ray costs a square");
      slope += gradient(width() - 1, 0);
      for (const Limit& limit : limits_of(k)) {
        if (limit.is_hard() || limit.excess(w) <= share_ * limit.terms(w)) continue;
        require(limit.penalty[1] == 0, "the ray costs a square");
        slope += limit.toll(limit.excess(w));
      }
    }
    require(slope < 0, "the cost does not fall along the ray");
  }

  const ConeProblem& p_;
  double share_;
  std::string flaw_;
};

}  // namespace pathwise::test
