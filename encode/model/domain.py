"""A finite set of integers, held as runs so that a wide range costs no more than a narrow one."""

from __future__ import annotations

import operator
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Set
from functools import lru_cache
from itertools import chain, starmap
from typing import Any

from encode.errors import InputError, brief

Run = tuple[int, int]

# Python refuses to convert integers of several thousand digits to and from text.
_MOST_DIGITS = 300
_TOO_BIG = 10**_MOST_DIGITS
_REMEMBERED = 1024  # results of an operator, since a model makes the same few tests again and again


def integer(value: Any, role: str) -> int:
    """Accept Python's and NumPy's integers; refuse floats and booleans."""
    try:
        number = operator.index(value)
    except TypeError:
        number = None
    if number is None or isinstance(value, bool):
        raise InputError(f"{role} must be an integer, not {brief(value)}")
    if abs(number) >= _TOO_BIG:
        raise InputError(f"{role} has more than {_MOST_DIGITS} digits")
    return number


def is_collection(thing: Any) -> bool:
    """Text, a frame and an array of no dimensions can be iterated, but not over members."""
    whole = isinstance(thing, (str, bytes)) or hasattr(thing, "columns")
    return isinstance(thing, Iterable) and not whole and getattr(thing, "ndim", 1) > 0


def parse_integer(text: str, role: str) -> int:
    digits = text[1:] if text[:1] in ("-", "+") else text
    if not (digits.isascii() and digits.isdigit() and len(digits) <= _MOST_DIGITS):
        raise InputError(f"{role} must be an integer, not {brief(text)}")
    return int(text)


