"""The answer, and the tally that builds it from a search's updates, checking each solution."""

from __future__ import annotations

import time
from typing import Any

from encode.errors import SolverError
from encode.model import ByName, Model, Objective, Variable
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
            "count": self.count,
            "solutions": self.solutions,
            "explanation": self.explanation,
            "stats": self.stats or None,
        }
        return {key: value for key, value in fields.items() if value is not None}


class Tally:
    def __init__(self, model: Model, goal: Objective | None, encoding: str) -> None:
        self.model, self.goal = model, goal
        self.best: list[int] | None = None
        self.found = 0
        self.least_cost: int | None = None
        self.finished = False
        self.stats: dict[str, Any] = {"encoding": encoding}
        self._started = time.monotonic()

    def take(self, update: Update) -> bool:
        """Record an update, and say whether the best solution or the bound moved."""
        before = self.best, self.least_cost
        if update.solution is not None:
            self._take_solution(update.solution)
        if update.least_cost is not None and (
            self.least_cost is None or update.least_cost > self.least_cost
        ):
            self.least_cost = update.least_cost
        self.stats = update.stats or self.stats
        self.finished |= update.finished
        if self.goal and self.best is not None:
            cost = self.goal.cost(self.best)
            if self.least_cost is not None and self.least_cost > cost:
                raise SolverError("the solver proved a bound that one of its solutions beats")
            if self.finished or self.least_cost == cost:
                self.finished, self.least_cost = True, cost
        return before != (self.best, self.least_cost)

    def result(self) -> Result:
        stats = self.stats | {"seconds": round(time.monotonic() - self._started, 4)}
        if self.best is None:
            result = Result("unsatisfiable" if self.finished else "unknown", stats)
        else:
            result = Result("optimal" if self.goal and self.finished else "satisfiable", stats)
            result.values = self.model.by_name(self.best)
            result.objective = self.goal.value(self.best) if self.goal else None
        if self.goal and self.least_cost is not None and result.status != "unsatisfiable":
            result.bound = self.goal.sign * self.least_cost
        return result

    def _take_solution(self, values: list[int]) -> None:
        outside = [v.name for v in self.model.variables if values[v.index] not in v.domain]
        faults = [f"{name} is outside its domain" for name in outside] or self.model.broken(values)
        if faults:
            raise SolverError(f"the solver gave a wrong answer ({faults[0]})")
        self.found += 1
        if self.best is None or (self.goal and self.goal.cost(values) < self.goal.cost(self.best)):
            self.best = values
