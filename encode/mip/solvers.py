"""Running CBC or HiGHS through PuLP 3 or 4, and believing no more than they proved."""

from __future__ import annotations

import os
import re
import time
import warnings
from typing import Any, NamedTuple

import pulp

from encode.errors import SolverError, import_extra


class Run(NamedTuple):
    finished: bool
    """The solver proved its solution optimal, or proved that there is none."""
    has_solution: bool
    bound: float | None
    nodes: int | None


def run(problem: Any, name: str, seconds: float | None, scratch: str) -> Run:
    """Minimise `problem`, leaving any solution in its variables."""
    log = os.path.join(scratch, "cbc.log")
    solver = _cbc(seconds, log) if name == "cbc" else _highs(seconds)
    solver.tmpDir = scratch
    started = time.monotonic()
    try:
        report = problem.solve(solver)
    except pulp.PulpSolverError as error:
        raise SolverError(f"{name} crashed or was killed") from error
    out_of_time = seconds is not None and time.monotonic() - started >= 0.98 * seconds

    if hasattr(report, "has_solution"):  # PuLP 4
        status, has_solution = report.status, report.has_solution
        optimal = status.name in ("Optimal", "GapLimit")  # the gap that we allow is 0
    else:  # PuLP 3 gives the status "Optimal" to any run that holds a solution
        status, has_solution = report, problem.sol_status > 0
        optimal = problem.sol_status == pulp.LpSolutionOptimal
    # CBC also says "infeasible" when the time runs out during its preprocessing.
    finished = (optimal or status == -1) and not out_of_time
    if not finished and seconds is None:
        raise SolverError(f"{name} stopped without a verdict")
    if name == "cbc":
        return Run(finished, has_solution, *_read_log(log))
    if hasattr(report, "best_bound"):
        return Run(finished, has_solution, report.best_bound, None)
    info = problem.solverModel.getInfo()
    return Run(finished, has_solution, info.mip_dual_bound, info.mip_node_count)


def _cbc(seconds: float | None, log: str) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        make = getattr(pulp, "PULP_CBC_CMD", pulp.COIN_CMD)  # PuLP 3 bundles its own
        solver = make(msg=False, timeLimit=seconds, gapRel=0, logPath=log)
    if not solver.available():
        raise SolverError("CBC was not found; install it with: pip install 'pulp[cbc]'")
    return solver


def _highs(seconds: float | None) -> Any:
    import_extra("highspy", "highs")
    return pulp.HiGHS(msg=False, timeLimit=seconds, gapRel=0)


def _read_log(path: str) -> tuple[float | None, int]:
    with open(path, encoding="ascii", errors="replace") as stream:
        text = stream.read()
    bound = re.search(r"^Lower bound: +(-?[\d.]+(e[-+]?\d+)?)$", text, re.MULTILINE)
    nodes = re.search(r"^Enumerated nodes: +(\d+)", text, re.MULTILINE)
    return float(bound[1]) if bound else None, int(nodes[1]) if nodes else 0