class Domain:
    """An immutable set of integers that iterates in order.

    >>> domain = Domain.of("2..4 7")
    >>> list(domain), domain.lowest, domain.highest, 5 in domain
    ([2, 3, 4, 7], 2, 7, False)
    """

    __slots__ = ("_hash", "highest", "hull", "lowest", "runs", "size")

    def __init__(self, runs: Iterable[Run] = (), size: int | None = None) -> None:
        """`runs` are inclusive, sorted and apart. `of` and `merging` take anything else."""
        self.runs, self._hash = tuple(runs), 0
        self.size = sum([high - low + 1 for low, high in self.runs]) if size is None else size
        if self.runs:
            self.lowest, self.highest = self.hull = self.runs[0][0], self.runs[-1][1]

    @staticmethod
    @lru_cache(maxsize=4096)
    def between(lowest: int, highest: int) -> Domain:
        return Domain([(lowest, highest)], highest - lowest + 1) if lowest <= highest else Domain()

    @staticmethod
    def of(values: Iterable[int] | str) -> Domain:
        if isinstance(values, Domain):
            return values
        if isinstance(values, str):
            return Domain.merging(map(_parse_run, re.sub(r"\s*\.\.\s*", "..", values).split()))
        if isinstance(values, range) and values and abs(values.step) == 1:
            return Domain.between(*sorted(integer(values[end], "a value") for end in (0, -1)))
        if not is_collection(values):
            raise InputError(f"a domain is a collection of integers, not {brief(values)}")
        if isinstance(values, range) and values[10**7 :]:
            raise InputError("a range with a step may hold at most 10,000,000 values")
        return Domain.holding({integer(value, "a value") for value in values})

    @staticmethod
    def holding(values: Set[int]) -> Domain:
        """As `of`, for what is known to be a set of integers."""
        lows = sorted([value for value in values if value - 1 not in values])
        highs = sorted([value for value in values if value + 1 not in values])
        return Domain(zip(lows, highs), len(values))

    @staticmethod
    def merging(runs: Iterable[Run]) -> Domain:
        merged: list[Run] = []
        for low, high in sorted(runs):
            if merged and low <= merged[-1][1] + 1:
                merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
            else:
                merged.append((low, high))
        return Domain(merged)

    @staticmethod
    def union(domains: Iterable[Domain]) -> Domain:
        return Domain.merging({run for domain in domains for run in domain.runs})

    def clip(self, lowest: int, highest: int) -> Domain:
        if not self.runs or (lowest <= self.lowest and self.highest <= highest):
            return self
        if len(self.runs) == 1:
            return Domain.between(max(self.lowest, lowest), min(self.highest, highest))
        runs = self._runs_within(lowest, highest)
        return Domain.between(*runs[0]) if len(runs) == 1 else Domain(runs)

    def _runs_within(self, lowest: int, highest: int) -> list[Run]:
        first, last = bisect_right(self.runs, (lowest,)), bisect_right(self.runs, (highest + 1,))
        first -= first > 0 and self.runs[first - 1][1] >= lowest
        if runs := list(self.runs[first:last]) if lowest <= highest else []:
            runs[0] = max(runs[0][0], lowest), runs[0][1]
            runs[-1] = runs[-1][0], min(runs[-1][1], highest)
        return runs

    def without(self, values: Iterable[int]) -> Domain:
        gone = sorted({value for value in values if value in self}, reverse=True)
        if not gone:
            return self
        runs = []
        for low, high in self.runs:
            while gone and gone[-1] <= high:
                value = gone.pop()
                runs.append((low, value - 1))
                low = value + 1
            runs.append((low, high))
        return Domain(run for run in runs if run[0] <= run[1])

    def image(self, factor: int, offset: int) -> Domain:
        """factor · v + offset, for each value v."""
        if abs(factor) != 1:
            return Domain.holding({factor * v + offset for v in self})
        if factor < 0:
            runs = [(offset - high, offset - low) for low, high in reversed(self.runs)]
        else:
            runs = [(low + offset, high + offset) for low, high in self.runs]
        return Domain(runs, self.size)

    def meets(self, other: Domain) -> bool:
        """Whether they share a value, which the ends mostly show without intersecting them."""
        if not self.runs or not other.runs:
            return False
        if len(self.runs) == len(other.runs) == 1:
            return self.lowest <= other.highest and other.lowest <= self.highest
        if other.size == 1:
            return other.lowest in self
        (a, b), (c, d), (e, f), (g, h) = self.runs[0], other.runs[0], self.runs[-1], other.runs[-1]
        return (a <= d and c <= b) or (e <= h and g <= f) or bool(self & other)

    def __and__(self, other: Domain) -> Domain:
        if len(other.runs) == 1:
            return self.clip(other.lowest, other.highest)
        return other.clip(self.lowest, self.highest) if len(self.runs) == 1 else self._with(other)

    @lru_cache(maxsize=_REMEMBERED)  # noqa: B019
    def _with(self, other: Domain) -> Domain:
        if self.runs == other.runs:
            return self
        few, many = (self, other) if len(self.runs) < len(other.runs) else (other, self)
        return Domain(chain.from_iterable(starmap(many._runs_within, few.runs)))

    @lru_cache(maxsize=_REMEMBERED)  # noqa: B019
    def __sub__(self, other: Domain) -> Domain:
        if not self.runs or not other.runs:
            return self
        if len(self.runs) == len(other.runs) == 1:
            (low, high), (first, last) = self.runs[0], other.runs[0]
            if first <= low or last >= high:
                return self.clip(last + 1, high) if first <= low else self.clip(low, first - 1)
        if other.size == 1:
            return self._less(other.lowest)
        ends = [self.lowest - 1, *(end for run in other.runs for end in run), self.highest + 1]
        gaps = [(low + 1, high - 1) for low, high in zip(ends[::2], ends[1::2]) if high - low > 1]
        return self & Domain(gaps)

    def _less(self, value: int) -> Domain:
        if value not in self:
            return self
        low, high = self.runs[at := bisect_right(self.runs, (value + 1,)) - 1]
        parts = (run for run in ((low, value - 1), (value + 1, high)) if run[0] <= run[1])
        return Domain((*self.runs[:at], *parts, *self.runs[at + 1 :]), self.size - 1)

    def __contains__(self, value: int) -> bool:
        after = bisect_right(self.runs, (value + 1,))
        return after > 0 and value <= self.runs[after - 1][1]

    def __iter__(self) -> Iterator[int]:
        if len(self.runs) == 1:
            return iter(range(self.lowest, self.highest + 1))
        return chain.from_iterable(range(low, high + 1) for low, high in self.runs)

    def __len__(self) -> int:
        return self.size

    def __bool__(self) -> bool:
        return bool(self.runs)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Domain) and self.runs == other.runs)

    def __hash__(self) -> int:
        self._hash = self._hash or hash(self.runs)
        return self._hash

    def __str__(self) -> str:
        return " ".join(str(low) if low == high else f"{low}..{high}" for low, high in self.runs)

    def __repr__(self) -> str:
        return f"Domain.of({str(self)!r})"


def _parse_run(word: str) -> Run:
    first, dots, last = word.partition("..")
    try:
        low, high = (parse_integer(end, "") for end in (first, last if dots else first))
    except InputError:
        raise InputError(f"{brief(word)} is neither an integer nor a range like 3..7") from None
    if low > high:
        raise InputError(f"the range {word} runs backwards")
    return low, high
