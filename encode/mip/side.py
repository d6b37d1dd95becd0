"""Linear constraints, tables and the objective."""

from __future__ import annotations

from encode.mip import direct
from encode.mip.program import Program, Sum, ones
from encode.model import Linear, Objective, Problem, Table
from encode.model.constraints import Terms


def encode(program: Program, problem: Problem) -> None:
    if problem.impossible:
        program.row([], "==", 1)
    for linear in problem.linears:
        _encode_linear(program, linear)
    for table in problem.tables:
        _encode_table(program, table)


def estimate(problem: Problem) -> int:
    uses = [range(len(problem.domains)), *(linear.variables for linear in problem.linears)]
    rows = sum(len(table.rows) * len(table.variables) for table in problem.tables)
    # A column costs PuLP several times what one more term does.
    return 3 * problem.cells(uses[0]) + sum(map(problem.cells, uses)) + 2 * rows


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


def above_least(program: Program, terms: Terms) -> tuple[Sum, int]:
    """A weighted sum as its least value, and columns that add to it; so large offsets vanish."""
    columns, base = [], 0
    for weight, variable in terms:
        least = min(weight * value for value in program.values[variable])
        columns += [(weight * value - least, x) for value, x in program.takes[variable].items()]
        base += least
    return columns, base


def _encode_linear(program: Program, linear: Linear) -> None:
    columns, base = above_least(program, linear.terms)
    bound = linear.bound - base
    if linear.op != "!=":
        program.exact_row(columns, linear.op, bound)
        return
    span = sum(abs(w) * (program.values[v][-1] - program.values[v][0]) for w, v in linear.terms)
    if 0 <= bound <= span:
        above = program.auxiliary("s", 0, 1)
        program.exact_row([*columns, (bound - 1 - span, above)], "<=", bound - 1)
        program.exact_row([*((-c, x) for c, x in columns), (bound + 1, above)], "<=", 0)


def _encode_table(program: Program, table: Table) -> None:
    takes = [program.takes[variable] for variable in table.variables]
    supports: dict[int, list[int]] = {column: [] for of in takes for column in of.values()}
    rows = [row for row in sorted(table.rows) if all(v in of for v, of in zip(row, takes))]
    if not rows:
        program.row([], "==", 1)
    for row in rows if takes else ():
        chosen = program.auxiliary("t", 0, 1)
        for value, of in zip(row, takes):
            supports[of[value]].append(chosen)
    for column, chosen_rows in supports.items():
        program.row([(-1, column), *ones(chosen_rows)], "==", 0)
