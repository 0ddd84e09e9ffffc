// The C functions of an MPC give the solver what the C++ members do, and so get the same bits.
#include <doctest/doctest.h>

#include <string>

#include "caller.h"
#include "pathwise/mpc_define.hpp"
#include "support/heap_watch.hpp"
#include "support/random.hpp"

namespace {

using pathwise::up_to;
struct Traits : pathwise::mpc::DefaultTraits {
  static constexpr bool has_rate_limits = true, has_fallback = false;
};
using Mpc = pathwise::mpc::Solver<double, up_to(4), 2, up_to(6), up_to(5), Traits>;

}  // namespace

PATHWISE_MPC_DECLARE(plant, double);
PATHWISE_MPC_DEFINE(plant, Mpc);

namespace pathwise::test {
namespace {

using Eigen::MatrixXd;
constexpr int n = 3, m = 2, horizon = 5, p = 4;

MatrixXd by_rows(const MatrixXd& matrix) { return matrix.transpose(); }

template <typename Result>
std::string error_in(const Result& result) {
  return std::string(result.error.field) + " " + pathwise_fault_to_string(result.error.fault);
}

// The same problem in the C solver and in a C++ one.
struct Twins {
  Random random{1};
  Mpc mpc{n, m, horizon, p};
  MatrixXd a = random.matrix(n, n) / 2, b = random.matrix(n, m), c = random.matrix(p, n),
           d = random.matrix(p, m);
  Eigen::VectorXd state = random.vector(n);

  Twins() {
    const Eigen::Vector3d q(1, 2, 3);
    const Eigen::Vector2d r(0.1, 0.2), most(0.3, 0.4), least = -most;
    plant_reset();
    plant_resize(n, m, horizon, p);
    plant_set_model_row_major(by_rows(a).data(), by_rows(b).data()), mpc.set_model(a, b);
    plant_set_output_matrix_row_major(by_rows(c).data()), mpc.set_output_matrix(c);
    plant_set_state_weight_diagonal(q.data()), mpc.set_state_weight(q.asDiagonal());
    plant_set_input_weight_diagonal(r.data()), mpc.set_input_weight(r.asDiagonal());
    plant_set_input_limits(least.data(), most.data()), mpc.set_input_limits(least, most);
  }

