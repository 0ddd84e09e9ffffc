"""Strict priorities among groups of rows.

Within the bounds, first minimize the violation of level 0; among those points, that of level 1, and
so on; and among the points that are left, 1/2 x'Hx + g'x.
"""

from pathwise._arrays import Array, Values
from pathwise._linear import PointResult, QuadraticSolver, TwoSizes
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


class Solver(QuadraticSolver, TwoSizes, PlainSolver[Result]):
    """A hierarchy of levels. `dtype` is float64 or float32."""

    _problem = "priority"
    _result_type = Result

    def set_row_levels(self, levels: Values) -> None:
        """Level 0, the default, comes first. Levels may have gaps, and rows be in any order."""
        self._engine.set("row_levels", None, levels)

    def set_row_level(self, i: int, level: int) -> None:
        """The same for one row."""
        self._engine.set("row_levels", i, level)

    def set_row_weights(self, weights: Values) -> None:
        """How much each row counts within its level. 1 by default, and 0 leaves it out."""
        self._engine.set("row_weights", None, weights)

    def set_row_weight(self, i: int, weight: float) -> None:
        """The same for one row."""
        self._engine.set("row_weights", i, weight)

    def set_level_norm(self, level: int, norm: str) -> None:
        """A `Norm` or its spelling. The default is "absolute"."""
        if norm not in tuple(Norm):
            raise ValueError(f"level_norm: expected 'absolute' or 'squared', given {norm!r}")
        self._engine.set("level_norm", None, level, tuple(Norm).index(Norm(norm)))

    def set_level_damping(self, level: int, damping: float) -> None:
        """Adds the square of `damping` times that of |x| to a squared level."""
        self._engine.set("level_damping", None, level, damping)
