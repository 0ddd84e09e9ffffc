"""Linear-quadratic optimal control, in time and memory that are linear in the horizon N.

    minimize    the sum over k < N of  1/2 x'Qx + u'Sx + 1/2 u'Ru + q'x + r'u,
                plus 1/2 x_N'P x_N + q_N'x_N, plus the penalties of the soft limits
    subject to  x_k+1 = A x_k + B u_k + c
                limits on u_k, on x_k, and on the rows C x_k + D u_k and C_N x_N

A setter is for all stages unless it names a `stage`. A vector is a number for all its entries, one
for all stages, or a column for each; those of the states have N + 1.
"""

from typing import TYPE_CHECKING

import numpy.typing as npt

from pathwise._arrays import Array, Values
from pathwise._stagewise import Options, PlanResult, StagewiseSolver

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["Result", "Solver"]


class Result(PlanResult):
    """The outcome of one solve. Each matrix has a column for each stage.

    Attributes:
        inputs, states: The plan.
        costates: The derivative of the objective in c_k.
        input_multipliers, state_multipliers, row_multipliers: Positive at an upper limit and
            negative at a lower one. With `infeasible` they are the certificate.
        cone_multipliers, input_ray, state_ray: Only with `has_cones`. Along the rays the cost of an
            `unbounded` plan falls for ever.
        objective, objective_bound, primal_residual, x_error: As in `qp.Result`.
    """

    costates: Array
    state_multipliers: Array
    row_multipliers: Array
    input_ray: Array
    state_ray: Array


class Solver(StagewiseSolver[Result]):
    """A stage-wise problem. The model, the first state and any rows are required.

    `has_cones` makes room for 8 second-order cones of 8 rows on each stage, by a slower method.
    """

    _result_type = Result

    def __init__(
        self,
        states: int,
        inputs: int,
        horizon: int,
        rows: int = 0,
        *,
        dtype: npt.DTypeLike = float,
        has_cones: bool = False,
    ) -> None:
        super().__init__("ocp", dtype, has_cones)
        self.resize(states, inputs, horizon, rows)

    def resize(self, states: int, inputs: int, horizon: int, rows: int = 0) -> None:
        """New sizes clear the data and the warm start."""
        self._resize(states=states, inputs=inputs, horizon=horizon, rows=rows)

    @property
    def rows(self) -> int:
        """How many each stage has."""
        return self._sizes["rows"]

    def set_cross_weight(self, weight: Values, *, stage: int | None = None) -> None:
        """S, of inputs by states."""
        self._set("cross_weight", stage, weight)

    def set_rows(self, C: Values, D: Values, *, stage: int | None = None) -> None:
        """C and D of the stages before N."""
        self._set("rows", stage, C, D)

    def set_terminal_rows(self, C: Values) -> None:
        """C_N. Its limits are set by naming stage N."""
        self._set("terminal_rows", None, C)

    def set_disturbance(self, disturbance: Values, *, stage: int | None = None) -> None:
        """c."""
        self._set("disturbance", stage, disturbance)

    def set_state_gradient(self, gradient: Values, *, stage: int | None = None) -> None:
        """q."""
        self._set("state_gradient", stage, gradient)

    def set_input_gradient(self, gradient: Values, *, stage: int | None = None) -> None:
        """r."""
        self._set("input_gradient", stage, gradient)

    def set_input_limits(self, lower: Values, upper: Values, *, stage: int | None = None) -> None:
        """A limit of magnitude 1e20 or more is none."""
        self._set("input_limits", stage, lower, upper)

    def set_state_limits(self, lower: Values, upper: Values, *, stage: int | None = None) -> None:
        """Those of x_0 hold only if it is free."""
        self._set("state_limits", stage, lower, upper)

    def set_row_limits(self, lower: Values, upper: Values, *, stage: int | None = None) -> None:
        """Equal limits make an equality."""
        self._set("row_limits", stage, lower, upper)

    def set_input_penalties(
        self, linear: Values, quadratic: Values = 0.0, *, stage: int | None = None
    ) -> None:
        """A violation v of a limit costs linear * v + quadratic * v^2 / 2. Infinite is hard."""
        self._set("input_penalties", stage, linear, quadratic)

    def set_state_penalties(
        self, linear: Values, quadratic: Values = 0.0, *, stage: int | None = None
    ) -> None:
        """The same for the states."""
        self._set("state_penalties", stage, linear, quadratic)

    def set_row_penalties(
        self, linear: Values, quadratic: Values = 0.0, *, stage: int | None = None
    ) -> None:
        """The same for the rows."""
        self._set("row_penalties", stage, linear, quadratic)

    def set_terminal_cone(self, i: int, C: Values, e: Values = 0.0) -> None:
        """As `set_cone`, for v = C x_N + e. These are numbered on their own."""
        self._set_cone("terminal_cone", None, i, *self._cone_parts("terminal_cone", e, C))

    def clear_terminal_cone(self, i: int) -> None:
        """Takes terminal cone i away."""
        self._set_cone("clear_terminal_cone", None, i)

    def set_terminal_cone_penalty(self, i: int, linear: float, quadratic: float = 0.0) -> None:
        """As `set_cone_penalty`."""
        self._set_cone("terminal_cone_penalty", None, i, linear, quadratic)

    def set_first_state(self, state: Values) -> None:
        """x_0."""
        self._set("first_state", None, state)

    def set_arrival_cost(self, weight: Values, mean: Values) -> None:
        """Frees x_0, at the cost of half its weighted squared distance from the mean."""
        self._set("arrival_cost", None, weight, mean)

    def prepare(self, *, start: str = "warm", shift: bool = True) -> None:
        """Does now all the work that does not depend on the first state, and checks the data."""
        self._solve("prepare", start=start, shift=shift)

    def solve(self, **options: "Unpack[Options]") -> Result:
        """With the options of `mpc.Solver.solve`. Bad data raises `InputError`."""
        return self._solve("solve", **options)

    def first_state_sensitivity(self, change: Values) -> Array:
        """The change of the last plan's inputs that goes with this change of its first state."""
        return self._derivative("first_state_sensitivity", change)
