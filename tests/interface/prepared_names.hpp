// The names of the prepared MPC and of the MPC's C interface.
#pragma once

#include "../prepared/cart_data.hpp"
#include "names.hpp"
#include "pathwise/mpc_define.hpp"
#include "pathwise/mpc_header.hpp"
#include "pathwise/mpc_prepared.hpp"

#ifndef PATHWISE_MPC_DEFINE
#error "mpc_define.hpp must define PATHWISE_MPC_DEFINE"
#endif

namespace pathwise::test::prepared {

using Solver = mpc::PreparedSolver<cart_data, float, 2, 1, 6, 1, mpc::PreparedTraits>;
extern Solver s;
extern mpc::Solver<double, 2, 1, 6> desktop;
extern Eigen::MatrixXf m;
void take(std::string_view text);

IS(InputError, mpc::write_header<float>(desktop, "name", take));
static_assert(mpc::PreparedTraits::max_active == automatic &&
              mpc::PreparedTraits::has_stage_references && cart_data::format_version == 1);
SAME(Solver::Options, mpc::Options<float>);
SAME(Solver::Result, mpc::Result<float, 2, 1, 6, 1>);
SAME(Solver::Iteration, mpc::Iteration<float>);
CALL(int, s.states() + s.inputs() + s.horizon() + s.outputs());
CALL(void, s.set_state_reference(m));
CALL(void, s.set_input_reference(m));
CALL(void, s.set_output_reference(m));
CALL(void, s.set_disturbance(m));
CALL(void, s.set_output_disturbance(m));
CALL(void, s.set_input_limits(m, m));
CALL(void, s.set_rate_limits(m, m));
CALL(void, s.set_output_limits(m, m));
CALL(void, s.set_output_penalties(m));
CALL(void, s.set_output_penalties(m, m));
CALL(void, s.set_previous_input(m));
CALL(InputError, s.prepare());
IS(const Solver::Result&, s.solve(m, {}, NoObserver{}));
IS(const Solver::Result&, s.resume({}, NoObserver{}));
CALL(const Solver::Result&, s.result());
CALL(Status, s.feedback_gain(m));

}  // namespace pathwise::test::prepared

FOLLOWS(pathwise_input_error, given, int, stage);
IS(pathwise_terminal_weight, PATHWISE_TERMINAL_WEIGHT_GIVEN);
NUMBER(PATHWISE_TERMINAL_WEIGHT_GIVEN, 0);
NUMBER(PATHWISE_TERMINAL_WEIGHT_RICCATI, 1);
NUMBER(PATHWISE_TERMINAL_WEIGHT_FINITE_HORIZON, 2);
NUMBER(PATHWISE_TERMINAL_WEIGHT_STATE_WEIGHT, 3);

PATHWISE_MPC_DECLARE(pilot, float);
SAME(pilot_scalar, float);

FIRST(pilot_options, int, iteration_limit);
FOLLOWS(pilot_options, iteration_limit, float, tolerance);
FOLLOWS(pilot_options, tolerance, pathwise_start, start);
FOLLOWS(pilot_options, start, bool, shift);

FIRST(pilot_result, pathwise_status, status);
FOLLOWS(pilot_result, status, bool, has_solution);
FOLLOWS(pilot_result, has_solution, pathwise_input_error, error);
FOLLOWS(pilot_result, error, int, iterations);
FOLLOWS(pilot_result, iterations, int, plan_age);
FOLLOWS(pilot_result, plan_age, bool, has_least_violation);
FOLLOWS(pilot_result, has_least_violation, pathwise_terminal_weight, terminal_weight);
FOLLOWS(pilot_result, terminal_weight, float, objective);
FOLLOWS(pilot_result, objective, float, objective_bound);
FOLLOWS(pilot_result, objective_bound, float, primal_residual);
FOLLOWS(pilot_result, primal_residual, float, x_error);
FOLLOWS(pilot_result, x_error, const float*, input);
FOLLOWS(pilot_result, input, const float*, inputs);
FOLLOWS(pilot_result, inputs, const float*, states);
FOLLOWS(pilot_result, states, const float*, outputs);
FOLLOWS(pilot_result, outputs, const float*, input_multipliers);
FOLLOWS(pilot_result, input_multipliers, const float*, rate_multipliers);
FOLLOWS(pilot_result, rate_multipliers, const float*, output_multipliers);

