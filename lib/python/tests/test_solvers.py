"""Each solver with a vector x, in both precisions."""

from typing import Any

import numpy as np
import pytest
import scipy.optimize
from pathwise import Status, conic, lcp, lp, priority, qp
from problems import ACCURACY, assert_near, known_qp

pytestmark = pytest.mark.parametrize("dtype", ACCURACY)


def test_qp_finds_a_known_answer(dtype: Any) -> None:
    known = known_qp()
    solver = known.solver(dtype=dtype)
    solver.prepare()
    assert solver.solve(iteration_limit=0).status == Status.iteration_limit
    result = solver.solve()
    assert result.status == Status.optimal and result.x.dtype == dtype
    assert_near(result.x, known.x, ACCURACY[dtype])
    assert_near(result.row_multipliers, known.y, ACCURACY[dtype])
    assert_near(result.bound_multipliers, known.z, ACCURACY[dtype])
    objective = known.x @ (known.hessian @ known.x / 2 + known.gradient)
    assert_near(result.objective, objective, ACCURACY[dtype])
    solver.shift(1, 1)
    assert_near(solver.solve(start="cold").x, known.x, ACCURACY[dtype])


def test_qp_sensitivities_solve_the_active_equations(dtype: Any) -> None:
    known = known_qp()
    solver = known.solver(dtype=dtype)
    with pytest.raises(RuntimeError, match="optimal solve"):
        solver.gradient_sensitivity(known.x)
    solver.solve()
    active = np.vstack([known.rows[known.y != 0], known.z])
    inverse = np.linalg.inv(np.block([[known.hessian, active.T], [active, np.zeros((5, 5))]]))[:8]
    assert_near(solver.gradient_sensitivity(np.eye(8)), -inverse[:, :8], ACCURACY[dtype])
    assert_near(solver.row_limit_sensitivity(np.eye(6)[0]), inverse[:, 8], ACCURACY[dtype])
    assert_near(solver.bound_sensitivity(known.z), inverse[:, 12], ACCURACY[dtype])


def test_qp_conflicts_and_soft_rows(dtype: Any) -> None:
    # minimize x^2 / 2 with x >= 4 and x <= 1, and a third row that plays no part.
    solver = qp.Solver(1, 3, dtype=dtype, quadratic_rows=True)
    solver.set_hessian(1)
    solver.set_gradient(0)
    solver.set_rows([1, 1, 1])
    solver.set_row_limits([4, -np.inf, -9], [np.inf, 1, 9])
    result = solver.solve(find_least_violation=True)
    assert result.status == Status.infeasible and result.has_least_violation
    assert [result.row_conflicts(i) for i in range(3)] == [True, True, False]
    solver.set_row_weights([2, 0, 0])
    assert_near(solver.solve().x, [2], ACCURACY[dtype])
    solver.set_row_weight(0, 2, 1)  # x = 2 + (4 - x)
    assert_near(solver.solve().x, [3], ACCURACY[dtype])


def test_lp_agrees_with_scipy(dtype: Any) -> None:
    known = known_qp()
    solver = lp.Solver(8, 6, dtype=dtype)
    solver.set_gradient(known.gradient)
    solver.set_rows(known.rows)
    solver.set_row_limits(-np.inf, known.row_upper)
    ray = solver.solve().ray
    assert known.gradient @ ray < 0 and (known.rows @ ray).max() < ACCURACY[dtype] * abs(ray).max()
    solver.set_bounds(known.lower, known.upper)
    bounds = np.column_stack([known.lower, known.upper])
    expected = scipy.optimize.linprog(known.gradient, known.rows, known.row_upper, bounds=bounds)
    result = solver.solve()
    assert_near(result.x, expected.x, ACCURACY[dtype])
    assert_near(result.row_multipliers, -expected.ineqlin.marginals, ACCURACY[dtype])


def test_priorities_in_both_norms(dtype: Any) -> None:
    # x + y = 2 comes first, and then x = 0 twice and x = 3 once.
    solver = priority.Solver(2, 4, dtype=dtype)
    solver.set_hessian(1)
    solver.set_gradient([0, 0])
    solver.set_rows([[1, 1], [1, 0], [1, 0], [1, 0]])
    solver.set_row_limits([2, 0, 0, 3], [2, 0, 0, 3])
    solver.set_row_levels([0, 1, 1, 1])
    assert_near(solver.solve().violations, [0, 0, 0, 3], ACCURACY[dtype])
    solver.set_level_norm(1, priority.Norm.squared)
    assert_near(solver.solve().x, [1, 1], ACCURACY[dtype])
    solver.set_row_weight(3, 4)
    assert_near(solver.solve().x, [2, 0], ACCURACY[dtype])
    solver.set_level_damping(1, 1)  # 2x + 4(x - 3) + x - (2 - x) = 0
    assert_near(solver.solve().x, [1.75, 0.25], ACCURACY[dtype])
    with pytest.raises(ValueError, match=r"row_levels\[2\]: not an integer"):
        solver.set_row_levels([0, 1, 1.5, 1])


def test_conic_projects_on_two_discs(dtype: Any) -> None:
    # The nearest point to (3, 4) with |x| <= 1, and |x_0| <= 5, which does not bind.
    solver = conic.Solver(2, 0, 2, 3, dtype=dtype)
    solver.set_hessian(1)
    solver.set_gradient([-3, -4])
    solver.set_cone(0, [1, 0], 0, 0, 5)
    solver.set_cone(1, np.eye(2), 0, 0, 1)
    result = solver.solve()
    assert_near(result.x, [0.6, 0.8], ACCURACY[dtype])
    assert_near(result.cone_multiplier(0), [0, 0], ACCURACY[dtype])
    assert_near(result.cone_multiplier(1), [4, -2.4, -3.2], ACCURACY[dtype])
    solver.set_cone_offset(1, [0, 0], -1)
    result = solver.solve()
    assert result.status == Status.infeasible and result.cone_conflicts(1)


def test_each_kind_of_lcp(dtype: Any) -> None:
    matrix = np.array([[2, 1, 0], [-1, 2, 1], [0, -1, 2]])
    x, w = np.array([1, 0, 2]), np.array([0, 3, 0])
    plain = lcp.Solver(3, dtype=dtype)
    plain.set_matrix(matrix)
    plain.set_offset(w - matrix @ x)
    horizontal = lcp.HorizontalSolver(3, dtype=dtype)
    horizontal.set_x_matrix(matrix)
    horizontal.set_w_matrix(-np.eye(3))
    horizontal.set_right_side(matrix @ x - w)
    for result in plain.solve(), horizontal.solve():
        assert_near([result.x, result.w], [x, w], ACCURACY[dtype])
    x[2] = -2
    mixed = lcp.MixedSolver(2, 1, dtype=dtype)
    mixed.set_matrix(matrix)
    mixed.set_offset(w - matrix @ x)
    assert_near(mixed.solve().x, x, ACCURACY[dtype])


def test_an_lp_takes_a_number_as_its_gradient_and_prepare_checks_it(dtype: Any) -> None:
    solver = lp.Solver(2, dtype=dtype)
    solver.set_bounds([1, 2], 3)
    solver.set_gradient(np.nan)
    with pytest.raises(ValueError, match=r"gradient\[0\]: not a number"):
        solver.prepare()
    solver.set_gradient(1)
    assert_near(solver.solve().x, [1, 2])
