"""What every solver does alike."""

import operator
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
import numpy.typing as npt

from pathwise import _core
from pathwise._arrays import Array, Values
from pathwise._result import Result, Status

ResultType = TypeVar("ResultType", bound=Result)


def checked_dtype(given: npt.DTypeLike) -> np.dtype[Any]:
    dtype = np.dtype(given)
    if dtype not in (np.float32, np.float64):
        raise ValueError(f"dtype: expected float32 or float64, given {dtype}")
    return dtype


class Solver:
    """Setters copy their arguments. A fault in them is raised by the next solve."""

    _problem: str  # The engine's name.
    _result_type: ClassVar[type[Result]]
    _may_be_zero: ClassVar[tuple[str, ...]] = ("rows",)

    def __init__(self, dtype: npt.DTypeLike) -> None:
        self._dtype = checked_dtype(dtype)
        self._sizes: dict[str, int] = {}

    @property
    def dtype(self) -> np.dtype[Any]:
        """The scalar type of the data, the arithmetic and the results."""
        return self._dtype

    def __repr__(self) -> str:
        sizes = "".join(f"{name}={size}, " for name, size in self._sizes.items())
        return f"{type(self).__module__}.{type(self).__name__}({sizes}dtype='{self.dtype}')"

    def __getstate__(self) -> dict[str, Any]:
        raise TypeError("this solver cannot be copied or pickled; make another")

    def _count_entries(self, sizes: dict[str, int]) -> int:
        """About how many the problem's matrices have."""
        return sum(sizes.values()) * next(iter(sizes.values()))

    def _resize(self, **sizes: int) -> bool:
        """Returns whether they are new."""
        for name, size in sizes.items():
            least = 0 if name in self._may_be_zero else 1
            if not hasattr(size, "__index__") or size < least:
                raise ValueError(f"{name}: expected an integer from {least} up, given {size!r}")
            sizes[name] = operator.index(size)
        if sizes == self._sizes:
            return False
        _core.check_size("size", self._count_entries(sizes))
        self._start_over(sizes)
        return True

    def _start_over(self, sizes: dict[str, int]) -> None:
        self._engine = _core.Engine(
            self._problem,
            self.dtype == np.float32,
            (*sizes.values(), 0, 0, 0)[:4],
            self._count_entries(sizes),
            self._result_type,
        )
        self._sizes = sizes

    def _ask(self, name: str, *arguments: object) -> Any:
        return self._engine.run(name, None, None, None, "warm", True, *arguments)

    def _derivative(self, name: str, *changes: Values) -> Array:
        answer = self._ask(name, *changes)
        if answer.status == Status.invalid_input:
            raise ValueError(f"{name}: the change has the wrong shape, or is not finite")
        if answer.status == Status.not_run:
            raise RuntimeError(f"{name}: needs an optimal solve, with nothing set since")
        if answer.status != Status.optimal:
            raise ArithmeticError(f"{name}: the solution has no derivative here")
        derivative: Array = answer.value
        return derivative


class PreparingSolver(Solver):
    """One that can work ahead of its solves."""

    def prepare(self) -> None:
        """Does now all the work that depends on the matrices alone, and checks the data so far."""
        self._ask("prepare")


class PlainSolver(Solver, Generic[ResultType]):
    """One whose solve has only the common options."""

    def solve(
        self,
        *,
        iteration_limit: int | None = None,
        time_limit: float | None = None,
        tolerance: float | None = None,
        start: str = "warm",
    ) -> ResultType:
        """Solves the problem as it now stands. Bad data raises `InputError`.

        Args:
            iteration_limit: By default, one that follows from the size.
            time_limit: In seconds. After either limit, or Ctrl-C, solving again resumes.
            tolerance: By default, that of the dtype.
            start: "warm" uses what the last solve learnt, and "cold" does not.
        """
        result: ResultType = self._engine.run(
            "solve", iteration_limit, time_limit, tolerance, start, False
        )
        return result
