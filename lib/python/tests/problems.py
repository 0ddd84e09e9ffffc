"""Seeded problems that are built around their answers, and models."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pathwise import mpc, qp

Array = NDArray[np.float64]
ACCURACY = {np.float64: 1e-6, np.float32: 1e-3}


def assert_near(found: Any, expected: Any, accuracy: float = 1e-6) -> None:
    assert np.shape(found) == np.shape(expected)
    assert np.max(np.abs(found - np.asarray(expected))) <= accuracy * max(1, np.abs(expected).max())


@dataclass
class KnownQp:
    """A third of the rows are at each limit, and the first variable is at its upper bound."""

    hessian: Array
    gradient: Array
    rows: Array
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    x: Array
    y: Array
    z: Array

    def give_to(self, solver: Any) -> Any:
        solver.set_hessian(self.hessian)
        solver.set_gradient(self.gradient)
        solver.set_rows(self.rows)
        solver.set_row_limits(self.row_lower, self.row_upper)
        solver.set_bounds(self.lower, self.upper)
        return solver

    def solver(self, **choices: Any) -> qp.Solver:
        solver = qp.Solver(len(self.x), len(self.y), **choices)
        self.give_to(solver)
        return solver


def known_qp(variables: int = 8, rows: int = 6, seed: int = 0) -> KnownQp:
    random = np.random.default_rng(seed)
    root = random.normal(size=(2 * variables, variables))
    hessian = root.T @ root / variables
    matrix = random.normal(size=(rows, variables))
    x = random.normal(size=variables)
    y = (np.arange(rows) % 3 - 1) * random.uniform(1, 2, rows)
    z = np.eye(variables)[0]
    values = matrix @ x
    gradient = -(hessian @ x + matrix.T @ y + z)
    limits = values - (y >= 0), values + (y <= 0)
    return KnownQp(hessian, gradient, matrix, *limits, x - 1, x + 1 - z, x, y, z)


# A cart of unit mass, pushed for a step of 0.1.
CART_A = np.array([[1, 0.1], [0, 1]])
CART_B = np.array([[0.005], [0.1]])


def cart(horizon: int = 10, dtype: Any = float) -> mpc.Solver:
    """Its output is the speed."""
    controller = mpc.Solver(2, 1, horizon, 1, dtype=dtype)
    controller.set_model(CART_A, CART_B)
    controller.set_state_weight([10, 1])
    controller.set_input_weight(0.1)
    controller.set_output_matrix([0, 1])
    controller.set_input_limits(-1, 1)
    return controller


def cart_responses(horizon: int) -> tuple[Array, Array]:
    """Of x_1 to x_N, stacked: to x_0, and to the inputs."""
    power = [np.linalg.matrix_power(CART_A, k) for k in range(horizon + 1)]
    blocks = [
        [power[k - j] @ CART_B if j <= k else 0 * CART_B for j in range(horizon)]
        for k in range(horizon)
    ]
    return np.vstack(power[1:]), np.block(blocks)
