// Generated MPC loops: a plant, its condensed QP, and a disturbed closed-loop run of that QP.
#pragma once

#include <Eigen/Core>
#include <functional>

#include "qp/workload.hpp"
#include "support/random.hpp"

namespace pathwise::bench {

struct Plant {
  std::string name;
  int horizon = 0;
  double step = 0;
  Eigen::MatrixXd a, b;  // In continuous time.
  Eigen::MatrixXd output_matrix;
  Eigen::VectorXd state_weights, input_weights;  // The diagonals of Q and R.
  Eigen::VectorXd input_limits, output_limits;   // Either way.
  Eigen::VectorXd start;
  std::function<Eigen::VectorXd(int tick)> goal;
  std::function<Eigen::VectorXd(int tick, test::Random&)> disturbance;
};

// Six masses joined by springs between two walls, with three forces between pairs of them.
Plant masses(int horizon);
Plant quadrotor(int horizon);

// The plant in discrete time, and the cost of an endless horizon.
struct Regulator {
  Eigen::MatrixXd a, b, terminal_weight;
};
Regulator discrete_regulator(const Plant& plant);

struct Loop {
  Workload workload;  // The variables are the inputs, and the rows are the outputs.
  std::vector<Eigen::VectorXd> states, goals;
  // The gradient is gradient_map * (state - goal), and each row's limits are its output's less
  // output_map * state.
  Eigen::MatrixXd gradient_map, output_map;
};

// Runs on the reference solutions. A disturbance that would leave no feasible input is shrunk.
Loop run_loop(const Plant& plant, int ticks = 100);

// Column by column.
template <typename Plain>
std::vector<double> entries_of(const Plain& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

}  // namespace pathwise::bench
