"""Each way to solve a sequence gives a function for each tick, from prepared arrays to x."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import daqp
import numpy as np
import pathwise
from sequences import Array, Tick

Step = Callable[[], Any]
Contender = Callable[[list[Tick]], list[Step]]


def for_daqp(limits: Array) -> Array:
    return np.clip(limits, -1e30, 1e30)


def varies(ticks: list[Tick], field: str, part: slice = slice(None)) -> bool:
    return any(
        (getattr(each, field)[part] != getattr(ticks[0], field)[part]).any() for each in ticks
    )


def as_recorded(contender: Contender) -> Contender:
    """With bounds left as rows of G, as they reach qpsolvers."""

    def restore(tick: Tick) -> Tick:
        file = tick.as_recorded
        rows = np.ascontiguousarray(file.rows)
        return replace(tick, rows=rows, lower=file.row_lower, upper=file.row_upper)

    return lambda ticks: contender([restore(tick) for tick in ticks])


def our_one_shot(ticks: list[Tick]) -> list[Step]:
    def step(tick: Tick) -> Step:
        # qpsolvers' form has no rows with two limits.
        P, q, k = tick.hessian, tick.gradient, tick.bounds
        rows = np.vstack([tick.rows, -tick.rows])
        limits = np.concatenate([tick.upper[k:], -tick.lower[k:]])
        kept = np.isfinite(limits)
        G, h = (rows[kept], limits[kept]) if kept.any() else (None, None)
        lb, ub = (tick.lower[:k], tick.upper[:k]) if k else (None, None)
        return lambda: pathwise.solve_qp(P, q, G, h, None, None, lb, ub)

    return [step(tick) for tick in ticks]


def daqp_one_shot(ticks: list[Tick]) -> list[Step]:
    def step(tick: Tick) -> Step:
        H, f, A = tick.hessian, tick.gradient, tick.rows
        upper, lower = for_daqp(tick.upper), for_daqp(tick.lower)
        sense = np.zeros(len(upper), np.intc)
        return lambda: daqp.solve(H, f, A, upper, lower, sense)[0]

    return [step(tick) for tick in ticks]


def our_ticks(ticks: list[Tick]) -> list[Step]:
    first, k = ticks[0], ticks[0].bounds
    solver = pathwise.qp.Solver(len(first.gradient), len(first.rows))
    solver.set_hessian(first.hessian)
    solver.set_rows(first.rows)
    solver.set_row_limits(first.lower[k:], first.upper[k:])
    if k:
        solver.set_bounds(first.lower[:k], first.upper[:k])
    solver.prepare()
    new_hessian = varies(ticks, "hessian")
    new_bounds, new_limits = (
        varies(ticks, "lower", part) or varies(ticks, "upper", part)
        for part in (slice(k), slice(k, None))
    )

    def step(tick: Tick) -> Step:
        H, g = tick.hessian, tick.gradient
        x_lower, lower = np.split(tick.lower, [k])
        x_upper, upper = np.split(tick.upper, [k])

        def solve() -> Any:
            if new_hessian:
                solver.set_hessian(H)
            solver.set_gradient(g)
            if new_bounds:
                solver.set_bounds(x_lower, x_upper)
            if new_limits:
                solver.set_row_limits(lower, upper)
            return solver.solve().x

        return solve

    return [step(tick) for tick in ticks]


def daqp_ticks(ticks: list[Tick], always_hessian: bool = False) -> list[Step]:
    first = ticks[0]
    model = daqp.Model()
    limits = for_daqp(first.upper), for_daqp(first.lower)
    model.setup(first.hessian, first.gradient, first.rows, *limits)
    new_hessian = always_hessian or varies(ticks, "hessian")
    new_limits = varies(ticks, "lower") or varies(ticks, "upper")
    # A new H gives a wrong x unless the active set is cleared too.
    sense = np.zeros(len(first.upper), np.intc) if new_hessian else None

    def step(tick: Tick) -> Step:
        H, f = tick.hessian if new_hessian else None, tick.gradient
        upper, lower = (for_daqp(tick.upper), for_daqp(tick.lower)) if new_limits else (None, None)

        def solve() -> Any:
            model.update(H, f, None, upper, lower, sense)
            return model.solve()[0]

        return solve

    return [step(tick) for tick in ticks]


# With bounds and a constant H, daqp's update gives a wrong x, so it gets two other ways.
CONTENDERS: dict[str, dict[str, Contender]] = {
    "one-shot": {"pathwise": our_one_shot, "daqp": daqp_one_shot},
    "one-shot rows": {"pathwise": as_recorded(our_one_shot), "daqp": as_recorded(daqp_one_shot)},
    "warm": {
        "pathwise": our_ticks,
        "daqp": daqp_ticks,
        "daqp new H": lambda ticks: daqp_ticks(ticks, always_hessian=True),
        "daqp one-shot": daqp_one_shot,
    },
}
