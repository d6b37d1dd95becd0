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
    count = len(linear.terms)
    guards = [(k, values) for k, values in places if own[k].meets(values)]
    if not guards:
        summed = _narrowed(linear, own[:count])
        return summed and [*summed, *own[count:]]
    if guards[1:] or _may_hold(linear, own[:count]):
        return own
    ((k, values),) = guards
    return [*own[:k], own[k] & values, *own[k + 1 :]]


def _may_hold(linear: Linear, own: Sequence[Domain]) -> bool:
    low, high = _range(linear, own)
    if linear.op == "!=":
        return not low == high == linear.bound
    return low <= linear.bound and (linear.op == "<=" or linear.bound <= high)


def _range(linear: Linear, own: Sequence[Domain]) -> tuple[int, int]:
    return weighted_range([(weight, d.hull) for (weight, _), d in zip(linear.terms, own)])


def _narrowed(linear: Linear, own: Sequence[Domain]) -> Narrowed:
    if linear.op == "!=":
        return _different(linear, own)
    low, high = _range(linear, own)
    # How far a term may lie above its least, and below its greatest.
    up, down = linear.bound - low, high - (linear.bound if linear.op == "==" else low)
    if up < 0 or down < 0:
        return None
    if min(up, down) >= high - low:
        return own
    narrowed = list(own)
    for k, ((weight, _), domain) in enumerate(zip(linear.terms, own)):
        (least, most), (rise, fall) = domain.hull, (up, down) if weight > 0 else (down, up)
        narrowed[k] = domain.clip(most - fall // abs(weight), least + rise // abs(weight))
    return narrowed


def _different(linear: Linear, own: Sequence[Domain]) -> Narrowed:
    weights = [weight for weight, _ in linear.terms]
    unfixed = [k for k, domain in enumerate(own) if domain.size > 1]
    rest = linear.bound - sum(w * d.lowest for w, d in zip(weights, own) if d.size == 1)
    if not unfixed:
        return own if rest else None
    value, remainder = divmod(rest, weights[unfixed[0]])
    if len(unfixed) > 1 or remainder:
        return own
    return [domain.without([value]) if domain.size > 1 else domain for domain in own]
