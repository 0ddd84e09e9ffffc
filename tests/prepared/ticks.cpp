// Ticks of prepared solvers, against exact answers.
#include <doctest/doctest.h>

#include "prepared/cart.hpp"
#include "prepared/cart_data.hpp"
#include "prepared/loaded.hpp"
#include "support/heap_watch.hpp"

namespace pathwise::test {
namespace {

using SampleMpc = mpc::PreparedSolver<cart_data, float, 2, 1, 6, 1>;
using Whole = Loaded<float, 3, 2, 5, 2, 4, true>;
using Boxed = Loaded<double, 4, 1, 20, 0, 20, false>;

template <typename Result>
void advance(MpcProblem& p, const Result& result) {
  p.state = result.states.col(1).template cast<double>();
  p.previous_input = result.input.template cast<double>();
}

TEST_CASE("the stored sample drives its cart, from the values that it was written with") {
  MpcProblem p = sample_cart();
  SampleMpc mpc;
  CHECK(!mpc.prepare());
  double top_speed = 0;
  for (int k = 0; k < 60; ++k) {
    const auto& result = tick(p, mpc);
    REQUIRE(result.status == Status::optimal);
    if (k < trials(60)) REQUIRE(flaw_of(p, result) == "");
    advance(p, result);
    top_speed = std::max(top_speed, p.state[1]);
  }
  CHECK(top_speed == doctest::Approx(0.5).epsilon(1e-4));
  CHECK(p.state[0] == doctest::Approx(2).epsilon(1e-5));
  CHECK(mpc.result().terminal_weight == mpc::TerminalWeight::given);
  CHECK(allocations_during([&] { SampleMpc().solve(Eigen::Vector2f(0, 0)); }) == 0);
}

TEST_CASE("inputs keep their digits at a goal that is far from zero") {
  MpcProblem p = sample_cart();
  SampleMpc mpc;
  p.state_reference.row(0).setConstant(1000);
  give_vectors<cart_data>(p, mpc);
  for (const double speed : {1e-3, 1e-9, 0.0}) {
    p.state << 1000, speed;
    REQUIRE(tick(p, mpc).status == Status::optimal);
    CHECK(flaw_of(p, mpc.result()) == "");
  }
  CHECK(mpc.result().inputs.isZero(0));
}

TEST_CASE("random problems with every feature keep the promise, in float") {
  int ticks = 0, answered = 0, infeasible = 0;
  for (int seed = 0; seed < trials(100); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    MpcProblem p = draw_for<Whole>(random);
    if (seed % 4 == 3) make_extreme(p, random, 1e3);
    REQUIRE(!Whole::load(p));
    Whole::Solver mpc;
    for (int k = 0; k < 3; ++k, ++ticks) {
      give_vectors<Whole>(p, mpc);
      const auto& result = tick(p, mpc);
      REQUIRE(flaw_of(p, result) == "");
      answered += result.has_solution() || result.has_least_violation;
      infeasible += result.has_least_violation;
      advance(p, result);
      if (k == 1) randomize(p.state_reference, random, 1), randomize(p.disturbance, random, 0.2);
    }
  }
  CHECK(answered >= 0.97 * ticks);
  CHECK(infeasible >= ticks / 20);
}

TEST_CASE("an unstable plant keeps the promise while its input saturates, in double") {
  MpcProblem p = pendulum(20);  // Its output has no limits, and the solver is spared it.
  MpcProblem bare(p.a[0], p.b[0], 20, 0);
  bare.r = p.r = MatrixXd::Ones(1, 1);
  p.input_limits.set_either_way(3);
  p.state << 1, 0.15, 0, 0.2;
  REQUIRE(!Boxed::load(bare));
  p.p = bare.p;
  Boxed::Solver mpc;
  give_vectors<Boxed>(p, mpc);
  for (int k = 0; k < trials(25); ++k) {
    REQUIRE(tick(p, mpc).status == Status::optimal);
    REQUIRE(flaw_of(p, mpc.result()) == "");
    if (k == 0) CHECK(std::abs(mpc.result().input[0]) == 3);
    advance(p, mpc.result());
  }
}

TEST_CASE("saturated inputs take few iterations, from cold and after the goal is reversed") {
  int iterations = 0, binding = 0;
  for (int seed = 0; seed < trials(10); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    MpcProblem p = draw_for<Boxed>(random);
    p.input_limits.set_either_way(0.1);
    randomize(p.state_reference, random, 5);
    REQUIRE(!Boxed::load(p));
    Boxed::Solver mpc;
    for (int k = 0; k < 2; ++k, p.state_reference *= -1) {
      give_vectors<Boxed>(p, mpc);
      const auto& result = tick(p, mpc);
      REQUIRE(result.status == Status::optimal);
      REQUIRE(flaw_of(p, result) == "");
      iterations += result.iterations;
      binding += static_cast<int>((result.input_multipliers.array() != 0).count());
    }
  }
  CHECK(4 * iterations < binding);
}

TEST_CASE("a cart that is too fast for its hard limit brakes, and names the conflict") {
  MpcProblem p = sample_cart();
  SampleMpc mpc;
  p.penalties.setConstant(endless);
  p.state << 0, 2;
  give_vectors<cart_data>(p, mpc);
  const auto& result = tick(p, mpc);
  CHECK(result.status == Status::infeasible);
  CHECK(result.has_least_violation);
  CHECK(flaw_of(p, result) == "");
  CHECK(result.input[0] == -0.75F);
  CHECK(result.output_multipliers.maxCoeff() > 0);
  p.state << 0, 0;
  CHECK(tick(p, mpc).status == Status::optimal);
  CHECK(flaw_of(p, result) == "");
}

TEST_CASE("a tick that is cut short has a safe input and a bound, and resumes") {
  const MpcProblem p = sample_cart();
  SampleMpc whole, cut;
  const float best = tick(p, whole).objective;
  SampleMpc::Options options;
  options.iteration_limit = 1;
  int seen = 0, calls = 1;
  const auto& result = tick(p, cut, options);
  for (; result.status == Status::iteration_limit && calls < 50; ++calls) {
    CHECK(flaw_of(p, result) == "");
    CHECK(result.objective_bound <= best);
    CHECK(result.objective_bound > 0);
    cut.resume(options, [&](const SampleMpc::Iteration& /*iteration*/) { ++seen; });
  }
  CHECK(calls > 2);
  CHECK(seen == calls - 1);
  CHECK(result.status == Status::optimal);
  CHECK(flaw_of(p, result) == "");
}

TEST_CASE("with no usable state the last plan is followed, and then the input reference") {
  const MpcProblem p = sample_cart();
  SampleMpc mpc;
  const auto plan = tick(p, mpc).inputs;
  const auto& result = mpc.result();
  for (int k = 1; k < 8; ++k) {
    mpc.solve(Eigen::Vector2f(k % 2 == 0 ? std::nanf("") : 3e38F, 3e38F));
    CHECK(outcome_of(result) ==
          (k % 2 == 0 ? "invalid_input state not_a_number 0 -1" : "numerical_failure"));
    CHECK(result.plan_age == k);
    if (k < 6) CHECK(std::abs(result.input[0] - plan[k]) < 1e-6F);
  }
  CHECK(result.input[0] == 0);
  CHECK(tick(p, mpc).status == Status::optimal);
  CHECK(flaw_of(p, result) == "");
}

TEST_CASE("bad data is named, and the solver stays usable") {
  const MpcProblem p = sample_cart();
  SampleMpc mpc;
  std::string expected;
  SUBCASE("a reference") {
    mpc.set_state_reference(Eigen::Vector2f(0, std::nanf("")));
    expected = "state_reference not_a_number 1 0";
  }
  SUBCASE("a shape") {
    mpc.set_disturbance(Eigen::MatrixXf::Zero(2, 3));
    expected = "disturbance wrong_size -1 -1";
  }
  SUBCASE("limits") {
    mpc.set_input_limits(1, -1);
    expected = "input_limits lower_above_upper 0 0";
  }
  SUBCASE("a penalty that the data has no room for") {
    mpc.set_output_penalties(1, 1);
    expected = "output_penalties not_supported -1 -1";
  }
  CHECK(outcome_of(tick(p, mpc)) == "invalid_input " + expected);
  CHECK(std::abs(mpc.result().input[0]) <= 1);
  give_vectors<cart_data>(p, mpc);
  CHECK(tick(p, mpc).status == Status::optimal);
  CHECK(flaw_of(p, mpc.result()) == "");
}

TEST_CASE("the feedback gain is the derivative of the input, with limits that bind") {
  MpcProblem p = sample_cart();
  p.state << 0, 0.45;
  SampleMpc mpc;
  Eigen::RowVector2f gain;
  CHECK(mpc.feedback_gain(gain) == Status::not_run);
  REQUIRE(tick(p, mpc).output_multipliers.maxCoeff() > 0);
  REQUIRE(mpc.feedback_gain(gain) == Status::optimal);
  const auto exact_input = [](const MpcProblem& at) {
    return static_cast<double>(ExactMpc(at, Promise::of<double>()).solution().x[0]);
  };
  for (int i = 0; i < 2; ++i) {
    MpcProblem moved = p;
    moved.state[i] += 1e-5;
    CHECK(static_cast<double>(gain[i]) ==
          doctest::Approx((exact_input(moved) - exact_input(p)) / 1e-5).epsilon(1e-3));
  }
}

}  // namespace
}  // namespace pathwise::test
