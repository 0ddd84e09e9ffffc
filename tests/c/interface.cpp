// The problem of these tests:
//   minimize x^2 + xy + y^2 - 4x - 5y   with   x + 2y <= 3,  |3x| <= 6,  -y >= -2.
// Its answer is (1, 1), with the objective -6 and a multiplier of 1 on the first row.
#include <doctest/doctest.h>

#include <algorithm>
#include <limits>
#include <string>

#include "caller.h"
#include "support/fake_clock.hpp"
#include "support/heap_watch.hpp"

namespace pathwise::test {
namespace {

using doctest::Approx;

constexpr auto none = static_cast<double>(PATHWISE_INFINITE_LIMIT);
constexpr double hessian[] = {2, 1, 1, 2};
constexpr double gradient[] = {-4, -5};

void set_problem() {
  const double rows[] = {1, 2, 3, 0, 0, -1}, lower[] = {-none, -6, -2}, upper[] = {3, 6, none};
  left_reset();
  left_resize(2, 3);
  left_set_hessian_row_major(hessian);
  left_set_gradient(gradient);
  left_set_rows_row_major(rows);
  left_set_row_limits(lower, upper);
}

template <typename Result>
void check_answer(const Result& result, double x, double y) {
  REQUIRE(result.status == PATHWISE_STATUS_OPTIMAL);
  CHECK(result.has_solution);
  CHECK(result.error.fault == PATHWISE_FAULT_NONE);
  CHECK(static_cast<double>(result.x[0]) == Approx(x));
  CHECK(static_cast<double>(result.x[1]) == Approx(y));
}

template <typename Result>
std::string refusal_in(const Result& result) {
  CHECK(result.status == PATHWISE_STATUS_INVALID_INPUT);
  CHECK_FALSE(result.has_solution);
  const pathwise_input_error& error = result.error;
  return std::string(error.field) + ' ' + pathwise_fault_to_string(error.fault) + ' ' +
         std::to_string(error.index) + ' ' + std::to_string(error.column);
}

TEST_CASE("C borrows matrices of either layout") {
  check_answer(solve_from_c(false), 1, 1);
  check_answer(solve_from_c(true), 1, 1);
}

TEST_CASE("C's prepare reports bad data, and a size error has both sizes") {
  set_problem();
  CHECK(left_prepare().fault == PATHWISE_FAULT_NONE);
  left_set_gradient(nullptr);
  CHECK(left_prepare().fault == PATHWISE_FAULT_NOT_SET);
  left_reset();
  left_resize(1000, 1);
  const pathwise_input_error error = left_prepare();
  CHECK(error.fault == PATHWISE_FAULT_OVER_CAPACITY);
  CHECK(error.expected.rows == left_variables());
  CHECK(error.given.rows == 1000);
  left_reset();
}

TEST_CASE("C copies matrices of either layout, and gets the whole result with no heap") {
  left_result result{};
  CHECK(allocations_during([&] {
          set_problem();
          left_prepare();
          result = left_solve(nullptr);
        }) == 0);
  check_answer(result, 1, 1);
  CHECK(left_variables() == 2);
  CHECK(left_rows() == 3);
  CHECK(result.objective == Approx(-6));
  CHECK(result.row_multipliers[0] == Approx(1));
  CHECK(result.iterations > 0);
  CHECK(std::max(result.primal_residual, result.dual_residual) < 1e-12);

  const double by_columns[] = {1, 3, 0, 2, 0, -1};
  left_set_hessian_column_major(hessian);
  left_set_rows_column_major(by_columns);
  left_shift(0, 1);
  check_answer(left_solve(nullptr), 1, 1);
}

TEST_CASE("each C setter reaches its own data") {
  set_problem();
  SUBCASE("a row") {
    const double row[] = {2, 4};
    left_set_row(0, row);
    check_answer(left_solve(nullptr), 1, 0.25);
  }
  SUBCASE("a row's limits") {
    left_set_row_limits_at(0, -none, none);
    check_answer(left_solve(nullptr), 1, 2);
  }
  SUBCASE("the bounds") {
    const double lower[] = {-none, -none}, upper[] = {none, 0.5};
    left_set_bounds(lower, upper);
    const left_result result = left_solve(nullptr);
    check_answer(result, 1.75, 0.5);
    CHECK(result.bound_multipliers[1] == Approx(2.25));
    left_set_bounds_at(0, 0, 1);
    check_answer(left_solve(nullptr), 1, 0.5);
  }
  SUBCASE("the weights") {
    const double weights[] = {0.5, none, none};
    left_set_row_weights(weights);
    check_answer(left_solve(nullptr), 1, 1.5);
    left_set_row_weight(0, 0.25);
    check_answer(left_solve(nullptr), 1, 1.75);
  }
}

TEST_CASE("two C solvers of one type share nothing") {
  set_problem();
  const double zero = 0, slope = -1;
  right_resize(1, 0);
  right_set_hessian_row_major(&zero);
  right_set_gradient(&slope);
  right_set_rows_row_major(nullptr);
  const right_result result = right_solve(nullptr);
  check_answer(left_solve(nullptr), 1, 1);
  CHECK(result.status == PATHWISE_STATUS_UNBOUNDED);
  CHECK(result.ray[0] > 0);
}

TEST_CASE("C options limit a solve, and the next one resumes") {
  set_problem();
  left_set_bounds_at(0, -none, 0.5);
  left_options options = left_default_options();
  CHECK(options.iteration_limit == PATHWISE_AUTOMATIC);
  check_answer(left_solve(&options), 0.5, 1.25);

  options.start = PATHWISE_START_COLD;
  fake_clock() = {0, 100};
  CHECK(left_solve_within(50, &options).status == PATHWISE_STATUS_TIME_LIMIT);
  check_answer(left_solve_within(100000, nullptr), 0.5, 1.25);
  options.iteration_limit = 1;
  CHECK(left_solve(&options).status == PATHWISE_STATUS_ITERATION_LIMIT);
  options.tolerance = -1;
  CHECK(refusal_in(left_solve(&options)) == "tolerance out_of_range -1 -1");
}

TEST_CASE("bad input from C is named, and the next valid solve is right") {
  left_reset();
  CHECK(refusal_in(left_solve(nullptr)) == "hessian not_set -1 -1");
  left_resize(2, 6);
  CHECK(refusal_in(left_solve(nullptr)) == "size over_capacity 1 -1");

  set_problem();
  const double spoilt[] = {2, std::numeric_limits<double>::quiet_NaN(), 1, 2};
  left_set_hessian_row_major(spoilt);
  CHECK(refusal_in(left_solve(nullptr)) == "hessian not_a_number 0 1");
  left_set_hessian_column_major(spoilt);
  CHECK(refusal_in(left_solve(nullptr)) == "hessian not_a_number 1 0");
  left_set_hessian_row_major(hessian);
  left_set_gradient(nullptr);
  CHECK(refusal_in(left_solve(nullptr)) == "gradient not_set -1 -1");
  left_borrow_hessian_row_major(hessian);
  CHECK(refusal_in(left_solve(nullptr)) == "hessian not_supported -1 -1");
  check_answer(left_solve(nullptr), 1, 1);

  solve_from_c(false);
  flash_set_bounds_at(0, 0, 0);
  CHECK(refusal_in(flash_solve(nullptr)) == "bounds not_supported -1 -1");
  flash_set_row_weight(0, 1);
  CHECK(refusal_in(flash_solve(nullptr)) == "row_weights not_supported -1 -1");
  check_answer(flash_solve(nullptr), 1, 1);
}

// The C++ enumerator of the same number must have the same name.
#define CHECK_NAME(kind, KIND, NAME)                                           \
  CHECK(doctest::String(pathwise_##kind##_to_string(PATHWISE_##KIND##_##NAME)) \
            .compare(#NAME, true) == 0)

TEST_CASE("C numbers its enumerators as C++ does") {
  CHECK_NAME(status, STATUS, NOT_RUN);
  CHECK_NAME(status, STATUS, OPTIMAL);
  CHECK_NAME(status, STATUS, INFEASIBLE);
  CHECK_NAME(status, STATUS, UNBOUNDED);
  CHECK_NAME(status, STATUS, NOT_CONVEX);
  CHECK_NAME(status, STATUS, ITERATION_LIMIT);
  CHECK_NAME(status, STATUS, TIME_LIMIT);
  CHECK_NAME(status, STATUS, INVALID_INPUT);
  CHECK_NAME(status, STATUS, NUMERICAL_FAILURE);
  CHECK_NAME(fault, FAULT, NONE);
  CHECK_NAME(fault, FAULT, NOT_SET);
  CHECK_NAME(fault, FAULT, NOT_A_NUMBER);
  CHECK_NAME(fault, FAULT, INFINITE);
  CHECK_NAME(fault, FAULT, WRONG_SIZE);
  CHECK_NAME(fault, FAULT, OVER_CAPACITY);
  CHECK_NAME(fault, FAULT, LOWER_ABOVE_UPPER);
  CHECK_NAME(fault, FAULT, NEGATIVE);
  CHECK_NAME(fault, FAULT, NOT_POSITIVE);
  CHECK_NAME(fault, FAULT, NOT_SYMMETRIC);
  CHECK_NAME(fault, FAULT, OUT_OF_RANGE);
  CHECK_NAME(fault, FAULT, NOT_SEMIDEFINITE);
  CHECK_NAME(fault, FAULT, NOT_STABILIZABLE);
  CHECK_NAME(fault, FAULT, OUTSIDE_DOMAIN);
  CHECK_NAME(fault, FAULT, NOT_SUPPORTED);
}

}  // namespace
}  // namespace pathwise::test
