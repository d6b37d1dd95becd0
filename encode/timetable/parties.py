"""Rooms as a part of the model: the variables for them, and the constraints on those."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import accumulate

from encode.model import Capacity, Domain, Model
from encode.model.seating import Party, Room, Seating
from encode.timetable.office import Office
from encode.timetable.reasons import ONE_AT_A_TIME, ROOMS, SEATS_OF
from encode.timetable.room_lists import Seats
from encode.words import some

LEAST_PART = 10
"""The students in each part of a split exam, unless even empty rooms could not seat it so."""


class Parties:
    """An exam is a party, and so is a group that fits one room."""

    def __init__(self, model: Model, office: Office) -> None:
        self.model, self.office, self.names = model, office, list(office.rooms)
        self.rooms = [Room(r.seats, r.periods, r.shared) for r in office.rooms.values()]
        self.number = {name: k for k, name in enumerate(self.names, 1)}
        self.exams: dict[Party, list[str]] = {}
        self._best_split, self._holding = cache(self._split), cache(self._hold)
        fewest: dict[Party, int] = {}
        for block in office.blocks:
            together = self._for_all(block) if block[1:] else None
            for exams in [block] if together else [[exam] for exam in block]:
                party, rooms = self._party(exams, together or self._usable(exams[0]))
                self.exams[party], fewest[party] = exams, rooms
        del self._best_split, self._holding  # a model must be able to go to another process
        most = sum(len(party.rooms) * len(party.kinds) for party in self.exams)
        mixed = self._variable("(mixed durations)", Domain.between(0, most))
        self.seating = Seating(tuple(self.rooms), tuple(self.exams), mixed, ROOMS)
        model.constraints += [*self._counts(fewest), self.seating]

    def seats(self, values: Sequence[int]) -> dict[str, Seats]:
        """Each exam's rooms in a solution."""
        sizes, found = self.office.sizes, dict[str, Seats]()
        for party, exams in self.exams.items():
            parts = {self.names[room - 1]: size for room, size in party.parts(values)}
            found |= {e: dict.fromkeys(parts, sizes[e]) if exams[1:] else parts for e in exams}
        return {exam: found[exam] for exam in self.office.exams}

    def with_seats(self, values: Sequence[int], seats: Mapping[str, Seats]) -> list[int]:
        """The inverse of `seats`, for rooms that have no `faults`."""
        values = list(values)
        for party, (exam, *_) in self.exams.items():
            parts = sorted((self.number[room], size) for room, size in seats[exam].items())
            for k, (room, size) in enumerate([*parts, *[(0, 0)] * (len(party.rooms) - len(parts))]):
                values[party.rooms[k]] = room
                for share in party.shares[k : k + 1]:
                    values[share] = size
        values[self.seating.mixed] = self.seating.count_mixed(values)
        return values

    def faults(self, seats: Mapping[str, Seats]) -> Iterator[str]:
        """Splits that the model does not allow."""
        for party, (first, *others) in self.exams.items():
            own = seats[first]
            if not own:
                yield f"{first} has no rooms"
            elif others and len({room for exam in (first, *others) for room in seats[exam]}) > 1:
                yield f"{some([first, *others], 5)} share a period and fit one room, but are apart"
            elif len(own) > 1 and self.office.competition:
                yield f"{first} is split between rooms"
            elif len(own) > 1 and (smallest := min(own.values())) < party.least:
                yield f"{first} has a part of {smallest} students, fewer than {party.least}"

    def _usable(self, exam: str) -> Domain:
        if exam not in self.office.needs:
            return Domain.between(1, len(self.rooms))
        return Domain.of(self.number[name] for name in self.office.needs[exam])

    def _for_all(self, block: list[str]) -> Domain | None:
        """The rooms in which these exams could all sit together."""
        if self.office.alone.intersection(block):
            return None
        usable, periods = self._usable(block[0]), self.model[block[0]].domain
        for exam in block:
            usable, periods = usable & self._usable(exam), periods & self.model[exam].domain
        rooms = self._holding(usable, sum(self.office.sizes[exam] for exam in block))
        listed = ((number, self.rooms[number - 1]) for number in rooms)
        return Domain.of(
            k for k, room in listed if room.shared and periods & (room.periods or periods)
        )

    def _hold(self, usable: Domain, size: int) -> Domain:
        return Domain.of(number for number in usable if self.rooms[number - 1].seats >= size)

    def _split(self, usable: Domain, periods: Domain, size: int) -> tuple[int, int]:
        """The least part, and the fewest rooms, in the best of these periods, or 0 and 0."""
        listed = [self.rooms[number - 1] for number in usable]
        limited = [room.periods for room in listed if room.periods is not None]
        options = [(0, 0)]
        for period in [0, *(periods & Domain.union(limited))] if limited else [0]:
            seats = sorted((room.seats for room in listed if room.is_open(period)), reverse=True)
            k = next((k for k, room in enumerate(accumulate(seats), 1) if room >= size), 0)
            if k == 1 or (k and not self.office.competition):
                options.append((min(LEAST_PART, size // k, seats[k - 1]), k))
        return max(least for least, _ in options), min((k for _, k in options if k), default=0)

    def _party(self, exams: list[str], usable: Domain) -> tuple[Party, int]:
        office, period = self.office, self.model[exams[0]]
        size = sum(office.sizes[exam] for exam in exams)
        least, fewest = self._best_split(usable, period.domain, size)
        if not fewest:
            which = "every room" if office.competition or usable.size == 1 else "all the rooms"
            raise office.error(
                exams[0], f"has {size} students, too many for {which} that it may use"
            )
        rooms = self._holding(usable, least)
        whole = exams[1:] or office.competition or not size
        count = 1 if whole else min(size // least, rooms.size)
        parts, shares = [self._holding(usable, size)], []
        if count > 1:
            parts, shares = (
                [own, *[Domain.union([Domain.of([0]), own])] * (count - 1)]
                for own in (rooms, Domain.between(least, size))
            )
        variables = [
            tuple(self._variable(f"{exams[0]} ({what} {k})", each) for k, each in enumerate(own, 1))
            for what, own in (("room", parts), ("seats", shares))
        ]
        timed = exams if "mixed-durations" in office.weights else ()
        kinds = frozenset(office.durations[exam] for exam in timed if exam in office.durations)
        alone = exams[0] in office.alone
        return Party(period.index, variables[0], variables[1], size, least, alone, kinds), fewest

    def _variable(self, name: str, domain: Domain) -> int:
        while name in self.model:
            name += "'"
        index = self.model.variable(name, domain).index
        self.model.hidden.add(index)
        self.model.detailed.add(index)
        return index

    def _counts(self, fewest: Mapping[Party, int]) -> Iterator[Capacity]:
        """What the seating implies for the periods, so that counting can show a lack of rooms."""
        variables, everywhere = self.model.variables, Domain.between(1, len(self.rooms))
        usable = {party: variables[party.rooms[0]].domain for party in self.exams}
        asked = {
            usable[party] for party, exams in self.exams.items() if exams[0] in self.office.needs
        }
        periods = self.office.last or len(self.office.exams)
        for rooms in dict.fromkeys([everywhere, *usable.values()]):
            inside = {own for own in set(usable.values()) if own & rooms == own}
            confined = [party for party, own in usable.items() if own in inside]
            listed = [self.rooms[number - 1] for number in rooms]
            largest, unshared = max(r.seats for r in listed), not any(r.shared for r in listed)
            seats = {
                self.model[e].index: self.office.sizes[e] for p in confined for e in self.exams[p]
            }
            whole_rooms = {
                party.period: fewest[party]
                for party in confined
                if unshared or party.alone or (not party.shares and 2 * party.size > largest)
            }
            names = some([self.names[number - 1] for number in rooms], 6)
            for label, weights, worth in (
                (SEATS_OF, seats if rooms != everywhere else {}, [room.seats for room in listed]),
                (ONE_AT_A_TIME, whole_rooms, [1] * len(listed)),
            ):
                # Each count slows the search, so it is kept only where it may matter.
                demand = sum(weights.values())
                scarce = rooms in asked or 2 * demand > periods * sum(worth)
                if scarce and demand > (usual := _open(listed, worth, 0)):
                    limits = ((k, _open(listed, worth, k)) for k in self.office.particular)
                    bins = tuple((Domain.of([k]), limit) for k, limit in limits if limit != usual)
                    members = +Counter(weights)
                    yield Capacity(
                        tuple(members), tuple(members.values()), usual, bins, label + names
                    )


def _open(rooms: Sequence[Room], worth: Sequence[int], period: int) -> int:
    """For period 0, of the rooms that are always open."""
    return sum(each for room, each in zip(rooms, worth) if room.is_open(period))
