"""Constraint (2) of the decomposition: the literals for "x lies in this interval".

Intervals lie between cuts. For a list of d values, cut c has c of them below it, so the paper's
interval l..u is (l − 1, u) here, and the width of (l, u) is u − l.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from encode.cnf.formula import FALSE, Ints, Lits
from encode.cnf.literals import Literals


class Intervals:
    """Defines each variable's interval literals once, however many scopes it is in."""

    def __init__(self, literals: Literals) -> None:
        self.literals = literals
        self._tables: dict[int, Lits] = {}

    def inside(self, variables: Sequence[int], ranks: Ints, l: Ints, u: Ints) -> Lits:
        """a[i,l,u]: a row for each interval of the values `ranks`, a column for each variable."""
        columns = []
        for variable in variables:
            own = own_cuts(self.literals.rank[self.literals.cells(variable)], ranks)
            columns.append(self._table(variable)[own[l], own[u]])
        return np.stack(columns, axis=1)

    def _table(self, variable: int) -> Lits:
        if variable not in self._tables:
            cells = self.literals.cells(variable)
            b = np.concatenate([[FALSE], self.literals.up_to[cells]], dtype=np.int32)
            a = np.full((len(b), len(b)), FALSE, np.int32)
            a[np.arange(len(b) - 1), np.arange(1, len(b))] = self.literals.exactly[cells]
            # (2) a[l,u] ⇔ ¬b[l] ∧ b[u]
            l, u = np.triu_indices(len(b), 2)
            a[l, u] = self.literals.formula.define_and(-b[l], b[u])
            self._tables[variable] = a
        return self._tables[variable]


def own_cuts(own_ranks: Ints, ranks: Ints) -> Ints:
    """For each cut of `ranks`, the same cut in a subset of those values."""
    return np.append(np.searchsorted(own_ranks, ranks), len(own_ranks))
