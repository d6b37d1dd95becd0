"""Grouping each capacity with the capacities and AllDifferents that overlap it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from encode.flatten import Problem, Scope
from encode.model import Capacity
from encode.overlap.sunflowers import Sunflower
from encode.overlap.value_limits import ONE_EACH, ValueLimits

_ALL_PARTNERS_UP_TO = 5  # scopes; with more, each capacity keeps only its best partner


def capacity_sunflowers(problem: Problem) -> list[Sunflower]:
    """Weights make the test inexact, so only capacities without them take part."""
    rooms = (
        (each, ValueLimits.of(each)) for each in problem.every(Capacity) if set(each.weights) == {1}
    )
    own = [(tuple(sorted(each.variables)), room) for each, room in rooms if room]
    if not own:
        return []
    scopes = own + [(scope, ONE_EACH) for scope in problem.scopes]
    holders = defaultdict(list)
    for number, (scope, _) in enumerate(scopes):
        for variable in scope:
            holders[variable].append(number)
    found = []
    for number, (scope, _) in enumerate(own):
        shared = Counter(other for v in scope for other in holders[v] if other != number)
        partners = shared.most_common(None if len(scopes) <= _ALL_PARTNERS_UP_TO else 1)
        found += [_around(scopes, [number, other], list(shared)) for other, _ in partners]
        found += [] if partners else [_around(scopes, [number], [])]
    return list(dict.fromkeys(found))


def _around(
    scopes: Sequence[tuple[Scope, ValueLimits]], chosen: list[int], others: list[int]
) -> Sunflower:
    """The chosen scopes, and every other that adds a petal to their core."""
    core = set(scopes[chosen[0]][0]).intersection(scopes[chosen[-1]][0])
    used = {variable for number in chosen for variable in scopes[number][0]} - core
    for other in others:
        scope = set(scopes[other][0])
        if other not in chosen and core <= scope and used.isdisjoint(scope):
            chosen.append(other)
            used |= scope - core
    members = [scopes[number] for number in sorted(chosen)]
    petals = tuple(tuple(v for v in scope if v not in core) for scope, _ in members)
    return Sunflower(tuple(sorted(core)), petals, tuple(room for _, room in members))
