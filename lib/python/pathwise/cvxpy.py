"""A solver for CVXPY's LPs, QPs and second-order cone programs.

    problem.solve(solver=pathwise.cvxpy.Solver())

`iteration_limit`, `time_limit` and `tolerance` may be given to that call too.
"""

import time
from typing import Any

import numpy as np
import numpy.typing as npt
from cvxpy import settings
from cvxpy.constraints import SOC
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from pathwise import conic, lp, qp
from pathwise._arrays import Array, as_array
from pathwise._result import Status

__all__ = ["Solver"]

_STATUSES = {
    Status.optimal: settings.OPTIMAL,
    Status.infeasible: settings.INFEASIBLE,
    Status.unbounded: settings.UNBOUNDED,
    Status.iteration_limit: settings.USER_LIMIT,
    Status.time_limit: settings.USER_LIMIT,
}


class Solver(ConicSolver):  # type: ignore[misc]
    """Passes a problem to `lp`, `qp` or `conic`, in float64 or float32.

    `problem.solver_stats.extra_stats` is that solver's result.
    """

    SUPPORTED_CONSTRAINTS = (*ConicSolver.SUPPORTED_CONSTRAINTS, SOC)

    def __init__(self, dtype: npt.DTypeLike = float) -> None:
        super().__init__()
        self._dtype = np.dtype(dtype)

    def name(self) -> str:
        """As `problem.solver_stats` shows it."""
        return "PATHWISE" if self._dtype == np.float64 else f"PATHWISE_{self._dtype}".upper()

    def import_solver(self) -> None:
        """It is imported already."""

    def cite(self, data: object) -> str:
        """There is no paper to cite."""
        return ""

    def supports_quad_obj(self) -> bool:
        """A quadratic objective needs no cone."""
        return True

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> tuple[Any, float]:
        """Solves with b - Ax in the cones: zero, then nonnegative, then second-order."""
        began = time.perf_counter()
        cache = solver_cache if warm_start and solver_cache is not None else {}
        dims, hessian = data[self.DIMS], data.get(settings.P)
        matrix, offsets = as_array(data[settings.A], "constraints"), data[settings.B]
        rows = dims.zero + dims.nonneg
        form = (matrix.shape[1], rows, tuple(dims.soc), hessian is not None)
        if cache.get(self.name(), (None,))[0] != form:
            cache[self.name()] = form, self._new_solver(*form)
        solver = cache[self.name()][1]

        if not isinstance(solver, lp.Solver):
            # CVXPY's quadratic form is that of the symmetric part.
            solver.set_hessian(0.0 if hessian is None else (hessian + hessian.T) / 2)
        solver.set_gradient(data[settings.C])
        solver.set_rows(matrix[:rows])
        is_equality = np.arange(rows) < dims.zero
        solver.set_row_limits(np.where(is_equality, offsets[:rows], -np.inf), offsets[:rows])
        first = rows
        for k, length in enumerate(dims.soc):
            rest = slice(first + 1, first + length)
            solver.set_cone(k, -matrix[rest], offsets[rest], -matrix[first], offsets[first])
            first += length
        options = {name: value for name, value in solver_opts.items() if name != "use_quad_obj"}
        return solver.solve(**options), time.perf_counter() - began

    def _new_solver(
        self, variables: int, rows: int, cones: tuple[int, ...], is_quadratic: bool
    ) -> conic.Solver | qp.Solver | lp.Solver:
        if cones:
            cone_rows = sum(cones) - len(cones)
            return conic.Solver(variables, rows, len(cones), cone_rows, dtype=self._dtype)
        return (qp.Solver if is_quadratic else lp.Solver)(variables, rows, dtype=self._dtype)

    def invert(self, solution: tuple[Any, float], inverse_data: Any) -> Any:
        """Gives CVXPY the answer. Our multipliers have the signs of its duals."""
        result, seconds = solution
        status = _STATUSES.get(result.status, settings.SOLVER_ERROR)
        stats = {
            settings.SOLVE_TIME: seconds,
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: result,
        }
        if status not in settings.SOLUTION_PRESENT:
            return failure_solution(status, stats)
        multipliers: Array = np.concatenate(
            [result.row_multipliers, getattr(result, "cone_multipliers", [])]
        )
        # CVXPY's own helper keys them as its version needs.
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        duals = utilities.get_dual_values(multipliers, utilities.extract_dual_value, constraints)
        primal = {inverse_data[self.VAR_ID]: result.x.astype(float)}
        value = result.objective + inverse_data[settings.OFFSET]
        return Solution(status, value, primal, duals, stats)
