"""Everything but the AllDifferents and the orderings: the other primitives, and the objective."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from encode.flatten import Problem
from encode.flatten.blame import culprit
from encode.flatten.origins import PRESOLVE
from encode.mip import direct
from encode.mip.program import Program, ones
from encode.model import Before, Objective
from encode.model.constraints import Terms

_PRIMITIVES = "encode.mip.primitives"


def encode(program: Program, problem: Problem) -> None:
    if problem.impossible:
        program.row([], "==", 1)
        program.ledger.charge(PRESOLVE)
    for piece, constraints in _pieces(problem):
        for constraint in constraints:
            piece.encode(program, [constraint])
            program.ledger.charge(constraint)


def estimate(problem: Problem) -> int:
    sizes: list[int] = [piece.estimate(problem, own) for piece, own in _pieces(problem)]
    # A column costs PuLP several times what one more term does.
    return 4 * (problem.listed(range(len(problem.domains))) + len(problem.numeric)) + sum(sizes)


def largest(problem: Problem) -> Iterator[int]:
    return culprit(_without_orderings(problem), _PRIMITIVES)


def _pieces(problem: Problem) -> Iterator[tuple[Any, Sequence[Any]]]:
    return _without_orderings(problem).pieces(_PRIMITIVES)


def _without_orderings(problem: Problem) -> Problem:
    return problem._replace(side={k: own for k, own in problem.side.items() if k is not Before})


def objective_terms(program: Program, problem: Problem, goal: Objective) -> Terms:
    """The objective as a weighted sum of variables. A `max` or `min` gets its own variable."""
    if goal.kind == "sum":
        return goal.terms
    extreme = program.variable(problem.values(goal.variables))
    if goal.bounds_each:
        for variable in goal.variables:
            lower, higher = (variable, extreme) if goal.sign > 0 else (extreme, variable)
            direct.ordering(program, lower, higher, gap=0)
    else:
        for value, column in program.takes[extreme].items():
            takers = [program.takes[v][value] for v in goal.variables if value in program.takes[v]]
            program.row([(1, column), *ones(takers, -1)], "<=", 0)
    return ((1, extreme),)
