// The whole-body tasks as least-squares levels.
#pragma once

#include <pathwise/priority.hpp>

#include "whole_body.hpp"

namespace example {

class WholeBodyController {
 public:
  using Solver = pathwise::priority::Solver<double, WholeBody::variables, WholeBody::rows>;

  WholeBodyController() {
    solver_.set_hessian(WholeBody::Point::Ones().asDiagonal());
    solver_.set_gradient(WholeBody::Point::Zero());
    for (int level = 0; level < WholeBody::level_count; ++level)
      solver_.set_level_norm(level, pathwise::priority::Norm::squared);
  }

  const Solver::Result& solve(const WholeBody& tick, const Solver::Options& options = {}) {
    solver_.set_rows(tick.matrix);
    solver_.set_row_limits(tick.lower, tick.upper);
    solver_.set_row_levels(tick.levels);
    solver_.set_bounds(tick.x_lower, tick.x_upper);
    return solver_.solve(options);
  }

 private:
  Solver solver_;
};

}  // namespace example
