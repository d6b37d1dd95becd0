"""Clauses, built in bulk and held in flat arrays, with constants folded away as they arrive."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from copy import copy
from itertools import groupby
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pysat.formula import IDPool

from encode.errors import TooLargeError, check_size
from encode.flatten.ledger import Ledger
from encode.flatten.origins import CALLER, Origins
from encode.settings import AT_MOST_ONE, SUMS, Settings

Lits = NDArray[np.int32]
"""DIMACS literals, among which TRUE and FALSE may stand. Negation works on all of them."""
Ints = NDArray[np.intp]

TRUE = 2**31 - 1
FALSE = -TRUE

_USUAL = Settings()
_CHUNK = 1 << 16  # clauses in one pass, so that temporary arrays stay in the cache


class Circuit(NamedTuple):
    """Clauses on numbered wires, to be copied onto many rows of inputs, which are wires 1..k."""

    wires: int
    blocks: list[Lits]
    outputs: Lits

    @staticmethod
    def of(wires: int, clauses: Iterable[Sequence[int]], outputs: Sequence[int] = ()) -> Circuit:
        by_width = defaultdict(list)
        for clause in clauses:
            by_width[len(clause)].append(clause)
        blocks = [np.array(block, np.int32) for block in by_width.values()]
        return Circuit(wires, blocks, np.array(outputs, np.int32))

    @staticmethod
    def from_pysat(encoding: str, width: int, bound: int) -> Circuit:
        """At most `bound` of the inputs hold, by a member of PySAT's `EncType`."""
        from pysat.card import CardEnc, EncType

        cnf = CardEnc.atmost(list(range(1, width + 1)), bound, encoding=getattr(EncType, encoding))
        return Circuit.of(max(width, cnf.nv), cnf.clauses)


