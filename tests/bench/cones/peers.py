"""Solves the programs of program.cpp with ECOS or Clarabel, at their default settings.

Reads one program a line, and prints for each the least solve time in nanoseconds, the size of x
(0 after a failure) and x.
"""

import json
import sys
import time
from dataclasses import dataclass
from typing import Any

import clarabel  # type: ignore[import-untyped]
import ecos  # type: ignore[import-not-found]
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

RUNS = 3
Vector = NDArray[np.float64]


@dataclass
class Rows:
    """Blocks of rows in the peers' form: offsets - matrix @ x is in the cone."""

    matrix: Any
    offsets: Vector
    sizes: list[int]


def read_rows(blocks: list[list[float]], variables: int) -> Rows:
    sizes = [int(block[0]) for block in blocks]
    whole = np.zeros((sum(sizes), variables + 1))
    for index, block in enumerate(blocks):
        first = sum(sizes[:index])
        whole[first + np.array(block[1::3], int), np.array(block[2::3], int)] = block[3::3]
    return Rows(sparse.csc_matrix(-whole[:, :-1]), whole[:, -1].copy(), sizes)


class Program:
    def __init__(self, line: str) -> None:
        data = json.loads(line)
        self.weights, self.targets, self.costs = (
            np.array(data[name], float) for name in ("weights", "targets", "costs")
        )
        self.equalities, self.inequalities, self.cones = (
            read_rows(data[name], len(self.costs))
            for name in ("equalities", "inequalities", "cones")
        )


def solve_by_ecos(program: Program) -> list[tuple[float, Vector | None]]:
    """ECOS takes no quadratic cost, so a sum of squares becomes its root, in one more cone."""
    costs, equalities = program.costs, program.equalities.matrix
    matrix = sparse.vstack([program.inequalities.matrix, program.cones.matrix])
    offsets = np.concatenate([program.inequalities.offsets, program.cones.offsets])
    sizes = program.cones.sizes
    if program.weights.any():
        roots = sparse.diags(np.sqrt(program.weights)).tocsr()[program.weights > 0]
        matrix = sparse.bmat([[matrix, None], [None, -sparse.eye(1)], [-roots, None]])
        offsets = np.concatenate([offsets, [0], -(roots @ program.targets)])
        sizes = [*sizes, 1 + roots.shape[0]]
        costs = np.append(costs, 1)
        equalities = sparse.hstack([equalities, np.zeros((equalities.shape[0], 1))])
    dimensions = {"l": sum(program.inequalities.sizes), "q": sizes}
    arguments = (sparse.csc_matrix(matrix), offsets, dimensions, sparse.csc_matrix(equalities))
    runs: list[tuple[float, Vector | None]] = []
    for _ in range(RUNS):
        answer = ecos.solve(costs, *arguments, program.equalities.offsets, verbose=False)
        is_solved = answer["info"]["exitFlag"] in (0, 10)
        x = answer["x"][: len(program.costs)] if is_solved else None
        runs.append((answer["info"]["timing"]["tsolve"], x))
    return runs


def solve_by_clarabel(program: Program) -> list[tuple[float, Vector | None]]:
    """Its reported time has the set-up in it, so the call of `solve` counts if that is shorter."""
    parts = (program.equalities, program.inequalities, program.cones)
    cones = [
        clarabel.ZeroConeT(sum(program.equalities.sizes)),
        clarabel.NonnegativeConeT(sum(program.inequalities.sizes)),
        *map(clarabel.SecondOrderConeT, program.cones.sizes),
    ]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix(sparse.diags(program.weights)),
        program.costs - program.weights * program.targets,
        sparse.csc_matrix(sparse.vstack([part.matrix for part in parts])),
        np.concatenate([part.offsets for part in parts]),
        cones,
        settings,
    )
    runs: list[tuple[float, Vector | None]] = []
    for _ in range(RUNS):
        start = time.perf_counter()
        answer = solver.solve()
        seconds = min(time.perf_counter() - start, answer.solve_time)
        runs.append((seconds, np.array(answer.x) if "Solved" in str(answer.status) else None))
    return runs


def main() -> None:
    solve = {"ECOS": solve_by_ecos, "Clarabel": solve_by_clarabel}[sys.argv[1]]
    for line in sys.stdin:
        seconds, x = min(solve(Program(line)), key=lambda run: run[0])
        entries = [] if x is None else x.tolist()
        print(1e9 * seconds, len(entries), *entries)


if __name__ == "__main__":
    main()
