"""One-shot QPs, as the qpsolvers package poses them."""

import warnings
from typing import Any

import numpy as np

from pathwise import _core, qp
from pathwise._arrays import Array, Values, as_array, infinite_limit
from pathwise._result import Status


def solve_qp(
    P: Values,
    q: Values,
    G: Values | None = None,
    h: Values | None = None,
    A: Values | None = None,
    b: Values | None = None,
    lb: Values | None = None,
    ub: Values | None = None,
    solver: str | None = None,
    initvals: Values | None = None,
    verbose: bool = False,
    iteration_limit: int | None = None,
    time_limit: float | None = None,
    tolerance: float | None = None,
) -> Array | None:
    """Minimizes 1/2 x'Px + q'x subject to Gx <= h, Ax = b and lb <= x <= ub, in float64.

    Returns x, or None if there is no solution. None comes with a warning unless the problem is
    proved infeasible or unbounded. Bad data raises ValueError.

    `solver`, `initvals` and `verbose` are qpsolvers' and have no effect. The options after them are
    those of `qp.Solver.solve`, which is also the way to a warm start.
    """
    options = None
    if iteration_limit is not None or time_limit is not None or tolerance is not None:
        options = iteration_limit, time_limit, tolerance
    answer = _core.solve_qp(P, q, G, h, A, b, lb, ub, options, qp.Result, True)
    if type(answer) is np.ndarray:
        return answer
    _explain(answer, lb)
    return None


def solve_problem(
    problem: Any,
    solver: str | None = None,
    initvals: Values | None = None,
    verbose: bool = False,
    iteration_limit: int | None = None,
    time_limit: float | None = None,
    tolerance: float | None = None,
) -> Any:
    """As `solve_qp`, from a `qpsolvers.Problem` to a `qpsolvers.Solution`.

    Its duals meet Px + q + G'z + A'y + z_box = 0. `extras["result"]` is the `qp.Result`.
    """
    from qpsolvers import Solution

    P, q, G, h, A, b, lb, ub = problem.unpack()
    options = iteration_limit, time_limit, tolerance
    result = _core.solve_qp(P, q, G, h, A, b, lb, ub, options, qp.Result, False)
    solution = Solution(problem, found=result.has_solution(), extras={"result": result})
    if not result.has_solution():
        _explain(result, lb)
        return solution
    solution.x, solution.obj = result.x, result.objective
    solution.z, solution.y = np.split(result.row_multipliers, [result._inequalities])
    solution.z_box = np.empty(0) if lb is None and ub is None else result.bound_multipliers
    return solution


def _explain(result: Any, lb: Values | None) -> None:
    if result.status == Status.invalid_input:
        result._refuse(_in_callers_names(result, lb))
    if result.status not in (Status.infeasible, Status.unbounded):
        warnings.warn(f"no solution, as the solve ended with '{result.status}'", stacklevel=3)


def _in_callers_names(result: Any, lb: Values | None) -> tuple[str, int]:
    field, fault, index, *_ = result._error()
    if field in ("rows", "row_limits"):
        is_equality = index >= result._inequalities
        names = "GA" if field == "rows" else "hb"
        return names[is_equality], index - is_equality * result._inequalities
    if field == "bounds":
        lower = -np.inf if lb is None else as_array(lb, "lb").ravel().take(index, mode="clip")
        return "lb" if fault == "lower_above_upper" or not lower < infinite_limit else "ub", index
    return {"hessian": "P", "gradient": "q"}.get(field, field), index
