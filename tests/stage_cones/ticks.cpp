// MPC with cones: against the same limits as outputs, and what a tick with no optimal plan returns.
#include <doctest/doctest.h>

#include "mpc/hard_cases.hpp"
#include "stage_cones/problem.hpp"

namespace pathwise::test {
namespace {

using ConeMpc = mpc::Solver<double, dynamic, dynamic, dynamic, dynamic, WithCones<WithRates>>;

// |y - middle| <= half the range is a cone of two rows.
void load_outputs_as_cones(const MpcProblem& p, ConeMpc& mpc) {
  p.load(mpc);
  mpc.set_output_limits(-endless, endless);
  for (int i = 0; i < p.outputs; ++i) {
    mpc.set_cone_penalty(i, p.penalties(i, 0), p.quadratic_penalties(i, 0));
    for (int k = 0; k < p.horizon; ++k) {
      MatrixXd c = MatrixXd::Zero(2, p.states), d = MatrixXd::Zero(2, p.inputs);
      c.row(1) = p.stages[k].c.row(i);
      d.row(1) = p.stages[k].d.row(i);
      const double lower = p.output_limits.lower(i, k), upper = p.output_limits.upper(i, k);
      mpc.set_cone(
          k, i, c, d,
          MatrixXd{{(upper - lower) / 2}, {p.output_disturbance(i, k) - (upper + lower) / 2}});
    }
  }
}

TEST_CASE("stage cones: ticks equal those with the same limits as outputs, infeasible ones too") {
  DynamicMpc plain;
  ConeMpc with_cones;
  int infeasible = 0;
  for (int seed = 0; seed < 24; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    MpcProblem p = random_plant(random, 3, 2, 6, cones_per_stage);
    p.previous_input = 0.1 * random.vector(2);
    make_whole(p, random);
    p.output_limits.set_either_way(random.uniform(0.5, 3));
    p.penalties.setConstant(seed % 2 == 0 ? endless : 3);
    p.quadratic_penalties.setConstant(seed % 4 == 1 ? 2 : 0);
    p.load(plain);
    load_outputs_as_cones(p, with_cones);
    VectorXd state = random.vector(3);
    for (int tick = 0; tick < 3; ++tick) {
      const auto& expected = plain.solve(state);
      const auto& result = with_cones.solve(state);
      REQUIRE(result.status == expected.status);
      CHECK(result.has_least_violation == expected.has_least_violation);
      CHECK(distance(result.inputs, expected.inputs) < (result.has_solution() ? 2e-6 : 1e-4));
      CHECK(result.objective == doctest::Approx(expected.objective).epsilon(1e-4));
      CHECK(std::abs(result.primal_residual - expected.primal_residual) < 1e-4);
      infeasible += result.has_least_violation ? 1 : 0;
      state = expected.states.col(1);
    }
  }
  CHECK(infeasible > 5);
}

// The speed of a mass that one foot pushes, with |(f_x, squash f_y)| <= f_z / 2.
struct Foot {
  explicit Foot(double squash = 1) : rows{{0, 0, 0.5}, {1, 0, 0}, {0, squash, 0}} {
    mpc.set_model(MatrixXd::Identity(3, 3).eval(), MatrixXd::Identity(3, 3).eval());
    mpc.set_state_weight(1);
    mpc.set_input_weight(1);
    mpc.set_input_limits(-10, 10);
    mpc.set_cone(0, 0, rows, 0);
  }

  [[nodiscard]] double excess(const MatrixXd& inputs) const {
    const MatrixXd values = times(rows, inputs);
    return (values.bottomRows(2).colwise().norm() - values.row(0)).maxCoeff();
  }

  ConeMpc mpc{3, 3, 5, 0};
  MatrixXd rows;
};

// Past its point of no return x+ = a x + u grows whatever u is, so each input pushes back fully.
TEST_CASE("stage cones: an unstable plant stays on its limit, be that a bound or a cone") {
  for (int seed = 0; seed < 8; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const double a = random.uniform(1.2, 1.5);
    ConeMpc mpc(1, 1, 100, 0);
    mpc.set_model(MatrixXd::Constant(1, 1, a), MatrixXd::Ones(1, 1));
    mpc.set_state_weight(1);
    mpc.set_input_weight(1);
    if (seed % 2 == 0) mpc.set_input_limits(-1, 1);
    if (seed % 2 == 1) mpc.set_cone(0, 0, MatrixXd{{0}, {1}}, MatrixXd{{1}, {0}});
    double state = random.uniform(1.02, 2) / (a - 1);
    for (int tick = 0; tick < 2; ++tick, state = a * state - 1) {
      const auto& result = mpc.solve(VectorXd::Constant(1, state));
      REQUIRE(result.status == Status::optimal);
      CHECK((result.inputs.array() + 1).abs().maxCoeff() <= 1e-6);
      CHECK((tick == 0 || result.iterations <= 6));
    }
  }
}

TEST_CASE("stage cones: a foot that would have to pull lifts") {
  Foot foot;
  const auto& result = foot.mpc.solve(VectorXd{{0.3, -0.2, 2}});
  REQUIRE(result.has_solution());
  CHECK(result.inputs.cwiseAbs().maxCoeff() < 1e-15);
}

TEST_CASE("stage cones: a tick with no optimal plan keeps its inputs inside their cones") {
  Random random(1);
  for (const double squash : {1.0, 0.1, 20.0}) {
    CAPTURE(squash);
    Foot foot(squash);
    for (int trial = 0; trial < 8; ++trial) {
      CAPTURE(trial);
      const VectorXd state = 20 * random.vector(3);
      foot.mpc.set_input_reference(VectorXd(5 * random.vector(3)));
      ConeMpc::Options options;
      options.iteration_limit = trial % 3;
      options.start = Start::cold;
      const auto& result = foot.mpc.solve(state, options);
      CHECK(foot.excess(result.inputs) <= (result.has_solution() ? 1e-9 : 0));
      CHECK(result.inputs.cwiseAbs().maxCoeff() <= 10);
      for (int tick = 0; tick < 6; ++tick) foot.mpc.solve(VectorXd(std::nan("") * state));
      CHECK(result.status == Status::invalid_input);
      CHECK(foot.excess(result.inputs) <= 0);
    }
  }
}

TEST_CASE(
    "stage cones: a mass that is too fast for its speed cone brakes as hard as friction lets it") {
  Foot foot;
  foot.mpc.set_cone(1, MatrixXd{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, 0, MatrixXd{{1}, {0}, {0}});
  const auto& result = foot.mpc.solve(VectorXd{{30, 40, 0}});
  CHECK(result.status == Status::infeasible);
  CHECK(result.has_least_violation);
  CHECK(distance(result.input, VectorXd{{-3, -4, 10}}) < 1e-5);
  CHECK(result.primal_residual == doctest::Approx(44));
  CHECK(result.cone_multipliers.row(cone_size).maxCoeff() > 0);
}

}  // namespace
}  // namespace pathwise::test
