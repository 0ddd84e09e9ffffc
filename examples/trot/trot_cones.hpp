// The trotting robot, with round friction cones in place of the pyramids.
#pragma once

#include <pathwise/stage_cones.hpp>

#include "trot.hpp"

namespace example {

struct TrotCones : Trot {
  struct Traits : pathwise::mpc::DefaultTraits {
    using Cones = pathwise::StageCones<4, 3>;
  };
  using Mpc = pathwise::mpc::Solver<double, 12, 12, horizon, 0, Traits>;

  // |(f_x, f_y)| <= friction * f_z
  template <typename AnyMpc>
  static void describe(AnyMpc& mpc) {
    describe_body(mpc);
    for (int foot = 0; foot < 4; ++foot) {
      Eigen::Matrix<double, 3, 12> rows = Eigen::Matrix<double, 3, 12>::Zero();
      rows.middleCols<3>(3 * foot) << 0, 0, friction, 1, 0, 0, 0, 1, 0;
      mpc.set_cone(foot, 0, rows, 0);
    }
  }
};

}  // namespace example
