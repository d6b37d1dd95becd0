"""The answer."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, overload

from encode.model import ByName, Expression, Model
from encode.model.by_name import Assignment, value_in


class Result:
    """An answer. `result[e]` is the value of a name or an expression, or of a list or an array."""

    __iter__ = None  # or Python would ask for result[0], result[1] and so on

    def __init__(self, status: str, stats: dict[str, Any] | None = None) -> None:
        self.status = status
        """`satisfiable`, `optimal`, `unsatisfiable`, or `unknown` when a limit ran out."""
        self.values: ByName[int] = ByName()
        self.objective: int | None = None
        self.objectives: list[int] = []
        """The value of each objective, in order of rank. The first is `objective`."""
        self.broken: list[str] = []
        """The label of each soft constraint that is broken."""
        self._has_soft = False
        self.bound: int | None = None
        """No solution has a better objective."""
        self.optimality: dict[str, Any] | None = None
        """A count that shows the objective to be optimal, where one does; `check` verifies it."""
        self.bound_certificate: dict[str, Any] | None = None
        """Likewise for a bound that is short of the objective."""
        self.details: dict[str, Any] = {}
        """Further keys, such as a timetable's `rooms`."""
        self.count: int | None = None
        """The number of solutions, once all have been found."""
        self.solutions: list[Assignment] | None = None
        self.explanation: dict[str, Any] | None = None
        """From `explain`: the certificate, which `check` verifies."""
        self.reason: str | None = None
        """From `explain`: the same in words."""
        self.core: list[Any] | None = None
        """From `IncrementalSolver`: some of the assumptions, which cannot hold together."""
        self.release: str | None = None
        """With a proof: the release whose encoding it is of."""
        self.left_out: dict[str, str] = {}
        """If the search did not end: any local search that could not take part, and why."""
        self.stats = stats or {}

    @overload
    def __getitem__(self, asked: Expression | str | int) -> int: ...

    @overload
    def __getitem__(self, asked: Iterable[Any]) -> Any: ...

    def __getitem__(self, asked: Any) -> Any:
        if self.status not in ("satisfiable", "optimal"):
            raise KeyError(f"there are no values: the status is {self.status}")
        return value_in(self.values, asked)

    def evaluate(self, model: Model, values: Sequence[int]) -> None:
        """Work out the objectives and what is broken, for values that are listed by position."""
        self.objectives = [goal.value(values) for goal in model.goals()]
        self.objective = self.objectives[0] if self.objectives else None
        self.broken, self._has_soft = model.given_up(values), bool(model.soft)

    @property
    def rooms(self) -> dict[str, dict[str, int]] | None:
        return self.details.get("rooms")

    @property
    def moves(self) -> dict[str, list[int]] | None:
        return self.details.get("moves")

    @property
    def room_moves(self) -> dict[str, list[dict[str, int]]] | None:
        return self.details.get("room_moves")

    @property
    def costs(self) -> dict[str, int] | None:
        return self.details.get("costs")

    @property
    def clashes(self) -> list[dict[str, Any]] | None:
        return self.details.get("clashes")

    def __repr__(self) -> str:
        return f"<Result {self.as_json()}>"

    def _repr_html_(self) -> str:
        from encode.model.notebook import summary

        facts = {"objective": self.objective, "bound": self.bound, "solutions": self.count}
        notes = (
            [self.reason] if self.reason else [f"cannot hold: {each}" for each in self.core or ()]
        )
        return summary(self.status, facts, self.values.items(), len(self.values), notes)

    def as_json(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        solved = self.status in ("satisfiable", "optimal")
        fields = {
            "status": self.status,
            "values": self.values if solved else None,
            "objective": self.objective,
            "objectives": self.objectives if self._has_soft or self.objectives[1:] else None,
            "broken": self.broken if self._has_soft else None,
            "bound": self.bound,
            "optimality": self.optimality,
            "bound_certificate": self.bound_certificate,
            **self.details,
            "count": self.count,
            "solutions": self.solutions,
            "explanation": self.explanation,
            "release": self.release,
            "stats": self.stats or None,
        }
        return {key: value for key, value in fields.items() if value is not None}
