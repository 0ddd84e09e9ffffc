// Results against exact answers for the data as stored, and against their own conditions.
#include <doctest/doctest.h>

#include "ocp/exact.hpp"

namespace pathwise::test {
namespace {

template <typename Scalar>
using OcpOf = std::conditional_t<std::is_same_v<Scalar, float>, FloatOcp, DynamicOcp>;

TEST_CASE_TEMPLATE("ocp: random problems of every kind equal their dense QP", Scalar, float,
                   double) {
  static OcpOf<Scalar> ocp;
  int infeasible = 0;
  for (int seed = 0; seed < trials(200); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const int states = random.integer(1, 4), inputs = random.integer(1, 3);
    const int horizon = random.integer(1, 5), rows = random.integer(0, 3);
    OcpProblem p = random_ocp(random, states, inputs, horizon, rows);
    if (seed % 2 == 1) make_extreme(p, random, std::is_same_v<Scalar, float> ? 1e4 : 1e9);
    p.load<Scalar>(ocp);
    const OcpAnswer answer(ocp.solve());
    CHECK((answer.status == Status::optimal || answer.status == Status::infeasible));
    CHECK(ExactOcp(stored_as<Scalar>(p), Promise::of<Scalar>()).flaw_of(answer) == "");
    infeasible += answer.status == Status::infeasible ? 1 : 0;
  }
  CHECK((infeasible > 5 || !is_optimized));
}

// The largest entry of the Lagrangian's gradient in the inputs and the states that are free.
double stationarity(const OcpProblem& p, const DynamicOcp::Result& result) {
  const auto times = [](const MatrixXd& a, const MatrixXd& b) {
    return MatrixXd(a.lazyProduct(b));
  };
  double worst = 0;
  for (int k = 0; k <= p.horizon; ++k) {
    const VectorXd x = result.states.col(k), y = result.row_multipliers.col(k);
    VectorXd in_state = times(p.q[k], x) + p.state_gradient.col(k) + times(p.c[k].transpose(), y) +
                        result.state_multipliers.col(k);
    if (k > 0) in_state -= result.costates.col(k - 1);
    if (k == 0 && p.is_free()) in_state += times(p.arrival, x - p.first_state);
    if (k < p.horizon) {
      const VectorXd u = result.inputs.col(k), costate = result.costates.col(k);
      in_state += times(p.s[k].transpose(), u) + times(p.a[k].transpose(), costate);
      worst =
          std::max(worst, largest(times(p.r[k], u) + times(p.s[k], x) + p.input_gradient.col(k) +
                                  times(p.b[k].transpose(), costate) +
                                  times(p.d[k].transpose(), y) + result.input_multipliers.col(k)));
    }
    if (k > 0 || p.is_free()) worst = std::max(worst, largest(in_state));
  }
  return worst;
}

TEST_CASE(
    "ocp: the costates and multipliers balance the cost, and the derivatives are those of "
    "the solution") {
  DynamicOcp ocp;
  for (int seed = 0; seed < trials(100); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const OcpProblem p = random_ocp(random, 3, 2, 6, 2);
    p.load(ocp);
    if (!ocp.solve().has_solution()) continue;
    CHECK(stationarity(p, ocp.result()) < 1e-8);

    const VectorXd direction = random.vector(3);
    MatrixXd derivative(2, 6), gain(2, 3);
    const Status expected = p.is_free() ? Status::not_run : Status::optimal;
    REQUIRE(ocp.first_state_sensitivity(direction, derivative) == expected);
    REQUIRE(ocp.feedback_gain(gain) == expected);
    if (p.is_free()) continue;
    CHECK(largest(gain.lazyProduct(direction) - derivative.col(0)) < 1e-9);
    const MatrixXd before = ocp.result().inputs;
    ocp.set_first_state(p.first_state + 1e-7 * direction);
    CHECK(ocp.feedback_gain(gain) == Status::not_run);
    if (!ocp.solve().has_solution()) continue;
    CHECK(relative_error(((ocp.result().inputs - before) / 1e-7).reshaped(),
                         derivative.reshaped()) < 1e-4);
  }
}

TEST_CASE("ocp: a cart with more active limits than the working set holds") {
  // The goal is out of reach, so it accelerates to its speed limit and stays there.
  constexpr int horizon = 320;
  OcpProblem p(MatrixXd{{1, 0.125}, {0, 1}}, MatrixXd{{0.125 / 16}, {0.125}}, horizon, 0);
  p.state_gradient.row(0).setConstant(-1000);
  p.input_limits.set_either_way(1);
  p.state_limits.upper.row(1).setConstant(0.5);
  DynamicOcp ocp;
  p.load(ocp);
  for (int tick = 0; tick < 6; ++tick) {
    CAPTURE(tick);
    const auto& result = ocp.solve();
    REQUIRE(result.has_solution());
    for (int k = 0; k < horizon; ++k)
      CHECK(std::abs(result.inputs(0, k) - (tick + k < 4 ? 1 : 0)) < 1e-6);
    if (tick > 0) CHECK(result.iterations < 10);
    ocp.set_first_state(VectorXd(result.states.col(1)));
  }
}

TEST_CASE("ocp: an unstable plant past its point of no return is held on its bound") {
  DynamicOcp ocp(1, 1, 100);
  for (const double growth : {1.05, 1.2, 1.5}) {
    ocp.set_model(growth, 1);
    ocp.set_state_weight(1);
    ocp.set_input_weight(1);
    ocp.set_input_limits(-1, 1);
    ocp.set_first_state(1.5 / (growth - 1));
    REQUIRE(ocp.solve().has_solution());
    CHECK(ocp.result().inputs.maxCoeff() == -1);
  }
}

}  // namespace
}  // namespace pathwise::test
