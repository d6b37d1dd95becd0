"""Variables that need no search, because inequalities say where they must be.

Such a variable rests at one end of its domain, and is pushed from there as far as the furthest of
its inequalities demands. A flag for a condition is one, and so is a maximum or a slack.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, product

from encode.flatten import Problem
from encode.model import Capacity, Linear, Table

UP, DOWN = 1, -1


def followers(
    problem: Problem, linears: Sequence[Linear], inputs: Mapping[int, Iterable[int]]
) -> Iterator[tuple[int, int, list[int]]]:
    """Each, with the way that it is pushed and the numbers of the linears that push it.

    Only the last variable of a constraint can follow from it, so none follows from itself. One
    that is computed from some `inputs` comes just after them, and a slack comes after all.
    """
    goal, domains, chosen = problem.objective, problem.domains, {*problem.shown}
    costs = {(v, DOWN if goal.sign * w > 0 else UP) for w, v in goal.terms} if goal else set()
    pushes = [[*_pushes(problem, each)] for each in linears]
    # The steps that can pay for a reason that no follower would see.
    drawn = {*costs, *product(_listed(problem), (UP, DOWN))}
    pushed = {*chain(*pushes)}
    # The user's variables are the choices, unless they are numbers that lose nothing by following.
    numbers = {v for v in chosen if domains[v].size > 2}
    slacks = {v for v, way in costs if v in numbers and (v, way) not in pushed}
    rank = [v + len(domains) * (v in slacks) for v in range(len(domains))]
    for v in sorted(inputs):
        rank[v] = max((rank[each] for each in inputs[v]), default=0)
    owned = defaultdict[tuple[int, int], list[int]](list)
    for number, own in enumerate(pushes):
        last = max(own, key=lambda push: (rank[push[0]], push), default=None)
        if last and [v for v, _ in own].count(last[0]) == 1:
            owned[last].append(number)
            own.remove(last)
        drawn.update(own)
    for v in sorted({v for v, _ in owned if v in numbers or v not in chosen} - {*inputs}):
        ways = [way for way in (UP, DOWN) if (v, way) in owned]
        # What flattening adds is a function: a number of several bounds, or a flag of either side.
        several = [way for way in ways if owned[v, way][1:] and domains[v].size > 2]
        defining = [] if v in chosen else several or (ways if ways[1:] else [])
        if ways := [way for way in ways if (v, way) not in drawn] or defining:
            way = min(ways, key=lambda way: sum(len(pushes[k]) + 1 for k in owned[v, way]))
            yield v, way, owned[v, way]


def _listed(problem: Problem) -> Iterator[int]:
    yield from chain(*problem.scopes, *(each.variables for each in problem.every(Table)))
    yield from chain(*(each.variables for each in problem.every(Capacity)))


def _pushes(problem: Problem, linear: Linear) -> Iterator[tuple[int, int]]:
    """Each open variable, with each way in which a step could mend the constraint."""
    for weight, v in linear.terms:
        ways = [DOWN if weight > 0 else UP] if linear.op == "<=" else [UP, DOWN]
        yield from ((v, way) for way in ways if problem.domains[v].size > 1)
    for v, values in linear.unless:
        own = problem.domains[v]
        if 0 < (values := values & own).size < own.size:
            gaps = own - values
            yield from [(v, UP)] * (gaps.lowest < values.highest)
            yield from [(v, DOWN)] * (gaps.highest > values.lowest)
