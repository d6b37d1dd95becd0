"""A clause is one row."""

from __future__ import annotations

from collections.abc import Sequence

from encode.flatten import Problem
from encode.mip.program import Program, ones
from encode.model import Clause


def encode(program: Program, clauses: Sequence[Clause]) -> None:
    for clause in clauses:
        program.row(ones(program.holding(clause.literals), -1), "<=", -1)


def estimate(problem: Problem, clauses: Sequence[Clause]) -> int:
    return sum(problem.cells(clause.variables) for clause in clauses)
