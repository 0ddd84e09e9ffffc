"""Dense convex quadratic programs.

    minimize    1/2 x'Hx + g'x + sum of w_i d_i + 1/2 q_i d_i^2
    subject to  x_lower <= x <= x_upper

d_i is the distance of row a_i'x from [lower_i, upper_i]. A row is hard until it is given a weight.
"""

import gzip
import os
import warnings
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import numpy.typing as npt

from pathwise import _core
from pathwise._arrays import Array, Values
from pathwise._files import PathLike, write_file
from pathwise._linear import ConstrainedResult, QuadraticSolver, TwoSizes
from pathwise._solver import PreparingSolver

__all__ = ["Problem", "Result", "Solver", "read_qps", "write_qps"]


class Result(ConstrainedResult):
    """The outcome of one solve. It owns its arrays, and no later solve changes it.

    Attributes:
        x: Finite and within its bounds, whatever the status.
        row_multipliers, bound_multipliers: y and z of Hx + g + A'y + z = 0, positive at an upper
            limit and negative at a lower one. With `infeasible` they are the certificate.
        objective: At x, with the soft rows' penalties.
        objective_bound: No feasible point has a lower objective.
        primal_residual, dual_residual: The largest violation of a hard row, and of that equation.
        x_error: With `optimal`, an estimate of the relative error in x.
        ray: With `unbounded`, a direction in which the objective falls for ever.
        has_least_violation: With `infeasible`, whether x is the point of least violation.
    """

    objective_bound: float
    has_least_violation: bool


class Solver(QuadraticSolver, TwoSizes, PreparingSolver):
    """A QP that keeps its factors and its warm start from one solve to the next.

    Args:
        dtype: float64, or float32 to compute as a microcontroller does.
        quadratic_rows: Whether rows may have a weight q. Each then costs a variable and a row.
    """

    _result_type = Result

    def __init__(
        self,
        variables: int,
        rows: int = 0,
        *,
        dtype: npt.DTypeLike = float,
        quadratic_rows: bool = False,
    ) -> None:
        self._problem = "qp_with_quadratic_rows" if quadratic_rows else "qp"
        super().__init__(variables, rows, dtype=dtype)

    def _count_entries(self, sizes: dict[str, int]) -> int:
        slacks = 0 if self._problem == "qp" else sizes["rows"]
        return super()._count_entries({name: size + slacks for name, size in sizes.items()})

    def set_row_weights(self, linear: Values, quadratic: Values | None = None) -> None:
        """w, and q if the solver has `quadratic_rows`. An infinite w makes a row hard."""
        self._set_weights(None, linear, quadratic)

    def set_row_weight(self, i: int, linear: float, quadratic: float | None = None) -> None:
        """The same for one row."""
        self._set_weights(i, linear, quadratic)

    def _set_weights(self, index: int | None, linear: Values, quadratic: Values | None) -> None:
        weights = (linear,) if quadratic is None else (linear, quadratic)
        self._engine.set("row_weights", index, *weights)

    def shift(self, variables: int, rows: int) -> None:
        """Moves the warm start one stage, of this many variables and rows, earlier."""
        self._engine.set("shift", None, variables, rows)

    def solve(
        self,
        *,
        iteration_limit: int | None = None,
        time_limit: float | None = None,
        tolerance: float | None = None,
        start: str = "warm",
        find_least_violation: bool = False,
    ) -> Result:
        """With the options of every solver, which `lp.Solver.solve` describes.

        `find_least_violation` goes on, after `infeasible`, to the x that violates least.
        """
        result: Result = self._engine.run(
            "solve", iteration_limit, time_limit, tolerance, start, find_least_violation
        )
        return result

    def gradient_sensitivity(self, changes: Values) -> Array:
        """The change of the last x for a change of g, or for each column of changes."""
        return self._sensitivity("gradient_sensitivity", changes)

    def row_limit_sensitivity(self, changes: Values) -> Array:
        """The same for a change of both limits of each row."""
        return self._sensitivity("row_limit_sensitivity", changes)

    def bound_sensitivity(self, changes: Values) -> Array:
        """The same for a change of both bounds of each variable."""
        return self._sensitivity("bound_sensitivity", changes)

    def _sensitivity(self, name: str, changes: Values) -> Array:
        dx = self._derivative(name, changes)
        return dx if np.ndim(changes) == 2 else dx[:, 0]  # type: ignore[arg-type]


@dataclass
class Problem:
    """What a QPS file holds. It is a minimization: one that maximizes has its objective negated."""

    hessian: Array
    gradient: Array
    rows: Array
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    row_weights: Array
    quadratic_row_weights: Array
    constant: float
    is_maximization: bool
    variable_names: list[str]
    row_names: list[str]

    def solver(self, dtype: npt.DTypeLike = float) -> Solver:
        """A new solver with this data. Its objective lacks the `constant`."""
        is_quadratic = bool(self.quadratic_row_weights.any())
        solver = Solver(
            len(self.gradient), len(self.rows), dtype=dtype, quadratic_rows=is_quadratic
        )
        solver.set_hessian(self.hessian)
        solver.set_gradient(self.gradient)
        solver.set_rows(self.rows)
        solver.set_row_limits(self.row_lower, self.row_upper)
        solver.set_bounds(self.lower, self.upper)
        solver.set_row_weights(
            self.row_weights, self.quadratic_row_weights if is_quadratic else None
        )
        return solver


def read_qps(path: PathLike) -> Problem:
    """Reads an MPS or QPS file, plain or gzipped. A bad one raises ValueError, with its line."""
    text = Path(path).read_bytes()
    if text.startswith(b"\x1f\x8b"):
        try:
            text = gzip.decompress(text)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"{path}: its gzip data is damaged or cut short") from error
    fields, notes = _core.parse_mps(text, os.fsencode(path).decode(errors="replace"))
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return Problem(**fields)


def write_qps(solver: Solver, path: PathLike) -> None:
    """Writes the solver's problem as a file that `read_qps` and the command read back exactly."""
    write_file(path, solver._engine.write("qps", "").value.encode())