class Formula:
    """A CNF under construction. Each of `blocks` is a matrix with one clause in a row."""

    def __init__(
        self, pool: Any = None, settings: Settings = _USUAL, origins: Origins | None = None
    ) -> None:
        """With `origins`, its `ledger` keeps what each part adds."""
        self.pool = IDPool() if pool is None else pool
        self._in_one_range = not getattr(self.pool, "_occupied", None)
        """A pool with reserved ranges must be asked one at a time."""
        self.size_limit = settings.size_limit
        self.sums, self.at_most_one = settings.sums, settings.at_most_one
        """The encodings for what is being added."""
        self.shared: dict[Hashable, Any] = {}
        """What has been defined, by a key that says how, so that equal parts are built once."""
        self._blocks: list[Lits] = []
        self._waiting: defaultdict[int, list[int]] = defaultdict(list)  # by the clauses' width
        self.size = 0
        self._condition: list[int] = []
        self.ledger = Ledger(self, origins)
        self.ledger.charge(CALLER)
        self.true = int(self.fresh(1)[0])
        """A real literal that holds, for callers who cannot use the constant."""
        self.add(self.true)

    @property
    def extent(self) -> tuple[int, int]:
        return self.pool.top, self.size

    @contextmanager
    def choosing(self, encoding: str) -> Iterator[None]:
        """Let one constraint's own encoding take the place of the options."""
        before = self.sums, self.at_most_one
        if encoding in SUMS:
            self.sums, self.at_most_one = encoding, "auto"
        elif encoding in AT_MOST_ONE:
            self.at_most_one = encoding
        try:
            yield
        finally:
            self.sums, self.at_most_one = before

    @property
    def blocks(self) -> list[Lits]:
        for width, literals in self._waiting.items():
            if literals:
                self._blocks.append(np.fromiter(literals, np.int32).reshape(-1, width))
        self._waiting.clear()
        return self._blocks

    def variable(self) -> int:
        """One new variable, without the cost of an array."""
        if self._in_one_range and self.pool.top + 1 < TRUE:
            self.pool.top += 1
            return int(self.pool.top)
        return int(self.fresh(1)[0])

    def fresh(self, *shape: int) -> Lits:
        """New variables from the pool."""
        count = prod(shape)
        if self.pool.top + count >= TRUE:
            raise TooLargeError(f"the CNF would need a variable past {TRUE - 1:,}")
        if not self._in_one_range:
            return np.array([self.pool.id() for _ in range(count)], np.int32).reshape(shape)
        self.pool.top += count
        return np.arange(self.pool.top - count + 1, self.pool.top + 1, dtype=np.int32).reshape(
            shape
        )

    def add(self, *columns: ArrayLike) -> None:
        """Add one clause for each position of the broadcast arguments."""
        arrays = np.broadcast_arrays(*(np.atleast_1d(np.asarray(c, np.int32)) for c in columns))
        if not arrays[0].size:
            return
        step = max(1, _CHUNK * len(arrays[0]) // arrays[0].size)
        for start in range(0, len(arrays[0]), step):
            parts = [array[start : start + step] for array in arrays]
            needed = parts[0] != TRUE
            for part in parts[1:]:
                needed &= part != TRUE
            self._add_columns([], [part[needed] for part in parts])

    def add_plain(self, *columns: Lits) -> None:
        """As `add`, for columns of one length that hold no constants."""
        block = np.empty((len(columns[0]), len(columns) + len(self._condition)), np.int32)
        block[:, len(columns) :] = self._condition
        for place, column in enumerate(columns):
            block[:, place] = column
        if len(block) and TRUE not in self._condition:
            self._keep(block)

    def add_rows(self, rows: Lits) -> None:
        """Add each row as a clause."""
        for _, _, live in by_live_count(rows[~(rows == TRUE).any(axis=1)]):
            self._store(live)

    def add_clause(self, clause: Sequence[int]) -> None:
        self.define_all([(*clause, *self._condition)])

    def add_clauses(self, clauses: Iterable[tuple[int, ...]]) -> None:
        """For a few clauses at a time, this is much faster than `add`."""
        self.define_all(clauses, tuple(self._condition))

    def define(self, *clause: int) -> None:
        """Add a clause that is part of a definition, and so holds under any condition."""
        self.define_all([clause])

    def define_all(self, clauses: Iterable[tuple[int, ...]], unless: tuple[int, ...] = ()) -> None:
        waiting = self._waiting
        for own in clauses:
            if TRUE not in (clause := own + unless):
                if FALSE in clause:
                    clause = tuple([each for each in clause if each != FALSE])
                waiting[len(clause) or 1] += clause or [-self.true]
                self.size += 1
        if self.size > self.size_limit:
            check_size(self.size, self.size_limit, "the CNF", "narrow the domains")

    def define_plain(self, width: int, literals: Sequence[int]) -> None:
        """The fastest way: clauses of one width, one after another, with no constants."""
        self._waiting[width] += literals
        self.size += len(literals) // width

    def add_contradiction(self) -> None:
        self.add(FALSE)

    def define_and(self, left: ArrayLike, right: ArrayLike) -> Lits:
        """Literals equivalent to left ∧ right; new variables only where neither is a constant."""
        first, second = np.broadcast_arrays(np.asarray(left, np.int32), np.asarray(right, np.int32))
        result: Lits = np.minimum(first, second)  # right wherever a constant takes part
        live = (np.abs(first) != TRUE) & (np.abs(second) != TRUE)
        first, second = first[live], second[live]
        result[live] = both = self.fresh(len(first))
        self.add(-both, first)
        self.add(-both, second)
        self.add(both, -first, -second)
        return result

    def define_or(self, rows: Lits) -> Lits:
        """For each row, a literal equivalent to its disjunction."""
        result = np.full(len(rows), FALSE, np.int32)
        for where, holding, live in by_live_count(rows):
            if live.shape[1] == 1:
                result[where] = live[:, 0]
            elif live.shape[1] > 1:
                result[where] = some = np.where(holding, TRUE, self.fresh(len(live)))
                self.add(-live, some[:, None])
                self._store(np.column_stack([live, -some])[holding == 0])
            result[where[holding > 0]] = TRUE
        return result

    def stamp(self, circuit: Circuit, inputs: Lits) -> Lits:
        """Copy a circuit onto each row of `inputs`, which hold no constants; give its outputs."""
        rows, width = inputs.shape
        outputs = []
        step = max(1, _CHUNK // max(1, sum(map(len, circuit.blocks))))
        for start in range(0, rows, step):
            part = inputs[start : start + step]
            wires = np.hstack([part, self.fresh(len(part), circuit.wires - width)])
            # Column w holds wire w, and so column −w holds its negation.
            table = np.hstack([np.zeros((len(part), 1), np.int32), wires, -wires[:, ::-1]])
            for block in circuit.blocks:
                self._store(table.take(block.ravel(), axis=1).reshape(-1, block.shape[1]))
            outputs.append(table[:, circuit.outputs])
        return np.vstack(outputs)

    @contextmanager
    def unless(self, *literals: int) -> Iterator[None]:
        """Let the clauses added in this block lapse when one of `literals` holds."""
        before = self._condition
        self._condition = [*before, *(literal for literal in literals if literal != FALSE)]
        try:
            yield
        finally:
            self._condition = before

    @property
    def is_conditional(self) -> bool:
        return bool(self._condition)

    def only_if(self, literal: int) -> AbstractContextManager[None]:
        return self.unless(-literal)

    def clauses(self, first_block: int = 0) -> Iterator[list[list[int]]]:
        """The clauses as lists, a batch at a time."""
        for block in self.blocks[first_block:]:
            for start in range(0, len(block), 512):
                yield block[start : start + 512].tolist()

    def become(self, blocks: Sequence[Lits], variables: int) -> None:
        """Hold these clauses in place of its own. Blocks are never changed, so they are shared."""
        self._waiting.clear()
        self._blocks, self.size, self.pool.top = list(blocks), sum(map(len, blocks)), variables

    def with_clauses(self, clauses: Sequence[Sequence[int]]) -> Formula:
        """A copy that holds these clauses instead, in their order."""
        other = copy(self)
        other._waiting = defaultdict(list)
        other._blocks = [np.array(list(run), np.int32) for _, run in groupby(clauses, len)]
        other.size = len(clauses)
        used = (int(np.abs(block).max(initial=0)) for block in other.blocks)
        self.pool.top = max([self.pool.top, *used])
        return other

    def _add_columns(self, clean: list[Lits], rest: list[Lits]) -> None:
        """Split the clauses by where they hold FALSE, and leave it out. `clean` has none."""
        if not rest:
            self._store(np.stack(clean, axis=1) if clean else np.empty((1, 0), np.int32))
        elif len(rest[0]):
            false = rest[0] == FALSE
            if false.any():
                self._add_columns([c[false] for c in clean], [c[false] for c in rest[1:]])
                clean, rest = [c[~false] for c in clean], [c[~false] for c in rest]
            if len(rest[0]):
                self._add_columns([*clean, rest[0]], rest[1:])

    def _store(self, block: Lits) -> None:
        if not len(block) or TRUE in self._condition:
            return
        if not block.shape[1] and not self._condition:
            # Several solvers and parsers mishandle the empty clause.
            block = np.array([[-self.true]], np.int32)
        if self._condition:
            block = np.hstack(
                [block, np.tile(np.array(self._condition, np.int32), (len(block), 1))]
            )
        self._keep(block)

    def _keep(self, block: Lits) -> None:
        self._blocks.append(block)
        self.size += len(block)
        check_size(self.size, self.size_limit, "the CNF", "narrow the domains")


def by_live_count(rows: Lits) -> Iterator[tuple[Ints, Ints, Lits]]:
    """Group rows by how many of their literals are not constants.

    Gives the rows' numbers, how many TRUEs each holds, and a matrix of their other literals.
    """
    live = np.abs(rows) != TRUE
    widths = live.sum(axis=1)
    holding = (rows == TRUE).sum(axis=1)
    for width in np.flatnonzero(np.bincount(widths)):
        where = np.flatnonzero(widths == width)
        yield where, holding[where], rows[where][live[where]].reshape(len(where), width)
