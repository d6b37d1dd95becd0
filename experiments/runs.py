"""One measured run of a solver or of the native search."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any

from encode import Model, compare
from encode.propagate.search import backtrack
from experiments.sweep import Row

MEASURED = ("status", "seconds", "clauses", "rows", "conflicts", "nodes", "backtracks")


def by_solver(model: Model, seconds: float, seeds: int = 1, **options: Any) -> Row:
    """One row of `compare`. The sweep has the other cores."""
    (row,) = compare(model, seeds=seeds, time_limit=seconds, jobs=1, with_strength=False, **options)
    if row.status == "unknown":
        return {"status": "timeout", "seconds": seconds}
    measured = {key: row.get(key) for key in MEASURED}
    return {"status": "too large"} if row.status == "refused" else measured


def by_search(model: Model, propagator: str, budget: int, order: Sequence[str] = ()) -> Row:
    started = time.perf_counter()
    result = backtrack(model, propagator, order, budget)
    status = "timeout" if result.status == "unknown" else result.status
    seconds = round(time.perf_counter() - started, 4)
    return {"status": status, "seconds": seconds, "backtracks": result.backtracks}
