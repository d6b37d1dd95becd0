"""Tables: a column for each row, and a value is taken if one of its rows is."""

from __future__ import annotations

from collections.abc import Sequence

from encode.flatten import Problem
from encode.mip.program import Program, ones
from encode.model import Table


def encode(program: Program, tables: Sequence[Table]) -> None:
    for table in tables:
        if program.functions.keys().isdisjoint(table.variables):
            _encode_table(program, table)


def estimate(problem: Problem, tables: Sequence[Table]) -> int:
    return 2 * sum(len(table.rows) * len(table.variables) for table in tables)


def _encode_table(program: Program, table: Table) -> None:
    takes = [program.takes[variable] for variable in table.variables]
    supports: list[dict[int, list[int]]] = [{value: [] for value in of} for of in takes]
    rows = [row for row in sorted(table.rows) if all(v in of for v, of in zip(row, takes))]
    if not rows:
        program.row([], "==", 1)
    for row in rows if takes else ():
        chosen = program.auxiliary("t", 0, 1)
        for value, own in zip(row, supports):
            own[value].append(chosen)
    for of, own in zip(takes, supports):
        for value, column in of.items():
            program.row([(-1, column), *ones(own[value])], "==", 0)
