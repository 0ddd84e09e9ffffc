"""The calls that a controller was given, from which it can be made again."""

import numpy as np

from pathwise import _core
from pathwise._arrays import Array

# Calls that set what another one does.
_REPLACES = {
    "continuous_model": "model",
    "clear_terminal_weight": "terminal_weight",
    "clear_cone": "cone",
    "control_horizon": "move_blocks",
}


class Settings:
    """The last call for each field and stage, in the order in which they came."""

    def __init__(self) -> None:
        self._fields: dict[str, dict[int | None, tuple[str, list[Array]]]] = {}

    def remember(self, name: str, stage: int | None, values: list[Array]) -> None:
        field = _REPLACES.get(name, name)
        if field in ("cone", "cone_penalty"):
            field += f" {values[0]}"
        if stage is None:
            self._fields[field] = {None: (name, values)}
        else:
            self._fields.setdefault(field, {})[stage] = (name, values)

    def forget(self, field: str) -> None:
        self._fields.pop(field, None)

    def has(self, field: str) -> bool:
        """Whether any stage has a value."""
        return any(values for _, values in self._fields.get(field, {}).values())

    def replay(self, engine: _core.Engine) -> None:
        for calls in self._fields.values():
            for stage, (name, values) in calls.items():
                engine.set(name, stage, *values)

    def of_first_stage(self, field: str) -> list[Array]:
        """The arguments that hold there, or none."""
        calls = self._fields.get(field, {})
        return calls.get(0, calls.get(None, ("", [])))[1]

    def first_columns(self, field: str, size: int, *defaults: float) -> list[Array]:
        """The same, for arguments that are a number, a vector or a column for each stage."""
        values = self.of_first_stage(field) or [np.array(default) for default in defaults]
        return [
            np.full(size, value) if value.ndim == 0 or size == 0 else value.reshape(size, -1)[:, 0]
            for value in values
        ]
