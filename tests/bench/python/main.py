"""Times the package beside daqp's. A tick's time is its least over interleaved runs."""

import argparse
import gc
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter_ns
from typing import NamedTuple

import numpy as np
import pathwise
from contenders import CONTENDERS, Contender, Step
from sequences import Array, Tick, recorded_sequences

ALLOWED_ERROR = 1e-6


class Row(NamedTuple):
    workload: str
    solver: str
    mean_ns: int
    worst_ns: int
    max_error: float


def time_pass(steps: list[Step]) -> tuple[Array, list[Array | None]]:
    times, answers = [], []
    for step in steps:
        began = perf_counter_ns()
        answer = step()
        times.append(perf_counter_ns() - began)
        answers.append(None if answer is None else np.array(answer))
    return np.array(times, float), answers


def least_time(step: Step) -> float:
    return float(time_pass([step] * 5000)[0].min())


def error_of(answer: Array | None, tick: Tick) -> float:
    if answer is None or not np.isfinite(answer).all():
        return np.inf
    return float(abs(answer - tick.solution).max() / max(abs(tick.solution).max(), 1))


def measure(
    workload: str, ticks: list[Tick], contenders: dict[str, Contender], runs: int
) -> list[Row]:
    """Tick 0 holds the set-up, so it is checked but not timed. The clock's own time is left out."""
    least = {name: np.full(len(ticks), np.inf) for name in contenders}
    errors = dict.fromkeys(contenders, 0.0)
    for run in range(runs):
        for name, contender in contenders.items():
            times, answers = time_pass(contender(ticks))
            least[name] = np.minimum(least[name], times)
            if run == 0:
                errors[name] = max(map(error_of, answers, ticks))
    clock = least_time(lambda: None)
    return [
        Row(workload, name, round(t[1:].mean() - clock), round(t[1:].max() - clock), errors[name])
        for name, t in least.items()
    ]


def speed_up(rows: list[Row]) -> float | None:
    """Over the fastest peer that is right."""
    right = {row.solver: row.mean_ns for row in rows if row.max_error <= ALLOWED_ERROR}
    ours = right.pop("pathwise", None)
    return min(right.values()) / ours if ours and right else None


def print_call_costs() -> None:
    solver, hessian, gradient = pathwise.qp.Solver(1), np.eye(1), np.ones(1)
    solver.set_hessian(hessian)
    calls: dict[str, Step] = {
        "set_gradient(g)": lambda: solver.set_gradient(gradient),
        "solve().x": lambda: solver.solve().x,
        "solve_qp(P, q)": lambda: pathwise.solve_qp(hessian, gradient),
    }
    print("\nA call on one variable, in us")
    for name, call in calls.items():
        print(f"  {name:30} {(least_time(call) - least_time(lambda: None)) / 1000:12.3f}")


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--workloads", default="")
    parser.add_argument("--solvers", default="")
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--portable", action="store_true", help="a wheel always is")
    given = parser.parse_args()
    gc.disable()
    print_call_costs()
    if not (given.data / "control").is_dir():
        print(f"SKIPPED: the recorded sequences, as there is no {given.data / 'control'}")
        return

    def is_wanted(name: str, choices: str) -> bool:
        return any(choice in name for choice in choices.split(","))

    table: list[Row] = []
    gains: dict[str, list[float]] = {way: [] for way in CONTENDERS}
    for name, ticks in recorded_sequences(given.data / "control"):
        for way, contenders in CONTENDERS.items():
            if not is_wanted(f"{name} {way}", given.workloads):
                continue
            chosen = {who: how for who, how in contenders.items() if is_wanted(who, given.solvers)}
            rows = measure(f"{name} {way}", ticks, chosen, given.runs)
            table += rows
            print(f"\n{name + ' ' + way:32} {'mean us':>12} {'worst us':>12} {'error':>9}")
            for _, solver, mean, worst, error in rows:
                note = "" if error <= ALLOWED_ERROR else "   unsolved"
                print(f"  {solver:30} {mean / 1000:12.3f} {worst / 1000:12.3f} {error:9.1e}{note}")
            if gain := speed_up(rows):
                gains[way].append(gain)
                print(f"  {'speed-up':30} {gain:12.2f}")

    print(f"\n{'Speed-up over the fastest peer':32} workloads  geometric mean  least")
    for way, each in gains.items():
        if each:
            print(f"  {way:30} {len(each):9} {geometric_mean(each):15.2f} {min(each):6.2f}")
    lines = (",".join(map(str, row)) + "\n" for row in [Row._fields, *table])
    given.output.write_text("".join(lines))


if __name__ == "__main__":
    main()
