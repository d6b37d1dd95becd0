"""XCSP3's constraints on plain integers, which check a solution.

Here are those that `constraints` rewrites. The others become one operator each, which is their
definition.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, combinations, pairwise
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


def lists_differ(lists: Sequence[Ints], excepted: Sequence[Ints]) -> bool:
    kept = [tuple(each) for each in lists if each not in excepted]
    return len(set(kept)) == len(kept)


def all_equal(members: Ints, excepted: Domain) -> bool:
    return len({member for member in members if member not in excepted}) <= 1


def precedence(members: Ints, values: Ints, covered: bool) -> bool:
    appearing = [value for value in dict.fromkeys(members) if value in values]
    return appearing == (values if covered else values[: len(appearing)])


def boxes_apart(origins: Sequence[Ints], sizes: Sequence[Ints], zero_ignored: bool) -> bool:
    boxes = [list(zip(*box)) for box in zip(origins, sizes) if all(box[1]) or not zero_ignored]
    return not any(
        all(a < b + m and b < a + n for (a, n), (b, m) in zip(*pair))
        for pair in combinations(boxes, 2)
    )


def cumulative(starts: Ints, lengths: Ints, heights: Ints, op: str, operand: int) -> bool:
    changes = Counter[int]()
    for start, length, height in zip(starts, lengths, heights):
        changes[start] += height
        changes[start + length] -= height
    loads = accumulate((change for _, change in sorted(changes.items())), initial=0)
    return all(satisfies(load, op, operand) for load in loads)


def bin_packing(items: Ints, sizes: Ints, conditions: Sequence[Any], only_used: bool) -> bool:
    return all(
        satisfies(sum(size for item, size in zip(items, sizes) if item == number), op, operand)
        for number, op, operand in conditions
        if number in items or not only_used
    )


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
