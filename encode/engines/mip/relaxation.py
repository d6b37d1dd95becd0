"""The linear relaxation of a program, tightened by cuts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from encode.mip import highs
from encode.mip.matrix import Row
from encode.mip.program import Program
from encode.rounding import HIGHS

_MOST_ROUNDS, _SLACK = 200, 0.5


class Cutting(Protocol):
    def cuts(self, values: Sequence[float]) -> Iterator[Row]:
        """Rows that every solution keeps, and that these values of the columns break."""


def bounds(program: Program, separators: Sequence[Cutting]) -> Iterator[int | None]:
    """One for each round of cuts. Slack ones are dropped, and those left join the program."""
    solver, cuts = highs.loaded(program, relaxed=True), list[Row]()
    if not separators:  # it is solved only once, so no basis is needed
        highs.use_interior_points(solver)
    for _ in range(_MOST_ROUNDS):
        highs.solve(solver)
        if solver.getModelStatus().name != "kOptimal":
            return
        solution, value = solver.getSolution(), solver.getInfo().objective_function_value
        yield HIGHS.least_integer(value)
        sums = enumerate(solution.row_value[(first := len(program.rows)) :])
        slack = {k for k, own in sums if own < cuts[k].bound - _SLACK}
        cuts = [cut for k, cut in enumerate(cuts) if k not in slack]
        values = solution.col_value
        if not (new := [cut for each in separators for cut in each.cuts(values)]):
            break
        solver.deleteRows(len(slack), first + np.array(sorted(slack), np.int32))
        highs.add_rows(solver, new)
        cuts += new
    program.rows += cuts
