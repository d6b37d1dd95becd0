"""Constraints as a file states them, so that not only their translation checks a solution."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from encode.model.evaluation import value_of
from encode.model.expressions import Expression


class Original(NamedTuple):
    """`meaning` is plain Python on integers. It gets `arguments` with their values filled in."""

    place: object
    """Printed when the constraint is broken."""
    meaning: Callable[..., object]
    arguments: Sequence[Any]

    def holds(self, values: Sequence[int], known: dict[int, int | None] | None = None) -> bool:
        """An undefined argument, such as a division by zero, makes the constraint false."""
        try:
            return bool(self.meaning(*_filled(self.arguments, values, known)))
        except ZeroDivisionError:
            return False


def _filled(
    arguments: Sequence[Any], values: Sequence[int], known: dict[int, int | None] | None
) -> list[Any]:
    filled = list(arguments)
    for position, argument in enumerate(arguments):
        if isinstance(argument, Expression):
            filled[position] = value = value_of(argument, values, known)
            if value is None:
                raise ZeroDivisionError
        elif isinstance(argument, (list, tuple)):
            plain = set(map(type, argument)) <= {int}
            filled[position] = list(argument) if plain else _filled(argument, values, known)
    return filled
