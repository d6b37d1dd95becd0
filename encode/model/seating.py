"""Parties that sit in rooms, period by period: a constraint that local search takes whole."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from encode.errors import TooLargeError
from encode.model.domain import Domain
from encode.model.expressions import Operand, Variable, call, total

_MOST_CHOICES = 500_000  # which take a minute and some gigabytes to flatten


class Room(NamedTuple):
    seats: int
    periods: Domain | None = None
    """Those in which it is open; None for all."""
    shared: bool = True

    def is_open(self, period: int) -> bool:
        return self.periods is None or period in self.periods


class Party(NamedTuple):
    """People who sit in one period, in one room or split between several."""

    period: int
    rooms: tuple[int, ...]
    """A variable for each part: its room, counted from 1. They rise, and then are 0."""
    shares: tuple[int, ...]
    """If there can be several parts, a variable for the size of each."""
    size: int
    least: int
    """The smallest share."""
    alone: bool
    kinds: frozenset[int]

    def parts(self, values: Sequence[int]) -> list[tuple[int, int]]:
        """The room and the size of each part that there is."""
        sizes = [values[share] for share in self.shares] or [self.size]
        return [(values[room], n) for room, n in zip(self.rooms, sizes) if values[room] or n]


class Seating(NamedTuple):
    """Each party is in open rooms that hold it, and shares them only where it and they allow."""

    rooms: tuple[Room, ...]
    parties: tuple[Party, ...]
    mixed: int
    """The variable that counts, for each room and period, every kind there but the first."""
    label: str

    @property
    def variables(self) -> tuple[int, ...]:
        return (*(party.period for party in self.parties), *self.own_variables)

    @property
    def own_variables(self) -> tuple[int, ...]:
        return (*(v for party in self.parties for v in (*party.rooms, *party.shares)), self.mixed)

    def describe(self, names: Sequence[str]) -> str:
        return self.label

    def holds(self, values: Sequence[int]) -> bool:
        for party in self.parties:
            parts = party.parts(values)
            rooms, sizes = [room for room, _ in parts], [size for _, size in parts]
            if rooms != sorted({values[room] for room in party.rooms[: len(parts)]} - {0}):
                return False
            if not parts or sum(sizes) != party.size or min(sizes) < party.least:
                return False
        for (period, number), sitting in self._sittings(values).items():
            room = self.rooms[number - 1]
            if not room.is_open(period) or sum(size for _, size in sitting) > room.seats:
                return False
            if sitting[1:] and (not room.shared or any(party.alone for party, _ in sitting)):
                return False
        return values[self.mixed] == self.count_mixed(values)

    def count_mixed(self, values: Sequence[int]) -> int:
        sittings = self._sittings(values).values()
        kinds = ({kind for party, _ in sitting for kind in party.kinds} for sitting in sittings)
        return sum(len(own) - 1 for own in kinds if own)

    def _sittings(self, values: Sequence[int]) -> dict[tuple[int, int], list[tuple[Party, int]]]:
        sittings = defaultdict(list)
        for party in self.parties:
            for room, size in party.parts(values):
                sittings[values[party.period], room].append((party, size))
        return sittings

    def choices(self, domains: Sequence[Domain]) -> int:
        """Of a period and a room for a part. The conditions grow in proportion."""
        return sum(domains[p.period].size * domains[x].size for p in self.parties for x in p.rooms)

    def conditions(self, x: Sequence[Variable]) -> Iterator[Operand]:
        """The same constraint, in expressions on the variables `x`."""
        if (choices := self.choices([each.domain for each in x])) > _MOST_CHOICES:
            cause = f"there are {choices:,} choices of a period and a room"
            raise TooLargeError(f"{cause}, past the {_MOST_CHOICES:,} that can be encoded")
        guests: defaultdict[tuple[int, int], list[tuple[Party, Operand, Operand]]]
        guests = defaultdict(list)
        for party in self.parties:
            rooms, shares = [x[v] for v in party.rooms], [x[v] for v in party.shares]
            yield from _in_parts(party, rooms, shares)
            for number in rooms[0].domain:
                tests = [room == number for room in rooms]
                uses = call("or", *tests) if shares else tests[0]
                share = total(call("where", test, n, 0) for test, n in zip(tests, shares))
                for period in x[party.period].domain:
                    here = (now := x[party.period] == period) & uses
                    load = call("where", now, share, 0) if shares else party.size * here
                    guests[period, number].append((party, here, load))
        mixed: list[Operand] = []
        for (period, number), own in guests.items():
            room, present = self.rooms[number - 1], [here for _, here, _ in own]
            if not room.is_open(period):
                yield from (call("not", here) for here in present)
                continue
            if sum(party.size for party, _, _ in own) > room.seats:
                yield total(load for _, _, load in own) <= room.seats
            # One who must be alone counts for all the others together.
            weights = [len(own) if party.alone or not room.shared else 1 for party, _, _ in own]
            if max(weights) > 1:
                yield total(present, weights) <= len(own)
            if len(kinds := sorted({kind for party, _, _ in own for kind in party.kinds})) > 1:
                seen = [call("or", *(here for p, here, _ in own if k in p.kinds)) for k in kinds]
                mixed += [kind & call("or", *seen[:k]) for k, kind in enumerate(seen) if k]
        yield x[self.mixed] == total(mixed)


def _in_parts(party: Party, rooms: list[Variable], shares: list[Variable]) -> Iterator[Operand]:
    """The domains see to the least share, and give the first part a room."""
    for earlier, later in pairwise(rooms):
        yield (later == 0) | ((earlier != 0) & (earlier < later))
    for room, share in zip(rooms[1:], shares[1:]):
        yield (room == 0) == (share == 0)
    if shares:
        yield total(shares) == party.size
