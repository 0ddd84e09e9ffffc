// Limits, warm starts, memory and bad input.
#include <doctest/doctest.h>

#include <functional>

#include "stage_cones/problem.hpp"
#include "support/heap_watch.hpp"

namespace pathwise::test {
namespace {

template <int Horizon>
using SizedCones = ocp::Solver<double, 6, 3, Horizon, 0, WithCones<ocp::DefaultTraits>>;
static_assert(sizeof(SizedCones<200>) < 10 * sizeof(SizedCones<20>));

TEST_CASE("stage cones: one iteration at a time gives the answer, and uses no heap") {
  ConeOcp<double> ocp;
  ConeOcp<double>::Options one;
  one.iteration_limit = 1;
  int resumed = 0;
  for (int seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    ConeRecipe recipe;
    recipe.horizon = 4 + seed;
    recipe.is_soft = true;
    BuiltCones built(random, recipe);
    const bool is_feasible = seed % 4 != 3;
    if (!is_feasible) make_infeasible(built, random, 0.1);
    built.problem.load(ocp);
    double bound = -endless;
    CHECK(allocations_during([&] {
            ocp.prepare();
            for (; ocp.solve(one).status == Status::iteration_limit; ++resumed)
              bound = std::max(bound, ocp.result().objective_bound);
          }) == 0);
    REQUIRE(ocp.result().status == (is_feasible ? Status::optimal : Status::infeasible));
    if (!is_feasible) continue;
    CHECK(relative_error(ocp.result().inputs.reshaped(), built.inputs.reshaped()) < 1e-6);
    CHECK(bound <= ocp.result().objective);
  }
  CHECK(resumed > 50);
}

TEST_CASE("stage cones: after a small change a few steps are enough") {
  Random random(1);
  ConeRecipe recipe{3, 3, 30, 0};
  recipe.active = 0.2;
  ConeProblem p = BuiltCones(random, recipe).problem;
  ConeOcp<double> ocp;
  p.load(ocp);
  REQUIRE(ocp.solve().has_solution());
  ocp.set_input_gradient(p.input_gradient + 1e-3 * random.matrix(3, 30));
  ConeOcp<double>::Options options;
  options.shift = false;
  CHECK(ocp.solve(options).has_solution());
  CHECK(ocp.result().iterations <= 4);
}

TEST_CASE("stage cones: bad input names the field, the cone, the column and the stage") {
  using Ocp = ConeOcp<double>;
  const double nan = std::nan("");
  const MatrixXd c = MatrixXd::Ones(3, 2), d = MatrixXd::Ones(3, 1), e{{9}, {0}, {0}};
  const auto check = [&](const std::string& expected, const std::function<void(Ocp&)>& spoil) {
    const ConeProblem good(OcpProblem(MatrixXd::Identity(2, 2), MatrixXd::Ones(2, 1), 4, 0));
    Ocp ocp;
    good.load(ocp);
    spoil(ocp);
    const InputError& error = ocp.solve().error;
    CHECK(std::string(error.field) + " " + to_string(error.fault) + " " +
              std::to_string(error.index) + " " + std::to_string(error.column) + " " +
              std::to_string(error.stage) ==
          expected);
    good.load(ocp);
    CHECK(ocp.solve().has_solution());
  };
  const auto in = [](const auto& matrix) { return MatrixXd(matrix); };
  check("cone not_a_number 1 2 3", [&](Ocp& ocp) { ocp.set_cone(3, 1, c, in(nan * d), e); });
  check("cone infinite 0 3 -1", [&](Ocp& ocp) { ocp.set_cone(0, c, 0, endless); });
  check("cone wrong_size 1 -1 2", [&](Ocp& ocp) { ocp.set_cone(2, 1, c, c, e); });
  check("cone wrong_size 0 -1 1",
        [&](Ocp& ocp) { ocp.set_cone(1, 0, in(MatrixXd::Ones(5, 2)), d, e); });
  check("cone out_of_range 2 -1 0", [&](Ocp& ocp) { ocp.set_cone(0, 2, c, d, e); });
  check("cone out_of_range 0 -1 4", [&](Ocp& ocp) { ocp.clear_cone(4, 0); });
  check("terminal_cone not_a_number 1 0 -1",
        [&](Ocp& ocp) { ocp.set_terminal_cone(1, in(nan * c), e); });
  check("cone_penalty negative 1 -1 -1", [](Ocp& ocp) { ocp.set_cone_penalty(1, 1.0, -1.0); });
  check("terminal_cone_penalty not_a_number 0 -1 -1",
        [&](Ocp& ocp) { ocp.set_terminal_cone_penalty(0, nan, 0.0); });
}

}  // namespace
}  // namespace pathwise::test
