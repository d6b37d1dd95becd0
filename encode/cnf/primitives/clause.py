"""A disjunction of "x is in this set".

Size: one clause, with a literal for each end of a domain that a set holds and each value between.
Strength: the last set that is open is enforced at once if it is one value, all but one, or an end.
"""

from __future__ import annotations

from collections.abc import Sequence

from encode.cnf.literals import Literals
from encode.flatten import Problem
from encode.model import Clause


def encode(literals: Literals, clauses: Sequence[Clause]) -> None:
    literals.formula.add_clauses(literals.any_of(each.literals) for each in literals.each(clauses))


def estimate(problem: Problem, clauses: Sequence[Clause]) -> int:
    return len(clauses)
