"""Bounds propagation on the decomposition (1)–(11) itself, with integer counts and no clauses."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from encode.errors import InputError, check_choice
from encode.flatten import flatten
from encode.model import ByName, Domain, Model
from encode.overlap import Sunflower, sunflowers
from encode.overlap.levels import split_starts
from encode.propagate.filters import Filter, Narrowed, side_filters
from encode.propagate.fixpoint import Network
from encode.settings import LEVELS

_MOST_VALUES = 100


def propagate_decomposition(model: Model, level: int = 11) -> ByName[Domain] | None:
    """The bounds that (1)–(`level`) reach on the domains' hulls; None if they fail."""
    check_choice("level", level, LEVELS)
    problem = flatten(model, with_objective=False)
    filters = side_filters(problem) + [_filter(group, level) for group in sunflowers(problem)]
    domains = None if problem.impossible else Network(filters).run(problem.domains)
    return None if domains is None else model.by_name(domains)


def _filter(group: Sunflower, level: int) -> Filter:
    def narrow(own: Sequence[Domain]) -> Narrowed:
        if Domain.union(own).size > _MOST_VALUES:
            raise InputError(f"(1)–(11) are propagated natively on at most {_MOST_VALUES} values")
        values = list(Domain.union(own))
        rank = {value: position for position, value in enumerate(values)}
        spans = [(rank[domain.lowest], rank[domain.highest] + 1) for domain in own]
        try:
            ends = _Decomposition(group, spans, len(values), level).fixpoint()
        except _Failure:
            return None
        return [d.clip(values[low], values[high]) for d, (low, high) in zip(own, ends)]

    return Filter(group.variables, narrow)


class _Failure(Exception):
    pass


class _Decomposition:
    """Integer variables, of which a Boolean is one in 0..1, and linear constraints on them.

    Intervals lie between cuts: (l, u) holds the values of rank l to u − 1.
    """

    def __init__(self, group: Sunflower, spans: list[tuple[int, int]], d: int, level: int) -> None:
        self.low: list[int] = []
        self.high: list[int] = []
        self.rows: list[tuple[list[int], list[int], int]] = []  # Σ first − Σ second ≤ third
        intervals = list(combinations(range(d + 1), 2))

        # (1) b[i][c] ⇔ X[i] lies below cut c
        self.b = [[self.new(c >= end, c > start) for c in range(d + 1)] for start, end in spans]
        a = []
        for b in self.b:
            self.rows += [([b[c]], [b[c + 1]], 0) for c in range(d)]
            # (2) a[l,u] ⇔ ¬b[l] ∧ b[u]
            inside = {interval: self.new(0, 1) for interval in intervals}
            for (l, u), a_lu in inside.items():
                self.rows += [([a_lu, b[l]], [], 1), ([a_lu], [b[u]], 0), ([b[u]], [b[l], a_lu], 0)]
            a.append(inside)

        counts = []
        for number, region in enumerate(group.regions):
            own, a = a[: len(region)], a[len(region) :]
            # (3) (4) (5) C[l,u] = Σ a[i,l,u]
            count = {interval: self.new(0, len(region)) for interval in intervals}
            for interval in intervals:
                self.equal(count[interval], [inside[interval] for inside in own])
            # C[l,u] = C[l,k] + C[k,u], from the first cut in (6), (9) and (10), from any in (11)
            for l in split_starts(d, level, core=number == 0):
                for k, u in combinations(range(l + 1, d + 1), 2):
                    self.equal(count[l, u], [count[l, k], count[k, u]])
            counts.append(count)

        # (7) (8) C[core][l,u] + C[petal][l,u] ≤ the width
        for l, u in intervals:
            for petal in [[count[l, u]] for count in counts[1:]] or [[]]:
                self.rows.append(([counts[0][l, u], *petal], [], u - l))

    def new(self, lowest: int, highest: int) -> int:
        self.low.append(int(lowest))
        self.high.append(int(highest))
        return len(self.low) - 1

    def equal(self, total: int, parts: list[int]) -> None:
        self.rows += [([total], parts, 0), (parts, [total], 0)]

    def fixpoint(self) -> list[tuple[int, int]]:
        """The ranks of each variable's lowest and highest value."""
        low, high = self.low, self.high
        before = None
        while before != low + high:
            before = low + high
            for plus, minus, bound in self.rows:
                slack = bound - sum([low[v] for v in plus]) + sum([high[v] for v in minus])
                if slack < 0:
                    raise _Failure
                for v in plus:
                    high[v] = min(high[v], low[v] + slack)
                for v in minus:
                    low[v] = max(low[v], high[v] - slack)
        return [(sum(not high[c] for c in b) - 1, sum(not low[c] for c in b) - 1) for b in self.b]
