"""Any problem as the arrays for `metropolis`: which variables move, and what follows from them.

A variable that a constraint makes a function of earlier ones is computed, and never moved. So is
each of the `followers`. Every constraint but a scope keeps one running sum: a linear one its own,
and a table the place of its row. A scope keeps the load on each value. The last is the cost.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import prod
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from encode.engines.local import WIDEST
from encode.engines.local.adjacency import Lists, Triples
from encode.engines.local.compiled import Array
from encode.engines.local.value_annealing.followers import UP, followers
from encode.flatten import Problem
from encode.memory import collector_paused
from encode.model import Before, Capacity, Clause, Domain, Linear, Table, View
from encode.model.constraints import negated
from encode.overlap.value_limits import ONE_EACH, ValueLimits

AT_MOST, EQUAL, PUSHES, UNEQUAL, LISTED, SUM_DEFINES, TABLE_DEFINES, SCOPE, COST = range(9)
"""The kinds of constraint."""
SUMMED, GUARDS, LOADS = range(3)
"""What a variable does in a constraint."""
NO_ROW = -(2**31)

_MOST_CELLS = 30_000_000  # in all the arrays that are indexed by values
_LARGEST = 2**30  # so that a value fits 32 bits
_MOST_REACH = 2**60  # of all sums together, so that violations and costs fit 64 bits
_NUDGES = 200  # of 256 moves. More are accepted when cold, but cross a domain slowly


class Network(NamedTuple):
    lowest: Array
    highest: Array
    holes: Array
    """Where a variable's domain starts in `lookup`; −1 for an interval."""
    options: Array
    """By variable: where its values start in `lookup`, and how many; 0 if it never moves.

    An interval is not listed, and starts at −1.
    """
    movable: Array
    definition: Array
    """By variable: the constraint that computes it, or −1."""
    uses: Lists
    """(constraint, role, its coefficient or weight or set)."""
    members: Lists
    """By constraint."""
    constraints: Array
    """(kind, its bound or where it starts in `lookup`, the variable that it defines, `Push`)."""
    units: Array
    """By constraint: about how much one step of one variable changes its violation."""
    kept: Array
    """By variable: a scope within which it swaps, or −1; and its place there."""
    lookup: Array
    """Sets of values, tables, and each scope's room on each value."""
    objective: Lists
    """In one list: (variable, weight)."""
    extreme: int
    """0 to minimise their sum, 1 their maximum, and −1 their minimum."""
    nudges: int
    """How many of 256 moves go to a value near by, which nearly keeps a long sum."""


class Push(NamedTuple):
    """For each `unit` of its excess, an inequality moves its follower by a `step`."""

    unit: int = 0
    """0 for a disequality, which pushes one step or none."""
    step: int = 0
    first: int = 0
    end: int = 0
    """The constraints from `first` to here all push the same variable."""


class _TooLarge(Exception):
    pass


def _narrow(domain: Domain) -> Domain:
    if domain.highest - domain.lowest > WIDEST:
        raise _TooLarge
    return domain


def _step(domain: Domain) -> float:
    """The mean distance between neighbouring values; 0 if there is only one."""
    return (domain.highest - domain.lowest) / max(1, domain.size - 1)


def _as_linears(problem: Problem) -> Iterator[Linear]:
    for terms, op, bound, unless in problem.linears():
        if op == "==" and unless:  # either half may push the result of an `element`
            yield Linear(negated(terms), op := "<=", -bound, unless)
        yield Linear(terms, op, bound, unless)
    yield from (Linear((), "<=", -1, clause.literals) for clause in problem.every(Clause))


@collector_paused()
def network(problem: Problem) -> Network | None:
    """None if the problem has anything that is not understood, or is too large."""
    goal = problem.objective
    if not problem.has_only(Before, Capacity, Clause, Linear, Table, View) or (goal and goal.costs):
        return None
    try:
        built = _Builder(problem).network()
    except _TooLarge:
        return None
    return built if len(built.movable) else None


