// An optimal control problem with cones, and random ones that are built around their answers.
#pragma once

#include "ocp/problem.hpp"
#include "pathwise/stage_cones.hpp"

namespace pathwise::test {

inline constexpr int cones_per_stage = 2, cone_size = 4;

template <typename Defaults>
struct WithCones : Defaults {
  using Cones = StageCones<cones_per_stage, cone_size>;
};
template <typename Scalar>
using ConeOcp =
    ocp::Solver<Scalar, dynamic, dynamic, dynamic, dynamic, WithCones<ocp::DefaultTraits>>;

inline MatrixXd product(const MatrixXd& left, const MatrixXd& right) {
  return left.lazyProduct(right);
}

struct ConeProblem : OcpProblem {
  // [C D e] of cone i of stage k is at k * cones_per_stage + i. It has no rows if there is none.
  std::vector<MatrixXd> cones;
  MatrixXd penalties;  // Linear over quadratic, for the stages' cones and then the terminal ones.

  explicit ConeProblem(OcpProblem plain)
      : OcpProblem(std::move(plain)),
        cones((horizon + 1) * cones_per_stage, MatrixXd(0, states + inputs + 1)),
        penalties(MatrixXd::Zero(2, 2 * cones_per_stage)) {
    penalties.row(0).setConstant(endless);
  }

  [[nodiscard]] Eigen::Vector2d penalty_of(int number) const {
    return penalties.col(number % cones_per_stage +
                         (number / cones_per_stage == horizon ? cones_per_stage : 0));
  }

  template <typename Scalar, typename Ocp>
  void load_cones(Ocp& ocp) const {
    const auto in = as<Scalar>;
    for (int i = 0; i < cones_per_stage; ++i) {
      ocp.clear_cone(i);
      ocp.clear_terminal_cone(i);
      ocp.set_cone_penalty(i, penalties(0, i), penalties(1, i));
      ocp.set_terminal_cone_penalty(i, penalties(0, cones_per_stage + i),
                                    penalties(1, cones_per_stage + i));
      for (int k = 0; k <= horizon; ++k) {
        const MatrixXd& cone = cones[k * cones_per_stage + i];
        if (cone.rows() == 0) continue;
        const auto of_state = in(cone.leftCols(states)), offset = in(cone.rightCols(1));
        if (k == horizon) ocp.set_terminal_cone(i, of_state, offset);
        if (k < horizon) ocp.set_cone(k, i, of_state, in(cone.middleCols(states, inputs)), offset);
      }
    }
  }

  template <typename Scalar = double, typename Ocp>
  void load(Ocp& ocp) const {
    OcpProblem::load<Scalar>(ocp);
    load_cones<Scalar>(ocp);
  }
};

// How a problem is built.
struct ConeRecipe {
  int states = 3, inputs = 2, horizon = 5, rows = 1;
  double active = 0.3;  // The chance that a cone or a limit binds.
  double weak = 0;      // The chance that one which does has no multiplier.
  double force = 1;     // The size of the multipliers.
  bool is_soft = false;
  bool is_flat = false;  // Whether some or all weights are zero.
};

// Chooses the plan, each limit's place and multiplier, and the costates, and then the gradients
// that make them the answer.
class BuiltCones {
 public:
  BuiltCones(Random& random, const ConeRecipe& recipe)
      : problem(random_ocp(random, recipe.states, recipe.inputs, recipe.horizon, recipe.rows)),
        inputs(random.matrix(recipe.inputs, recipe.horizon)),
        states(recipe.states, recipe.horizon + 1),
        recipe_(recipe) {
    ConeProblem& p = problem;
    for (MatrixXd& a : p.a) a *= 0.7;
    if (recipe.is_flat) flatten(random);
    for (int i = 0; recipe.is_soft && i < p.penalties.cols(); ++i) {
      if (random.chance(0.6)) p.penalties.col(i) = draw_penalty(random);
    }
    states.col(0) = p.first_state;
    VectorXd costate = VectorXd::Zero(p.states);
    for (int k = 0; k <= p.horizon; ++k) {
      const bool is_last = k == p.horizon;
      const VectorXd x = states.col(k),
                     u = is_last ? VectorXd::Zero(p.inputs) : VectorXd(inputs.col(k));
      VectorXd both(p.states + p.inputs), force = VectorXd::Zero(both.size());
      both << x, u;
      for (int i = 0; i < cones_per_stage; ++i)
        force += place_cone(random, k * cones_per_stage + i, both);
      VectorXd rows = product(p.c[k], x);
      if (!is_last) rows += product(p.d[k], u);
      const VectorXd y = place_limits(random, p.row_limits, k, rows);
      VectorXd in_state = force.head(p.states) + product(p.q[k], x) +
                          product(p.c[k].transpose(), y) +
                          place_limits(random, p.state_limits, k, x) - costate;
      if (!is_last) {
        costate = recipe.force * random.vector(p.states);
        in_state += product(p.s[k].transpose(), u) + product(p.a[k].transpose(), costate);
        p.input_gradient.col(k) =
            -(force.tail(p.inputs) + product(p.r[k], u) + product(p.s[k], x) +
              product(p.d[k].transpose(), y) + product(p.b[k].transpose(), costate) +
              place_limits(random, p.input_limits, k, u));
        states.col(k + 1) = product(p.a[k], x) + product(p.b[k], u) + p.drift.col(k);
      }
      p.state_gradient.col(k) = -in_state;
    }
  }

