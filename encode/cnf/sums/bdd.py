"""A reduced decision diagram (Abío et al. 2012), with a level for each term, the heaviest first.

A node says that the terms from its level on add up to at most what is left of the bound. It serves
a whole interval of bounds, so that equal nodes are found before they are built.

Size: a clause for each node and value. A level has at most k + 1 nodes for a bound of k.
Strength: bounds consistent.
"""

from __future__ import annotations

from bisect import bisect_right, insort
from itertools import accumulate
from math import inf

from encode.cnf.formula import FALSE, TRUE, Formula
from encode.cnf.sums.totalizer import Node

_Interval = tuple[float, float, int]
"""The least and the greatest bound that a literal stands for, and that literal."""


def at_most(formula: Formula, leaves: list[Node], bound: int, budget: int) -> bool:
    leaves = sorted(leaves, key=lambda leaf: -leaf.values[-1])
    rests = [*accumulate((leaf.values[-1] for leaf in reversed(leaves)), initial=0)][::-1]
    levels: list[list[_Interval]] = [[(-inf, -1, FALSE), (rest, inf, TRUE)] for rest in rests]

    def known(level: int, left: int) -> _Interval | None:
        found = levels[level][bisect_right(levels[level], (left, inf, inf)) - 1]
        return found if left <= found[1] else None

    path = [(0, bound)]  # a stack of its own, since there may be thousands of levels
    while not (root := known(0, bound)):
        (level, left), leaf = path[-1], leaves[path[-1][0]]
        children = [known(level + 1, left - value) for value in leaf.values]
        if None in children:
            path.append((level + 1, left - leaf.values[children.index(None)]))
            continue
        lows, highs, literals = zip(*filter(None, children))
        node = literals[0]
        if len(set(literals)) > 1:
            node, budget = formula.variable(), budget - len(literals)
            if budget < 0:
                return False
            formula.define_all((-node, -x, child) for x, child in zip(leaf.at_least, literals))
        low = max(end + value for end, value in zip(lows, leaf.values))
        high = min(end + value for end, value in zip(highs, leaf.values))
        insort(levels[level], (low, high, node))
        path.pop()
    formula.add_clause([root[2]])
    return True
