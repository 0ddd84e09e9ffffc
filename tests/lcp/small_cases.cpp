// Problems small enough to solve by hand, by every method.
#include "cases.hpp"

namespace pathwise::test {
namespace {

void check_solution_by_all(const Lcp& problem, const VectorXd& expected) {
  for (const Method method : lcp_methods) {
    CAPTURE(static_cast<int>(method));
    const LcpResult result = solve_by(method, problem);
    REQUIRE(result.status == Status::optimal);
    CHECK(((result.x - expected).array().abs() <= 1e-12 * (1 + expected.array().abs())).all());
  }
}

void check_infeasible_by_all(const Lcp& problem) {
  for (const Method method : lcp_methods) {
    CAPTURE(static_cast<int>(method));
    const LcpResult result = solve_by(method, problem);
    CHECK(refutes(problem, result));
    CHECK(result.x.allFinite());
  }
}

TEST_CASE("one contact") {
  check_solution_by_all({MatrixXd{{1}}, VectorXd{{-1.0}}}, VectorXd{{1.0}});
  check_solution_by_all({MatrixXd{{1}}, VectorXd{{1.0}}}, VectorXd{{0.0}});
  check_solution_by_all({MatrixXd{{0}}, VectorXd{{0.0}}}, VectorXd{{0.0}});
  check_solution_by_all({MatrixXd{{1e-9}}, VectorXd{{-1e9}}}, VectorXd{{1e18}});
  check_infeasible_by_all({MatrixXd{{0}}, VectorXd{{-1.0}}});
  check_infeasible_by_all({MatrixXd{{-1}}, VectorXd{{-1.0}}});
}

// Both say that x - y is at least 1 + e and at most 1. The second is the LP that falls along (1,
// 1).
TEST_CASE("a conflict far below the tolerance is proved, and one of rounding is not") {
  const MatrixXd jammed{{3, -3}, {-3, 3}};
  const MatrixXd program{{0, 0, -3}, {0, 0, 3}, {3, -3, 0}};
  for (const Method method : lcp_methods) {
    CAPTURE(static_cast<int>(method));
    for (int exponent = 27; exponent <= 36; ++exponent) {
      CAPTURE(exponent);
      const double more = 1 + std::exp2(-exponent);
      for (const LcpResult& result : {solve_by(method, {jammed, VectorXd{{7, -7 * more}}}),
                                      solve_by(method, {program, VectorXd{{7, -7 * more, 1}}})}) {
        REQUIRE(result.status == Status::infeasible);
        CHECK(result.certificate[0] == doctest::Approx(result.certificate[1]).epsilon(1e-14));
      }
    }
    CHECK(solve_by(method, {jammed, VectorXd{{7, -7 * (1 + 0x1p-51)}}}).has_solution());
  }
}

TEST_CASE("no contacts at all") { check_solution_by_all({}, {}); }

TEST_CASE("ties in the ratio test") {
  check_solution_by_all({MatrixXd{{2, 1}, {1, 1}}, VectorXd{{-2, -1}}}, VectorXd{{1, 0}});
  // Every ratio ties, and the rule of the least index cycles.
  check_solution_by_all({MatrixXd{{1, 2, 0}, {0, 1, 2}, {2, 0, 1}}, -VectorXd::Ones(3)},
                        VectorXd::Constant(3, 1.0 / 3));
}

TEST_CASE("a singular matrix gives a certificate, never a huge x") {
  check_infeasible_by_all({MatrixXd{{1, -1}, {-1, 1}}, VectorXd{{-1, -1}}});
  check_infeasible_by_all({MatrixXd{{1, -1}, {-1, 1}}, VectorXd{{-1, 1 - 1e-6}}});
  check_infeasible_by_all({MatrixXd{{1, 0}, {0, 0}}, VectorXd{{-1e8, -1e-8}}});
}

TEST_CASE("a far contact does not hide a near one") {
  check_solution_by_all({MatrixXd{{2, 1}, {1, 2}}, VectorXd{{-2, 1e19}}}, VectorXd{{1, 0}});
}

// The solution is x = (513, 512), yet p = (1, 1) is a certificate within the rounding of a float.
TEST_CASE("a narrow certificate does not keep the solution from being found") {
  lcp::Solver<float, up_to(20)> solver(2);
  solver.set_matrix(Eigen::MatrixXf{{1, -1}, {-1, 1 + 0x1p-20F}});
  solver.set_offset(Eigen::VectorXf{{-1, 1 - 0x1p-11F}});
  CHECK(solver.solve().has_solution());
}

TEST_CASE("a solution far beyond the start of the central path") {
  const Lcp problem{MatrixXd{{1, -1}, {-1, 1 + 0x1p-17}}, VectorXd{{-1, 0}}};
  for (const Method method : lcp_methods) {
    CAPTURE(static_cast<int>(method));
    const LcpResult result = solve_by(method, problem);
    REQUIRE(result.has_solution());
    CHECK(result.x(1) == doctest::Approx(0x1p17).epsilon(1e-9));
  }
}

// min (x1^2 + x2^2) / 2 - x2 with x >= 0 and x1 - x2 = 1 has x = (1, 0) and the multiplier 1.
TEST_CASE("equations and free variables") {
  const MatrixXd m{{1, 0, -1}, {0, 1, 1}, {1, -1, 0}};
  check_solution_by_all({m, VectorXd{{0, -1, -1}}, 1}, VectorXd{{1, 0, 1}});
  check_solution_by_all({MatrixXd{{0, 2}, {-2, 0}}, VectorXd{{4, 2}}, 2}, VectorXd{{1, -2}});
  check_infeasible_by_all({MatrixXd{{1, 1}, {1, 1}}, VectorXd{{1, 2}}, 2});
}

// w = (x2 - 1, 1): x2 must be positive, and may not be. Yet x = (0, 1) is feasible.
TEST_CASE("a feasible problem with no solution gets no claim") {
  for (const Method method : lcp_methods) {
    CHECK(solve_by(method, {MatrixXd{{0, 1}, {0, 0}}, VectorXd{{-1, 1}}}).status ==
          Status::numerical_failure);
  }
}

TEST_CASE("a game ends Lemke's path on a ray, and the default goes on") {
  const Lcp game{MatrixXd{{0, 0, 2, 3}, {0, 0, 4, 1}, {3, 2, 0, 0}, {1, 5, 0, 0}},
                 -VectorXd::Ones(4)};
  CHECK(solve_by(Method::lemke, game).status == Status::numerical_failure);
  CHECK(solves(game, solve_by(Method::automatic, game)));
}

}  // namespace
}  // namespace pathwise::test
