"""Running HiGHS, and believing no more than it has proved."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from math import inf
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

import highspy
import numpy as np

from encode.mip.matrix import Matrix, Row, Run
from encode.rounding import HIGHS

_NEWS, _OFFERS = 0.2, 1.0  # seconds between reports of the bound, and between starts


def run(
    matrix: Matrix,
    seconds: float | None = None,
    nodes: int | None = None,
    start: Callable[[], Mapping[int, int] | None] = lambda: None,
) -> Iterator[Run]:
    """Its news, and last its verdict. `start` may give some columns of a better solution."""
    highs, news, bound = loaded(matrix), SimpleQueue[Sequence[float] | None](), [-inf]
    offered = [0.0]
    options = {"time_limit": seconds, "mip_max_nodes": nodes}
    for name, value in options.items():
        if value is not None:
            highs.setOptionValue(name, value)

    def offer(event: Any) -> None:
        # Each takes HiGHS a while to complete, and others may find many in a row.
        if event.data_out.running_time >= offered[0] and (columns := start()):
            offered[0] = event.data_out.running_time + (_OFFERS if nodes is None else 0)
            event.data_in.setSolution(
                np.array([*columns], np.int32), np.array([*columns.values()], float)
            )
            event.data_in.repairSolution()

    def search() -> None:
        try:
            highs.run()
        finally:
            news.put(None)

    highs.cbMipImprovingSolution += lambda event: news.put(event.data_out.mip_solution.tolist())
    highs.cbMipInterrupt += lambda event: bound.__setitem__(0, event.data_out.mip_dual_bound)
    highs.cbMipUserSolution += offer
    # A thread of its own also gets its own pool of workers, and not one that a fork has lost.
    Thread(target=search, daemon=True).start()
    while True:
        values: Sequence[float] | None = ()
        with suppress(Empty):
            values = news.get(timeout=_NEWS if nodes is None else None)
        if values is None:
            break
        if nodes is None:  # under a budget, only the verdict repeats
            yield Run(False, values or None, HIGHS.least_integer(bound[0]), 0)
    status, info = highs.getModelStatus().name, highs.getInfo()
    values = highs.getSolution().col_value if info.primal_solution_status == 2 else None
    finished = status in ("kOptimal", "kInfeasible")
    yield Run(finished, values, HIGHS.least_integer(info.mip_dual_bound), info.mip_node_count)


def solve(highs: Any) -> None:
    """Run a model that is `loaded`, in a thread of its own for the same reason."""
    (thread := Thread(target=highs.run, daemon=True)).start()
    thread.join()


def use_interior_points(highs: Any) -> None:
    highs.setOptionValue("solver", "ipm")
    highs.setOptionValue("run_crossover", "off")


def loaded(matrix: Matrix, relaxed: bool = False) -> Any:
    highs, n = highspy.Highs(), len(matrix.columns)
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    _, lowest, highest, integer = zip(*matrix.columns)
    highs.addVars(n, np.array(lowest, float), np.array(highest, float))
    if not relaxed:
        highs.changeColsIntegrality(n, np.arange(n), np.array(integer, np.uint8))
    for cost, column in matrix.objective:
        highs.changeColCost(column, cost)
    add_rows(highs, matrix.rows)
    return highs


def add_rows(highs: Any, rows: Sequence[Row]) -> None:
    lower = [-inf if row.op == "<=" else row.bound for row in rows]
    upper = [inf if row.op == ">=" else row.bound for row in rows]
    starts = np.cumsum([0, *(len(row.terms) for row in rows)])[:-1]
    values, columns = np.array([term for row in rows for term in row.terms], float).T
    highs.addRows(len(lower), lower, upper, len(values), starts, columns.astype(int), values)