class _Builder:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.domains = problem, problem.domains
        self.uses: list[Triples] = [[] for _ in self.domains]
        self.members: list[list[tuple[int]]] = []
        self.constraints: list[tuple[int, ...]] = []
        self.units: list[float] = []
        self.definition = [-1] * len(self.domains)
        self.scopes_of: list[set[int]] = [set() for _ in self.domains]
        self.parts: list[Array] = []
        self.size = self.reach = 0
        self.stored: dict[Any, int] = {}

    def network(self) -> Network:
        problem, domains = self.problem, self.domains
        if any(max(map(abs, domain.hull)) >= _LARGEST for domain in domains):
            raise _TooLarge
        for scope in sorted(problem.scopes, key=len, reverse=True):
            for variable in scope:
                self.scopes_of[variable].add(len(self.constraints))
            self.scope(scope, [1] * len(scope), ONE_EACH)
        scope_count = len(self.constraints)
        for capacity in problem.every(Capacity):
            if (room := ValueLimits.of(capacity)) is None:
                raise _TooLarge
            self.scope(capacity.variables, capacity.weights, room)
        for table in problem.every(Table):
            self.table(table)
        self.linears([*_as_linears(problem)])

        goal = problem.objective
        terms = [(v, goal.sign * weight) for weight, v in goal.terms] if goal else []
        self.add(COST, 0, [(variable, SUMMED, weight) for variable, weight in terms])
        free = zip(domains, self.definition, self.uses)
        moves = [domain.size > 1 and c < 0 and bool(uses) for domain, c, uses in free]
        kept = np.full((len(domains), 2), -1)
        for number in range(scope_count):
            own = [variable for (variable,) in self.members[number]]
            if all(self.definition[v] < 0 and kept[v, 0] < 0 for v in own):
                kept[own] = [(number, place) for place in range(len(own))]
        options = [(self.listed(d), d.size) if m else (0, 0) for d, m in zip(domains, moves)]
        looked_up = {v for kind, _, v, *_ in self.constraints if kind == TABLE_DEFINES}
        holes = [
            self.set_of(domain, domain) if domain.runs[1:] and v not in looked_up else -1
            for v, domain in enumerate(domains)
        ]
        extreme = 0 if not goal or goal.kind == "sum" else 1 if goal.bounds_each else -1
        lowest, highest = np.array([domain.hull for domain in domains], np.int64).T.copy()
        return Network(
            lowest,
            highest,
            np.array(holes, np.int64),
            np.array(options, np.int64),
            np.flatnonzero(moves),
            np.array(self.definition, np.int64),
            Lists.of(self.uses, 3, np.int64),
            Lists.of(self.members, 1),
            np.array(self.constraints, np.int64),
            np.array(self.units),
            kept,
            np.concatenate([np.zeros(0, np.int32), *self.parts]),
            Lists.of([terms], 2, np.int64),
            extreme,
            _NUDGES
            * any(c[0] <= PUSHES for c, own in zip(self.constraints, self.members) if own[2:]),
        )

    def scope(self, variables: Sequence[int], weights: Iterable[int], room: ValueLimits) -> None:
        low, high = _narrow(self.problem.values(variables)).hull if variables else (0, 0)
        limits, start = self.reserve(high - low + 1, min(room.each, _LARGEST))
        for value, limit in room.listed:
            if low <= value <= high:
                limits[value - low] = min(limit, _LARGEST)
        if sum(weights := list(weights)) > _LARGEST:
            raise _TooLarge
        self.add(SCOPE, start - low, [(v, LOADS, w) for v, w in zip(variables, weights)])

    def linears(self, linears: Sequence[Linear]) -> None:
        """Equations define what they can, and then inequalities do."""
        for linear in (each for each in linears if each.op == "=="):
            self.linear(linear)
        left = {k: each for k, each in enumerate(linears) if each.op != "=="}
        defined = ((v, c) for v, c in enumerate(self.definition) if c >= 0)
        inputs = {v: [each for (each,) in self.members[c]] for v, c in defined}
        for follower, way, pushers in followers(self.problem, linears, inputs):
            self.follow(follower, way, [left.pop(k) for k in pushers])
        for linear in left.values():
            self.linear(linear)

    def linear(self, linear: Linear) -> None:
        terms, op, bound, unless = linear
        weight, last = max(terms, key=lambda term: term[1], default=(0, 0))
        solvable = op == "==" and not unless and abs(weight) == 1
        if solvable and self.may_define(last, linear.variables if terms[2:] else ()):
            inputs = [(v, SUMMED, -weight * w) for w, v in terms if v != last]
            self.add(SUM_DEFINES, weight * bound, inputs, last)
            return
        self.add({"<=": AT_MOST, "==": EQUAL, "!=": UNEQUAL}[op], bound, self.roles(linear))

    def roles(self, linear: Linear) -> Triples:
        guards = [(v, GUARDS, self.set_of(self.domains[v], own)) for v, own in linear.unless]
        return [(variable, SUMMED, weight) for weight, variable in linear.terms] + guards

    def follow(self, follower: int, way: int, linears: Sequence[Linear]) -> None:
        domain, first = self.domains[follower], len(self.constraints)
        rest = domain.hull[way != UP]
        for linear in linears:
            weight = sum(w for w, v in linear.terms if v == follower)
            ends = ((own & domain).hull[way != UP] for v, own in linear.unless if v == follower)
            unit, step = (abs(weight), way) if weight else (_MOST_REACH, next(ends) - rest)
            uses = [use for use in self.roles(linear) if use[0] != follower]
            push = Push(unit * (linear.op == "<="), step, first, first + len(linears))
            self.add(PUSHES, linear.bound - weight * rest, uses, follower, push)

    def table(self, table: Table) -> None:
        variables = table.variables
        last = variables.index(max(variables)) if variables[2:] or self.is_alone(variables) else -1
        key = "function", table.rows, last
        if last >= 0 and key not in self.stored:
            inputs = {row[:last] + row[last + 1 :] for row in table.rows}
            self.stored[key] = len(inputs) == len(table.rows)
        if last < 0 or not self.stored[key] or not self.may_define(variables[last], variables):
            last = -1
        columns = [k for k in range(len(variables)) if k != last]
        hulls = tuple(self.domains[variables[k]].hull for k in columns)
        spans = [high - low + 1 for low, high in hulls]
        strides = [prod(spans[k + 1 :]) for k in range(len(spans))]
        results = self.domains[variables[last]] if last >= 0 else None
        if (place := (table.rows, last, hulls, results)) not in self.stored:
            cells, self.stored[place] = self.reserve(prod(spans), NO_ROW)
            for row in (row for row in table.rows if results is None or row[last] in results):
                if all(low <= row[k] <= high for k, (low, high) in zip(columns, hulls)):
                    at = sum(s * (row[k] - low) for k, s, (low, _) in zip(columns, strides, hulls))
                    cells[at] = max(-_LARGEST, min(row[last], _LARGEST))
        start = self.stored[place] - sum(stride * low for stride, (low, _) in zip(strides, hulls))
        uses = [(variables[k], SUMMED, stride) for k, stride in zip(columns, strides)]
        kind, defined = (LISTED, -1) if last < 0 else (TABLE_DEFINES, variables[last])
        self.add(kind, start, uses, defined)

    def is_alone(self, variables: Sequence[int]) -> bool:
        scopes = self.scopes_of
        return bool(variables) and not scopes[max(variables)] & scopes[min(variables)]

    def may_define(self, variable: int, among: Sequence[int]) -> bool:
        """Not one that must differ from its own inputs: a swap keeps that, and a formula not."""
        own = self.scopes_of[variable]
        apart = all(own.isdisjoint(self.scopes_of[v]) for v in among if v != variable)
        return apart and self.definition[variable] < 0 and self.domains[variable].size > 1

    def add(
        self, kind: int, number: int, uses: Triples, defined: int = -1, push: Push | None = None
    ) -> None:
        self.check_reach(number, terms := [(v, w) for v, role, w in uses if role == SUMMED])
        counted = terms if kind in (AT_MOST, EQUAL, SUM_DEFINES) else ()
        steps = [abs(w) * step for v, w in counted if (step := _step(self.domains[v]))]
        self.units.append(fmean(steps or [1]))
        for variable, role, detail in uses:
            self.uses[variable].append((len(self.constraints), role, detail))
        if defined >= 0:
            self.definition[defined] = len(self.constraints)
        self.members.append([(variable,) for variable, _, _ in uses])
        self.constraints.append((kind, number, defined, *(push or Push())))

    def check_reach(self, constant: int, terms: Iterable[tuple[int, int]]) -> None:
        sizes = (abs(weight) * max(1, *map(abs, self.domains[v].hull)) for v, weight in terms)
        self.reach += abs(constant) + sum(sizes)
        if self.reach > _MOST_REACH:
            raise _TooLarge

    def set_of(self, domain: Domain, values: Domain) -> int:
        """Where a flag for each value of the domain's hull starts."""
        if (key := (_narrow(domain).hull, values)) not in self.stored:
            flags, self.stored[key] = self.reserve(domain.highest - domain.lowest + 1, 0)
            for low, high in values.clip(*domain.hull).runs:
                flags[low - domain.lowest : high - domain.lowest + 1] = 1
        return self.stored[key]

    def listed(self, domain: Domain) -> int:
        if not domain.runs[1:]:
            return -1
        if domain not in self.stored:
            values, self.stored[domain] = self.reserve(domain.size, 0)
            values[:] = list(domain)
        return self.stored[domain]

    def reserve(self, length: int, fill: int) -> tuple[Array, int]:
        self.size += length
        if self.size > _MOST_CELLS:
            raise _TooLarge
        self.parts.append(np.full(length, fill, np.int32))
        return self.parts[-1], self.size - length
