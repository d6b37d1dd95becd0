"""Sums of one or two terms. Each value of the narrower leaves a condition on the other.

Size: a clause for each value of the narrower; for an equation, one for each value of both.
Strength: domain consistent on values, and bounds consistent on order literals.
"""

from __future__ import annotations

from encode.cnf.formula import FALSE, Formula
from encode.cnf.integers import Integer, Order, Sum, Values

_FEW = 4  # values, up to which trying each against a term with bits is smaller than an adder
_MANY = 24  # values, from which arrays are quicker than a loop


def require(formula: Formula, terms: Sum, op: str, bound: int) -> bool:
    """Says whether this encoding applies. If not, it has added nothing."""
    if not terms[1:]:
        formula.add_clause(compared(*terms[0], op, bound))
        return True
    (a, x), (b, y), *more = sorted(terms, key=lambda term: term[1].domain.size)
    if more or not isinstance(x, Order) or not (isinstance(y, Order) or x.domain.size <= _FEW):
        return False
    ranges = len(x.values) > _MANY and len(x.domain.runs) == len(y.domain.runs) == 1
    if op == "<=" and a == -b and ranges and isinstance(y, Order):
        _difference(formula, *((x, y) if a > 0 else (y, x)), bound // abs(a))
    elif op == "<=":
        short_of = x.below if a > 0 else [-below for below in x.below[1:]]
        formula.add_clauses(zip(short_of, [_at_most(b, y, bound - a * v) for v in x.values]))
    elif op == "==" and isinstance(x, Values) and isinstance(y, Values):
        formula.add_clauses([*_supports(a, x, b, y, bound), *_supports(b, y, a, x, bound)])
    else:
        cases = [(*x.other_than(v), *compared(b, y, op, bound - a * v)) for v in x.values]
        for v in y.values if op == "==" and isinstance(y, Values) else ():
            cases.append((-y.equals(v), *compared(a, x, op, bound - b * v)))
        formula.add_clauses(cases)
    return True


def _difference(formula: Formula, x: Order, y: Order, bound: int) -> None:
    """x − y ≤ bound on two ranges: y ≤ v implies x ≤ v + bound. This pairs two runs of literals."""
    shift = y.domain.lowest + bound - x.domain.lowest  # from a place in y to its partner's in x
    first, last = max(0, -shift), min(len(y.values), len(x.values) - shift) - 1
    formula.add_clause([-y.at_most(x.domain.lowest - bound - 1)])
    formula.add_clause([x.at_most(y.domain.highest + bound)])
    formula.add_plain(-y.array[first:last], x.array[first + shift : last + shift])


def _supports(a: int, x: Values, b: int, y: Values, bound: int) -> list[tuple[int, int]]:
    """Each value of x implies its partner in ax + by = bound."""
    partner = {bound - b * value: literal for value, literal in y.exactly.items()}
    return [(-literal, partner.get(a * value, FALSE)) for value, literal in x.exactly.items()]


def _at_most(weight: int, x: Integer, bound: int) -> int:
    return x.at_most(bound // weight) if weight > 0 else -x.at_most(-(bound // -weight) - 1)


def compared(weight: int, x: Integer, op: str, bound: int) -> list[int]:
    """A clause for weight · x `op` bound."""
    if op == "<=":
        return [_at_most(weight, x, bound)]
    value, rest = divmod(bound, weight)
    if rest:
        return [FALSE if op == "==" else -FALSE]
    return [x.equals(value)] if op == "==" else x.other_than(value)
