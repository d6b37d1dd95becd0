"""Flags that only put a price on breaking one inequality, as a soft deadline has."""

from __future__ import annotations

from collections import defaultdict
from itertools import chain
from typing import Any, NamedTuple

from encode.engines.task import Instance
from encode.flatten import Problem
from encode.model import Clause, Linear


class Penalty(NamedTuple):
    row: Linear
    dear: int
    """The value of the flag where the row is broken."""


def penalties(instance: Instance) -> dict[int, Penalty]:
    """By flag. What follows from its dear value is left to the checker."""
    problem, found = instance.facts.problem, defaultdict[int, list[Linear | None]](list)
    flags = ((w, v) for w, v in problem.cost_as_a_sum()[0] if problem.domains[v].runs == ((0, 1),))
    dear = {flag: int(weight > 0) for weight, flag in flags}
    for each in chain(*problem.side.values()) if dear else ():
        for flag in dear.keys() & each.variables:
            guards = each.literals if isinstance(each, Clause) else getattr(each, "unless", ())
            if not any(v == flag and 1 - dear[flag] in values for v, values in guards):
                found[flag].append(_as_a_row(problem, each, flag))
    return {v: Penalty(own[0], dear[v]) for v, own in found.items() if own[0] and not own[1:]}


def _as_a_row(problem: Problem, constraint: Any, flag: int) -> Linear | None:
    if isinstance(constraint, Linear) and [v for v, _ in constraint.unless] == [flag]:
        return constraint._replace(unless=()) if constraint.op == "<=" else None
    if isinstance(constraint, Clause) and len(constraint.literals) == 2:
        ((x, allowed),) = (each for each in constraint.literals if each.variable != flag)
        broken = problem.domains[x] - allowed
        if broken and allowed.highest < broken.lowest:
            return Linear(((1, x),), "<=", allowed.highest)
    return None
