"""A clause is one row."""

from __future__ import annotations

from collections.abc import Sequence

from encode.flatten import Problem
from encode.mip.program import Program, holding_size, negated
from encode.model import Clause


def encode(program: Program, clauses: Sequence[Clause]) -> None:
    for clause in clauses:
        program.row(negated(program.holding(clause.literals)), "<=", -1)


def estimate(problem: Problem, clauses: Sequence[Clause]) -> int:
    return sum(holding_size(problem, clause.literals) for clause in clauses)
