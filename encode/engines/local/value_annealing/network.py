"""Any problem as the arrays for `metropolis`: which variables move, and what follows from them.

A variable that a constraint makes a function of earlier ones is computed, and never moved. Every
constraint but a scope keeps one running sum: a linear one its own, and a table the place of its
row. A scope keeps the load on each value.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain
from math import prod
from typing import Any, NamedTuple

import numpy as np

from encode.engines.local import WIDEST
from encode.engines.local.adjacency import Lists, Triples
from encode.engines.local.compiled import Array
from encode.flatten import Problem
from encode.model import Before, Capacity, Clause, Domain, Linear, Table, View
from encode.overlap.value_limits import ONE_EACH, ValueLimits

AT_MOST, EQUAL, UNEQUAL, LISTED, SUM_DEFINES, TABLE_DEFINES, SCOPE = range(7)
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
    """(kind, its bound or where it starts in `lookup`, the variable that it defines)."""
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


class _TooLarge(Exception):
    pass


def _narrow(domain: Domain) -> Domain:
    if domain.highest - domain.lowest > WIDEST:
        raise _TooLarge
    return domain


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
        self.constraints: Triples = []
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
        for linear in chain(
            (view.as_linear() for view in problem.every(View)),
            problem.every(Linear),
            (Linear(((1, x), (-1, y)), "<=", -gap) for x, y, gap in problem.orderings),
            (Linear((), "<=", -1, clause.literals) for clause in problem.every(Clause)),
        ):
            self.linear(linear)

        moves = [d.size > 1 and c < 0 for d, c in zip(domains, self.definition)]
        kept = np.full((len(domains), 2), -1)
        for number in range(scope_count):
            own = [variable for (variable,) in self.members[number]]
            if all(self.definition[v] < 0 and kept[v, 0] < 0 for v in own):
                kept[own] = [(number, place) for place in range(len(own))]
        options = [(self.listed(d), d.size) if m else (0, 0) for d, m in zip(domains, moves)]
        holes = [self.set_of(domain, domain) if domain.runs[1:] else -1 for domain in domains]
        goal = problem.objective
        terms = [(v, goal.sign * weight) for weight, v in goal.terms] if goal else []
        self.check_reach(0, terms)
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
            np.array(self.constraints, np.int64).reshape(-1, 3),
            kept,
            np.concatenate([np.zeros(0, np.int32), *self.parts]),
            Lists.of([terms], 2, np.int64),
            extreme,
            _NUDGES
            * any(c[0] <= EQUAL for c, own in zip(self.constraints, self.members) if own[2:]),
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

    def linear(self, linear: Linear) -> None:
        terms, op, bound, unless = linear
        weight, last = max(terms, key=lambda term: term[1], default=(0, 0))
        solvable = op == "==" and not unless and abs(weight) == 1
        if solvable and self.may_define(last, linear.variables if terms[2:] else ()):
            inputs = [(v, SUMMED, -weight * w) for w, v in terms if v != last]
            self.add(SUM_DEFINES, weight * bound, inputs, last)
            return
        uses = [(variable, SUMMED, weight) for weight, variable in terms]
        uses += [(v, GUARDS, self.set_of(self.domains[v], values)) for v, values in unless]
        self.add({"<=": AT_MOST, "==": EQUAL, "!=": UNEQUAL}[op], bound, uses)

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
        if (place := (table.rows, last, hulls)) not in self.stored:
            cells, self.stored[place] = self.reserve(prod(spans), NO_ROW)
            for row in table.rows:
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

    def add(self, kind: int, number: int, uses: Triples, defined: int = -1) -> None:
        self.check_reach(number, [(v, detail) for v, role, detail in uses if role == SUMMED])
        for variable, role, detail in uses:
            self.uses[variable].append((len(self.constraints), role, detail))
        if defined >= 0:
            self.definition[defined] = len(self.constraints)
        self.members.append([(variable,) for variable, _, _ in uses])
        self.constraints.append((kind, number, defined))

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
