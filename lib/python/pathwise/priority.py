"""Strict priorities among groups of rows.

Within the bounds, first minimize the violation of level 0; among those points, that of level 1, and
so on; and among the points that are left, 1/2 x'Hx + g'x.
"""

import numpy.typing as npt

from pathwise._arrays import Array, Values
from pathwise._linear import PointResult, QuadraticSolver
from pathwise._result import Word
from pathwise._solver import PlainSolver

__all__ = ["Norm", "Result", "Solver"]


class Norm(Word):
    """Whether a level's violation is the weighted sum of its rows' distances, or their squares."""

    absolute = "absolute"
    squared = "squared"


class Result(PointResult):
    """The outcome of one solve, which is never `infeasible`.

    Attributes:
        x, objective, x_error, ray: As in `qp.Result`.
        violations: Each row's distance from its limits.
        unsettled_level: After an early stop, x has the least violation of every level before this.
    """

    violations: Array
    unsettled_level: int


class Solver(QuadraticSolver, PlainSolver[Result]):
    """A hierarchy of levels. `dtype` is float64 or float32."""

    _result_type = Result

    def __init__(self, variables: int, rows: int = 0, *, dtype: npt.DTypeLike = float) -> None:
        super().__init__("priority", dtype)
        self.resize(variables, rows)

    def resize(self, variables: int, rows: int = 0) -> None:
        """A new size clears the data and the warm start."""
        self._resize(variables=variables, rows=rows)

    def set_row_levels(self, levels: Values) -> None:
        """Level 0, the default, comes first. Levels may have gaps, and rows be in any order."""
        self._engine.set("row_levels", None, levels)

    def set_row_level(self, i: int, level: int) -> None:
        """The same for one row."""
        self._engine.set("row_levels", i, level)
