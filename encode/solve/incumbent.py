"""The best solution and the best bound so far. Every claim of every engine is checked here."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from typing import Any

from encode.engines.messages import Bound, Exhausted, LeftOut, Message, Solution, Stats
from encode.errors import SolverError, warn_of_solver
from encode.flatten import Scope
from encode.log import log
from encode.model import Goal, Model, Objective
from encode.solve.result import Result
from encode.solve.turns import Report


class Incumbent:
    """An engine that fails or errs is dropped with all that it has proved, unless it is trusted."""

    def __init__(
        self, model: Model, goal: Objective | Goal | None, encoding: str, every: bool = False
    ) -> None:
        self.model, self.goal, self.every = model, goal, every
        self.best: list[int] | None = None
        self.cost: int | None = None
        self.found = 0
        self.interrupted = self.stopped = False
        """By Ctrl-C, and by the caller's `Stop`."""
        self.proof: tuple[bytes, bytes] | None = None
        self.cliques: Sequence[Scope] | None = None
        self.weights: dict[int, Mapping[int, int]] = {}
        """For a bound, those that show it by the weighted Hall condition."""
        # These three are by engine. The trusted ones speak as one, "".
        self._bounds: dict[str, int] = {}
        self._finishers: set[str] = set()
        self._stats: dict[str, Stats] = {"": {"encoding": encoding}}
        self._dropped: dict[str, str] = {}
        self._left_out: dict[str, str] = {}
        self._started = time.monotonic()

    @property
    def finished(self) -> bool:
        closed = self.cost is not None and self.cost in self._bounds.values()
        return closed or bool(self._finishers)

    @property
    def least_cost(self) -> int | None:
        return self.cost if self.finished else max(self._bounds.values(), default=None)

    def is_within(self, gap: float) -> bool:
        """Whether the objective is within this share of the bound."""
        if self.cost is None or self.least_cost is None:
            return False
        from fractions import Fraction

        found, bound = self._objective(self.cost), self._objective(self.least_cost)
        return abs(found - bound) <= Fraction(str(gap)) * abs(bound)

    def take(self, report: Report) -> bool:
        """Record a report, and say whether the best solution or the bound moved."""
        (engine, message, trusted), before = report, (self.best, self.least_cost)
        if isinstance(message, Exception):
            self._drop(engine, str(message))
        elif isinstance(message, LeftOut):
            log("{} is left out: {}", engine, message.cause)
            self._left_out[engine] = message.cause
        elif (source := "" if trusted else engine) not in self._dropped:
            self._take(source, message)
        cost = self.cost
        for source in [s for s, bound in self._bounds.items() if cost is not None and bound > cost]:
            self._drop(source, "the solver proved a bound that a solution beats")
        if self.best is not before[0]:
            worth = [] if cost is None else [self._objective(cost)]
            log("{} found a solution" + " with objective {}" * len(worth), engine, *worth)
        elif isinstance(message, Bound) and message.cost == self.least_cost != before[1]:
            log("{} proved the bound {}", engine, self._objective(message.cost))
        elif isinstance(message, Exhausted) and self.finished:
            log("{} proved that there is no {}solution", engine, "further " * bool(self.found))
        return before != (self.best, self.least_cost)

    def _take(self, source: str, message: Message) -> None:
        if message.stats:
            self._stats[source] = message.stats
        if isinstance(message, Solution):
            self._take_solution(source, message.values)
        elif isinstance(message, Bound):
            self._bounds[source] = max(self._bounds.get(source, message.cost), message.cost)
            self.cliques = self.cliques if message.cliques is None else message.cliques
            self.weights |= {message.cost: message.weights} if message.weights else {}
            if message.overload:
                log("for a better objective, {}", message.overload.describe(self.model.names()))
        elif isinstance(message, Exhausted):
            self._finishers.add(source)
            self.proof = message.proof
            if self.best is not None and self.goal and self._bounds.get(source) != self.cost:
                self._drop(source, "the solver ended its search, but missed a solution")

    def result(self, details: bool = False) -> Result:
        """With `details`, it is the last: the solution is tidied, and has its further keys."""
        if details and self.best is not None:
            self._tidy(self.best)
        if self.best is None:
            result = Result("unsatisfiable" if self.finished else "unknown", self._effort())
        else:
            optimal = self.goal and self.finished
            result = Result("optimal" if optimal else "satisfiable", self._effort())
            result.values = self.model.by_name(self.best)
            result.details = self.model.style.details(self.best) if details else {}
            if self.goal:
                result.evaluate(self.model, self.best)
        if self.goal and self.least_cost is not None and result.status != "unsatisfiable":
            result.bound = self._objective(self.least_cost)
        result.left_out = {} if self.finished else dict(self._left_out)
        return result

    def _tidy(self, best: list[int]) -> None:
        if (tidier := self.model.style.tidied(best)) == best or self.model.broken(tidier):
            return
        cost = self.goal.cost(tidier) if self.goal else None
        if cost is None or self.cost is None or cost <= self.cost:
            self.best, self.cost = tidier, cost

    def _objective(self, cost: int) -> int:
        assert self.goal is not None
        return self.goal.sign * cost // getattr(self.goal, "unit", 1)

    def _effort(self) -> dict[str, Any]:
        """The stats of the engine that finished, or else of the first, with everyone's effort."""
        closers = {source for source, bound in self._bounds.items() if bound == self.cost}
        finisher = min(self._finishers or closers, default="")
        stats: dict[str, Any] = dict(self._stats.get(finisher, self._stats[""]))
        for key in ("conflicts", "nodes"):
            if counts := [n for own in self._stats.values() if isinstance(n := own.get(key), int)]:
                stats[key] = sum(counts)
        stats["seconds"] = round(time.monotonic() - self._started, 4)
        return stats | ({"interrupted": True} if self.interrupted else {})

    def _take_solution(self, source: str, values: list[int]) -> None:
        if faults := self.model.broken(values):
            self._drop(source, f"the solver gave a wrong answer ({faults[0]})")
            return
        self.found += 1
        cost = self.goal.cost(values) if self.goal else None
        if self.best is None or (cost is not None and self.cost is not None and cost < self.cost):
            self.best, self.cost = values, cost
        if not (self.goal or self.every):
            self._finishers.add(source)

    def _drop(self, source: str, fault: str) -> None:
        if not source:
            raise SolverError(fault)
        if source not in self._dropped and fault not in self._dropped.values():
            warn_of_solver(f"the search goes on without {source}: {fault}")
        self._dropped[source] = fault
        self._bounds.pop(source, None)
        self._finishers.discard(source)
