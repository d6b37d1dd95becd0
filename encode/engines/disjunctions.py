"""Pairs of variables of which one must come some way before the other, whichever a flag says."""

from __future__ import annotations

from collections import defaultdict
from itertools import chain
from math import inf
from typing import NamedTuple

from encode.engines.task import Instance
from encode.model import Linear


class Disjunction(NamedTuple):
    """y − x is not in `low..high`. It is greater where the flag has the value `forward`."""

    x: int
    y: int
    low: int
    high: int
    forward: int


def is_an_order(linear: Linear) -> bool:
    """A difference that holds only if it is chosen."""
    return bool(linear.unless) and linear.op == "<=" and linear.is_difference


def disjunctions(instance: Instance) -> dict[int, Disjunction]:
    """By flag, for the flags that do nothing else."""
    problem, orders = instance.facts.problem, defaultdict[int, list[Linear]](list)
    if not any(map(is_an_order, problem.every(Linear))):
        return {}
    others = set(problem.objective.variables if problem.objective else ()).union(*problem.scopes)
    for each in chain(*problem.side.values()):
        if isinstance(each, Linear) and is_an_order(each) and not each.unless[1:]:
            orders[each.unless[0].variable].append(each)
            others.update(variable for _, variable in each.terms)
        else:
            others.update(each.variables)
    flags = (v for v in orders if v not in others and problem.domains[v].runs == ((0, 1),))
    return {flag: found for flag in flags if (found := _either(orders[flag]))}


def _either(orders: list[Linear]) -> Disjunction | None:
    pairs = {frozenset(variable for _, variable in each.terms) for each in orders}
    x, y = sorted(pairs.pop())
    least, most = [-inf, -inf], [inf, inf]  # of y − x, for each value of the flag
    for terms, _, bound, ((_, excused),) in orders:
        for value in (value for value in (0, 1) if value not in excused):
            if (1, y) in terms:
                most[value] = min(most[value], bound)
            else:
                least[value] = max(least[value], -bound)
    for forward in () if pairs else (0, 1):
        back = 1 - forward
        if -inf == least[back] < most[back] < least[forward] < most[forward] == inf:
            return Disjunction(x, y, int(most[back]) + 1, int(least[forward]) - 1, forward)
    return None
