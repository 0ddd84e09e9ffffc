// The names of the cones on a stage.
#pragma once

#include "names.hpp"
#include "pathwise/mpc.hpp"
#include "pathwise/ocp.hpp"
#include "pathwise/stage_cones.hpp"

namespace pathwise::test::stage_cones_names {

extern Eigen::MatrixXf m;

template <typename Defaults>
struct Traits : Defaults {
  using Cones = StageCones<2, 3>;
};
static_assert(StageCones<2, 3>::count == 2 && StageCones<2, 3>::size == 3);

template <typename Solver>
void common(Solver& s) {
  CALL(void, s.set_cone(0, m, m, m), s.set_cone(1, 0, m, m, m), s.set_cone(0, 0, m, 0));
  CALL(void, s.clear_cone(0), s.clear_cone(1, 0));
  CALL(void, s.set_cone_penalty(0, 1), s.set_cone_penalty(0, 1, 2));
}

inline void solvers(ocp::Solver<float, 2, 3, 4, 0, Traits<ocp::DefaultTraits>>& o,
                    mpc::Solver<float, 2, 3, 4, 0, Traits<mpc::DefaultTraits>>& c) {
  common(o);
  common(c);
  CALL(void, o.set_terminal_cone(0, m, m), o.clear_terminal_cone(0));
  CALL(void, o.set_terminal_cone_penalty(0, 1), o.set_terminal_cone_penalty(0, 1, 2));
  using OcpResult = std::decay_t<decltype(o.result())>;
  using MpcResult = std::decay_t<decltype(c.result())>;
  static_assert(std::is_base_of_v<ocp::Result<float, 2, 3, 4, 0>, OcpResult> &&
                std::is_base_of_v<mpc::Result<float, 2, 3, 4, 0>, MpcResult>);
  static_assert(std::is_same_v<decltype(OcpResult::cone_multipliers), Eigen::Matrix<float, 6, 5>> &&
                std::is_same_v<decltype(MpcResult::cone_multipliers), Eigen::Matrix<float, 6, 4>> &&
                std::is_same_v<decltype(OcpResult::input_ray), Eigen::Matrix<float, 3, 4>> &&
                std::is_same_v<decltype(OcpResult::state_ray), Eigen::Matrix<float, 2, 5>>);
}

}  // namespace pathwise::test::stage_cones_names
