"""solve_qp and solve_problem, as qpsolvers has them."""

from typing import Any

import numpy as np
import pytest
import qpsolvers
from pathwise import solve_problem, solve_qp
from problems import assert_near, known_qp


def arguments(seed: int = 0, /, **changes: Any) -> dict[str, Any]:
    """The rows that are at their lower limit become equalities."""
    known = known_qp(seed=seed)
    equal = known.y < 0
    return {
        "P": known.hessian,
        "q": known.gradient,
        "G": known.rows[~equal],
        "h": known.row_upper[~equal],
        "A": known.rows[equal],
        "b": known.row_lower[equal],
        "lb": known.lower,
        "ub": known.upper,
        **changes,
    }


@pytest.mark.parametrize("left_out", ["", "G h", "A b", "lb", "ub", "G h A b lb ub"])
def test_answers_and_duals_are_those_of_qpsolvers(left_out: str) -> None:
    given = arguments(**dict.fromkeys(left_out.split()))
    problem = qpsolvers.Problem(**given)
    ours, theirs = solve_problem(problem), qpsolvers.solve_problem(problem, solver="daqp")
    assert ours.is_optimal(1e-8)
    assert_near(solve_qp(*given.values()), theirs.x)
    for name in ("z", "y", "z_box"):
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), atol=1e-6)


def test_rows_that_are_bounds() -> None:
    given = arguments()
    box = np.vstack([np.eye(8), given["G"], -np.eye(8), 2 * np.eye(8), np.zeros(8)])
    limits = np.concatenate([given["ub"], given["h"], -given["lb"], 2 * given["ub"] + 1, [0]])
    assert_near(solve_qp(**arguments(G=box, h=limits, lb=None, ub=9)), known_qp().x)
    assert solve_qp(**arguments(G=box, h=limits, lb=9, ub=None)) is None
    limits[9] = np.nan
    with pytest.raises(ValueError, match=r"^h\[9\]"):
        solve_qp(**arguments(G=box, h=limits))


def test_no_call_depends_on_those_before_it() -> None:
    first = solve_qp(**arguments())
    for seed in range(1, 20):
        solve_qp(**arguments(seed, P=np.diag(np.arange(8) % 2)))
        assert np.array_equal(solve_qp(**arguments()), first)  # type: ignore[arg-type]


def test_no_solution_is_none() -> None:
    assert solve_qp([[1]], [0], G=[1], h=-1, lb=0) is None
    assert solve_qp([[0]], [1], G=np.empty((0, 1)), h=[]) is None
    with pytest.warns(UserWarning, match="not_convex"):
        assert solve_qp([[-1]], [0], lb=-1, ub=1) is None
    with pytest.warns(UserWarning, match="iteration_limit"):
        assert solve_qp(**arguments(), iteration_limit=0) is None


@pytest.mark.parametrize("name", arguments())
def test_bad_input_has_the_callers_names(name: str) -> None:
    given = arguments()
    with pytest.raises(ValueError, match=rf"^{name}: wrong size"):
        solve_qp(**arguments(**{name: np.concatenate([given[name]] * 2, axis=-1)}))
    given[name][1] = np.nan
    with pytest.raises(ValueError, match=rf"^{name}\[1(, 0)?\]: not a number"):
        solve_qp(**given)
    with pytest.raises(ValueError, match=r"^h: not set"):
        solve_qp(**arguments(h=None))
