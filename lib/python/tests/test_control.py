"""The solvers with a horizon, against the same problem as one dense one."""

import pickle
from typing import Any

import control
import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
import scipy.signal
from pathwise import mpc, ocp
from problems import ACCURACY, CART_A, CART_B, assert_near, cart, cart_responses

CONTINUOUS = [[0, 1], [0, 0]], [[0], [1]], [[0, 1]], [[0]]


@pytest.mark.parametrize("dtype", ACCURACY)
def test_mpc_with_no_active_limit_is_the_regulator(dtype: Any) -> None:
    gain, weight, _ = control.dlqr(CART_A, CART_B, np.diag([10, 1]), 0.1)
    controller = cart(dtype=dtype)
    result = controller.solve([0.01, 0])
    assert result.input.dtype == dtype and result.terminal_weight == "riccati"
    assert_near(result.input, -gain @ [0.01, 0], ACCURACY[dtype])
    assert_near(controller.feedback_gain(), -gain, ACCURACY[dtype])
    assert_near(controller.terminal_weight(), weight, ACCURACY[dtype])


@pytest.mark.parametrize("dtype", ACCURACY)
def test_mpc_tracks_as_bounded_least_squares(dtype: Any) -> None:
    horizon, state = 6, np.array([1, 0])
    speeds = np.linspace(0, 1, horizon)
    controller = cart(horizon, dtype)
    controller.set_state_weight([9, 0])
    controller.set_state_reference([1.1, 0])
    controller.set_input_weight(1)
    controller.set_input_weight(4, stage=2)
    controller.set_input_reference(0.2)
    controller.set_output_weight(25)
    controller.set_output_reference(speeds)
    controller.set_output_disturbance(0.1)
    controller.set_rate_weight(4)
    controller.set_previous_input(0.5)
    free, forced = cart_responses(horizon)
    roots = np.array([1, 1, 2, 1, 1, 1])
    terms = [
        (3 * forced[::2], 3 * (1.1 - free[::2] @ state)),
        (np.diag(roots), 0.2 * roots),
        (5 * forced[1::2], 5 * (speeds - 0.1 - free[1::2] @ state)),
        (2 * (np.eye(horizon) - np.eye(horizon, k=-1)), np.eye(horizon)[0]),
    ]
    matrix, target = (np.concatenate(each) for each in zip(*terms, strict=True))
    expected = scipy.optimize.lsq_linear(matrix, target, (-1, 1), method="bvls").x
    assert expected.max() == 1
    assert_near(controller.solve(state).inputs, [expected], ACCURACY[dtype])


def test_mpc_limits_blocks_and_penalties() -> None:
    controller = cart()
    controller.set_rate_limits(-0.25, 0.25)
    controller.set_previous_input(0)
    controller.set_move_blocks([1, 1, 3, 5])
    assert_near(controller.solve([-9, 0]).inputs, [[0.25, 0.5, *[0.75] * 3, *[1] * 5]])
    controller.set_control_horizon(1)
    controller.set_output_limits(-1, 1)
    assert controller.solve([-9, 3]).status == "infeasible"
    controller.set_output_penalties(1000, 1)
    assert controller.resume().status == "optimal"


@pytest.mark.parametrize(
    ("model", "step"),
    [
        (control.ss(*CONTINUOUS), 0.1),
        (control.ss(*CONTINUOUS).sample(0.1), None),
        (scipy.signal.StateSpace(*CONTINUOUS), 0.1),
        (scipy.signal.StateSpace(CART_A, CART_B, *CONTINUOUS[2:], dt=True), 0.1),
    ],
)
def test_mpc_takes_state_space_models(model: Any, step: float | None) -> None:
    controller = mpc.Solver.from_model(model, 10, step=step)
    controller.set_state_weight([10, 1])
    controller.set_input_weight(0.1)
    controller.set_input_limits(-1, 1)
    assert controller.step == 0.1
    assert_near(controller.solve([1, 0]).outputs, cart().solve([1, 0]).outputs)


def test_mpc_refuses_a_model_of_the_wrong_time() -> None:
    continuous = control.ss(*CONTINUOUS)
    with pytest.raises(ValueError, match="continuous"):
        mpc.Solver.from_model(continuous, 10)
    with pytest.raises(ValueError, match="discrete"):
        cart().set_continuous_model(continuous.sample(0.1), 0.1)
    with pytest.raises(ValueError, match="step"):
        mpc.Solver.from_model(continuous.sample(0.1), 10, step=0.2)
    with pytest.raises(ValueError, match="TransferFunction"):
        cart().set_model(control.tf(1, [1, 1]))


