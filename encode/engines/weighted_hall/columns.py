"""The LP whose duals are the weights, with columns generated (Mehrotra and Trick 1996).

Values that the same variables can take form a class. A column is an independent set on one value of
a class. The LP covers every variable, and asks by what factor, the load, the number of values in
each class would have to be multiplied for that. Past 1 they are too few.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from encode.engines.weighted_hall.independent_sets import Rows, as_masks, as_rows, improved
from encode.graphs import Graph
from encode.mip import cbc
from encode.mip.matrix import Column, Matrix, Row, Sum

TOLERANCE = 1e-6
_POPULATION = 200  # sets that local search improves at once
_KEPT = 6  # columns for each row


class Columns:
    def __init__(
        self, graph: Graph, variables: list[int], classes: Mapping[int, int], known: Sequence[int]
    ) -> None:
        """`classes` gives the number of values for each set of variables that can take them."""
        self.variables, self._width = variables, len(graph)
        self._counts, self._allowed = np.array(list(classes.values())), self._rows(list(classes))
        self._apart = ~self._rows([graph[variable] | 1 << variable for variable in variables])
        self._random = np.random.default_rng(0)
        self.load, self.weights, self._rooms = 0.0, np.ones(len(variables)), np.zeros(len(classes))
        sets = self._rows([*(1 << variable for variable in variables), *known])
        self._classes = (sets.astype(np.float32) @ self._allowed.T.astype(np.float32)).argmax(1)
        self._sets = sets & self._allowed[self._classes]

    @property
    def masks(self) -> list[int]:
        wide = np.zeros((len(self._sets), self._width), bool)
        wide[:, self.variables] = self._sets
        return as_masks(wide)

    def solve(self) -> None:
        def ones(columns: NDArray[np.bool_]) -> Sum:
            return [(1, column) for column in np.flatnonzero(columns).tolist()]

        matrix, n, load = Matrix(), len(self.variables), len(self._sets)
        matrix.columns = [Column(f"x{k}", 0, np.inf, False) for k in range(load + 1)]
        matrix.objective = [(1, load)]
        matrix.rows = [Row(ones(own), ">=", 1) for own in self._sets.T]
        for k, count in enumerate(self._counts.tolist()):
            matrix.rows.append(Row([*ones(self._classes == k), (-float(count), load)], "<=", 0))
        duals = np.abs(cbc.duals(matrix))
        self.load, self.weights, self._rooms = duals[:n].sum(), duals[:n], duals[n:]

    def generate(self) -> tuple[int, float]:
        """Add columns by local search. Gives how many, and the load that the weights suggest."""
        slack = self._rooms[self._classes] - self._sets @ self.weights
        tight, classes = np.argsort(slack, kind="stable"), len(self._counts)
        if self.load:
            most = _KEPT * (len(self.variables) + classes)
            kept = tight[: max(most, (slack <= TOLERANCE * self._rooms.max()).sum())]
            self._sets, self._classes = self._sets[kept], self._classes[kept]
        starts = self._random.integers(min(len(self._sets), _POPULATION), size=_POPULATION)
        afresh = np.resize(np.arange(classes), max(classes, _POPULATION // 4))
        owners = np.concatenate([self._classes[starts], afresh])
        sets = np.concatenate(
            [self._sets[starts], np.zeros((len(afresh), len(self.variables)), bool)]
        )
        sets = improved(self._apart, self.weights, sets, self._allowed[owners], self._random)
        np.maximum.at(rooms := self._rooms.copy(), owners, sets @ self.weights)
        return self._add(sets, owners), self.weights.sum() / (self._counts @ rooms)

    def add(self, masks: Sequence[int]) -> int:
        """A set for each class. Gives the number that can lower the load."""
        return self._add(self._rows(masks), np.arange(len(masks)))

    def _add(self, sets: Rows, classes: NDArray[np.intp]) -> int:
        useful = sets @ self.weights > self._rooms[classes] + TOLERANCE * self._rooms.max()
        # Every class keeps a column, or its row could not be written.
        wanted = useful | ~np.isin(classes, self._classes)
        distinct = dict(zip(zip(as_masks(sets[wanted]), classes[wanted]), np.flatnonzero(wanted)))
        new = np.array(list(distinct.values()), np.intp)
        self._sets = np.concatenate([self._sets, sets[new]])
        self._classes = np.concatenate([self._classes, classes[new]])
        return int(useful[new].sum())

    def _rows(self, masks: Sequence[int]) -> Rows:
        return as_rows(masks, self._width)[:, self.variables]
