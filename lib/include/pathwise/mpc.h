// The MPC of mpc.hpp or mpc_prepared.hpp for C99 programs, with no heap. The functions mean what
// the members of the same names do there.
//
// Each solver has a name, which starts the names of its functions, and lives in static memory.
// CMake's pathwise_add_c_mpc(NAME ...) makes one; mpc_define.hpp does so in any other build.
#ifndef PATHWISE_MPC_H
#define PATHWISE_MPC_H

#include "pathwise/common.h"

// This has the numbers and the meanings of mpc::TerminalWeight.
typedef enum pathwise_terminal_weight {
  PATHWISE_TERMINAL_WEIGHT_GIVEN = 0,
  PATHWISE_TERMINAL_WEIGHT_RICCATI = 1,
  PATHWISE_TERMINAL_WEIGHT_FINITE_HORIZON = 2,
  PATHWISE_TERMINAL_WEIGHT_STATE_WEIGHT = 3
} pathwise_terminal_weight;

// Declares the types and functions of the solver `name`, whose `Scalar` is float or double.
//
// Arrays have the solver's present sizes, with no gaps, and are copied. A function that ends in
// `_at` sets one stage. One that ends in `_stages` takes a vector for each stage, one after the
// other, which is also how a result's plan is laid out. A call with a NULL array, or one that the
// solver leaves out, changes nothing; the next tick reports invalid input, and follows the last
// plan. NULL options are the defaults. A result's arrays are the solver's own, good until its next
// call.
// NOLINTBEGIN(bugprone-macro-parentheses): Scalar is a type.
#define PATHWISE_MPC_DECLARE(name, Scalar)                                                         \
  typedef Scalar name##_scalar;                                                                    \
  typedef struct name##_options {                                                                  \
    int iteration_limit;                                                                           \
    Scalar tolerance;                                                                              \
    pathwise_start start;                                                                          \
    bool shift;                                                                                    \
  } name##_options;                                                                                \
  typedef struct name##_result {                                                                   \
    pathwise_status status;                                                                        \
    bool has_solution;                                                                             \
    pathwise_input_error error;                                                                    \
    int iterations;                                                                                \
    int plan_age;                                                                                  \
    bool has_least_violation;                                                                      \
    pathwise_terminal_weight terminal_weight;                                                      \
    Scalar objective;                                                                              \
    Scalar objective_bound;                                                                        \
    Scalar primal_residual;                                                                        \
    Scalar x_error;                                                                                \
    const Scalar* input;                                                                           \
    const Scalar* inputs;                                                                          \
    const Scalar* states;                                                                          \
    const Scalar* outputs;                                                                         \
    const Scalar* input_multipliers;                                                               \
    const Scalar* rate_multipliers;                                                                \
    const Scalar* output_multipliers;                                                              \
  } name##_result;                                                                                 \
  PATHWISE_C_LINKAGE void name##_reset(void);                                                      \
  PATHWISE_C_LINKAGE void name##_resize(int states, int inputs, int horizon, int outputs);         \
  PATHWISE_C_LINKAGE int name##_states(void);                                                      \
  PATHWISE_C_LINKAGE int name##_inputs(void);                                                      \
  PATHWISE_C_LINKAGE int name##_horizon(void);                                                     \
  PATHWISE_C_LINKAGE int name##_outputs(void);                                                     \
  PATHWISE_DETAIL_MPC_MATRICES(name, Scalar, row_major);                                           \
  PATHWISE_DETAIL_MPC_MATRICES(name, Scalar, column_major);                                        \
  PATHWISE_DETAIL_MPC_WEIGHT(name, Scalar, state_weight);                                          \
  PATHWISE_DETAIL_MPC_WEIGHT(name, Scalar, input_weight);                                          \
  PATHWISE_DETAIL_MPC_WEIGHT(name, Scalar, output_weight);                                         \
  PATHWISE_DETAIL_MPC_WEIGHT(name, Scalar, rate_weight);                                           \
  PATHWISE_C_LINKAGE void name##_set_terminal_weight(const Scalar* weight);                        \
  PATHWISE_C_LINKAGE void name##_set_terminal_weight_diagonal(const Scalar* diagonal);             \
  PATHWISE_C_LINKAGE void name##_clear_terminal_weight(void);                                      \
  PATHWISE_DETAIL_MPC_VECTOR(name, Scalar, state_reference);                                       \
  PATHWISE_DETAIL_MPC_VECTOR(name, Scalar, input_reference);                                       \
  PATHWISE_DETAIL_MPC_VECTOR(name, Scalar, output_reference);                                      \
  PATHWISE_DETAIL_MPC_VECTOR(name, Scalar, disturbance);                                           \
  PATHWISE_DETAIL_MPC_VECTOR(name, Scalar, output_disturbance);                                    \
  PATHWISE_DETAIL_MPC_PAIR(name, Scalar, input_limits, lower, upper);                              \
  PATHWISE_DETAIL_MPC_PAIR(name, Scalar, rate_limits, lower, upper);                               \
  PATHWISE_DETAIL_MPC_PAIR(name, Scalar, output_limits, lower, upper);                             \
  PATHWISE_DETAIL_MPC_PAIR(name, Scalar, output_penalties, linear, quadratic);                     \
  PATHWISE_C_LINKAGE void name##_set_control_horizon(int moves);                                   \
  PATHWISE_C_LINKAGE void name##_set_move_blocks(int count, const int* lengths);                   \
  PATHWISE_C_LINKAGE void name##_set_previous_input(const Scalar* input);                          \
  PATHWISE_C_LINKAGE pathwise_input_error name##_prepare(void);                                    \
  PATHWISE_C_LINKAGE name##_options name##_default_options(void);                                  \
  PATHWISE_C_LINKAGE name##_result name##_solve(const Scalar* state,                               \
                                                const name##_options* options);                    \
  PATHWISE_C_LINKAGE name##_result name##_solve_within(uint32_t microseconds, const Scalar* state, \
                                                       const name##_options* options);             \
  PATHWISE_C_LINKAGE name##_result name##_resume(const name##_options* options);                   \
  PATHWISE_C_LINKAGE name##_result name##_resume_within(uint32_t microseconds,                     \
                                                        const name##_options* options)

