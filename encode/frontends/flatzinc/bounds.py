"""Bounds for the integers that are declared with none, by interval reasoning on the constraints."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from math import inf
from typing import Any

from encode.frontends.flatzinc.definitions import names_in
from encode.frontends.flatzinc.syntax import Item, Value

Hull = tuple[Any, Any]
"""The least and the greatest value, each an integer or infinite."""
_Inferred = Iterator[tuple[Value, Any, Any]]

_DIFFERENCES = {"int_eq": 0, "bool2int": 0, "int_le": 0, "int_lt": -1}
_MOST_BITS = 900  # of a power


class Bounds:
    def __init__(self, declared: Mapping[str, Hull], constraints: Sequence[Item]) -> None:
        self.hulls, self._constraints = dict(declared), constraints
        reified = [item for item in constraints if item.name.endswith("_reif")]
        self._tests = {item.value[-1]: item for item in reified if isinstance(item.value[-1], str)}

    def infer(self) -> None:
        """A constraint is looked at again only when an end becomes finite, so this ends."""
        watchers, queue = defaultdict(list), list(self._constraints)
        for item in queue:
            own = names_in(item.value)
            tested = (self._tests[name].value for name in own if name in self._tests)
            for name in {*own, *names_in(list(tested))}:
                watchers[name].append(item)
        for item in queue:
            if all(map(self.is_bounded, names_in(item.value))) and "bool" not in item.name:
                continue
            # An item of the wrong shape is reported when it is translated.
            with suppress(TypeError, ValueError, AttributeError, LookupError, OverflowError):
                for name, low, high in list(self._from(item.name, item.value)):
                    if isinstance(name, str) and not self.is_bounded(name):
                        old = self.hulls[name]
                        new = self.hulls[name] = max(old[0], low), min(old[1], high)
                        if any(abs(a) == inf != abs(b) for a, b in zip(old, new)):
                            queue += watchers[name]

    def is_bounded(self, name: str) -> bool:
        return inf not in map(abs, self.hulls[name])

    def _hull(self, value: Value) -> Hull:
        return self.hulls[value] if isinstance(value, str) else (value + 0, value)

    def _reach(self, value: Value) -> Any:
        return max(map(abs, self._hull(value)))

    def _from(self, name: str, args: Sequence[Any]) -> _Inferred:
        if name in _DIFFERENCES:
            both_ways = name in ("int_eq", "bool2int")
            yield from self._linear([1, -1], args, _DIFFERENCES[name], both_ways)
        elif name in ("int_lin_le", "int_lin_eq"):
            yield from self._linear(args[0], args[1], args[2], name == "int_lin_eq")
        elif name == "int_plus":
            yield from self._linear([1, 1, -1], args, 0, True)
        elif name == "bool_lin_eq":
            yield from self._linear([*args[0], -1], [*args[1], args[2]], 0, True)
        elif name == "set_in":
            yield args[0], *args[1].hull
        elif name.endswith("_element"):
            lows, highs = zip(*map(self._hull, args[1]))
            yield from ((args[0], 1, len(lows)), (args[2], min(lows), max(highs)))
        elif name.endswith(("_max", "_min", "_maximum", "_minimum")):
            result, members = args if name.startswith("array") else (args[2], args[:2])
            (low, high), extreme = self._hull(result), max if "_max" in name else min
            yield result, *map(extreme, zip(*map(self._hull, members)))
            yield from ((x, -inf, high) if extreme is max else (x, low, inf) for x in members)
        elif name in ("int_abs", "int_times", "int_div", "int_mod", "int_pow"):
            yield from self._arithmetic(name, args)
        elif name.endswith("global_cardinality"):
            yield from ((count, 0, len(args[0])) for count in args[2])
        elif name == "encode_table":
            columns = ((x, args[1][k :: len(args[0])]) for k, x in enumerate(args[0]))
            yield from ((x, min(cells), max(cells)) for x, cells in columns)
        elif name in ("encode_circuit", "encode_subcircuit", "encode_inverse"):
            lists = args[: len(args) // 2]
            for members, first in zip(lists, args[len(lists) :][::-1]):
                yield from ((x, first, first + len(members) - 1) for x in members)
        elif (name, args[-1]) in (("bool_clause", []), ("array_bool_or", 1)):
            yield from self._one_of([self._tests[flag] for flag in args[0]])
        elif name.endswith("_reif") and args[-1] == 1:
            yield from self._from(name.removesuffix("_reif"), args[:-1])

    def _linear(
        self, weights: Sequence[int], terms: Sequence[Value], bound: int, both_ways: bool
    ) -> _Inferred:
        pairs = [(weight, x) for weight, x in zip(weights, terms) if weight]
        least = [weight * self._hull(x)[weight < 0] for weight, x in pairs]
        open_ends, known = least.count(-inf), sum(end for end in least if end != -inf)
        for (weight, x), own in zip(pairs, least):
            if open_ends == (own == -inf):
                room = bound - known + (0 if open_ends else own)
                yield (x, -inf, room // weight) if weight > 0 else (x, -(room // -weight), inf)
        if both_ways:
            yield from self._linear([-weight for weight in weights], terms, -bound, False)

    def _arithmetic(self, name: str, args: Sequence[Value]) -> _Inferred:
        a, b, c = map(self._reach, (args[0], args[1], args[-1]))
        reaches = {
            "int_abs": [b, a],
            "int_times": [inf, inf, a and b and a * b],
            "int_div": [b and b * (c + 1), inf, a],
            "int_mod": [inf, inf, min(a, b)],
        }.get(name) or [inf, inf, _power(a, self._hull(args[1])[1])]
        for factor in (0, 1) if name == "int_times" else ():
            low, high = self._hull(args[1 - factor])
            reaches[factor] = inf if low <= 0 <= high and self._may_be_zero(args[2]) else c
        signs = args[:1] if name in ("int_mod", "int_pow") else args[:-1]
        if name == "int_abs" or all(self._hull(x)[0] >= 0 for x in signs):
            yield args[-1], 0, inf
        yield from ((x, -reach, reach) for x, reach in zip(args, reaches))

    def _may_be_zero(self, value: Value) -> bool:
        return bool(self._hull(value)[0] <= 0 <= self._hull(value)[1])

    def _one_of(self, tests: Sequence[Item]) -> _Inferred:
        """What each alternative would bound is bounded by the loosest of them."""
        cases = []
        for test in tests:
            case: dict[str, Hull] = {}
            for x, low, high in self._from(test.name.removesuffix("_reif"), test.value[:-1]):
                if isinstance(x, str):
                    old = case.get(x, (-inf, inf))
                    case[x] = max(old[0], low), min(old[1], high)
            cases.append(case)
        for x in set(cases[0]).intersection(*cases):
            yield x, min(case[x][0] for case in cases), max(case[x][1] for case in cases)


def _power(base: Any, exponent: Any) -> Any:
    if base <= 1 or exponent <= 0:
        return 1
    fits = inf not in (base, exponent) and exponent * base.bit_length() <= _MOST_BITS
    return base**exponent if fits else inf
