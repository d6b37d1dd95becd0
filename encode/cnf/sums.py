"""Weighted sums: linear constraints, and the literals that bound a sum being optimised.

A sum is a chain of partial sums in the order encoding, on which unit propagation is bounds
reasoning. Partial sums keep only the values that can still matter. Where even those are too many,
as with large unrelated coefficients, binary adders take over: small, but with weak propagation.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from encode.cnf.adders import binary_sum
from encode.cnf.formula import FALSE, TRUE, Ints, Lits
from encode.cnf.literals import Literals
from encode.model import Linear
from encode.model.constraints import Terms, negated, sum_range

_LONGEST_CHAIN = 400_000  # clauses


class _Number(NamedTuple):
    values: Ints
    at_least: Lits
    """Whether it reaches each value, and then FALSE."""

    def reaches(self, bounds: Ints) -> Lits:
        return self.at_least[np.searchsorted(self.values, bounds)]


_ZERO = _Number(np.zeros(1, np.intp), np.array([TRUE, FALSE], np.int32))


def encode_linear(literals: Literals, linear: Linear) -> None:
    formula, (terms, op, bound) = literals.formula, linear
    if len(terms) == 2 and op != "<=":
        _encode_pair(literals, linear)
    elif op == "!=":
        below = bounded_sum(literals, terms, bound - 1, bound - 1)(bound - 1)
        formula.add(
            below, bounded_sum(literals, negated(terms), -bound - 1, -bound - 1)(-bound - 1)
        )
    elif op == "<=" or not _encode_equation(literals, terms, bound):
        formula.add(bounded_sum(literals, terms, bound, bound)(bound))
        if op == "==":
            formula.add(bounded_sum(literals, negated(terms), -bound, -bound)(-bound))


def bounded_sum(literals: Literals, terms: Terms, least: int, most: int) -> Callable[[int], int]:
    """A function from a bound in `least..most` to a literal that implies sum ≤ bound."""
    base, top = sum_range(terms, literals.domains)
    if most < base or top <= least:
        return lambda _: TRUE if top <= least else FALSE
    chain = _chain(literals, terms, least - base, min(most, top) - base + 1, saturate=True)
    if chain is None:
        return binary_sum(literals, terms)
    total = _ZERO
    for term, values in chain:
        partial, total = total, _fresh_number(literals, values)
        sums = np.minimum(partial.values[:, None] + term.values, values[-1])
        literals.formula.add(-partial.at_least[:-1, None], -term.at_least[:-1], total.reaches(sums))
    levels = total.values.tolist()
    return lambda bound: -int(total.at_least[bisect_left(levels, bound - base + 1)])


def _encode_equation(literals: Literals, terms: Terms, bound: int) -> bool:
    """One chain, tied in both directions. False if it would be too long."""
    base, top = sum_range(terms, literals.domains)
    if not base <= bound <= top:
        literals.formula.add_contradiction()
        return True
    chain = _chain(literals, terms, bound - base, bound - base, saturate=False)
    total = _ZERO
    for term, values in chain or ():
        if not len(values):
            literals.formula.add_contradiction()
            break
        partial, total = total, _fresh_number(literals, values)
        sums = partial.values[:, None] + term.values
        literals.formula.add(-partial.at_least[:-1, None], -term.at_least[:-1], total.reaches(sums))
        literals.formula.add(
            partial.at_least[1:, None], term.at_least[1:], -total.reaches(sums + 1)
        )
    return chain is not None


def _encode_pair(literals: Literals, linear: Linear) -> None:
    """ax + by = c or ≠ c, value by value, which unit propagation keeps domain consistent."""
    for (a, x), (b, y) in (linear.terms, linear.terms[::-1])[: 1 + (linear.op == "==")]:
        literal_of = literals.by_value(y)
        solved = (divmod(linear.bound - a * value, b) for value in literals.domains[x])
        partner = np.array([FALSE if rest else literal_of.get(v, FALSE) for v, rest in solved])
        sign = 1 if linear.op == "==" else -1
        literals.formula.add(-literals.exactly[literals.cells(x)], sign * partner)


def _chain(
    literals: Literals, terms: Terms, least: int, most: int, saturate: bool
) -> list[tuple[_Number, Ints]] | None:
    """Each term, shifted to start at 0, with the values of the partial sum that ends in it.

    A partial sum that cannot lead into `least..most` is dropped, or with `saturate` is moved to
    the nearest that can.
    """
    base, top = sum_range(terms, literals.domains)
    if top - base >= 2**60:
        return None
    numbers = [_term(literals, *term) for term in sorted(terms, key=lambda term: -abs(term[0]))]
    chain, size, still_to_come = [], 0, top - base
    values = np.zeros(1, np.intp)
    for number in numbers:
        size += len(values) * len(number.values)
        if size > _LONGEST_CHAIN:
            return None
        still_to_come -= int(number.values[-1])
        lowest = max(least - still_to_come, 0)
        sums = np.sort((values[:, None] + number.values).ravel())
        sums = np.clip(sums, lowest, most) if saturate else sums[(lowest <= sums) & (sums <= most)]
        values = sums[np.diff(sums, prepend=-1) > 0]
        chain.append((number, values))
    return chain


def _term(literals: Literals, weight: int, variable: int) -> _Number:
    domain, up_to = literals.domains[variable], literals.up_to[literals.cells(variable)]
    if weight > 0:
        values = [weight * (value - domain.lowest) for value in domain]
        return _Number(np.array(values), np.concatenate([[TRUE], -up_to], dtype=np.int32))
    values = [weight * (value - domain.highest) for value in domain][::-1]
    return _Number(np.array(values), np.concatenate([up_to[::-1], [FALSE]], dtype=np.int32))


def _fresh_number(literals: Literals, values: Ints) -> _Number:
    inner = literals.formula.fresh(len(values) - 1)
    literals.formula.add(-inner[1:], inner[:-1])
    return _Number(values, np.concatenate([[TRUE], inner, [FALSE]], dtype=np.int32))
