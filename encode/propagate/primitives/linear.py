"""An inequality is made bound consistent, and an equation counts as two."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from encode.model import Domain, Linear
from encode.model.constraints import weighted_range
from encode.propagate.filters import Filter, Narrowed


def filters(linears: Sequence[Linear]) -> list[Filter]:
    return [
        _guarded(c) if c.unless else Filter(c.variables, partial(_narrowed, c)) for c in linears
    ]


def _guarded(linear: Linear) -> Filter:
    variables = linear.variables
    places = [(variables.index(variable), values) for variable, values in linear.unless]
    return Filter(variables, partial(_unless, linear, places))


def _unless(linear: Linear, places: list[tuple[int, Domain]], own: Sequence[Domain]) -> Narrowed:
    """Enforce the sum once no guard can hold, and the last guard once the sum cannot."""
    last = None
    for place in places:
        if own[place[0]].meets(place[1]):
            if last:
                return own
            last = place
    if not last:
        return _narrowed(linear, own)
    k, values = last
    return own if _may_hold(linear, own) else [*own[:k], own[k] & values, *own[k + 1 :]]


def _may_hold(linear: Linear, own: Sequence[Domain]) -> bool:
    low, high = _range(linear, own)
    if linear.op == "!=":
        return not low == high == linear.bound
    return low <= linear.bound and (linear.op == "<=" or linear.bound <= high)


def _range(linear: Linear, own: Sequence[Domain]) -> tuple[int, int]:
    """The domains of the guards come after those of the terms."""
    return weighted_range([(weight, d.hull) for (weight, _), d in zip(linear.terms, own)])


def _narrowed(linear: Linear, own: Sequence[Domain]) -> Narrowed:
    if linear.op == "!=":
        return _different(linear, own)
    low, high = _range(linear, own)
    # How far a term may lie above its least, and below its greatest.
    up, down = linear.bound - low, high - (linear.bound if linear.op == "==" else low)
    if up < 0 or down < 0:
        return None
    if (slack := min(up, down)) >= high - low:
        return own
    narrowed = list(own)
    for k, (weight, _) in enumerate(linear.terms):
        least, most = own[k].hull
        if abs(weight) * (most - least) > slack:
            rise, fall = (up, down) if weight > 0 else (down, up)
            narrowed[k] = own[k].clip(most - fall // abs(weight), least + rise // abs(weight))
    return narrowed


def _different(linear: Linear, own: Sequence[Domain]) -> Narrowed:
    rest, unfixed = linear.bound, []
    for k, (weight, _) in enumerate(linear.terms):
        if own[k].size > 1:
            unfixed.append((k, weight))
        else:
            rest -= weight * own[k].lowest
    if len(unfixed) != 1:
        return own if unfixed or rest else None
    ((k, weight),) = unfixed
    return own if rest % weight else [*own[:k], own[k].without([rest // weight]), *own[k + 1 :]]
