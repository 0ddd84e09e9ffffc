// The QP solver of qp.hpp for C99 programs, with no heap:
//
//   minimize    1/2 x'Hx + g'x + sum of w_i * distance(a_i'x, [lower_i, upper_i])
//   subject to  x_lower <= x <= x_upper
//
// Each solver has a name, which starts the names of its functions, and lives in static memory.
// CMake's pathwise_add_c_qp(NAME ...) makes one; qp_define.hpp does so in any other build.
#ifndef PATHWISE_QP_H
#define PATHWISE_QP_H

#include "pathwise/common.h"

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
