"""The answer."""

from __future__ import annotations

from typing import Any

from encode.model import ByName, Variable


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
        self.bound_certificate: dict[str, Any] | None = None
        """Likewise for a bound that is short of the objective."""
        self.details: dict[str, Any] = {}
        """Further keys, such as a timetable's `rooms`."""
        self.count: int | None = None
        """The number of solutions, once all have been found."""
        self.solutions: list[ByName[int]] | None = None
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
