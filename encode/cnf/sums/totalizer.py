"""The generalised totalizer (Joshi, Martins and Manquinho 2015): a tree of sums in order literals.

A partial sum keeps only the values that can matter to the bound. Equal parts of different sums are
built once, and an inequality gets only the clauses that push a sum up.

Size: a clause for each pair of values of two siblings, and twice that for an equation.
Strength: bounds consistent.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain, pairwise
from operator import neg

from encode.cnf.formula import FALSE, TRUE, Formula
from encode.cnf.integers import Order, Sum, range_of


class Node:
    """A number that is not negative. Its first and last values stand for all beyond them."""

    def __init__(self, values: list[int], at_least: Sequence[int] = (), parts: Sequence[Node] = ()):
        self.values, self.parts, self.at_least = values, parts, at_least
        """Whether it reaches each value, and then FALSE. Empty until it is built."""
        self._tied = set[bool]()

    @staticmethod
    def of(weight: int, x: Order) -> Node:
        """weight · x, less its least value."""
        least = x.values[0 if weight > 0 else -1]
        values = [weight * (value - least) for value in x.values]
        if weight > 0:
            return Node(values, [-below for below in x.below])
        return Node(values[::-1], x.below[::-1])

    def steps(self) -> list[tuple[int, int]]:
        """Each amount by which it can rise, with the literal that says it does."""
        return [(b - a, x) for (a, b), x in zip(pairwise(self.values), self.at_least[1:])]

    def reaches(self, bounds: Iterable[int]) -> list[int]:
        values, at_least = self.values, self.at_least
        return [at_least[bisect_left(values, bound)] for bound in bounds]

    def build(self, formula: Formula, both_ways: bool) -> Node:
        for part in self.parts if both_ways not in self._tied else ():
            part.build(formula, both_ways)
        if not self.at_least:
            inner = [formula.variable() for _ in self.values[1:]]
            formula.define_plain(2, [*chain(*zip(map(neg, inner[1:]), inner))])
            self.at_least = [TRUE, *inner, FALSE]
        for down in sorted({False, both_ways} - self._tied) if self.parts else ():
            self._tie(formula, down)
        return self

    def _tie(self, formula: Formula, down: bool) -> None:
        """a ≥ i and b ≥ j imply a sum ≥ i + j; or, going down, the same with ≤."""
        (a, b), low, high = self.parts, self.values[0], self.values[-1]
        total = dict(self._open_bounds(down))
        beyond, pairs, triples = (total[low], total[high]), list[int](), list[int]()
        others = b._open_bounds(down)
        for i, x in a._open_bounds(down):
            for j, y in others:
                if (z := total.get(i + j) or beyond[i + j > high]) == TRUE:
                    continue
                if x != TRUE != y:
                    triples += -x, -y, z
                elif x != y:
                    pairs += -min(x, y), z
                else:
                    formula.define(z)
        formula.define_plain(2, pairs)
        formula.define_plain(3, triples)
        self._tied.add(down)

    def _open_bounds(self, down: bool) -> list[tuple[int, int]]:
        literals = map(neg, self.at_least[1:]) if down else self.at_least
        return [bound for bound in zip(self.values, literals) if bound[1] != FALSE]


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
            sums = {i + j for i in parts[0].values for j in parts[1].values}
            values = sorted({low if v < low else v if v < high else high for v in sums})
            self.formula.shared[key] = Node(values, parts=parts)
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
        if not all(isinstance(x, Order) for _, x in terms):
            return None
        base = range_of(terms)[0]
        leaves = []
        for weight, x in sorted(terms, key=lambda term: abs(term[0])):
            if (weight, x) not in formula.shared and isinstance(x, Order):
                formula.shared[weight, x] = Node.of(weight, x)
            leaves.append(formula.shared[weight, x])
        low, high = min(least - base - both_ways, top(leaves)), max(most - base + 1, 0)
        if not (halves := Planner(formula, budget >> both_ways).halves(leaves, low, high)):
            return None
        return Tree(formula, [half.build(formula, both_ways) for half in halves], base)

    def require(self, op: str, bound: int) -> None:
        (a, b), formula = self.halves, self.formula
        left = [bound - self.least - value for value in a.values]
        reached, passed = b.reaches(left), b.reaches(each + 1 for each in left)
        cases = list(zip(a.at_least, a.at_least[1:], reached, passed))
        if op == "!=":
            formula.add_clauses((-own, more, -met, over) for own, more, met, over in cases)
            return
        formula.add_clauses((-own, -over) for own, _, _, over in cases)
        if op == "==":
            formula.add_clauses((more, met) for _, more, met, _ in cases)


def top(nodes: Sequence[Node]) -> int:
    return sum([node.values[-1] for node in nodes])


def _unbuilt(node: Node) -> int:
    if node.at_least or not node.parts:
        return 0
    return len(node.parts[0].values) * len(node.parts[1].values) + sum(map(_unbuilt, node.parts))
