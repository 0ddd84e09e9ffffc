// Limits, memory and bad input.
#include <doctest/doctest.h>

#include <functional>

#include "ocp/problem.hpp"
#include "support/heap_watch.hpp"

namespace pathwise::test {
namespace {

static_assert(sizeof(ocp::Solver<double, 12, 3, 200, 6>) <
              12 * sizeof(ocp::Solver<double, 12, 3, 20, 6>));

TEST_CASE("ocp: one iteration at a time gives the same answer, and uses no heap") {
  DynamicOcp whole, cut;
  int resumed = 0;
  for (int seed = 0; seed < trials(100); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    OcpProblem p = random_ocp(random, 3, 2, seed % 10 == 0 ? 80 : 6, 2);
    make_extreme(p, random, 1e8);
    p.load(whole);
    p.load(cut);
    const auto& expected = whole.solve();
    DynamicOcp::Options one;
    one.iteration_limit = 1;
    double bound = -endless;
    CHECK(allocations_during([&] {
            cut.prepare();
            for (; cut.solve(one).status == Status::iteration_limit; ++resumed)
              bound = std::max(bound, cut.result().objective_bound);
          }) == 0);
    REQUIRE(cut.result().status == expected.status);
    if (!expected.has_solution()) continue;
    CHECK(relative_error(cut.result().inputs.reshaped(), expected.inputs.reshaped()) < 2e-6);
    CHECK(bound <= expected.objective + 1e-6 * std::abs(expected.objective));
  }
  CHECK(resumed > 0);
}

TEST_CASE("ocp: limits that conflict are named") {
  OcpProblem p(MatrixXd{{1}}, MatrixXd{{1}}, 4, 0);
  p.input_limits.set_either_way(1);
  p.state_limits.lower(0, 2) = 3;
  DynamicOcp ocp;
  p.load(ocp);
  const auto& result = ocp.solve();
  CHECK(result.status == Status::infeasible);
  CHECK(result.state_multipliers.cwiseSign() == MatrixXd{{0, 0, -1, 0, 0}});
  CHECK(result.input_multipliers.cwiseSign() == MatrixXd{{1, 1, 0, 0}});
  CHECK(result.inputs.cwiseAbs().maxCoeff() <= 1);
}

TEST_CASE("ocp: a terminal weight can be cleared, and a penalty can be linear alone") {
  // From x = 6 in one stage, at a cost of u^2 / 2 + P (6 + u)^2 / 2.
  DynamicOcp ocp(1, 1, 1);
  ocp.set_model(1, 1);
  ocp.set_state_weight(1);
  ocp.set_input_weight(1);
  ocp.set_first_state(6);
  ocp.set_terminal_weight(2);
  CHECK(ocp.solve().inputs(0, 0) == doctest::Approx(-4));
  ocp.set_terminal_weight(endless);
  ocp.clear_terminal_weight();
  CHECK(ocp.solve().inputs(0, 0) == doctest::Approx(-3));
  ocp.set_input_limits(-1, 1);
  ocp.set_input_penalties(2);
  CHECK(ocp.solve().inputs(0, 0) == doctest::Approx(-2));
}

TEST_CASE("ocp: bad input names the field, the entry and the stage") {
  const double nan = std::nan("");
  const auto check = [](const std::string& expected,
                        const std::function<void(OcpProblem&)>& spoil) {
    const OcpProblem good(MatrixXd::Identity(2, 2), MatrixXd::Ones(2, 1), 4, 1);
    OcpProblem bad = good;
    spoil(bad);
    DynamicOcp ocp;
    bad.load(ocp);
    const InputError& error = ocp.solve().error;
    CHECK(std::string(to_string(ocp.result().status)) + " " + std::string(error.field) + " " +
              to_string(error.fault) + " " + std::to_string(error.index) + " " +
              std::to_string(error.stage) ==
          expected);
    good.load(ocp);
    CHECK(ocp.solve().has_solution());
  };
  using P = OcpProblem;
  check("invalid_input model not_a_number 1 2", [&](P& p) { p.b[2](1, 0) = nan; });
  check("invalid_input state_weight not_symmetric 1 3", [](P& p) { p.q[3](0, 1) = 1; });
  check("invalid_input cross_weight infinite 0 1", [](P& p) { p.s[1](0, 1) = endless; });
  check("invalid_input rows not_a_number 0 2", [&](P& p) { p.d[2](0, 0) = nan; });
  check("invalid_input rows wrong_size 2 2", [](P& p) { p.d[2].setZero(2, 2); });
  check("invalid_input terminal_rows not_a_number 0 -1", [&](P& p) { p.c[4](0, 1) = nan; });
  check("invalid_input state_gradient infinite 1 4",
        [](P& p) { p.state_gradient(1, 4) = endless; });
  check("invalid_input first_state not_a_number 1 -1", [&](P& p) { p.first_state(1) = nan; });
  check("invalid_input state_limits not_a_number 1 3",
        [&](P& p) { p.state_limits.lower(1, 3) = nan; });
  check("invalid_input row_penalties negative 0 4",
        [](P& p) { p.row_limits.quadratic(0, 4) = -1; });
  check("invalid_input input_weight not_positive -1 -1", [](P& p) { p.r[3] *= 0, p.q[4] *= 0; });
  check("not_convex  none -1 -1", [](P& p) { p.r[3] *= -5; });
}

}  // namespace
}  // namespace pathwise::test
