// An optimal control problem in plain Eigen types, and random ones.
#pragma once

#include <vector>

#include "pathwise/ocp.hpp"
#include "support/effort.hpp"
#include "support/qp_problem.hpp"

namespace pathwise::test {

using Eigen::MatrixXd;
using Eigen::VectorXd;

using DynamicOcp = ocp::Solver<double, dynamic, dynamic, dynamic, dynamic>;
using FloatOcp = ocp::Solver<float, up_to(4), up_to(3), up_to(12), up_to(3)>;

// Each has a column for each stage.
struct OcpLimits {
  MatrixXd lower, upper, linear, quadratic;

  OcpLimits(int size, int stages)
      : lower(MatrixXd::Constant(size, stages, -endless)),
        upper(-lower),
        linear(upper),
        quadratic(MatrixXd::Zero(size, stages)) {}

  void set_either_way(double limit) {
    lower.setConstant(-limit);
    upper.setConstant(limit);
  }
};

struct OcpProblem {
  int states, inputs, horizon, rows;
  std::vector<MatrixXd> a, b, q, r, s, c, d;  // q and c have a last entry for stage N.
  MatrixXd drift, state_gradient, input_gradient;
  OcpLimits input_limits, state_limits, row_limits;
  MatrixXd first_state;
  MatrixXd arrival;  // Empty if the first state is given, which is otherwise its mean.

  OcpProblem(const MatrixXd& a_all, const MatrixXd& b_all, int stages, int row_count)
      : states(static_cast<int>(b_all.rows())),
        inputs(static_cast<int>(b_all.cols())),
        horizon(stages),
        rows(row_count),
        a(stages, a_all),
        b(stages, b_all),
        q(stages + 1, MatrixXd::Identity(states, states)),
        r(stages, MatrixXd::Identity(inputs, inputs)),
        s(stages, MatrixXd::Zero(inputs, states)),
        c(stages + 1, MatrixXd::Identity(rows, states)),
        d(stages, MatrixXd::Zero(rows, inputs)),
        drift(MatrixXd::Zero(states, stages)),
        state_gradient(MatrixXd::Zero(states, stages + 1)),
        input_gradient(MatrixXd::Zero(inputs, stages)),
        input_limits(inputs, stages),
        state_limits(states, stages + 1),
        row_limits(rows, stages + 1),
        first_state(VectorXd::Zero(states)) {}

  [[nodiscard]] bool is_free() const { return arrival.size() > 0; }

  template <typename Visit>
  void for_each_matrix(Visit visit) {
    for (auto* list : {&a, &b, &q, &r, &s, &c, &d}) {
      for (MatrixXd& matrix : *list) visit(matrix);
    }
    for (OcpLimits* limits : {&input_limits, &state_limits, &row_limits}) {
      for (MatrixXd* matrix : {&limits->lower, &limits->upper, &limits->linear, &limits->quadratic})
        visit(*matrix);
    }
    for (MatrixXd* matrix : {&drift, &state_gradient, &input_gradient, &first_state, &arrival})
      visit(*matrix);
  }

  template <typename Scalar>
  static Eigen::MatrixX<Scalar> as(const MatrixXd& matrix) {
    return matrix.cast<Scalar>();
  }

  template <typename Scalar, typename Ocp>
  void load_first_state(Ocp& ocp) const {
    if (is_free()) {
      ocp.set_arrival_cost(as<Scalar>(arrival), as<Scalar>(first_state));
    } else {
      ocp.set_first_state(as<Scalar>(first_state));
    }
  }

