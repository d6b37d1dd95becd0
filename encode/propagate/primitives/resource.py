"""Activities that must fit in a window need room, just as variables in a Hall interval do."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from encode.flatten.resources import Resource
from encode.model import Domain
from encode.propagate.filters import Filter, Narrowed


def filters(resources: Sequence[Resource]) -> list[Filter]:
    return [Filter(each.variables, partial(_with_room, each), True) for each in resources]


def _with_room(resource: Resource, own: Sequence[Domain]) -> Narrowed:
    domains = dict(zip(resource.variables, own))
    if all(domain.size == 1 for domain in own):
        values: Any = {v: domain.lowest for v, domain in domains.items()}
        return own if resource.holds(values) else None
    if (limit := domains[resource.limit]).size == 1:
        return None if resource.overload(domains) else own
    domains[resource.limit] = limit.clip(resource.least_limit(domains), limit.highest)
    return list(domains.values()) if domains[resource.limit] else None
