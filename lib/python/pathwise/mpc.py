"""Model-predictive control of a linear model. From the measured state x_0, over stages k < N:

    minimize    half the sum of the weighted squares of
                  x_k+1 - state_reference_k    by Q, and at the end by P
                  u_k - input_reference_k      by R
                  y_k - output_reference_k     by the output weight
                  u_k - u_k-1                  by the rate weight
                plus the soft outputs' penalties
    subject to  x_k+1 = A x_k + B u_k + disturbance_k
                y_k = C x_k+1 + D u_k + output_disturbance_k
                limits on the inputs, on their rates u_k - u_k-1, and on the outputs

A matrix is for all stages unless a `stage` is named. A reference, disturbance, limit or penalty is
a number for all its entries, a vector for all stages, or a column for each.
"""

import copy
import re
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

import numpy as np
import numpy.typing as npt

from pathwise import _state_space
from pathwise._arrays import Array, Values, as_array
from pathwise._files import PathLike, write_file
from pathwise._result import Word
from pathwise._settings import Settings
from pathwise._solver import PreparingSolver, checked_dtype
from pathwise._stagewise import Options, PlanResult, StagewiseSolver
from pathwise._state_space import StateSpace

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["Result", "Solver", "StateSpace", "TerminalWeight", "write_header"]


class TerminalWeight(Word):
    """Where P came from: the caller, an endless horizon, as many stages again, or Q itself."""

    given = "given"
    riccati = "riccati"
    finite_horizon = "finite_horizon"
    state_weight = "state_weight"


class Result(PlanResult):
    """The outcome of one tick. Each matrix has a column for each stage.

    Attributes:
        input: The one to apply now. Whatever the status, it is finite and within its limits.
        inputs, states, outputs: The plan. The states begin with the measured one.
        input_multipliers, rate_multipliers, output_multipliers: Positive at an upper limit and
            negative at a lower one. With `infeasible` they are the certificate.
        plan_age: Ticks since the plan was made from a usable state, or -1.
        objective, objective_bound, primal_residual, x_error, has_least_violation: As for a QP.
    """

    input: Array
    outputs: Array
    rate_multipliers: Array
    output_multipliers: Array
    plan_age: int
    has_least_violation: bool
    _terminal_weight: int

    @property
    def terminal_weight(self) -> TerminalWeight:
        """Where P came from."""
        return tuple(TerminalWeight)[self._terminal_weight]


