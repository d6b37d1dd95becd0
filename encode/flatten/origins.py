"""Which of the user's constraints each primitive and each added variable comes from."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from encode.model import Constraint

Owner = int | str
"""A position among the stated constraints, or one of the following."""
INTEGERS, OBJECTIVE, PRESOLVE = "integers", "objective", "presolve"
LITERALS, CALLER = "literals", "the caller's own"


class Origins:
    """A pass only notes what it has made. Nothing is hashed until an owner is asked for."""

    def __init__(self, stated: Sequence[Constraint]) -> None:
        self.stated = stated
        self.has_choices = any(getattr(each, "encoding", "") for each in stated)
        self._notes: list[tuple[Any, Sequence[Any], range]] = []
        self._primitives: dict[tuple[type, Any], Owner] = {}
        self._variables: dict[int, Owner] = {}

    def note(self, source: Any, primitives: Iterable[Any], variables: range = range(0)) -> None:
        """The source is an owner, or a primitive that these take the place of."""
        self._notes.append((source, list(primitives), variables))

    def of(self, source: Any) -> Owner:
        """The owner of a primitive. An owner is its own."""
        notes, self._notes = self._notes, []
        for noted, primitives, variables in notes:
            owner = self.of(noted)
            self._variables.update(dict.fromkeys(variables, owner))
            for key in ((type(each), each) for each in primitives):
                if not self.encoding(self._primitives.setdefault(key, owner)):
                    self._primitives[key] = owner if self.encoding(owner) else self._primitives[key]
        if isinstance(source, (int, str)):
            return source
        return self._primitives.get((type(source), source), PRESOLVE)

    def of_variable(self, variable: int) -> Owner:
        self.of(INTEGERS)
        return self._variables.get(variable, INTEGERS)

    def encoding(self, source: Any) -> str:
        """The one that its owner names; empty if there is none."""
        owner = self.of(source) if self.has_choices else ""
        return "" if isinstance(owner, str) else getattr(self.stated[owner], "encoding", "")
