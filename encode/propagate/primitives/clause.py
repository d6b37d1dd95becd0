"""A clause is made domain consistent."""

from __future__ import annotations

from collections.abc import Sequence

from encode.model import Clause, Domain
from encode.propagate.filters import Filter, Narrowed


def filters(clauses: Sequence[Clause]) -> list[Filter]:
    return [_clause_filter(clause) for clause in clauses]


def _clause_filter(clause: Clause) -> Filter:
    def narrow(own: Sequence[Domain]) -> Narrowed:
        last = None
        for position, (domain, (_, values)) in enumerate(zip(own, clause.literals)):
            if domain.meets(values):
                if last is not None:
                    return own
                last = position
        if last is None:
            return None
        return [*own[:last], own[last] & clause.literals[last].values, *own[last + 1 :]]

    return Filter(clause.variables, narrow, idempotent=True)
