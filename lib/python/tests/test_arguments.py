"""What may be passed, what is refused, and who owns what."""

import pickle
from collections.abc import Callable
from typing import Any

import numpy as np
import pathwise
import pytest
import scipy.sparse
from pathwise import InputError, qp
from problems import assert_near, cart, known_qp

FORMS: dict[str, Callable[[Any], Any]] = {
    "list": np.ndarray.tolist,
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=0)[::2],
    "reversed": lambda a: a[::-1].copy()[::-1],
    "unaligned": lambda a: np.frombuffer(b"-" + a.tobytes(), offset=1).reshape(a.shape),
    "big-endian": lambda a: a.astype(">f8"),
    "column": lambda a: a.reshape(len(a), -1),
    "csc": lambda a: scipy.sparse.csc_matrix(np.atleast_2d(a)),
    "coo": lambda a: scipy.sparse.coo_array(a),
    "masked": np.ma.array,
    **{
        kind: lambda a, kind=kind: a.astype(kind)  # type: ignore[misc]
        for kind in ("float16", "float32", "longdouble", "int8", "int64", "object")
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_array_gives_the_same_answer(form: str) -> None:
    # The nearest point to (3, 3, 1) with x + 2y = 4 and z <= 0 is (2, 1, 0).
    data = [np.eye(3), [-3, -3, -1], [[1, 2, 0], [0, 0, 1]], [4, -9], [4, 0]]
    hessian, gradient, rows, lower, upper = (FORMS[form](np.array(a, float)) for a in data)
    solver = qp.Solver(3, 2)
    solver.set_hessian(hessian)
    solver.set_gradient(gradient)
    solver.set_rows(rows)
    solver.set_row_limits(lower, upper)
    assert_near(solver.solve().x, [2, 1, 0])
    assert_near(pathwise.solve_qp(hessian, gradient, rows, upper), [2, 1, 0])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda s: s.set_gradient([0, 0, np.nan, *[0] * 5]), r"gradient\[2\]: not a number"),
        (lambda s: s.set_gradient(np.ma.masked_equal(range(8), 3)), r"gradient\[3\]: not a number"),
        (lambda s: s.set_gradient([1, 2]), "gradient: wrong size, expected 8, given 2"),
        (lambda s: s.set_gradient(np.ones((2, 4))), "gradient: expected a vector, given 2 by 4"),
        (lambda s: s.set_gradient([0, None]), r"gradient\[1\]: expected a real number"),
        (lambda s: s.set_gradient(np.ones(8) * 1j), r"gradient\[0\]: expected a real number"),
        (lambda s: s.set_gradient("12345678"), "gradient: expected a real number"),
        (lambda s: s.set_bounds(None, 1), "bounds: .* given None; for no limit, give an infinity"),
        (lambda s: s.set_gradient(None), "gradient: expected a real number"),
        (lambda s: s.set_hessian([[1, 2], [3]]), "hessian: not an array"),
        (lambda s: s.set_hessian(np.ones((2, 2, 2))), "hessian: expected at most two dimensions"),
        (lambda s: s.set_hessian(np.triu(np.ones((8, 8)))), r"hessian\[1, 0\]: not symmetric"),
        (lambda s: s.set_rows(np.ones((8, 6))), "rows: wrong size, expected 6 by 8, given 8 by 6"),
        (lambda s: s.set_row(4, [0, np.inf, *[0] * 6]), r"rows\[4, 1\]: infinite"),
        (lambda s: s.set_row(6, np.ones(8)), r"rows\[6\]: out of range"),
        (lambda s: s.set_row(1.5, np.ones(8)), "rows: expected an integer"),
        (lambda s: s.set_bounds(2, 1, index=5), r"bounds\[5\]: lower above upper"),
        (lambda s: s.set_row_weights(1, 1), "quadratic_rows=True"),
        (lambda s: s.solve(tolerance=2), "tolerance: out of range"),
        (lambda s: s.solve(time_limit=np.nan), "time_limit"),
        (lambda s: s.solve(start="hot"), "start"),
        (lambda s: s.resize(0, 1), "variables"),
        (lambda s: s.resize(10**6, 0), "too large"),
    ],
)
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_bad_input_is_named_and_the_solver_goes_on(
    spoil: Callable[[qp.Solver], object], message: str, dtype: type
) -> None:
    known = known_qp()
    solver = known.solver(dtype=dtype)
    solver.solve()
    with pytest.raises(ValueError, match=message):
        spoil(solver)
        solver.solve()
    assert_near(known.give_to(solver).solve().x, known.x, 1e-3)


def test_a_refused_tick_names_its_stage_and_has_a_safe_input() -> None:
    controller = cart()
    planned = controller.solve([1, 0]).inputs
    reference = np.zeros((2, 10))
    reference[1, 4] = np.nan
    controller.set_state_reference(reference)
    with pytest.raises(InputError, match=r"state_reference\[1, 4\] at stage 4") as caught:
        controller.solve([1, 0])
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.field, error.fault, error.index, error.stage) == (
        "state_reference",
        "not_a_number",
        1,
        4,
    )
    assert error.result.input[0] == planned[0, 1]


def test_results_own_their_arrays_and_setters_copy() -> None:
    known = known_qp()
    solver = known.solver()
    known.gradient[:] = 0
    first = solver.solve()
    solver.set_gradient(known.gradient)
    solver.solve().x[:] = 7
    del solver
    assert first.x.flags.owndata and first.x is first.x
    assert_near(first.x, known.x)
    twin = pickle.loads(pickle.dumps(first))
    assert twin.has_solution() and twin.status == "optimal" and (twin.x == first.x).all()
    assert "row_multipliers" in dir(first) and "objective=" in repr(twin)


def test_every_public_name_has_a_docstring() -> None:
    modules = [getattr(pathwise, name) for name in ("qp", "mpc", "ocp", "priority", "conic")]
    for module in (*modules, pathwise.lp, pathwise.lcp):
        for kind in (getattr(module, name) for name in module.__all__):
            assert kind.__doc__
            if kind.__name__.endswith("Solver"):
                assert all(getattr(kind, name).__doc__ for name in dir(kind) if name[0] != "_")


def test_a_wrong_shape_has_both_shapes_and_a_plan_prints_briefly() -> None:
    controller = cart()
    assert "states=<2 by 11>" in repr(controller.solve([1, 0]))
    controller.set_state_reference(np.zeros((10, 2)))
    with pytest.raises(InputError) as caught:
        controller.prepare()
    assert (caught.value.expected, caught.value.given) == ((2, 10), (10, 2))
