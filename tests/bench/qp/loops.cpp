#include "qp/loops.hpp"

#include <stdexcept>

#include "pathwise/detail/mpc/discretizer.hpp"
#include "pathwise/detail/mpc/terminal_cost.hpp"
#include "qp/reference.hpp"
#include "quadrotor/quadrotor.hpp"

namespace pathwise::bench {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

MatrixXd times(const MatrixXd& left, const MatrixXd& right) { return left.lazyProduct(right); }

struct Condensed {
  MatrixXd hessian, gradient_map, rows, output_map;
};

// The state after each stage is from_state * (the first state) + from_inputs * (all inputs).
Condensed condense(const Plant& plant, const Regulator& regulator) {
  const Eigen::Index states = plant.b.rows(), inputs = plant.b.cols();
  const Eigen::Index outputs = plant.output_matrix.rows(), variables = inputs * plant.horizon;
  Condensed qp{plant.input_weights.replicate(plant.horizon, 1).asDiagonal(),
               MatrixXd::Zero(variables, states), MatrixXd(outputs * plant.horizon, variables),
               MatrixXd(outputs * plant.horizon, states)};
  MatrixXd from_state = MatrixXd::Identity(states, states);
  MatrixXd from_inputs = MatrixXd::Zero(states, variables);
  for (int k = 0; k < plant.horizon; ++k) {
    from_state = times(regulator.a, from_state);
    from_inputs = times(regulator.a, from_inputs);
    from_inputs.middleCols(k * inputs, inputs) = regulator.b;
    const MatrixXd weight = k + 1 < plant.horizon ? MatrixXd(plant.state_weights.asDiagonal())
                                                  : regulator.terminal_weight;
    const MatrixXd weighted = times(from_inputs.transpose(), weight);
    qp.hessian += times(weighted, from_inputs);
    qp.gradient_map += times(weighted, from_state);
    qp.rows.middleRows(k * outputs, outputs) = times(plant.output_matrix, from_inputs);
    qp.output_map.middleRows(k * outputs, outputs) = times(plant.output_matrix, from_state);
  }
  qp.hessian = ((qp.hessian + qp.hessian.transpose()) / 2).eval();
  return qp;
}

Workload empty_workload(const Plant& plant, const Condensed& qp) {
  Workload workload;
  workload.name = plant.name;
  workload.variables = workload.bounds = static_cast<int>(qp.rows.cols());
  workload.rows = static_cast<int>(qp.rows.rows());
  workload.matrix = entries_of(MatrixXd(qp.rows.transpose()));
  workload.stage_variables = workload.variables / plant.horizon;
  workload.stage_rows = workload.rows / plant.horizon;
  return workload;
}

}  // namespace

Regulator discrete_regulator(const Plant& plant) {
  const int states = static_cast<int>(plant.b.rows());
  const int inputs = static_cast<int>(plant.b.cols());
  using TerminalCost = detail::control::TerminalCost<double, dynamic, dynamic>;
  TerminalCost::Square p, q, r;
  for (auto* square : {&p, &q}) square->reset(states, states);
  r.reset(inputs, inputs);
  q.eigen().diagonal() = plant.state_weights;
  r.eigen().diagonal() = plant.input_weights;

  detail::stagewise::Model<double, dynamic, dynamic> model;
  detail::dense::Vector<double, dynamic> column;
  model.reset(states, inputs);
  column.reset(states);
  model.a.eigen() = plant.a;
  model.b.eigen() = plant.b;
  detail::control::discretize(model, plant.step, p, column);
  if (!TerminalCost().find_stationary({model, q, r}, p))
    throw std::runtime_error(plant.name + " has no terminal weight");
  return {model.a.eigen(), model.b.eigen(), p.eigen()};
}

