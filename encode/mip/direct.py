"""The assignment model: in each scope, at most one variable takes each value.

Size: one row for each value of each scope, and one for each ordering.
Strength: the linear relaxation is exact for one AllDifferent, and it already refutes
pathological(n). An ordering compares weighted sums, which says little about fractional solutions.
"""

from __future__ import annotations

from collections.abc import Iterable

from encode.flatten import Problem, Scope
from encode.mip.program import Program, ones
from encode.model import AllDifferent
from encode.overlap import maximal_scopes
from encode.settings import Settings


def encode(program: Program, problem: Problem, settings: Settings) -> None:
    all_different(program, problem.scopes)
    for each in problem.orderings:
        ordering(program, *each)
        program.ledger.charge(each)


def estimate(problem: Problem, settings: Settings) -> int:
    pairs = [ordering.variables for ordering in problem.orderings]
    return sum(map(problem.cells, [*maximal_scopes(problem.scopes), *pairs]))


def all_different(program: Program, scopes: Iterable[Scope]) -> None:
    for scope in maximal_scopes(scopes):
        takers: dict[int, list[int]] = {}
        for variable in scope:
            for value, column in program.takes[variable].items():
                takers.setdefault(value, []).append(column)
        for columns in takers.values():
            if len(columns) > 1:
                program.row(ones(columns), "<=", 1)
        program.ledger.used("direct")
        program.ledger.charge(AllDifferent(scope))


def ordering(program: Program, first: int, second: int, gap: int) -> None:
    """first + gap ≤ second. Ranks stand for the values."""
    step = min(gap, 1)
    x = {value + gap - step: column for value, column in program.takes[first].items()}
    y = program.takes[second]
    rank = {value: position for position, value in enumerate(sorted({*x, *y}))}
    difference = [(rank[v], x[v]) for v in x] + [(-rank[v], y[v]) for v in y]
    program.exact_row(difference, "<=", -step)
