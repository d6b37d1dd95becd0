"""Linear constraints, half-reified: they lapse when one of their guards holds.

Size and strength: those of the encoding that `sums` chooses.
"""

from __future__ import annotations

from collections.abc import Sequence

from encode.cnf import sums
from encode.cnf.formula import TRUE
from encode.cnf.integers import ADDER
from encode.cnf.literals import Literals
from encode.flatten import Problem
from encode.model import Linear


def encode(literals: Literals, linears: Sequence[Linear]) -> None:
    for linear in literals.each(linears):
        require(literals, linear)


def require(literals: Literals, linear: Linear) -> None:
    if TRUE not in (guards := literals.any_of(linear.unless)):
        with literals.formula.unless(*guards):
            sums.require(literals.formula, literals.sum(linear.terms), linear.op, linear.bound)


def estimate(problem: Problem, linears: Sequence[Linear]) -> int:
    size, summed = 0, set[int]()
    for linear in linears:
        variables = [variable for _, variable in linear.terms]
        bits = sum((problem.domains[variable].size - 1).bit_length() for variable in variables)
        if variables[2:]:
            size += 2 * ADDER * bits
            summed.update(variables)
        else:
            size += problem.cells(variables) if problem.numeric.isdisjoint(variables) else 2 * bits
    return size + 2 * problem.listed(summed)  # for their bits
