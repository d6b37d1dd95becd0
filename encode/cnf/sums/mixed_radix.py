"""An inequality in a mixed radix (Eén and Sörensson 2006): a totalizer for each digit.

A constant is added that makes the bound round, so that only the last digit has to be compared, as
in the polynomial watchdog (Bailleux, Boufkhad and Roussel 2009). The values of one variable exclude
one another, so it adds only its largest digit to a column (Bofill et al. 2019).

Size: O(n²) clauses for each digit of the largest weight, for n terms.
Strength: if each term has two values, propagation fails as soon as the true ones pass the bound.
"""

from __future__ import annotations

from math import log

from encode.cnf.formula import FALSE, TRUE, Formula
from encode.cnf.integers import Order, Sum
from encode.cnf.sums.totalizer import Node, Planner

_RADICES = (2, 3, 5, 7)
_LAST_DIGIT = 4  # below which the weights that are left are counted as they are


def at_most(formula: Formula, terms: Sum, bound: int, budget: int) -> bool:
    """Says whether it fits the budget. If not, it has added nothing."""
    listed = [(weight, x) for weight, x in terms if isinstance(x, Order)]
    if len(listed) < len(terms) or sum(x.domain.size for _, x in listed) > budget:
        return False
    least = [weight * x.domain.hull[weight < 0] for weight, x in listed]
    limit = bound - sum(least) + 1
    rest = [[min(w * v - low, limit) for v in x.values] for (w, x), low in zip(listed, least)]
    planner, columns, carry = Planner(formula, budget), [], list[Node]()
    while True:
        last = max(map(max, rest)) < _LAST_DIGIT or limit < _LAST_DIGIT
        radix = limit if last else min(_RADICES, key=lambda radix: _cost(rest, radix))
        digits = [[min(value, limit) if last else value % radix for value in own] for own in rest]
        inputs = [
            (Node(sorted({0, *own})), own, x) for own, (_, x) in zip(digits, listed) if any(own)
        ]
        planner.left -= sum(len(own) for _, own, _ in inputs)
        leaves = [node for node, _, _ in inputs] + carry
        total = planner.total(leaves or [Node([0])], 0, limit)
        if total is None or planner.left < 0:
            return False
        # With the tare, the count reaches k · radix exactly when this column carries k.
        tare = -limit % radix
        cuts = range(radix - tare, total.values[-1] + 1, radix)
        carry = [Node(range(len(cuts) + 1))]
        columns.append((inputs, total, cuts, carry[0]))
        if last:
            break
        rest, limit = [[value // radix for value in own] for own in rest], (limit + tare) // radix
    for inputs, total, cuts, out in columns:
        for node, own, x in inputs:
            _tie_digit(formula, node, own, x)
        out.at_least = [TRUE, *total.build(formula, False).reaches(cuts), FALSE]
    formula.add_clause([-carry[0].at_least[1]])
    return True


def _cost(numbers: list[list[int]], radix: int) -> float:
    """The size of a column, for each bit that it takes off the weights."""
    return (1 + sum(max(value % radix for value in own) for own in numbers)) ** 2 / log(radix)


def _tie_digit(formula: Formula, digit: Node, own: list[int], x: Order) -> None:
    if len(own) == 2:
        digit.at_least = [TRUE, x.below[1] if own[0] else -x.below[1], FALSE]
        return
    reached = zip(x.values, digit.build(formula, False).reaches(own))
    formula.define_all((*x.other_than(value), literal) for value, literal in reached)
