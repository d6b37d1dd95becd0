"""Finding weights that violate the condition.

The LP only ever suggests. Each claim rests on an exact search, with weights that are integers.
The search starts with the most constrained variables and takes in more by stages, so that a large
problem soon has a bound, and a small reason is found before a large one.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain, pairwise
from math import gcd
from typing import NamedTuple

from encode.engines.weighted_hall.columns import TOLERANCE, Columns
from encode.engines.weighted_hall.independent_sets import GaveUp, HeaviestSets
from encode.flatten import Problem
from encode.graphs import bits, members
from encode.model import Domain
from encode.overlap import difference_graph

_FIRST_STAGE, _GROWTH = 64, 1.42  # variables
_SMALL_SET = 6  # members. With no larger ones the exact search is quick, so stages double
_MOST_CELLS = 25_000  # variables times classes, past which the LP is too slow
_ROUNDS = 250  # of the LP, in all
_NEARLY = 0.99  # of the load, at which weights are worth an exact search
_SCALES, _FINEST = (1, 2, 3, 4, 6, 10, 20, 50, 100, 1000, 10_000), 10**6  # the greatest weight
_MOST_TRIMMED = 40  # variables


class Refutation(NamedTuple):
    weights: Mapping[int, int]
    bound: int | None
    """No solution costs less. None if there is no solution at all."""


def refutations(
    problem: Problem, most_cost: int | None, rounds: int = _ROUNDS
) -> Iterator[Refutation | None]:
    """Refute the costs up to `most_cost`, and then ever more. None only says that work goes on."""
    search, size = _Search(problem, most_cost, rounds), _FIRST_STAGE
    with suppress(GaveUp):
        while (yield from search.stage(size)):
            easy = max(map(int.bit_count, search.sets), default=0) <= _SMALL_SET
            size = 2 * size if easy else int(size * _GROWTH)


class _Search:
    def __init__(self, problem: Problem, most_cost: int | None, rounds: int) -> None:
        self.problem, self.most_cost = problem, most_cost
        self.graph, self.rounds_left = difference_graph(problem), rounds
        self.sets: list[int] = []
        """The columns of the last LP."""
        self.barred = defaultdict(list)
        for other in set(chain(*problem.scopes)).difference(problem.shown):
            for variable in members(self.graph[other]) if problem.domains[other].size == 1 else ():
                self.barred[variable].append(problem.domains[other].lowest)

    def stage(self, size: int) -> Generator[Refutation | None, None, bool]:
        """Refute what `size` variables can. Says whether more of them might refute more."""
        while True:
            variables, more = self._most_constrained(size)
            classes = self._classes(variables, self.most_cost)
            if len(classes) * len(variables) > _MOST_CELLS:
                return False
            if not variables or not (rooms := (yield from self._violated(variables, classes))):
                return more
            reach = yield from self._reach(rooms)
            rooms = yield from self._simplest(rooms, reach)
            self.most_cost = None if reach is None else reach + 1
            yield Refutation(rooms.weights, self.most_cost)
            if reach is None:
                return False

    def _domains(self, most_cost: int | None) -> list[Domain]:
        goal, domains = self.problem.objective, list(self.problem.domains)
        domains = goal.within(domains, most_cost) if goal and most_cost is not None else domains
        for variable, constants in self.barred.items():
            domains[variable] = domains[variable].without(constants)
        return domains

    def _most_constrained(self, size: int) -> tuple[list[int], bool]:
        """A variable with more values than neighbours always fits, so it never needs a weight."""
        sizes = [domain.size for domain in self._domains(self.most_cost)]
        left, more = bits(self.problem.shown), False
        while True:
            degrees = {v: (self.graph[v] & left).bit_count() for v in members(left)}
            dropped = [v for v, degree in degrees.items() if sizes[v] > degree]
            if not dropped and len(degrees) > size:
                loosest = sorted(degrees, key=lambda v: -sizes[v] / (degrees[v] + 1))
                dropped, more = loosest[: min(len(degrees) - size, 1 + len(degrees) // 20)], True
            if not dropped:
                return list(degrees), more
            left &= ~bits(dropped)

    def _classes(self, variables: Iterable[int], most_cost: int | None) -> Counter[int]:
        """For each set of variables, how many values just these can take."""
        domains, changes = self._domains(most_cost), Counter[int]()
        for variable in variables:
            for low, high in domains[variable].runs:
                changes[low] += 1 << variable
                changes[high + 1] -= 1 << variable
        classes, takers = Counter[int](), 0
        for value, end in pairwise(sorted(changes)):
            if takers := takers + changes[value]:
                classes[takers] += end - value
        return classes

    def _violated(
        self, variables: list[int], classes: Counter[int]
    ) -> Generator[None, None, HeaviestSets | None]:
        """Generate columns until there are such weights, or the LP shows that there are none."""
        for variable in variables:
            if not any(takers >> variable & 1 for takers in classes):
                return HeaviestSets(self.graph, {variable: 1}, [])
        columns = Columns(self.graph, variables, classes, self.sets)
        columns.generate()
        while self.rounds_left:
            self.rounds_left -= 1
            columns.solve()
            if columns.load <= 1 + TOLERANCE:
                return None
            yield None
            (added, shown), self.sets = columns.generate(), columns.masks
            if not added or shown > max(1, _NEARLY * columns.load):
                duals = dict(zip(variables, columns.weights.tolist()))
                rooms = HeaviestSets(self.graph, _scaled(duals, _FINEST), self.sets)
                if (yield from self._refutes(rooms, self.most_cost)):
                    return rooms
                heaviest = []
                for takers in classes:
                    heaviest.append((yield from rooms.heaviest(takers)))
                if not added + columns.add(heaviest):
                    return None
        raise GaveUp

    def _refutes(self, rooms: HeaviestSets, most_cost: int | None) -> Generator[None, None, bool]:
        classes, left = self._classes(rooms.weights, most_cost), sum(rooms.weights.values())
        if sum(count * rooms.at_least(takers) for takers, count in classes.items()) >= left:
            return False
        for takers, count in classes.items():
            left -= count * rooms.weight((yield from rooms.heaviest(takers)))
        return left > 0

    def _reach(self, rooms: HeaviestSets) -> Generator[None, None, int | None]:
        """The highest cost that these weights refute; None if they need no limit."""
        if (reach := self.most_cost) is None or (yield from self._refutes(rooms, None)):
            return None
        stride = 1
        while stride:
            refuted = yield from self._refutes(rooms, reach + stride)
            reach, stride = (reach + stride, 2 * stride) if refuted else (reach, stride // 2)
        return reach

    def _simplest(
        self, rooms: HeaviestSets, most_cost: int | None
    ) -> Generator[None, None, HeaviestSets]:
        """The same refutation with smaller weights, and if there are few, with fewer."""
        for scale in _SCALES:
            rounded = HeaviestSets(self.graph, _scaled(rooms.weights, scale), self.sets)
            if (yield from self._refutes(rounded, most_cost)):
                rooms = rounded
                break
        for variable in list(rooms.weights) if len(rooms.weights) <= _MOST_TRIMMED else ():
            others = {v: weight for v, weight in rooms.weights.items() if v != variable}
            if (yield from self._refutes(fewer := HeaviestSets(self.graph, others, []), most_cost)):
                rooms = fewer
        return rooms


def _scaled(weights: Mapping[int, float], greatest: int) -> dict[int, int]:
    factor = greatest / max(weights.values())
    rounded = {variable: round(weight * factor) for variable, weight in weights.items()}
    unit = gcd(*rounded.values())
    return {variable: weight // unit for variable, weight in rounded.items() if weight}
