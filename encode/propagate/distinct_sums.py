"""A sum whose terms all differ cannot have them all at their best values."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from encode.flatten import Problem
from encode.model import Domain, Linear
from encode.propagate.filters import Filter, Narrowed

_LONGEST = 200  # terms; the filter is quadratic in them


def distinct_sum_filters(problem: Problem) -> list[Filter]:
    """One for each sum in which terms of one weight share a scope."""
    sums = [
        each
        for each in problem.every(Linear)
        if 2 < len(each.terms) <= _LONGEST and each.op != "!=" and not each.unless
    ]
    scopes_of = defaultdict(list)
    for number, scope in enumerate(problem.scopes if sums else ()):
        for variable in scope:
            scopes_of[variable].append(number)
    filters = []
    for linear in sums:
        candidates = defaultdict(list)
        for position, (weight, variable) in enumerate(linear.terms):
            for number in scopes_of[variable]:
                candidates[weight, number].append(position)
        left, groups = set(range(len(linear.terms))), []
        for positions in sorted(candidates.values(), key=len, reverse=True):
            if len(group := [k for k in positions if k in left]) > 1:
                groups.append(group)
                left.difference_update(group)
        if groups:
            groups += [[position] for position in sorted(left)]
            signs = (1, -1) if linear.op == "==" else (1,)
            filters += [_at_most(linear, sign, groups) for sign in signs]
    return filters


def _at_most(linear: Linear, sign: int, groups: list[list[int]]) -> Filter:
    """sign · sum ≤ sign · bound. A term may use the room that the others leave at their least."""
    weights = [sign * weight for weight, _ in linear.terms]

    def narrow(own: Sequence[Domain]) -> Narrowed:
        lows = [d.lowest if weight > 0 else -d.highest for weight, d in zip(weights, own)]
        least = [_least_sum([lows[k] for k in group]) for group in groups]
        slack = sign * linear.bound - sum(abs(weights[g[0]]) * s for g, s in zip(groups, least))
        if slack < 0:
            return None
        narrowed = list(own)
        for group, total in zip(groups, least):
            for k in group:
                others = _least_sum([lows[j] for j in group if j != k])
                most = total - others + slack // abs(weights[k])
                ends = (lows[k], most) if weights[k] > 0 else (-most, -lows[k])
                narrowed[k] = own[k].clip(*ends)
        return narrowed

    return Filter(linear.variables, narrow)


def _least_sum(lows: list[int]) -> int:
    """Of different integers with these lower bounds.

    >>> _least_sum([1, 1, 2, 7])
    13
    """
    total, last = 0, min(lows, default=0) - 1
    for low in sorted(lows):
        last = max(low, last + 1)
        total += last
    return total
