// More limits bind than there are moves.
#include <doctest/doctest.h>

#include "mpc/problem.hpp"

namespace pathwise::test {
namespace {

// An airliner climbs with its pitch on a soft limit at all 24 stages, and has 6 moves of 2 inputs.
TEST_CASE("mpc: a soft limit that binds along the horizon seldom costs float a long tick") {
  constexpr float speed = 235.9F, g = 9.81F, step = 0.25F, none = infinite_limit<float>;
  using Outputs = Eigen::Vector3f;
  using Inputs = Eigen::Vector2f;
  // The states are the speeds ahead and down, the rate of pitch, the pitch and the height.
  const Eigen::Matrix<float, 5, 5> a{{-0.006868F, 0.01395F, 0, -g, 0},
                                     {-0.09055F, -0.3151F, speed, 0, 0},
                                     {0.000389F, -0.003366F, -0.4285F, 0, 0},
                                     {0, 0, 1, 0, 0},
                                     {0, -1, 0, speed, 0}};
  const Eigen::Matrix<float, 5, 2> b{{0, 3.5e-6F}, {-5.44F, 0}, {-1.158F, 0}, {0, 0}, {0, 0}};
  static mpc::Solver<float, 5, 2, 24, 3, WithRates> mpc;
  mpc.set_continuous_model(a, b, step);
  mpc.set_output_matrix(
      Eigen::Matrix<float, 3, 5>{{0, 0, 0, 0, 1}, {1, 0, 0, 0, 0}, {0, 0, 0, 1, 0}});
  mpc.set_output_weight(Outputs(0.01F, 1, 0).asDiagonal());
  mpc.set_rate_weight(Inputs(1e4F, 2.5e-9F).asDiagonal());
  mpc.set_input_limits(Inputs(-0.35F, -1.5e5F), Inputs(0.26F, 1.2e5F));
  mpc.set_rate_limits(-step * Inputs(0.1F, 4e4F), step * Inputs(0.1F, 4e4F));
  mpc.set_move_blocks({1, 1, 2, 4, 8, 8});

  Random random(1);
  int long_ticks = 0;
  for (int climb = 0; climb < trials(100); ++climb) {
    CAPTURE(climb);
    const auto pitch = static_cast<float>(random.uniform(0.02, 0.08));
    mpc.set_output_limits(Outputs(-none, -none, -pitch), Outputs(none, none, pitch));
    mpc.set_output_penalties(Outputs(none, none, static_cast<float>(random.uniform(1e3, 1e5))));
    mpc.set_output_reference(Outputs(static_cast<float>(random.uniform(200, 800)), 0, 0));
    mpc.set_previous_input(Inputs::Zero());
    Eigen::Vector<float, 5> state = Eigen::Vector<float, 5>::Zero();
    for (int tick = 0; tick < 120; ++tick) {
      const auto& result = mpc.solve(state);
      REQUIRE(result.status == Status::optimal);
      long_ticks += result.iterations > 100 ? 1 : 0;
      state = result.states.col(1);
    }
  }
  CHECK(long_ticks <= 4);
}

}  // namespace
}  // namespace pathwise::test
