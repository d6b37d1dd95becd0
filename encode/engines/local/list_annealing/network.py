"""What the choices of a solution leave of a problem, as the flat arrays of a temporal network."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from encode.engines.local.adjacency import Lists
from encode.engines.local.compiled import Array
from encode.engines.local.list_annealing.penalties import penalties
from encode.engines.local.modes import is_a_budget, modes
from encode.engines.polish import Rule, Sliding
from encode.engines.task import Instance
from encode.flatten.resources import Resource
from encode.graphs import nearly_topological, spanning_forest, strong_components
from encode.model import Linear
from encode.model.constraints import Terms, negated
from encode.presolve.disjunctions import Condition

_LARGEST = 2**40  # of any number, so that sums of them fit in 64 bits
_HURRY = 1.5  # the weight of the mean time, beside a makespan
_ORIGIN = 0  # the node that is always at time 0. Holes in a domain are differences from it
_LATEST = 1  # the node for a goal that is a maximum

Rows = list[Sequence[int]]


class Network(NamedTuple):
    """A node is a class of times at fixed distances from each other. After those come amounts."""

    hull: Array
    rules: Lists
    """By time, rows (source, factor, gap, divisor). Their terms add up until a row has a divisor,
    and the time is at least the quotient."""
    limits: Array
    """Rows (node, factor, gap, price), which add up likewise. A sum above 0 costs that price.
    A price of −1 forbids it, as for a budget or for a rule that closes a cycle."""
    lags: Lists
    """By time, rows (other, gap) for the rules that close a cycle: the other is that much later."""
    block: Array
    """By time, one that stands for all that stay together with it in the list."""
    barred: Lists
    """By time, rows (other, low, high, p, q, a, b, gap, c, value): it less the other is not in
    low − p..high + q, if a − b is the gap and c has the value. All but the numbers are nodes."""
    uses: Lists
    """By time, rows (resource, offset, and the nodes of the duration, the demand and the limit)."""
    modes: Lists
    """By mode, rows (node, value)."""
    groups: Array
    """Rows (first mode, number of modes), of which one holds."""
    idle: Array
    """By time, a mode in which it uses no resource, for when it would be too late; or −1."""
    cost: Array
    """Rows (weight, node)."""
    movable: Array
    """The times that compete with others."""
    timed: Array
    """The times that can be too early, and so each have a release date that is searched for."""
    hurry: float
    """The weight of each time in what guides the walk, since a makespan alone is mostly flat."""


class Reduction:
    def __init__(self, instance: Instance, values: Sequence[int], mingling: bool) -> None:
        self.sliding = sliding = instance.once(Sliding)
        self.values, self.groups = values, [each.near(values) for each in instance.once(modes)]
        self.resources, goal = sliding.problem.every(Resource), sliding.goal
        chosen = {variable for each in self.groups for variable in each.variables}
        free, apart = chosen | sliding.variables, instance.facts.disjunctions
        self.pairs, self.flags = apart
        self.soft = {v: each for v, each in instance.once(penalties).items() if v not in chosen}
        rows = list(sliding.inequalities(values, free, {*self.flags, *self.soft}))
        budgets = filter(is_a_budget, sliding.problem.every(Linear) if chosen else ())
        rows += (each for each in budgets if sliding.variables.isdisjoint(each.variables))
        self.place = self._classes(rows)
        self.size = 1 + max(node for node, _ in self.place.values())
        amounts = chosen.union(*(each[1:] for own in self.resources for each in own.activities))
        amounts.update((own.limit for own in self.resources), apart.amounts)
        self.amount = {variable: node for node, variable in enumerate(sorted(amounts), self.size)}
        self.hull, self.barred = self._domains()
        self.place |= {variable: (self.amount[variable], 0) for variable in chosen}
        self.times = [
            0,
            goal.cost(values),
            *[0] * (self.size - 2),
            *(values[v] for v in self.amount),
        ]
        for variable, (node, offset) in self.place.items():
            self.times[node] = values[variable] - offset
        self.rows = [self._on_nodes(each.terms, each.bound) for each in rows]
        self.cost: Terms = ((1, _LATEST),)
        self.prices = {v: abs(w) for w, v in sliding.problem.cost_as_a_sum()[0] if v in self.soft}
        if goal.kind == "sum":
            self.cost = self._on_nodes(goal.terms if goal.sign > 0 else negated(goal.terms), 0)[0]
        for variable in () if goal.kind == "sum" else goal.variables:
            terms, _, bound, _ = self._on_nodes(((1, variable),), 0)
            self.rows.append(Linear((*terms, (-1, _LATEST)), "<=", bound))
        self.timed = {self.place[variable][0] for variable in sliding.timed}
        self.rules = [Rule.of(row, range(self.size), self.timed) for row in self.rows]
        self.order, self.block = self._sorted(mingling)

    def _classes(self, rows: Sequence[Linear]) -> dict[int, tuple[int, int]]:
        """For each time its node and offset. A start that is held has a node that is fixed."""
        times = self.sliding.variables
        differences = (each for each in rows if each.is_difference and times >= {*each.variables})
        arcs = {(*(v for _, v in sorted(each.terms)), each.bound) for each in differences}
        ties = [(x, y, gap) for x, y, gap in sorted(arcs) if (y, x, -gap) in arcs]
        starts = {each.start for resource in self.resources for each in resource.activities}
        starts.update(v for each in self.pairs for v in each[:2])
        tied = {v: (v, 0) for v in sorted(starts | times)}
        for v, parent, gap, direction in spanning_forest(ties):
            tied[v] = tied[parent][0], tied[parent][1] + direction * gap
        nodes: dict[int, int] = {}
        return {v: (nodes.setdefault(r, len(nodes) + 2), gap) for v, (r, gap) in tied.items()}

    def _domains(self) -> tuple[list[tuple[int, int]], list[Rows]]:
        hull = [(0, 0), *[(-_LARGEST, _LARGEST)] * (self.size - 1)]
        barred: list[Rows] = [[] for _ in hull]
        for v, (node, offset) in self.place.items():
            runs = self.sliding.problem.domains[v].runs
            runs = runs if v in self.sliding.variables else ((self.values[v], self.values[v]),)
            low, high = hull[node]
            hull[node] = max(low, runs[0][0] - offset), min(high, runs[-1][1] - offset)
            holes = ((a + 1 - offset, b - 1 - offset) for (_, a), (b, _) in pairwise(runs))
            barred[node] += [
                (_ORIGIN, *hole, _ORIGIN, _ORIGIN, *self._condition(Condition())) for hole in holes
            ]
        for x, y, low, high, lengths, condition in self.pairs:
            p, q = (_ORIGIN if length is None else self.amount[length] for length in lengths)
            (a, before), (b, after) = self.place[x], self.place[y]
            given = self._condition(condition)
            barred[b].append((a, low + before - after, high + before - after, q, p, *given))
            barred[a].append((b, after - before - high, after - before - low, p, q, *given))
        return hull, barred

    def _condition(self, condition: Condition) -> tuple[int, ...]:
        a, b, *_ = *(self.amount[variable] for variable in condition.variables), _ORIGIN, _ORIGIN
        c, value = (_ORIGIN, 0) if condition.value is None else (a, condition.value)
        return a, b, condition.gap, c, value

    def _on_nodes(self, terms: Terms, bound: int) -> Linear:
        weights = Counter[int]()
        for weight, variable in terms:
            node, offset = self.place.get(variable) or (_ORIGIN, self.values[variable])
            weights[node] += weight
            bound -= weight * offset
        return Linear(tuple((w, v) for v, w in weights.items() if w and v != _ORIGIN), "<=", bound)

    def _sorted(self, mingling: bool) -> tuple[list[int], list[int]]:
        """The fixed times; then the others, rising, each after its sources unless in a cycle.

        Unless `mingling`, each cycle is a block, so that a lag has little placed again.
        """
        fixed = dict.fromkeys(v for v, (low, high) in enumerate(self.hull) if low == high)
        rising = sorted(range(self.size), key=self.times.__getitem__)
        later: dict[int, list[int]] = {v: [] for v in rising if v not in fixed}
        for target, _, sources, _ in filter(None, self.rules):
            for source in (v for _, v in sources if v in later and target in later):
                later[source].append(target)
        cycle, members = {} if mingling else strong_components(later), defaultdict(list)
        lags = (rule for rule, row in zip(self.rules, self.rows) if rule and row.is_difference)
        if not any(cycle.get(a.target, -1) == cycle.get(a.sources[0][1]) for a in lags):
            return [*fixed, *nearly_topological(later)], [0] * self.size
        for node in nearly_topological(later):
            members[cycle[node]].append(node)
        between = {c: [cycle[v] for u in own for v in later[u]] for c, own in members.items()}
        order = chain(fixed, *(members[c] for c in nearly_topological(between)))
        return [*order], [cycle.get(node, node) for node in range(self.size)]

    def network(self) -> Network | None:
        """None if its numbers are too large."""
        rank = {node: k for k, node in enumerate(self.order)}
        rules, lags, uses = ([list[Sequence[int]]() for _ in self.hull] for _ in range(3))
        limits: Rows = []
        for row, rule in zip(self.rows, self.rules):
            if rule and all(rank.get(v, -1) < rank[rule.target] for _, v in rule.sources):
                rules[rule.target] += _rows(rule.sources, rule.gap, rule.weight)
            elif row.terms:
                limits += _rows(row.terms, -row.bound, -1)
                if rule and row.is_difference and (source := rule.sources[0][1]) in rank:
                    lags[source].append((rule.target, rule.gap))
        for flag, ((terms, _, bound, _), _) in self.soft.items():
            row = self._on_nodes(terms, bound)
            limits += _rows(row.terms, -row.bound, self.prices[flag])
        for number, (activities, limit) in enumerate(self.resources):
            for start, *amounts in activities:
                (node, offset), own = self.place[start], [self.amount[v] for v in amounts]
                uses[node].append((number, offset, *own, self.amount[limit]))
        ways = [
            [(self.amount[v], value) for v, value in zip(variables, row)]
            for variables, rows in self.groups
            for row in rows
        ]
        tables = rules, [limits], self.barred, uses, ways, [self.cost, self.hull, [self.times]]
        if any(abs(x) > _LARGEST for table in tables for own in table for row in own for x in row):
            return None
        sizes = [len(each.rows) for each in self.groups]
        competing = (v for v in self.order if uses[v] or any(row[0] for row in self.barred[v]))
        return Network(
            np.array(self.hull, np.int64),
            Lists.of(rules, 4, np.int64),
            Lists.of([limits], 4, np.int64).rows,
            Lists.of(lags, 2, np.int64),
            np.array(self.block, np.int64),
            Lists.of(self.barred, 10, np.int64),
            Lists.of(uses, 5, np.int64),
            Lists.of(ways, 2, np.int64),
            Lists.of([list(zip(accumulate([0, *sizes]), sizes))], 2, np.int64).rows,
            np.array(_idle_modes(ways, uses), np.int64),
            Lists.of([self.cost], 2, np.int64).rows,
            np.array([v for v in competing if self.hull[v][0] < self.hull[v][1]], np.int64),
            np.array(sorted(self.timed), np.int64),
            0.0 if self.sliding.problem.cost_as_a_sum()[0][1:] else _HURRY / self.size,
        )

    def solution(self, times: Sequence[int]) -> list[int] | None:
        """The one with these times or earlier, if the checker accepts it."""
        values = list(self.values)
        for variable, (node, offset) in self.place.items():
            values[variable] = times[node] + offset
        for flag, (row, value) in self.flags.items():
            values[flag] = value if row.holds(values) else 1 - value
        for flag, (row, dear) in self.soft.items():
            values[flag] = 1 - dear if row.holds(values) else dear
        return self.sliding.settled(values)

    @property
    def constant(self) -> int:
        """That part of the cost which the network lacks."""
        paid = (self.prices[v] for v, each in self.soft.items() if self.values[v] == each.dear)
        varying = sum(weight * self.times[node] for weight, node in self.cost) + sum(paid)
        return self.sliding.goal.cost(self.values) - varying


def _idle_modes(ways: Sequence[Sequence[tuple[int, int]]], uses: Sequence[Rows]) -> list[int]:
    """Only a mode that moves no work elsewhere, since other times may already be placed."""
    users, idle = defaultdict[int, set[int]](set), [-1] * len(uses)
    for node, own in enumerate(uses):
        for amount in chain(*(use[2:4] for use in own)):
            users[amount].add(node)
    for mode, way in enumerate(ways):
        zero = {amount for amount, value in way if not value}
        nodes = set[int]().union(*(users[amount] for amount, _ in way))
        if all(not zero.isdisjoint(use[2:4]) for node in nodes for use in uses[node]):
            for node in nodes:
                idle[node] = mode
    return idle


def _rows(terms: Terms, gap: int, divisor: int) -> Rows:
    *rest, (factor, last) = terms or [(0, _ORIGIN)]
    return [*((node, weight, 0, 0) for weight, node in rest), (last, factor, gap, divisor)]
