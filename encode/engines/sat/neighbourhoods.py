"""Neighbourhoods: which variables of a solution are set free, by the structure of the problem."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from heapq import heappop, heappush
from itertools import chain, cycle
from random import Random
from typing import NamedTuple

from encode.flatten import Problem
from encode.flatten.tours import Tour
from encode.model import Capacity

Order = Callable[[Sequence[int], Sequence[int], Random], Iterable[int]]
"""From some variables and a solution, those variables in the order in which to free them."""

_MOST_FAMILIES = 4
_SMALLEST_FAMILY = 4
_FEW_VALUES = 5  # among which a shift by one would hold nothing


class Neighbourhood(NamedTuple):
    variables: Sequence[int]
    order: Order
    shifting: bool = False
    """Those that are not freed may still move to the next value on either side."""


def neighbourhoods(problem: Problem, decisions: Sequence[Sequence[int]]) -> list[Neighbourhood]:
    found, linked = [], partial(_linked, _Graph(problem))
    for family in _families(problem, decisions):
        orders = _at_random, _run_of_positions, _two_runs, _run_of_values, _equal_values, linked
        found += [Neighbourhood(family, order) for order in orders]
        if problem.values(family).size > _FEW_VALUES:
            found += [Neighbourhood(family, order, True) for order in (_at_random, _run_of_values)]
    for tour in problem.every(Tour)[:_MOST_FAMILIES]:
        found.append(Neighbourhood(tour.variables, partial(_along, tour)))
    return found or [Neighbourhood(problem.shown, _at_random)]


def _families(problem: Problem, decisions: Sequence[Sequence[int]]) -> list[tuple[int, ...]]:
    """Lists of variables of which each may well decide a solution. The others follow from them."""
    scopes = [*problem.scopes, *(each.variables for each in problem.every(Capacity))]
    costly = set(problem.objective.variables if problem.objective else ())
    lists: list[Iterable[int]] = [*decisions[:2], chain(*decisions), chain(*scopes)]
    lists += scopes if len(scopes) == 2 else []
    if not decisions:
        lists += [[v for v in problem.shown if v not in costly], problem.shown]
    families: dict[frozenset[int], tuple[int, ...]] = {}
    for each in lists:
        family = tuple(dict.fromkeys(v for v in each if problem.domains[v].size > 1))
        if len(family) >= _SMALLEST_FAMILY:
            families.setdefault(frozenset(family), family)
    return list(families.values())[:_MOST_FAMILIES]


def _at_random(variables: Sequence[int], _: Sequence[int], random: Random) -> Iterable[int]:
    return random.sample(variables, len(variables))


def _run_of_positions(variables: Sequence[int], _: Sequence[int], random: Random) -> Iterable[int]:
    start = random.randrange(len(variables))
    return [*variables[start:], *variables[:start]]


def _two_runs(variables: Sequence[int], values: Sequence[int], random: Random) -> Iterable[int]:
    return chain(*zip(*(_run_of_positions(variables, values, random) for _ in range(2))))


def _run_of_values(
    variables: Sequence[int], values: Sequence[int], random: Random
) -> Iterable[int]:
    rising = sorted(_at_random(variables, values, random), key=values.__getitem__)
    return _run_of_positions(rising, values, random)


def _equal_values(variables: Sequence[int], values: Sequence[int], random: Random) -> Iterable[int]:
    takers = defaultdict(list)
    for variable in _at_random(variables, values, random):
        takers[values[variable]].append(variable)
    return chain(*takers.values())


def _along(tour: Tour, _: Sequence[int], values: Sequence[int], random: Random) -> Iterable[int]:
    """Two stretches of the tour, and as many nodes that it skips."""
    path = [tour.successors[node] for nodes in tour.cycles(values) for node in nodes]
    skipped = [x for node, x in enumerate(tour.successors) if values[x] == node]
    stretches = _two_runs(path, values, random) if path else ()
    if not skipped:
        return stretches
    return chain(*zip(stretches, cycle(_at_random(skipped, values, random))), skipped)


class _Graph:
    def __init__(self, problem: Problem) -> None:
        self.members = [*problem.scopes, *(c.variables for c in chain(*problem.side.values()))]
        self.constraints = defaultdict(list)
        for number, variables in enumerate(self.members):
            for variable in variables:
                if problem.domains[variable].size > 1:
                    self.constraints[variable].append(number)


def _linked(graph: _Graph, variables: Sequence[int], _: object, random: Random) -> Iterator[int]:
    """Spread from one variable through constraints, of which the short ones bind most closely."""
    wanted, seen, met = set(variables), set(), set()
    queue = [(0.0, random.choice(variables))]
    while queue:
        distance, variable = heappop(queue)
        if variable not in seen:
            seen.add(variable)
            if variable in wanted:
                yield variable
            for number in graph.constraints[variable]:
                if number not in met:
                    met.add(number)
                    step = distance + len(graph.members[number]) * random.random()
                    for other in graph.members[number]:
                        heappush(queue, (step + random.random(), other))
