"""Problems with weighted capacities or with costs on pairs, where local search takes the lead.

SAT takes turns with it, and is still what proves anything. Without a time limit, every step has a
fixed effort, so the answer depends on the seed alone.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import count, islice
from typing import TYPE_CHECKING

from encode.errors import TooLargeError
from encode.model import Before, Capacity, Linear, Objective, Problem
from encode.model import costs as cost_sums
from encode.presolve import Facts, bounds, steps
from encode.solve.task import LOCAL, Task, Update

if TYPE_CHECKING:
    from encode.local.placement import Placement

_SMALL = 3000  # values or clauses, up to which SAT is tried before Numba is even loaded
_CONFLICTS = 20_000  # for each attempt to prove a cost optimal, unless there is time to spare
_FIRST_ROUNDS = 40  # of local search, before SAT takes its turns
_ROUNDS_A_TURN = 10  # for each report of the SAT solver, which takes about as long
_LAST_ROUNDS = 1000  # before giving up, where the formula is too large and no limit would end it
_MOVING_ROUNDS = 60  # for the fewest moves; more would delay the proof by SAT
_MOVES_A_VALUE, _MOST_MOVES = 12_000, 120_000_000  # in a chain's fixed effort: about 25 s at most
_FIXED_CHAINS = 2  # the same on any machine, so that the answer is
_RESERVE = 0.02, 0.3  # a share of the time limit, and seconds, left for checking the last solution
_REPORT_EVERY = 1.0  # seconds; each report is checked in full, on a core that a chain could use


def applies(task: Task, problem: Problem) -> bool:
    goal = problem.objective
    if task.solver or task.every:
        return False
    if goal and goal.costs:
        return True
    weighted = any(max(each.weights, default=0) > 1 for each in problem.every(Capacity))
    understood = problem.has_only(Before, Capacity, Linear) and (not goal or goal.binds_all)
    return weighted and understood and problem.size > _SMALL


def search(
    task: Task, facts: Facts, by_sat: Callable[..., Iterable[Update]], greedy: list[int] | None
) -> Iterator[Update]:
    """`by_sat(plan, least, most)` hands a plan to the solver."""
    placing = _Placing(task, facts, by_sat)
    goal, placing.best = facts.problem.objective, greedy
    if goal and goal.costs:
        yield from placing.least_costs(goal)
    elif goal:
        yield from placing.least_extreme(goal)
    elif (yield from placing.first_solution()):
        yield Update(finished=True)


class _Placing:
    def __init__(self, task: Task, facts: Facts, by_sat: Callable[..., Iterable[Update]]) -> None:
        self.task, self.facts, self.problem, self.by_sat = task, facts, facts.problem, by_sat
        self.best: list[int] | None = None
        self.least = 0
        self._loadable = True

    def first_solution(self, placed: Placement | None = None) -> Generator[Update, None, bool]:
        """Local search, and then both in turn. A refutation by SAT is the last update."""
        placed = placed or (yield from self._placement(self.problem))
        costs = self.problem.objective.costs if self.problem.objective else None
        near = {variable: old for variable, old, _ in costs.moves} if costs else {}
        rounds = self._rounds(placed, near)
        if (yield from self._first_of(islice(rounds, _FIRST_ROUNDS))):
            return True
        try:
            for update in self.by_sat(steps.plan(self.facts.with_objective(None), False)):
                if update.solution is not None:
                    self.best = update.solution
                    yield update
                    return True
                yield update
                if (yield from self._first_of(islice(rounds, _ROUNDS_A_TURN))):
                    return True
        except TooLargeError:
            rest = rounds if self.task.limited else islice(rounds, _LAST_ROUNDS)
            if not (yield from self._first_of(rest)):
                raise
        return self.best is not None

    def least_extreme(self, goal: Objective) -> Iterator[Update]:
        """Local search lowers the bound for as long as it soon succeeds, and SAT does the rest."""
        least = bounds.least_cost(self.problem, goal, self.facts.cliques)
        yield Update(least_cost=least, cliques=self.facts.cliques)
        if not (yield from self.first_solution()) or self.best is None:
            return
        out_of_reach = least - 1
        while out_of_reach + 1 < (cost := goal.cost(self.best)):
            target = least if out_of_reach < least else (out_of_reach + cost) // 2
            bounded = self.problem._replace(domains=goal.within(self.problem.domains, target))
            placed = yield from self._placement(bounded)
            rounds = self._rounds(placed, dict(enumerate(self.best)))
            if not (yield from self._first_of(islice(rounds, _FIRST_ROUNDS))):
                out_of_reach = target
        most = goal.cost(self.best) - 1
        plan = steps.plan(self.facts, True, most) if least <= most else None
        yield from self.by_sat(plan, least, most)

    def least_costs(self, goal: Objective) -> Iterator[Update]:
        assert goal.costs is not None
        self.least = bounds.least_cost(self.problem, goal, self.facts.cliques)
        yield Update(least_cost=self.least)
        cells = self.problem.size
        if max(cells, cost_sums.size(goal.costs)) <= _SMALL:
            yield from self._prove(goal, goal, _CONFLICTS)
        placed = yield from self._placement(self.problem)
        if self.best is None and not (yield from self.first_solution(placed)):
            return
        if goal.costs.moves:
            yield from self._fewest_moves(goal, placed)
        if goal.costs.pairs and placed and self.best:
            from encode.local import cooling

            chains = self.task.cores if self.task.limited else _FIXED_CHAINS
            moves = min(_MOVES_A_VALUE * cells, _MOST_MOVES)
            progress = self._progress(moves // cooling.MOVES_A_ROUND + 1)
            found = cooling.cheapest(
                placed, self.best, self.task.seed, chains, self.task.cores, self.least, progress
            )
            yield from self._now_and_then(found)
        elif goal.costs.pairs:
            yield from self._prove(goal, goal, None if self.task.limited else _CONFLICTS)

    def _fewest_moves(self, goal: Objective, placed: Placement | None) -> Iterator[Update]:
        assert goal.costs is not None and self.best is not None
        moving = goal._replace(costs=goal.costs._replace(pairs=()))
        if placed:
            from encode.local import cooling

            unit = math.gcd(*(cost for _, _, cost in goal.costs.moves)) or 1
            arguments = self.best, self.task.seed, self.least // unit, _MOVING_ROUNDS
            yield from self._now_and_then(cooling.fewest_moves(placed, *arguments))
        if moving.cost(self.best) > self.least:
            patient = self.task.limited and not goal.costs.pairs
            yield from self._prove(goal, moving, None if patient else _CONFLICTS // 4)

    def _prove(self, goal: Objective, part: Objective, conflicts: int | None) -> Iterator[Update]:
        """Let SAT minimise a `part` of the goal, whose bounds hold for the whole."""
        facts = self.facts.with_objective(part)
        most = None if self.best is None else part.cost(self.best) - 1
        try:
            for update in self.by_sat(steps.plan(facts, False), self.least, most):
                self.least = max(self.least, update.least_cost or 0)
                if update.solution is not None and self._is_better(goal, update.solution):
                    self.best = update.solution[: len(self.problem.domains)]
                settles_the_goal = part == goal or self.best is None
                yield update._replace(finished=update.finished and settles_the_goal)
                if conflicts is not None and update.conflicts >= conflicts:
                    return
        except TooLargeError:
            return

    def _is_better(self, goal: Objective, solution: list[int]) -> bool:
        return self.best is None or goal.cost(solution) < goal.cost(self.best)

    def _placement(self, problem: Problem) -> Generator[Update, None, Placement | None]:
        if not self._loadable:
            return None
        try:
            from encode.local import cooling, placement  # noqa: F401 - loading is what may fail
        except Exception as error:
            self._loadable = False
            yield Update(rival=LOCAL, failure=f"Numba cannot be loaded ({error})")
            return None
        return placement.placement(problem)

    def _rounds(self, placed: Placement | None, near: dict[int, int]) -> Iterator[list[int] | None]:
        if placed:
            from encode.local import cooling

            yield from cooling.first_solution(placed, self.task.seed, near)

    def _first_of(self, rounds: Iterable[list[int] | None]) -> Generator[Update, None, bool]:
        if (found := next(filter(None, rounds), None)) is not None:
            self.best = found
            yield Update(found, stats=self.task.local_stats)
        return found is not None

    def _now_and_then(self, solutions: Iterator[list[int]]) -> Iterator[Update]:
        """Checking a solution takes a while, so only some are sent; but always the last."""
        sent, waiting = time.monotonic(), False
        for solution in solutions:
            self.best = solution
            waiting = time.monotonic() - sent < _REPORT_EVERY
            if not waiting:
                yield Update(self.best, stats=self.task.local_stats)
                sent = time.monotonic()
        if waiting:
            yield Update(self.best, stats=self.task.local_stats)

    def _progress(self, rounds: int) -> Callable[[], float]:
        if not self.task.limited:
            done = count(1)
            return lambda: next(done) / rounds
        started = time.monotonic()
        span = self.task.left * (1 - _RESERVE[0]) - _RESERVE[1]
        return lambda: (time.monotonic() - started) / span if span > 0 else math.inf
