// Float at sizes beyond the exact judge.
#include <doctest/doctest.h>

#include "mpc/problem.hpp"

namespace pathwise::test {
namespace {

using LongMpc = mpc::Solver<float, dynamic, dynamic, dynamic, dynamic, WithRates>;
using Eigen::MatrixXf;
using Eigen::VectorXf;

// Weights on the outputs and the rates alone. The inputs saturate, and the outputs' limits are
// soft.
struct Tracker {
  MatrixXf a, b, c;
  VectorXf reference;
  int horizon;
  float rate_weight, limit;

  explicit Tracker(Random& random) : horizon(random.integer(20, 60)) {
    const int states = random.integer(4, 10);
    const MatrixXd spin = 0.1 * random.matrix(states, states);
    const MatrixXd flow = spin - spin.transpose() - spin.lazyProduct(spin.transpose());
    a = (MatrixXd::Identity(states, states) + flow + flow.lazyProduct(flow) / 2).cast<float>();
    b = 0.1F * random.matrix(states, random.integer(2, 4)).cast<float>();
    c = random.matrix(random.integer(1, 3), states).cast<float>();
    reference = random.vector(static_cast<int>(c.rows())).cast<float>();
    rate_weight = std::ldexp(1.0F, random.integer(-10, 0));
    limit = random.chance(0.5) ? 1.0F : 100.0F;
  }

  template <typename Scalar, typename Mpc>
  void load(Mpc& mpc) const {
    mpc.resize(static_cast<int>(a.rows()), static_cast<int>(b.cols()), horizon,
               static_cast<int>(c.rows()));
    mpc.set_model(a.cast<Scalar>(), b.cast<Scalar>());
    mpc.set_output_matrix(c.cast<Scalar>());
    mpc.set_output_weight(1);
    mpc.set_rate_weight(static_cast<Scalar>(rate_weight));
    mpc.set_output_reference(reference.cast<Scalar>());
    mpc.set_input_limits(static_cast<Scalar>(-limit), static_cast<Scalar>(limit));
    mpc.set_output_limits(static_cast<Scalar>(-limit), static_cast<Scalar>(limit));
    mpc.set_output_penalties(32);
  }
};

// Double has the same data, and the exact judge checks it on shorter horizons.
TEST_CASE("mpc: a long plan in float is as near to double's as it says") {
  for (int seed = 0; seed < trials(300); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Tracker tracker(random);
    LongMpc mpc;
    DynamicMpc finer;
    tracker.load<float>(mpc);
    tracker.load<double>(finer);
    VectorXf state = random.vector(static_cast<int>(tracker.a.rows())).cast<float>();
    VectorXf previous = VectorXf::Zero(tracker.b.cols());
    for (int tick = 0; tick < 4; ++tick) {
      mpc.set_previous_input(previous);
      finer.set_previous_input(previous.cast<double>());
      const auto& result = mpc.solve(state);
      const auto& truth = finer.solve(state.cast<double>());
      REQUIRE(result.status == Status::optimal);
      REQUIRE(truth.status == Status::optimal);
      const double error = (result.inputs.cast<double>() - truth.inputs).cwiseAbs().maxCoeff() /
                           truth.inputs.cwiseAbs().maxCoeff();
      CHECK(error <= std::min(1e-3, 2 * static_cast<double>(result.x_error)));
      state = result.states.col(1);
      previous = result.input;
    }
  }
}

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
  LongMpc mpc(5, 2, 24, 3);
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
