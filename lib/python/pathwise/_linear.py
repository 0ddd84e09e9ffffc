"""What the solvers with a vector x and linear rows share."""

import numpy.typing as npt

from pathwise._arrays import Array, Values
from pathwise._result import Result, Status
from pathwise._solver import Solver


class PointResult(Result):
    """A result with a vector x."""

    x: Array
    objective: float
    x_error: float
    ray: Array


class ConstrainedResult(PointResult):
    """One with multipliers too."""

    row_multipliers: Array
    bound_multipliers: Array
    primal_residual: float
    dual_residual: float

    def row_conflicts(self, i: int) -> bool:
        """With `infeasible`: whether this row takes part in the conflict."""
        return self.status == Status.infeasible and bool(self.row_multipliers[i])

    def bound_conflicts(self, j: int) -> bool:
        """With `infeasible`: whether this variable's bounds take part in the conflict."""
        return self.status == Status.infeasible and bool(self.bound_multipliers[j])


class LinearSolver(Solver):
    """g, lower <= Ax <= upper, and x_lower <= x <= x_upper."""

    @property
    def variables(self) -> int:
        """The length of x."""
        return self._sizes["variables"]

    @property
    def rows(self) -> int:
        """How many A has."""
        return self._sizes["rows"]

    def set_gradient(self, gradient: Values) -> None:
        """g, which is required. A number stands for all entries."""
        self._engine.set("gradient", None, gradient)

    def set_rows(self, rows: Values) -> None:
        """A, which is required if there are rows."""
        self._engine.set("rows", None, rows)

    def set_row(self, i: int, row: Values) -> None:
        """One row of A."""
        self._engine.set("rows", i, row)

    def set_row_limits(self, lower: Values, upper: Values, *, index: int | None = None) -> None:
        """Of all rows, or the one at `index`. Required if there are rows.

        A number stands for all entries. Equal limits make an equality, and one of magnitude 1e20 or
        more is none.
        """
        self._engine.set("row_limits", index, lower, upper)

    def set_bounds(self, lower: Values, upper: Values, *, index: int | None = None) -> None:
        """As `set_row_limits`. A variable is free until it is given bounds."""
        self._engine.set("bounds", index, lower, upper)


class TwoSizes(LinearSolver):
    """One that has no other sizes. `dtype` is float64 or float32."""

    def __init__(self, variables: int, rows: int = 0, *, dtype: npt.DTypeLike = float) -> None:
        super().__init__(dtype)
        self.resize(variables, rows)

    def resize(self, variables: int, rows: int = 0) -> None:
        """A new size clears the data and the warm start."""
        self._resize(variables=variables, rows=rows)


class QuadraticSolver(LinearSolver):
    """The same with 1/2 x'Hx."""

    def set_hessian(self, hessian: Values) -> None:
        """H, which is required: both triangles, its diagonal, or a multiple of the identity."""
        self._engine.set("hessian", None, hessian)
