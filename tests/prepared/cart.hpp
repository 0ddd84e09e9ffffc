// The problem of cart_data.hpp, which is kept as version 1 of the format wrote it.
#pragma once

#include "mpc/hard_cases.hpp"

namespace pathwise::test {

// A cart on its way to 2 m, with a soft limit on its speed, and a weight and limits on its rates.
inline MpcProblem sample_cart() {
  MpcProblem p = cart(0.25, 6);
  p.p = MatrixXd{{40, 12}, {12, 8}};
  p.state_reference.row(0).setConstant(2);
  p.rate_limits.set_either_way(0.75);
  p.penalties.setConstant(100);
  p.give_stages();
  for (MpcProblem::Stage& stage : p.stages) stage.rate_weight.setConstant(0.5);
  return p;
}

}  // namespace pathwise::test
