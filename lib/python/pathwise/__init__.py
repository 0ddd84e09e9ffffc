"""Path-following solvers for real-time control: the C++ library's, under the same names.

qp, lp, conic    quadratic, linear and second-order cone programs
mpc, ocp         model-predictive and optimal control; `simulate` closes the loop
priority, lcp    strict priorities, and linear complementarity
solve_qp         one QP, with the arguments of qpsolvers
cvxpy            a solver for CVXPY
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from pathwise import conic, lcp, lp, mpc, ocp, priority, qp
from pathwise._arrays import infinite_limit
from pathwise._qpsolvers import solve_problem, solve_qp
from pathwise._result import InputError, Start, Status
from pathwise._simulation import Simulation, simulate

__all__ = [
    "InputError",
    "Simulation",
    "Start",
    "Status",
    "conic",
    "infinite_limit",
    "lcp",
    "lp",
    "mpc",
    "ocp",
    "priority",
    "qp",
    "simulate",
    "solve_problem",
    "solve_qp",
]

if TYPE_CHECKING:
    from pathwise import cvxpy as cvxpy

    __version__: str
else:

    def __getattr__(name: str) -> ModuleType | str:
        # Both are slow to import, and CVXPY may be missing.
        if name == "cvxpy":
            return importlib.import_module("pathwise.cvxpy")
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("pathwise")
        raise AttributeError(f"module 'pathwise' has no attribute '{name}'")
