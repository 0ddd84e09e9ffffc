"""How a solve ended, and what was wrong with refused input."""

from enum import Enum
from typing import Any, NoReturn

from pathwise import _core


class Word(str, Enum):
    """An enumerator that also equals its spelling."""

    def __str__(self) -> str:
        return self.name


class Status(Word):
    """How a solve ended. `optimal`, `infeasible` and `unbounded` are checked claims."""

    not_run = "not_run"
    optimal = "optimal"
    infeasible = "infeasible"
    unbounded = "unbounded"
    not_convex = "not_convex"
    iteration_limit = "iteration_limit"
    time_limit = "time_limit"
    invalid_input = "invalid_input"
    numerical_failure = "numerical_failure"


class Start(Word):
    """`warm` starts from what the last solve learnt, and resumes one that stopped at a limit."""

    warm = "warm"
    cold = "cold"


_STATUSES = tuple(Status)  # By their permanent numbers.


class InputError(ValueError):
    """Data that a solver refused. It can be used again once the field is set right.

    Attributes:
        field: The setter's or option's name, as "gradient".
        fault: As "not_a_number" or "wrong_size".
        index, column, stage: Where the fault is, or None.
        expected, given: The two shapes or sizes of a fault in them, as tuples, or None.
        result: That of the solve. For an MPC it holds an input that is safe to apply.
    """

    field: str
    fault: str
    index: int | None
    column: int | None
    stage: int | None
    expected: tuple[int, ...] | None
    given: tuple[int, ...] | None
    result: Any


class Result(_core.Result):
    """The outcome of one solve. It owns its arrays, and no later solve changes it."""

    iterations: int

    @property
    def status(self) -> Status:
        """How the solve ended."""
        return _STATUSES[self._status()]

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a result cannot be changed")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._names()]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._status(),), self._fields()

    def __repr__(self) -> str:
        def brief(value: Any) -> str:
            is_matrix = getattr(value, "ndim", 0) == 2
            return "<{} by {}>".format(*value.shape) if is_matrix else repr(value)

        fields = self._fields().items()
        shown = (f"{name}={brief(value)}" for name, value in fields if name[0] != "_")
        return f"Result(status='{self.status}',\n  " + ",\n  ".join(shown) + ")"

    def _fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._names()} | vars(self)

    def _refuse(self, renamed: tuple[str, int] | None = None) -> NoReturn:
        """Raises the result's error, under another field and index if they are given."""
        field, fault, index, column, stage, *shapes = self._error()
        expected, given = (tuple(k for k in shape if k >= 0) for shape in shapes)
        field, index = renamed or (field, index)
        text = f"{field}{[k for k in (index, column) if k >= 0] or ''}"
        if stage >= 0:
            text += f" at stage {stage}"
        text += ": " + fault.replace("_", " ")
        if expected:
            need, came = (" by ".join(map(str, shape)) for shape in (expected, given))
            text += (
                f", {'at most' if fault == 'over_capacity' else 'expected'} {need}, given {came}"
            )
        error = InputError(text)
        error.field, error.fault, error.result = field, fault, self
        error.index, error.column, error.stage = (
            k if k >= 0 else None for k in (index, column, stage)
        )
        error.expected, error.given = expected or None, given or None
        raise error
