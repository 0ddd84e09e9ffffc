// Predictive control in plain C. A cart of unit mass drives to the origin; each tick plans six
// forces, within limits on force and speed, and applies the first.
#include <math.h>

#include "frame.h"
#include "planner.h"

enum { horizon = PLANNER_MAX_HORIZON, ticks = 60 };
static const float step = 0.25F, max_force = 1, max_speed = 1.5F;
static const float state_costs[] = {1, 0.5F}, force_cost = 0.05F;

typedef struct {
  float state[2];  // The position and the speed.
  planner_result plan;
} Cart;

static void set_up(void* context) {
  const float a[2][2] = {{1, step}, {0, 1}}, b[] = {step * step / 2, step}, speed[] = {0, 1};
  const float least_force = -max_force, least_speed = -max_speed;
  (void)context;
  planner_set_model_row_major(a[0], b);
  planner_set_state_weight_diagonal(state_costs);
  planner_set_terminal_weight_diagonal(state_costs);
  planner_set_input_weight(&force_cost);
  planner_set_input_limits(&least_force, &max_force);
  planner_set_output_matrix_row_major(speed);
  planner_set_output_limits(&least_speed, &max_speed);
  frame_check(planner_prepare().fault == PATHWISE_FAULT_NONE, "the data is valid");
}

static void plan(void* context) {
  Cart* const cart = context;
  cart->plan = planner_solve(cart->state, NULL);
}

static void push(float* state, float force) {
  state[0] += step * (state[1] + 0.5F * step * force);
  state[1] += step * force;
}

FRAME_TEST_CODE static void check_limit(float value, float limit, float multiplier) {
  frame_check(fabsf(value) < limit + 1e-4F, "the plan keeps its limits");
  frame_check(multiplier == 0 || fabsf(value - copysignf(limit, multiplier)) < 1e-4F,
              "a multiplier acts only at its limit");
}

FRAME_TEST_CODE static void check_optimality(const Cart* cart) {
  const planner_result* const result = &cart->plan;
  float state[] = {cart->state[0], cart->state[1]};
  float slopes[horizon];  // Of the cost and the limits' terms, in each force.
  frame_check(result->has_solution, pathwise_status_to_string(result->status));
  for (int k = 0; k < horizon; ++k) {
    push(state, result->inputs[k]);
    check_limit(result->inputs[k], max_force, result->input_multipliers[k]);
    check_limit(state[1], max_speed, result->output_multipliers[k]);
    slopes[k] = force_cost * result->inputs[k] + result->input_multipliers[k];
    for (int j = 0; j <= k; ++j) {
      slopes[j] += step * step * ((float)(k - j) + 0.5F) * state_costs[0] * state[0] +
                   step * (state_costs[1] * state[1] + result->output_multipliers[k]);
    }
  }
  for (int j = 0; j < horizon; ++j)
    frame_check(fabsf(slopes[j]) < 1e-3F, "the multipliers balance the cost");
}

int main(void) {
  Cart cart = {.state = {-8, 0}};
  float top_speed = 0;
  frame_set_up(set_up, NULL);
  for (int tick = 0; tick < ticks; ++tick) {
    frame_tick(plan, &cart);
    check_optimality(&cart);
    frame_answer_float((int)cart.plan.status, cart.plan.inputs, horizon);
    push(cart.state, cart.plan.input[0]);
    if (cart.state[1] > top_speed) top_speed = cart.state[1];
  }
  frame_check(top_speed > 0.99F * max_speed, "the speed limit was reached");
  frame_check(fabsf(cart.state[0]) + fabsf(cart.state[1]) < 1e-2F, "the cart rests at the origin");
  return 0;
}