  template <typename Scalar = double, typename Ocp>
  void load(Ocp& ocp) const {
    const auto in = as<Scalar>;
    ocp.resize(states, inputs, horizon, rows);
    for (int k = 0; k < horizon; ++k) {
      ocp.set_model(k, in(a[k]), in(b[k]));
      ocp.set_state_weight(k, in(q[k]));
      ocp.set_input_weight(k, in(r[k]));
      ocp.set_cross_weight(k, in(s[k]));
      ocp.set_rows(k, in(c[k]), in(d[k]));
    }
    ocp.set_terminal_weight(in(q.back()));
    ocp.set_terminal_rows(in(c.back()));
    ocp.set_disturbance(in(drift));
    ocp.set_state_gradient(in(state_gradient));
    ocp.set_input_gradient(in(input_gradient));
    ocp.set_input_limits(in(input_limits.lower), in(input_limits.upper));
    ocp.set_state_limits(in(state_limits.lower), in(state_limits.upper));
    for (int k = 0; k <= horizon; ++k)
      ocp.set_row_limits(k, in(row_limits.lower.col(k)), in(row_limits.upper.col(k)));
    ocp.set_input_penalties(in(input_limits.linear), in(input_limits.quadratic));
    ocp.set_state_penalties(in(state_limits.linear), in(state_limits.quadratic));
    ocp.set_row_penalties(in(row_limits.linear), in(row_limits.quadratic));
    load_first_state<Scalar>(ocp);
  }
};

// Of every kind: one-sided, equal, hard, and soft in each way.
inline void randomize(OcpLimits& limits, Random& random, double size, double soft_chance) {
  const double none = random.chance(0.3) ? 0.8 : 0.2, equal = random.chance(0.3) ? 0.1 : 0;
  for (Eigen::Index i = 0; i < limits.lower.size(); ++i) {
    limits.lower(i) = random.chance(none) ? -endless : -size * random.uniform(0.5, 2);
    limits.upper(i) = random.chance(none) ? endless : size * random.uniform(0.5, 2);
    if (random.chance(equal)) limits.lower(i) = limits.upper(i) = size * random.uniform(-0.3, 0.3);
    if (!random.chance(soft_chance)) continue;
    limits.quadratic(i) = random.chance(0.5) ? random.scale(1) : 0;
    limits.linear(i) = random.chance(0.2) ? 0 : random.scale(1);
  }
}

inline OcpProblem random_ocp(Random& random, int states, int inputs, int horizon, int rows,
                             double condition = 10) {
  OcpProblem p(MatrixXd::Zero(states, states), MatrixXd::Zero(states, inputs), horizon, rows);
  for (int k = 0; k < horizon; ++k) {
    p.a[k] = 1.1 / std::sqrt(states) * random.matrix(states, states);
    p.b[k] = random.matrix(states, inputs);
    const MatrixXd weight = random.semidefinite(states + inputs, states + inputs, 10);
    p.q[k] = weight.topLeftCorner(states, states);
    p.r[k] = weight.bottomRightCorner(inputs, inputs);
    p.s[k] = weight.bottomLeftCorner(inputs, states);
    p.c[k] = random.matrix(rows, states);
    p.d[k] = random.matrix(rows, inputs) * (random.chance(0.7) ? 1 : 0);
  }
  p.q.back() = random.semidefinite(states, states, condition);
  p.c.back() = random.matrix(rows, states);
  p.drift = 0.2 * random.matrix(states, horizon);
  p.state_gradient = random.matrix(states, horizon + 1);
  p.input_gradient = random.matrix(inputs, horizon);
  const double soft_chance = random.chance(0.3) ? 0 : random.uniform();
  randomize(p.input_limits, random, 0.7, soft_chance / 4);
  randomize(p.state_limits, random, 2, soft_chance);
  randomize(p.row_limits, random, 2, soft_chance);
  p.first_state = 0.7 * random.vector(states);
  if (random.chance(0.25)) p.arrival = random.semidefinite(states, random.integer(1, states), 10);
  return p;
}

// Gives it some of: a far goal, heavy penalties, and tight bounds. `most` bounds each factor.
inline void make_extreme(OcpProblem& p, Random& random, double most) {
  const auto factor = [&] { return random.chance(0.5) ? std::pow(most, random.uniform()) : 1; };
  p.state_gradient *= factor();
  const double linear = factor(), quadratic = factor(), tightness = std::sqrt(factor());
  for (OcpLimits* limits : {&p.state_limits, &p.row_limits}) {
    limits->linear *= linear;
    limits->quadratic *= quadratic;
  }
  p.input_limits.lower /= tightness;
  p.input_limits.upper /= tightness;
}

// The same problem, with its states, inputs and rows measured in these units.
inline OcpProblem in_units(OcpProblem p, const VectorXd& x, const VectorXd& u,
                           const VectorXd& row_units) {
  const auto scale = [](const VectorXd& left, std::vector<MatrixXd>& all, const VectorXd& right) {
    for (MatrixXd& matrix : all) matrix.array() *= left.lazyProduct(right.transpose()).array();
  };
  const auto multiply = [](const VectorXd& units, std::initializer_list<MatrixXd*> matrices) {
    for (MatrixXd* matrix : matrices) matrix->array().colwise() *= units.array();
  };
  const auto convert = [&](const VectorXd& units, OcpLimits& limits) {
    multiply(units.cwiseInverse(), {&limits.lower, &limits.upper});
    multiply(units, {&limits.linear, &limits.quadratic, &limits.quadratic});
  };
  scale(x.cwiseInverse(), p.a, x);
  scale(x.cwiseInverse(), p.b, u);
  scale(x, p.q, x);
  scale(u, p.r, u);
  scale(u, p.s, x);
  scale(row_units.cwiseInverse(), p.c, x);
  scale(row_units.cwiseInverse(), p.d, u);
  if (p.is_free()) p.arrival.array() *= x.lazyProduct(x.transpose()).array();
  multiply(x.cwiseInverse(), {&p.drift, &p.first_state});
  multiply(x, {&p.state_gradient});
  multiply(u, {&p.input_gradient});
  convert(u, p.input_limits);
  convert(x, p.state_limits);
  convert(row_units, p.row_limits);
  return p;
}

}  // namespace pathwise::test
