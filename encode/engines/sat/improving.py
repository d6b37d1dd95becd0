"""A formula for solutions that beat the best, which is called often and briefly."""

from __future__ import annotations

from collections.abc import Generator, Sequence

from encode.cnf.formula import FALSE, TRUE
from encode.engines.messages import Message, Solution
from encode.engines.sat.incremental import Search, load
from encode.engines.task import Task

_SOLVER = "minisat22"  # the quickest to start a call


def improving(task: Task) -> Generator[Message, None, Improving | None]:
    """None if presolve shows that nothing beats the best."""
    search = yield from load(task.with_solver(_SOLVER), task.most_cost, None)
    return Improving(search) if search else None


class Improving:
    def __init__(self, search: Search) -> None:
        self.search, self.task, self._within = search, search.task, TRUE
        self.most = self.task.most_cost
        """The formula holds the cost to this."""

    def solve(
        self, assumptions: Sequence[int], conflicts: int
    ) -> Generator[Message, None, bool | None]:
        """Seek a solution that is better than any so far, and report it."""
        search, least, self.most = self.search, self.task.instance.least_cost, self.task.most_cost
        if (most := self.most) is not None:
            within = search.cost_at_most(most, least, most) if most >= least else FALSE
            if within != self._within:
                search.formula.add_clause([within])
                self._within = within
        if verdict := (yield from search.solve(assumptions, conflicts)):
            yield Solution(search.polished(), search.stats())
        return verdict
