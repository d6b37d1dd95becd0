"""Deciding, enumerating and optimising on one incremental SAT solver."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Generator, Iterator, Sequence
from functools import cache
from typing import Any

from encode.cnf import auto, compact
from encode.cnf.build import Size, build, estimate
from encode.cnf.side import bounded_cost
from encode.cnf.solvers import SatSolver
from encode.model import Objective
from encode.presolve import Plan
from encode.settings import DEFAULT_SAT_SOLVER
from encode.solve.task import PROOF_FILE, Task, Update

_LARGE = 300_000  # clauses, which take longer to load than other engines take to start
# A huge formula takes gigabytes, so local search first has about as long as it would take to load.
_HUGE, _CLAUSES_A_SECOND, _LONGEST_WAIT = 4_000_000, 2_000_000, 8
_CLAUSES_A_CONFLICT = 150  # building and loading this many takes about as long as one conflict
_CONFLICTS_A_LEAP = 3000  # for a bound well past the best solution, which may be out of reach
_STEP_BUDGETS = 8  # for a single step, which a proof of optimality must take in the end
# A solver can be asked for its effort only between calls, and each call restarts its schedules,
# which can double its work. A stint has at least so many conflicts, and a share of those so far.
_SHORT_STINTS = 500, 0.25  # where another engine waits for a turn, or may have news
_LONG_STINTS = 200, 4.0  # where only a time limit waits, so that its effort can be reported
_SHARE_OF_TIME_LEFT = 0.6  # for one stint. More keeps the clock out longer, but may overrun


def search_sat(
    task: Task, plan: Plan, least: int | None, most: int | None, on_trial: bool = False
) -> Iterator[Update]:
    """A formula `on_trial` has `most` built in, and is given up unless it soon shows a solution."""
    size = estimate(plan, task.settings)
    yield Update(large=size.whole > _LARGE)
    if task.helped and size.whole > _HUGE:
        time.sleep(min(size.whole / _CLAUSES_A_SECOND, _LONGEST_WAIT))
    search, goal = _Search(task, plan, size), plan.problem.objective
    yield Update(stats=dict(search.sizes), least_cost=least)
    if on_trial and goal is not None:
        verdict = yield from search.solve((), None if task.eager else _CONFLICTS_A_LEAP, most)
        if not verdict:
            yield Update(stats=search.stats(), refuted=verdict is False)
            return
        solution = search.solution()
        yield Update(solution, stats=search.stats())
        most = goal.cost(solution) - 1
    if goal is not None and least is not None:
        yield from search.optimise(goal, least, most)
    elif task.every:
        yield from search.enumerate()
    elif (yield from search.solve()):
        yield Update(search.solution(), stats=search.stats())
    elif task.proof:
        search.save_proof()
    yield Update(stats=search.stats(), finished=True)


class _Search:
    """Counting is held back until the search has cost as much as the counting's clauses would."""

    def __init__(self, task: Task, plan: Plan, size: Size) -> None:
        self.task, self.plan = task, plan
        at_once = task.proof or task.eager  # a proof must be of one formula
        first = plan if at_once else plan._replace(counted=())
        self.literals = build(first, task.settings, size=size)
        self.formula = self.literals.formula
        self.solver = SatSolver(task.solver or DEFAULT_SAT_SOLVER, self.formula, task.proof)
        taken = size.whole if at_once else self.formula.size
        overlaps = auto.affordable(plan, task.settings.size_limit - taken)
        self._held_back = {} if at_once else overlaps
        self._patience = sum(self._held_back.values()) // _CLAUSES_A_CONFLICT
        self._speed = math.inf  # conflicts a second, in the last stint
        self.sizes: dict[str, Any] = {
            "encoding": task.settings.encoding,
            "solver": self.solver.name,
            "variables": self.formula.pool.top,
            "clauses": self.formula.size,
        }
        if task.settings.encoding == "auto" and not task.proof:
            counted = len(overlaps) if at_once else 0
            self.sizes |= {"overlaps_counted": counted, "clique_fixed": len(plan.fixed)}

    def solve(
        self, assumptions: Sequence[int] = (), conflicts: int | None = None, cost: int | None = None
    ) -> Generator[Update, None, bool | None]:
        """Report the effort from time to time, and give the verdict.

        It is None if out of `conflicts`, or if another engine has reached this `cost`.
        """
        if self._held_back:
            left = self._patience - (self.solver.conflicts() or 0)
            verdict = (yield from self._stints(assumptions, left, None)) if left > 0 else None
            if verdict is not None:
                return verdict
            self._count_overlaps()
        return (yield from self._stints(assumptions, conflicts, cost))

    def _count_overlaps(self) -> None:
        size = self.formula.size
        compact.count_overlaps(self.literals, list(self._held_back))
        self.sizes["clauses"] += self.formula.size - size
        self.sizes["variables"] = self.formula.pool.top
        self.sizes["overlaps_counted"], self._held_back = len(self._held_back), {}

    def _stints(
        self, assumptions: Sequence[int], conflicts: int | None, cost: int | None
    ) -> Generator[Update, None, bool | None]:
        task = self.task
        waited_for = not task.undisturbed or (task.helped and cost is not None)
        if not self.solver.takes_a_budget and task.limited:
            yield Update(stats=dict(self.sizes))  # any count would soon be out of date
        if not self.solver.takes_a_budget or not (waited_for or task.limited):
            return self.solver.solve(assumptions, conflicts)
        self.solver.load()
        while conflicts is None or conflicts > 0:
            if cost is not None and task.below_the_best(cost) < cost:
                break
            stint, started = self._next_stint(waited_for), time.monotonic()
            if conflicts is not None:
                stint = min(stint, conflicts)
                conflicts -= stint
            if (verdict := self.solver.solve(assumptions, stint)) is not None:
                return verdict
            self._speed = stint / max(time.monotonic() - started, 1e-6)
            yield Update(stats=self.stats())
        return None

    def _next_stint(self, waited_for: bool) -> int:
        """The clock has no say until the deadline is near, so counts of conflicts repeat."""
        fewest, share = _SHORT_STINTS if waited_for else _LONG_STINTS
        wanted = share * (self.solver.conflicts() or 0)
        if not waited_for:
            wanted = min(wanted, _SHARE_OF_TIME_LEFT * max(self.task.left, 1e-6) * self._speed)
        return max(fewest, int(wanted))

    def stats(self) -> dict[str, Any]:
        conflicts = self.solver.conflicts()
        return self.sizes | ({} if conflicts is None else {"conflicts": conflicts})

    def solution(self) -> list[int]:
        return self.literals.values_of(self.literals.chosen_cells(self.solver.assignment()))

    def enumerate(self) -> Iterator[Update]:
        while (yield from self.solve()):
            cells = self.literals.chosen_cells(self.solver.assignment())
            yield Update(self.literals.values_of(cells), stats=self.stats())
            self.formula.add_clause(
                (-self.literals.exactly[cells[list(self.plan.problem.shown)]]).tolist()
            )

    def optimise(self, goal: Objective, least: int, most: int | None) -> Iterator[Update]:
        """Close the range of costs that a better solution could have.

        The first leap is to the lower bound, which is often met. A leap that runs out of conflicts
        is followed by one half as long. When a single step runs out too, all get more.
        """
        if most is None:
            if not (yield from self.solve()):
                return
            solution = self.solution()
            yield Update(solution, stats=self.stats())
            most = goal.cost(solution) - 1
        cost_at_most = cache(bounded_cost(self.literals, goal, least, max(least, most)))
        target, budget = least, _CONFLICTS_A_LEAP
        while least <= (most := self.task.below_the_best(most)):
            target = min(target, most)
            within = cost_at_most(target)
            self._use_every_value(goal, target, within)
            last = least == most or not self.solver.takes_a_budget
            if target == most:
                self.formula.add(within)
                verdict = yield from self.solve((), None if last else _STEP_BUDGETS * budget, most)
            else:
                verdict = yield from self.solve([within], budget, target)
            if verdict is None:
                if target == most == self.task.below_the_best(most):
                    target, budget = least, 2 * budget
                else:
                    target = (target + most + 1) // 2
                continue
            if verdict:
                solution = self.solution()
                most = goal.cost(solution) - 1
                yield Update(solution, stats=self.stats())
            else:
                least = target + 1
                yield Update(least_cost=least, stats=self.stats())
            target = (least + most) // 2

    def _use_every_value(self, goal: Objective, target: int, condition: int) -> None:
        """A bound on the cost can leave a clique with no value to spare."""
        if goal.binds_all:
            literals, bound = self.literals, set(goal.variables)
            cliques = [clique for clique in self.plan.cliques if bound.issuperset(clique)]
            lowest, highest = 0, literals.rank_up_to(target)
            if goal.sign < 0:
                lowest, highest = literals.rank_up_to(-target - 1) + 1, len(literals.values) - 1
            with self.formula.only_if(condition):
                auto.use_every_value(literals, cliques, lowest, highest)

    def save_proof(self) -> None:
        from encode.cnf.dimacs import write_dimacs

        path = os.path.join(self.task.scratch, PROOF_FILE)
        with open(path + ".cnf", "wb") as stream:
            write_dimacs(stream, self.formula, None)
        with open(path, "w", encoding="ascii") as text:
            # A solver that meets the contradiction while loading leaves out the empty clause.
            lines = [line.strip() for line in self.solver.proof()]
            text.writelines(f"{line}\n" for line in (lines if "0" in lines else [*lines, "0"]))
