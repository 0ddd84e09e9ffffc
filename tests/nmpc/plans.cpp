// Plans against the optimality conditions of the nonlinear problem.
#include <random>

#include "pendulum.hpp"

namespace pathwise::test {

TEST_CASE("converged plans meet the optimality conditions, from a poor guess") {
  std::mt19937 engine(1);
  const auto within = [&](double size) { return size * (double(engine() % 2001) / 1000 - 1); };
  int on_input = 0, on_rate = 0, on_output = 0, capped = 0;
  for (int seed = 0; seed < 84; ++seed) {
    CAPTURE(seed);
    Task task;
    task.start = {within(0.5), within(0.5)};
    task.goal = {within(3), 0};
    task.output_weight = seed % 2 * 2;
    task.most_output = 0.6 + within(0.3);
    if (seed % 3 == 0) task.penalty = 5;
    if (seed >= 60) task.quadratic_penalty = 20;
    if (seed >= 66) task.growth = 0.1;
    const auto mpc = task.solver();
    if (seed % 5 == 0) mpc->set_guess(Eigen::Vector2d(within(1), within(10)), within(3));
    const auto& result = mpc->solve(task.start, converging());
    REQUIRE(result.status == Status::converged);
    task.check_optimal(result);
    CHECK(result.dynamics_residual < 1e-9);
    on_input += result.input_multipliers.any() ? 1 : 0;
    on_rate += result.rate_multipliers.any() ? 1 : 0;
    on_output += result.output_multipliers.any() ? 1 : 0;
    capped += result.output_multipliers.maxCoeff() == task.penalty ? 1 : 0;
  }
  CHECK(std::min({on_input, on_rate, on_output, capped}) >= 5);
}

TEST_CASE("a converged plan is within the tolerance of the one that further steps lead to") {
  Task task;
  task.goal = {3, 0};
  task.most_output = Task::none;
  const auto mpc = task.solver();
  REQUIRE(mpc->solve(task.start, converging()).status == Status::converged);
  const Eigen::RowVectorXd inputs = mpc->result().inputs;
  auto tighter = converging();
  tighter.tolerance = 1e-11;
  REQUIRE(mpc->resume(tighter).status == Status::converged);
  CHECK((mpc->result().inputs - inputs).cwiseAbs().maxCoeff() <= 1e-6 * task.most_input);
}

TEST_CASE("one step solves a linear problem, and is still not called converged") {
  Task task;
  task.model.is_linear = true;
  const auto mpc = task.solver();
  const auto& result = mpc->solve(task.start);
  CHECK(result.status == Status::stepped);
  CHECK(result.has_solution());
  CHECK(result.steps == 1);
  CHECK(result.output_multipliers.any());
  task.check_optimal(result);
  CHECK(mpc->resume().step_size < 1e-9);
}

TEST_CASE("one step reports how far its plan is from the model") {
  Task task;
  task.most_output = 0.3;
  const auto mpc = task.solver();
  const auto& result = mpc->solve(task.start);
  REQUIRE(result.status == Status::stepped);
  double gap = 0, violation = 0;
  for (int k = 0; k < Task::horizon; ++k) {
    const Eigen::Vector2d next = task.next(result.states.col(k), result.inputs[k], k);
    gap = std::max(gap, (next - result.states.col(k + 1)).cwiseAbs().maxCoeff());
    const double output = task.model.output(next, Number(result.inputs[k]), Number(0.0))[0];
    violation = std::max(violation, output - task.most_output);
  }
  CHECK(std::min(gap, violation) > 0.01);
  CHECK(result.dynamics_residual == doctest::Approx(gap));
  CHECK(result.primal_residual == doctest::Approx(violation));
  CHECK(result.input[0] == result.inputs[0]);
}

TEST_CASE("a plan converges at a set point that needs no input") {
  Task task;
  task.wind.setZero();
  task.goal = {2 * std::acos(-1.0), 0};
  task.output_weight = task.previous = 0;
  task.most_input = Task::none;
  const auto mpc = task.solver();
  mpc->set_input_reference(0);
  Eigen::Vector2d x = task.goal + Eigen::Vector2d(0.1, 0);
  for (int tick = 0; tick < 200; ++tick) {
    REQUIRE(mpc->solve(x, converging()).status == Status::converged);
    x = task.next(x, mpc->result().input[0]);
  }
  CHECK((x - task.goal).norm() < 1e-12);
}

TEST_CASE("an infeasible linearization is named so, and steps lead out of it") {
  // Near the bottom the height is flat, so the first linearization cannot reach this limit.
  Task task;
  task.start = {0.01, 0};
  const auto mpc = task.solver();
  Eigen::RowVectorXd lower = Eigen::RowVectorXd::Constant(Task::horizon, -1);
  lower[Task::horizon - 1] = 0.5;
  mpc->set_output_limits(lower, task.most_output);
  const auto& result = mpc->solve(task.start);
  CHECK(result.status == Status::infeasible_linearization);
  CHECK(!result.has_solution());
  REQUIRE(mpc->resume(converging()).status == Status::converged);
  CHECK(task.run(result.inputs).outputs[Task::horizon - 1] >= 0.5 - 1e-6);
}

TEST_CASE("a pendulum that cannot keep its limit breaks it least") {
  Task task;
  task.start = {1, 2.5};
  const auto mpc = task.solver();
  const auto& result = mpc->solve(task.start, converging());
  REQUIRE(result.status == Status::infeasible_linearization);
  CHECK(result.input[0] == doctest::Approx(task.previous - task.most_rate));
  Eigen::RowVectorXd braking = Eigen::RowVectorXd::Constant(Task::horizon, -task.most_input);
  braking.head<2>() << -1, -2.5;
  CHECK(task.violation(task.run(result.inputs)) <= task.violation(task.run(braking)) + 1e-4);
}

TEST_CASE("single steps against a limit that cannot be kept follow the model, and recover") {
  Task task;
  task.start = {1, 2.5};
  task.wind.setZero();
  const auto mpc = task.solver();
  const auto& result = mpc->solve(task.start);
  REQUIRE(result.status == Status::infeasible_linearization);
  CHECK(result.input[0] == doctest::Approx(task.previous - task.most_rate));
  CHECK((result.outputs - task.run(result.inputs).outputs).norm() < 1e-12);
  Eigen::Vector2d x = task.start;
  for (int tick = 0; tick < 20; ++tick) mpc->solve(x = task.next(x, result.input[0]));
  CHECK(result.status == Status::stepped);
}

TEST_CASE("the feedback gain is the derivative of a step's input") {
  Task task;
  task.goal = {0.2, 0};
  const auto first_input = [&](const Eigen::Vector2d& x, Eigen::RowVector2d& gain) {
    const auto mpc = task.solver();
    CHECK(mpc->feedback_gain(gain) == Status::not_run);
    mpc->set_guess(task.start, 0);
    const double input = mpc->solve(x).input[0];
    CHECK(mpc->feedback_gain(gain) == Status::optimal);
    return input;
  };
  Eigen::RowVector2d gain;
  const Eigen::Vector2d change(1e-3, -2e-3);
  const double difference = first_input(task.start + change, gain) - first_input(task.start, gain);
  CHECK(gain.dot(change) == doctest::Approx(difference).scale(1e-4));
}

}  // namespace pathwise::test
