// The QP solver of qp.hpp for C99 programs, with no heap:
//
//   minimize    1/2 x'Hx + g'x + sum of w_i * distance(a_i'x, [lower_i, upper_i])
//   subject to  x_lower <= x <= x_upper
//
// Each solver has a name, which starts the names of its functions, and lives in static memory.
// CMake's pathwise_add_c_qp(NAME ...) makes one; qp_define.hpp does so in any other build.
#ifndef PATHWISE_QP_H
#define PATHWISE_QP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define PATHWISE_C_LINKAGE extern "C"
#else
#define PATHWISE_C_LINKAGE extern
#endif

// A limit or weight of this magnitude or more is infinite, in float and in double.
#define PATHWISE_INFINITE_LIMIT 1e20F

// As an iteration limit: a bound that the solver derives from the problem's size.
#define PATHWISE_AUTOMATIC (-1)

// These three have the numbers and the meanings of Status, Fault and Start in C++.
typedef enum pathwise_status {
  PATHWISE_STATUS_NOT_RUN = 0,
  PATHWISE_STATUS_OPTIMAL = 1,
  PATHWISE_STATUS_INFEASIBLE = 2,
  PATHWISE_STATUS_UNBOUNDED = 3,
  PATHWISE_STATUS_NOT_CONVEX = 4,
  PATHWISE_STATUS_ITERATION_LIMIT = 5,
  PATHWISE_STATUS_TIME_LIMIT = 6,
  PATHWISE_STATUS_INVALID_INPUT = 7,
  PATHWISE_STATUS_NUMERICAL_FAILURE = 8
} pathwise_status;

typedef enum pathwise_fault {
  PATHWISE_FAULT_NONE = 0,
  PATHWISE_FAULT_NOT_SET = 1,
  PATHWISE_FAULT_NOT_A_NUMBER = 2,
  PATHWISE_FAULT_INFINITE = 3,
  PATHWISE_FAULT_WRONG_SIZE = 4,
  PATHWISE_FAULT_OVER_CAPACITY = 5,
  PATHWISE_FAULT_LOWER_ABOVE_UPPER = 6,
  PATHWISE_FAULT_NEGATIVE = 7,
  PATHWISE_FAULT_NOT_POSITIVE = 8,
  PATHWISE_FAULT_NOT_SYMMETRIC = 9,
  PATHWISE_FAULT_OUT_OF_RANGE = 10,
  PATHWISE_FAULT_NOT_SEMIDEFINITE = 11,
  PATHWISE_FAULT_NOT_STABILIZABLE = 12,
  PATHWISE_FAULT_OUTSIDE_DOMAIN = 13,
  PATHWISE_FAULT_NOT_SUPPORTED = 14
} pathwise_fault;

typedef enum pathwise_start { PATHWISE_START_WARM = 0, PATHWISE_START_COLD = 1 } pathwise_start;

// A matrix's shape. A vector's length, or a size, is in `rows` alone. -1 where there is none.
typedef struct pathwise_dimensions {
  int rows;
  int columns;
} pathwise_dimensions;

// Why a solve ended with PATHWISE_STATUS_INVALID_INPUT.
typedef struct pathwise_input_error {
  const char* field;  // As "gradient". Never NULL.
  pathwise_fault fault;
  int index;   // The entry of a vector or the row of a matrix; -1 where there is none.
  int column;  // The column of a matrix.
  // With WRONG_SIZE, what was needed and what came. With OVER_CAPACITY, `expected` is the most.
  pathwise_dimensions expected;
  pathwise_dimensions given;
} pathwise_input_error;

// As "optimal" and "not_set".
PATHWISE_C_LINKAGE const char* pathwise_status_to_string(pathwise_status status);
PATHWISE_C_LINKAGE const char* pathwise_fault_to_string(pathwise_fault fault);

