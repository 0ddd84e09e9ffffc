"""Linear programs: minimize g'x subject to lower <= Ax <= upper and x_lower <= x <= x_upper."""

from pathwise._linear import ConstrainedResult, TwoSizes
from pathwise._solver import PlainSolver, PreparingSolver

__all__ = ["Result", "Solver"]


class Result(ConstrainedResult):
    """The outcome of one solve, with the fields of `qp.Result` that an LP has."""


class Solver(TwoSizes, PreparingSolver, PlainSolver[Result]):
    """An LP, solved on its self-dual embedding. `dtype` is float64 or float32."""

    _problem = "lp"
    _result_type = Result
