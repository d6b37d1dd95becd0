"""Everything but the AllDifferents: the other primitives, and bounds on the objective."""

from __future__ import annotations

from collections.abc import Callable

from encode.cnf.formula import Lits
from encode.cnf.literals import Literals
from encode.cnf.sums import bounded_sum
from encode.flatten import Problem
from encode.model import Objective


def encode(literals: Literals, problem: Problem) -> None:
    if problem.impossible:
        literals.formula.add_contradiction()
    for piece, constraints in problem.pieces("encode.cnf.primitives"):
        piece.encode(literals, constraints)


def estimate(problem: Problem) -> int:
    """The clauses of `Literals` and of the side constraints."""
    pieces = problem.pieces("encode.cnf.primitives")
    sizes: list[int] = [piece.estimate(problem, constraints) for piece, constraints in pieces]
    # A view has no literals of its own, but its values are still listed.
    free = 3 * problem.cells(view.result for view in problem.aliases())
    return 4 * problem.size - free + sum(sizes)


def bounded_cost(
    literals: Literals, goal: Objective, least: int, most: int
) -> Callable[[int], int]:
    """A function from a bound in `least..most` to a literal that implies cost ≤ bound."""
    if goal.kind == "sum":
        terms = tuple((goal.sign * weight, variable) for weight, variable in goal.terms)
        return bounded_sum(literals, terms, least, most)

    def at_most(bound: int) -> int:
        rank = literals.rank_up_to(bound if goal.sign > 0 else -bound - 1)
        within: Lits = goal.sign * literals.at_most(goal.variables, rank)
        holds = int(literals.formula.fresh(1)[0])
        with literals.formula.only_if(holds):
            literals.formula.add_rows(within[:, None] if goal.binds_all else within[None, :])
        return holds

    return at_most
