"""Everything but the AllDifferents: the other primitives."""

from __future__ import annotations

from encode.cnf.literals import Literals
from encode.flatten import Problem
from encode.flatten.origins import PRESOLVE

PRIMITIVES = "encode.cnf.primitives"


def encode(literals: Literals, problem: Problem) -> None:
    if problem.impossible:
        literals.formula.add_contradiction()
        literals.formula.ledger.charge(PRESOLVE)
    for piece, constraints in problem.pieces(PRIMITIVES):
        piece.encode(literals, constraints)


def estimate(problem: Problem) -> int:
    """The clauses of `Literals` and of the side constraints."""
    pieces = problem.pieces(PRIMITIVES)
    sizes: list[int] = [piece.estimate(problem, constraints) for piece, constraints in pieces]
    # A view has no literals of its own, but its values are still listed.
    free = 3 * problem.cells(
        view.result for view in problem.aliases() if view.result not in problem.ordered
    )
    listed = 4 * problem.listed(range(len(problem.domains))) - 3 * problem.cells(problem.ordered)
    numbers = (problem.domains[variable] for variable in problem.numeric)
    bits = sum(2 * len(domain.runs) * domain.size.bit_length() for domain in numbers)
    return listed - free + bits + sum(sizes)
