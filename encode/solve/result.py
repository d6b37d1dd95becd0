"""The answer, and the tally that builds it from a search's updates, checking each solution."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any

from encode.errors import SolverError, warn_of_solver
from encode.model import ByName, Goal, Model, Objective, Scope, Variable
from encode.solve.task import Update


class Result:
    """An answer. `result[x]` is the value of a variable, given as itself or by name."""

    def __init__(self, status: str, stats: dict[str, Any] | None = None) -> None:
        self.status = status
        """`satisfiable`, `optimal`, `unsatisfiable`, or `unknown` when a limit ran out."""
        self.values: ByName[int] = ByName()
        self.objective: int | None = None
        self.bound: int | None = None
        """No solution has a better objective."""
        self.optimality: dict[str, Any] | None = None
        """A count that shows the objective to be optimal, where one does; `check` verifies it."""
        self.details: dict[str, Any] = {}
        """Further keys, such as a timetable's `rooms`."""
        self.count: int | None = None
        """The number of solutions, once all have been found."""
        self.solutions: list[ByName[int]] | None = None
        self.explanation: dict[str, Any] | None = None
        """From `explain`: the certificate, which `check` verifies."""
        self.reason: str | None = None
        """From `explain`: the same in words."""
        self.stats = stats or {}

    def __getitem__(self, variable: Variable | str) -> int:
        if self.status not in ("satisfiable", "optimal"):
            raise KeyError(f"there are no values: the status is {self.status}")
        return self.values[variable if isinstance(variable, str) else variable.name]

    @property
    def rooms(self) -> dict[str, dict[str, int]] | None:
        return self.details.get("rooms")

    @property
    def moves(self) -> dict[str, list[int]] | None:
        return self.details.get("moves")

    def __repr__(self) -> str:
        return f"<Result {self.as_json()}>"

    def as_json(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        solved = self.status in ("satisfiable", "optimal")
        fields = {
            "status": self.status,
            "values": self.values if solved else None,
            "objective": self.objective,
            "bound": self.bound,
            "optimality": self.optimality,
            **self.details,
            "count": self.count,
            "solutions": self.solutions,
            "explanation": self.explanation,
            "stats": self.stats or None,
        }
        return {key: value for key, value in fields.items() if value is not None}


class Tally:
    """What is known so far. A rival that fails or errs is dropped, with all that it has proved."""

    def __init__(self, model: Model, goal: Objective | Goal | None, encoding: str) -> None:
        self.model, self.goal = model, goal
        self.best: list[int] | None = None
        self.cost: int | None = None
        self.found = 0
        self.interrupted = False
        self.cliques: Sequence[Scope] | None = None
        # These three are by solver, of which the first is "".
        self._bounds: dict[str, int] = {}
        self._finishers: set[str] = set()
        self._stats: dict[str, dict[str, Any]] = {"": {"encoding": encoding}}
        self._dropped: set[str] = set()
        self._started = time.monotonic()

    @property
    def finished(self) -> bool:
        closed = self.cost is not None and self.cost in self._bounds.values()
        return closed or bool(self._finishers)

    @property
    def least_cost(self) -> int | None:
        return self.cost if self.finished else max(self._bounds.values(), default=None)

    def take(self, update: Update) -> bool:
        """Record an update, and say whether the best solution or the bound moved."""
        before, source = (self.best, self.least_cost), update.rival
        if update.failure:
            self._drop(source, update.failure)
        elif update.solution is not None and source not in self._dropped:
            self._take_solution(source, update.solution)
        if source in self._dropped:
            return False
        if update.least_cost is not None:
            earlier = self._bounds.get(source, update.least_cost)
            self._bounds[source] = max(earlier, update.least_cost)
        if update.stats:
            self._stats[source] = update.stats
        if update.cliques is not None:
            self.cliques = update.cliques
        if update.finished:
            self._finishers.add(source)
            if self.best is not None and self.goal and self._bounds.get(source) != self.cost:
                self._drop(source, "the solver ended its search, but missed a solution")
        cost = self.cost
        for solver in [s for s, bound in self._bounds.items() if cost is not None and bound > cost]:
            self._drop(solver, "the solver proved a bound that a solution beats")
        return before != (self.best, self.least_cost)

    def result(self) -> Result:
        if self.best is None:
            result = Result("unsatisfiable" if self.finished else "unknown", self._effort())
        else:
            optimal = self.goal and self.finished
            result = Result("optimal" if optimal else "satisfiable", self._effort())
            result.values = self.model.by_name(self.best)
            result.objective = self.goal.value(self.best) if self.goal else None
        if self.goal and self.least_cost is not None and result.status != "unsatisfiable":
            result.bound = self.goal.sign * self.least_cost // getattr(self.goal, "unit", 1)
        return result

    def _effort(self) -> dict[str, Any]:
        """The stats of the solver that finished, or else of the first, with everyone's effort."""
        stats = dict(self._stats.get(min(self._finishers, default=""), self._stats[""]))
        for key in ("conflicts", "nodes"):
            if counts := [own[key] for own in self._stats.values() if key in own]:
                stats[key] = sum(counts)
        stats["seconds"] = round(time.monotonic() - self._started, 4)
        return stats | ({"interrupted": True} if self.interrupted else {})

    def _take_solution(self, source: str, values: list[int]) -> None:
        outside = [v.name for v in self.model.variables if values[v.index] not in v.domain]
        faults = [f"{name} is outside its domain" for name in outside] or self.model.broken(values)
        if faults:
            self._drop(source, f"the solver gave a wrong answer ({faults[0]})")
            return
        self.found += 1
        cost = self.goal.cost(values) if self.goal else None
        if self.best is None or (cost is not None and self.cost is not None and cost < self.cost):
            self.best, self.cost = values, cost

    def _drop(self, source: str, fault: str) -> None:
        if not source:
            raise SolverError(fault)
        if source not in self._dropped:
            warn_of_solver(f"the search goes on without {source}: {fault}")
        self._dropped.add(source)
        self._bounds.pop(source, None)
        self._finishers.discard(source)
