"""A controller in a closed loop."""

import copy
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
        state_reference, output_reference: Those that each tick had, or NaN where none was set.
        state_names, input_names, output_names: The controller's.
    """

    times: Array
    states: Array
    inputs: Array
    outputs: Array
    input_limits: tuple[Array, Array]
    output_limits: tuple[Array, Array]
    statuses: list[Status]
    iterations: list[int]
    state_reference: Array
    output_reference: Array
    state_names: list[str]
    input_names: list[str]
    output_names: list[str]

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draws each signal on its own axes, with limits dashed and references dotted.

        The columns are the states, the inputs and the outputs. It needs Matplotlib.
        With a path it writes that file, in the format of its ending. Without one, the figure is
        pyplot's, to be shown. A tick that was not `optimal` is shaded.
        """
        if path is None:
            from matplotlib.pyplot import figure as new_figure
        else:
            from matplotlib.figure import Figure as new_figure  # type: ignore[assignment]
        columns = [
            ("states", self.state_names, self.states, (), self.state_reference),
            ("inputs", self.input_names, self.inputs, self.input_limits, None),
            ("outputs", self.output_names, self.outputs, self.output_limits, self.output_reference),
        ][: 3 if len(self.outputs) else 2]
        rows = max(len(self.states), len(self.inputs), len(self.outputs))
        figure = new_figure(figsize=(4 * len(columns), 1 + 1.4 * rows), layout="constrained")
        grid = figure.add_gridspec(rows, len(columns))
        for column, (title, names, values, limits, reference) in enumerate(columns):
            for i, name in enumerate(names):
                axes = figure.add_subplot(grid[i, column], sharex=next(iter(figure.axes), None))
                axes.set(ylabel=name, title=title if i == 0 else "")
                axes.tick_params(labelbottom=i == len(names) - 1)
                guides = [(limit[i], "--") for limit in limits]
                guides += [] if reference is None else [(reference[i], ":")]
                self._draw(axes, values[i], guides, is_held=title == "inputs")
            axes.set_xlabel("time")
        if path is not None:
            image = io.BytesIO()
            figure.savefig(image, format=Path(path).suffix[1:] or None)
            write_file(path, image.getvalue())
        return figure

    def _draw(
        self, axes: Any, values: Array, guides: list[tuple[Array, str]], *, is_held: bool
    ) -> None:
        def curve(row: Array, **style: Any) -> None:
            if is_held:
                axes.step(self.times, [*row, row[-1]], where="post", **style)
            else:
                axes.plot(self.times[-len(row) :], row, **style)

        curve(values)
        for guide, style in guides:
            if np.isfinite(guide).any():
                curve(guide, color="black", linestyle=style, linewidth=0.8)
        for tick, status in enumerate(self.statuses):
            if status != Status.optimal:
                axes.axvspan(*self.times[tick : tick + 2], color="red", alpha=0.1, linewidth=0)


def simulate(
    controller: mpc.Solver,
    state: Values,
    ticks: int,
    *,
    plant: Callable[[Array, Array], Values] | None = None,
    before_tick: Callable[[int], object] | None = None,
    **options: Any,
) -> Simulation:
    """Restarts the controller, closes the loop from this state, and puts its settings back.

    Args:
        plant: plant(state, input) is the state one tick later. By default, that of the model.
        before_tick: Is called with each tick's number, and may change references or other settings.
        options: Go to each `solve`.
    """
    if not hasattr(ticks, "__index__") or ticks < 1:
        raise ValueError(f"ticks: expected an integer from 1 up, given {ticks!r}")
    for signal in ("state", "input", "output"):
        count, given = (
            getattr(controller, f"{signal}s"),
            len(getattr(controller, f"{signal}_names")),
        )
        if given != count:
            raise ValueError(f"{signal}_names: expected {count}, given {given}")
    settings = copy.deepcopy(controller.__getstate__())
    controller.restart()
    try:
        run = _close_loop(controller, as_array(state, "state"), ticks, plant, before_tick, options)
        controller._warn_of_idle_references()
        return run
    finally:
        controller.__setstate__(settings)


def _close_loop(
    controller: mpc.Solver,
    state: Array,
    ticks: int,
    plant: Callable[[Array, Array], Values] | None,
    before_tick: Callable[[int], object] | None,
    options: dict[str, Any],
) -> Simulation:
    states, results, records = [state], [], []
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
        records.append(
            (
                _outputs(controller, states[-1], result.input),
                _limits(controller, "input_limits", controller.inputs),
                _limits(controller, "output_limits", controller.outputs),
                *controller._settings.first_columns("state_reference", controller.states, np.nan),
                *controller._settings.first_columns("output_reference", controller.outputs, np.nan),
            )
        )
    outputs, input_limits, output_limits, state_reference, output_reference = (
        np.stack(each, axis=-1) for each in zip(*records, strict=True)
    )
    return Simulation(
        times=np.arange(ticks + 1.0) * (controller.step or 1),
        states=np.column_stack([each.ravel() for each in states]),
        inputs=np.column_stack([result.input for result in results]),
        outputs=outputs,
        input_limits=(input_limits[0], input_limits[1]),
        output_limits=(output_limits[0], output_limits[1]),
        statuses=[result.status for result in results],
        iterations=[result.iterations for result in results],
        state_reference=state_reference,
        output_reference=output_reference,
        state_names=controller.state_names,
        input_names=controller.input_names,
        output_names=controller.output_names,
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
