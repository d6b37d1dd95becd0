"""Reading the arguments of a model's methods."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from encode.errors import InputError, brief
from encode.model.domain import Domain, integer
from encode.model.expressions import Expression, two_valued


def flattened(parts: Iterable[Any]) -> Iterator[Any]:
    for part in parts:
        if isinstance(part, str) or not isinstance(part, Iterable):
            yield part
        else:
            yield from flattened(part)


def values_of(values: int | Iterable[int]) -> Domain:
    return Domain.of(values if isinstance(values, Iterable) else [values])


def amount(value: Any, role: str) -> int:
    if (number := integer(value, role)) < 0:
        raise InputError(f"{role} cannot be negative, as {number} is")
    return number


def conditions_in(parts: Iterable[Any]) -> Iterator[Expression]:
    for part in flattened(parts):
        if not isinstance(part, Expression):
            hint = "; Python has already worked it out" if isinstance(part, bool) else ""
            raise InputError(f"expected a condition on variables, not {brief(part)}{hint}")
        two_valued(part)
        yield part
