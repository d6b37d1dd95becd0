"""Tables. Those with the same rows and domains are worked out once, as a circuit.

Size: a literal for each cell of each row.
Strength: domain consistent, except for a dense table of two or three columns.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count, repeat
from math import prod

import numpy as np

from encode.cnf.formula import TRUE, Circuit, Ints, Lits
from encode.cnf.literals import Literals
from encode.flatten import Problem
from encode.model import Domain, Table

_FEW_EXCLUDED = 4  # values, up to which short clauses beat one long one that prunes a little more
_NO_OUTPUTS = np.empty(0, np.int32)

Wires = list[list[int]]


def encode(literals: Literals, tables: Sequence[Table]) -> None:
    formula, alike = literals.formula, defaultdict(list)
    columns_of = cache(lambda rows: list(zip(*rows)))
    for table in tables:
        domains = tuple(literals.domains[variable] for variable in table.variables)
        alike[table.rows, domains].append(table)
    for (rows, domains), own in alike.items():
        if rows and domains and (circuit := _circuit(columns_of(rows), domains)):
            cells = ([literals.exactly[literals.cells(v)] for v in each.variables] for each in own)
            inputs = np.array(list(map(np.concatenate, cells)))
            formula.stamp(circuit, np.where(inputs == TRUE, np.int32(formula.true), inputs))
        elif domains or not rows:
            formula.add_contradiction()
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


def _circuit(cells: Sequence[Sequence[int]], domains: Sequence[Domain]) -> Circuit | None:
    """Each value needs a row that supports it; None if no row lies within the domains."""
    numbers, inputs = count(1), sum(domain.size for domain in domains)
    wire_of = [dict(zip(domain, numbers)) for domain in domains]
    rows = np.empty((len(cells[0]), len(domains)), np.int32)
    for k, (column, of) in enumerate(zip(cells, wire_of)):
        rows[:, k] = np.fromiter(map(of.get, column, repeat(0)), np.int32, len(rows))
    if not len(rows := rows[rows.all(axis=1)]):
        return None
    rows = rows[np.lexsort(rows.T[::-1])]
    columns, sizes = [list(of.values()) for of in wire_of], sorted(map(len, wire_of))
    if len(sizes) == 2:
        return Circuit.of(inputs, _pairs(columns, rows.tolist()))
    if len(sizes) == 3 and sizes[1] * sizes[2] <= 4 * len(rows):
        return Circuit(inputs, _dense_triples(columns, rows), _NO_OUTPUTS)
    return Circuit(inputs + len(rows), _supports(inputs, rows), _NO_OUTPUTS)


def _implications(premises: Lits, owners: Ints, options: Lits) -> list[Lits]:
    """For each row of premises, a clause: together they imply one of the options that it owns."""
    options = options[np.argsort(owners, kind="stable")]
    widths = np.bincount(owners, minlength=len(premises))
    starts, blocks = widths.cumsum() - widths, []
    for width in dict.fromkeys(widths.tolist()):
        own = widths == width
        blocks.append(np.hstack([-premises[own], options[starts[own, None] + np.arange(width)]]))
    return blocks


def _supports(inputs: int, rows: Lits) -> list[Lits]:
    """A new wire for each row implies its cells, and each value needs one of its rows."""
    wires, cells = np.arange(1, inputs + len(rows) + 1, dtype=np.int32), rows.ravel()
    chosen = wires[inputs:].repeat(rows.shape[1])
    needed = _implications(wires[:inputs, None], cells.astype(np.intp) - 1, chosen)
    return [np.column_stack([-chosen, cells]), *needed]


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


def _dense_triples(columns: Wires, rows: Lits) -> list[Lits]:
    """Any two values leave the third column only its partners.

    That prunes later than row variables would, but a solver is much faster without them.
    """
    premises, owners, start = [], [], 0
    for first, second in ((1, 2), (0, 2), (0, 1)):
        a, b = (np.array(columns[k], np.int32) for k in (first, second))
        premises.append(np.column_stack([a.repeat(len(b)), np.tile(b, len(a))]))
        owners.append(start + (rows[:, first] - a[0]) * len(b) + rows[:, second] - b[0])
        start += len(a) * len(b)
    return _implications(np.vstack(premises), np.concatenate(owners), rows.T.ravel())
