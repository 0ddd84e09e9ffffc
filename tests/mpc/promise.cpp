// What `optimal` and `infeasible` promise, against exact answers for the data as stored.
#include <doctest/doctest.h>

#include "mpc/exact.hpp"
#include "mpc/hard_cases.hpp"

namespace pathwise::test {
namespace {

template <typename Scalar>
using MpcOf = std::conditional_t<std::is_same_v<Scalar, float>, FloatMpc, DynamicMpc>;

// Leaves the problem as the solver stored it.
template <typename Scalar>
MpcTick check_tick(MpcOf<Scalar>& mpc, MpcProblem& p) {
  p = stored_as<Scalar>(p);
  p.load<Scalar>(mpc);
  MpcTick tick(mpc.solve(p.state.cast<Scalar>()));
  MpcProblem given = p;
  given.p = mpc.terminal_weight().template cast<double>();
  CHECK((tick.status == Status::optimal || tick.has_least_violation));
  CHECK(ExactMpc(given, Promise::of<Scalar>()).flaw_of(tick) == "");
  return tick;
}

TEST_CASE_TEMPLATE("mpc: far goals, with hard limits and heavy soft ones", Scalar, float, double) {
  constexpr bool is_float = std::is_same_v<Scalar, float>;
  static MpcOf<Scalar> mpc;
  for (int seed = 0; seed < trials(100); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    MpcProblem p = random_cart(random, 10, is_float ? 1e3 : 1e7);
    if (seed % 2 == 1) p.penalties.setConstant(std::pow(10, random.uniform(0, is_float ? 7 : 12)));
    check_tick<Scalar>(mpc, p);
  }
}

TEST_CASE_TEMPLATE("mpc: random plants that are pushed to extremes", Scalar, float, double) {
  static MpcOf<Scalar> mpc;
  int infeasible = 0;
  for (int seed = 0; seed < trials(100); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    MpcProblem p = random_plant(random, 3, 2, 5, 2);
    p.state = 2 * random.vector(3);
    make_extreme(p, random, std::is_same_v<Scalar, float> ? 1e4 : 1e9);
    infeasible += check_tick<Scalar>(mpc, p).status == Status::infeasible ? 1 : 0;
  }
  CHECK((infeasible > 5 || !is_optimized));
}

// The input is cheap, and steers the last state into the null space of P, which has rank 1.
TEST_CASE("mpc: the objective keeps its digits where the terms of a full weight cancel") {
  static FloatMpc mpc;
  MpcProblem p = cart(0.5, 1);
  p.output_limits.upper.setConstant(endless);
  p.output_limits.lower.setConstant(-endless);
  p.r.setConstant(1e-3);
  p.p = Eigen::Matrix2d{{1, 3}, {3, 9}};
  for (const double speed : {-2.3, -2.25, -2.2, -1.9}) {
    p.state << 7.3, speed;
    CHECK(check_tick<float>(mpc, p).objective < 1e-3);
  }
}

TEST_CASE_TEMPLATE("mpc: a loop that brakes for a wall is on the edge of feasible at every tick",
                   Scalar, float, double) {
  static MpcOf<Scalar> mpc;
  for (const double wall : {0.0, 0.7}) {
    MpcProblem p = cart(0.1, 10, /*limits_speed=*/false);
    p.output_limits.upper.setConstant(wall);
    p.state_reference.row(0).setConstant(wall + 3);
    p.state << wall - 0.4, 0;
    for (int tick = 0; tick < trials(100); ++tick) {
      CAPTURE(tick);
      p.state = check_tick<Scalar>(mpc, p).states.col(1);
      CHECK(p.state[0] < wall + Promise::of<Scalar>().tolerance);
    }
  }
}

TEST_CASE("mpc: a cost that outweighs the first penalties does not pass for the least violation") {
  static FloatMpc mpc;
  for (const double goal : {1e1, 1e2, 1e3}) {
    // The input moves the position far more than the speed, which is too high.
    MpcProblem p = cart(1e-3, 6);
    for (MatrixXd& b : p.b) b(0, 0) = 0.5;
    p.q(0, 0) = 1e4;
    p.state_reference.row(0).setConstant(goal);
    p.state << 0, 1;
    CHECK(check_tick<float>(mpc, p).inputs.maxCoeff() == -1);
  }
}

TEST_CASE("mpc: near a set point the tiny inputs keep their digits") {
  MpcProblem p = cart(0.1, 10);
  p.state_reference.row(0).setConstant(1000);
  static FloatMpc mpc;
  for (const double offset : {1e-1, 1e-2, 1e-3, 1e-4, 0.0}) {
    p.state << 1000 + offset, 0;
    check_tick<float>(mpc, p);
  }
  CHECK(mpc.result().inputs.isZero(0));
}

TEST_CASE("mpc: an unstable plant's conflict is proved at a long horizon") {
  DynamicMpc mpc;
  for (int seed = 0; seed < trials(10); ++seed) {
    // No input can keep x' = a x + u under 10 from there.
    Random random(seed);
    const double growth = random.uniform(1.5, 3);
    MpcProblem p(MatrixXd{{growth}}, MatrixXd{{1}}, 60, 1);
    p.input_limits.set_either_way(1);
    p.output_limits.set_either_way(10);
    p.load(mpc);
    CHECK(outcome_of(mpc.solve(VectorXd{{random.uniform(1.1, 2) / (growth - 1)}})) == "infeasible");
    CHECK(mpc.result().input[0] == -1);
  }
}

}  // namespace
}  // namespace pathwise::test
