"""What counts as an array."""

import math
import reprlib
from typing import Any, Protocol, TypeAlias

import numpy as np
import numpy.typing as npt

from pathwise import _core


class Sparse(Protocol):
    """A SciPy sparse matrix or array."""

    def toarray(self) -> Any: ...


Array: TypeAlias = npt.NDArray[Any]  # Of the solver's dtype.
Values: TypeAlias = npt.ArrayLike | Sparse

infinite_limit = 1e20  # A limit of this magnitude or more is no limit.


def as_array(value: Any, field: str) -> Array:
    """A copy in double precision. `field` names the value in a ValueError."""
    if hasattr(value, "toarray"):
        _core.check_size(field, math.prod(value.shape))
        value = value.toarray()
    elif hasattr(value, "filled") and hasattr(value, "mask"):
        value = value.astype(float).filled(np.nan)
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{field}: not an array, as its rows differ in length") from error
    if array.ndim > 2:
        raise ValueError(f"{field}: expected at most two dimensions, given {array.ndim}")
    if array.dtype.kind not in "fiub":
        for place, entry in np.ndenumerate(array):
            if not _is_real(entry):
                where, shown = list(place) or "", reprlib.repr(entry)
                if entry is None and field.endswith(("limits", "bounds")):
                    shown += "; for no limit, give an infinity"
                raise ValueError(f"{field}{where}: expected a real number, given {shown}")
    return array.astype(float)


def _is_real(entry: Any) -> bool:
    if isinstance(entry, str | bytes | complex | np.complexfloating):
        return False
    try:
        float(entry)
    except (TypeError, ValueError, OverflowError):
        return False
    return True
