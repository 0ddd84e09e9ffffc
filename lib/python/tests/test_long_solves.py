"""A long solve lets other threads run, and stops on Ctrl-C."""

import os
import signal
import threading
import time
from contextlib import suppress

import pytest
from pathwise import Status, qp
from problems import KnownQp, assert_near, known_qp


@pytest.fixture(scope="module")
def long_problem() -> KnownQp:
    """One whose iterations take several times the wait for Ctrl-C, in this build."""
    variables = 100
    while True:
        known = known_qp(variables, variables)
        solver = known.solver()
        solver.prepare()
        if solver.solve(time_limit=0.2).status == Status.time_limit:
            return known
        variables += variables // 2


def test_ctrl_c_from_another_thread_stops_a_solve_which_then_resumes(long_problem: KnownQp) -> None:
    solver = long_problem.solver()
    solver.prepare()

    def interrupt_when_busy(solver: qp.Solver) -> None:
        # This runs during the solve only if that has released the GIL.
        with suppress(RuntimeError):
            while not is_over.is_set():
                solver.set_bounds(long_problem.lower[0], long_problem.upper[0], index=0)
                time.sleep(0.001)
            return
        os.kill(os.getpid(), signal.SIGINT)

    is_over = threading.Event()
    thread = threading.Thread(target=interrupt_when_busy, args=[solver])
    # A shell starts a background job with the signal ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        thread.start()
        with pytest.raises(KeyboardInterrupt):
            solver.solve()
    finally:
        is_over.set()
        thread.join()
        signal.signal(signal.SIGINT, previous)
    resumed = solver.solve()
    assert resumed.iterations > 0
    assert_near(resumed.x, long_problem.x)
