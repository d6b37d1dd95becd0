"""Linear constraints: one exact row, or for ≠ two with a column that chooses between them.

A literal of `unless` that holds lifts a row by a big M, which comes from the bounds.
"""

from __future__ import annotations

from collections.abc import Sequence

from encode.flatten import Problem
from encode.mip.program import Program, holding_size
from encode.model import Linear
from encode.model.constraints import negated, sum_range


def encode(program: Program, linears: Sequence[Linear]) -> None:
    for terms, op, bound, unless in linears:
        guards, (low, high) = program.holding(unless), sum_range(terms, program.domains)
        if op == "==" and not guards:
            columns, base = program.sum_of(terms)
            program.exact_row(columns, "==", bound - base)
        elif op != "!=":
            program.at_most_unless(terms, bound, guards)
            if op == "==":
                program.at_most_unless(negated(terms), -bound, guards)
        elif low <= bound <= high:
            above = program.auxiliary("s", 0, 1)
            program.at_most_unless(terms, bound - 1, [(1, above), *guards])
            below = [(1, program.one), (-1, above)]
            program.at_most_unless(negated(terms), -bound - 1, [*below, *guards])


def estimate(problem: Problem, linears: Sequence[Linear]) -> int:
    sums = sum(problem.listed(v for _, v in each.terms) + len(each.terms) for each in linears)
    return sums + sum(holding_size(problem, each.unless) for each in linears)
