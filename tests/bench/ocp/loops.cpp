#include "ocp/loops.hpp"

#include <stdexcept>

#include "linear_vehicle/vehicle.hpp"
#include "qp/loops.hpp"
#include "trot/trot.hpp"

namespace pathwise::bench {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using test::MpcProblem;

MatrixXd times(const MatrixXd& left, const MatrixXd& right) { return left * right; }

// Takes the calls that the examples make of an MPC.
struct Recorder : MpcProblem {
  Recorder(int state_count, int input_count, int length, int output_count)
      : MpcProblem(MatrixXd::Zero(state_count, state_count),
                   MatrixXd::Zero(state_count, input_count), length, output_count) {
    give_stages();
  }

  static void spread(MatrixXd& out, const MatrixXd& given) {
    out = given.replicate(1, out.cols() / given.cols());
  }
  static void spread(MatrixXd& out, double given) { out.setConstant(given); }
  template <typename Lower, typename Upper>
  static void spread(test::Range& out, const Lower& lower, const Upper& upper) {
    spread(out.lower, lower);
    spread(out.upper, upper);
    for (MatrixXd* limits : {&out.lower, &out.upper})
      *limits = limits->unaryExpr(detail::AsLimit<double>{});
  }

  void set_model(int k, const MatrixXd& own_a, const MatrixXd& own_b) {
    a[k] = own_a, b[k] = own_b;
  }
  // For an A whose square is zero.
  void set_continuous_model(const MatrixXd& rate_a, const MatrixXd& rate_b, double step) {
    a.assign(horizon, MatrixXd::Identity(states, states) + step * rate_a);
    b.assign(horizon, step * rate_b + step * step / 2 * times(rate_a, rate_b));
  }
  void set_state_weight(const MatrixXd& weight) {
    for (Stage& each : stages) each.q = weight;
  }
  void set_terminal_weight(const MatrixXd& weight) { p = weight; }
  void set_input_weight(int k, double weight) {
    stages[k].r = weight * MatrixXd::Identity(inputs, inputs);
  }
  void set_input_weight(double weight) {
    for (int k = 0; k < horizon; ++k) set_input_weight(k, weight);
  }
  void set_rate_weight(const MatrixXd& weight) {
    for (Stage& each : stages) each.rate_weight = weight;
  }
  void set_output_matrix(const MatrixXd& of_state, const MatrixXd& of_input = {}) {
    for (Stage& each : stages) {
      each.c = of_state;
      if (of_input.size() > 0) each.d = of_input;
    }
  }
  template <typename Lower, typename Upper>
  void set_input_limits(const Lower& lower, const Upper& upper) {
    spread(input_limits, lower, upper);
  }
  template <typename Lower, typename Upper>
  void set_rate_limits(const Lower& lower, const Upper& upper) {
    spread(rate_limits, lower, upper);
  }
  template <typename Lower, typename Upper>
  void set_output_limits(const Lower& lower, const Upper& upper) {
    spread(output_limits, lower, upper);
  }
  void set_output_penalties(double penalty) { spread(penalties, penalty); }
  void set_previous_input(const VectorXd& input) { previous_input = input; }
  void set_disturbance(const MatrixXd& given) { spread(disturbance, given); }
  void set_input_reference(const MatrixXd& given) { spread(input_reference, given); }
  void set_state_reference(const MatrixXd& given) { spread(state_reference, given); }
};

// The same problem as one dense QP in the inputs. Each signal is map * [inputs; 1].
MatrixXd solve_densely(const MpcProblem& p) {
  const int n = p.inputs * p.horizon, height = p.inputs + p.outputs;
  MatrixXd cost = MatrixXd::Zero(n + 1, n + 1), rows(height * p.horizon, n + 1);
  const auto constant = [&](const VectorXd& value) {
    MatrixXd map = MatrixXd::Zero(value.size(), n + 1);
    map.col(n) = value;
    return map;
  };
  const auto charge = [&](const MatrixXd& map, const MatrixXd& weight) {
    const MatrixXd weighted = times(weight, map);
    // Only the upper triangle, and the inputs that the signal reads.
    for (int j = 0; j <= n; ++j) {
      if (!weighted.col(j).isZero(0))
        cost.col(j).head(j + 1).noalias() += map.leftCols(j + 1).transpose() * weighted.col(j);
    }
  };
  MatrixXd x = constant(p.state), before = constant(p.previous_input);
  for (int k = 0; k < p.horizon; ++k) {
    const MpcProblem::Stage& stage = p.stages[k];
    MatrixXd u = MatrixXd::Zero(p.inputs, n + 1);
    u.middleCols(k * p.inputs, p.inputs).setIdentity();
    x = times(p.a[k], x) + times(p.b[k], u) + constant(p.disturbance.col(k));
    charge(x - constant(p.state_reference.col(k)), k + 1 < p.horizon ? stage.q : p.p);
    charge(u - constant(p.input_reference.col(k)), stage.r);
    charge(u - before, stage.rate_weight);
    rows.middleRows(k * height, height) << u - before, times(stage.c, x) + times(stage.d, u);
    before = u;
  }
  const auto stack = [&](const MatrixXd& of_rates, const MatrixXd& of_outputs) {
    MatrixXd both(height, p.horizon);
    both << of_rates, of_outputs;
    return VectorXd(both.reshaped());
  };
  qp::Solver<double, dynamic, dynamic> qp(n, height * p.horizon);
  qp.set_hessian(MatrixXd(cost.topLeftCorner(n, n).selfadjointView<Eigen::Upper>()));
  qp.set_gradient(VectorXd(cost.col(n).head(n)));
  qp.set_bounds(VectorXd(p.input_limits.lower.reshaped()),
                VectorXd(p.input_limits.upper.reshaped()));
  qp.set_rows(MatrixXd(rows.leftCols(n)));
  qp.set_row_limits(VectorXd(stack(p.rate_limits.lower, p.output_limits.lower) - rows.col(n)),
                    VectorXd(stack(p.rate_limits.upper, p.output_limits.upper) - rows.col(n)));
  qp.set_row_weights(stack(MatrixXd::Constant(p.inputs, p.horizon, test::endless), p.penalties));
  if (!qp.solve().has_solution()) throw std::runtime_error("a tick has no reference answer");
  return qp.result().x.reshaped(p.inputs, p.horizon);
}

// Returns the input to apply.
VectorXd record(StagedLoop& loop, MpcProblem& p, const VectorXd& state) {
  p.state = state;
  loop.ticks.push_back(p);
  return p.previous_input = loop.answers.emplace_back(solve_densely(p)).col(0);
}

}  // namespace

