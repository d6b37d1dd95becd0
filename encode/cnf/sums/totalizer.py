"""The generalised totalizer (Joshi, Martins and Manquinho 2015): a tree of sums in order literals.

A partial sum keeps only the values that can matter to the bound. Equal parts of different sums are
built once, and an inequality gets only the clauses that push a sum up.

Size: a clause for each pair of values of two siblings, and twice that for an equation.
Strength: bounds consistent.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import lru_cache
from itertools import chain, count, pairwise
from operator import itemgetter, neg

from encode.cnf.formula import FALSE, TRUE, Formula
from encode.cnf.integers import Order, Sum, range_of

Amounts = tuple[int, ...]
Picker = Callable[[list[int]], tuple[int, ...]]


class Node:
    """A number that is not negative. Its first and last values stand for all beyond them."""

    def __init__(
        self, values: Iterable[int], at_least: Sequence[int] = (), parts: Sequence[Node] = ()
    ):
        self.values, self.parts, self.at_least = tuple(values), parts, at_least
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
        if both_ways in self._tied:
            return self
        for part in self.parts:
            part.build(formula, both_ways)
        if not self.at_least:
            inner = [formula.variable() for _ in self.values[1:]]
            formula.define_plain(2, [*chain(*zip(map(neg, inner[1:]), inner))])
            self.at_least = [TRUE, *inner, FALSE]
        for down in sorted({False, both_ways} - self._tied) if self.parts else ():
            self._tie(formula, down)
        return self

    def _tie(self, formula: Formula, down: bool) -> None:
        """Sums have few shapes, so the clauses of each are worked out once."""
        a, b = self.parts
        if (shape := (a.values, b.values, self.values, down)) not in formula.shared:
            formula.shared[shape] = _addition(*shape)
        premises, own = [*a.at_least[1:-1], *b.at_least[1:-1]], self.at_least[1:-1]
        wires = [0, *premises, *map(neg, own)] if down else [0, *map(neg, premises), *own]
        for width, pick in formula.shared[shape]:
            if TRUE in premises or FALSE in premises:
                formula.define_all(zip(*[iter(pick(wires))] * width))
            else:
                formula.define_plain(width, pick(wires))
        self._tied.add(down)


def _addition(a: Amounts, b: Amounts, sums: Amounts, down: bool) -> list[tuple[int, Picker]]:
    """a ≥ i and b ≥ j imply a sum ≥ i + j; or, going down, the same with ≤.

    Gives the clauses of each width, to pick from the wires. A bound that always holds has no wire.
    """
    numbers = count(1)
    first, second, total = (
        {value: 0 if value == own[-down] else next(numbers) for value in own}
        for own in (a, b, sums)
    )
    beyond, pairs, triples = (total[sums[0]], total[sums[-1]]), list[int](), list[int]()
    for i, x in first.items():
        for j, y in second.items():
            if not (z := total.get(i + j, beyond[i + j > sums[0]])):
                continue
            if x and y:
                triples += x, y, z
            else:
                pairs += x or y, z
    return [(width, itemgetter(*own)) for width, own in ((2, pairs), (3, triples)) if own]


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
            values = _sums(parts[0].values, parts[1].values, low, high)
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


@lru_cache(maxsize=256)
def _sums(a: Amounts, b: Amounts, low: int, high: int) -> Amounts:
    sums = {i + j for i in a for j in b}
    return tuple(sorted({low if v < low else v if v < high else high for v in sums}))


def top(nodes: Sequence[Node]) -> int:
    return sum([node.values[-1] for node in nodes])


def _unbuilt(node: Node) -> int:
    if node.at_least or not node.parts:
        return 0
    return len(node.parts[0].values) * len(node.parts[1].values) + sum(map(_unbuilt, node.parts))
