"""What the choices of a solution leave of a problem, as the flat arrays of a temporal network."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heappush
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from encode.engines.disjunctions import Disjunction
from encode.engines.local.adjacency import Lists
from encode.engines.local.compiled import Array
from encode.engines.polish import Rule, Sliding
from encode.flatten.resources import Resource
from encode.graphs import spanning_forest
from encode.model import Linear
from encode.model.constraints import Terms, negated

_LARGEST = 2**40  # of any number, so that sums of them fit in 64 bits
ORIGIN = 0
"""The node that is always at time 0. Holes in a domain are differences from it."""


class Network(NamedTuple):
    """A node is a class of variables at fixed distances from each other."""

    hull: Array
    weight: Array
    """By node, its weight in the cost."""
    rules: Lists
    """By node, rows (source, factor, gap, divisor). Their terms add up until a row has a divisor,
    and the node is at least the quotient."""
    limits: Array
    """Rows of that form whose sums must not be above 0: deadlines, and rules that close a cycle."""
    barred: Lists
    """By node, rows (other, low, high): its time less that of the other is not in low..high."""
    uses: Lists
    """By node, rows (resource, offset, duration, demand, limit)."""
    movable: Array
    """The nodes that compete with others."""


class Reduction:
    def __init__(self, sliding: Sliding, values: Sequence[int], flags: dict[int, Disjunction]):
        self.sliding, self.values, problem = sliding, values, sliding.problem
        self.flags = {f: each for f, each in flags.items() if {*each[:2]} <= sliding.variables}
        rows = list(sliding.inequalities(values, self.flags))
        self.place = self._classes(rows)
        self.size = n = 2 + max(node for node, _ in self.place.values())
        self.times = {node: values[v] - offset for v, (node, offset) in self.place.items()}
        self.hull = [[-_LARGEST // 2, _LARGEST // 2] for _ in range(n)]
        self.barred: list[list[tuple[int, int, int]]] = [[] for _ in range(n)]
        for v, (node, offset) in self.place.items():
            runs = problem.domains[v].runs if v in sliding.variables else [(values[v], values[v])]
            low, high = self.hull[node]
            self.hull[node] = [max(low, runs[0][0] - offset), min(high, runs[-1][1] - offset)]
            holes = ((a + 1 - offset, b - 1 - offset) for (_, a), (b, _) in pairwise(runs))
            self.barred[node] += [(ORIGIN, *hole) for hole in holes]
        for x, y, low, high, _ in self.flags.values():
            (a, before), (b, after) = self.place[x], self.place[y]
            self.barred[b].append((a, low + before - after, high + before - after))
            self.barred[a].append((b, after - before - high, after - before - low))
        self.rows = [self._on_nodes(each.terms, each.bound) for each in rows]
        self.times[ORIGIN], self.hull[ORIGIN] = 0, [0, 0]
        self.times[n - 1] = sliding.goal.cost(values)  # the last node is a maximum of the goal
        self.cost: Terms = ((1, n - 1),)
        if (goal := sliding.goal).kind == "sum":
            self.cost = self._on_nodes(goal.terms if goal.sign > 0 else negated(goal.terms), 0)[0]
        for variable in () if goal.kind == "sum" else goal.variables:
            terms, _, bound, _ = self._on_nodes(((1, variable),), 0)
            self.rows.append(Linear((*terms, (-1, n - 1)), "<=", bound))
        self.order = self._sorted(filter(None, map(Rule.of, self.rows)))

    def _classes(self, rows: Sequence[Linear]) -> dict[int, tuple[int, int]]:
        """For each variable its node and offset. A start that is held has a node that is fixed."""
        resources = self.sliding.problem.every(Resource)
        starts = {each.start for resource in resources for each in resource.activities}
        own = sorted(starts | self.sliding.variables)
        arcs = {(*(v for _, v in sorted(r.terms)), r.bound) for r in rows if r.is_difference}
        ties = [(x, y, gap) for x, y, gap in sorted(arcs) if (y, x, -gap) in arcs]
        tied = {v: (v, 0) for v in own}
        for v, parent, gap, direction in spanning_forest(ties):
            tied[v] = tied[parent][0], tied[parent][1] + direction * gap
        nodes: dict[int, int] = {}
        return {v: (nodes.setdefault(r, len(nodes) + 1), gap) for v, (r, gap) in tied.items()}

    def _on_nodes(self, terms: Terms, bound: int) -> Linear:
        weights = Counter[int]()
        for weight, variable in terms:
            node, offset = self.place.get(variable) or (ORIGIN, self.values[variable])
            weights[node] += weight
            bound -= weight * offset
        return Linear(tuple((w, v) for v, w in weights.items() if w and v != ORIGIN), "<=", bound)

    def _sorted(self, rules: Iterable[Rule]) -> list[int]:
        """The fixed nodes; then the others by time, each after its sources unless in a cycle."""
        later, waiting = defaultdict(list), [0] * self.size
        fixed = [v for v, (low, high) in enumerate(self.hull) if low == high]
        done = dict.fromkeys(fixed)
        for target, _, sources, _ in rules:
            for source in (source for _, source in sources if source not in done):
                later[source].append(target)
                waiting[target] += 1
        heapify(queue := [(bool(waiting[v]), self.times[v], v) for v in range(self.size)])
        while queue:
            if (node := heappop(queue)[2]) not in done:
                done[node] = None
                for target in later[node]:
                    waiting[target] -= 1
                    if not waiting[target]:
                        heappush(queue, (False, self.times[target], target))
        return list(done)

    def network(self) -> Network | None:
        """None if its numbers are too large."""
        rank = {node: k for k, node in enumerate(self.order)}
        rules, uses = ([list[Sequence[int]]() for _ in self.hull] for _ in range(2))
        limits, weight = list[Sequence[int]](), np.zeros(self.size)
        for row in self.rows:
            rule = Rule.of(row)
            if rule and all(rank[source] < rank[rule.target] for _, source in rule.sources):
                rules[rule.target] += _rows(rule.sources, rule.gap, rule.weight)
            elif row.terms:
                limits += _rows(row.terms, -row.bound, 1)
        for number, resource in enumerate(self.sliding.problem.every(Resource)):
            for start, *amounts in resource.activities:
                (node, offset), own = self.place[start], [self.values[v] for v in amounts]
                limit = self.sliding.problem.domains[resource.limit].highest
                limit = min(limit, self.values[resource.limit])
                uses[node] += [(number, offset, *own, limit)] if all(own) else ()
        tables = rules, [limits], self.barred, uses, [self.cost], [self.hull]
        if any(abs(x) > _LARGEST for table in tables for own in table for row in own for x in row):
            return None
        for factor, node in self.cost:
            weight[node] = factor
        competing = (v for v in self.order if uses[v] or any(row[0] for row in self.barred[v]))
        return Network(
            np.array(self.hull, np.int64),
            weight,
            Lists.of(rules, 4, np.int64),
            Lists.of([limits], 4, np.int64).rows,
            Lists.of(self.barred, 3, np.int64),
            Lists.of(uses, 5, np.int64),
            np.array([v for v in competing if self.hull[v][0] < self.hull[v][1]], np.int64),
        )

    def solution(self, times: Sequence[int]) -> list[int] | None:
        """The one with these times or earlier, if the checker accepts it."""
        values = list(self.values)
        for variable, (node, offset) in self.place.items():
            values[variable] = times[node] + offset
        for flag, (x, y, _, high, forward) in self.flags.items():
            values[flag] = forward if values[y] - values[x] > high else 1 - forward
        return self.sliding.settled(values)


def _rows(terms: Terms, gap: int, divisor: int) -> list[Sequence[int]]:
    *rest, (factor, last) = terms or [(0, ORIGIN)]
    return [*((node, weight, 0, 0) for weight, node in rest), (last, factor, gap, divisor)]
