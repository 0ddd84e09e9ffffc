// Defines the C functions of a QP solver. For a solver declared in a C header by
//
//   PATHWISE_QP_DECLARE(arm, float);
//
// one C++ file includes that header and this one, and says at global scope
//
//   PATHWISE_QP_DEFINE(arm, pathwise::qp::Solver<float, 6, 12>);
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/c/qp.hpp"
#include "pathwise/qp.h"

#define PATHWISE_QP_DEFINE(name, ...)                                                             \
  static pathwise::detail::CQp<__VA_ARGS__> name##_object;                                        \
  void name##_reset() { name##_object.reset(); }                                                  \
  void name##_resize(int variables, int rows) { name##_object.solver().resize(variables, rows); } \
  int name##_variables() { return name##_object.solver().variables(); }                           \
  int name##_rows() { return name##_object.solver().rows(); }                                     \
  PATHWISE_DETAIL_QP_MATRIX(name, hessian, set, copied)                                           \
  PATHWISE_DETAIL_QP_MATRIX(name, hessian, borrow, borrowed)                                      \
  PATHWISE_DETAIL_QP_MATRIX(name, rows, set, copied)                                              \
  PATHWISE_DETAIL_QP_MATRIX(name, rows, borrow, borrowed)                                         \
  void name##_set_gradient(const name##_scalar* gradient) {                                       \
    name##_object.set_gradient(gradient);                                                         \
  }                                                                                               \
  void name##_set_row(int row, const name##_scalar* coefficients) {                               \
    name##_object.set_row(row, coefficients);                                                     \
  }                                                                                               \
  void name##_set_row_limits(const name##_scalar* lower, const name##_scalar* upper) {            \
    name##_object.set_row_limits(lower, upper);                                                   \
  }                                                                                               \
  void name##_set_row_limits_at(int row, name##_scalar lower, name##_scalar upper) {              \
    name##_object.solver().set_row_limits(row, lower, upper);                                     \
  }                                                                                               \
  void name##_set_bounds(const name##_scalar* lower, const name##_scalar* upper) {                \
    name##_object.set_bounds(lower, upper);                                                       \
  }                                                                                               \
  void name##_set_bounds_at(int variable, name##_scalar lower, name##_scalar upper) {             \
    name##_object.set_bounds(variable, lower, upper);                                             \
  }                                                                                               \
  void name##_set_row_weights(const name##_scalar* weights) {                                     \
    name##_object.set_row_weights(weights);                                                       \
  }                                                                                               \
  void name##_set_row_weight(int row, name##_scalar weight) {                                     \
    name##_object.set_row_weight(row, weight);                                                    \
  }                                                                                               \
  void name##_shift(int variables, int rows) { name##_object.solver().shift(variables, rows); }   \
  pathwise_input_error name##_prepare() { return name##_object.prepare(); }                       \
  name##_options name##_default_options() {                                                       \
    return name##_object.default_options<name##_options>();                                       \
  }                                                                                               \
  name##_result name##_solve(const name##_options* options) {                                     \
    return name##_object.solve<name##_result>(options, {});                                       \
  }                                                                                               \
  name##_result name##_solve_within(uint32_t microseconds, const name##_options* options) {       \
    const auto deadline = pathwise::Deadline::after(std::chrono::microseconds(microseconds));     \
    return name##_object.solve<name##_result>(options, deadline);                                 \
  }                                                                                               \
  static_assert(std::is_same_v<name##_scalar, decltype(name##_object)::Scalar>,                   \
                "pathwise: the solver's scalar type is not the one that was declared")

// A part of the macro above, and not for use by itself.
#define PATHWISE_DETAIL_QP_MATRIX(name, matrix, verb, storage)                         \
  void name##_##verb##_##matrix##_row_major(const name##_scalar* entries) {            \
    name##_object.take_##matrix<pathwise::Storage::storage, Eigen::RowMajor>(entries); \
  }                                                                                    \
  void name##_##verb##_##matrix##_column_major(const name##_scalar* entries) {         \
    name##_object.take_##matrix<pathwise::Storage::storage, Eigen::ColMajor>(entries); \
  }

#include "pathwise/detail/restore_macros.hpp"
