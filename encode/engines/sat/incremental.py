"""One formula in one incremental SAT solver, which is called with budgets of conflicts."""

from __future__ import annotations

import io
import math
import time
from collections.abc import Generator, Iterator, Sequence

from encode.cnf import auto, compact
from encode.cnf.cost import CostLimits
from encode.cnf.formula import FALSE, TRUE
from encode.cnf.literals import Literals
from encode.cnf.solvers import SatSolver
from encode.engines.messages import Effort, Exhausted, Loading, Message, Solution, Stats
from encode.engines.polish import Sliding
from encode.engines.sat.compiled import Compiled, Layout, compile_once
from encode.engines.task import FORMULA, Task
from encode.flatten.resources import Resource
from encode.log import log
from encode.settings import DEFAULT_SAT_SOLVER

QUICKEST_CALLS = "minisat22"
"""The solver for an engine that calls it often and briefly."""
_A_CLAUSE, _A_PROPAGATION, _A_CONFLICT, _A_VARIABLE = 5e-7, 1e-7, 2e-5, 5e-8
"""The work of loading each, and of the parts of a call."""
_A_FLAG = 1e-4  # the work of expanding a resource, for each flag that it adds
_CLAUSES_A_CONFLICT = 150  # building and loading this many takes about as long as one conflict
# A solver can be asked for its effort only between calls, and each call restarts its schedules,
# which can double its work. A budget is at least so many conflicts, and a share of those so far.
_SHORT_BUDGETS = 500, 0.25  # where another engine waits for a turn, or may have news
_LONG_BUDGETS = 200, 4.0  # where only a time limit waits, so that its effort can be reported
_CONFLICTS_A_ROUND = 20  # which take about as long as reading a solution and cutting it off
_CONFLICTS_TO_REFINE = 6000  # which take longer than a stronger encoding of the cost does to load
_SHARE_OF_TIME_LEFT = 0.6  # for one call. More keeps the clock out longer, but may overrun


def load(
    task: Task, most_cost: int | None, counting: bool | None = False
) -> Generator[Message, None, Search | None]:
    """A solver with every solution up to a cost; None if presolve shows that there is none.

    Overlaps are counted at once, never for None, or else when the search has cost as much.
    """
    instance = task.instance
    known: Compiled | None = instance.known.get(FORMULA)
    # A probe below the best cost gets a formula of its own, which is tighter.
    probing = most_cost is not None and ((most := task.most_cost) is None or most_cost < most)
    if known and known.covers(most_cost) and not probing:
        layout, literals = known.layout, known.literals(instance.settings)
    elif plan := instance.plan(most_cost):
        if flags := sum(
            r.expanded_size(plan.problem.domains) for r in plan.problem.every(Resource)
        ):
            yield Loading(_A_FLAG * flags, built=False)
        layout = Layout.of(instance, plan)
        if layout.is_bulk:
            instance.known.setdefault(FORMULA, None)
        yield Loading(layout.work, built=False)
        literals = compile_once(instance, layout, most_cost)
    else:
        return None
    yield Loading(_A_CLAUSE * literals.formula.size)
    search = Search(task, layout, literals, counting)
    search.solver.load()
    log("{0[solver]} has {0[variables]:,} variables and {0[clauses]:,} clauses", search.sizes)
    yield Effort(search.sizes.copy(), 0)
    return search


