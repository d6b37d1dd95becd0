"""The generalised totalizer (Joshi, Martins and Manquinho 2015): a tree of sums in order literals.

A partial sum keeps only the values that can matter to the bound. Equal parts of different sums are
built once, and an inequality gets only the clauses that push a sum up.

Size: a clause for each pair of values of two siblings, and twice that for an equation.
Strength: bounds consistent.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from encode.cnf.formula import FALSE, TRUE, Formula, Ints, Lits
from encode.cnf.integers import Order, Sum

_MOST = 2**60  # so that a sum fits NumPy's integers
_UNBUILT: Lits = np.empty(0, np.int32)


class Node:
    """A number that is not negative. Its first and last values stand for all beyond them."""

    def __init__(self, values: Ints, at_least: Lits = _UNBUILT, parts: Sequence[Node] = ()):
        self.values, self.parts, self.at_least = values, parts, at_least
        """Whether it reaches each value, and then FALSE."""
        self._tied = set[bool]()

    @staticmethod
    def of(weight: int, x: Order) -> Node:
        """weight · x, less its least value."""
        least = x.values[0 if weight > 0 else -1]
        values = np.array([weight * (value - least) for value in x.values], np.intp)
        below = np.array(x.below, np.int32)
        return Node(values, -below) if weight > 0 else Node(values[::-1], below[::-1])

    def reaches(self, bounds: Ints) -> Lits:
        return self.at_least[np.searchsorted(self.values, bounds)]

    def build(self, formula: Formula, both_ways: bool) -> Node:
        for part in self.parts if both_ways not in self._tied else ():
            part.build(formula, both_ways)
        if self.at_least is _UNBUILT:
            inner = formula.fresh(len(self.values) - 1)
            formula.add(-inner[1:], inner[:-1])
            self.at_least = np.concatenate([[TRUE], inner, [FALSE]], dtype=np.int32)
        for down in sorted({False, both_ways} - self._tied) if self.parts else ():
            (a, b), (low, high) = self.parts, self.values[[0, -1]]
            sums = np.clip(a.values[:, None] + b.values, low, high)
            if down:
                formula.add(a.at_least[1:, None], b.at_least[1:], -self.reaches(sums + 1))
            else:
                formula.add(-a.at_least[:-1, None], -b.at_least[:-1], self.reaches(sums))
            self._tied.add(down)
        return self


class Planner:
    """Works out the values of each node before any clause is made, and gives up past a budget."""

    def __init__(self, formula: Formula, budget: int) -> None:
        self.formula, self.left = formula, budget

    def total(self, leaves: Sequence[Node], low: int, high: int) -> Node | None:
        """The sum, with all that is below `low` or above `high` moved there."""
        if not leaves[1:]:
            return leaves[0]
        low, high = max(low, 0), min(high, top(leaves))
        key: Hashable = ("totalizer", *leaves, low, high)
        if key not in self.formula.shared:
            if not (parts := self.halves(leaves, low, high)):
                return None
            self.left -= len(parts[0].values) * len(parts[1].values)
            if self.left < 0:
                return None
            sums = np.clip(parts[0].values[:, None] + parts[1].values, low, max(low, high))
            self.formula.shared[key] = Node(np.unique(sums), parts=parts)
        else:
            self.left -= _unbuilt(self.formula.shared[key])
        found: Node = self.formula.shared[key]
        return found if self.left >= 0 else None

    def halves(self, leaves: Sequence[Node], low: int, high: int) -> tuple[Node, Node] | None:
        first, second = leaves[: len(leaves) // 2], leaves[len(leaves) // 2 :]
        left = self.total(first, low - top(second), high)
        right = left and self.total(second, low - top(first), high)
        return (left, right) if left and right else None


class Tree:
    """The two halves of a sum. A bound on the whole needs no node of its own."""

    def __init__(self, formula: Formula, halves: Sequence[Node], least: int) -> None:
        self.formula, self.least = formula, least
        self.halves = sorted(halves, key=lambda node: len(node.values))

    @staticmethod
    def within(
        formula: Formula, terms: Sum, least: int, most: int, both_ways: bool, budget: int
    ) -> Tree | None:
        """For bounds in `least..most`. None if that takes more clauses than the budget."""
        spans = (abs(weight) * (x.domain.highest - x.domain.lowest) for weight, x in terms)
        if not all(isinstance(x, Order) for _, x in terms) or (span := sum(spans)) >= _MOST:
            return None
        base = sum(weight * x.domain.hull[weight < 0] for weight, x in terms)
        leaves = []
        for weight, x in sorted(terms, key=lambda term: abs(term[0])):
            if (weight, x) not in formula.shared and isinstance(x, Order):
                formula.shared[weight, x] = Node.of(weight, x)
            leaves.append(formula.shared[weight, x])
        low, high = min(least - base - both_ways, span), max(most - base + 1, 0)
        if not (halves := Planner(formula, budget >> both_ways).halves(leaves, low, high)):
            return None
        with formula.defining():
            return Tree(formula, [half.build(formula, both_ways) for half in halves], base)

    def require(self, op: str, bound: int) -> None:
        (a, b), formula = self.halves, self.formula
        left = min(max(bound - self.least, -1), _MOST) - a.values
        if op == "!=":
            formula.add(-a.at_least[:-1], a.at_least[1:], -b.reaches(left), b.reaches(left + 1))
            return
        formula.add(-a.at_least[:-1], -b.reaches(left + 1))
        if op == "==":
            formula.add(a.at_least[1:], b.reaches(left))


def top(nodes: Sequence[Node]) -> int:
    return sum(int(node.values[-1]) for node in nodes)


def _unbuilt(node: Node) -> int:
    if node.at_least is not _UNBUILT or not node.parts:
        return 0
    return len(node.parts[0].values) * len(node.parts[1].values) + sum(map(_unbuilt, node.parts))
