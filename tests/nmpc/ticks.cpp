// What carries over between ticks, and what a tick returns when something is wrong.
#include <functional>

#include "pendulum.hpp"
#include "support/fake_clock.hpp"
#include "support/heap_watch.hpp"

namespace pathwise::test {
namespace {

constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

void check_within_limits(const Task& task, const PendulumMpc::Result& result, double previous) {
  CHECK(result.input[0] == result.inputs[0]);
  for (const double input : result.inputs) {
    CHECK(std::abs(input) <= task.most_input);
    CHECK(std::abs(input - std::exchange(previous, input)) <= task.most_rate + 1e-12);
  }
}

}  // namespace

TEST_CASE("prepare, feedback and measure are one solve, and none allocates") {
  Task task;
  const auto whole = task.solver(), split = task.solver();
  Eigen::Vector2d x = task.start;
  for (int tick = 0; tick < 30; ++tick) {
    const Eigen::Vector2d goal(tick < 20 ? 1.5 : -1, 0);
    PendulumMpc::Options options;
    options.converge = tick % 10 == 9;
    double unmeasured = 0;
    CHECK(allocations_during([&] {
            whole->set_state_reference(goal);
            whole->solve(x, options);
            split->prepare(options);
            split->prepare(options);
            split->set_state_reference(goal);
            unmeasured = split->feedback(x, options).objective;
            split->measure();
          }) == 0);
    CHECK(split->result().has_solution());
    CHECK(std::isinf(unmeasured) == !options.converge);
    CHECK((split->result().inputs - whole->result().inputs).norm() < 1e-9);
    CHECK(split->result().objective == doctest::Approx(whole->result().objective));
    x = task.next(x, whole->result().input[0]);
  }
}

TEST_CASE("an observer sees each step, and changes nothing") {
  Task task;
  const auto watched = task.solver(), alone = task.solver();
  int seen = 0;
  PendulumMpc::Iteration last;
  const auto& result =
      watched->solve(task.start, converging(), [&](const PendulumMpc::Iteration& step) {
        CHECK(step.number == ++seen);
        last = step;
      });
  REQUIRE(result.status == Status::converged);
  CHECK((seen > 1 && seen == result.steps));
  CHECK(last.step_size == result.step_size);
  CHECK(last.objective == doctest::Approx(result.objective));
  CHECK(result.inputs == alone->solve(task.start, converging()).inputs);
}

TEST_CASE("the first rate has no limit until there is a previous input") {
  Task task;
  const auto mpc = task.solver();
  mpc->resize(Task::horizon - 1);
  CHECK(std::string(mpc->solve(task.start).error.field) == "step");
  mpc->resize(Task::horizon);
  mpc->set_step(Task::step);
  mpc->set_parameters(0);
  CHECK(std::string(mpc->prepare().field) == "state_weight");
  mpc->set_state_weight(10);
  CHECK(std::string(mpc->prepare().field) == "input_weight");
  mpc->set_input_weight(0.1);
  mpc->set_rate_weight(1);
  mpc->set_rate_limits(-0.1, 0.1);
  mpc->set_state_reference(task.goal);
  const double first = mpc->solve(task.start).input[0];
  CHECK(first > 1);
  CHECK(std::abs(mpc->solve(Eigen::Vector2d(3, 5)).input[0] - first) <= 0.1 + 1e-12);
}

TEST_CASE("a tick that is cut short returns a safe plan, and can be resumed") {
  Task task;
  const double idle = task.run(Eigen::RowVectorXd::Constant(Task::horizon, 0.25)).cost;
  for (int cut = 0; cut < 3; ++cut) {
    CAPTURE(cut);
    const auto mpc = task.solver();
    auto options = cut == 0 ? PendulumMpc::Options() : converging();
    fake_clock() = {};
    if (cut == 0) options.iteration_limit = 0;
    if (cut == 1) options.step_limit = 1;
    if (cut == 2) options.deadline = Deadline::after_ticks(3);
    const auto& result = mpc->solve(task.start, options);
    CHECK(result.status == (cut < 2 ? Status::iteration_limit : Status::time_limit));
    check_within_limits(task, result, task.previous);
    const Task::Run run = task.run(result.inputs);
    CHECK(task.violation(run) == 0);
    CHECK(run.cost <= idle);
    CHECK(result.objective == doctest::Approx(run.cost));
    REQUIRE(mpc->resume(converging()).status == Status::converged);
    task.check_optimal(result);
  }
}

TEST_CASE("with no usable state the last plan runs out, and then the input goes to its reference") {
  Task task;
  const auto mpc = task.solver();
  const auto& result = mpc->solve(task.start, converging());
  const Eigen::RowVectorXd plan = result.inputs;
  for (int age = 1; age < Task::horizon + 3; ++age) {
    const double previous = result.input[0];
    CHECK(mpc->solve(Eigen::Vector2d(0, no_number)).status == Status::invalid_input);
    CHECK(result.error.index == 1);
    CHECK(result.plan_age == age);
    check_within_limits(task, result, previous);
    if (age < Task::horizon) CHECK(result.input[0] == doctest::Approx(plan[age]));
  }
  CHECK(result.input[0] == 0.25);
  CHECK(mpc->solve(task.start).status == Status::stepped);
  CHECK(result.plan_age == 0);
}

TEST_CASE("a NaN from the model names its stage, and the next tick recovers") {
  Task task;
  task.model.fastest = 20;
  const auto mpc = task.solver();
  Eigen::Matrix2Xd guess = Eigen::Matrix2Xd::Zero(2, Task::horizon + 1);
  guess(1, 7) = 30;
  mpc->set_guess(guess, 0);
  CHECK(mpc->prepare().stage == 7);
  const auto& result = mpc->feedback(task.start);
  CHECK(result.status == Status::invalid_input);
  CHECK(std::string(result.error.field) == "model");
  CHECK(result.error.fault == Fault::not_a_number);
  CHECK(result.error.stage == 7);
  check_within_limits(task, result, task.previous);
  CHECK(mpc->solve(task.start).status == Status::stepped);

  // The same when there is a plan, and when the measured state is the cause.
  mpc->set_guess(guess, 0);
  CHECK(mpc->solve(task.start).error.stage == 7);
  CHECK(mpc->solve(task.start).status == Status::stepped);
  CHECK(mpc->solve(Eigen::Vector2d(0, 30), converging()).error.stage == 0);
  CHECK(mpc->solve(task.start, converging()).status == Status::converged);
}

TEST_CASE("a step that leaves the model's domain is shortened") {
  Task task;
  task.model.fastest = 0.7;
  const auto mpc = task.solver();
  const auto& result = mpc->solve(task.start);
  CHECK(result.status == Status::stepped);
  CHECK(result.states.row(1).leftCols(Task::horizon).maxCoeff() <= 0.7);
  CHECK(std::isfinite(result.dynamics_residual));
}

TEST_CASE("bad data is named, the input stays safe, and mending it is enough") {
  using Set = std::function<void(PendulumMpc&, double)>;
  struct Case {
    std::string field;
    Fault fault;
    double bad, good;
    Set set;
  };
  const auto square = [](double entry) { return Eigen::Matrix2d{{1, entry}, {0.5, 1}}; };
  const auto zeros = [](double size) { return Eigen::VectorXd::Zero(int(size)).eval(); };
  const Case cases[] = {
      {"step", Fault::not_positive, 0, 0.1, [](auto& s, double v) { s.set_step(v); }},
      {"substeps", Fault::not_positive, 0, 2, [](auto& s, double v) { s.set_step(0.1, int(v)); }},
      {"state_weight", Fault::not_symmetric, 0, 0.5,
       [&](auto& s, double v) { s.set_state_weight(square(v)); }},
      {"terminal_weight", Fault::not_semidefinite, 1.01, 1,
       [](auto& s, double v) {
         s.set_terminal_weight(Eigen::Matrix2d{{1, v}, {v, 1}});
       }},
      {"input_weight", Fault::not_semidefinite, -1, 1,
       [](auto& s, double v) { s.set_input_weight(v); }},
      {"input_weight", Fault::not_positive, 0, 1,
       [](auto& s, double v) {
         s.set_input_weight(v), s.set_rate_weight(v), s.set_output_weight(v);
         s.set_state_weight(v), s.clear_terminal_weight();
       }},
      {"output_weight", Fault::infinite, Task::none, 0,
       [](auto& s, double v) { s.set_output_weight(v); }},
      {"rate_weight", Fault::not_semidefinite, -1, 1,
       [](auto& s, double v) { s.set_rate_weight(3, v); }},
      {"state_weight", Fault::out_of_range, 16, 15,
       [](auto& s, double v) { s.set_state_weight(int(v), 1); }},
      {"parameters", Fault::not_a_number, no_number, 0,
       [](auto& s, double v) { s.set_parameters(3, v); }},
      {"parameters", Fault::out_of_range, 16, 15,
       [](auto& s, double v) { s.set_parameters(int(v), 0); }},
      {"state_reference", Fault::wrong_size, 3, 2,
       [&](auto& s, double v) { s.set_state_reference(zeros(v)); }},
      {"input_reference", Fault::not_a_number, no_number, 0,
       [](auto& s, double v) { s.set_input_reference(v); }},
      {"input_limits", Fault::not_a_number, no_number, 3,
       [](auto& s, double v) { s.set_input_limits(-3, v); }},
      {"output_limits", Fault::lower_above_upper, -2, 2,
       [](auto& s, double v) { s.set_output_limits(-1, v); }},
      {"output_penalties", Fault::negative, -1, 1,
       [](auto& s, double v) { s.set_output_penalties(v); }},
      {"previous_input", Fault::infinite, Task::none, 0,
       [](auto& s, double v) { s.set_previous_input(v); }},
      {"guess", Fault::wrong_size, 1, 2, [&](auto& s, double v) { s.set_guess(zeros(v), 0); }}};
  const Task task;
  for (const Case& one : cases) {
    CAPTURE(one.field);
    const auto mpc = task.solver();
    const auto& result = mpc->solve(task.start);
    const double previous = result.input[0];
    one.set(*mpc, one.bad);
    CHECK(mpc->solve(task.start).status == Status::invalid_input);
    CHECK(std::string(result.error.field) == one.field);
    CHECK(result.error.fault == one.fault);
    check_within_limits(task, result, previous);
    one.set(*mpc, one.good);
    CHECK(mpc->solve(task.start).status == Status::stepped);
  }
}

TEST_CASE("with no solution, the input still meets an output that reads it alone") {
  Task task;
  task.model.limits_power = true;
  task.most_rate = 10;
  task.output_weight = 0;
  const auto mpc = task.solver();
  mpc->set_input_reference(2.5);
  const double most = std::sqrt(task.most_output);
  SUBCASE("no state") { CHECK(mpc->solve(Eigen::Vector2d(no_number, 0)).plan_age == -1); }
  SUBCASE("no time") {
    PendulumMpc::Options options;
    options.iteration_limit = 0;
    CHECK(mpc->solve(task.start, options).status == Status::iteration_limit);
  }
  for (const double input : mpc->result().inputs) CHECK(std::abs(input) <= most * (1 + 1e-12));
  CHECK(mpc->result().input[0] == doctest::Approx(most));
}

TEST_CASE("bad options and sizes are named") {
  const Task task;
  const auto mpc = task.solver();
  auto options = converging();
  options.step_limit = 0;
  CHECK(std::string(mpc->solve(task.start, options).error.field) == "step_limit");
  CHECK(mpc->solve(Eigen::VectorXd::Zero(3)).error.fault == Fault::wrong_size);
  mpc->resize(21);
  CHECK(mpc->solve(task.start).error.fault == Fault::over_capacity);
}

}  // namespace pathwise::test
