"""Each kind of constraint as a filter: a function from its variables' domains to narrower ones."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.util import find_spec
from itertools import islice
from typing import Any, NamedTuple

from encode.flatten import Problem
from encode.model import Constraint, Domain
from encode.model.constraints import kind_name
from encode.overlap import Sunflower
from encode.propagate.exact import Interval
from encode.propagate.joint import bound_consistent

Narrowed = Sequence[Domain] | None


class Filter(NamedTuple):
    variables: Sequence[int]
    narrow: Callable[[Sequence[Domain]], Narrowed]
    idempotent: bool = False
    """Running it on its own result changes nothing."""


def hulls(group: Sunflower, domains: Sequence[Domain]) -> list[list[Interval]]:
    """The input of the exact test."""
    return [[domains[variable].hull for variable in region] for region in group.regions]


def sunflower_filter(group: Sunflower) -> Filter:
    consistent: list[Interval] = []  # the last result, which needs no second look

    def narrow(own: Sequence[Domain]) -> Narrowed:
        if consistent == [domain.hull for domain in own]:
            return own
        ends = (domain.hull for domain in own)
        regions = bound_consistent(
            [list(islice(ends, len(region))) for region in group.regions], group.rooms
        )
        if regions is None:
            return None
        consistent[:] = [interval for region in regions for interval in region]
        return [domain.clip(*interval) for domain, interval in zip(own, consistent)]

    return Filter(group.variables, narrow)


def side_filters(problem: Problem) -> list[Filter]:
    """The filters of everything but the AllDifferents."""
    filters: list[Filter] = []
    for kind, constraints in problem.side.items():
        name = f"encode.propagate.primitives.{kind_name(kind)}"
        own = import_module(name).filters(constraints) if find_spec(name) else None
        filters += map(_once_fixed, constraints) if own is None else own
    return filters


def _once_fixed(constraint: Constraint) -> Filter:
    def narrow(own: Sequence[Domain]) -> Narrowed:
        if any(domain.size > 1 for domain in own):
            return own
        values: Any = {variable: d.lowest for variable, d in zip(constraint.variables, own)}
        return own if constraint.holds(values) else None

    return Filter(constraint.variables, narrow)
