"""From a MIP solver's floats to claims about integers. Every doubt goes to the weaker claim."""

from __future__ import annotations

import math
from typing import NamedTuple

LARGEST_COST = 100_000
"""Of an objective's coefficients, in their common unit. Past it, tolerances can hide a unit."""

WIDEST_COLUMN = 10**7
"""The largest value of a column in a file, whose digits must all be in CBC's solution."""

LARGEST_TERM = 10**8
"""Of a coefficient times its column's range. Past it, solvers have lost solutions."""

_INTEGRALITY = 1e-4  # ten times the loosest of the solvers' own tolerances
_ABSOLUTE, _RELATIVE = 0.01, 1e-6  # by which the simplex method can overstate a bound


class Precision(NamedTuple):
    """How a solver reports numbers, in one of its outputs."""

    solver: str
    digits: int
    """The significant digits that it prints."""
    gap: float = _RELATIVE
    """By default it calls a solution optimal within this share of its bound."""

    def error(self, number: float) -> float:
        """The most by which printing has changed a number."""
        return 0.5 * 10.0 ** (math.floor(math.log10(abs(number) or 1)) + 1 - self.digits)

    def least_integer(self, bound: float | None) -> int | None:
        """What a lower bound shows of an objective that is a whole number.

        >>> CBC_LOG.least_integer(41.2), CBC_LOG.least_integer(1.00001e06)
        (42, 1000004)
        """
        if bound is None or not math.isfinite(bound):
            return None
        return math.ceil(bound - self.error(bound) - _ABSOLUTE - _RELATIVE * abs(bound))

    def is_exact(self, value: float) -> bool:
        """Whether every digit of an integer was printed."""
        return bool(abs(value) < 10**self.digits)

    def rules_out(self, step: int, objective: float) -> bool:
        """Whether its `optimal` leaves no room for a solution that is better by `step`."""
        return self.gap * abs(objective) + _ABSOLUTE < step


CBC_LOG, CBC_SOLUTION = Precision("CBC", 6), Precision("CBC", 8)
HIGHS = Precision("HiGHS", 15, gap=1e-4)
GLPK_REPORT, GLPK_SOLUTION = Precision("GLPK", 6), Precision("GLPK", 15)


def whole(value: float) -> int | None:
    """The integer that a column's value stands for. The model's checker has the last word on it."""
    near = math.isfinite(value) and abs(value - round(value)) <= _INTEGRALITY
    return round(value) if near else None
