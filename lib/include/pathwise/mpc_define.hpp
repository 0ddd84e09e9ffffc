// Defines the C functions of an MPC. For a solver declared in a C header by
//
//   PATHWISE_MPC_DECLARE(cart, float);
//
// one C++ file includes that header and this one, and says at global scope
//
//   PATHWISE_MPC_DEFINE(cart, pathwise::mpc::Solver<float, 2, 1, 20, 1>);
//
// or the same with a `pathwise::mpc::PreparedSolver`.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/c/mpc.hpp"
#include "pathwise/mpc.h"

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are parts of names.
#define PATHWISE_MPC_DEFINE(name, ...)                                                        \
  static pathwise::detail::CMpc<__VA_ARGS__> name##_object;                                   \
  void name##_reset() { name##_object.reset(); }                                              \
  void name##_resize(int states, int inputs, int horizon, int outputs) {                      \
    name##_object.resize(states, inputs, horizon, outputs);                                   \
  }                                                                                           \
  int name##_states() { return name##_object.solver().states(); }                             \
  int name##_inputs() { return name##_object.solver().inputs(); }                             \
  int name##_horizon() { return name##_object.solver().horizon(); }                           \
  int name##_outputs() { return name##_object.solver().outputs(); }                           \
  PATHWISE_DETAIL_MPC_SET_MATRICES(name, row_major, true)                                     \
  PATHWISE_DETAIL_MPC_SET_MATRICES(name, column_major, false)                                 \
  PATHWISE_DETAIL_MPC_SET_WEIGHT(name, state_weight)                                          \
  PATHWISE_DETAIL_MPC_SET_WEIGHT(name, input_weight)                                          \
  PATHWISE_DETAIL_MPC_SET_WEIGHT(name, output_weight)                                         \
  PATHWISE_DETAIL_MPC_SET_WEIGHT(name, rate_weight)                                           \
  PATHWISE_DETAIL_MPC_SET_SHARED_WEIGHT(name, terminal_weight)                                \
  void name##_clear_terminal_weight() { name##_object.clear_terminal_weight(); }              \
  PATHWISE_DETAIL_MPC_SET_VECTOR(name, state_reference)                                       \
  PATHWISE_DETAIL_MPC_SET_VECTOR(name, input_reference)                                       \
  PATHWISE_DETAIL_MPC_SET_VECTOR(name, output_reference)                                      \
  PATHWISE_DETAIL_MPC_SET_VECTOR(name, disturbance)                                           \
  PATHWISE_DETAIL_MPC_SET_VECTOR(name, output_disturbance)                                    \
  PATHWISE_DETAIL_MPC_SET_PAIR(name, input_limits)                                            \
  PATHWISE_DETAIL_MPC_SET_PAIR(name, rate_limits)                                             \
  PATHWISE_DETAIL_MPC_SET_PAIR(name, output_limits)                                           \
  PATHWISE_DETAIL_MPC_SET_PAIR(name, output_penalties)                                        \
  void name##_set_control_horizon(int moves) { name##_object.set_control_horizon(moves); }    \
  void name##_set_move_blocks(int count, const int* lengths) {                                \
    name##_object.set_move_blocks(count, lengths);                                            \
  }                                                                                           \
  void name##_set_previous_input(const name##_scalar* input) {                                \
    name##_object.set_previous_input(input);                                                  \
  }                                                                                           \
  pathwise_input_error name##_prepare() { return name##_object.prepare(); }                   \
  name##_options name##_default_options() {                                                   \
    return name##_object.default_options<name##_options>();                                   \
  }                                                                                           \
  name##_result name##_solve(const name##_scalar* state, const name##_options* options) {     \
    return name##_object.tick<name##_result>(&state, options, {});                            \
  }                                                                                           \
  name##_result name##_solve_within(uint32_t microseconds, const name##_scalar* state,        \
                                    const name##_options* options) {                          \
    const auto deadline = pathwise::Deadline::after(std::chrono::microseconds(microseconds)); \
    return name##_object.tick<name##_result>(&state, options, deadline);                      \
  }                                                                                           \
  name##_result name##_resume(const name##_options* options) {                                \
    return name##_object.tick<name##_result>(nullptr, options, {});                           \
  }                                                                                           \
  name##_result name##_resume_within(uint32_t microseconds, const name##_options* options) {  \
    const auto deadline = pathwise::Deadline::after(std::chrono::microseconds(microseconds)); \
    return name##_object.tick<name##_result>(nullptr, options, deadline);                     \
  }                                                                                           \
  static_assert(std::is_same_v<name##_scalar, decltype(name##_object)::Scalar>,               \
                "pathwise: the solver's scalar type is not the one that was declared")

