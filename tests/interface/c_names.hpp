// The names of the C interface.
#pragma once

#include "../../ports/bare-metal/log_sink.cpp"
#include "names.hpp"
#include "pathwise/qp.h"
#include "pathwise/qp_define.hpp"

#ifndef PATHWISE_QP_DEFINE
#error "qp_define.hpp must define PATHWISE_QP_DEFINE"
#endif

IS(pathwise_status, PATHWISE_STATUS_NOT_RUN);
NUMBER(PATHWISE_STATUS_NOT_RUN, 0);
NUMBER(PATHWISE_STATUS_OPTIMAL, 1);
NUMBER(PATHWISE_STATUS_INFEASIBLE, 2);
NUMBER(PATHWISE_STATUS_UNBOUNDED, 3);
NUMBER(PATHWISE_STATUS_NOT_CONVEX, 4);
NUMBER(PATHWISE_STATUS_ITERATION_LIMIT, 5);
NUMBER(PATHWISE_STATUS_TIME_LIMIT, 6);
NUMBER(PATHWISE_STATUS_INVALID_INPUT, 7);
NUMBER(PATHWISE_STATUS_NUMERICAL_FAILURE, 8);

IS(pathwise_fault, PATHWISE_FAULT_NONE);
NUMBER(PATHWISE_FAULT_NONE, 0);
NUMBER(PATHWISE_FAULT_NOT_SET, 1);
NUMBER(PATHWISE_FAULT_NOT_A_NUMBER, 2);
NUMBER(PATHWISE_FAULT_INFINITE, 3);
NUMBER(PATHWISE_FAULT_WRONG_SIZE, 4);
NUMBER(PATHWISE_FAULT_OVER_CAPACITY, 5);
NUMBER(PATHWISE_FAULT_LOWER_ABOVE_UPPER, 6);
NUMBER(PATHWISE_FAULT_NEGATIVE, 7);
NUMBER(PATHWISE_FAULT_NOT_POSITIVE, 8);
NUMBER(PATHWISE_FAULT_NOT_SYMMETRIC, 9);
NUMBER(PATHWISE_FAULT_OUT_OF_RANGE, 10);
NUMBER(PATHWISE_FAULT_NOT_SEMIDEFINITE, 11);
NUMBER(PATHWISE_FAULT_NOT_STABILIZABLE, 12);
NUMBER(PATHWISE_FAULT_OUTSIDE_DOMAIN, 13);
NUMBER(PATHWISE_FAULT_NOT_SUPPORTED, 14);

IS(pathwise_start, PATHWISE_START_WARM);
NUMBER(PATHWISE_START_WARM, 0);
NUMBER(PATHWISE_START_COLD, 1);

static_assert(PATHWISE_INFINITE_LIMIT == 1e20F && PATHWISE_AUTOMATIC == -1);
IS(const char*(pathwise_status), pathwise_status_to_string);
IS(const char*(pathwise_fault), pathwise_fault_to_string);
IS(void(const char*, size_t), pathwise_log_sink);

PATHWISE_QP_DECLARE(arm, float);
SAME(arm_scalar, float);

FIRST(pathwise_input_error, const char*, field);
FOLLOWS(pathwise_input_error, field, pathwise_fault, fault);
FOLLOWS(pathwise_input_error, fault, int, index);
FOLLOWS(pathwise_input_error, index, int, column);
FOLLOWS(pathwise_input_error, column, pathwise_dimensions, expected);
FOLLOWS(pathwise_input_error, expected, pathwise_dimensions, given);
FIRST(pathwise_dimensions, int, rows);
FOLLOWS(pathwise_dimensions, rows, int, columns);

FIRST(arm_options, int, iteration_limit);
FOLLOWS(arm_options, iteration_limit, float, tolerance);
FOLLOWS(arm_options, tolerance, pathwise_start, start);

FIRST(arm_result, pathwise_status, status);
FOLLOWS(arm_result, status, bool, has_solution);
FOLLOWS(arm_result, has_solution, pathwise_input_error, error);
FOLLOWS(arm_result, error, int, iterations);
FOLLOWS(arm_result, iterations, float, objective);
FOLLOWS(arm_result, objective, float, objective_bound);
FOLLOWS(arm_result, objective_bound, const float*, x);
FOLLOWS(arm_result, x, const float*, row_multipliers);
FOLLOWS(arm_result, row_multipliers, const float*, bound_multipliers);
FOLLOWS(arm_result, bound_multipliers, const float*, ray);
FOLLOWS(arm_result, ray, float, primal_residual);
FOLLOWS(arm_result, primal_residual, float, dual_residual);
FOLLOWS(arm_result, dual_residual, float, x_error);

IS(void(), arm_reset);
IS(void(int, int), arm_resize);
IS(int(), arm_variables);
IS(int(), arm_rows);
IS(void(const float*), arm_set_hessian_row_major);
IS(void(const float*), arm_set_hessian_column_major);
IS(void(const float*), arm_borrow_hessian_row_major);
IS(void(const float*), arm_borrow_hessian_column_major);
IS(void(const float*), arm_set_rows_row_major);
IS(void(const float*), arm_set_rows_column_major);
IS(void(const float*), arm_borrow_rows_row_major);
IS(void(const float*), arm_borrow_rows_column_major);
IS(void(const float*), arm_set_gradient);
IS(void(int, const float*), arm_set_row);
IS(void(const float*, const float*), arm_set_row_limits);
IS(void(int, float, float), arm_set_row_limits_at);
IS(void(const float*, const float*), arm_set_bounds);
IS(void(int, float, float), arm_set_bounds_at);
IS(void(const float*), arm_set_row_weights);
IS(void(int, float), arm_set_row_weight);
IS(void(int, int), arm_shift);
IS(pathwise_input_error(), arm_prepare);
IS(arm_options(), arm_default_options);
IS(arm_result(const arm_options*), arm_solve);
IS(arm_result(uint32_t, const arm_options*), arm_solve_within);
