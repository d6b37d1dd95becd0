"""Neighbourhoods: which variables of a solution are set free, by the structure of the problem."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from heapq import heappop, heappush
from itertools import chain, cycle
from random import Random
from typing import NamedTuple

from encode.engines.task import Task
from encode.flatten import Problem
from encode.flatten.tours import Tour
from encode.model import Capacity, Domain
from encode.model.constraints import Terms

Order = Callable[[Sequence[int], Sequence[int], Random], Iterable[int]]
"""From some variables and a solution, those variables in the order in which to free them."""

_MOST_FAMILIES = 4
_SMALLEST_FAMILY = 4
_FIRST_SHARE = 0.2
_FIRST_STEP, _SETTLING, _STEP = 2.5, 0.7, 1.15  # the factor on a share's odds, which shrinks
_PRIOR = 0.1  # the gain that every neighbourhood is credited with, so that each is tried again
_FADING = 0.9  # of every record at each gain, since what paid early may pay no longer


class Neighbourhood(NamedTuple):
    variables: Sequence[int]
    order: Order


class Arm:
    """A neighbourhood, with the share of its variables that it frees, and how it has done."""

    def __init__(self, neighbourhood: Neighbourhood) -> None:
        self.neighbourhood, self.share, self.step = neighbourhood, _FIRST_SHARE, _FIRST_STEP
        self.gains = self.work = 0.0

    def freed(self, values: Sequence[int], random: Random) -> set[int]:
        variables, free = self.neighbourhood.variables, set[int]()
        for variable in self.neighbourhood.order(variables, values, random):
            if len(free) >= max(2, self.share * len(variables)):
                break
            free.add(variable)
        return free


class Arms:
    def __init__(self, task: Task) -> None:
        every = neighbourhoods(task.instance.facts.problem, task.parameters.guidance.decisions)
        self._arms = [*map(Arm, every)]
        self._usual = 1.0  # a large gain of late, against which the next is measured

    def chosen(self) -> Arm:
        return min(self._arms, key=lambda arm: arm.work / (_PRIOR + arm.gains))

    def learn(self, arm: Arm, exhausted: bool, gain: int, work: float) -> None:
        """Free more after a search that ended, and less after one that ran out of its budget."""
        arm.step = max(_STEP, arm.step**_SETTLING)
        odds = arm.share / (1 - arm.share) * (arm.step if exhausted else 1 / arm.step)
        arm.share = min(max(odds / (1 + odds), 0.001), 0.99)
        self._usual = max(gain, _FADING * self._usual, 1)
        arm.gains, arm.work = arm.gains + gain / self._usual, arm.work + work
        for each in self._arms if gain else ():
            each.gains, each.work = _FADING * each.gains, _FADING * each.work


def neighbourhoods(problem: Problem, decisions: Sequence[Sequence[int]]) -> list[Neighbourhood]:
    found, linked = [], partial(_linked, graph := _Graph(problem))
    orders: list[Order] = [
        _at_random,
        _run_of_positions,
        _two_runs,
        _run_of_values,
        _equal_values,
        linked,
    ]
    families = _families(problem, decisions)
    if len(terms := problem.cost_as_a_sum()[0]) >= _SMALLEST_FAMILY:
        orders.insert(0, partial(_near_a_cost, terms, problem.domains, graph))
    for family in families:
        found += [Neighbourhood(family, order) for order in orders]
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


def _near_a_cost(
    terms: Terms,
    domains: Sequence[Domain],
    graph: _Graph,
    variables: Sequence[int],
    values: Sequence[int],
    random: Random,
) -> Iterator[int]:
    """From a variable of the objective, drawn by how much it costs above its least."""
    paid = [max(w * (values[v] - domains[v].hull[w < 0]), 0) for w, v in terms]
    ((_, start),) = random.choices(terms, paid if any(paid) else None)
    return _spread(graph, variables, start, random)


def _linked(graph: _Graph, variables: Sequence[int], _: object, random: Random) -> Iterator[int]:
    return _spread(graph, variables, random.choice(variables), random)


def _spread(graph: _Graph, variables: Sequence[int], start: int, random: Random) -> Iterator[int]:
    """From one variable through constraints, of which the short ones bind most closely."""
    wanted, seen, met = set(variables), set(), set()
    queue = [(0.0, start)]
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
