// Problems that are built around their answers, and claims against their own proofs.
#include <doctest/doctest.h>

#include "stage_cones/claims.hpp"

namespace pathwise::test {
namespace {

template <typename Scalar>
constexpr double accuracy_of = std::is_same_v<Scalar, float> ? 1e-3 : 1e-6;

ConeRecipe draw_sizes(Random& random) {
  return {random.integer(1, 3), random.integer(2, 3), random.integer(1, 6), random.integer(0, 2)};
}

// One solver for all, so that each problem also starts from an unrelated one's faces.
template <typename Scalar>
ConeAnswer solve_and_check(const ConeProblem& problem) {
  static ConeOcp<Scalar> ocp;
  problem.load<Scalar>(ocp);
  ConeAnswer answer(ocp.solve());
  CHECK(ConeClaims(problem, accuracy_of<Scalar>).flaw_of(answer) == "");
  return answer;
}

TEST_CASE_TEMPLATE("stage cones: inputs are exact on sides and at tips, hard or soft", Scalar,
                   float, double) {
  for (int seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    ConeRecipe recipe = draw_sizes(random);
    recipe.is_soft = seed % 2 == 1;
    recipe.weak = seed % 3 == 2 ? 0.3 : 0;
    const BuiltCones built(random, recipe);
    const ConeAnswer answer = solve_and_check<Scalar>(built.problem);
    REQUIRE(answer.status == Status::optimal);
    CHECK(relative_error(answer.inputs.reshaped(), built.inputs.reshaped()) < accuracy_of<Scalar>);
    CHECK(answer.x_error < accuracy_of<Scalar>);
  }
}

TEST_CASE_TEMPLATE("stage cones: a flat cost gets its least value", Scalar, float, double) {
  for (int seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    ConeRecipe recipe = draw_sizes(random);
    recipe.is_flat = true;
    recipe.active = 0.5;
    const BuiltCones built(random, recipe);
    const ConeAnswer answer = solve_and_check<Scalar>(built.problem);
    REQUIRE(answer.status == Status::optimal);
    const double least = ConeClaims(built.problem, 0).objective_of(built.states, built.inputs);
    CHECK(std::abs(answer.objective - least) < accuracy_of<Scalar> * (1 + std::abs(least)));
  }
}

TEST_CASE_TEMPLATE("stage cones: a goal just out of reach is proved so", Scalar, float, double) {
  for (int seed = 0; seed < 16; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    ConeRecipe recipe = draw_sizes(random);
    recipe.is_flat = seed % 2 == 1;
    recipe.active = 0;
    BuiltCones built(random, recipe);
    make_infeasible(built, random, 10 * accuracy_of<Scalar>);
    CHECK(solve_and_check<Scalar>(built.problem).status == Status::infeasible);
  }
}

// x+ = x + u_0 for three stages, and |u_0| <= u_1, at a cost of slope * u_1 - u_0.
ConeProblem wedge(double slope) {
  ConeProblem p(OcpProblem(MatrixXd{{1}}, MatrixXd{{1, 0}}, 3, 0));
  for (auto* weights : {&p.q, &p.r}) {
    for (MatrixXd& weight : *weights) weight.setZero();
  }
  p.input_gradient.colwise() = Eigen::Vector2d(-1, slope);
  for (int k = 0; k < 3; ++k) p.cones[k * cones_per_stage] = MatrixXd{{0, 0, 1, 0}, {0, 1, 0, 0}};
  return p;
}

TEST_CASE_TEMPLATE("stage cones: a cost that falls for ever has a ray, and a feasible plan", Scalar,
                   float, double) {
  CHECK(solve_and_check<Scalar>(wedge(0.5)).status == Status::unbounded);

  ConeProblem blocked = wedge(0.5);
  blocked.state_limits.upper(0, 1) = -2;
  blocked.input_limits.upper(1, 0) = 1;
  CHECK(solve_and_check<Scalar>(blocked).status == Status::infeasible);

  ConeProblem far = wedge(0.5);
  far.state_limits.upper(0, 3) = 1000;
  CHECK(solve_and_check<Scalar>(far).objective ==
        doctest::Approx(-500).epsilon(accuracy_of<Scalar>));
}

// A cart with |u| <= 1 as a cone, and no cost yet.
ConeProblem cart() {
  ConeProblem p(OcpProblem(MatrixXd{{1, 0.1}, {0, 1}}, MatrixXd{{0.005}, {0.1}}, 8, 0));
  for (auto* weights : {&p.q, &p.r}) {
    for (MatrixXd& weight : *weights) weight.setZero();
  }
  for (int k = 0; k < 8; ++k) p.cones[k * cones_per_stage] = MatrixXd{{0, 0, 0, 1}, {0, 0, 1, 0}};
  return p;
}

// There no share of the objective is left for a gap.
TEST_CASE_TEMPLATE("stage cones: a flat cost whose least value is 0 is solved", Scalar, float,
                   double) {
  ConeOcp<Scalar> ocp;
  const auto check_ticks = [&](ConeProblem p, double goal) {
    p.first_state = MatrixXd{{goal + 0.03}, {0.01}};
    p.load<Scalar>(ocp);
    for (int tick = 0; tick < 12; ++tick) {
      CAPTURE(tick);
      const ConeAnswer answer(ocp.solve());
      REQUIRE(answer.status == Status::optimal);
      if (tick == 11) CHECK(std::abs(answer.objective) < accuracy_of<Scalar>);
      p.first_state = answer.states.col(1);
      p.load_first_state<Scalar>(ocp);
    }
  };
  for (const double goal : {0.0, 3.0}) {
    CAPTURE(goal);
    ConeProblem reached = cart();
    reached.state_limits.lower(0, 8) = reached.state_limits.upper(0, 8) = goal;
    check_ticks(reached, goal);

    ConeProblem one_norm = cart();
    one_norm.state_limits.lower.row(0).setConstant(goal);
    one_norm.state_limits.upper.row(0).setConstant(goal);
    one_norm.state_limits.linear.row(0).setOnes();
    check_ticks(one_norm, goal);
  }
  ConeProblem ends_near = cart();
  ends_near.q.back()(0, 0) = 1;
  check_ticks(ends_near, 0);
}

TEST_CASE("stage cones: the derivatives are those of the solution") {
  ConeOcp<double> ocp;
  for (int seed = 0; seed < 10; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    ConeRecipe recipe{2, 3, 4, 0};
    recipe.active = 0.2;
    ConeProblem p = BuiltCones(random, recipe).problem;
    p.arrival = MatrixXd();
    // A cone on the first state alone would bind the change.
    for (int i = 0; i < cones_per_stage; ++i) p.cones[i].resize(0, p.cones[i].cols());
    p.load(ocp);
    REQUIRE(ocp.solve().has_solution());
    const VectorXd direction = random.vector(2);
    MatrixXd derivative(3, 4);
    REQUIRE(ocp.first_state_sensitivity(direction, derivative) == Status::optimal);
    const MatrixXd before = ocp.result().inputs;
    ocp.set_first_state(p.first_state + 1e-6 * direction);
    REQUIRE(ocp.solve().has_solution());
    CHECK(relative_error(((ocp.result().inputs - before) / 1e-6).reshaped(),
                         derivative.reshaped()) < 1e-3);
  }
}

}  // namespace
}  // namespace pathwise::test