IS(void(), pilot_reset);
IS(void(), pilot_clear_terminal_weight);
IS(void(int, int, int, int), pilot_resize);
IS(int(), pilot_states);
IS(int(), pilot_inputs);
IS(int(), pilot_horizon);
IS(int(), pilot_outputs);
IS(void(const float*, const float*), pilot_set_model_row_major);
IS(void(const float*, const float*), pilot_set_output_matrices_row_major);
IS(void(int, const float*, const float*), pilot_set_model_row_major_at);
IS(void(int, const float*, const float*), pilot_set_output_matrices_row_major_at);
IS(void(const float*, const float*, float), pilot_set_continuous_model_row_major);
IS(void(int, const float*, const float*, float), pilot_set_continuous_model_row_major_at);
IS(void(const float*), pilot_set_output_matrix_row_major);
IS(pathwise_status(float*), pilot_feedback_gain_row_major);
IS(void(const float*, const float*), pilot_set_model_column_major);
IS(void(const float*, const float*), pilot_set_output_matrices_column_major);
IS(void(int, const float*, const float*), pilot_set_model_column_major_at);
IS(void(int, const float*, const float*), pilot_set_output_matrices_column_major_at);
IS(void(const float*, const float*, float), pilot_set_continuous_model_column_major);
IS(void(int, const float*, const float*, float), pilot_set_continuous_model_column_major_at);
IS(void(const float*), pilot_set_output_matrix_column_major);
IS(pathwise_status(float*), pilot_feedback_gain_column_major);
IS(void(const float*), pilot_set_state_weight);
IS(void(const float*), pilot_set_state_weight_diagonal);
IS(void(int, const float*), pilot_set_state_weight_at);
IS(void(const float*), pilot_set_input_weight);
IS(void(const float*), pilot_set_input_weight_diagonal);
IS(void(int, const float*), pilot_set_input_weight_at);
IS(void(const float*), pilot_set_output_weight);
IS(void(const float*), pilot_set_output_weight_diagonal);
IS(void(int, const float*), pilot_set_output_weight_at);
IS(void(const float*), pilot_set_rate_weight);
IS(void(const float*), pilot_set_rate_weight_diagonal);
IS(void(int, const float*), pilot_set_rate_weight_at);
IS(void(const float*), pilot_set_terminal_weight);
IS(void(const float*), pilot_set_terminal_weight_diagonal);
IS(void(const float*), pilot_set_state_reference);
IS(void(const float*), pilot_set_state_reference_stages);
IS(void(const float*), pilot_set_input_reference);
IS(void(const float*), pilot_set_input_reference_stages);
IS(void(const float*), pilot_set_output_reference);
IS(void(const float*), pilot_set_output_reference_stages);
IS(void(const float*), pilot_set_disturbance);
IS(void(const float*), pilot_set_disturbance_stages);
IS(void(const float*), pilot_set_output_disturbance);
IS(void(const float*), pilot_set_output_disturbance_stages);
IS(void(const float*, const float*), pilot_set_input_limits);
IS(void(const float*, const float*), pilot_set_input_limits_stages);
IS(void(const float*, const float*), pilot_set_rate_limits);
IS(void(const float*, const float*), pilot_set_rate_limits_stages);
IS(void(const float*, const float*), pilot_set_output_limits);
IS(void(const float*, const float*), pilot_set_output_limits_stages);
IS(void(const float*, const float*), pilot_set_output_penalties);
IS(void(const float*, const float*), pilot_set_output_penalties_stages);
IS(void(int), pilot_set_control_horizon);
IS(void(int, const int*), pilot_set_move_blocks);
IS(void(const float*), pilot_set_previous_input);
IS(pathwise_input_error(), pilot_prepare);
IS(pilot_options(), pilot_default_options);
IS(pilot_result(const float*, const pilot_options*), pilot_solve);
IS(pilot_result(uint32_t, const float*, const pilot_options*), pilot_solve_within);
IS(pilot_result(const pilot_options*), pilot_resume);
IS(pilot_result(uint32_t, const pilot_options*), pilot_resume_within);
