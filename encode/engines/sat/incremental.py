"""One formula in one incremental SAT solver, which is called with budgets of conflicts."""

from __future__ import annotations

import io
import math
import time
from collections.abc import Generator, Iterator, Sequence
from typing import Any

from encode.cnf import auto, compact
from encode.cnf.build import Size, build, estimate
from encode.cnf.cost import CostLimits
from encode.cnf.solvers import SatSolver
from encode.engines.messages import Effort, Exhausted, Loading, Message, Solution
from encode.engines.protocol import Task
from encode.flatten.tours import Tour
from encode.log import log
from encode.presolve import Plan
from encode.presolve.integers import with_forms
from encode.settings import DEFAULT_SAT_SOLVER

_CLAUSES_A_CONFLICT = 150  # building and loading this many takes about as long as one conflict
# A solver can be asked for its effort only between calls, and each call restarts its schedules,
# which can double its work. A budget is at least so many conflicts, and a share of those so far.
_SHORT_BUDGETS = 500, 0.25  # where another engine waits for a turn, or may have news
_LONG_BUDGETS = 200, 4.0  # where only a time limit waits, so that its effort can be reported
_CONFLICTS_A_ROUND = 20  # which take about as long as reading a solution and cutting it off
_CONFLICTS_TO_REFINE = 6000  # which take longer than a stronger encoding of the cost does to load
_SHARE_OF_TIME_LEFT = 0.6  # for one call. More keeps the clock out longer, but may overrun


def load(task: Task, plan: Plan, counting: bool = False) -> Generator[Message, None, Search]:
    plan, tours = task.deferred_tours(plan)
    plan = with_forms(plan, task.settings, "solver")
    size = estimate(plan, task.settings)
    yield Loading(size.whole)
    search = Search(task, plan, tours, size, counting)
    log("{0[solver]} has {0[variables]:,} variables and {0[clauses]:,} clauses", search.sizes)
    yield Effort(dict(search.sizes))
    return search


