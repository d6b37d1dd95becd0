"""Running HiGHS, and believing no more than it has proved."""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np

from encode.errors import import_extra
from encode.mip.matrix import Matrix, Run
from encode.rounding import HIGHS


def run(
    matrix: Matrix, seconds: float | None = None, nodes: int | None = None, cuts: bool = True
) -> Run:
    highs = _loaded(matrix)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", inf if seconds is None else seconds)
    highs.run()
    status, info = highs.getModelStatus().name, highs.getInfo()
    values = highs.getSolution().col_value if info.primal_solution_status == 2 else None
    finished = status in ("kOptimal", "kInfeasible")
    return Run(finished, values, HIGHS.least_integer(info.mip_dual_bound), info.mip_node_count)


def _loaded(matrix: Matrix) -> Any:
    highs, n = import_extra("highspy", "highs").Highs(), len(matrix.columns)
    highs.setOptionValue("output_flag", False)
    _, lowest, highest, integer = zip(*matrix.columns)
    highs.addVars(n, np.array(lowest, float), np.array(highest, float))
    highs.changeColsIntegrality(n, np.arange(n), np.array(integer, np.uint8))
    for cost, column in matrix.objective:
        highs.changeColCost(column, cost)
    lower = [-inf if row.op == "<=" else row.bound for row in matrix.rows]
    upper = [inf if row.op == ">=" else row.bound for row in matrix.rows]
    starts = np.cumsum([0, *(len(row.terms) for row in matrix.rows)])[:-1]
    values, columns = np.array([term for row in matrix.rows for term in row.terms], float).T
    highs.addRows(len(lower), lower, upper, len(values), starts, columns.astype(int), values)
    return highs
