#pragma once

#include "flash.h"
#include "stored.h"

PATHWISE_QP_DECLARE(left, double);
PATHWISE_QP_DECLARE(right, double);

// Solves the problem at the top of interface.cpp, from a unit that is compiled as C.
PATHWISE_C_LINKAGE flash_result solve_from_c(bool column_major);

// The position at which the prepared cart ends up, or NaN if a tick has no solution.
PATHWISE_C_LINKAGE float drive_from_c(float goal);