// Declares the types and functions of the solver `name`, whose `Scalar` is float or double.
//
// Arrays have the solver's present sizes, with no gaps. `set` copies one; `borrow` keeps the
// pointer, and must be called again when the entries change. A call with a NULL array, or one that
// the solver's traits leave out, changes nothing and makes the next solve report invalid input.
// NULL options are the defaults. A result's arrays are the solver's own, good until its next call.
// NOLINTBEGIN(bugprone-macro-parentheses): Scalar is a type.
#define PATHWISE_QP_DECLARE(name, Scalar)                                                  \
  typedef Scalar name##_scalar;                                                            \
  typedef struct name##_options {                                                          \
    int iteration_limit;                                                                   \
    Scalar tolerance;                                                                      \
    pathwise_start start;                                                                  \
  } name##_options;                                                                        \
  typedef struct name##_result {                                                           \
    pathwise_status status;                                                                \
    bool has_solution;                                                                     \
    pathwise_input_error error;                                                            \
    int iterations;                                                                        \
    Scalar objective;                                                                      \
    Scalar objective_bound;                                                                \
    const Scalar* x;                                                                       \
    const Scalar* row_multipliers;                                                         \
    const Scalar* bound_multipliers;                                                       \
    const Scalar* ray;                                                                     \
    Scalar primal_residual;                                                                \
    Scalar dual_residual;                                                                  \
    Scalar x_error;                                                                        \
  } name##_result;                                                                         \
  PATHWISE_C_LINKAGE void name##_reset(void);                                              \
  PATHWISE_C_LINKAGE void name##_resize(int variables, int rows);                          \
  PATHWISE_C_LINKAGE int name##_variables(void);                                           \
  PATHWISE_C_LINKAGE int name##_rows(void);                                                \
  PATHWISE_C_LINKAGE void name##_set_hessian_row_major(const Scalar* hessian);             \
  PATHWISE_C_LINKAGE void name##_set_hessian_column_major(const Scalar* hessian);          \
  PATHWISE_C_LINKAGE void name##_borrow_hessian_row_major(const Scalar* hessian);          \
  PATHWISE_C_LINKAGE void name##_borrow_hessian_column_major(const Scalar* hessian);       \
  PATHWISE_C_LINKAGE void name##_set_gradient(const Scalar* gradient);                     \
  PATHWISE_C_LINKAGE void name##_set_rows_row_major(const Scalar* rows);                   \
  PATHWISE_C_LINKAGE void name##_set_rows_column_major(const Scalar* rows);                \
  PATHWISE_C_LINKAGE void name##_borrow_rows_row_major(const Scalar* rows);                \
  PATHWISE_C_LINKAGE void name##_borrow_rows_column_major(const Scalar* rows);             \
  PATHWISE_C_LINKAGE void name##_set_row(int row, const Scalar* coefficients);             \
  PATHWISE_C_LINKAGE void name##_set_row_limits(const Scalar* lower, const Scalar* upper); \
  PATHWISE_C_LINKAGE void name##_set_row_limits_at(int row, Scalar lower, Scalar upper);   \
  PATHWISE_C_LINKAGE void name##_set_bounds(const Scalar* lower, const Scalar* upper);     \
  PATHWISE_C_LINKAGE void name##_set_bounds_at(int variable, Scalar lower, Scalar upper);  \
  PATHWISE_C_LINKAGE void name##_set_row_weights(const Scalar* weights);                   \
  PATHWISE_C_LINKAGE void name##_set_row_weight(int row, Scalar weight);                   \
  PATHWISE_C_LINKAGE void name##_shift(int variables, int rows);                           \
  PATHWISE_C_LINKAGE pathwise_input_error name##_prepare(void);                            \
  PATHWISE_C_LINKAGE name##_options name##_default_options(void);                          \
  PATHWISE_C_LINKAGE name##_result name##_solve(const name##_options* options);            \
  PATHWISE_C_LINKAGE name##_result name##_solve_within(uint32_t microseconds,              \
                                                       const name##_options* options)
// NOLINTEND(bugprone-macro-parentheses)

#endif
