"""Everything but the AllDifferents: the other primitives, and bounds on the objective."""

from __future__ import annotations

from collections.abc import Callable

from encode.cnf import sums
from encode.cnf.literals import Literals
from encode.flatten import Problem
from encode.model import Objective

PRIMITIVES = "encode.cnf.primitives"


def encode(literals: Literals, problem: Problem) -> None:
    if problem.impossible:
        literals.formula.add_contradiction()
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


def bounded_cost(
    literals: Literals, goal: Objective, least: int, most: int
) -> Callable[[int], int]:
    """A function from a bound in `least..most` to a literal that implies cost ≤ bound."""
    if goal.kind == "sum":
        terms = tuple((goal.sign * weight, variable) for weight, variable in goal.terms)
        return sums.bounded(literals.formula, literals.sum(terms), least, most)

    def at_most(bound: int) -> int:
        members = map(literals.integer, goal.variables)
        within = [goal.sign * x.at_most(bound if goal.sign > 0 else -bound - 1) for x in members]
        holds = literals.formula.variable()
        for clause in [[literal] for literal in within] if goal.binds_all else [within]:
            literals.formula.add_clause([-holds, *clause])
        return holds

    return at_most