class Search:
    """Unless `counting`, overlaps are held back until the search has cost as much as they would."""

    def __init__(
        self, task: Task, plan: Plan, tours: Sequence[Tour], size: Size, counting: bool
    ) -> None:
        self.task, self.plan, self.tours = task, plan, tours
        self._guide: object = None
        self._phases: list[int] = []
        at_once = task.proof or counting  # a proof must be of one formula
        first = plan if at_once else plan._replace(counted=())
        self.literals = build(first, task.settings, size=size)
        self.formula = self.literals.formula
        self.solver = SatSolver(task.solver or DEFAULT_SAT_SOLVER, self.formula, task.proof)
        taken = size.whole if at_once else self.formula.size
        overlaps = auto.affordable(plan, task.settings.size_limit - taken)
        self._held_back = {} if at_once else overlaps
        self._patience = sum(self._held_back.values()) // _CLAUSES_A_CONFLICT
        self._rounds, self._refine_at = 0, _CONFLICTS_TO_REFINE
        self._news: tuple[int | None, int] = None, 0  # the best cost, and the conflicts until then
        self._limits: CostLimits | None = None
        self._speed = math.inf  # conflicts a second, in the last call
        self.sizes: dict[str, Any] = {
            "encoding": task.settings.encoding,
            "solver": self.solver.name,
            "variables": self.formula.pool.top,
            "clauses": self.formula.size,
        }
        if task.auto and not task.proof:
            counted = len(overlaps) if at_once else 0
            self.sizes |= {"overlaps_counted": counted, "clique_fixed": len(plan.fixed)}

    def solve(
        self, assumptions: Sequence[int] = (), conflicts: int | None = None, cost: int | None = None
    ) -> Generator[Message, None, bool | None]:
        """Report the effort from time to time, and give the verdict.

        It is None if out of `conflicts`, or if another engine has reached this `cost`.
        """
        until = None if conflicts is None else conflicts + self.conflicts
        while verdict := (yield from self._with_overlaps(assumptions, conflicts, cost)):
            if not self._cut_subtours():
                break
            self._rounds += 1
            yield Effort()
            if until is not None and (conflicts := until - self.conflicts) <= 0:
                return None
        return verdict

    @property
    def conflicts(self) -> int:
        """With a charge for each solution that had subtours."""
        return (self.solver.conflicts() or 0) + _CONFLICTS_A_ROUND * self._rounds

    def _cut_subtours(self) -> bool:
        values, domains = self.solution() if self.tours else [], self.plan.problem.domains
        cuts = [cut for tour in self.tours for cut in tour.cuts(values, domains)]
        self.formula.add_clauses([self.literals.any_of(cut.literals) for cut in cuts])
        return bool(cuts)

    def _follow_the_best(self) -> None:
        """Set the phases from the best solution of any engine, or until then from the hint."""
        best, hint = self.task.shared.best.solution, self.task.guidance.hint
        if self.solver.keeps_phases and self.task.workers > 1 and not hint:
            return  # others search near the best, and pinned phases would hold this solver there
        if (guide := best or hint) and guide is not self._guide:
            known = dict(zip(range(len(self.task.problem.domains)), best)) if best else hint
            self._guide, self._phases = guide, self.literals.spelling(known)
            self.solver.prefer(self._phases)
        elif guide and not self.solver.keeps_phases:
            self.solver.prefer(self._phases)

    def _with_overlaps(
        self, assumptions: Sequence[int], conflicts: int | None, cost: int | None
    ) -> Generator[Message, None, bool | None]:
        self._follow_the_best()
        if self._held_back:
            left = self._patience - (self.solver.conflicts() or 0)
            verdict = (yield from self._calls(assumptions, left, None)) if left > 0 else None
            if verdict is not None:
                return verdict
            self._count_overlaps()
        return (yield from self._calls(assumptions, conflicts, cost))

    def _count_overlaps(self) -> None:
        size = self.formula.size
        log("{} now counts the overlaps ({})", self.solver.name, len(self._held_back))
        compact.count_overlaps(self.literals, list(self._held_back))
        self.sizes["clauses"] += self.formula.size - size
        self.sizes["variables"] = self.formula.pool.top
        self.sizes["overlaps_counted"], self._held_back = len(self._held_back), {}

    def _calls(
        self, assumptions: Sequence[int], conflicts: int | None, cost: int | None
    ) -> Generator[Message, None, bool | None]:
        task = self.task
        waited_for = task.turn < math.inf or (task.workers > 1 and cost is not None)
        if not self.solver.takes_a_budget and task.limited:
            yield Effort(dict(self.sizes))  # any count would soon be out of date
        if not self.solver.takes_a_budget or not (waited_for or task.limited):
            return self.solver.solve(assumptions, conflicts)
        self.solver.load()
        while conflicts is None or conflicts > 0:
            if cost is not None and task.shared.improving(cost) < cost:
                break
            budget, started = self._next_budget(waited_for), time.monotonic()
            if conflicts is not None:
                budget = min(budget, conflicts)
                conflicts -= budget
            if (verdict := self.solver.solve(assumptions, budget)) is not None:
                return verdict
            self._speed = budget / max(time.monotonic() - started, 1e-6)
            yield Effort(self.stats())
        return None

    def _next_budget(self, waited_for: bool) -> int:
        """The clock has no say until the deadline is near, so counts of conflicts repeat."""
        fewest, share = _SHORT_BUDGETS if waited_for else _LONG_BUDGETS
        wanted = share * (conflicts := self.solver.conflicts() or 0)
        if waited_for and self.task.turn == math.inf:
            if (cost := self.task.shared.best.cost) != self._news[0]:
                self._news = cost, conflicts
            wanted = conflicts - self._news[1]
        if not waited_for:
            wanted = min(wanted, _SHARE_OF_TIME_LEFT * max(self.task.left, 1e-6) * self._speed)
        return max(fewest, int(wanted))

    def stats(self) -> dict[str, Any]:
        conflicts = self.solver.conflicts()
        return self.sizes | ({} if conflicts is None else {"conflicts": conflicts})

    def solution(self) -> list[int]:
        return self.literals.decode(self.solver.assignment())

    def decide(self) -> Iterator[Message]:
        """Find one solution, or all."""
        while (yield from self.solve()):
            yield Solution(values := self.solution(), self.stats())
            if not self.task.every:
                return
            others = (
                self.literals.integer(v).other_than(values[v]) for v in self.plan.problem.shown
            )
            self.formula.add_clause([literal for clause in others for literal in clause])
        yield Exhausted(self.stats(), self._proof() if self.task.proof else None)

    def cost_at_most(self, limit: int, least: int, most: int) -> int:
        """A literal for a limit in `least..most`, a range that only shrinks from call to call."""
        if self._limits is None:
            self._limits = CostLimits(self.literals, self.plan, least, most)
        if self.conflicts >= self._refine_at:
            self._limits.refine(most)
            self._refine_at = self.conflicts + _CONFLICTS_TO_REFINE
        return self._limits.at_most(limit)

    def _proof(self) -> tuple[bytes, bytes]:
        from encode.cnf.dimacs import write_dimacs

        write_dimacs(formula := io.BytesIO(), self.formula, None)
        # A solver that meets the contradiction while loading leaves out the empty clause.
        lines = [line.strip() for line in self.solver.proof()]
        steps = "".join(f"{line}\n" for line in (lines if "0" in lines else [*lines, "0"]))
        return steps.encode(), formula.getvalue()
