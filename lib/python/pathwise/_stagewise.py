"""What the solvers with a horizon share."""

from typing import Generic, TypedDict

import numpy as np
import numpy.typing as npt

from pathwise import _state_space
from pathwise._arrays import Array, Values, as_array
from pathwise._result import Result
from pathwise._solver import ResultType, Solver
from pathwise._state_space import StateSpace

MOST_CONES = MOST_CONE_ROWS = 8  # At a stage, as src/solvers/stage_cones.hpp has them.


class PlanResult(Result):
    """A result with a plan, which has a column for each stage."""

    inputs: Array
    states: Array
    input_multipliers: Array
    objective: float
    objective_bound: float
    primal_residual: float
    x_error: float
    cone_multipliers: Array

    def cone_multiplier(self, i: int) -> Array:
        """With `has_cones`: those of cone i, a column for each stage. Its spare rows are zero."""
        return self.cone_multipliers.reshape(MOST_CONES, MOST_CONE_ROWS, -1)[i, :]


class Options(TypedDict, total=False):
    """The keywords of a solve."""

    iteration_limit: int | None
    time_limit: float | None
    tolerance: float | None
    start: str
    shift: bool


class StagewiseSolver(Solver, Generic[ResultType]):
    """x_k+1 = A_k x_k + B_k u_k + c_k, with weights on x and u."""

    _may_be_zero = ("rows", "outputs")

    def __init__(self, problem: str, dtype: npt.DTypeLike, has_cones: bool) -> None:
        super().__init__(dtype)
        self._problem = f"{problem}_with_cones" if has_cones else problem
        self._has_cones = has_cones
        self.step: float | None = None  # The length of a stage, if a model has given it.

    @property
    def states(self) -> int:
        """The length of x."""
        return self._sizes["states"]

    @property
    def inputs(self) -> int:
        """The length of u."""
        return self._sizes["inputs"]

    @property
    def horizon(self) -> int:
        """N, the number of stages."""
        return self._sizes["horizon"]

    def _count_entries(self, sizes: dict[str, int]) -> int:
        states, inputs, horizon, rows = sizes.values()
        rows += self._has_cones * MOST_CONES * MOST_CONE_ROWS
        return horizon * (states + inputs) * (states + inputs + rows)

    def _set(self, name: str, stage: int | None, *values: object) -> None:
        self._engine.set(name, stage, *values)

    def _solve(
        self,
        name: str,
        *state: Values,
        iteration_limit: int | None = None,
        time_limit: float | None = None,
        tolerance: float | None = None,
        start: str = "warm",
        shift: bool = True,
    ) -> ResultType:
        result: ResultType = self._engine.run(
            name, iteration_limit, time_limit, tolerance, start, shift, *state
        )
        return result

    def set_model(
        self, A: Values | StateSpace, B: Values | None = None, *, stage: int | None = None
    ) -> None:
        """A and B, or a discrete python-control or SciPy model. Required."""
        if B is None:
            model = _state_space.checked(A)
            self.step = _state_space.discrete_step(model, None)
            A, B = model.A, model.B
        self._set("model", stage, A, B)

    def set_state_weight(self, weight: Values, *, stage: int | None = None) -> None:
        """Q: a symmetric matrix, its diagonal, or a multiple of the identity."""
        self._set("state_weight", stage, weight)

    def set_input_weight(self, weight: Values, *, stage: int | None = None) -> None:
        """R, in the same forms."""
        self._set("input_weight", stage, weight)

    def set_terminal_weight(self, weight: Values) -> None:
        """P, the weight of the last state, in the same forms."""
        self._set("terminal_weight", None, weight)

    def clear_terminal_weight(self) -> None:
        """P is then as if it had never been set."""
        self._set("clear_terminal_weight", None)

    def set_cone(
        self, i: int, C: Values, D: Values, e: Values = 0.0, *, stage: int | None = None
    ) -> None:
        """Cone i: v = Cx + Du + e must have |v[1:]| <= v[0]. For an MPC, x is the next state.

        The solver needs `has_cones`. A number stands for all entries of e, and of C or D.
        """
        self._set_cone("cone", stage, i, *self._cone_parts("cone", e, C, D))

    def clear_cone(self, i: int, *, stage: int | None = None) -> None:
        """Takes cone i away."""
        self._set_cone("clear_cone", stage, i)

    def set_cone_penalty(self, i: int, linear: float, quadratic: float = 0.0) -> None:
        """A v[0] that is too small by t costs linear * t + quadratic * t^2 / 2."""
        self._set_cone("cone_penalty", None, i, linear, quadratic)

    def _set_cone(self, name: str, stage: int | None, i: int, *values: object) -> None:
        if not self._has_cones:
            raise ValueError(f"{name}: it needs a solver made with has_cones=True")
        if i not in range(MOST_CONES):
            raise ValueError(f"{name}[{i}]: out of range, as there are at most {MOST_CONES}")
        self._set(name, stage, i, *values)

    def _cone_parts(self, name: str, offset: Values, *given: Values) -> list[Array]:
        """The matrices and then the offset, with each number filled out."""
        parts = [as_array(value, name) for value in (*given, offset)]
        rows = max(len(part) if part.ndim else 1 for part in parts)
        if rows > MOST_CONE_ROWS:
            raise ValueError(f"{name}: at most {MOST_CONE_ROWS} rows, given {rows}")
        shapes = [*[(rows, self.states), (rows, self.inputs)][: len(given)], (rows,)]
        return [
            part if part.ndim else np.full(shape, part)
            for part, shape in zip(parts, shapes, strict=True)
        ]

    def feedback_gain(self) -> Array:
        """The derivative of the last plan's first input in its first state."""
        return self._derivative("feedback_gain")
