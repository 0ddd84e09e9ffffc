"""Linear complementarity problems: x >= 0 and w >= 0 with x'w = 0, tied by linear equations."""

import numpy.typing as npt

from pathwise import _result
from pathwise._arrays import Array, Values
from pathwise._solver import PlainSolver

__all__ = ["HorizontalSolver", "MixedSolver", "Result", "Solver"]


class Result(_result.Result):
    """The outcome of one solve.

    Attributes:
        x, w: The solution, or else the last iterate.
        certificate: With `infeasible`, a p >= 0 with M'p <= 0 and q'p < 0.
        residual: The largest of |min(x, w)| and the errors of the equations.
    """

    x: Array
    w: Array
    certificate: Array
    residual: float


class _Solver(PlainSolver[Result]):
    _result_type = Result
    _may_be_zero = ("pairs", "free_variables")

    @property
    def size(self) -> int:
        """The length of x and of w."""
        return sum(self._sizes.values())

    def _count_entries(self, sizes: dict[str, int]) -> int:
        return sum(sizes.values()) ** 2


class _OneSize(_Solver):
    def __init__(self, size: int, *, dtype: npt.DTypeLike = float) -> None:
        super().__init__(dtype)
        self.resize(size)

    def resize(self, size: int) -> None:
        """A new size clears the data and the warm start."""
        self._resize(size=size)


class _ExplicitSolver(_Solver):
    _problem = "lcp"

    def set_matrix(self, matrix: Values) -> None:
        """M."""
        self._engine.set("matrix", None, matrix)

    def set_offset(self, offset: Values) -> None:
        """q."""
        self._engine.set("offset", None, offset)


class Solver(_ExplicitSolver, _OneSize):
    """w = Mx + q. `dtype` is float64 or float32."""


class MixedSolver(_ExplicitSolver):
    """w = Mx + q, where the last entries of x may have either sign, and those of w are zero."""

    def __init__(self, pairs: int, free_variables: int, *, dtype: npt.DTypeLike = float) -> None:
        super().__init__(dtype)
        self.resize(pairs, free_variables)

    def resize(self, pairs: int, free_variables: int) -> None:
        """A new size clears the data and the warm start."""
        self._resize(pairs=pairs, free_variables=free_variables)

    @property
    def pairs(self) -> int:
        """How many entries of x and w are complementary."""
        return self._sizes["pairs"]

    @property
    def free_variables(self) -> int:
        """How many follow them."""
        return self._sizes["free_variables"]


class HorizontalSolver(_OneSize):
    """Qx + Rw = b, with Q and R square."""

    _problem = "horizontal_lcp"

    def set_x_matrix(self, matrix: Values) -> None:
        """Q."""
        self._engine.set("x_matrix", None, matrix)

    def set_w_matrix(self, matrix: Values) -> None:
        """R."""
        self._engine.set("w_matrix", None, matrix)

    def set_right_side(self, right_side: Values) -> None:
        """b."""
        self._engine.set("right_side", None, right_side)
