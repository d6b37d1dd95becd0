"""Linear constraints. Those of two terms need no new variable, and the rest are in `sums`.

Size: for two terms, a clause or two for each value.
Strength: for two terms, domain consistent. Otherwise that of `sums`.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import cache

from encode.cnf.formula import FALSE
from encode.cnf.literals import Literals
from encode.cnf.sums import bounded_sum, chain_size, equation
from encode.flatten import Problem
from encode.model import Linear
from encode.model.constraints import negated

_PAIRS_AT_ONCE = 500  # more share the cost of NumPy's calls, and hold more clauses as lists


def encode(literals: Literals, linears: Sequence[Linear]) -> None:
    formula = literals.formula
    pairs = [linear for linear in linears if len(linear.terms) == 2]
    for start in range(0, len(pairs), _PAIRS_AT_ONCE):
        formula.add_clauses(_pair_clauses(literals, pairs[start : start + _PAIRS_AT_ONCE]))
    for terms, op, bound, unless in (linear for linear in linears if len(linear.terms) != 2):
        with formula.unless(*literals.any_of(unless)):
            if op == "==":
                equation(literals, terms, bound)
            elif op == "<=":
                formula.add(bounded_sum(literals, terms, bound, bound)(bound))
            else:
                sides = (terms, bound - 1), (negated(terms), -bound - 1)
                formula.add(*(bounded_sum(literals, own, most, most)(most) for own, most in sides))


def estimate(problem: Problem, linears: Sequence[Linear]) -> int:
    sizes = ([problem.domains[variable].size for _, variable in each.terms] for each in linears)
    return sum(sum(own) + (chain_size(own) if own[2:] else 0) for own in sizes)


def _pair_clauses(literals: Literals, pairs: Sequence[Linear]) -> Iterator[list[int]]:
    by_value = cache(literals.by_value)

    @cache
    def bounds(variable: int) -> tuple[list[int], list[int]]:
        """Its values, and whether it lies below each and then below none."""
        return list(by_value(variable)), [FALSE, *literals.up_to[literals.cells(variable)].tolist()]

    for linear in pairs:
        ((a, x), (b, y)), op, c, unless = linear
        excuses = literals.any_of(unless)
        if op == "<=":
            # ax + by ≤ c: each bound on x that raises ax gives a bound on y.
            (xs, x_below), (ys, y_below) = bounds(x), bounds(y)
            for k, value in enumerate(xs):
                short = x_below[k] if a > 0 else -x_below[k + 1]
                if b > 0:
                    yield [short, y_below[bisect_right(ys, (c - a * value) // b)], *excuses]
                else:
                    yield [short, -y_below[bisect_left(ys, -((c - a * value) // -b))], *excuses]
            continue
        # ax + by = c or ≠ c: each value of x has at most one partner.
        for (a, x), (b, y) in [linear.terms, linear.terms[::-1]] if op == "==" else [linear.terms]:
            for value, literal in by_value(x).items():
                solved, rest = divmod(c - a * value, b)
                partner = FALSE if rest else by_value(y).get(solved, FALSE)
                yield [-literal, partner if op == "==" else -partner, *excuses]
