"""A totalizer on terms that are rounded down, to go beside adders, which say little until late.

Size: that of a totalizer, with the finest unit that fits the budget.
Strength: bounds consistent, to within one unit for each term. Alone, it allows too much.
"""

from __future__ import annotations

from collections.abc import Callable

from encode.cnf.formula import FALSE, TRUE, Formula
from encode.cnf.integers import Integer, Sum, range_of
from encode.cnf.sums.totalizer import Node, Planner, Tree

_BUDGET = 300_000  # clauses
_MOST_STEPS = 1024  # units between the least sum and the highest bound
_STEPS_A_TERM = 2  # below which rounding loses more than is left


def relaxation(formula: Formula, terms: Sum, most: int) -> Callable[[int], None] | None:
    """A function that requires sum ≤ bound roughly, for a bound up to `most`."""
    least = range_of(terms)[0]
    terms = sorted(
        terms, key=lambda term: abs(term[0]) * (term[1].domain.highest - term[1].domain.lowest)
    )
    steps = _MOST_STEPS
    while steps >= _STEPS_A_TERM * len(terms) and most >= least:
        unit = -(-(most - least + 1) // steps)
        rounded = [(own, w, x) for w, x in terms if (own := _rounded(w, x, unit, steps)).values[1:]]
        leaves = [node for node, _, _ in rounded]
        if leaves[1:] and (halves := Planner(formula, _BUDGET).halves(leaves, 0, steps)):
            for node, weight, x in rounded:
                reached = (_reaches(weight, x, k * unit) for k in node.values[1:])
                node.at_least = [TRUE, *reached, FALSE]
            tree = Tree(formula, [half.build(formula, False) for half in halves], 0)
            return lambda bound: tree.require("<=", (bound - least) // unit)
        steps = steps * 2 // 3
    return None


def _rounded(weight: int, x: Integer, unit: int, steps: int) -> Node:
    """The whole units in weight · x above its least, up to `steps`."""
    best, runs = x.domain.hull[weight < 0], x.domain.runs
    ends = (sorted(min(weight * (end - best) // unit, steps) for end in run) for run in runs)
    stride = max(abs(weight) // unit, 1)
    return Node(sorted({k for low, high in ends for k in range(low, high + 1, stride)}))


def _reaches(weight: int, x: Integer, amount: int) -> int:
    distance, (low, high) = -(-amount // abs(weight)), x.domain.hull
    return -x.at_most(low + distance - 1) if weight > 0 else x.at_most(high - distance)
