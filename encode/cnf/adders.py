"""A weighted sum in binary, for sums with too many values to list.

Size: 14 clauses for each bit of each term.
Strength: the sum is known once its variables are fixed; little follows before that.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from itertools import product

import numpy as np

from encode.cnf.formula import FALSE, TRUE, Formula
from encode.cnf.literals import Literals
from encode.model.constraints import Terms


def binary_sum(literals: Literals, terms: Terms) -> Callable[[int], int]:
    """A function from any bound to a literal that implies sum ≤ bound."""
    formula = literals.formula
    columns: defaultdict[int, list[int]] = defaultdict(list)  # place → the bits to add there
    base = 0
    for weight, variable in terms:
        parts = [weight * value for value in literals.domains[variable]]
        least = min(parts)
        base += least
        places = range((max(parts) - least).bit_length())
        ones = np.array([[(part - least) >> place & 1 for part in parts] for place in places], bool)
        exactly = literals.exactly[literals.cells(variable)]
        bits = formula.define_or(np.where(ones.reshape(-1, len(parts)), exactly, FALSE))
        for place, bit in enumerate(bits.tolist()):
            columns[place].append(bit)

    total: list[int] = []
    while column := columns[len(total)]:
        while len(column) > 1:
            low, carry = _add_bits(formula, column[:3])
            column = [*column[3:], low]
            columns[len(total) + 1].append(carry)
        total.append(column[0])

    def at_most(bound: int) -> int:
        limit = bound - base
        if limit < 0 or limit >> len(total):
            return FALSE if limit < 0 else TRUE
        # The sum is too large if it has a 1 where the limit has 0, and all the limit's 1s above.
        holds = int(formula.fresh(1)[0])
        above = [-holds]
        for place in reversed(range(len(total))):
            if limit >> place & 1:
                above.append(-total[place])
            else:
                formula.add_clause([*above, -total[place]])
        return holds

    return at_most


def _add_bits(formula: Formula, bits: list[int]) -> tuple[int, int]:
    low, carry = formula.fresh(2).tolist()
    signs = np.array(list(product((1, -1), repeat=len(bits))))
    ones = (signs > 0).sum(axis=1)
    formula.add(*(-signs * bits).T, np.where(ones % 2, low, -low))
    for first, second in zip(bits, bits[1:] + bits[:1]):
        formula.add(-first, -second, carry)
        formula.add(first, second if len(bits) == 3 else FALSE, -carry)
    return low, carry
