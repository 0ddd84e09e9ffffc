"""A controller in a closed loop."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pathwise import mpc
from pathwise._arrays import Array, Values, as_array, infinite_limit
from pathwise._files import PathLike, write_file
from pathwise._result import Status

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Simulation:
    """What happened in a closed loop. Each matrix has a column for each tick.

    Attributes:
        times: Of the states, which have one more column than there are ticks. They count ticks if
            the controller has no `step`.
        outputs: Those of each tick's input and the state after it.
        input_limits, output_limits: The lower and the upper ones that each tick had.
    """

    times: Array
    states: Array
    inputs: Array
    outputs: Array
    input_limits: tuple[Array, Array]
    output_limits: tuple[Array, Array]
    statuses: list[Status]
    iterations: list[int]

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draws the states, inputs and outputs, with limits dashed. Needs Matplotlib.

        With a path it writes that file, in the format of its ending. Without one, the figure is
        pyplot's, to be shown. A tick that was not `optimal` is shaded.
        """
        if path is None:
            from matplotlib.pyplot import figure as new_figure
        else:
            from matplotlib.figure import Figure as new_figure  # type: ignore[assignment]
        panels = 3 if len(self.outputs) else 2
        figure = new_figure(figsize=(8, 2.5 * panels), layout="constrained")
        axes = figure.subplots(panels, sharex=True)
        self._draw(axes[0], "states", "x", self.states, ())
        self._draw(axes[1], "inputs", "u", self.inputs, self.input_limits)
        if len(self.outputs):
            self._draw(axes[2], "outputs", "y", self.outputs, self.output_limits)
        axes[-1].set_xlabel("time")
        if path is not None:
            image = io.BytesIO()
            figure.savefig(image, format=Path(path).suffix[1:] or None)
            write_file(path, image.getvalue())
        return figure

    def _draw(
        self, axes: Any, title: str, letter: str, values: Array, limits: tuple[Array, ...]
    ) -> None:
        def curve(row: Array, **style: Any) -> Any:
            if values is self.inputs:  # It is held for its tick.
                return axes.step(self.times, [*row, row[-1]], where="post", **style)[0]
            return axes.plot(self.times[-len(row) :], row, **style)[0]

        for i, row in enumerate(values):
            color = curve(row, label=f"{letter}{i}").get_color()
            for limit in limits:
                if np.isfinite(limit[i]).any():
                    curve(limit[i], color=color, linestyle="--", linewidth=0.8)
        for tick, status in enumerate(self.statuses):
            if status != Status.optimal:
                axes.axvspan(*self.times[tick : tick + 2], color="red", alpha=0.1, linewidth=0)
        axes.set_ylabel(title)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), ncols=1 + len(values) // 8)


def simulate(
    controller: mpc.Solver,
    state: Values,
    ticks: int,
    *,
    plant: Callable[[Array, Array], Values] | None = None,
    before_tick: Callable[[int], object] | None = None,
    **options: Any,
) -> Simulation:
    """Restarts the controller, and closes the loop from this state.

    Args:
        plant: plant(state, input) is the state one tick later. By default, that of the model.
        before_tick: Is called with each tick's number, and may change references or other settings.
        options: Go to each `solve`.
    """
    if not hasattr(ticks, "__index__") or ticks < 1:
        raise ValueError(f"ticks: expected an integer from 1 up, given {ticks!r}")
    controller.restart()
    states = [as_array(state, "state")]
    results, outputs, input_limits, output_limits = [], [], [], []
    for tick in range(ticks):
        if before_tick is not None:
            before_tick(tick)
        result = controller.solve(states[-1], **options)
        if result.plan_age != 0:
            raise OverflowError(f"the loop has diverged: the plan of tick {tick} overflows")
        results.append(result)
        now = states[-1].ravel()
        after = result.states[:, 1] if plant is None else plant(now.copy(), result.input.copy())
        states.append(_checked_state(after, len(now), tick))
        outputs.append(_outputs(controller, states[-1], result.input))
        input_limits.append(_limits(controller, "input_limits", controller.inputs))
        output_limits.append(_limits(controller, "output_limits", controller.outputs))

    def over_time(pairs: list[Array]) -> tuple[Array, Array]:
        lower, upper = np.stack(pairs, axis=-1)
        return lower, upper

    return Simulation(
        times=np.arange(ticks + 1.0) * (controller.step or 1),
        states=np.column_stack([each.ravel() for each in states]),
        inputs=np.column_stack([result.input for result in results]),
        outputs=np.column_stack(outputs),
        input_limits=over_time(input_limits),
        output_limits=over_time(output_limits),
        statuses=[result.status for result in results],
        iterations=[result.iterations for result in results],
    )


def _checked_state(given: Values, size: int, tick: int) -> Array:
    state = as_array(given, "plant").ravel()
    if len(state) != size:
        raise ValueError(f"plant: expected {size} states at tick {tick}, given {len(state)}")
    for i in np.flatnonzero(~np.isfinite(state)):
        raise ValueError(f"plant: state[{i}] is {state[i]} at tick {tick}")
    return state


def _outputs(controller: mpc.Solver, state: Array, applied: Array) -> Array:
    settings, size = controller._settings, controller.outputs
    (outputs,) = settings.first_columns("output_disturbance", size, 0.0)
    matrices = settings.of_first_stage("output_matrix")
    for matrix, vector in zip(matrices, (state, applied), strict=False):
        outputs = outputs + matrix.reshape(size, len(vector)) @ vector
    return outputs


def _limits(controller: mpc.Solver, field: str, size: int) -> Array:
    limits = np.array(controller._settings.first_columns(field, size, -np.inf, np.inf))
    return np.where(abs(limits) < infinite_limit, limits, np.copysign(np.inf, limits))
