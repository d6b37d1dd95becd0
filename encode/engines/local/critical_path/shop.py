"""A solution as the arrays for `tabu`. Nodes are variables, and a machine is a unary resource."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from encode.engines.local.adjacency import Lists, Triples
from encode.engines.local.critical_path.tabu import NONE, TABU_SIZE, WAY, Graph, State
from encode.engines.local.modes import Modes
from encode.engines.local.random_numbers import random_state
from encode.engines.polish import Sliding
from encode.flatten.resources import Activity, Resource

_NEVER = -(2**58)


class Way(NamedTuple):
    """One way to run a task, with the values that choose it."""

    machine: int
    length: int
    mode: Mapping[int, int] = {}


class Shop:
    """The order of a resource that cannot be changed becomes precedences."""

    def __init__(self, sliding: Sliding, values: list[int], groups: Sequence[Modes]) -> None:
        self.sliding, self.values, size = sliding, values, len(sliding.problem.domains) + 1
        self.links, self.length = np.full((size, 3), NONE), np.zeros(size, np.int64)
        self.machines: set[int] = set()
        self.ways: list[list[Way]] = [[] for _ in range(size)]
        self.uses = defaultdict[int, list[tuple[int, Activity]]](list)
        rules = list(sliding.rules(values))
        for number, resource in enumerate(sliding.problem.every(Resource)):
            for each in resource.activities:
                self.uses[each.start].append((number, each))
            if not self._take(number, resource):
                rules += sliding.handovers([resource], values)
        self.floor, self.before, self.after = sliding.graph(rules)
        starts = defaultdict[int, set[int]](set)
        for _, activity in (use for own in self.uses.values() for use in own):
            for amount in activity[1:]:
                starts[amount].add(activity.start)
        for group in groups:
            own = set[int]().union(*(starts[variable] for variable in group.variables))
            if len(own) == 1 and self._stretches(start := own.pop()):
                self.ways[start] += self._other_ways(start, group)

    def _take(self, number: int, resource: Resource) -> bool:
        values, running = self.values, self._running(resource.activities)
        is_free = all(a.start in self.sliding.variables and not self.ways[a.start] for a in running)
        if values[resource.limit] != 1 or not is_free:
            return False
        self.machines.add(number)
        for start, duration, _ in running:
            self.length[start], self.ways[start] = values[duration], [Way(number, values[duration])]
        for early, late in resource.chains(values):
            self.links[early.start, 1], self.links[late.start, 0] = late.start, early.start
        return True

    def _running(self, activities: Sequence[Activity]) -> list[Activity]:
        return [each for each in activities if all(self.values[v] for v in each[1:])]

    def _stretches(self, start: int) -> bool:
        """Whether it runs on one machine alone, and all that follows it waits for its end."""
        alone = len(self._running([each for _, each in self.uses[start]])) == 1
        waits = all(gap >= self.length[start] for _, gap in self.after[start])
        return alone and waits and len(self.ways[start]) == 1

    def _other_ways(self, start: int, group: Modes) -> Iterator[Way]:
        for row in group.rows:
            mode = dict(zip(group.variables, row))
            amounts = (
                (number, *(mode.get(v, self.values[v]) for v in each[1:]))
                for number, each in self.uses[start]
            )
            match [own for own in amounts if all(own[1:])]:
                case [(number, length, 1)] if number in self.machines:
                    yield Way(number, length, mode)

    def arrays(self, seed: int) -> tuple[Graph, State]:
        last, best, head, tail, order, waiting = np.full((6, len(self.length)), _NEVER)
        last[[*self.sliding.goal.variables]] = 0
        before, twins = Lists.of(self.before, 2, np.int64), [Triples() for _ in self.after]
        arcs = (
            (source, target, gap) for target, own in enumerate(self.before) for source, gap in own
        )
        for row, (source, target, gap) in enumerate(arcs):
            twins[source].append((target, gap, row))
        after = Lists.of(twins, 3, np.int64)
        ways = Lists.of([[way[:2] for way in own] for own in self.ways], 2, np.int64)
        self.links[:, WAY] = np.where(np.diff(ways.start), ways.start[:-1], NONE)
        nodes, floor = np.array(sorted(self.sliding.variables)), np.array(self.floor)
        first = np.full(max(self.machines, default=0) + 1, NONE)
        totals = np.array([0, self.sliding.goal.cost(self.values) + 1, 0])
        rest = first, np.zeros(TABU_SIZE, np.int64), totals, random_state(seed)
        state = State(self.links, self.links.copy(), best, head, tail, order, waiting, *rest)
        return Graph(nodes, before, after, floor, last, self.length, ways), state

    def solution(self, state: State) -> list[int] | None:
        """That of the best schedule; None if it breaks a constraint that the graph lacks."""
        values = self.sliding.merged(state.best.tolist(), self.values)
        ways = [way for own in self.ways for way in own]
        for row in state.kept[:-1, WAY].tolist():
            for variable, value in ways[row].mode.items() if row != NONE else ():
                values[variable] = value
        return self.sliding.settled(values)
