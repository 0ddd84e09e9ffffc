"""The state-space models of python-control and SciPy."""

from typing import Any, Protocol, runtime_checkable

import numpy as np


@runtime_checkable
class StateSpace(Protocol):
    """dx/dt or x_k+1 = Ax + Bu, and y = Cx + Du. `dt` is None or 0 if time is continuous."""

    A: Any
    B: Any
    C: Any
    D: Any
    dt: Any


def checked(model: object) -> StateSpace:
    if not isinstance(model, StateSpace):
        raise ValueError(
            "model: expected a state-space model, as control.ss and scipy.signal.StateSpace make, "
            f"given {type(model).__name__}"
        )
    return model


def discrete_step(model: StateSpace, step: float | None) -> float | None:
    """That of a discrete model, which may not say. `step` is the caller's, and must agree."""
    if not model.dt:
        raise ValueError("model: it is continuous, so give a step or use set_continuous_model")
    if isinstance(model.dt, bool | np.bool_):
        return step
    if step is not None and not np.isclose(step, model.dt, atol=0):
        raise ValueError(f"step: the model is discrete with the step {model.dt}, given {step}")
    return float(model.dt)
