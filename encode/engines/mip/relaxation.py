"""The linear relaxation of a program, tightened by cuts, and what its reduced costs rule out."""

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


class Relaxation:
    def __init__(self, program: Program, separators: Sequence[Cutting]) -> None:
        self.program, self.separators = program, separators
        self._solved: tuple[float, Sequence[float]] | None = None

    def bounds(self) -> Iterator[int | None]:
        """One for each round of cuts. Slack ones are dropped, and those left join the program."""
        solver, cuts = highs.loaded(self.program, relaxed=True), list[Row]()
        if not self.separators:  # it is solved only once, so no basis is needed
            highs.use_interior_points(solver)
        for _ in range(_MOST_ROUNDS):
            highs.solve(solver)
            if solver.getModelStatus().name != "kOptimal":
                return
            solution, value = solver.getSolution(), solver.getInfo().objective_function_value
            self._solved = value, solution.col_dual
            yield HIGHS.least_integer(value)
            sums = enumerate(solution.row_value[(first := len(self.program.rows)) :])
            slack = {k for k, own in sums if own < cuts[k].bound - _SLACK}
            cuts = [cut for k, cut in enumerate(cuts) if k not in slack]
            values = solution.col_value
            if not (new := [cut for each in self.separators for cut in each.cuts(values)]):
                break
            solver.deleteRows(len(slack), first + np.array(sorted(slack), np.int32))
            highs.add_rows(solver, new)
            cuts += new
        self.program.rows += cuts

    def fix(self, most: int) -> None:
        """Hold at its bound each column whose first step from there would cost more than `most`."""
        value, reduced = self._solved or (0, ())
        for x in np.flatnonzero(np.abs(reduced) > max(most - value, 0.5)).tolist():
            if (HIGHS.least_integer(value + abs(reduced[x])) or 0) > most:
                column = self.program.columns[x]
                end = column.lowest if reduced[x] > 0 else column.highest
                self.program.columns[x] = column._replace(lowest=end, highest=end)
