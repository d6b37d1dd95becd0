"""Everything but the AllDifferents and the orderings: the other primitives, and the objective."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from encode.flatten import Problem
from encode.mip import direct
from encode.mip.program import Program, ones
from encode.model import Before, Objective
from encode.model.constraints import Terms


def encode(program: Program, problem: Problem) -> None:
    if problem.impossible:
        program.row([], "==", 1)
    for piece, constraints in _pieces(problem):
        piece.encode(program, constraints)


def estimate(problem: Problem) -> int:
    sizes: list[int] = [piece.estimate(problem, own) for piece, own in _pieces(problem)]
    # A column costs PuLP several times what one more term does.
    return 4 * problem.size + sum(sizes)


def _pieces(problem: Problem) -> Iterator[tuple[Any, Sequence[Any]]]:
    side = {kind: own for kind, own in problem.side.items() if kind is not Before}
    return problem._replace(side=side).pieces("encode.mip.primitives")


def objective_terms(program: Program, problem: Problem, goal: Objective) -> Terms:
    """The objective as a weighted sum of variables. A `max` or `min` gets its own variable."""
    if goal.kind == "sum":
        return goal.terms
    extreme = program.variable(problem.values(goal.variables))
    if goal.binds_all:
        for variable in goal.variables:
            lower, higher = (variable, extreme) if goal.sign > 0 else (extreme, variable)
            direct.ordering(program, lower, higher, gap=0)
    else:
        for value, column in program.takes[extreme].items():
            takers = [program.takes[v][value] for v in goal.variables if value in program.takes[v]]
            program.row([(1, column), *ones(takers, -1)], "<=", 0)
    return ((1, extreme),)
