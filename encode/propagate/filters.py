"""Each kind of constraint as a filter: a function from its variables' domains to narrower ones."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from encode.model import Domain, Linear, Problem, Table
from encode.overlap import Sunflower, topological_order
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
        regions = bound_consistent([list(islice(ends, len(region))) for region in group.regions])
        if regions is None:
            return None
        consistent[:] = [interval for region in regions for interval in region]
        return [domain.clip(*interval) for domain, interval in zip(own, consistent)]

    return Filter(group.variables, narrow)


def side_filters(problem: Problem) -> list[Filter]:
    """The filters of everything but the AllDifferents."""
    orderings = [_ordering_filter(problem.orderings)] if problem.orderings else []
    return [*orderings, *map(_linear_filter, problem.linears), *map(_table_filter, problem.tables)]


def _ordering_filter(orderings: Sequence[tuple[int, int]]) -> Filter:
    """All orderings at once: one pass each way in topological order, however wide the domains."""
    variables = sorted({variable for pair in orderings for variable in pair})
    local = {variable: position for position, variable in enumerate(variables)}
    pairs = [(local[first], local[second]) for first, second in orderings]
    order = topological_order(len(variables), pairs)
    earlier: list[list[int]] = [[] for _ in variables]
    later: list[list[int]] = [[] for _ in variables]
    for first, second in pairs:
        earlier[second].append(first)
        later[first].append(second)

    def narrow(own: Sequence[Domain]) -> Narrowed:
        if order is None:
            return None
        domains = list(own)
        lows, highs = [domain.lowest for domain in own], [domain.highest for domain in own]
        for k in order:
            if earlier[k] and (floor := max([lows[j] for j in earlier[k]]) + 1) > lows[k]:
                domains[k] = domains[k].clip(floor, highs[k])
                if not domains[k]:
                    return None
                lows[k] = domains[k].lowest
        for k in reversed(order):
            if later[k] and (ceiling := min([highs[j] for j in later[k]]) - 1) < highs[k]:
                domains[k] = domains[k].clip(lows[k], ceiling)
                highs[k] = domains[k].highest
        return domains

    return Filter(variables, narrow, idempotent=True)


def _linear_filter(linear: Linear) -> Filter:
    weights = [weight for weight, _ in linear.terms]

    def at_most(sign: int, own: Narrowed) -> Narrowed:
        if own is None or not all(own):
            return None
        signed = [sign * weight for weight in weights]
        slack = sign * linear.bound - sum(w * d.hull[w < 0] for w, d in zip(signed, own))
        if slack < 0:
            return None
        return [
            d.clip(d.lowest, d.lowest + slack // w)
            if w > 0
            else d.clip(d.highest - slack // -w, d.highest)
            for w, d in zip(signed, own)
        ]

    def narrow(own: Sequence[Domain]) -> Narrowed:
        if linear.op != "!=":
            return at_most(1, at_most(-1, own) if linear.op == "==" else own)
        unfixed = [k for k, domain in enumerate(own) if domain.size > 1]
        rest = linear.bound - sum(w * d.lowest for w, d in zip(weights, own) if d.size == 1)
        if not unfixed:
            return own if rest else None
        value, remainder = divmod(rest, weights[unfixed[0]])
        if len(unfixed) > 1 or remainder:
            return own
        return [domain.without([value]) if domain.size > 1 else domain for domain in own]

    return Filter(linear.variables, narrow)


def _table_filter(table: Table) -> Filter:
    def narrow(own: Sequence[Domain]) -> Narrowed:
        rows: Iterable[tuple[int, ...]] = table.rows
        for column, domain in enumerate(own):
            allowed = {value for value in {row[column] for row in rows} if value in domain}
            rows = [row for row in rows if row[column] in allowed]
        return [Domain.of(set(column)) for column in zip(*rows)] if rows else None

    return Filter(table.variables, narrow, idempotent=True)