  void check_tick() {
    plant_result result{};
    CHECK(allocations_during([&] { result = plant_solve(state.data(), nullptr); }) == 0);
    const Mpc::Result& expected = mpc.solve(state);
    REQUIRE(expected.has_solution());
    const auto has = [](const double* entries, const auto& matrix) {
      return std::equal(matrix.data(), matrix.data() + matrix.size(), entries);
    };
    CHECK((result.status == PATHWISE_STATUS_OPTIMAL && result.has_solution));
    CHECK((result.objective == expected.objective && result.x_error == expected.x_error));
    CHECK((result.iterations == expected.iterations && result.plan_age == 0));
    CHECK(int{result.terminal_weight} == static_cast<int>(expected.terminal_weight));
    CHECK((has(result.input, expected.input) && has(result.inputs, expected.inputs)));
    CHECK((has(result.states, expected.states) && has(result.outputs, expected.outputs)));
    CHECK(has(result.input_multipliers, expected.input_multipliers));
    CHECK(has(result.rate_multipliers, expected.rate_multipliers));
    CHECK(has(result.output_multipliers, expected.output_multipliers));
  }
};

TEST_CASE_FIXTURE(Twins, "C gives an MPC its matrices in either order, for all stages or one") {
  CHECK((plant_states() == n && plant_inputs() == m));
  CHECK((plant_horizon() == horizon && plant_outputs() == p));
  CHECK(plant_prepare().fault == PATHWISE_FAULT_NONE);
  CHECK(!mpc.prepare());
  check_tick();
  plant_set_continuous_model_column_major(a.data(), b.data(), 0.5),
      mpc.set_continuous_model(a, b, 0.5);
  plant_set_output_matrices_column_major(c.data(), d.data()), mpc.set_output_matrix(c, d);
  check_tick();
  plant_set_model_column_major_at(1, a.data(), b.data()), mpc.set_model(1, a, b);
  plant_set_continuous_model_row_major_at(2, by_rows(a).data(), by_rows(b).data(), 0.2);
  mpc.set_continuous_model(2, a, b, 0.2);
  d *= 2;
  plant_set_output_matrices_row_major_at(3, by_rows(c).data(), by_rows(d).data());
  mpc.set_output_matrix(3, c, d);
  check_tick();

  MatrixXd expected(m, n), gain(m, n), transposed(n, m);
  REQUIRE(mpc.feedback_gain(expected) == Status::optimal);
  CHECK(plant_feedback_gain_column_major(gain.data()) == PATHWISE_STATUS_OPTIMAL);
  CHECK(plant_feedback_gain_row_major(transposed.data()) == PATHWISE_STATUS_OPTIMAL);
  CHECK((gain == expected && transposed == by_rows(expected)));
  CHECK(plant_feedback_gain_row_major(nullptr) == PATHWISE_STATUS_INVALID_INPUT);
}

TEST_CASE_FIXTURE(Twins, "C gives an MPC its weights and its moves") {
  const MatrixXd q = random.semidefinite(n, n, 10), r = random.semidefinite(m, m, 10),
                 w = random.semidefinite(p, p, 10);
  plant_set_state_weight_at(1, q.data()), mpc.set_state_weight(1, q);
  plant_set_input_weight(r.data()), mpc.set_input_weight(r);
  plant_set_rate_weight_at(2, r.data()), mpc.set_rate_weight(2, r);
  plant_set_output_weight(w.data()), mpc.set_output_weight(w);
  plant_set_terminal_weight(q.data()), mpc.set_terminal_weight(q);
  plant_set_control_horizon(2), mpc.set_control_horizon(2);
  check_tick();
  const int blocks[] = {1, 2, 2};
  plant_clear_terminal_weight(), mpc.clear_terminal_weight();
  plant_set_move_blocks(3, blocks), mpc.set_move_blocks(blocks);
  check_tick();
}

TEST_CASE_FIXTURE(Twins, "C gives an MPC a vector for all stages, or one for each") {
  const MatrixXd x = random.matrix(n, horizon) / 4, u = random.matrix(m, horizon) / 4,
                 y = random.matrix(p, horizon), w = MatrixXd::Identity(p, p);
  const MatrixXd most = y.cwiseAbs(), least = -most, fastest = u.cwiseAbs(), slowest = -fastest;
  plant_set_output_weight(w.data()), mpc.set_output_weight(w);
  plant_set_state_reference_stages(x.data()), mpc.set_state_reference(x);
  plant_set_disturbance(x.data()), mpc.set_disturbance(x.col(0));
  plant_set_input_reference(u.data()), mpc.set_input_reference(u.col(0));
  plant_set_output_reference_stages(y.data()), mpc.set_output_reference(y);
  plant_set_output_disturbance(y.data()), mpc.set_output_disturbance(y.col(0));
  plant_set_output_limits_stages(least.data(), most.data()), mpc.set_output_limits(least, most);
  plant_set_output_penalties(most.data(), most.col(1).data());
  mpc.set_output_penalties(most.col(0), most.col(1));
  plant_set_rate_limits_stages(slowest.data(), fastest.data()),
      mpc.set_rate_limits(slowest, fastest);
  plant_set_previous_input(u.data()), mpc.set_previous_input(u.col(0));
  check_tick();
}

TEST_CASE_FIXTURE(Twins, "C reads the stage of an error") {
  a(1, 2) = std::nan("");
  plant_set_model_column_major_at(3, a.data(), b.data());
  const plant_result result = plant_solve(state.data(), nullptr);
  CHECK(error_in(result) == "model not_a_number");
  CHECK((result.error.index == 1 && result.error.stage == 3));
  plant_resize(n, m, 7, p);
  CHECK(error_in(plant_solve(state.data(), nullptr)) == "size over_capacity");
}

TEST_CASE("a prepared MPC runs from C") {
  CHECK(static_cast<double>(drive_from_c(-1)) == doctest::Approx(-1).epsilon(1e-4));
}

TEST_CASE("a call that an MPC refuses is reported once, by a tick that follows the last plan") {
  const float state[] = {0, 0}, numbers[12] = {};
  stored_reset();
  const float next = stored_solve(state, nullptr).inputs[1];
  const float* measured = state;
  std::string expected;
  SUBCASE("no state") { measured = nullptr, expected = "state not_set"; }
  SUBCASE("no array") {
    stored_set_input_limits(numbers, nullptr), expected = "input_limits not_set";
  }
  SUBCASE("a model") {
    stored_set_model_row_major(numbers, numbers), expected = "model not_supported";
  }
  SUBCASE("sizes") { stored_resize(2, 1, 5, 1), expected = "size not_supported"; }
  SUBCASE("what the traits leave out") {
    stored_set_disturbance_stages(numbers), expected = "disturbance not_supported";
  }
  const stored_result result = stored_solve(measured, nullptr);
  CHECK(result.status == PATHWISE_STATUS_INVALID_INPUT);
  CHECK(error_in(result) == expected);
  CHECK((result.plan_age == 1 && std::abs(result.input[0] - next) < 1e-6F));
  CHECK(stored_solve(state, nullptr).has_solution);
}

TEST_CASE("a tick from C stops at its limits, and resumes") {
  const float state[] = {0, 0};
  stored_options options = stored_default_options();
  CHECK((options.shift && options.iteration_limit == PATHWISE_AUTOMATIC));
  options.iteration_limit = 0;
  stored_reset();
  CHECK(stored_solve(state, &options).status == PATHWISE_STATUS_ITERATION_LIMIT);
  CHECK(stored_resume_within(0, nullptr).status == PATHWISE_STATUS_TIME_LIMIT);
  CHECK(stored_resume(nullptr).has_solution);
  stored_reset();
  CHECK(stored_solve_within(0, state, nullptr).status == PATHWISE_STATUS_TIME_LIMIT);
}

}  // namespace
}  // namespace pathwise::test
