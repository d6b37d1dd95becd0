"""A sum by the encoding that the user has named, whatever its size.

An encoding of `≤` takes an equation as two inequalities, and `≠` as one of two. One that needs
order literals takes each bit of a wide term as a term of its own.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from encode.cnf import at_most_one
from encode.cnf.formula import Formula
from encode.cnf.integers import Order, Sum, range_of
from encode.cnf.sums import adders, bdd, mixed_radix, network, sequential
from encode.cnf.sums.totalizer import Node, Tree
from encode.errors import TooLargeError

_ON_LEAVES = {"network": network, "sequential": sequential, "bdd": bdd}


def require(formula: Formula, terms: Sum, op: str, bound: int) -> bool:
    """Says whether the encoding can hold the sum. If not, it has added nothing."""
    name, budget = formula.sums, int(formula.size_limit - formula.size)
    if name == "adders":
        adders.require(formula, terms, op, bound)
        return True
    listed, bound = _listed(formula, terms, bound)
    if name == "network" and not network.can_hold([Node.of(*term) for term in listed]):
        return False
    if name == "totalizer":
        if not (tree := Tree.within(formula, listed, bound, bound, op != "<=", budget)):
            raise _too_large(formula, terms)
        tree.require(op, bound)
        return True
    for side, most in _inequalities(formula, listed, op, bound):
        if name == "mixed-radix":
            fits = mixed_radix.at_most(formula, side, most, budget)
        else:
            leaves = [Node.of(*term) for term in side]
            fits = _ON_LEAVES[name].at_most(formula, leaves, most - range_of(side)[0], budget)
        if not fits:
            raise _too_large(formula, terms)
    return True


def as_at_most_one(formula: Formula, terms: Sum, op: str, bound: int) -> bool:
    """Says whether it is at most one, or exactly one, of some literals. Then it is added so."""
    flags = [(w, x) for w, x in terms if isinstance(x, Order) and x.domain.size == 2]
    steps = {abs(w) * (x.values[1] - x.values[0]) for w, x in flags}
    if op == "!=" or len(flags) < len(terms) or len(steps) > 1:
        return False
    (low, high), (step,) = range_of(terms), steps
    row = np.array([[Node.of(*term).at_least[1] for term in flags]], np.int32)
    if op == "==" and step in (bound - low, high - bound):
        row = row if bound - low == step else -row
        formula.add_rows(row)
    elif op == "==" or (bound - low) // step != 1:
        return False
    at_most_one.require(formula, row)
    return True


def _listed(formula: Formula, terms: Sum, bound: int) -> tuple[list[tuple[int, Order]], int]:
    listed = []
    for weight, x in terms:
        if isinstance(x, Order):
            listed.append((weight, x))
        else:
            constant, bits = x.number()
            listed += [(weight * own, Order.of_literal(formula, bit)) for own, bit in bits]
            bound -= weight * constant
    return listed, bound


def _inequalities(
    formula: Formula, terms: list[tuple[int, Order]], op: str, bound: int
) -> Iterator[tuple[list[tuple[int, Order]], int]]:
    """Those that do not hold anyway. While each is added, the formula has its guard."""
    sides = [(terms, bound), ([(-weight, x) for weight, x in terms], -bound)]
    above = formula.variable() if op == "!=" else None
    for sign, (side, most) in zip((1, -1), sides[: 1 if op == "<=" else 2]):
        (low, high), most = range_of(side), most - (op == "!=")
        with formula.unless(*[sign * above] if above else []):
            if most < low:
                formula.add_clause([])
            elif most < high:
                yield side, most


def _too_large(formula: Formula, terms: Sum) -> TooLargeError:
    return TooLargeError(
        f"a sum of {len(terms):,} terms as {formula.sums} would take the CNF past the limit of "
        f"{formula.size_limit:,} clauses; try mixed-radix or adders, or raise --size-limit"
    )
