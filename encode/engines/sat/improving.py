"""One formula for solutions that beat the best, shared by the searches that help on one core."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence

from encode.cnf.formula import FALSE, TRUE
from encode.engines.messages import Message, Solution
from encode.engines.protocol import Task
from encode.engines.sat.incremental import Search, load

_SOLVER = "minisat22"  # the quickest to start a call, and unlike the lead's


class Improving:
    def __init__(self, task: Task) -> None:
        assert task.problem.objective is not None
        self.task, self.goal = task.but(solver=_SOLVER, turn=0.0), task.problem.objective
        self.search: Search
        self.most: int | None = None
        """The formula holds the cost to this."""
        self._loading, self._within = self._load(), TRUE

    def load(self) -> Generator[Message, None, bool]:
        """Says whether presolve has left anything to search. Any search may finish the loading."""
        yield from self._loading
        return self.task.plan() is not None

    def _load(self) -> Iterator[Message]:
        if plan := self.task.plan():
            self.search = yield from load(self.task, plan._replace(counted=()))

    def solve(
        self, assumptions: Sequence[int], conflicts: int
    ) -> Generator[Message, None, bool | None]:
        """Seek a solution that is better than any so far, and report it."""
        search, shared, least = self.search, self.task.shared, self.task.least_cost
        if (cost := shared.best.cost) is not None:
            self.most = cost - 1
            within = search.cost_at_most(self.most, least, self.most) if cost > least else FALSE
            if within != self._within:
                search.formula.add_clause([within])
                self._within = within
        if verdict := (yield from search.solve(assumptions, conflicts)):
            shared.note(solution := Solution(search.solution(), search.stats()), self.goal)
            yield solution
        return verdict