// The parts of the macro above, which are not for use by themselves.
#define PATHWISE_DETAIL_MPC_MATRICES(name, Scalar, order)                                         \
  PATHWISE_C_LINKAGE void name##_set_model_##order(const Scalar* a, const Scalar* b);             \
  PATHWISE_C_LINKAGE void name##_set_model_##order##_at(int stage, const Scalar* a,               \
                                                        const Scalar* b);                         \
  PATHWISE_C_LINKAGE void name##_set_continuous_model_##order(const Scalar* a, const Scalar* b,   \
                                                              Scalar step);                       \
  PATHWISE_C_LINKAGE void name##_set_continuous_model_##order##_at(int stage, const Scalar* a,    \
                                                                   const Scalar* b, Scalar step); \
  PATHWISE_C_LINKAGE void name##_set_output_matrix_##order(const Scalar* c);                      \
  PATHWISE_C_LINKAGE void name##_set_output_matrices_##order(const Scalar* c, const Scalar* d);   \
  PATHWISE_C_LINKAGE void name##_set_output_matrices_##order##_at(int stage, const Scalar* c,     \
                                                                  const Scalar* d);               \
  PATHWISE_C_LINKAGE pathwise_status name##_feedback_gain_##order(Scalar* gain)
#define PATHWISE_DETAIL_MPC_WEIGHT(name, Scalar, field)                          \
  PATHWISE_C_LINKAGE void name##_set_##field(const Scalar* weight);              \
  PATHWISE_C_LINKAGE void name##_set_##field##_diagonal(const Scalar* diagonal); \
  PATHWISE_C_LINKAGE void name##_set_##field##_at(int stage, const Scalar* weight)
#define PATHWISE_DETAIL_MPC_VECTOR(name, Scalar, field)             \
  PATHWISE_C_LINKAGE void name##_set_##field(const Scalar* vector); \
  PATHWISE_C_LINKAGE void name##_set_##field##_stages(const Scalar* vectors)
#define PATHWISE_DETAIL_MPC_PAIR(name, Scalar, field, first, second)                     \
  PATHWISE_C_LINKAGE void name##_set_##field(const Scalar* first, const Scalar* second); \
  PATHWISE_C_LINKAGE void name##_set_##field##_stages(const Scalar* first, const Scalar* second)
// NOLINTEND(bugprone-macro-parentheses)

#endif