StagedLoop vehicle_loop() {
  using example::Vehicle;
  StagedLoop loop{"vehicle", {}, {}};
  Recorder p(3, 2, Vehicle::horizon, 1);
  Vehicle car;
  Vehicle::describe(p);
  for (int tick = 0; tick < Vehicle::ticks; ++tick) {
    car.look_ahead(p);
    car.drive(record(loop, p, car.state));
  }
  return loop;
}

StagedLoop trot_loop() {
  using example::Trot;
  StagedLoop loop{"trot", {}, {}};
  Recorder p(12, 12, Trot::horizon, 16);
  Trot robot;
  Trot::describe(p);
  while (robot.tick < Trot::ticks) {
    robot.look_ahead(p);
    const VectorXd input = record(loop, p, robot.state);
    robot.move_to(times(p.a[0], p.state) + times(p.b[0], input) + p.disturbance.col(0));
  }
  return loop;
}

// All horizons get the states of the loop at horizon 20.
StagedLoop masses_loop(int horizon, int ticks) {
  const Plant plant = masses(20);
  const Regulator regulator = discrete_regulator(plant);
  StagedLoop loop{"masses-horizon" + std::to_string(horizon), {}, {}};
  Recorder p(12, 3, horizon, 6);
  for (int k = 0; k < horizon; ++k) p.set_model(k, regulator.a, regulator.b);
  p.set_state_weight(plant.state_weights.asDiagonal());
  p.set_input_weight(plant.input_weights[0]);
  p.set_terminal_weight(regulator.terminal_weight);
  p.set_output_matrix(plant.output_matrix);
  p.input_limits.set_either_way(plant.input_limits[0]);
  p.output_limits.set_either_way(plant.output_limits[0]);
  for (const VectorXd& state : run_loop(plant, ticks).states) record(loop, p, state);
  return loop;
}

}  // namespace pathwise::bench
