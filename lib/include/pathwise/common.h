// What the C interfaces of all solvers share.
#ifndef PATHWISE_COMMON_H
#define PATHWISE_COMMON_H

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
  int stage;  // In a horizon; -1 for data that is of no stage, or was given for all at once.
} pathwise_input_error;

// As "optimal" and "not_set".
PATHWISE_C_LINKAGE const char* pathwise_status_to_string(pathwise_status status);
PATHWISE_C_LINKAGE const char* pathwise_fault_to_string(pathwise_fault fault);

#endif
