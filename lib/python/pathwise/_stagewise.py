"""What the solvers with a horizon share."""

from pathwise._arrays import Array, Values
from pathwise._result import Result
from pathwise._solver import Solver


class PlanResult(Result):
    """A result with a plan, which has a column for each stage."""

    inputs: Array
    states: Array
    input_multipliers: Array
    objective: float
    objective_bound: float
    primal_residual: float
    x_error: float


class StagewiseSolver(Solver):
    """x_k+1 = A_k x_k + B_k u_k + c_k, with weights on x and u."""

    _may_be_zero = ("rows", "outputs")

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
        return horizon * (states + inputs) * (states + inputs + rows)

    def _set(self, name: str, stage: int | None, *values: object) -> None:
        self._engine.set(name, stage, *values)

    def set_state_weight(self, weight: Values, *, stage: int | None = None) -> None:
        """Q: a symmetric matrix, its diagonal, or a multiple of the identity."""
        self._set("state_weight", stage, weight)

    def set_input_weight(self, weight: Values, *, stage: int | None = None) -> None:
        """R, in the same forms."""
        self._set("input_weight", stage, weight)

    def set_terminal_weight(self, weight: Values) -> None:
        """P, the weight of the last state, in the same forms."""
        self._set("terminal_weight", None, weight)

    def feedback_gain(self) -> Array:
        """The derivative of the last plan's first input in its first state."""
        return self._derivative("feedback_gain")
