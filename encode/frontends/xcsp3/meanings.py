"""XCSP3's constraints on plain integers, which check a solution.

Here are those that `constraints` rewrites. The others become one operator each, which is their
definition.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from encode.model import Domain
from encode.model.constraints import COMPARISONS

Ints = list[int]


def satisfies(subject: int, op: str, operand: int | Ints | Domain) -> bool:
    """A condition such as (le,5) or (in,1..3)."""
    if op in COMPARISONS:
        assert isinstance(operand, int)
        return COMPARISONS[op](subject, operand)
    return (subject in ([operand] if isinstance(operand, int) else operand)) == (op == "in")


def lists_differ(lists: Sequence[Ints]) -> bool:
    return len(set(map(tuple, lists))) == len(lists)


def all_equal(members: Ints) -> bool:
    return len(set(members)) <= 1


def ordered(members: Ints, lengths: Ints, op: str) -> bool:
    return all(COMPARISONS[op](a + gap, b) for (a, b), gap in zip(pairwise(members), lengths))


def lex(pairs: Sequence[Sequence[Ints]], op: str) -> bool:
    return all(COMPARISONS[op]((a > b) - (a < b), 0) for a, b in pairs)


def weighted_sum(terms: Ints, op: str, operand: int) -> bool:
    return satisfies(sum(terms), op, operand)


def count(members: Ints, values: Ints, op: str, operand: int) -> bool:
    return satisfies(sum(member in values for member in members), op, operand)


def n_values(members: Ints, excepted: Ints, op: str, operand: int) -> bool:
    return satisfies(len(set(members) - set(excepted)), op, operand)


def cardinality(members: Ints, values: Ints, counts: Sequence[Ints], closed: bool) -> bool:
    counted = all(low <= members.count(v) <= high for v, (low, high) in zip(values, counts))
    return counted and (not closed or set(members) <= set(values))


def element(cells: Any, indices: Ints, starts: Ints, op: str, operand: int) -> bool:
    """Of a list or a matrix. With no index, any member of the list will do."""
    for index, start in zip(indices, starts):
        if not 0 <= index - start < len(cells):
            return False
        cells = cells[index - start]
    members = cells if isinstance(cells, list) else [cells]
    return any(satisfies(member, op, operand) for member in members)


def channel(first: Ints, second: Ints, first_start: int, second_start: int) -> bool:
    back = dict(enumerate(second, second_start))
    return all(back.get(j) == i for i, j in enumerate(first, first_start))


def channel_to_value(members: Ints, start: int, value: int) -> bool:
    return [k for k, member in enumerate(members, start) if member == 1] == [value]