// The parts of the macro above, which are not for use by themselves.
#define PATHWISE_DETAIL_MPC_SET_MATRICES(name, order, by_rows)                                    \
  void name##_set_model_##order(const name##_scalar* a, const name##_scalar* b) {                 \
    name##_object.set_model(by_rows, a, b);                                                       \
  }                                                                                               \
  void name##_set_model_##order##_at(int stage, const name##_scalar* a, const name##_scalar* b) { \
    name##_object.set_model(by_rows, a, b, stage);                                                \
  }                                                                                               \
  void name##_set_continuous_model_##order(const name##_scalar* a, const name##_scalar* b,        \
                                           name##_scalar step) {                                  \
    name##_object.set_continuous_model(by_rows, a, b, step);                                      \
  }                                                                                               \
  void name##_set_continuous_model_##order##_at(int stage, const name##_scalar* a,                \
                                                const name##_scalar* b, name##_scalar step) {     \
    name##_object.set_continuous_model(by_rows, a, b, step, stage);                               \
  }                                                                                               \
  void name##_set_output_matrix_##order(const name##_scalar* c) {                                 \
    name##_object.set_output_matrix(by_rows, c);                                                  \
  }                                                                                               \
  void name##_set_output_matrices_##order(const name##_scalar* c, const name##_scalar* d) {       \
    name##_object.set_output_matrices(by_rows, c, d);                                             \
  }                                                                                               \
  void name##_set_output_matrices_##order##_at(int stage, const name##_scalar* c,                 \
                                               const name##_scalar* d) {                          \
    name##_object.set_output_matrices(by_rows, c, d, stage);                                      \
  }                                                                                               \
  pathwise_status name##_feedback_gain_##order(name##_scalar* gain) {                             \
    return name##_object.feedback_gain(by_rows, gain);                                            \
  }
#define PATHWISE_DETAIL_MPC_SETTER(field) \
  [](auto& solver, const auto&... arguments) { solver.set_##field(arguments...); }
#define PATHWISE_DETAIL_MPC_SET_SHARED_WEIGHT(name, field)               \
  void name##_set_##field(const name##_scalar* weight) {                 \
    name##_object.set_weight<pathwise::detail::mpc_field::field, false>( \
        PATHWISE_DETAIL_MPC_SETTER(field), weight);                      \
  }                                                                      \
  void name##_set_##field##_diagonal(const name##_scalar* diagonal) {    \
    name##_object.set_weight<pathwise::detail::mpc_field::field, true>(  \
        PATHWISE_DETAIL_MPC_SETTER(field), diagonal);                    \
  }
#define PATHWISE_DETAIL_MPC_SET_WEIGHT(name, field)                      \
  PATHWISE_DETAIL_MPC_SET_SHARED_WEIGHT(name, field)                     \
  void name##_set_##field##_at(int stage, const name##_scalar* weight) { \
    name##_object.set_weight<pathwise::detail::mpc_field::field, false>( \
        PATHWISE_DETAIL_MPC_SETTER(field), weight, stage);               \
  }
#define PATHWISE_DETAIL_MPC_SET_VECTOR(name, field)                       \
  void name##_set_##field(const name##_scalar* vector) {                  \
    name##_object.set_vectors<pathwise::detail::mpc_field::field, false>( \
        PATHWISE_DETAIL_MPC_SETTER(field), vector);                       \
  }                                                                       \
  void name##_set_##field##_stages(const name##_scalar* vectors) {        \
    name##_object.set_vectors<pathwise::detail::mpc_field::field, true>(  \
        PATHWISE_DETAIL_MPC_SETTER(field), vectors);                      \
  }
#define PATHWISE_DETAIL_MPC_SET_PAIR(name, field)                                             \
  void name##_set_##field(const name##_scalar* first, const name##_scalar* second) {          \
    name##_object.set_vectors<pathwise::detail::mpc_field::field, false>(                     \
        PATHWISE_DETAIL_MPC_SETTER(field), first, second);                                    \
  }                                                                                           \
  void name##_set_##field##_stages(const name##_scalar* first, const name##_scalar* second) { \
    name##_object.set_vectors<pathwise::detail::mpc_field::field, true>(                      \
        PATHWISE_DETAIL_MPC_SETTER(field), first, second);                                    \
  }
// NOLINTEND(bugprone-macro-parentheses)

#include "pathwise/detail/restore_macros.hpp"
