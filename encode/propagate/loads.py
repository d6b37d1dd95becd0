"""Counting one capacity alone, with its weights."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from encode.model import Capacity, Domain
from encode.overlap.value_limits import ValueLimits
from encode.propagate.exact import decide

_MOST_DOMAINS = 200  # that are each tried as the overfull set, at a cost of a pass over all


def overloaded(capacity: Capacity, domains: Sequence[Domain]) -> tuple[Domain, list[int]] | None:
    """Values, and the variables that are confined to them and outweigh the room that they have."""
    weights = dict(zip(capacity.variables, capacity.weights))
    by_domain: dict[Domain, list[int]] = {}
    for variable in sorted(weights, key=lambda variable: -weights[variable]):
        by_domain.setdefault(domains[variable], []).append(variable)
    for domain, (heaviest, *_) in by_domain.items():
        if capacity.room_in(domain, [weights[heaviest]]) < weights[heaviest]:
            return domain, [heaviest]
    loads = {domain: sum(map(weights.__getitem__, own)) for domain, own in by_domain.items()}
    for values in _sets_to_try(capacity, loads):
        inside = sorted(
            v for domain, own in by_domain.items() if domain & values == domain for v in own
        )
        own_weights = [weights[variable] for variable in inside]
        if sum(own_weights) > capacity.room_in(values, own_weights):
            return values, inside
    return None


def _sets_to_try(capacity: Capacity, loads: dict[Domain, int]) -> Iterator[Domain]:
    yield Domain.union(loads)
    if len(loads) > 1:
        yield from sorted(loads, key=lambda domain: -domain.size)[:_MOST_DOMAINS]
    if len(loads) > 1 and (room := ValueLimits.of(capacity)):
        hulls = Counter[tuple[int, int]]()
        for domain, load in loads.items():
            hulls[domain.hull] += load
        cycle = decide([hulls, {}], [room]).cycle
        yield from (Domain.between(*edge[1:]) for edge in cycle if not edge.region)
