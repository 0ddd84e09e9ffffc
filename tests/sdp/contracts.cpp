#include <doctest/doctest.h>

#include "sdp_cases.hpp"
#include "support/fake_clock.hpp"
#include "support/heap_watch.hpp"
#include "support/refusal.hpp"

namespace pathwise::test {
namespace {

struct SmallBlocks : sdp::DefaultTraits {
  static constexpr int largest_block = 3;
};
using ExactSdp = sdp::Solver<double, 4, 6, SmallBlocks>;

SdpCase small_sdp() {
  Random random(7);
  return random_sdp(random, 4, {3, 1, 2}, Status::optimal);
}

template <typename Solver = DynamicSdp>
Solver loaded(const SdpCase& problem) {
  Solver solver(problem.variables(), problem.orders);
  problem.set_data(solver);
  return solver;
}

}  // namespace

TEST_CASE_TEMPLATE("no kind of size allocates in an update or a solve", Solver, ExactSdp, FloatSdp,
                   DynamicSdp) {
  const SdpCase problem = small_sdp();
  Solver solver(4, {3, 1, 2});
  CHECK(allocations_during([&] {
          if constexpr (!std::is_same_v<Solver, DynamicSdp>) solver.resize(4, {3, 1, 2});
          problem.set_data(solver);
          solver.solve();
        }) == 0);
  CHECK(is_proved(problem, solver, std::is_same_v<Solver, FloatSdp> ? 1e-2 : 1e-6));
}

TEST_CASE("a solve that is stopped and resumed gives the bits of one that is not") {
  Random random(8);
  for (const Status status : {Status::optimal, Status::infeasible, Status::unbounded}) {
    const SdpCase problem = random_sdp(random, 4, {3, 1, 2}, status, true);
    const auto whole = loaded(problem).solve();
    for (const Status stop : {Status::iteration_limit, Status::time_limit}) {
      fake_clock() = {};
      auto solver = loaded(problem);
      int iterations = 0;
      do {
        DynamicSdp::Options options;
        if (stop == Status::iteration_limit) options.iteration_limit = 2;
        if (stop == Status::time_limit) options.deadline = Deadline::after_ticks(0);
        iterations += solver.solve(options).iterations;
        REQUIRE(solver.result().iterations <= 2);
      } while (solver.result().status == stop);
      CHECK(solver.result().status == status);
      CHECK(iterations == whole.iterations);
      CHECK(solver.result().x == whole.x);
      CHECK(solver.result().multipliers == whole.multipliers);
    }
  }
}

TEST_CASE("a warm start saves steps, and survives any change") {
  Random random(9);
  SdpCase problem = small_sdp();
  auto solver = loaded(problem);
  const auto cold = solver.solve();
  CHECK(solver.solve().iterations == 0);

  problem.constant[0].diagonal().array() -= 1e-3;
  problem.set_data(solver);
  CHECK(solver.solve().iterations < cold.iterations);
  CHECK(is_proved(problem, solver, 1e-6));

  for (const Status status :
       {Status::optimal, Status::infeasible, Status::optimal, Status::unbounded, Status::optimal}) {
    problem = random_sdp(random, 4, problem.orders, status);
    problem.set_data(solver);
    CHECK(solver.solve().status == status);
    CHECK(is_proved(problem, solver, 1e-6));
  }

  small_sdp().set_data(solver);
  DynamicSdp::Options options;
  options.start = Start::cold;
  CHECK(solver.solve(options).x == cold.x);
}

TEST_CASE("data at the ends of the range of double spoil no later solve") {
  const SdpCase problem = small_sdp();
  auto solver = loaded(problem);
  const auto expected = solver.solve();
  for (const double extreme : {1e308, -1e308, 5e-324}) {
    solver.set_coefficient(0, 0, 0, 1, extreme);
    solver.set_constant(2, 1, 1, extreme);
    solver.solve();
    problem.set_data(solver);
    REQUIRE(solver.solve().has_solution());
    CHECK(solver.result().objective == doctest::Approx(expected.objective));
  }
}

TEST_CASE("a copy of a dynamic solver solves without allocating") {
  auto solver = loaded(small_sdp());
  solver.solve();
  DynamicSdp copy = solver;
  CHECK(allocations_during([&] { CHECK(copy.solve().has_solution()); }) == 0);
}

TEST_CASE("the observer sees every Newton system") {
  auto solver = loaded(small_sdp());
  std::vector<sdp::Iteration<double>> seen;
  solver.solve({}, [&](const sdp::Iteration<double>& iteration) { seen.push_back(iteration); });
  REQUIRE(static_cast<int>(seen.size()) == solver.result().iterations);
  CHECK(seen.back().number == solver.result().iterations);
  CHECK(seen.back().objective == doctest::Approx(solver.result().objective));
  CHECK(seen.back().mu < 1e-6 * seen.front().mu);
}

TEST_CASE("resizing an SDP to its present size changes nothing") {
  auto solver = loaded<ExactSdp>(small_sdp());
  const double objective = solver.solve().objective;
  solver.resize(4, {3, 1, 2});
  CHECK(solver.result().has_solution());
  CHECK(solver.solve().objective == doctest::Approx(objective));
}

TEST_CASE("bad input to an SDP is named, and the solver stays usable") {
  const SdpCase problem = small_sdp();
  auto solver = loaded<ExactSdp>(problem);
  const double nan = std::nan("");
  ExactSdp::Options options;
  InputError expected;
  SUBCASE("NaN in the cost") {
    solver.set_gradient(Eigen::Vector4d(0, 0, nan, 0));
    expected = {"gradient", Fault::not_a_number, 2};
  }
  SUBCASE("a short cost") {
    solver.set_gradient(Eigen::VectorXd::Zero(3));
    expected = {"gradient", Fault::wrong_size};
  }
  SUBCASE("no cost") {
    solver.resize(4, {3, 2, 1});
    expected = {"gradient", Fault::not_set};
  }
  SUBCASE("an infinite entry") {
    solver.set_coefficient(1, 2, 0, 1, HUGE_VAL);
    expected = {"coefficient", Fault::infinite, 1, 2};
  }
  SUBCASE("NaN above the diagonal") {
    solver.set_constant(2, Eigen::MatrixXd{{0, nan}, {0, 0}});
    expected = {"constant", Fault::not_a_number, 2};
  }
  SUBCASE("an asymmetric block") {
    solver.set_coefficient(3, 2, Eigen::MatrixXd{{1, 2}, {3, 1}});
    expected = {"coefficient", Fault::not_symmetric, 3, 2};
  }
  SUBCASE("a block of another order") {
    solver.set_constant(1, Eigen::MatrixXd{{1, 0}, {0, 1}});
    expected = {"constant", Fault::wrong_size, 1};
  }
  SUBCASE("no such variable") {
    solver.set_coefficient(4, 0, 0, 0, 1);
    expected = {"coefficient", Fault::out_of_range, 4, 0};
  }
  SUBCASE("no such entry") {
    solver.set_constant(2, 2, 0, 1);
    expected = {"constant", Fault::out_of_range, 2};
  }
  SUBCASE("sizes") {
    solver.resize(5, {3, 3});
    CHECK(solver.solve().error.index == 0);
    solver.resize(4, {4, 2});
    CHECK(solver.solve().error.fault == Fault::over_capacity);
    solver.resize(4, {3, 0, 3});
    expected = {"size", Fault::not_positive, 1};
  }
  SUBCASE("a tolerance of zero") {
    options.tolerance = 0;
    expected = {"tolerance", Fault::out_of_range};
  }
  check_refusal(solver.solve(options), expected);

  solver.resize(4, {3, 1, 2});
  problem.set_data(solver);
  CHECK(solver.solve().has_solution());
}

TEST_CASE("sdp: a number is that multiple of the identity, and a block may be a diagonal") {
  // The least x with 2 x I >= diag(1, 6), and then also with x >= 5.
  DynamicSdp solver(1, {2, 1});
  solver.set_gradient(1);
  solver.set_coefficient(0, 0, 2);
  solver.set_constant(0, Eigen::Vector2d(1, 6).asDiagonal());
  solver.set_coefficient(0, 1, 1);
  CHECK(solver.solve().x[0] == doctest::Approx(3));
  solver.set_constant(1, 5);
  CHECK(solver.solve().x[0] == doctest::Approx(5));
}

}  // namespace pathwise::test
