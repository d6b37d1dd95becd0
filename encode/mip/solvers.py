"""Running CBC or HiGHS under PuLP 3 or 4, and believing no more than they proved."""

from __future__ import annotations

import time
from typing import Any

import pulp

from encode.errors import SolverError, import_extra
from encode.mip import cbc
from encode.mip.run import Run


def run(
    problem: Any,
    name: str,
    seconds: float | None,
    scratch: str,
    nodes: int | None = None,
    cuts: bool = True,
) -> Run:
    """Minimise `problem`, leaving any solution in its variables. The last two are for CBC."""
    started = time.monotonic()
    is_cbc = name == "cbc"
    outcome = (
        cbc.run(problem, seconds, scratch, nodes, cuts) if is_cbc else _highs(problem, seconds)
    )
    if seconds is None and nodes is None and not outcome.finished:
        raise SolverError(f"{name} stopped without a verdict")
    # CBC also says "infeasible" when the time runs out before its search has begun.
    out_of_time = seconds is not None and time.monotonic() - started >= 0.98 * seconds
    return outcome._replace(finished=outcome.finished and not out_of_time)


def _highs(problem: Any, seconds: float | None) -> Run:
    import_extra("highspy", "highs")
    try:
        report = problem.solve(pulp.HiGHS(msg=False, timeLimit=seconds, gapRel=0))
    except pulp.PulpSolverError as error:
        raise SolverError("highs crashed or was killed") from error
    if hasattr(report, "has_solution"):  # PuLP 4
        optimal = report.status.name in ("Optimal", "GapLimit")  # the gap that we allow is 0
        return Run(optimal or report.status == -1, report.has_solution, report.best_bound, None)
    # PuLP 3 gives the status "Optimal" to any run that holds a solution.
    finished = problem.sol_status == pulp.LpSolutionOptimal or report == -1
    info = problem.solverModel.getInfo()
    return Run(finished, problem.sol_status > 0, info.mip_dual_bound, info.mip_node_count)
