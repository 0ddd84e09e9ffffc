// There is a usable input on every tick.
#include <doctest/doctest.h>

#include "mpc/exact.hpp"
#include "mpc/hard_cases.hpp"
#include "quadrotor/controller.hpp"
#include "support/fake_clock.hpp"
#include "support/heap_watch.hpp"

namespace pathwise::test {
namespace {

template <typename Scalar, typename Mpc>
void set_up_quadrotor(Mpc& mpc) {
  mpc.resize(12, 4, 10, 5);
  example::describe_quadrotor<Scalar>(mpc);
  example::limit_tilt_and_speed<Scalar>(mpc);
}

// Every 500 ticks a push takes it to as much as eight times its limits on speed and twice those on
// tilt.
template <typename Scalar, typename Mpc>
void fly_through_pushes(Mpc& mpc, int ticks) {
  using Plant = example::Quadrotor<Scalar>;
  constexpr int period = 500;
  set_up_quadrotor<Scalar>(mpc);
  Random random(3);
  typename Plant::State state = Plant::State::Zero();
  int unbounded = 0, unsolved = 0, unrecovered = 0;
  const long allocations = allocations_during([&] {
    for (int tick = 0; tick < ticks; ++tick) {
      if (tick % period == 0) {
        for (int i = 0; i < 3; ++i) {
          state[Plant::velocity + i] += Scalar(random.uniform(-12, 12));
          state[Plant::angles + i] += Scalar(random.uniform(-0.5, 0.5));
          state[Plant::rates + i] += Scalar(random.uniform(-3, 3));
        }
      }
      const typename Plant::State goal = Plant::goal(tick / period * Plant::ticks_per_goal);
      mpc.set_state_reference(goal);
      const auto& result = mpc.solve(state);
      unbounded += (result.inputs.array().abs() <= 1).all() ? 0 : 1;
      unsolved += result.has_solution() ? 0 : 1;
      state = result.states.col(1);
      if (tick % period == period - 1) unrecovered += (state - goal).norm() < Scalar(0.01) ? 0 : 1;
    }
  });
  CHECK(unbounded == 0);
  CHECK(unsolved == 0);
  CHECK(unrecovered == 0);
  CHECK(allocations == 0);
}

TEST_CASE("mpc: a quadrotor pushed far outside its soft limits gets bounded inputs and recovers") {
  const int ticks = is_optimized ? 100000 : 20;
  DynamicMpc in_double;
  fly_through_pushes<double>(in_double, ticks);
  static FloatMpc in_float;
  fly_through_pushes<float>(in_float, ticks);
}

template <typename Scalar, typename Mpc>
void cut_at_every_iteration(Mpc& mpc, double tolerance) {
  using Plant = example::Quadrotor<Scalar>;
  set_up_quadrotor<Scalar>(mpc);
  mpc.set_state_reference(Plant::goal(0));
  typename Plant::State state = Plant::State::Zero();
  state.template segment<3>(Plant::velocity) << -6, 4, 3;
  typename Mpc::Options cold;
  cold.start = Start::cold;
  const typename Mpc::Result best = mpc.solve(state, cold);
  REQUIRE(best.has_solution());
  REQUIRE(best.iterations > 20);

  for (int cut = 0; cut < best.iterations; cut += is_optimized ? 1 : 25) {
    for (const bool by_deadline : {false, true}) {
      fake_clock() = {};
      typename Mpc::Options options = cold;
      if (by_deadline) options.deadline = Deadline::after_ticks(cut);
      if (!by_deadline) options.iteration_limit = cut;
      const auto& result = mpc.solve(state, options);
      REQUIRE(outcome_of(result) == (by_deadline ? "time_limit" : "iteration_limit"));
      CHECK((result.inputs.array().abs() <= 1).all());
      CHECK(result.primal_residual == 0);
      CHECK(result.objective >= best.objective * Scalar(1 - tolerance));
      CHECK(result.objective_bound <= best.objective * Scalar(1 + tolerance));

      const int spent = result.iterations;
      REQUIRE(outcome_of(mpc.resume()) == "optimal");
      CHECK(spent + result.iterations <= best.iterations + 2);
      CHECK((result.input - best.input).norm() < Scalar(tolerance));
    }
  }
}

TEST_CASE("mpc: cut at any iteration, the input is within its limits and the tick resumes") {
  DynamicMpc in_double;
  cut_at_every_iteration<double>(in_double, 1e-7);
  static FloatMpc in_float;
  cut_at_every_iteration<float>(in_float, 1e-2);
}

TEST_CASE("mpc: inputs and rates stay within their limits while a pendulum falls beyond saving") {
  MpcProblem problem = pendulum(20);
  problem.input_limits.set_either_way(1);
  problem.rate_limits.set_either_way(0.3);
  problem.state << 0, 1, 0, 0;
  DynamicMpc mpc;
  problem.load(mpc);
  double previous = 0;
  // The state overflows after about 1600 ticks.
  for (int tick = 0; tick < 1700; ++tick) {
    const double input =
        is_optimized || tick % 100 == 0 ? mpc.solve(problem.state).input[0] : previous;
    REQUIRE(std::abs(input) <= 1);
    REQUIRE(std::abs(input - previous) <= 0.3 + 1e-15);
    problem.state = times(problem.a[0], problem.state) + problem.b[0] * (previous = input);
  }
  CHECK(!problem.state.allFinite());

  const VectorXd upright{{0.01, 0, 0, 0}};
  mpc.set_previous_input(VectorXd{{0}});
  CHECK(distance(mpc.solve(upright).input, times(Lqr(problem).gain, upright)) < 1e-9);
}

TEST_CASE("mpc: hard limits that cannot hold are named") {
  MpcProblem problem(MatrixXd{{1}}, MatrixXd{{1}}, 5, 1);
  problem.input_limits.set_either_way(1);
  problem.output_limits.upper(0, 2) = 6;
  DynamicMpc mpc;
  problem.load(mpc);
  const auto& result = mpc.solve(VectorXd{{10}});
  CHECK(outcome_of(result) == "infeasible");
  CHECK(result.input[0] == -1);
  CHECK(result.primal_residual == 1);
  CHECK(result.output_multipliers.cwiseSign() == MatrixXd{{0, 0, 1, 0, 0}});
  CHECK(result.input_multipliers.cwiseSign() == MatrixXd{{-1, -1, -1, 0, 0}});
  CHECK(outcome_of(mpc.solve(VectorXd{{9}})) == "optimal");
}

struct Small : WithRates {
  static constexpr bool has_soft_rows = false, has_fallback = false;
};

// The goal is beyond the limit, so the regulator pushes on. Returns the states of 60 ticks.
template <typename Scalar, typename Mpc>
MatrixXd drive_after_push(Mpc& mpc, MpcProblem p, bool has_fallback) {
  p.state_reference.row(0).setConstant(20);
  mpc.resize(2, 1, p.horizon, 1);
  mpc.set_model(p.a[0].cast<Scalar>(), p.b[0].cast<Scalar>());
  mpc.set_state_weight(p.q.cast<Scalar>());
  mpc.set_input_weight(p.r.cast<Scalar>());
  mpc.set_output_matrix(p.c.cast<Scalar>());
  mpc.set_state_reference(p.state_reference.cast<Scalar>());
  mpc.set_input_limits(-1, 1);
  mpc.set_output_limits(p.output_limits.lower.cast<Scalar>(), p.output_limits.upper.cast<Scalar>());
  MatrixXd states(2, 60);
  for (int tick = 0; tick < states.cols(); ++tick) {
    const auto& result = mpc.solve(p.state.cast<Scalar>());
    if (tick == 0) REQUIRE(outcome_of(result) == "infeasible");
    if (result.status == Status::infeasible) CHECK((result.has_least_violation || !has_fallback));
    states.col(tick) = p.state = times(p.a[0], p.state) + p.b[0] * double(result.input[0]);
  }
  return states;
}

template <typename Scalar, typename Mpc>
void check_braking(bool has_fallback) {
  static Mpc mpc;
  MpcProblem fast = cart(0.1, 10);
  fast.state << 0, 0.95;
  const MatrixXd slowed = drive_after_push<Scalar>(mpc, fast, has_fallback);
  for (int tick = 0; tick < slowed.cols(); ++tick)
    CHECK(slowed(1, tick) == doctest::Approx(std::max(0.5, 0.85 - 0.1 * tick)).epsilon(1e-4));

  // Full braking from 0.6 takes 0.18.
  MpcProblem late = cart(0.1, 10, /*limits_speed=*/false);
  late.state << 0.9, 0.6;
  const MatrixXd stopped = drive_after_push<Scalar>(mpc, late, has_fallback);
  CHECK(stopped.row(0).maxCoeff() == doctest::Approx(1.08).epsilon(1e-4));
  CHECK(stopped.row(0).tail(30).maxCoeff() < 1 + 1e-4);
}

TEST_CASE("mpc: a cart that is pushed beyond a hard limit brakes, and comes back within it") {
  check_braking<double, DynamicMpc>(true);
  check_braking<float, FloatMpc>(true);
  check_braking<float, mpc::Solver<float, 2, 1, 10, 1, Small>>(false);
}

TEST_CASE("mpc: a tick that is cut short takes the candidate that violates least") {
  MpcProblem p = cart(0.1, 10);
  p.state_reference.row(0).setConstant(20);
  p.state << 0, 0.5;
  DynamicMpc mpc;
  p.load(mpc);
  DynamicMpc::Options cut;
  cut.start = Start::cold;
  cut.iteration_limit = 0;
  // The regulator would accelerate. There is no plan yet, and the reference holds the speed.
  CHECK(outcome_of(mpc.solve(p.state, cut)) == "iteration_limit");
  CHECK(mpc.result().inputs.isZero(0));

  // The last plan keeps the limit too, and is nearer to the goal.
  const DynamicMpc::Result last = mpc.solve(VectorXd{{0, 0.25}});
  CHECK(outcome_of(mpc.solve(last.states.col(1), cut)) == "iteration_limit");
  CHECK(mpc.result().inputs.leftCols(9) == last.inputs.rightCols(9));
  CHECK(mpc.result().plan_age == 0);
  CHECK(mpc.result().x_error == endless);
}

TEST_CASE("mpc: one iteration at a time, a refined tick and an infeasible one both end") {
  for (const double speed : {0.3, 0.9}) {
    MpcProblem p = cart(1.0 / 32, 10);
    p.q(0, 0) = 1e4;
    p.state_reference.row(0).setConstant(300);
    p.state << 0, speed;
    static FloatMpc mpc;
    p.load<float>(mpc);
    FloatMpc::Options one;
    one.iteration_limit = 1;
    const auto& result = mpc.solve(p.state.cast<float>(), one);
    int calls = 1;
    for (; calls < 2000 && !result.has_solution() && !result.has_least_violation; ++calls)
      mpc.resume(one);
    CHECK(calls > 1);
    CHECK((speed < 0.5 ? result.has_solution() : result.has_least_violation));
    p.p = mpc.terminal_weight().cast<double>();
    CHECK(ExactMpc(stored_as<float>(p), Promise::of<float>()).flaw_of(MpcTick(result)) == "");
  }
}

TEST_CASE("mpc: with no state the plan runs out, and the input moves to the reference") {
  MpcProblem p = cart(0.1, 4);
  p.output_limits.set_either_way(endless);
  p.rate_limits.set_either_way(0.25);
  p.state_reference.row(0).setConstant(20);
  p.input_reference.setConstant(0.125);
  const VectorXd lost{{std::nan(""), 0}};
  for (const bool shift : {true, false}) {
    DynamicMpc mpc;
    p.load(mpc);
    DynamicMpc::Options options;
    options.shift = shift;
    CHECK(mpc.solve(lost, options).input[0] == 0.125);
    CHECK(mpc.result().plan_age == -1);
    CHECK(mpc.solve(p.state, options).input[0] == doctest::Approx(0.375));
    const VectorXd expected = shift ? VectorXd{{0.625, 0.875, 1, 0.75, 0.5, 0.25, 0.125, 0.125}}
                                    : VectorXd{{0.375, 0.375, 0.375, 0.125, 0.125}};
    for (int tick = 0; tick < expected.size(); ++tick) {
      mpc.solve(lost, options);
      CHECK(mpc.resume(options).input[0] == doctest::Approx(expected[tick]));
      CHECK(mpc.result().plan_age == tick + 1);
    }
    CHECK(mpc.solve(p.state, options).plan_age == 0);
  }
}

TEST_CASE("mpc: a solver with capacities never uses the heap") {
  const long allocations = allocations_during([] {
    FloatMpc mpc(2, 1, 5, 0);
    set_up_quadrotor<float>(mpc);
    mpc.prepare();
    mpc.solve(example::Quadrotor<float>::goal(0));
  });
  CHECK(allocations == 0);
}

}  // namespace
}  // namespace pathwise::test
