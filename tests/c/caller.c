#include "caller.h"

#include <math.h>

flash_result solve_from_c(bool column_major) {
  static const float hessian[2][2] = {{2, 1}, {1, 2}};
  static const float by_rows[FLASH_MAX_ROWS][FLASH_MAX_VARIABLES] = {{1, 2}, {3, 0}, {0, -1}};
  static const float by_columns[FLASH_MAX_VARIABLES][FLASH_MAX_ROWS] = {{1, 3, 0}, {2, 0, -1}};
  const float gradient[] = {-4, -5};
  const float lower[] = {-PATHWISE_INFINITE_LIMIT, -6, -2};
  const float upper[] = {3, 6, PATHWISE_INFINITE_LIMIT};

  flash_reset();
  if (column_major) {
    flash_borrow_hessian_column_major(hessian[0]);
    flash_borrow_rows_column_major(by_columns[0]);
  } else {
    flash_borrow_hessian_row_major(hessian[0]);
    flash_borrow_rows_row_major(by_rows[0]);
  }
  flash_set_gradient(gradient);
  flash_set_row_limits(lower, upper);
  return flash_solve(NULL);
}

float drive_from_c(float goal) {
  const float reference[STORED_MAX_STATES] = {goal, 0};
  float state[] = {0, 0};
  stored_reset();
  stored_set_state_reference(reference);
  for (int tick = 0; tick < 60; ++tick) {
    const stored_result result = stored_solve(state, NULL);
    if (!result.has_solution) return NAN;
    state[0] += 0.25F * state[1] + 0.03125F * result.input[0];
    state[1] += 0.25F * result.input[0];
  }
  return state[0];
}
