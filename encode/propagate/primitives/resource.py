"""Activities that must fit in a window need room, just as variables in a Hall interval do."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from encode.flatten.resources import Resource
from encode.model import Domain
from encode.propagate.filters import Filter, Narrowed


def filters(resources: Sequence[Resource]) -> list[Filter]:
    return [Filter(each.variables, partial(_unless_overloaded, each), True) for each in resources]


def _unless_overloaded(resource: Resource, own: Sequence[Domain]) -> Narrowed:
    domains = dict(zip(resource.variables, own))
    if all(domain.size == 1 for domain in own):
        values: Any = {v: domain.lowest for v, domain in domains.items()}
        return own if resource.holds(values) else None
    return None if resource.overload(domains) else own
