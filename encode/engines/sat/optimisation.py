"""The interface of the strategies for optimising with SAT. Each takes up where the last stopped."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from typing import TYPE_CHECKING

from encode.engines.messages import Bound, Effort, Message, Solution
from encode.engines.task import Task

if TYPE_CHECKING:
    from encode.engines.sat.incremental import Search

PROBE_BUDGET = 3000
"""Conflicts for a limit well below the best solution, which may be out of reach."""


class Optimisation:
    """A better solution, if there is one, costs `least..most`."""

    def __init__(self, task: Task, least: int, counting: bool = False) -> None:
        assert task.problem.objective is not None
        self.task, self.goal, self.counting = task, task.problem.objective, counting
        self.least, self._most = least, task.most_cost
        self.search: Search | None = None
        """A formula that holds every such solution, once one is loaded."""

    @property
    def most(self) -> int | None:
        """None before the first solution."""
        known = (most for most in (self._most, self.task.most_cost) if most is not None)
        return min(known, default=None)

    def load(self, most: int | None) -> Generator[Message, None, Search | None]:
        from encode.engines.sat.incremental import load

        if search := (yield from load(self.task, most, self.counting)):
            yield Bound(self.least)
        return search

    def solved(self, search: Search) -> Solution:
        """Take the solution that the solver has just found."""
        values = search.polished()
        assert search.plan.problem.objective is not None
        self.search, self._most = search, search.plan.problem.objective.cost(values) - 1
        return Solution(values, search.stats())

    def probe(self, most: int, budget: int | None) -> Generator[Message, None, int]:
        """Try a limit on its own formula, which is small and as tight as can be.

        Gives the conflicts that were spent. A solution makes that formula the `search`.
        """
        verdict: bool | None = False
        conflicts = 0
        if search := (yield from self.load(most)):
            verdict = yield from search.solve((), budget, most)
            conflicts = search.solver.conflicts() or 0
            yield self.solved(search) if verdict else Effort(search.stats())
        if verdict is False:
            self.least = most + 1
            yield Bound(self.least)
        return conflicts

    def narrows(self, most: int) -> bool:
        """Whether a limit on the cost takes a value from some domain."""
        domains = self.task.instance.facts.problem.domains
        return self.goal.within(domains, most) != list(domains)


Strategy = Callable[[Optimisation], Iterator[Message]]


def decide(task: Task, counting: bool = False) -> Iterator[Message]:
    """With no objective, there is no strategy to choose."""
    plan = task.instance.plan()
    fixed = [domain.lowest for domain in plan.problem.domains if domain.size == 1] if plan else []
    if plan is None:
        yield from task.refuted()
    elif task.is_open and len(fixed) == len(plan.problem.domains) and plan.problem.holds(fixed):
        yield Solution(fixed, task.native_stats)
    else:
        from encode.engines.sat.incremental import load

        search = yield from load(task, None, counting)
        assert search is not None
        yield from search.decide()