def test_a_copy_of_an_mpc_has_its_last_settings() -> None:
    controller = cart()
    controller.set_input_weight(50, stage=0)
    controller.set_input_weight(2)
    controller.set_input_weight(9, stage=1)
    controller.set_terminal_weight(0)
    controller.clear_terminal_weight()
    twins = pickle.loads(pickle.dumps(controller)), controller.astype(np.float32)
    expected = controller.solve([0.2, 0]).inputs
    controller.set_input_weight(1)
    for twin in twins:
        twin.restart()
        assert_near(twin.solve([0.2, 0]).inputs, expected, 1e-3)


@pytest.mark.parametrize("dtype", ACCURACY)
def test_ocp_reaches_a_terminal_state_at_least_cost(dtype: Any) -> None:
    horizon, state = 8, np.array([0.1, 0])
    solver = ocp.Solver(2, 1, horizon, 2, dtype=dtype)
    solver.set_model(CART_A, CART_B)
    solver.set_input_weight(1)
    solver.set_input_gradient(0.5, stage=3)
    solver.set_rows(np.zeros((2, 2)), [0, 0])
    solver.set_terminal_rows(np.eye(2))
    solver.set_row_limits(0, 0, stage=horizon)
    solver.set_first_state(state)
    free, forced = (response[-2:] for response in cart_responses(horizon))
    inverse, unlimited = np.linalg.pinv(forced), -0.5 * np.eye(horizon)[3]
    expected = unlimited - inverse @ (free @ state + forced @ unlimited)
    assert_near(solver.solve().inputs, [expected], ACCURACY[dtype])
    assert_near(solver.feedback_gain(), (-inverse @ free)[:1], ACCURACY[dtype])
    assert_near(solver.first_state_sensitivity([1, 0]), [-inverse @ free[:, 0]], ACCURACY[dtype])
    solver.set_input_limits(-0.1, 0.1)
    assert solver.solve().status == "infeasible"
    solver.set_input_penalties(0)
    assert_near(solver.solve().inputs, [expected], ACCURACY[dtype])


def test_ocp_with_a_free_first_state() -> None:
    # One stage of x_1 = x_0 + u + 1, where x_1 <= 2 binds.
    solver = ocp.Solver(1, 1, 1)
    solver.set_model(1, 1)
    solver.set_disturbance(1)
    solver.set_state_weight(2)
    solver.set_input_weight(3)
    solver.set_cross_weight(1)
    solver.set_terminal_weight(0)
    solver.set_state_gradient([-4, 0])
    solver.set_arrival_cost(5, 2)
    solver.set_state_limits(-np.inf, 2, stage=1)
    x, u, y = scipy.linalg.solve([[7, 1, 1], [1, 3, 1], [1, 1, 0]], [14, 0, 1])
    result = solver.solve()
    assert_near(result.states, [[x, 2]])
    assert_near(result.inputs, [[u]])
    assert_near(result.state_multipliers, [[0, y]])


@pytest.mark.parametrize("dtype", ACCURACY)
def test_cones_on_a_stage(dtype: Any) -> None:
    # x_k+1 = x_k + u_k heads from (30, 40) straight for 0, with |u| <= 1.
    disc, radius = np.eye(3, 2, k=-1), np.array([1, 0, 0])
    controller = mpc.Solver(2, 2, 3, dtype=dtype, has_cones=True)
    solver = ocp.Solver(2, 2, 3, dtype=dtype, has_cones=True)
    for each in controller, solver:
        each.set_model(np.eye(2), np.eye(2))
        each.set_state_weight(1)
        each.set_input_weight(1)
        each.set_cone(1, 0, disc, radius)
        each.set_cone(2, 0, disc, radius / 2)
        each.set_cone(1, 0, disc, 2 * radius, stage=1)
        each.clear_cone(2)
    solver.set_first_state([30, 40])
    for result in controller.astype(dtype).solve([30, 40]), solver.solve():
        assert_near(result.inputs, np.outer([-0.6, -0.8], [1, 2, 1]), ACCURACY[dtype])
        force = result.cone_multiplier(1)[:3, 0]
        assert_near(force / force[0], [1, 0.6, 0.8], ACCURACY[dtype])
    solver.set_terminal_cone(0, disc, radius)
    assert solver.solve().status == "infeasible"
    solver.set_terminal_cone_penalty(0, 1)
    assert solver.solve().status == "optimal"
    with pytest.raises(ValueError, match="has_cones"):
        cart().set_cone(0, 0, [0, 1], [1, 0])


def test_an_ocp_takes_a_state_space_model_and_clears_its_terminal_weight() -> None:
    """From x = 6 in one stage, at a cost of u^2 / 2 + P (6 + u)^2 / 2."""
    solver = ocp.Solver(1, 1, 1)
    solver.set_model(control.ss(1, 1, 1, 0, dt=1))
    solver.set_state_weight(1)
    solver.set_input_weight(1)
    solver.set_first_state([6])
    solver.set_terminal_weight(2)
    assert_near(solver.solve().inputs, [[-4]])
    solver.clear_terminal_weight()
    assert_near(solver.solve().inputs, [[-3]])
