// A tick as a sparse conic program, and the peers that take it. They run in Python, and are given
// the times that they report for the solve alone, with no set-up.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <vector>

#include "harness/benchmark.hpp"

namespace pathwise::bench {

// minimize 1/2 sum of weight_j (x_j - target_j)^2, or else cost'x, with rows * (x, 1) zero for the
// equalities, not negative for the inequalities, and in each cone.
struct Program {
  explicit Program(int variables)
      : weights(Eigen::VectorXd::Zero(variables)), targets(weights), costs(weights) {}

  // Rows of zeros, to be filled.
  [[nodiscard]] Eigen::MatrixXd blank(int rows) const {
    return Eigen::MatrixXd::Zero(rows, costs.size() + 1);
  }

  Eigen::VectorXd weights, targets, costs;
  std::vector<Eigen::MatrixXd> equalities, inequalities, cones;
};

// The relative error of a peer's x at a tick.
using PeerError = std::function<double(int tick, const Eigen::VectorXd& x)>;

// Adds ECOS and Clarabel, if they are installed.
void add_peers(std::vector<Contender>& contenders, int ticks,
               const std::function<Program(int tick)>& program_of, const PeerError& error_of);

void measure_grasp(Benchmark& benchmark);
void measure_landing(Benchmark& benchmark);
void measure_trot(Benchmark& benchmark);

}  // namespace pathwise::bench
