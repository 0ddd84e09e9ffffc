"""The recorded control sequences, in the form that suits a solver with bounds and two limits."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pathwise import qp

Array = NDArray[np.float64]


@dataclass
class Tick:
    hessian: Array
    gradient: Array
    rows: Array
    lower: Array  # Of the bounds, if there are any, and then of the rows.
    upper: Array
    solution: Array
    as_recorded: qp.Problem  # Its variables are free, and its rows have upper limits only.

    @property
    def bounds(self) -> int:
        return len(self.lower) - len(self.rows)


def read_tick(path: Path, solution: str) -> Tick:
    """Unit rows become bounds, opposite rows become one, and zero rows go, as in `bench qp`."""
    problem = qp.read_qps(path)
    variables = len(problem.gradient)
    nonzeros = np.count_nonzero(problem.rows, axis=1)
    bounds = variables if np.sum(nonzeros == 1) >= variables else 0
    normals = [tuple(row) for row in np.eye(bounds, variables)]
    lower, upper = [-np.inf] * bounds, [np.inf] * bounds
    for row, limit, count in zip(problem.rows, problem.row_upper, nonzeros, strict=True):
        if count == 0:
            continue
        factor = row.sum() if bounds and count == 1 else -1 if tuple(-row) in normals else 1
        if tuple(row / factor) not in normals:
            normals.append(tuple(row))
            lower.append(-np.inf)
            upper.append(np.inf)
        k = normals.index(tuple(row / factor))
        if factor > 0:
            upper[k] = min(upper[k], limit / factor)
        else:
            lower[k] = max(lower[k], limit / factor)
    return Tick(
        np.ascontiguousarray(problem.hessian, float),
        np.array(problem.gradient, float),
        np.array(normals[bounds:]).reshape(-1, variables),
        np.array(lower),
        np.array(upper),
        np.array(solution.split(), float),
        problem,
    )


def recorded_sequences(folder: Path) -> Iterator[tuple[str, list[Tick]]]:
    with (folder / "reference.csv").open() as file:
        references = list(csv.DictReader(file))
    for name, ticks in groupby(references, lambda row: row["name"].split("/")[0]):
        yield name, [read_tick(folder / f"{row['name']}.qps", row["x"]) for row in ticks]
