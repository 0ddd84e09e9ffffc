"""Linear programs: minimize g'x subject to lower <= Ax <= upper and x_lower <= x <= x_upper."""

import numpy.typing as npt

from pathwise._linear import ConstrainedResult, LinearSolver
from pathwise._solver import PlainSolver

__all__ = ["Result", "Solver"]


class Result(ConstrainedResult):
    """The outcome of one solve, with the fields of `qp.Result` that an LP has."""


class Solver(LinearSolver, PlainSolver[Result]):
    """An LP, solved on its self-dual embedding. `dtype` is float64 or float32."""

    _result_type = Result

    def __init__(self, variables: int, rows: int = 0, *, dtype: npt.DTypeLike = float) -> None:
        super().__init__("lp", dtype)
        self.resize(variables, rows)

    def resize(self, variables: int, rows: int = 0) -> None:
        """A new size clears the data and the warm start."""
        self._resize(variables=variables, rows=rows)

    def prepare(self) -> None:
        """Scales A now, which the next solve would otherwise do."""
        self._ask("prepare")
