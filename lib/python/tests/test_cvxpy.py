"""The CVXPY solver beside Clarabel. lib/python/run repeats these under an older CVXPY."""

from typing import Any

import cvxpy as cp
import numpy as np
import pathwise
import pytest
from problems import assert_near, known_qp

KNOWN = known_qp()
TIGHT = {"tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11, "tol_feas": 1e-11}


def duals_of(problem: Any) -> Any:
    values = (constraint.dual_value for constraint in problem.constraints)
    parts = (part for value in values for part in (value if type(value) is list else [value]))
    return np.concatenate([np.ravel(part) for part in parts])


@pytest.mark.parametrize("is_quadratic", [False, True])
@pytest.mark.parametrize("has_cones", [False, True])
def test_values_and_duals_are_clarabels(is_quadratic: bool, has_cones: bool) -> None:
    x = cp.Variable(8, bounds=[-3, 3])
    constraints = [
        KNOWN.rows[:2] @ x == KNOWN.row_lower[:2],
        KNOWN.rows[2:] @ x <= KNOWN.row_upper[2:],
        x[0] >= KNOWN.lower[0],
    ]
    if has_cones:
        pairs = cp.reshape(x[:6], (2, 3), order="F")
        constraints += [cp.SOC(x[7] + np.arange(1, 4), pairs), cp.norm(x - KNOWN.x) <= 1.5]
    cost = KNOWN.gradient @ x + 5 + (cp.quad_form(x, KNOWN.hessian) if is_quadratic else 0)
    problem = cp.Problem(cp.Maximize(-cost), constraints)
    value = problem.solve(solver=cp.CLARABEL, **TIGHT)
    point, duals = x.value, duals_of(problem)
    assert_near(problem.solve(solver=pathwise.cvxpy.Solver()), value)
    assert problem.status == cp.OPTIMAL and problem.solver_stats.solver_name == "PATHWISE"
    assert_near(problem.solution.opt_val, value)
    assert_near(x.value, point, 1e-5)
    assert_near(duals_of(problem), duals, 1e-5)


def test_parameters_change_between_solves() -> None:
    x, goal = cp.Variable(3, nonneg=True), cp.Parameter(3)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - goal)))
    for dtype in (np.float64, np.float64, np.float32):
        for goal.value in ([1, -2, 3], [-1, 2, 0.5]):
            problem.solve(solver=pathwise.cvxpy.Solver(dtype))
            assert_near(x.value, np.maximum(goal.value, 0))


def test_other_endings() -> None:
    x, solver = cp.Variable(2), pathwise.cvxpy.Solver()
    assert cp.Problem(cp.Minimize(x[0]), [cp.norm(x) <= 1, x >= 1]).solve(solver=solver) == np.inf
    assert cp.Problem(cp.Minimize(x[0] + x[1] ** 2)).solve(solver=solver) == -np.inf
    stopped = cp.Problem(cp.Minimize(x[0]), [cp.norm(x) <= 1])
    with pytest.warns(UserWarning, match="inaccurate"):
        stopped.solve(solver=solver, iteration_limit=1)
    assert stopped.status == cp.USER_LIMIT
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.sum(cp.exp(x)))).solve(solver=solver)
