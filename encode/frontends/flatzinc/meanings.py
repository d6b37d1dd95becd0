"""FlatZinc's constraints on plain integers, which check a solution. They share nothing with the
expressions of `builtins`, since a slip there is what they are meant to catch."""

from __future__ import annotations

import operator
from collections.abc import Callable, Container, Sequence
from functools import partial

Ints = Sequence[int]


def holds(name: str, *arguments: object) -> bool:
    if name.endswith("_reif"):
        return holds(name.removesuffix("_reif"), *arguments[:-1]) == arguments[-1]
    return bool(_MEANINGS[name](*arguments))


def _linear(compare: Callable[[int, int], bool], weights: Ints, terms: Ints, bound: int) -> bool:
    return compare(sum(map(operator.mul, weights, terms)), bound)


def _div(a: int, b: int) -> int:
    return a // b if a * b >= 0 else -(-a // b)


def _differ(members: Ints, excepted: Container[int] = ()) -> bool:
    kept = [member for member in members if member not in excepted]
    return len(set(kept)) == len(kept)


def _cardinality(members: list[int], cover: Ints, least: Ints, most: Ints | None = None) -> bool:
    ranges = zip(cover, least, least if most is None else most)
    return all(low <= members.count(value) <= high for value, low, high in ranges)


def _table(members: Ints, cells: Ints) -> bool:
    return any(cells[k : k + len(members)] == members for k in range(0, len(cells), len(members)))


def _circuit(successors: Ints, first: int) -> bool:
    following, node, seen = dict(enumerate(successors, first)), first, set()
    while node in following and node not in seen:
        seen.add(node)
        node = following[node]
    return node == first and len(seen) == len(successors) > 1


def _subcircuit(successors: Ints, first: int) -> bool:
    following = {node: to for node, to in enumerate(successors, first) if node != to}
    start = node = min(following, default=first)
    while node in following:
        node = following.pop(node)
    return node == start and not following


def _inverse(f: Ints, g: Ints, f_first: int, g_first: int) -> bool:
    return set(enumerate(f, f_first)) == {(i, j) for j, i in enumerate(g, g_first)}


def _cumulative(starts: Ints, durations: Ints, demands: Ints, limit: int) -> bool:
    tasks = list(zip(starts, durations, demands))
    loads = (sum(r for s, d, r in tasks if s <= time < s + d) for time in starts)
    return min([limit, *durations, *demands]) >= 0 and all(load <= limit for load in loads)


_ORDERS = {"eq": operator.eq, "ne": operator.ne, "le": operator.le, "lt": operator.lt}
_MEANINGS: dict[str, Callable[..., object]] = {
    **{f"{kind}_{name}": op for name, op in _ORDERS.items() for kind in ("int", "bool")},
    **{f"{k}_lin_{n}": partial(_linear, op) for n, op in _ORDERS.items() for k in ("int", "bool")},
    **{
        f"array_{kind}_element": lambda k, items, c: 1 <= k <= len(items) and items[k - 1] == c
        for kind in ("int", "bool", "var_int", "var_bool")
    },
    "bool_clause": lambda positive, negative: any(positive) or not all(negative),
    "set_in": lambda x, values: x in values,
    "int_plus": lambda a, b, c: a + b == c,
    "int_times": lambda a, b, c: a * b == c,
    "int_div": lambda a, b, c: _div(a, b) == c,
    "int_mod": lambda a, b, c: a - b * _div(a, b) == c,
    "int_pow": lambda a, b, c: (a**b if b >= 0 else _div(1, a**-b)) == c,
    "int_min": lambda a, b, c: min(a, b) == c,
    "int_max": lambda a, b, c: max(a, b) == c,
    "int_abs": lambda a, b: abs(a) == b,
    "bool2int": operator.eq,
    "bool_not": lambda a, b: (not a) == b,
    "bool_and": lambda a, b, c: bool(a and b) == c,
    "bool_or": lambda a, b, c: bool(a or b) == c,
    "bool_xor": lambda a, b, c=1: (a != b) == c,
    "array_bool_and": lambda flags, c: all(flags) == c,
    "array_bool_or": lambda flags, c: any(flags) == c,
    "array_bool_xor": lambda flags: sum(flags) % 2,
    "array_int_maximum": lambda m, members: max(members) == m,
    "array_int_minimum": lambda m, members: min(members) == m,
    "fzn_all_different_int": _differ,
    "fzn_alldifferent_except": _differ,
    "fzn_global_cardinality": _cardinality,
    "fzn_global_cardinality_low_up": _cardinality,
    "encode_global_cardinality": _cardinality,
    "fzn_disjunctive": lambda starts, durations: _cumulative(
        starts, durations, [1] * len(starts), 1
    ),
    "fzn_cumulative": _cumulative,
    "encode_table": _table,
    "encode_circuit": _circuit,
    "encode_subcircuit": _subcircuit,
    "encode_inverse": _inverse,
}