class Solver(StagewiseSolver[Result], PreparingSolver):
    """A controller. It can be copied and pickled, and then starts as if it had run no tick.

    `has_cones` makes room for 8 second-order cones of 8 rows on each stage, by a slower method.

    Attributes:
        step: The length of a stage, if a model has given it. Only plots use it.
        state_names, input_names, output_names: For plots too. `from_model` takes python-control's.
    """

    _result_type = Result

    def __init__(
        self,
        states: int,
        inputs: int,
        horizon: int,
        outputs: int = 0,
        *,
        dtype: npt.DTypeLike = float,
        has_cones: bool = False,
    ) -> None:
        super().__init__("mpc", dtype, has_cones)
        self.resize(states, inputs, horizon, outputs)

    @classmethod
    def from_model(
        cls,
        model: StateSpace,
        horizon: int,
        *,
        step: float | None = None,
        dtype: npt.DTypeLike = float,
        has_cones: bool = False,
    ) -> "Solver":
        """With the sizes, A, B, C and D of a python-control or SciPy model.

        A continuous model needs a `step`. A stage's outputs are those at its end.
        """
        states, inputs = np.shape(_state_space.checked(model).B)
        solver = cls(states, inputs, horizon, len(model.C), dtype=dtype, has_cones=has_cones)
        if model.dt or step is None:
            solver.set_model(model)
            solver.step = _state_space.discrete_step(model, step)
        else:
            solver.set_continuous_model(model, step)
        solver.set_output_matrix(model.C, model.D if np.any(model.D) else None)
        solver.state_names = list(getattr(model, "state_labels", solver.state_names))
        solver.input_names = list(getattr(model, "input_labels", solver.input_names))
        solver.output_names = list(getattr(model, "output_labels", solver.output_names))
        return solver

    def resize(self, states: int, inputs: int, horizon: int, outputs: int = 0) -> None:
        """New sizes clear the data and the plan."""
        if self._resize(states=states, inputs=inputs, horizon=horizon, outputs=outputs):
            self._settings = Settings()
            self.step = None
            self.state_names = [f"x[{i}]" for i in range(states)]
            self.input_names = [f"u[{i}]" for i in range(inputs)]
            self.output_names = [f"y[{i}]" for i in range(outputs)]

    def restart(self) -> None:
        """Forgets the ticks so far, with their plan and last input. The settings stay."""
        self._start_over(self._sizes)
        self._settings.replay(self._engine)

    def astype(self, dtype: npt.DTypeLike) -> "Solver":
        """A new controller with these settings, in float32 or float64."""
        twin = copy.copy(self)
        twin._dtype = checked_dtype(dtype)
        twin.restart()
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_engine"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(copy.deepcopy(state))
        self.restart()

    @property
    def outputs(self) -> int:
        """The length of y."""
        return self._sizes["outputs"]

    def _set(self, name: str, stage: int | None, *values: object) -> None:
        arrays = [as_array(value, name) for value in values]
        self._engine.set(name, stage, *arrays)
        if stage is None or 0 <= stage < self.horizon:
            self._settings.remember(name, stage, arrays)

    @overload
    def set_continuous_model(
        self, A: Values, B: Values, /, step: float, *, stage: int | None = None
    ) -> None: ...
    @overload
    def set_continuous_model(
        self, model: StateSpace, /, step: float, *, stage: int | None = None
    ) -> None: ...
    def set_continuous_model(
        self, *given: Any, step: float | None = None, stage: int | None = None
    ) -> None:
        """dx/dt = Ax + Bu, as A and B or a state-space model, with u held for `step`."""
        *matrices, step = given if step is None else (*given, step)
        if len(matrices) == 1 and isinstance(matrices[0], StateSpace):
            if matrices[0].dt:
                raise ValueError("model: it is discrete, so use set_model")
            matrices = [matrices[0].A, matrices[0].B]
        if len(matrices) != 2:
            raise ValueError("model: expected A, B and a step, or a state-space model and a step")
        self._set("continuous_model", stage, *matrices, step)
        if not stage:
            self.step = step

    def set_output_matrix(
        self, C: Values, D: Values | None = None, *, stage: int | None = None
    ) -> None:
        """C, which is required if there are outputs, and D, which is otherwise zero."""
        if D is None and stage is not None:
            D = np.zeros((self.outputs, self.inputs))
        self._set("output_matrix", stage, *((C,) if D is None else (C, D)))

    def set_output_weight(self, weight: Values, *, stage: int | None = None) -> None:
        """A symmetric matrix, its diagonal, or a multiple of the identity."""
        self._set("output_weight", stage, weight)

    def set_rate_weight(self, weight: Values, *, stage: int | None = None) -> None:
        """In the same forms."""
        self._set("rate_weight", stage, weight)

    def terminal_weight(self) -> Array:
        """P, given or found."""
        weight: Array = self._ask("terminal_weight").value
        return weight

    def set_state_reference(self, reference: Values) -> None:
        """Where the states should be. Zero until it is set."""
        self._set("state_reference", None, reference)

    def set_input_reference(self, reference: Values) -> None:
        """The same for the inputs."""
        self._set("input_reference", None, reference)

    def set_output_reference(self, reference: Values) -> None:
        """The same for the outputs."""
        self._set("output_reference", None, reference)

    def set_disturbance(self, disturbance: Values) -> None:
        """What is added to the state in one stage, also with a continuous model. At first zero."""
        self._set("disturbance", None, disturbance)

    def set_output_disturbance(self, disturbance: Values) -> None:
        """What is added to the outputs. Zero until it is set."""
        self._set("output_disturbance", None, disturbance)

    def set_input_limits(self, lower: Values, upper: Values) -> None:
        """There are none until they are set, and one of magnitude 1e20 or more is none."""
        self._set("input_limits", None, lower, upper)

    def set_rate_limits(self, lower: Values, upper: Values) -> None:
        """On the change of the input in one stage, and so a rate per second times the step."""
        self._set("rate_limits", None, lower, upper)

    def set_output_limits(self, lower: Values, upper: Values) -> None:
        """They are hard unless they have penalties. To limit a state, make it an output."""
        self._set("output_limits", None, lower, upper)

    def set_output_penalties(self, linear: Values, quadratic: Values = 0.0) -> None:
        """A violation v of a limit costs linear * v + quadratic * v^2 / 2. Infinite is hard."""
        self._set("output_penalties", None, linear, quadratic)

    def set_control_horizon(self, moves: int) -> None:
        """The input changes only at this many first stages, and is then held."""
        self._set("control_horizon", None, moves)

    def set_move_blocks(self, lengths: Values) -> None:
        """The input changes only at the start of each block of stages."""
        self._set("move_blocks", None, lengths)

    def set_previous_input(self, previous: Values) -> None:
        """What the next tick's first rate starts from, if not the input last returned."""
        self._set("previous_input", None, previous)

    def solve(self, state: Values, **options: "Unpack[Options]") -> Result:
        """One tick. Bad data raises `InputError`, whose `result` still has a safe input.

        The options are `iteration_limit`, `time_limit`, `tolerance` and `start`, as for
        `lp.Solver.solve`, and `shift`, which says that a stage has passed and is on by default.
        """
        self._settings.forget("previous_input")
        return self._solve("state", state, **options)

    def resume(self, **options: "Unpack[Options]") -> Result:
        """The same tick again, from where it stopped, and with any data that was set since."""
        return self._solve("resume", **options)

    def _warn_of_idle_references(self) -> None:
        """For the caller of the function that calls this."""
        for signal, *weights in (("state", "terminal_weight"), ("output",)):
            reference = self._settings.of_first_stage(f"{signal}_reference")
            is_weighted = any(map(self._settings.has, (f"{signal}_weight", *weights)))
            if np.any(reference) and not is_weighted:
                text = f"{signal}_reference: it has no effect without set_{signal}_weight"
                warnings.warn(text, stacklevel=3)


def write_header(
    controller: Solver,
    path: PathLike,
    *,
    name: str | None = None,
    dtype: npt.DTypeLike | None = None,
) -> None:
    """Writes the controller as constant data for the flash of a C++ `mpc::PreparedSolver`.

    Args:
        name: A letter, and then letters, digits or _. The header defines `struct NAME_data`. By
            default, the file's name.
        dtype: The firmware's scalar. By default, the controller's.
    """
    if controller._has_cones:
        raise ValueError("cone: a prepared solver has no cones")
    controller._warn_of_idle_references()
    scalar = checked_dtype(controller.dtype if dtype is None else dtype)
    name = re.sub(r"[^A-Za-z0-9]", "_", Path(path).stem) if name is None else name
    # In double, so that each number is rounded only once.
    header = controller.astype(np.float64)._engine.write(f"{scalar}_header", name)
    write_file(path, header.value.encode())
