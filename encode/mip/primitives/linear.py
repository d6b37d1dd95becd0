"""Linear constraints: one exact row, or for ≠ two with a column that chooses between them.

A literal of `unless` that holds lifts a row by as much as its sum can vary.
"""

from __future__ import annotations

from collections.abc import Sequence

from encode.flatten import Problem
from encode.mip.program import Program, Sum, ones
from encode.model import Linear


def encode(program: Program, linears: Sequence[Linear]) -> None:
    for linear in linears:
        _encode_linear(program, linear)


def estimate(problem: Problem, linears: Sequence[Linear]) -> int:
    return sum(problem.cells(linear.variables) for linear in linears)


def _encode_linear(program: Program, linear: Linear) -> None:
    columns, base = program.above_least(linear.terms)
    bound, excuses = linear.bound - base, program.holding(linear.unless)
    span = sum(abs(w) * (program.values[v][-1] - program.values[v][0]) for w, v in linear.terms)

    def at_most(most: int, unless: Sum) -> None:
        slack = max(span - most, 0)
        program.exact_row([*columns, *((-slack * c, x) for c, x in unless)], "<=", most)

    def at_least(least: int, unless: Sum) -> None:
        slack = max(least, 0)
        program.exact_row(
            [(-c, x) for c, x in columns] + [(-slack * c, x) for c, x in unless], "<=", -least
        )

    if linear.op == "==" and not excuses:
        program.exact_row(columns, "==", bound)
    elif linear.op != "!=":
        at_most(bound, ones(excuses))
        if linear.op == "==":
            at_least(bound, ones(excuses))
    elif 0 <= bound <= span:
        above = program.auxiliary("s", 0, 1)
        at_most(bound - 1, ones([above, *excuses]))
        at_least(bound + 1, [(-1, above), *ones([program.one, *excuses])])
