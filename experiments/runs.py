"""One measured run of a solver or of the native search."""

from __future__ import annotations

import time
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from encode import Model, TooLargeError, solve
from encode.propagate.search import backtrack
from experiments.sweep import Row

MEASURED = ("status", "seconds", "clauses", "rows", "conflicts", "nodes", "backtracks")


def by_solver(model: Model, seconds: float, **options: Any) -> Row:
    # Imported before the clock starts, so that a forked solver does not pay for them.
    for module in ("encode.engines.sat.incremental", "encode.engines.mip.search", "pysat.card"):
        import_module(module)
    try:
        result = solve(model, time_limit=seconds, workers=1, **options)
    except TooLargeError:
        return {"status": "too large"}
    if result.status == "unknown" or (model.objective and result.status == "satisfiable"):
        return {"status": "timeout", "seconds": seconds}
    return {"status": result.status} | result.stats


def by_search(model: Model, propagator: str, budget: int, order: Sequence[str] = ()) -> Row:
    started = time.perf_counter()
    result = backtrack(model, propagator, order, budget)
    status = "timeout" if result.status == "unknown" else result.status
    seconds = round(time.perf_counter() - started, 4)
    return {"status": status, "seconds": seconds, "backtracks": result.backtracks}