class Search:
    def __init__(
        self, task: Task, layout: Layout, literals: Literals, counting: bool | None
    ) -> None:
        self.task, self.plan, self.tours, instance = task, layout.plan, layout.tours, task.instance
        self.literals, self.formula = literals, literals.formula
        self._guide: object = None
        name = task.parameters.solver or DEFAULT_SAT_SOLVER
        self.solver = SatSolver(name, self.formula, instance.proof)
        room = 0 if counting is None or instance.proof else instance.settings.size_limit
        self._held_back = auto.affordable(self.plan, room - self.formula.size)
        self._patience = 0 if counting else sum(self._held_back.values()) // _CLAUSES_A_CONFLICT
        self._rounds = 0
        self.refine_at: float = _CONFLICTS_TO_REFINE
        """The conflicts after which the cost gets a stronger encoding, if there is one."""
        self._news: tuple[int | None, int] = None, 0  # the best cost, and the conflicts until then
        self._limits: CostLimits | None = None
        self._within = TRUE
        self._speed = math.inf  # conflicts a second, in the last call
        self._calls_made, self._reported = 0, 0.0
        self.sizes = Stats(encoding=instance.settings.encoding, solver=name)
        self.sizes |= {"variables": self.formula.pool.top, "clauses": self.formula.size}
        if instance.auto and not instance.proof:
            self.sizes |= {"overlaps_counted": 0, "clique_fixed": len(self.plan.fixed)}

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
            if until is not None and (conflicts := until - self.conflicts) <= 0:
                return None
        return verdict

    @property
    def conflicts(self) -> int:
        """With a charge for each solution that had subtours."""
        return (self.solver.conflicts() or 0) + _CONFLICTS_A_ROUND * self._rounds

    @property
    def work(self) -> float:
        calls = _A_VARIABLE * int(self.formula.pool.top) * self._calls_made
        return calls + _A_PROPAGATION * self.solver.propagations() + _A_CONFLICT * self.conflicts

    def _effort(self) -> Effort:
        self._calls_made += 1
        before, self._reported = self._reported, self.work
        return Effort(self.stats(), self._reported - before)

    def _cut_subtours(self) -> bool:
        values, domains = self.solution() if self.tours else [], self.plan.problem.domains
        cuts = [cut for tour in self.tours for cut in tour.cuts(values, domains)]
        self.formula.add_clauses([self.literals.any_of(cut.literals) for cut in cuts])
        return bool(cuts)

    def _follow_the_best(self) -> None:
        """Set the phases from the best solution of any engine, or until then from the hint."""
        (best, _, _, company), hint = self.task.shared.best, self.task.parameters.guidance.hint
        if self.solver.keeps_phases and company and not hint:
            return  # others search near the best, and pinned phases would hold this solver there
        if (guide := best or hint) and guide is not self._guide:
            known = dict(zip(range(len(self.task.problem.domains)), best)) if best else hint
            self._guide = guide
            self.solver.prefer(self.literals.spelling(known))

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
        shared, limited = self.task.shared, self.task.parameters.deadline.limited
        if not self.solver.takes_a_budget and limited:
            yield Effort(self.sizes.copy())  # any count would soon be out of date
        while conflicts is None or conflicts > 0:
            best, started = shared.best, time.monotonic()
            if cost is not None and best.cost is not None and best.cost <= cost:
                break
            listening = best.company and self.plan.problem.objective is not None
            if not self.solver.takes_a_budget or not (shared.polite or listening or limited):
                return self.solver.solve(assumptions, conflicts)
            budget = min(self._next_budget(listening), conflicts or math.inf)
            conflicts = conflicts and conflicts - int(budget)
            verdict = self.solver.solve(assumptions, int(budget))
            if verdict is None:
                self._speed = budget / max(time.monotonic() - started, 1e-6)
            yield self._effort()
            if verdict is not None:
                return verdict
        return None

    def _next_budget(self, listening: bool) -> int:
        """The clock has no say until the deadline is near, so counts of conflicts repeat."""
        conflicts, shared = self.solver.conflicts() or 0, self.task.shared
        if shared.polite:
            return max(_SHORT_BUDGETS[0], int(_SHORT_BUDGETS[1] * conflicts))
        if listening:
            if (cost := shared.best.cost) != self._news[0]:
                self._news = cost, conflicts
            return max(_SHORT_BUDGETS[0], conflicts - self._news[1])
        left = _SHARE_OF_TIME_LEFT * max(self.task.parameters.deadline.left, 1e-6) * self._speed
        return max(_LONG_BUDGETS[0], int(min(_LONG_BUDGETS[1] * conflicts, left)))

    def stats(self) -> Stats:
        conflicts = self.solver.conflicts()
        return self.sizes | (Stats() if conflicts is None else Stats(conflicts=conflicts))

    def solution(self) -> list[int]:
        return self.literals.decode(self.solver.assignment())

    def polished(self) -> list[int]:
        values, task = self.solution(), self.task
        return task.instance.once(Sliding).polished(values) if task.is_open else values

    def decide(self) -> Iterator[Message]:
        """Find one solution, or all."""
        while (yield from self.solve()):
            yield Solution(values := self.solution(), self.stats())
            if not self.task.instance.every:
                return
            others = (
                self.literals.integer(v).other_than(values[v]) for v in self.plan.problem.shown
            )
            self.formula.add_clause([literal for clause in others for literal in clause])
        yield Exhausted(self.stats(), self._proof() if self.task.instance.proof else None)

    def cost_at_most(self, limit: int, least: int, most: int) -> int:
        """A literal for a limit in `least..most`, a range that only shrinks from call to call."""
        if self._limits is None:
            self._limits = CostLimits(self.literals, self.plan, least, most, self.task.is_open)
        if self.conflicts >= self.refine_at:
            self._limits.refine(most)
            self.refine_at = self.conflicts + _CONFLICTS_TO_REFINE
        return self._limits.at_most(limit)

    def beat_the_best(self) -> None:
        """From now on, allow only what costs less than any solution so far."""
        least, most = self.task.instance.least_cost, self.task.most_cost
        if most is not None:
            within = self.cost_at_most(most, least, most) if most >= least else FALSE
            if within != self._within:
                self.formula.add_clause([within])
                self._within = within

    def _proof(self) -> tuple[bytes, bytes]:
        from encode.cnf.dimacs import write_dimacs

        write_dimacs(formula := io.BytesIO(), self.formula, None)
        # A solver that meets the contradiction while loading leaves out the empty clause.
        lines = [line.strip() for line in self.solver.proof()]
        steps = "".join(f"{line}\n" for line in (lines if "0" in lines else [*lines, "0"]))
        return steps.encode(), formula.getvalue()
