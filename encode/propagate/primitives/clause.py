"""A clause is made domain consistent."""

from __future__ import annotations

from collections.abc import Sequence

from encode.model import Clause, Domain
from encode.propagate.filters import Filter, Narrowed


def filters(clauses: Sequence[Clause]) -> list[Filter]:
    return [_clause_filter(clause) for clause in clauses]


def _clause_filter(clause: Clause) -> Filter:
    def narrow(own: Sequence[Domain]) -> Narrowed:
        # Intersecting sets with many holes is slow, and two literals that can hold settle it.
        ends = (literal.values.hull if literal.values else () for literal in clause.literals)
        if sum(any(end in domain for end in hull) for domain, hull in zip(own, ends)) > 1:
            return own
        kept = (domain & literal.values for domain, literal in zip(own, clause.literals))
        possible = {position: domain for position, domain in enumerate(kept) if domain}
        if len(possible) != 1:
            return own if possible else None
        return [possible.get(position, domain) for position, domain in enumerate(own)]

    return Filter(clause.variables, narrow, idempotent=True)
