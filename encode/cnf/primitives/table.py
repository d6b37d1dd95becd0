"""Tables. Those with the same rows and domains are worked out once, as a circuit.

Size: a literal for each cell of each row.
Strength: domain consistent, except for a dense table of two or three columns.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import count, pairwise, product, repeat
from math import prod
from operator import itemgetter

import numpy as np

from encode.cnf.formula import TRUE, Circuit, Lits
from encode.cnf.literals import Literals
from encode.flatten import Problem
from encode.model import Domain, Table

_FEW_EXCLUDED = 4  # values, up to which short clauses beat one long one that prunes a little more

Wires = list[list[int]]


def encode(literals: Literals, tables: Sequence[Table]) -> None:
    formula, alike = literals.formula, defaultdict(list)
    for table in tables:
        domains = tuple(literals.domains[variable] for variable in table.variables)
        alike[table.rows, domains].append(table)
    for (rows, domains), own in alike.items():
        if (circuit := _circuit(rows, domains)) is None:
            formula.add_contradiction()
        elif domains:
            cells = ([literals.exactly[literals.cells(v)] for v in each.variables] for each in own)
            inputs = np.array(list(map(np.concatenate, cells)))
            formula.stamp(circuit, np.where(inputs == TRUE, np.int32(formula.true), inputs))
        formula.ledger.used("supports")
        formula.ledger.share([(table, 1, 1) for table in own])


def estimate(problem: Problem, tables: Sequence[Table]) -> int:
    size = 0
    for variables, rows, _ in tables:
        sizes = [problem.domains[variable].size for variable in variables]
        excluded = prod(sizes) - len(rows)
        is_loose = len(sizes) == 2 and 0 <= excluded <= _FEW_EXCLUDED * min(sizes)
        size += len(sizes) * (min(excluded, len(rows)) if is_loose else len(rows))
    return size


def _circuit(allowed: Collection[tuple[int, ...]], domains: Sequence[Domain]) -> Circuit | None:
    """Each value needs a row that supports it; None if no row lies within the domains."""
    numbers, inputs = count(1), sum(domain.size for domain in domains)
    wire_of = [dict(zip(domain, numbers)) for domain in domains]
    rows = np.empty((len(allowed), len(domains)), np.int32)
    for column, of in enumerate(wire_of):
        rows[:, column] = list(map(of.get, map(itemgetter(column), allowed), repeat(0)))
    if not len(rows := rows[rows.all(axis=1)]):
        return None
    rows = rows[np.lexsort(rows.T[::-1])] if domains else rows
    columns, sizes = [list(of.values()) for of in wire_of], sorted(map(len, wire_of))
    if len(sizes) == 3 and sizes[1] * sizes[2] <= 4 * len(rows):
        return Circuit.of(inputs, _dense_triples(columns, rows.tolist()))
    if len(sizes) == 2:
        return Circuit.of(inputs, _pairs(columns, rows.tolist()))
    return _supports(inputs, rows)


def _supports(inputs: int, rows: Lits) -> Circuit:
    """A new wire for each row implies its cells, and each value needs one of its rows."""
    cells = rows.ravel()
    chosen = np.arange(inputs + 1, inputs + len(rows) + 1, dtype=np.int32).repeat(rows.shape[1])
    by_cell = chosen[np.argsort(cells, kind="stable")].tolist()
    spans = pairwise(np.bincount(cells, minlength=inputs + 1).cumsum().tolist())
    supports = ([-wire, *by_cell[start:end]] for wire, (start, end) in enumerate(spans, 1))
    circuit = Circuit.of(inputs + len(rows), supports)
    return circuit._replace(blocks=[np.column_stack([-chosen, cells]), *circuit.blocks])


def _pairs(columns: Wires, rows: Wires) -> Iterator[list[int]]:
    """Each value needs a partner; or, if it has nearly all of them, it excludes the few others."""
    partners = defaultdict(list)
    for first, second in rows:
        partners[first].append(second)
        partners[second].append(first)
    for own, others in (columns, columns[::-1]):
        for wire in own:
            if len(others) - len(partners[wire]) <= min(_FEW_EXCLUDED, len(others) // 4):
                yield from ([-wire, -other] for other in sorted({*others} - {*partners[wire]}))
            else:
                yield [-wire, *partners[wire]]


def _dense_triples(columns: Wires, rows: Wires) -> Iterator[list[int]]:
    """Any two values leave the third column only its partners.

    That prunes later than row variables would, but a solver is much faster without them.
    """
    for column in range(3):
        first, second = (k for k in range(3) if k != column)
        partners = defaultdict(list)
        for row in rows:
            partners[row[first], row[second]].append(row[column])
        yield from ([-a, -b, *partners[a, b]] for a, b in product(columns[first], columns[second]))
