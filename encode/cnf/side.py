"""Everything but the AllDifferents: orderings, linear constraints, tables and objective bounds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from encode.cnf.formula import FALSE, Formula, Lits
from encode.cnf.literals import Literals
from encode.cnf.sums import bounded_sum, encode_linear
from encode.model import Objective, Problem, Table


def encode(literals: Literals, problem: Problem) -> None:
    if problem.impossible:
        literals.formula.add_contradiction()
    _encode_orderings(literals, problem.orderings)
    for linear in problem.linears:
        encode_linear(literals, linear)
    for table in problem.tables:
        _encode_table(literals, table)


def estimate(problem: Problem) -> int:
    """The clauses of `Literals` and of this file, but for sums, whose size is capped."""
    cells = 4 * problem.cells(range(len(problem.domains)))
    rows = sum(len(table.rows) * len(table.variables) for table in problem.tables)
    return cells + problem.cells(second for _, second in problem.orderings) + rows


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


def _encode_orderings(literals: Literals, orderings: Sequence[tuple[int, int]]) -> None:
    """y ≤ v implies x ≤ v − 1, which propagates bounds both ways."""
    earlier = defaultdict(list)
    for first, second in orderings:
        earlier[second].append(first)
    for second, firsts in earlier.items():
        cells = literals.cells(second)
        before = literals.at_most(np.array(firsts)[:, None], literals.rank[cells] - 1)
        literals.formula.add(-literals.up_to[cells], before)


def _encode_table(literals: Literals, table: Table) -> None:
    """Each value needs a row that supports it, which keeps the table domain consistent.

    With two columns, the other column's value stands for the row.
    """
    formula = literals.formula
    literal_of = [literals.by_value(variable) for variable in table.variables]
    cells = [[of.get(value, FALSE) for of, value in zip(literal_of, row)] for row in table.rows]
    rows = np.array(sorted(row for row in cells if FALSE not in row), np.int32)
    if not len(rows):
        formula.add_contradiction()
        return
    sizes = sorted(map(len, literal_of))
    if len(sizes) == 3 and sizes[1] * sizes[2] <= 4 * len(rows):
        _encode_dense_triples(formula, literal_of, rows)
        return
    if len(literal_of) == 2:
        supports = rows[:, ::-1]
    else:
        supports = np.broadcast_to(formula.fresh(len(rows), 1), rows.shape)
        formula.add(-supports, rows)
    for column, of in enumerate(literal_of):
        for literal in of.values():
            formula.add_clause([-literal, *supports[rows[:, column] == literal, column].tolist()])


def _encode_dense_triples(formula: Formula, literal_of: list[dict[int, int]], rows: Lits) -> None:
    """Any two values leave the third column only its partners.

    That prunes later than row variables would, but a solver is much faster without them.
    """
    for column in range(3):
        first, second = (k for k in range(3) if k != column)
        partners = defaultdict(list)
        for row in rows.tolist():
            partners[row[first], row[second]].append(row[column])
        pairs = product(literal_of[first].values(), literal_of[second].values())
        clauses = [[-a, -b, *partners[a, b]] for a, b in pairs]
        width = max(map(len, clauses))
        formula.add_rows(
            np.array([clause + [FALSE] * (width - len(clause)) for clause in clauses], np.int32)
        )
