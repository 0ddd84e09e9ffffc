// Each case spoils one thing, and the next good tick must be right.
#include <doctest/doctest.h>

#include <functional>

#include "mpc/problem.hpp"

namespace pathwise::test {
namespace {

const double not_a_number = std::numeric_limits<double>::quiet_NaN();

MpcProblem limited_pendulum() {
  MpcProblem problem = pendulum(6);
  problem.input_limits.set_either_way(2.5);
  return problem;
}

void check_refusal(
    const std::string& expected, const std::function<void(MpcProblem&)>& spoil,
    const std::function<void(DynamicMpc&)>& misuse = [](DynamicMpc&) {}) {
  CAPTURE(expected);
  const MpcProblem good = limited_pendulum();
  DynamicMpc mpc;
  good.load(mpc);
  const DynamicMpc::Result right = mpc.solve(good.state);
  REQUIRE(right.iterations > 0);

  MpcProblem bad = good;
  spoil(bad);
  bad.load(mpc);
  misuse(mpc);
  const InputError early = mpc.prepare();
  CHECK(outcome_of(mpc.solve(bad.state)) == "invalid_input " + expected);
  const InputError& error = mpc.result().error;
  const bool is_of_tick = error.field == "state" || error.field == "previous_input";
  CHECK(early.field == (is_of_tick ? "" : error.field));
  CHECK(early.fault == (is_of_tick ? Fault::none : error.fault));
  CHECK(mpc.result().input == right.inputs.col(1));

  mpc.set_model(good.a[0], good.b[0]);
  good.load(mpc);
  CHECK(outcome_of(mpc.solve(good.state)) == "optimal");
  CHECK(distance(mpc.result().inputs, right.inputs) < 1e-10);
}

void check_misuse(const std::string& expected, const std::function<void(DynamicMpc&)>& misuse) {
  check_refusal(
      expected, [](MpcProblem&) {}, misuse);
}

TEST_CASE("mpc: bad numbers are named") {
  using P = MpcProblem;
  check_refusal("state not_a_number 2 -1", [](P& p) { p.state[2] = not_a_number; });
  check_refusal("state infinite 0 -1", [](P& p) { p.state[0] = endless; });
  check_refusal("previous_input not_a_number 0 -1",
                [](P& p) { p.previous_input[0] = not_a_number; });
  check_refusal("model not_a_number 1 3", [](P& p) { p.a[0](1, 3) = not_a_number; });
  check_refusal("model infinite 3 14", [](P& p) { p.b[2](3, 0) = endless; });
  check_refusal("state_weight not_semidefinite 2 -1", [](P& p) { p.q(2, 2) = -1e-12; });
  check_refusal("state_weight not_semidefinite 3 -1", [](P& p) { p.q(1, 3) = p.q(3, 1) = 1.001; });
  check_refusal("state_weight not_semidefinite 0 -1",
                [](P& p) { p.q(0, 0) = 0, p.q(0, 1) = p.q(1, 0) = 1e-9; });
  check_refusal("state_weight not_symmetric 1 0", [](P& p) { p.q(0, 1) = 0.5; });
  check_refusal("input_weight not_semidefinite 0 -1", [](P& p) { p.r = -p.r; });
  check_refusal("input_weight not_positive -1 -1", [](P& p) { p.r *= 0, p.q *= 0; });
  check_refusal("terminal_weight not_semidefinite 0 -1", [](P& p) { p.p = -p.q; });
  check_refusal("state_reference not_a_number 1 4",
                [](P& p) { p.state_reference(1, 4) = not_a_number; });
  check_refusal("input_reference infinite 0 5", [](P& p) { p.input_reference(0, 5) = endless; });
  check_refusal("disturbance not_a_number 3 0", [](P& p) { p.disturbance(3, 0) = not_a_number; });
  check_refusal("output_matrix not_a_number 0 2", [](P& p) { p.c(0, 2) = not_a_number; });
  check_refusal("input_limits lower_above_upper 0 0", [](P& p) { p.input_limits.lower(0, 0) = 3; });
  check_refusal("rate_limits not_a_number 0 3",
                [](P& p) { p.rate_limits.upper(0, 3) = not_a_number; });
  check_refusal("output_limits infinite 0 1", [](P& p) { p.output_limits.lower(0, 1) = 1e20; });
  check_refusal("output_penalties negative 0 2", [](P& p) { p.penalties(0, 2) = -1; });
}

TEST_CASE("mpc: bad calls are named") {
  const MatrixXd a = MatrixXd::Identity(4, 4), b = MatrixXd::Ones(4, 1);
  check_refusal("state wrong_size -1 -1", [](MpcProblem& p) { p.state.setZero(3); });
  check_refusal("previous_input wrong_size -1 -1",
                [](MpcProblem& p) { p.previous_input.setZero(2); });
  check_refusal("state_reference wrong_size -1 -1",
                [](MpcProblem& p) { p.state_reference.setZero(4, 5); });
  check_misuse("model wrong_size -1 -1", [&](DynamicMpc& mpc) { mpc.set_model(b, a); });
  check_misuse("model out_of_range 6 -1", [&](DynamicMpc& mpc) { mpc.set_model(6, a, b); });
  check_misuse("step not_positive -1 -1",
               [&](DynamicMpc& mpc) { mpc.set_continuous_model(a, b, 0); });
  check_misuse("step not_a_number 2 -1",
               [&](DynamicMpc& mpc) { mpc.set_continuous_model(2, a, b, not_a_number); });
  check_misuse("step out_of_range -1 -1",
               [&](DynamicMpc& mpc) { mpc.set_continuous_model(a, b, 1e4); });

  DynamicMpc mpc;
  CHECK(outcome_of(mpc.solve(VectorXd())) == "invalid_input size not_positive 0 -1");
  mpc.resize(4, 1, 3);
  CHECK(outcome_of(mpc.resume()) == "invalid_input state not_set -1 -1");
  CHECK(outcome_of(mpc.solve(b.col(0))) == "invalid_input model not_set -1 -1");
  mpc.set_model(0, a / 2, b);
  mpc.set_state_weight(a);
  mpc.set_input_weight(b.col(0).head(1).asDiagonal());
  mpc.set_input_limits(1, 2);
  CHECK(outcome_of(mpc.solve(b.col(0))) == "invalid_input model not_set 1 -1");
  CHECK(mpc.result().input[0] == 1);
  DynamicMpc::Options options;
  options.tolerance = 0;
  CHECK(outcome_of(mpc.solve(b.col(0), options)) == "invalid_input tolerance out_of_range -1 -1");

  static FloatMpc small;
  small.resize(12, 4, 11, 0);
  CHECK(outcome_of(small.solve(Eigen::Matrix<float, 12, 1>::Zero())) ==
        "invalid_input size over_capacity 2 -1");
}

TEST_CASE("mpc: a model that cannot be stabilized gets a finite weight, in any coordinates") {
  using mpc::TerminalWeight;

  Random random(4);
  DynamicMpc mpc;
  static FloatMpc in_float(3, 1, 2, 0);
  for (int trial = 0; trial < trials(50); ++trial) {
    for (const double mode : {0.9, 1.0, -1.0, 1.01, 3.0}) {
      // No input reaches the last mode. A reflection hides that, and Q may be blind to it.
      const VectorXd normal =
          (trial % 2 == 0 ? VectorXd{{1, 0, 0}} : random.vector(3)).normalized();
      const MatrixXd turn = MatrixXd::Identity(3, 3) - 2 * times(normal, normal.transpose());
      const MatrixXd a{{1.1, 1, random.normal()}, {0, 0.8, 0}, {0, 0, mode}};
      MpcProblem problem(times(turn, times(a, turn)), times(turn, MatrixXd{{0}, {1}, {0}}), 2, 0);
      if (trial % 3 == 0) problem.q = times(turn.leftCols(2), turn.topRows(2));
      problem.load(mpc);
      in_float.set_model(problem.a[0].cast<float>(), problem.b[0].cast<float>());
      in_float.set_state_weight(problem.q.cast<float>());
      in_float.set_input_weight(problem.r.cast<float>());
      CAPTURE(mode);
      const auto expected =
          std::abs(mode) < 1 ? TerminalWeight::riccati : TerminalWeight::finite_horizon;
      CHECK(outcome_of(mpc.solve(normal)) == "optimal");
      CHECK(outcome_of(in_float.solve(normal.cast<float>())) == "optimal");
      CHECK(mpc.result().terminal_weight == expected);
      CHECK(in_float.result().terminal_weight == expected);
      if (std::abs(mode) >= 1) CHECK(distance(mpc.terminal_weight(), Lqr(problem, 2).cost) < 1e-12);

      mpc.set_terminal_weight(problem.q);
      CHECK(mpc.solve(normal).terminal_weight == TerminalWeight::given);
    }
  }
}

TEST_CASE("mpc: where one more horizon would overflow, the terminal weight is Q") {
  MpcProblem problem(MatrixXd{{1}}, MatrixXd{{1}}, 10, 0);
  problem.a.back() *= 1e20;
  problem.b.back() *= 0;
  DynamicMpc mpc;
  problem.load(mpc);
  CHECK(!mpc.prepare());
  CHECK(mpc.solve(VectorXd{{0}}).terminal_weight == mpc::TerminalWeight::state_weight);
  CHECK(mpc.terminal_weight() == problem.q);
}

}  // namespace
}  // namespace pathwise::test
