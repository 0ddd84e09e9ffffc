// Rate and output weights, D, weights for each stage, quadratic penalties and blocks of moves.
#include <doctest/doctest.h>

#include "mpc/exact.hpp"
#include "mpc/hard_cases.hpp"

namespace pathwise::test {
namespace {

struct FewMoves : mpc::DefaultTraits {
  static constexpr int max_moves = 3;
};
static_assert(sizeof(mpc::Solver<double, 12, 3, 200, 6>) <
              12 * sizeof(mpc::Solver<double, 12, 3, 20, 6>));
static_assert(sizeof(mpc::Solver<double, 4, 3, 40, 0, FewMoves>) <
              sizeof(mpc::Solver<double, 4, 3, 40>) / 2);

TEST_CASE_TEMPLATE("mpc: with every field drawn, a tick equals its dense QP", Scalar, float,
                   double) {
  static std::conditional_t<std::is_same_v<Scalar, float>, FloatMpc, DynamicMpc> mpc;
  for (int seed = 0; seed < trials(150); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    MpcProblem p = random_plant(random, 3, 2, 6, 2);
    p.state = random.vector(3);
    p.previous_input = 0.1 * random.vector(2);
    if (seed % 2 == 1) make_extreme(p, random, std::is_same_v<Scalar, float> ? 1e3 : 1e8);
    make_whole(p, random);
    p = stored_as<Scalar>(p);
    p.load<Scalar>(mpc);
    const MpcTick tick(mpc.solve(p.state.cast<Scalar>()));
    CHECK((tick.status == Status::optimal || tick.has_least_violation));
    CHECK(ExactMpc(p, Promise::of<Scalar>()).flaw_of(tick) == "");
  }
}

// x+ = x / 2 + u and y = x, stated with numbers alone.
DynamicMpc tracker() {
  DynamicMpc mpc(1, 1, 8, 1);
  mpc.set_model(0.5, 1);
  mpc.set_output_matrix(1);
  mpc.set_output_weight(1);
  mpc.set_rate_weight(0.1);
  mpc.set_output_reference(3);
  return mpc;
}

TEST_CASE("mpc: an output is tracked with no offset, also with a short control horizon") {
  DynamicMpc mpc = tracker();
  mpc.set_output_disturbance(1);
  mpc.set_control_horizon(2);
  double state = 0;
  for (int tick = 0; tick < 60; ++tick) state = mpc.solve(state).states(0, 1);
  CHECK(mpc.result().terminal_weight == mpc::TerminalWeight::state_weight);
  CHECK(mpc.result().outputs(0, 0) == doctest::Approx(3).epsilon(1e-9));
  CHECK(mpc.result().input[0] == doctest::Approx(1).epsilon(1e-9));
}

TEST_CASE("mpc: a block holds its input, within the limits of all its stages") {
  DynamicMpc mpc = tracker();
  mpc.set_move_blocks({1, 3, 2});
  MatrixXd upper = MatrixXd::Constant(1, 8, 10);
  upper(0, 2) = 0.5;
  mpc.set_input_limits(-10, upper);
  const auto& result = mpc.solve(0);
  REQUIRE(outcome_of(result) == "optimal");
  CHECK(result.inputs.middleCols(1, 3) == MatrixXd::Constant(1, 3, 0.5));
  CHECK(result.inputs.rightCols(4) == MatrixXd::Constant(1, 4, result.inputs(0, 4)));
  CHECK(result.input_multipliers.cwiseSign() == MatrixXd{{0, 0, 1, 0, 0, 0, 0, 0}});
}

TEST_CASE("mpc: bad blocks, weights and penalties are named, with their stage") {
  const auto check = [](const std::string& expected, int stage, auto misuse) {
    DynamicMpc mpc = tracker();
    mpc.set_input_limits(1, 2);
    misuse(mpc);
    CHECK(outcome_of(mpc.solve(0)) == "invalid_input " + expected);
    CHECK(mpc.result().error.stage == stage);
    CHECK(mpc.result().input[0] == 1);
  };
  using M = DynamicMpc;
  check("control_horizon not_positive -1 -1", -1, [](M& mpc) { mpc.set_control_horizon(0); });
  check("control_horizon over_capacity -1 -1", -1, [](M& mpc) { mpc.set_control_horizon(9); });
  check("move_blocks out_of_range 1 -1", -1, [](M& mpc) { mpc.set_move_blocks({4, 5}); });
  check("move_blocks not_positive 1 -1", -1, [](M& mpc) { mpc.set_move_blocks({4, 0}); });
  check("rate_weight not_semidefinite 0 -1", 5, [](M& mpc) { mpc.set_rate_weight(5, -1); });
  check("output_weight out_of_range 8 -1", 8, [](M& mpc) { mpc.set_output_weight(8, 1); });
  check("output_matrix infinite 0 1", 2, [](M& mpc) { mpc.set_output_matrix(2, 1, endless); });
  check("output_penalties negative 0 0", -1, [](M& mpc) { mpc.set_output_penalties(1, -1); });
  check("output_reference infinite 0 0", -1, [](M& mpc) { mpc.set_output_reference(endless); });
  const MatrixXd first_is_bad{{endless, 0, 0, 0, 0, 0, 0, 0}};
  check("output_reference infinite 0 0", 0,
        [&](M& mpc) { mpc.set_output_reference(first_is_bad); });
  check("output_limits infinite 0 0", 0,
        [&](M& mpc) { mpc.set_output_limits(first_is_bad, endless); });
  check("rate_limits out_of_range 0 1", 1, [](M& mpc) {
    mpc.set_control_horizon(1);
    mpc.set_rate_limits(0.1, 1);
  });
}

TEST_CASE("mpc: a tick with no optimal plan keeps the rows of the inputs alone") {
  // The force (u0, u1) must be in the wedge |u0| <= u1 / 2, and would best be far outside it.
  MpcProblem p(MatrixXd{{1}}, MatrixXd{{1, 0}}, 3, 3);
  p.give_stages();
  for (MpcProblem::Stage& stage : p.stages) {
    stage.c = MatrixXd{{0}, {0}, {1}};
    stage.d = MatrixXd{{1, -0.5}, {-1, -0.5}, {0, 0}};
  }
  p.input_limits.set_either_way(1);
  p.input_reference.row(0).setConstant(1);
  p.output_limits.upper.topRows(2).setZero();
  p.output_limits.lower.row(2).setConstant(5);
  DynamicMpc mpc;
  p.load(mpc);
  DynamicMpc::Options cut;
  cut.iteration_limit = 0;
  const auto is_in_wedge = [](const auto& result) {
    return (2 * result.inputs.row(0).cwiseAbs() - result.inputs.row(1)).maxCoeff() < 1e-9;
  };
  CHECK(is_in_wedge(mpc.solve(std::nan(""))));
  CHECK(is_in_wedge(mpc.solve(0, cut)));
  CHECK(mpc.solve(0).has_least_violation);
  CHECK(distance(mpc.result().input, VectorXd{{0.5, 1}}) < 1e-9);
}

}  // namespace
}  // namespace pathwise::test
