"""Constraints as a file states them, so that not only their translation checks a solution."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from encode.model.expressions import Expression, Variable, value_of


class Original(NamedTuple):
    """`meaning` is plain Python on integers. It gets `arguments` with their values filled in."""

    place: object
    """Printed when the constraint is broken."""
    meaning: Callable[..., object]
    arguments: Sequence[Any]

    def holds(self, values: Sequence[int]) -> bool:
        """An undefined argument, such as a division by zero, makes the constraint false."""

        def filled(argument: Any) -> Any:
            if isinstance(argument, Variable):
                return values[argument.index]
            if isinstance(argument, (list, tuple)):
                return [filled(member) for member in argument]
            if (
                isinstance(argument, Expression)
                and (argument := value_of(argument, values)) is None
            ):
                raise ZeroDivisionError
            return argument

        try:
            return bool(self.meaning(*map(filled, self.arguments)))
        except ZeroDivisionError:
            return False
