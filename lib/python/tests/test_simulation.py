"""The closed loop and its plot."""

import warnings
from pathlib import Path

import control
import numpy as np
import pytest
from pathwise import mpc, simulate
from problems import CART_A, CART_B, Array, assert_near, cart


def test_a_loop_on_the_model_keeps_its_limits_and_repeats() -> None:
    controller = cart()
    controller.set_output_limits(-0.5, 1e20)
    controller.set_rate_limits(-0.5, 0.5)
    run = simulate(controller, [2, 0], 80)
    assert set(run.statuses) == {"optimal"}
    assert_near(run.states[:, 1:], CART_A @ run.states[:, :-1] + CART_B @ run.inputs)
    assert_near(run.outputs, run.states[1:, 1:])
    assert_near(run.outputs.min(), -0.5)
    assert_near(run.states[:, -1], [0, 0], 1e-3)
    assert (run.output_limits[0] == -0.5).all() and (run.output_limits[1] == np.inf).all()
    assert (simulate(controller, [2, 0], 80).inputs == run.inputs).all()


def test_a_loop_on_a_plant_follows_a_moving_goal(tmp_path: Path) -> None:
    def heavier(state: Array, push: Array) -> Array:
        return CART_A @ state + CART_B @ push / 1.3

    controller = cart()
    controller.step = 0.1
    run = simulate(
        controller,
        [0, 0],
        100,
        plant=heavier,
        before_tick=lambda tick: controller.set_state_reference([tick >= 10, 0]),
    )
    assert not run.inputs[:, :10].any() and run.times[-1] == pytest.approx(10)
    assert_near(run.states[:, 11], heavier(np.zeros(2), np.ones(1)))
    assert_near(run.states[:, -1], [1, 0], 1e-3)

    position, speed, push, _ = run.plot(tmp_path / "run.svg").axes
    assert "<svg" in (tmp_path / "run.svg").read_text()
    assert np.array_equal(speed.lines[0].get_ydata(), run.states[1])
    assert np.array_equal(position.lines[1].get_ydata(), np.arange(100) >= 10)
    assert [np.ravel(line.get_ydata())[0] for line in push.lines[1:]] == [-1, 1]


def test_a_run_leaves_the_settings_as_they_were() -> None:
    controller = cart()
    controller.set_rate_limits(-0.25, 0.25)
    controller.set_previous_input(0)
    first = simulate(controller, [2, 0], 5)
    simulate(controller, [2, 0], 5, before_tick=lambda tick: controller.set_disturbance(tick))
    assert first.inputs[0, 0] == pytest.approx(-0.25)
    assert (simulate(controller, [2, 0], 5).inputs == first.inputs).all()


def test_a_reference_that_nothing_weighs_is_pointed_out(tmp_path: Path) -> None:
    controller = cart()
    controller.set_output_reference(1)
    with pytest.warns(UserWarning, match="output_reference: it has no effect") as caught:
        simulate(controller, [0, 0], 1)
        mpc.write_header(controller, tmp_path / "cart.hpp")
    assert [warning.filename for warning in caught] == [__file__] * 2
    controller.set_output_weight(1, stage=9)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        simulate(controller, [0, 0], 1)


def airliner(dtype: type) -> mpc.Solver:
    """In SI units, so that the thrust is millions of times the elevator's angle."""
    a = np.zeros((5, 5))
    a[:3, :4] = [[-0.007, 0.014, 0, -9.81], [-0.09, -0.315, 236, 0], [4e-4, -0.0034, -0.43, 0]]
    a[3, 2], a[4, 1], a[4, 3] = 1, -1, 236
    b = [[0, 3.5e-6], [-5.44, 0], [-1.16, 0], [0, 0], [0, 0]]
    names = {"inputs": ["elevator", "thrust"], "outputs": ["altitude", "speed", "pitch"]}
    model = control.ss(a, b, np.eye(5)[[4, 0, 3]], 0, **names)
    controller = mpc.Solver.from_model(model, horizon=24, step=0.25, dtype=dtype)
    controller.set_output_weight([0.01, 1, 0])
    controller.set_rate_weight([1e4, 2.5e-9])
    controller.set_input_limits([-0.35, -1.5e5], [0.26, 1.2e5])
    controller.set_rate_limits([-0.025, -1e4], [0.025, 1e4])
    controller.set_output_limits([-np.inf, -np.inf, -0.05], [np.inf, np.inf, 0.05])
    controller.set_output_penalties(1e4)
    controller.set_output_reference([300, 0, 0])
    controller.set_previous_input(0)
    return controller


def test_signals_of_unlike_units_are_each_right_and_have_their_own_axes(tmp_path: Path) -> None:
    run, in_float = (simulate(airliner(each), np.zeros(5), 240) for each in (float, np.float32))
    assert abs(run.outputs[0, -1] - 300) < 3 and run.outputs[2].max() == pytest.approx(0.05)
    assert (abs(in_float.inputs - run.inputs).max(1) < 1e-3 * abs(run.inputs).max(1)).all()
    axes = {each.get_ylabel(): each for each in run.plot(tmp_path / "run.svg").axes}
    assert (
        len(axes) == 10 and axes["pitch"].get_ylim()[1] < 0.1 < axes["elevator"].get_ylim()[1] < 1
    )


def test_a_bad_plant_is_named() -> None:
    with pytest.raises(ValueError, match=r"plant: state\[1\] is nan at tick 0"):
        simulate(cart(), [1, 0], 5, plant=lambda x, u: [0, np.nan])
    with pytest.raises(ValueError, match="plant: expected 2 states"):
        simulate(cart(), [1, 0], 5, plant=lambda x, u: u)


def test_names_must_be_as_many_as_their_signals() -> None:
    controller = cart()
    controller.state_names = ["position"]
    with pytest.raises(ValueError, match="state_names: expected 2, given 1"):
        simulate(controller, [1, 0], 5)
