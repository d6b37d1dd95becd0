"""Counting literals, and arithmetic on the counts.

A count of n literals is a row of n + 2 literals, of which number k says "at least k". So it starts
with TRUE and ends with FALSE. PySAT's `CardEnc` serves constant bounds, but exposes no outputs, so
the counters with outputs are built here.

Size: a `network` (Asín et al. 2011, on Batcher's odd-even merge) that counts n literals up to k
has O(n log² k) clauses. A `totalizer` (Bailleux and Boufkhad 2003) has O(nk), on fewer variables.
Strength: both are tied in both directions. The inputs bound the count from below and from above,
and a bound of the count that the inputs have reached fixes the remaining inputs.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise, product

import numpy as np
from numpy.typing import ArrayLike

from encode.cnf import at_most_one
from encode.cnf.formula import FALSE, TRUE, Circuit, Formula, Lits, by_live_count
from encode.settings import COUNTERS


def count(formula: Formula, rows: Lits, most: ArrayLike, counter: str) -> Lits:
    """Count each row, and forbid a count above `most`."""
    counts = np.full((len(rows), rows.shape[1] + 2), FALSE, np.int32)
    most = np.broadcast_to(most, len(rows))
    for where, holding, live in by_live_count(rows):
        width = live.shape[1]
        counts[where] = np.where(np.arange(counts.shape[1]) <= holding[:, None], TRUE, FALSE)
        rooms = np.minimum(most[where] - holding, width)
        for room in sorted(set(rooms.tolist())):
            same = rooms == room
            if room < 0:
                formula.add_contradiction()
            elif room == 0:
                formula.add(-live[same])
            else:
                outputs = formula.stamp(_counter(counter, width, min(width, room + 1)), live[same])
                formula.add(-outputs[:, room:])
                places = holding[same, None] + np.arange(1, room + 1)
                counts[where[same, None], places] = outputs[:, :room]
    return counts


def at_most(formula: Formula, rows: Lits, bound: ArrayLike, counter: str) -> None:
    """Let at most `bound` literals of each row hold, by one of our counters or of PySAT's."""
    bound = np.broadcast_to(bound, len(rows))
    for where, holding, live in by_live_count(rows):
        rooms = bound[where] - holding
        for room in sorted(set(rooms.tolist())):
            if room < 0:
                formula.add_contradiction()
            elif room == 0:
                formula.add(-live[rooms == 0])
            elif room == 1 < live.shape[1] and counter in COUNTERS:
                at_most_one.require(formula, live[rooms == 1])
            elif room < live.shape[1]:
                formula.stamp(_bounded(counter, live.shape[1], room), live[rooms == room])


def at_least(counts: Lits, k: ArrayLike) -> Lits:
    """The literals for "count ≥ k", with one row of `k` for each count, or one for all."""
    places = np.clip(np.asarray(k, np.intp), 0, counts.shape[1] - 1)
    return counts[np.arange(len(counts))[:, None], places]


def sum_at_most(formula: Formula, left: Lits, right: Lits, bound: ArrayLike) -> None:
    """left + right ≤ bound, row by row."""
    if left.shape[1] > right.shape[1]:
        left, right = right, left
    i = np.arange(left.shape[1] - 1)
    formula.add(-left[:, :-1], -at_least(right, np.asarray(bound)[:, None] - i + 1))


def sum_equals(formula: Formula, left: Lits, right: Lits, total: Lits) -> None:
    """left + right = total, row by row, so that any two bound the third from both sides."""
    most_left, most_right, most = (int((c != FALSE).any(0).sum()) - 1 for c in (left, right, total))
    i, j = np.indices((most_left + 1, most_right + 1)).reshape(2, -1)
    i, j = i[i + j <= most + 1], j[i + j <= most + 1]
    formula.add(-left[:, i], -right[:, j], at_least(total, i + j))
    formula.add(left[:, i + 1], right[:, j + 1], -at_least(total, i + j + 1))


@lru_cache(maxsize=256)
def _bounded(counter: str, width: int, bound: int) -> Circuit:
    return Circuit.from_pysat("cardnetwrk" if counter == "network" else counter, width, bound)


@lru_cache(maxsize=256)
def _counter(counter: str, width: int, outputs: int) -> Circuit:
    builder = (_Network if counter == "network" else _Totalizer)(width)
    wires = builder.sort(list(range(1, width + 1)), outputs)
    builder.clauses += [(-higher, lower) for lower, higher in pairwise(wires)]
    return Circuit.of(builder.wires, builder.clauses, wires)


class _Counter:
    """Sorts wires, true ones first, by merging sorted halves. Only `keep` outputs are built."""

    def __init__(self, inputs: int) -> None:
        self.wires = inputs
        self.clauses: list[tuple[int, ...]] = []

    def wire(self) -> int:
        self.wires += 1
        return self.wires

    def sort(self, wires: list[int], keep: int) -> list[int]:
        if len(wires) == 1:
            return wires
        half = len(wires) // 2
        return self.merge(self.sort(wires[:half], keep), self.sort(wires[half:], keep), keep)

    def merge(self, left: list[int], right: list[int], keep: int) -> list[int]:
        raise NotImplementedError


class _Network(_Counter):
    def merge(self, left: list[int], right: list[int], keep: int) -> list[int]:
        left, right = left[:keep], right[:keep]
        if not left or not right:
            return left + right
        if len(left) == len(right) == 1:
            return self.compare(left[0], right[0], keep)
        even = self.merge(left[::2], right[::2], keep // 2 + 1)
        odd = self.merge(left[1::2], right[1::2], keep // 2)
        merged, even = even[:1], even[1:]
        for first, second in zip(even, odd):
            merged += self.compare(first, second, keep - len(merged))
        return (merged + even[len(odd) :] + odd[len(even) :])[:keep]

    def compare(self, a: int, b: int, keep: int) -> list[int]:
        either = self.wire()
        self.clauses += [(-a, either), (-b, either), (a, b, -either)]
        if keep == 1:
            return [either]
        both = self.wire()
        self.clauses += [(a, -both), (b, -both), (-a, -b, both)]
        return [either, both]


class _Totalizer(_Counter):
    def merge(self, left: list[int], right: list[int], keep: int) -> list[int]:
        total = [self.wire() for _ in range(min(keep, len(left) + len(right)))]
        for i, j in product(range(len(left) + 1), range(len(right) + 1)):
            if 0 < i + j <= len(total):
                reached = left[i - 1 : i] + right[j - 1 : j]
                self.clauses.append((*(-wire for wire in reached), total[i + j - 1]))
            if i + j < len(total):
                self.clauses.append((*left[i : i + 1], *right[j : j + 1], -total[i + j]))
        return total


def counter_size(width: float, most: float, counter: str) -> float:
    """About how many clauses `count` makes for one row."""
    keep = min(width, most + 1)
    if width < 2:
        return 0
    if counter == "totalizer":
        return 2 * width * keep
    return 1.5 * width * (float(np.log2(keep)) ** 2 + 2)
