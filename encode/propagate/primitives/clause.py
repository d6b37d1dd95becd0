"""A clause is made domain consistent."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from encode.model import Clause, Domain, Literal
from encode.propagate.filters import Filter, Narrowed


def filters(clauses: Sequence[Clause]) -> list[Filter]:
    return [Filter(each.variables, partial(_narrowed, each.literals), True) for each in clauses]


def _narrowed(literals: Sequence[Literal], own: Sequence[Domain]) -> Narrowed:
    last = None
    for position, domain in enumerate(own):
        if domain.meets(literals[position].values):
            if last is not None:
                return own
            last = position
    if last is None:
        return None
    return [*own[:last], own[last] & literals[last].values, *own[last + 1 :]]
