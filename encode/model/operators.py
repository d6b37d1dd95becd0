"""What each operator of an expression computes. Nothing here knows how it is encoded.

A value is an integer, or None where it is undefined, as a division by zero is. None spreads upwards
as far as the nearest condition, which it makes false. A condition is 1 or 0.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple, TypeVar

from encode.errors import InputError
from encode.model.constraints import COMPARISONS, Capacity, Costs

T = TypeVar("T")

_MOST_BITS = 900  # of a power, which could otherwise fill the memory


class Operator(NamedTuple):
    compute: Callable[..., Any]
    """From the operands' values, after the node's data if there is any."""
    arity: int | None
    """None for any number of operands."""
    is_condition: bool = False


def quotient(a: int, b: int) -> int | None:
    """Division towards zero, as in XCSP3, MiniZinc and CPMpy."""
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1) if b else None


def _power(base: int, exponent: int) -> int | None:
    if abs(base) > 1 and abs(exponent) * abs(base).bit_length() > _MOST_BITS:
        raise InputError(f"unsupported: a power with more than {_MOST_BITS} bits")
    return int(base**exponent) if exponent >= 0 else quotient(1, base**-exponent)


def _all_different(excepted: Any, *values: int) -> bool:
    kept = [value for value in values if value not in excepted] if excepted else values
    return len(set(kept)) == len(kept)


def _in_table(data: Any, *values: int) -> bool:
    """A row may hold None for any value."""
    rows, starred, allowed = data
    found = values in rows or any(all(a in (None, b) for a, b in zip(r, values)) for r in starred)
    return bool(found == allowed)


def _circuit(*successors: int) -> bool:
    """The nodes that are not their own successors form one cycle, and there are some."""
    if sorted(successors) != list(range(len(successors))):
        return False
    left = {node for node, successor in enumerate(successors) if node != successor}
    node = min(left, default=None)
    while node in left:
        left.remove(node)
        node = successors[node]
    return node is not None and not left


def _regular(automaton: Any, *word: int) -> bool:
    start, finals, transitions = automaton
    states = {start}
    for letter in word:
        states = {to for state, read, to in transitions if read == letter and state in states}
    return not states.isdisjoint(finals)


def _no_overlap(*values: int) -> bool:
    """The starts, and then the durations."""
    return _cumulative(1, *values, *[1] * (len(values) // 2))


def _cumulative(limit: int, *values: int) -> bool:
    """The starts, the durations, and then the demands."""
    starts, durations, demands = parts(values, 3)
    changes = [(s + d, -r) for s, d, r in zip(starts, durations, demands)] + [*zip(starts, demands)]
    loads = accumulate(change for _, change in sorted(changes))
    return min((limit, *durations, *demands)) >= 0 and all(load <= limit for load in loads)


def _inverse(*values: int) -> bool:
    first, second = parts(values, 2)
    return set(enumerate(first)) == {(i, j) for j, i in enumerate(second)}


def parts(operands: Sequence[T], count: int) -> list[Sequence[T]]:
    """The equally long lists that follow one another among the operands of a node."""
    length = len(operands) // count
    return [operands[k * length : (k + 1) * length] for k in range(count)]


def _pair_costs(data: Any, *values: int) -> int:
    return Costs(*data).total(values)


def _weighted(data: tuple[Sequence[int], int], *values: int) -> int:
    total: int = sum(map(operator.mul, data[0], values))
    return total + data[1]


OPERATORS = {
    "+": Operator(_weighted, None),
    "*": Operator(operator.mul, 2),
    "//": Operator(lambda a, b: a // b if b else None, 2),
    "%": Operator(lambda a, b: a % b if b else None, 2),
    "quotient": Operator(quotient, 2),
    "remainder": Operator(lambda a, b: a - b * (quotient(a, b) or 0) if b else None, 2),
    "**": Operator(_power, 2),
    "abs": Operator(abs, 1),
    "min": Operator(lambda *values: min(values), None),
    "max": Operator(lambda *values: max(values), None),
    "where": Operator(lambda test, then, otherwise: then if test else otherwise, 3),
    "element": Operator(lambda k, *items: items[k] if 0 <= k < len(items) else None, None),
    "distinct": Operator(lambda *values: len(set(values)), None),
    "moved": Operator(lambda old, *values: sum(map(operator.ne, old, values)), None),
    "pair_costs": Operator(_pair_costs, None),
    **{name: Operator(compare, 2, True) for name, compare in COMPARISONS.items()},
    "in": Operator(lambda values, value: value in values, 1, True),
    "not": Operator(operator.not_, 1, True),
    "and": Operator(lambda *tests: all(tests), None, True),
    "or": Operator(lambda *tests: any(tests), None, True),
    "xor": Operator(lambda *tests: sum(tests) % 2, None, True),
    "all_different": Operator(_all_different, None, True),
    "capacity": Operator(lambda d, *v: Capacity(tuple(range(len(v))), *d).holds(v), None, True),
    "table": Operator(_in_table, None, True),
    "circuit": Operator(_circuit, None, True),
    "inverse": Operator(_inverse, None, True),
    "no_overlap": Operator(_no_overlap, None, True),
    "cumulative": Operator(_cumulative, None, True),
    "regular": Operator(_regular, None, True),
}

PARTIAL = frozenset({"//", "%", "quotient", "remainder", "**", "element"})
"""The operators that can be undefined on defined operands."""
LOGICAL = frozenset({"not", "and", "or", "xor"})
"""Their operands are conditions."""
CONDITIONS = frozenset(name for name, each in OPERATORS.items() if each.is_condition)
