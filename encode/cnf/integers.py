"""The three forms of an integer, behind one interface. Each defines what it lacks when asked.

Size, for d values: `Values` has 4d clauses. `Order` has d, and 3 for each value that is mentioned.
`Bits` has log d, and as many for each value or bound that is mentioned. The first two get bits for
about 2d more.
Strength: `Values` keeps bounds and removed values in step, and `Order` moves bounds. With `Bits`, a
bound fixes only leading bits. In every form, a fixed value sets all of its literals.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import cycle, pairwise
from operator import add, xor

import numpy as np

from encode.cnf.formula import FALSE, TRUE, Formula, Lits
from encode.model import Domain
from encode.model.constraints import weighted_range

Weighted = tuple[int, list[tuple[int, int]]]
"""A constant, and (weight, literal) pairs. The number is the constant and the true weights."""

ADDER = 14
"""The clauses that it takes to add one bit to a sum."""


class Integer(ABC):
    def __init__(self, formula: Formula, domain: Domain) -> None:
        self.formula, self.domain = formula, domain
        self._ranges: dict[tuple[int, int], int] = {}

    @abstractmethod
    def at_most(self, value: int) -> int: ...

    @abstractmethod
    def number(self) -> Weighted:
        """Its value, by the literals that it always has."""

    @abstractmethod
    def in_binary(self, weight: int) -> Weighted:
        """A positive multiple of it, with weights that are powers of two."""

    def meanings(self, name: str) -> Iterator[tuple[int, str, str]]:
        """Its literals so far, each with what it says and what its negation says."""
        for (low, high), literal in self._ranges.items():
            if low == high:
                yield literal, f"{name} == {low}", f"{name} != {low}"
            else:
                yield literal, f"{name} in {low}..{high}", f"{name} not in {low}..{high}"

    def equals(self, value: int) -> int:
        return self._between(value, value) if value in self.domain else FALSE

    def other_than(self, value: int) -> list[int]:
        """A clause that holds when it has another value."""
        return [self.at_most(value - 1), -self.at_most(value)]

    def within(self, values: Domain) -> list[int]:
        """A clause that holds when it has one of these values."""
        if self.domain.size == 2:
            barred = [value for value in self.domain.hull if value not in values]
            return [TRUE] if not barred else [] if barred[1:] else self.other_than(*barred)
        outside = self.domain - values
        if outside.size in (0, self.domain.size):
            return [] if outside else [TRUE]
        low, high = outside.hull
        if low == high:
            return self.other_than(low)
        inside = (self.domain & values).clip(low, high)
        middle = (each for run in inside.runs for each in self._in_run(*run))
        return [
            each for each in (self.at_most(low - 1), -self.at_most(high), *middle) if each != FALSE
        ]

    def _in_run(self, low: int, high: int) -> list[int]:
        return [self.equals(low) if low == high else self._between(low, high)]

    def _between(self, low: int, high: int) -> int:
        if (low, high) not in self._ranges:
            self._ranges[low, high] = self._all([-self.at_most(low - 1), self.at_most(high)])
        return self._ranges[low, high]

    def _all(self, literals: list[int]) -> int:
        literals = [literal for literal in literals if literal != TRUE]
        if not literals[1:]:
            return literals[0] if literals else TRUE
        holds = self.formula.variable()
        self.formula.define(holds, *(-literal for literal in literals))
        for literal in literals:
            self.formula.define(-holds, literal)
        return holds


class Order(Integer):
    """A literal for x ≤ v, for each value v. The last is TRUE."""

    def __init__(self, formula: Formula, domain: Domain, up_to: list[int]) -> None:
        super().__init__(formula, domain)
        self.values, self.below = list(domain), [FALSE, *up_to]
        """`below[k]` says that it has one of the first k values."""
        self._binary: dict[tuple[int, int], Weighted] = {}

    @staticmethod
    def of_literal(formula: Formula, literal: int) -> Order:
        return Order(formula, Domain.between(0, 1), [-literal, TRUE])

    @cached_property
    def array(self) -> Lits:
        """The literals for x ≤ v, but for the last."""
        return np.array(self.below[1:-1], np.int32)

    def at_most(self, value: int) -> int:
        return self.below[bisect_right(self.values, value)]

    def meanings(self, name: str) -> Iterator[tuple[int, str, str]]:
        if len(self.values) == 2:
            yield self.below[1], f"{name} == {self.values[0]}", f"{name} == {self.values[1]}"
        for value, literal in zip(self.values, self.below[1:]):
            yield literal, f"{name} <= {value}", f"{name} > {value}"
        yield from super().meanings(name)

    def number(self) -> Weighted:
        steps = zip(pairwise(self.values), self.below[1:])
        return self.values[0], [(high - low, -below) for (low, high), below in steps]

    def in_binary(self, weight: int) -> Weighted:
        """The bits of the product itself, unless it is cheaper to add shifted copies of its own."""
        size, (low, high) = len(self.values), self.domain.hull
        own, product = (high - low).bit_length(), (weight * (high - low)).bit_length()
        if size == 2 or product * (ADDER + size // 2) < ADDER * own * weight.bit_count():
            return self._bits_of(weight, weight * low)
        return _multiplied(self._bits_of(1, origin(self.domain)), weight)

    def _bits_of(self, weight: int, constant: int) -> Weighted:
        """Each run of values on which a bit stays the same implies that bit."""
        if (weight, constant) not in self._binary:
            numbers, bits = [weight * value - constant for value in self.values], []
            changes = list(enumerate(map(xor, numbers, numbers[1:]), 1))
            for place in (1 << shift for shift in range(numbers[-1].bit_length())):
                cuts = [k for k, change in changes if change & place]
                sign = 1 if numbers[0] & place else -1
                if cuts[1:]:
                    bit = self.formula.variable()
                    runs = map(self._outside, [0, *cuts], [*cuts, len(numbers)])
                    self.formula.define_all(map(add, runs, cycle([(sign * bit,), (-sign * bit,)])))
                else:
                    bit = sign * (self.below[cuts[0]] if cuts else TRUE)
                bits += [] if bit == FALSE else [(place, bit)]
            self._binary[weight, constant] = constant, bits
        return self._binary[weight, constant]

    def _outside(self, start: int, end: int) -> tuple[int, ...]:
        return self.below[start], -self.below[end]


class Values(Order):
    """Also a literal for x = v, for each value v."""

    def __init__(self, formula: Formula, domain: Domain, up_to: list[int], exactly: list[int]):
        super().__init__(formula, domain, up_to)
        self.exactly = dict(zip(self.values, exactly))

    def equals(self, value: int) -> int:
        return self.exactly.get(value, FALSE)

    def meanings(self, name: str) -> Iterator[tuple[int, str, str]]:
        yield from super().meanings(name)
        for value, literal in self.exactly.items():
            yield literal, f"{name} == {value}", f"{name} != {value}"

    def other_than(self, value: int) -> list[int]:
        return [-self.equals(value)]

    def _in_run(self, low: int, high: int) -> list[int]:
        return [self.exactly[value] for value in range(low, high + 1)]

    def _outside(self, start: int, end: int) -> tuple[int, ...]:
        if end == start + 1:
            return (-self.exactly[self.values[start]],)
        return self.below[start], -self.below[end]


class Bits(Integer):
    """The bits of its distance from an origin, the lowest first."""

    def __init__(self, formula: Formula, domain: Domain) -> None:
        super().__init__(formula, domain)
        self.origin, (low, high) = origin(domain), domain.hull
        self.bits = [formula.variable() for _ in range((high - self.origin).bit_length())]
        self._bounds: list[int] = []
        self._at_most: dict[int, int] = {}
        self._compare(FALSE, low - 1)
        self._compare(TRUE, high)
        for (_, last), (first, _) in pairwise(domain.runs):
            self._compare(self.at_most(last), first - 1)

    def at_most(self, value: int) -> int:
        if not (below := self.domain.clip(self.domain.lowest, value)) or below is self.domain:
            return TRUE if below else FALSE
        if (value := below.highest) not in self._at_most:
            holds = self._at_most[value] = self.formula.variable()
            self._compare(holds, value)
            # The bounds that are mentioned imply one another, as in the order encoding.
            self._bounds.insert(position := bisect_left(self._bounds, value), value)
            for lower, higher in pairwise(self._bounds[max(position - 1, 0) : position + 2]):
                self.formula.define(-self._at_most[lower], self._at_most[higher])
        return self._at_most[value]

    def equals(self, value: int) -> int:
        if value in self.domain and (value, value) not in self._ranges:
            self._ranges[value, value] = self._all(self.spelling(value))
        return self._ranges.get((value, value), FALSE)

    def other_than(self, value: int) -> list[int]:
        return [-bit for bit in self.spelling(value)] if value in self.domain else [TRUE]

    def number(self) -> Weighted:
        return self.origin, [(1 << place, bit) for place, bit in enumerate(self.bits)]

    def in_binary(self, weight: int) -> Weighted:
        return _multiplied(self.number(), weight)

    def meanings(self, name: str) -> Iterator[tuple[int, str, str]]:
        number = (
            f"{name} {'-' if self.origin > 0 else '+'} {abs(self.origin)}" if self.origin else name
        )
        for place, bit in enumerate(self.bits):
            yield bit, f"bit {place} of {number} is 1", f"bit {place} of {number} is 0"
        for value, literal in self._at_most.items():
            yield literal, f"{name} <= {value}", f"{name} > {value}"
        yield from super().meanings(name)

    def spelling(self, value: int) -> list[int]:
        number = value - self.origin
        return [bit if number >> place & 1 else -bit for place, bit in enumerate(self.bits)]

    def _compare(self, holds: int, value: int) -> None:
        """holds ⇔ x ≤ value. The highest bit that differs decides."""
        for sign, limit in ((1, value - self.origin), (-1, value + 1 - self.origin)):
            if 0 <= limit < 1 << len(self.bits):
                escapes = [-sign * holds]
                for place, bit in reversed(list(enumerate(self.bits))):
                    if limit >> place & 1 == (sign > 0):
                        escapes.append(-sign * bit)
                    else:
                        self.formula.define(*escapes, -sign * bit)


def origin(domain: Domain) -> int:
    """A round number, so that the bits of two variables with like domains line up."""
    places = (domain.highest - domain.lowest).bit_length()
    return domain.lowest >> places << places


def _multiplied(number: Weighted, weight: int) -> Weighted:
    shifts = [place for place in range(weight.bit_length()) if weight >> place & 1]
    return number[0] * weight, [(own << shift, bit) for shift in shifts for own, bit in number[1]]


Term = tuple[int, Integer]
Sum = Sequence[Term]


def range_of(terms: Sum) -> tuple[int, int]:
    return weighted_range([(weight, x.domain.hull) for weight, x in terms])