Plant masses(int horizon) {
  Plant plant;
  plant.name = "masses" + std::to_string(3 * horizon);
  plant.horizon = horizon;
  plant.step = 0.5;
  plant.a = MatrixXd::Zero(12, 12);
  plant.a.topRightCorner(6, 6).setIdentity();
  for (int i = 0; i < 6; ++i) {
    plant.a(6 + i, i) = -2;
    if (i > 0) plant.a(6 + i, i - 1) = plant.a(5 + i, i) = 1;
  }
  plant.b = MatrixXd::Zero(12, 3);
  constexpr int pairs[3][2] = {{0, 1}, {2, 4}, {3, 5}};
  for (int j = 0; j < 3; ++j) {
    plant.b(6 + pairs[j][0], j) = 1;
    plant.b(6 + pairs[j][1], j) = -1;
  }
  plant.output_matrix = MatrixXd::Identity(6, 12);
  plant.state_weights = VectorXd::Ones(12);
  plant.input_weights = VectorXd::Constant(3, 0.1);
  plant.input_limits = VectorXd::Constant(3, 0.5);
  plant.output_limits = VectorXd::Constant(6, 3);
  plant.start = VectorXd::Zero(12);
  plant.start.head(6) << 2, -2, 1.5, -1.5, 2, -1;
  plant.goal = [](int) -> VectorXd { return VectorXd::Zero(12); };
  plant.disturbance = [](int tick, test::Random& random) {
    const double size = tick % 8 == 0 ? 1.5 : 0.3;
    VectorXd push = VectorXd::Zero(12);
    for (int i = 6; i < 12; ++i) push[i] = random.uniform(-size, size);
    return push;
  };
  return plant;
}

Plant quadrotor(int horizon) {
  using Quadrotor = example::Quadrotor<double>;
  const auto disturbance = [](int, test::Random& random) {
    VectorXd push = VectorXd::Zero(Quadrotor::states);
    push.tail(6) = 0.01 * random.vector(6);
    return push;
  };
  return {"quad" + std::to_string(Quadrotor::inputs * horizon),
          horizon,
          Quadrotor::step,
          Quadrotor::a(),
          Quadrotor::b(),
          Quadrotor::output_matrix(),
          Quadrotor::state_weights(),
          Quadrotor::input_weights(),
          Quadrotor::input_limits(),
          Quadrotor::output_limits(),
          Quadrotor::State::Zero(),
          Quadrotor::goal,
          disturbance};
}

Loop run_loop(const Plant& plant, int ticks) {
  const Regulator regulator = discrete_regulator(plant);
  const Condensed qp = condense(plant, regulator);
  Loop loop{empty_workload(plant, qp), {}, {}, qp.gradient_map, qp.output_map};
  const int variables = loop.workload.variables;
  MatrixXd constraints = MatrixXd::Identity(variables + qp.rows.rows(), variables);
  constraints.bottomRows(qp.rows.rows()) = qp.rows;
  const ReferenceSolver reference(qp.hessian, constraints);
  VectorXd limits(constraints.rows());
  limits << plant.input_limits.replicate(plant.horizon, 1),
      plant.output_limits.replicate(plant.horizon, 1);

  // Every goal is at rest with no input, so the cost depends on the state less the goal.
  const auto tick_at = [&](const VectorXd& state, const VectorXd& goal) {
    const VectorXd gradient = times(qp.gradient_map, state - goal);
    VectorXd offset = VectorXd::Zero(limits.size());
    offset.tail(qp.rows.rows()) = times(qp.output_map, state);
    const VectorXd lower = -limits - offset, upper = limits - offset;
    const VectorXd x = reference.solve(gradient, lower, upper).value_or(VectorXd());
    return Tick{{}, {}, entries_of(gradient), entries_of(lower), entries_of(upper), entries_of(x)};
  };

  test::Random random(1);
  VectorXd state = plant.start;
  for (int index = 0; index < ticks; ++index) {
    const VectorXd goal = plant.goal(index);
    VectorXd push = plant.disturbance(index, random) * (index == 0 ? 0 : 1);
    // Twice the push must be feasible: at the very edge, no solver gets the answer to 1e-6.
    for (int i = 0; i < 10 && tick_at(state + 2 * push, goal).solution.empty(); ++i) push /= 2;
    state += push;
    const Tick& tick = loop.workload.ticks.emplace_back(tick_at(state, goal));
    if (tick.solution.empty()) throw std::runtime_error(plant.name + " has an infeasible tick");
    loop.states.push_back(state);
    loop.goals.push_back(goal);
    const Eigen::Map<const VectorXd> input(tick.solution.data(), plant.b.cols());
    state = times(regulator.a, state) + times(regulator.b, input);
  }
  loop.workload.ticks[0].hessian = entries_of(qp.hessian);
  return loop;
}

}  // namespace pathwise::bench
