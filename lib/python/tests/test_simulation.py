"""The closed loop and its plot."""

from pathlib import Path

import numpy as np
import pytest
from pathwise import simulate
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

    states, inputs, _ = run.plot(tmp_path / "run.svg").axes
    assert "<svg" in (tmp_path / "run.svg").read_text()
    assert np.array_equal(states.lines[0].get_ydata(), run.states[0])
    assert [np.ravel(line.get_ydata())[0] for line in inputs.lines[1:]] == [-1, 1]


def test_a_bad_plant_is_named() -> None:
    with pytest.raises(ValueError, match=r"plant: state\[1\] is nan at tick 0"):
        simulate(cart(), [1, 0], 5, plant=lambda x, u: [0, np.nan])
    with pytest.raises(ValueError, match="plant: expected 2 states"):
        simulate(cart(), [1, 0], 5, plant=lambda x, u: u)