  ConeProblem problem;
  MatrixXd inputs, states;

 private:
  void flatten(Random& random) {
    const double chance = random.chance(0.5) ? 1 : 0.7;
    for (int k = 0; k <= problem.horizon; ++k) {
      if (!random.chance(chance)) continue;
      problem.q[k].setZero();
      if (k < problem.horizon) problem.r[k].setZero(), problem.s[k].setZero();
    }
  }

  Eigen::Vector2d draw_penalty(Random& random) const {
    if (random.chance(0.5)) return {recipe_.force * random.uniform(1, 3), 0};
    return {random.chance(0.3) ? 0 : recipe_.force * random.uniform(1, 3),
            recipe_.force * random.scale(1)};
  }

  // For one that binds: its violation and its multiplier.
  std::pair<double, double> draw_hold(Random& random, const Eigen::Vector2d& penalty) const {
    if (penalty[0] < endless && random.chance(0.5)) {
      const double violation = random.uniform(0.1, 1);
      return {violation, penalty[0] + penalty[1] * violation};
    }
    const double multiplier = std::min(recipe_.force, penalty[0]) * random.uniform(0.1, 0.9);
    return {0, random.chance(recipe_.weak) ? 0 : multiplier};
  }

  // Returns the multipliers.
  VectorXd place_limits(Random& random, OcpLimits& limits, int k, const VectorXd& values) const {
    VectorXd y = VectorXd::Zero(values.size());
    for (int i = 0; i < values.size(); ++i) {
      const Eigen::Vector2d penalty = recipe_.is_soft && random.chance(0.5)
                                          ? draw_penalty(random)
                                          : Eigen::Vector2d(endless, 0);
      limits.linear(i, k) = penalty[0];
      limits.quadratic(i, k) = penalty[1];
      limits.lower(i, k) = random.chance(0.5) ? -endless : values[i] - random.uniform(0.1, 2);
      limits.upper(i, k) = random.chance(0.5) ? endless : values[i] + random.uniform(0.1, 2);
      if (!random.chance(recipe_.active / 3)) continue;
      const auto [violation, multiplier] = draw_hold(random, penalty);
      const double sign = random.chance(0.5) ? 1 : -1, limit = values[i] - sign * violation;
      (sign > 0 ? limits.upper : limits.lower)(i, k) = limit;
      (sign > 0 ? limits.lower : limits.upper)(i, k) = random.chance(0.2) ? limit : limit - sign;
      y[i] = sign * multiplier;
    }
    return y;
  }

  // Inside, on its side or at its tip, of a state, an input or both. Returns its force on them.
  VectorXd place_cone(Random& random, int number, const VectorXd& both) {
    ConeProblem& p = problem;
    if (random.chance(0.25)) return VectorXd::Zero(both.size());
    const int size = random.integer(2, cone_size), kind = random.integer(0, 2);
    MatrixXd rows = random.matrix(size, p.states + p.inputs);
    if (kind == 0 || number / cones_per_stage == p.horizon) rows.rightCols(p.inputs).setZero();
    if (kind == 1) rows.leftCols(p.states).setZero();
    if (random.chance(0.2)) rows.row(0).setZero();
    VectorXd value(size), z = VectorXd::Zero(size);
    value << 1, random.vector(size - 1).normalized();
    if (!random.chance(recipe_.active)) {
      value[0] += random.uniform(0.1, 2);
    } else {
      const auto [violation, multiplier] = draw_hold(random, p.penalty_of(number));
      z << multiplier, -multiplier * value.tail(size - 1);
      const bool is_tip = random.chance(0.3) && !rows.row(0).isZero();
      if (is_tip && !random.chance(recipe_.weak)) z.tail(size - 1) *= random.uniform(0, 0.9);
      value *= is_tip ? 0 : random.uniform(0.1, 2);
      value[0] -= violation;
    }
    MatrixXd& cone = p.cones[number] = MatrixXd(size, both.size() + 1);
    cone << rows, value - product(rows, both);
    return -product(rows.transpose(), z);
  }

  ConeRecipe recipe_;
};

// Confines every input to a ball, and asks the last state for a ball that is `gap` beyond the reach
// of those along some direction.
inline void make_infeasible(BuiltCones& built, Random& random, double gap) {
  ConeProblem& p = built.problem;
  p.arrival = MatrixXd();
  p.penalties.col(0) = p.penalties.col(cones_per_stage) = Eigen::Vector2d(endless, 0);
  const VectorXd direction = random.vector(p.states).normalized();
  VectorXd costate = direction;
  double reach = 0;
  for (int k = p.horizon - 1; k >= 0; --k) {
    MatrixXd& ball = p.cones[k * cones_per_stage] =
        MatrixXd::Zero(p.inputs + 1, p.states + p.inputs + 1);
    ball.block(1, p.states, p.inputs, p.inputs).setIdentity();
    ball.rightCols(1) << 1, -built.inputs.col(k);
    reach += product(p.b[k].transpose(), costate).norm();
    costate = product(p.a[k].transpose(), costate);
  }
  MatrixXd& goal = p.cones[p.horizon * cones_per_stage] =
      MatrixXd::Zero(p.states + 1, p.states + p.inputs + 1);
  goal.block(1, 0, p.states, p.states).setIdentity();
  goal.rightCols(1) << 1, -(built.states.col(p.horizon) + (reach + 1) * (1 + gap) * direction);
}

}  // namespace pathwise::test
