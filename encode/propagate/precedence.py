"""Orderings and an AllDifferent together: what comes before a variable needs room before it."""

from __future__ import annotations

from collections.abc import Sequence

from encode import graphs
from encode.flatten import Problem, Scope
from encode.model import Domain
from encode.overlap import precedence_closure
from encode.propagate.filters import Filter, Narrowed


def precedence_filters(problem: Problem, scopes: Sequence[Scope]) -> list[Filter]:
    """One filter for each scope that has several variables on one side of some variable."""
    earlier, later = precedence_closure(problem)
    ordered = sorted({variable for each in problem.orderings for variable in each.variables})
    filters = []
    for scope in scopes:
        mask = graphs.bits(scope)
        sides = [
            (variable, sign, list(graphs.members(side[variable] & mask)))
            for sign, side in ((1, earlier), (-1, later))
            for variable in ordered
            if (side[variable] & mask).bit_count() > 1
        ]
        if sides:
            filters.append(_filter(sides))
    return filters


def _filter(sides: list[tuple[int, int, list[int]]]) -> Filter:
    variables = sorted({v for variable, _, crowd in sides for v in (variable, *crowd)})
    local = {variable: position for position, variable in enumerate(variables)}
    sides = [(local[v], sign, [local[member] for member in crowd]) for v, sign, crowd in sides]

    def narrow(own: Sequence[Domain]) -> Narrowed:
        # Upper bounds are lower bounds of the negated values.
        starts = {1: [d.lowest for d in own], -1: [-d.highest for d in own]}
        for variable, sign, crowd in sides:
            start = starts[sign]
            latest_first = sorted([start[member] for member in crowd], reverse=True)
            packed = max([value + after for after, value in enumerate(latest_first, 1)])
            start[variable] = max(start[variable], packed)
        return [domain.clip(low, -high) for domain, low, high in zip(own, starts[1], starts[-1])]

    return Filter(variables, narrow)
