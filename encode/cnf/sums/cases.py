"""Sums of one or two terms. Each value of the narrower leaves a condition on the other.

Size: a clause for each value of the narrower; for an equation, one for each value of both.
Strength: domain consistent on values, and bounds consistent on order literals.
"""

from __future__ import annotations

from encode.cnf.formula import FALSE, Formula
from encode.cnf.integers import Integer, Order, Sum, Values

_FEW = 4  # values, up to which trying each against a term with bits is smaller than an adder


def require(formula: Formula, terms: Sum, op: str, bound: int) -> bool:
    """Says whether this encoding applies. If not, it has added nothing."""
    if not terms[1:]:
        formula.add_clause(_compared(*terms[0], op, bound))
        return True
    (a, x), (b, y), *more = sorted(terms, key=lambda term: term[1].domain.size)
    if more or not isinstance(x, Order) or not (isinstance(y, Order) or x.domain.size <= _FEW):
        return False
    for value in x.values:
        unless = _compared(a, x, "<=", a * value - 1) if op == "<=" else x.other_than(value)
        formula.add_clause([*unless, *_compared(b, y, op, bound - a * value)])
    for value in y.values if op == "==" and isinstance(y, Values) else ():
        formula.add_clause([-y.equals(value), *_compared(a, x, op, bound - b * value)])
    return True


def _compared(weight: int, x: Integer, op: str, bound: int) -> list[int]:
    """A clause for weight · x `op` bound."""
    value, rest = divmod(bound, weight)
    if op == "<=":
        return [x.at_most(value) if weight > 0 else -x.at_most(value - (not rest))]
    if rest:
        return [FALSE if op == "==" else -FALSE]
    return [x.equals(value)] if op == "==" else x.other_than(value)
