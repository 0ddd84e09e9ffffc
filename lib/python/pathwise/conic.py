"""Quadratic programs with second-order cones |Gx + h| <= c'x + d. The rest is as in `qp`."""

import numpy as np
import numpy.typing as npt

from pathwise._arrays import Array, Values
from pathwise._linear import ConstrainedResult, QuadraticSolver
from pathwise._result import Status
from pathwise._solver import PlainSolver

__all__ = ["Result", "Solver"]


class Result(ConstrainedResult):
    """The outcome of one solve, with the fields of `qp.Result`.

    Attributes:
        cone_multipliers: Cone by cone, lambda and then mu, with |mu| <= lambda. They add
            -(lambda c + G'mu) to Hx + g + A'y + z = 0.
        cone_starts: Where each cone's begin, and where the last one's end.
    """

    cone_multipliers: Array
    objective_bound: float
    cone_starts: npt.NDArray[np.intc]

    def cone_multiplier(self, k: int) -> Array:
        """Those of one cone."""
        return self.cone_multipliers[self.cone_starts[:-1][k] : self.cone_starts[1:][k]]

    def cone_conflicts(self, k: int) -> bool:
        """With `infeasible`: whether this cone takes part in the conflict."""
        return self.status == Status.infeasible and bool(self.cone_multiplier(k).any())


class Solver(QuadraticSolver, PlainSolver[Result]):
    """A cone program. `cone_rows` is how many rows all the G have, and H may be 0."""

    _problem = "conic"
    _result_type = Result
    _may_be_zero = ("rows", "cones", "cone_rows")

    def __init__(
        self, variables: int, rows: int, cones: int, cone_rows: int, *, dtype: npt.DTypeLike = float
    ) -> None:
        super().__init__(dtype)
        self.resize(variables, rows, cones, cone_rows)

    def resize(self, variables: int, rows: int, cones: int, cone_rows: int) -> None:
        """A new size clears the data and the warm start."""
        self._resize(variables=variables, rows=rows, cones=cones, cone_rows=cone_rows)

    @property
    def cones(self) -> int:
        """How many there are."""
        return self._sizes["cones"]

    @property
    def cone_rows(self) -> int:
        """How many rows all the G may have together."""
        return self._sizes["cone_rows"]

    def set_cone(self, k: int, G: Values, h: Values, c: Values, d: float) -> None:
        """Cone k is |Gx + h| <= c'x + d. A number for h or c stands for all entries."""
        self._engine.set("cone", k, G, h, c, d)

    def set_cone_offset(self, k: int, h: Values, d: float) -> None:
        """Changes only its h and d."""
        self._engine.set("cone_offset", k, h, d)

    def set_row_weights(self, weights: Values) -> None:
        """The cost of each unit by which a row is outside its limits. Infinite makes it hard."""
        self._engine.set("row_weights", None, weights)

    def set_row_weight(self, i: int, weight: float) -> None:
        """The same for one row."""
        self._engine.set("row_weights", i, weight)
