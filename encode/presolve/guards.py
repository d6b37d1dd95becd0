"""Big-M rows, as users of MIP write them, restated as the conditions that they stand for.

In x + 5 ≤ y + 1000·b, the flag b only switches x + 5 ≤ y off. As a guard it leaves a difference,
which has a small encoding and which local search understands. A MIP gets the least M that will do.
"""

from __future__ import annotations

from collections.abc import Sequence

from encode.model import Domain, Linear, Literal
from encode.model.constraints import sum_range


def with_guards(linear: Linear, domains: Sequence[Domain]) -> Linear:
    """The same constraint. M is big beside the range of the terms that are not flags."""
    terms, op, bound, unless = linear
    numbers = tuple([term for term in terms if domains[term[1]].size > 2]) if op == "<=" else ()
    if not 0 < len(numbers) < len(terms):
        return linear
    low, high = sum_range(numbers, domains)
    flags = [(w, v) for w, v in terms if domains[v].size == 2 and 2 * abs(w) >= high - low]
    excess, guarding = sum_range(terms, domains)[1] - bound, {v for v, _ in unless}
    for weight, flag in flags:
        easy, hard = domains[flag].hull[:: 1 if weight > 0 else -1]
        if weight * (hard - easy) >= excess and flag not in guarding:
            bound, terms = bound - weight * hard, tuple(term for term in terms if term[1] != flag)
            unless += (Literal(flag, Domain.between(easy, easy)),)
    return Linear(terms, op, bound, unless)
