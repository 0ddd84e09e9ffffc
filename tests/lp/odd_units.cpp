// Small LPs that the solver gets in units far apart, and whose answers are checked in natural ones.
#include "lp/checks.hpp"

namespace pathwise::test {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Powers of two.
struct Units {
  VectorXd rows, variables;
  double cost;
};

VectorXd numbers(std::initializer_list<double> list) {
  return Eigen::Map<const VectorXd>(list.begin(), static_cast<Eigen::Index>(list.size()));
}

template <typename Scalar, typename Solver>
typename Solver::Result solve_in(const Units& exponents, const Lp& plain, Solver& solver) {
  const auto power = [](double exponent) { return std::exp2(exponent); };
  const VectorXd rows = exponents.rows.unaryExpr(power);
  const VectorXd variables = exponents.variables.unaryExpr(power);
  const double cost = power(exponents.cost);
  Lp given = plain;
  given.gradient.array() *= cost * variables.array();
  given.rows.array() *= rows.lazyProduct(variables.transpose()).array();
  for (auto* limits : {&given.row_lower, &given.row_upper}) limits->array() *= rows.array();
  for (auto* limits : {&given.lower, &given.upper}) limits->array() /= variables.array();
  load<Scalar>(solver, given);
  typename Solver::Result result = solver.solve();
  result.objective /= static_cast<Scalar>(cost);
  for (int j = 0; j < variables.size(); ++j) {
    result.x(j) *= static_cast<Scalar>(variables(j));
    result.ray(j) *= static_cast<Scalar>(variables(j));
    result.bound_multipliers(j) /= static_cast<Scalar>(variables(j) * cost);
  }
  for (int i = 0; i < rows.size(); ++i)
    result.row_multipliers(i) *= static_cast<Scalar>(rows(i) / cost);
  return result;
}

}  // namespace

TEST_CASE("an LP whose units span many decades is accurate in its natural units") {
  const Lp plain{numbers({-0.75, -0.0625, 0.375}),
                 MatrixXd{{0, -7, 0}, {-5, 1, 0}, {8, 0, -4}, {-1, 0, 0}, {-3, 0, 0}},
                 numbers({-no_limit, -no_limit, 48, -14, -no_limit}),
                 numbers({-16, no_limit, 56, 0, no_limit}),
                 VectorXd::Constant(3, -no_limit),
                 numbers({15, 3, 8}),
                 Status::optimal,
                 -5.4375};
  DynamicLp solver;
  const Units units{numbers({-23, -22, -31, -17, 20}), numbers({1, 9, 26}), -21};
  check_answer(plain, solve_in<double>(units, plain, solver));
}

// minimize 5x/8 with -5x <= 0, 5x = 0 and x >= 0. No limit tells how large x should be.
TEST_CASE("a part of an LP with no limit but 0 is solved by exactly 0") {
  const Lp plain{numbers({0.625}), MatrixXd{{-5}, {5}}, numbers({-no_limit, 0}),
                 numbers({0, 0}),  numbers({0}),        numbers({no_limit})};
  DynamicLp solver;
  const auto result = solve_in<double>({numbers({-20, -15}), numbers({22}), -21}, plain, solver);
  check_answer(plain, result);
  CHECK(result.x(0) == 0);
}

// minimize 5y/8 with -2 <= x/3 <= 8, x <= 9 and y >= 0. No cost tells how large a multiplier is.
TEST_CASE("a part of an LP with no cost has multipliers of exactly 0") {
  const Lp plain{numbers({0, 0.625}), MatrixXd{{1.0 / 3, 0}},  numbers({-2}),
                 numbers({8}),        numbers({-no_limit, 0}), numbers({9, no_limit})};
  DynamicLp solver;
  const auto result = solve_in<double>({numbers({-6}), numbers({11, -15}), -24}, plain, solver);
  check_answer(plain, result);
  CHECK(result.row_multipliers(0) == 0);
  CHECK(result.bound_multipliers(0) == 0);
}

// Rows 0 and 1 add up to at most -72, and row 2 asks for 1e-4 more. All are level along (0, 3, 2).
TEST_CASE("a point far out on a ray does not hide a small infeasibility") {
  const Lp plain{numbers({-0.125, -0.8125, 0.953125}),
                 MatrixXd{{0, 6, -9}, {-3, 0, 0}, {-3, 6, -9}},
                 numbers({-no_limit, -no_limit, -71.9999}),
                 numbers({-45, -27, no_limit}),
                 numbers({-no_limit, 0, 5}),
                 numbers({10, no_limit, no_limit}),
                 Status::infeasible};
  DynamicLp solver;
  for (int exponent = -25; exponent <= 25; ++exponent) {
    const Units units{numbers({1, 4, -8}), numbers({2, 17, 1.0 * exponent}), -3};
    CHECK(solve_in<double>(units, plain, solver).status == Status::infeasible);
  }
}

// Rows 0 and 1 pin y to 0 from both sides, so their multipliers can grow together without end.
TEST_CASE("in float, huge multipliers do not hide a residual in their rounding") {
  const Lp plain{numbers({-0.125, -0.9375}),
                 MatrixXd{{0, 9}, {0, -8}, {-3, 0}},
                 numbers({-no_limit, -6, -no_limit}),
                 numbers({0, 0, 2}),
                 numbers({-9, -no_limit}),
                 numbers({0, 1})};
  FloatLp solver;
  for (int exponent = -25; exponent <= 25; ++exponent) {
    const Units units{numbers({10, -22, -24}), numbers({10, 1.0 * exponent}), 9};
    const auto result = solve_in<float>(units, plain, solver);
    const auto y = [&](int i) { return static_cast<double>(result.row_multipliers(i)); };
    const double pull = 9 * y(0) - 8 * y(1) + static_cast<double>(result.bound_multipliers(1));
    CHECK(result.has_solution());
    CHECK(std::abs(pull - 0.9375) < 1e-5);
  }
}

}  // namespace pathwise::test
