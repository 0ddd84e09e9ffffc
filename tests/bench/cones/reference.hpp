// Answers for the stage-wise workloads from `conic::Solver`, which knows nothing of stages.
#pragma once

#include <stdexcept>

#include "pathwise/conic.hpp"
#include "program.hpp"

namespace pathwise::bench {

inline Eigen::VectorXd solve_densely(const Program& program) {
  const int n = static_cast<int>(program.costs.size());
  const auto rows_in = [](const std::vector<Eigen::MatrixXd>& blocks) {
    int rows = 0;
    for (const Eigen::MatrixXd& block : blocks) rows += static_cast<int>(block.rows());
    return rows;
  };
  const int equalities = rows_in(program.equalities),
            cones = static_cast<int>(program.cones.size());
  conic::Solver<double, dynamic, dynamic, dynamic, dynamic> solver(
      n, equalities + rows_in(program.inequalities), cones, rows_in(program.cones) - cones);
  solver.set_hessian(program.weights.asDiagonal());
  solver.set_gradient(program.costs - program.weights.cwiseProduct(program.targets));
  int row = 0;
  for (const auto* blocks : {&program.equalities, &program.inequalities}) {
    for (const Eigen::MatrixXd& block : *blocks) {
      for (int i = 0; i < block.rows(); ++i, ++row) {
        solver.set_row(row, block.row(i).head(n));
        solver.set_row_limits(row, -block(i, n), row < equalities ? -block(i, n) : HUGE_VAL);
      }
    }
  }
  for (int k = 0; k < cones; ++k) {
    const Eigen::MatrixXd& cone = program.cones[k];
    const auto tail = cone.bottomRows(cone.rows() - 1);
    solver.set_cone(k, tail.leftCols(n), tail.col(n), cone.row(0).head(n), cone(0, n));
  }
  if (!solver.solve().has_solution()) throw std::runtime_error("a tick has no reference");
  return solver.result().x;
}

}  // namespace pathwise::bench
